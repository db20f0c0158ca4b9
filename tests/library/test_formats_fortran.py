"""Fixed-width text, tables side by side, MATLAB's files, and that advice can be followed without loss."""

import re

import numpy as np
import pytest
import yaml
from pytest import approx

from support.format_agencies import matlab
from support.format_samples import EW, NS, UD, fixed_lines, only_record, read_files, refusal, table, workbook

GIVEN = {"unit": "gal", "time_step_s": 0.01}
WAVE = np.round(np.tile(NS, 3)[:293] + 0.5, 2)
ONE_COLUMN = fixed_lines(WAVE, "%.2f", 1)


def cards(values):
    """As SHAKE has them: 8F9.4, then the card's number."""
    return "".join(
        f"{line:72}{n:7}\n" for n, line in enumerate(fixed_lines(values, "%9.4f", 8).splitlines(), 1)
    )


def quietly(files, **options):
    reading = read_files(files, **options)
    assert (reading.warnings, reading.skipped) == ([], [])
    [imported] = reading.records
    return imported.record


@pytest.mark.parametrize("title", ["", "Level 2, type II\n", "II-II-1\n1995 Takatori\n"])
@pytest.mark.parametrize("closing", ["", "*** End Data ***\n", "END\n"])
@pytest.mark.parametrize(
    "values, form, per_line",
    [
        (8 * WAVE, "%7.2f", 10),  # touching at a minus sign
        (abs(25 * WAVE), "%7.2f", 10),  # and with none
        (1000 + abs(WAVE), "%7.2f", 10),  # everywhere
        (WAVE, "%14.7E", 5),
        (abs(WAVE), "%12.6E", 6),
        (np.rint(99 * WAVE), "%5d", 16),
        (np.rint(abs(300 * WAVE)), "%5d", 16),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_numbers_that_touch_are_cut_at_their_fields(values, form, per_line, title, closing):
    record = quietly({"a": title + fixed_lines(values, form, per_line) + closing}, wrapped=True, **GIVEN)
    assert record["h1"].samples == approx(values, abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "Wave  N=293  DT=0.01\n" + fixed_lines(WAVE, "%7.2f", 10),
        "Wave (10F7.2), dt=0.01\n" + fixed_lines(WAVE, "%7.2f", 10),
        "293 points at equal spacing of 0.01 sec\n" + fixed_lines(np.r_[WAVE, 0, 0, 0], "%10.5f", 8),
        "データ数 293 時間刻み 0.01\n" + fixed_lines(WAVE, "%14.7E", 5).replace("E", "D"),
        "  293    0.01\n" + fixed_lines(WAVE, "%7.2f", 10),
        "Wave\n  293    0.01  (10F7.2)\n" + fixed_lines(WAVE, "%7.2f", 10),
        "NPTS=293, DT=.01 (8F9.4,I7)\n" + cards(WAVE),
        "293,0.01\n" + ONE_COLUMN,
        "0.01 293\n" + ONE_COLUMN,
        "293\n0.01\n" + ONE_COLUMN,
        "293 0.01\n" + "".join(f"{(n + 1) / 100:g} {x}\n" for n, x in enumerate(WAVE)),
        "".join(f"{n / 100:5.2f}{x:6.2f}\n" for n, x in enumerate(WAVE)),
        "dt=0.01\n" + "".join(f"{'-' if x < 0 else '+'} {abs(x):.2f}\n" for x in WAVE),
        "No,t,acc\n-,-,-\n" + "".join(f"{n},{n / 100},{x}\n" for n, x in enumerate(WAVE)),
        "#Sample rate (sps):\t100\n" + ONE_COLUMN,
    ],
    ids=lambda text: ascii(text)[:30],
)
def test_a_file_that_states_its_layout_needs_only_its_unit(text):
    record = quietly({"a": text}, unit="gal")
    assert record.time_step_s == 0.01 and record["h1"].samples == approx(WAVE, abs=1e-6)


def test_a_step_that_a_title_does_not_label_is_said_to_be_a_guess():
    files = {"a": "Wave                 0.010  293\n" + fixed_lines(WAVE, "%7.2f", 10)}
    reading = read_files(files, unit="gal")
    assert reading.records[0].record.sample_count == 293 and "taken for the time step" in reading.warnings[0]
    assert quietly(files, unit="gal", time_step_s=0.02).time_step_s == 0.02


def test_columns_that_touch_and_a_blank_field_keep_their_places():
    rows = [
        f"{n / 100:7.2f}{12 * a:8.2f}{20 * b:8.2f}{c:8.2f}"
        for n, (a, b, c) in enumerate(zip(NS, EW, UD, strict=True))
    ]
    rows[3] = rows[3][:7] + " " * 8 + rows[3][15:]
    record = only_record({"a": "t ns ew ud\n" + "\n".join(rows)}, unit="gal")
    assert record["ew"].samples == approx(20 * EW, abs=0.006) and [flag.code for flag in record.flags] == [
        "gap"
    ]


def test_named_columns_are_never_taken_for_a_wrapped_series():
    reading = read_files({"a": "N = 300\n" + table()})
    assert reading.records[0].record["ew"].samples == approx(EW) and "says 300" in reading.warnings[0]


def test_a_column_of_dashes_is_no_sign():
    text = "".join(f"{n / 100:.2f} - {abs(x):.2f}\n" for n, x in enumerate(WAVE))
    assert only_record({"a": text}, unit="gal")["h1"].samples == approx(abs(WAVE))


def test_a_format_gives_the_decimals_of_numbers_that_have_no_point():
    reading = read_files({"a": "(10F7.2)\n" + fixed_lines(np.rint(100 * WAVE), "%7d", 10)}, **GIVEN)
    assert reading.records[0].record["h1"].samples == approx(WAVE) and "2 decimals" in reading.warnings[0]


@pytest.mark.parametrize(
    "title, words",
    [
        ("NPTS = 280", "293 samples, and its title says 280"),
        ("MAX = 812.0 gal", "peak at 98"),
        ("PGA = 0.32 g", "peak at 0.09998"),
        ("最大加速度 341.7", "peak at 98"),
        ("Scale factor: 0.5", "not applied"),
    ],
)
def test_what_a_title_states_is_held_against_the_samples(title, words):
    [warning] = read_files(
        {"a": f"{title}\n" + fixed_lines(WAVE, "%7.2f", 10)}, wrapped=True, **GIVEN
    ).warnings
    assert words in warning


@pytest.mark.parametrize("title", ["PGA = 0.10 g", "Max. acc. (gal): 98 at 0.45 s", "max 25 Hz, PGV 31 cm/s"])
def test_a_title_that_is_right_raises_no_doubt(title):
    quietly({"a": f"{title}\n" + fixed_lines(WAVE, "%7.2f", 10)}, wrapped=True, **GIVEN)


@pytest.mark.parametrize("title", ["NPTS = 300\n", "300 0.01\n"])
def test_a_wave_that_falls_short_of_its_count_is_not_taken_in_silence(title):
    assert "cut short" in refusal({"a": title + fixed_lines(WAVE, "%7.2f", 10)}, wrapped=True, **GIVEN)
    assert "cut short" in read_files({"a": title + ONE_COLUMN}, **GIVEN).warnings[0]


def followed(files, **options):
    """The reading after doing what each refusal says first."""
    for _ in range(5):
        reading = read_files(files, **options)
        advice = re.search(
            r"skip_rows: \d+|wrapped: true|columns: \{.*?\}|sheet: \w+", " ".join(reading.skipped)
        )
        if reading.records or not advice:
            return reading
        options |= yaml.safe_load(advice[0])
    raise AssertionError(f"The advice goes on: {reading.skipped}")


@pytest.mark.parametrize(
    "text",
    [
        "Kobe\n" + fixed_lines(8 * WAVE, "%7.2f", 10),
        "1995 1 17\n" + fixed_lines(8 * WAVE, "%7.2f", 10),
        "1995 1 17\n5 46\n" + fixed_lines(8 * WAVE, "%9.2f", 4),
        "1 2 3 4 5 6 7 8\nacceleration follows\n" + fixed_lines(8 * WAVE, "%9.2f", 8),
        "1995 17\n" + fixed_lines(8 * WAVE, "%.2f", 1),
        "293\n1995\n" + fixed_lines(8 * WAVE, "%.2f", 1),
        "34.7\nstation height\n" + fixed_lines(8 * WAVE, "%.2f", 1),
    ],
    ids=lambda text: ascii(text)[:20],
)
def test_advice_leads_to_the_whole_wave(text):
    [imported] = followed({"a": text}, **GIVEN).records
    assert imported.record["h1"].samples == approx(8 * WAVE)


@pytest.mark.parametrize("line", [1, 2, 8, 20])
@pytest.mark.parametrize("damage", ["x", "*", " "])
def test_a_damaged_line_of_samples_is_never_advised_away_in_silence(line, damage):
    lines = fixed_lines(8 * WAVE, "%7.2f", 10).splitlines()
    lines[line - 1] = lines[line - 1][:21] + 7 * damage + lines[line - 1][28:]
    reading = followed({"a": "\n".join(lines)}, wrapped=True, **GIVEN)
    assert f"ine {line}" in " ".join(reading.skipped + reading.warnings)


@pytest.mark.parametrize("wrapped, text", [(False, ONE_COLUMN), (True, fixed_lines(WAVE, "%7.2f", 10))])
def test_skipping_what_look_like_samples_is_always_warned_of(wrapped, text):
    reading = read_files({"a": "Title\n" + text}, skip_rows=6, wrapped=wrapped, **GIVEN)
    assert "left out 5 lines from 2 to 6" in reading.warnings[0]
    quietly({"a": "Title\n" + text}, skip_rows=1, wrapped=wrapped, **GIVEN)


def test_an_example_of_columns_fits_the_file():
    rows = "".join(f"{up} {north} {east}\n" for up, north, east in zip(UD, NS, EW, strict=True))
    assert "{h1: 1, h2: 2, ud: 3}, if that is their order" in refusal({"a": rows}, **GIVEN)
    message = refusal({"a": "The order of the columns is Z, N, E here\n" + rows}, **GIVEN)
    record = only_record({"a": rows}, **GIVEN, **yaml.safe_load(re.search(r"columns: \{.*?\}", message)[0]))
    assert np.array_equal([c.samples for c in record.components], [NS, EW, UD])


@pytest.mark.parametrize("last", ["      1.00         0", "1.00\t0", "1.00 0.0"])
def test_a_sound_last_row_is_not_called_cut_short(last):
    text = "".join(f"{n / 100:10.2f}{x:10.5f}\n" for n, x in enumerate(NS)) + last
    assert quietly({"a": text}, unit="gal").sample_count == 101


def test_a_last_row_far_in_the_future_is_said_to_be():
    reading = read_files({"a": table("t,ns,ew,ud") + "600,0,0,0\n"}, unit="gal")
    assert reading.records[0].record.sample_count == 101 and "from 0.99 to 600" in reading.warnings[0]


def test_a_direction_in_a_title_or_a_file_name_is_used():
    assert only_record({"a": "JMA KOBE UD\n" + ONE_COLUMN}, **GIVEN).component_names == ("ud",)
    files = {f"01 {name}.txt": ONE_COLUMN for name in ("H1", "H2", "V")}
    assert only_record(files, **GIVEN).component_names == ("h1", "h2", "ud")
    assert only_record({"wave_v.txt": ONE_COLUMN}, unit="cm/s", time_step_s=0.01).component_names == ("h1",)


def side_by_side(*tables, gap=(None,)):
    columns = [column for each in tables for column in (*each, *([cell] for cell in gap))]
    rows = range(max(map(len, columns)))
    return {"a": workbook(Sheet=[[c[row] if row < len(c) else None for c in columns] for row in rows])}


def timed(name, values, step=0.01):
    return ["Time (s)", *(step * np.arange(len(values))).tolist()], [name, *values.tolist()]


def test_a_time_history_is_found_beside_longer_spectra():
    spectrum = ["Frequency (Hz)", *range(1, 900)], ["Amplitude", *range(1, 900)]
    history = *timed("Accel (gal)", NS), ["Arias Intensity (m/s)", *range(5, 105)]
    for tables in ((history, spectrum), (spectrum, history)):
        component = quietly(side_by_side(*tables))["h1"]
        assert component.samples == approx(NS) and component.initial_velocity_cm_s == 0


@pytest.mark.parametrize("gap", [(), (None,)])
def test_waves_side_by_side_keep_their_own_times(gap):
    files = side_by_side(timed("Kobe (gal)", NS, 0.02), timed("Taft (gal)", WAVE), gap=gap)
    found = [each.record for each in read_files(files).records]
    assert [(r.name, r.time_step_s, r.sample_count) for r in found] == [
        ("a Kobe (gal)", 0.02, 100),
        ("a Taft (gal)", 0.01, 293),
    ]
    components = side_by_side(timed("NS (gal)", NS), timed("UD (gal)", UD), gap=gap)
    assert quietly(components).component_names == ("ns", "ud")
    assert only_record(files, columns={"time": 3 + len(gap), "ew": 4 + len(gap)})["ew"].samples == approx(
        WAVE
    )


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"acc": NS, "dt": 0.01},
        {"e": np.array([0.01 * np.arange(100), NS])},
        {"t": 0.01 * np.arange(100), "ag": NS.astype(np.float32)},
        {"wave": {"acc": NS[:, None], "Fs": np.int16(100), "note": "Kobe 1995"}},
    ],
)
def test_matlab_files_as_scipy_writes_them(variables, compressed):
    record = quietly({"kobe.mat": matlab(compressed, **variables)}, unit="gal")
    assert (record.name, record.time_step_s) == ("kobe", 0.01) and record["h1"].samples == approx(
        NS, abs=1e-5
    )


def test_a_unit_may_have_a_factor():
    assert only_record({"a": ONE_COLUMN}, unit="1e-3 m/s2", time_step_s=0.01)["h1"].samples == approx(
        WAVE / 10
    )
