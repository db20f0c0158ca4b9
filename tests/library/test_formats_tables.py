"""Text, cells and tables of samples, as people save them."""

import io
import re

import numpy as np
import pytest
from pytest import approx

from support.format_samples import EW, NS, UD, npy, only_record, read_files, refusal, table, workbook
from yure.errors import InputError
from yure.formats.tabular.cells import parse_number, read_sheet
from yure.formats.text import decode_text

CLEAN = table()
ONE_COLUMN = "".join(f"{x:.3f}\n" for x in NS)
TWO_COLUMNS = "".join(f"{i / 100:g} {x:.3f}\n" for i, x in enumerate(NS))


def decimal_commas(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "text, encoding",
    [
        *(("観測点,加速度(gal)\n築館,1\n", name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp932")),
        ("これは強震観測の記録です。単位はガルです。\n", "euc_jp"),
        ("name: 築館 NS 1\n", "cp932"),
        ("station,pga\nabc,1\n", "utf-16-le"),
        ("Montréal,São João,20°,m/s²,don’t\n", "cp1252"),
        ("Ação\n", "cp1252"),
        ("станция,ускорение грунта\nМосква,1\n", "cp1251"),
    ],
)
def test_text_is_decoded_as_it_was_saved(text, encoding):
    assert decode_text(text.encode(encoding)) == text


def test_a_stated_encoding_is_used_or_shown_to_be_wrong():
    assert decode_text("Łódź".encode("cp1250"), "cp1250") == "Łódź"
    assert decode_text("①".encode("cp932"), "Shift_JIS") == "①"
    with pytest.raises(InputError, match="Line 2 is not utf-8"):
        decode_text("a\n築館".encode("cp932"), "utf-8")
    with pytest.raises(InputError, match="no encoding 'zip'"):
        decode_text(b"a", "zip")


@pytest.mark.parametrize(
    "cell, decimal, value",
    [
        ("1.5D-03", ".", 0.0015),
        ("0.1234-103", ".", 0.1234e-103),
        ("－１２．５", ".", -12.5),
        ("−.5", ".", -0.5),
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("3,2e-6", ",", 3.2e-6),
        *((cell, ".", None) for cell in ("1,5", "nan", "inf", "1e999", "1_0", "2020-101", "", "1.2.3")),
        ("1.5", ",", None),
    ],
)
def test_numbers(cell, decimal, value):
    assert parse_number(cell, decimal) == value


def test_cells_keep_their_lines_and_their_quoted_commas():
    sheet = read_sheet(b'name,pga,,\r\n\r\n"Quay, north", 1.5\r\n,2\r\n')
    assert list(sheet.rows) == [(1, ["name", "pga"]), (3, ["Quay, north", "1.5"]), (4, ["", "2"])]


def test_a_comma_that_may_mark_thousands_is_asked_about():
    with pytest.raises(InputError, match="decimals or thousands"):
        read_sheet(b"a;b\n1;1,234\n2;5,678\n")


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-16"),
        decimal_commas(CLEAN),
        "sep=;\n" + decimal_commas(CLEAN),
        decimal_commas(CLEAN).replace(";", "\t"),
        decimal_commas(CLEAN).replace(";", "  "),
        re.sub(r"[^,\n]+", lambda cell: f'"{cell[0].replace(".", ",")}"', CLEAN),
        "Quay wall 3, 2020\nPGA = 0.32 g, low-pass 25 Hz\n\n" + CLEAN,
        "".join(f",,{line},,\n,,,,,\n" for line in CLEAN.splitlines()),
        re.sub(r"\d", lambda digit: chr(0xFF10 + int(digit[0])), CLEAN).encode("cp932"),
        re.sub(r"-?\d+\.\d+", lambda x: f"{float(x[0]):.6E}".replace("E", "D"), CLEAN),
        CLEAN.upper(),
        table("Time (s)  Acc.N-S [cm/s^2]  Acc.E-W [cm/s^2]  Acc.U-D [cm/s^2]", "  "),
        table("# t north east up\n# s gal gal gal", " "),
        table("Units: gal\nt,NS,EW,UD"),
        table("時間(秒),南北(gal),東西(gal),上下(gal)").encode("cp932"),
        table("t (s),NS (cm/s²),EW (cm/s²),UD (cm/s²)").encode("cp1252"),
        CLEAN.replace("\n", ",,peak,100\n", 2),
        workbook(
            Notes=[["About this"]],
            Data=[["Quay"], [], [None, "time_s", "ns_gal", "ew_gal", "ud_gal"]]
            + [[None, i / 100, *map(float, row)] for i, row in enumerate(zip(NS, EW, UD, strict=True))],
        ),
    ],
    ids=lambda saved: ascii(saved)[:30],
)
def test_a_table_as_people_save_it_gives_the_clean_result(saved):
    record = only_record({"wave.csv": saved})
    assert (record.component_names, record.time_step_s) == (("ns", "ew", "ud"), 0.01)
    np.testing.assert_array_equal([c.samples for c in record.components], [NS, EW, UD])


def test_neither_unit_nor_step_is_guessed():
    assert "Give unit" in refusal({"a": "PGA = 0.32 g\n" + TWO_COLUMNS})
    assert "Give unit" in refusal({"a": "t,acc (0.1 gal)\n" + TWO_COLUMNS.replace(" ", ",")})
    assert "Give time_step_s" in refusal({"a": "Filtered at 25 Hz\n" + ONE_COLUMN}, unit="g")
    counted = "".join(f"{i},{x:.3f}\n" for i, x in enumerate(NS))
    assert "Give time_step_s" in refusal({"a": counted}, unit="g")
    tens = "".join(f"{10 * i},{x:.3f}\n" for i, x in enumerate(NS))
    assert "may not be seconds" in refusal({"a": tens}, unit="g")
    assert only_record({"a": "time (ms),acc\n" + tens}, unit="g").time_step_s == 0.01
    assert only_record({"a": "0\n0.1\n0\n"}, unit="g", time_step_s=0.02)["h1"].samples[1] == approx(98.0665)


@pytest.mark.parametrize(
    "title", ["dt = 0.005", "Time step: 5 ms", "Sampling rate (Hz): 200", "サンプリング周波数 200Hz"]
)
def test_a_title_can_state_the_step(title):
    assert only_record({"a": f"{title}\n{ONE_COLUMN}"}, unit="gal").time_step_s == 0.005


def test_what_a_file_states_stands_before_the_options_with_a_warning():
    reading = read_files({"a": CLEAN}, unit="g", time_step_s=0.02)
    assert reading.records[0].record.id == only_record({"a": CLEAN}).id
    assert "in place of g" in reading.warnings[0] and "in place of 0.02 s" in reading.warnings[1]


@pytest.mark.parametrize("step, decimals", [(1 / 128, 3), (1 / 60, 4), (0.005, 3)])
def test_rounded_times_give_the_exact_step(step, decimals):
    text = "".join(f"{step * i:.{decimals}f},{np.sin(i):.3f}\n" for i in range(2000))
    assert only_record({"a": text}, unit="gal").time_step_s == step


@pytest.mark.parametrize("step", [0.005, 1 / 80])
def test_times_too_coarse_to_show_the_step_need_it_stated(step):
    files = {"a": "".join(f"{step * i:.2f},{np.sin(i):.3f}\n" for i in range(2000))}
    assert "give time_step_s" in refusal(files, unit="gal")
    assert only_record(files, unit="gal", time_step_s=step).sample_count == 2000


def test_times_of_day_are_a_time_column():
    text = "".join(f"2020-01-01T00:00:{i / 100:06.3f},{x:.3f}\n" for i, x in enumerate(NS))
    assert only_record({"a": text}, unit="gal").time_step_s == 0.01


@pytest.mark.parametrize("missing", ["", "{t:.2f},\n", "{t:.2f},NaN\n", "{t:.2f},-999\n"])
def test_missing_samples_are_a_flagged_gap(missing):
    rows = [
        (missing if 2000 <= i < 2200 else "{t:.2f},{x:.3f}\n").format(t=i / 100, x=np.sin(i))
        for i in range(6000)
    ]
    record = only_record({"a": "".join(rows)}, unit="gal")
    assert record.sample_count == 6000 and record["h1"].samples[2200] == approx(np.sin(2200), abs=1e-3)
    assert "missing from 20 to 22 s" in record.flags[0].message


@pytest.mark.parametrize(
    "text, message",
    [
        (TWO_COLUMNS.replace("0.5 ", "0.5 x", 1), "Line 51 has 'x"),
        (TWO_COLUMNS.replace("0 0.000", "0 #DIV/0!", 1), "Line 1 has '#DIV/0!'"),
        (TWO_COLUMNS.replace("0.5 ", "0.505 ", 1), "not evenly spaced: line 51"),
        (ONE_COLUMN + "12.3", "cut short in the middle of its last number"),
        ("100\n1940\n" + ONE_COLUMN, "count of its samples"),
        ("1940 18\n" + ONE_COLUMN, "skip_rows: 1"),
        (table(""), "columns: {time: 1"),
        (table("t,ns,ns,ud"), "not plainly the components"),
        (table("Period (s),a,b,c"), "no waveform"),
        ("t,velocity\n" + TWO_COLUMNS.replace(" ", ","), "holds velocity"),
        ("12,5\n12,7\n13,1\n", "decimal comma, or two whole numbers"),
        ("Dear all,\nsee you on the 3rd.\n", "no format that yure reads"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "xlsx and CSV can be read"),
        (workbook(A=[[1], [2]], B=[[1], [2]]), "Several sheets hold numbers: A, B"),
        (npy(np.array([{}, {}])), "Python objects"),
        (npy(NS)[:-8], "cut short"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_what_is_wrong_or_ambiguous_is_named(text, message):
    assert message in refusal({"a": text}, unit="gal", time_step_s=0.01)


def test_options_settle_what_is_ambiguous():
    given = {"unit": "gal", "time_step_s": 0.01}
    record = only_record({"a": table("")}, columns={"time": 1, "ud": 2, "h1": 4}, **given)
    assert np.array_equal(record["ud"].samples, NS) and np.array_equal(record["h1"].samples, UD)
    assert "Did you mean 'ew_gal'" in refusal({"a": CLEAN}, columns={"ew": "ew_gall"}, **given)
    assert only_record({"a": "100\n" + ONE_COLUMN}, skip_rows=1, **given).sample_count == 100
    assert list(only_record({"a": "12,5\n12,7\n"}, decimal=",", **given)["h1"].samples) == [12.5, 12.7]
    assert list(
        only_record({"a": workbook(A=[[1], [2]], B=[[4], [3]])}, sheet="b", **given)["h1"].samples
    ) == [4, 3]
    lines = "".join(" ".join(f"{x:9.3f}" for x in NS[at : at + 8]) + "\n" for at in range(0, 100, 8))
    assert "wrapped: true" in refusal({"a": lines}, **given)
    assert np.array_equal(only_record({"a": "Title\n" + lines}, wrapped=True, **given)["h1"].samples, NS)


def test_one_column_with_decimal_commas():
    record = only_record({"a": ONE_COLUMN.replace(".", ",")}, unit="gal", time_step_s=0.01)
    assert np.array_equal(record["h1"].samples, NS)


def test_radial_and_transverse_get_no_azimuth_unless_it_is_given():
    files = {"a": table("t,Radial,Transverse,Vertical")}
    record = only_record(files, unit="gal")
    assert [(c.name, c.azimuth_deg) for c in record.components] == [("h1", None), ("h2", None), ("ud", None)]
    assert only_record(files, unit="gal", azimuths_deg={"h1": 30, "h2": 120})["h2"].azimuth_deg == 120
    turned = only_record(files, unit="gal", azimuths_deg={"h1": 90, "h2": 360})
    assert np.array_equal(turned["ew"].samples, NS) and np.array_equal(turned["ns"].samples, EW)


@pytest.mark.parametrize("heading", ["scaled up", "North Quay", "v", "wave ver 2", "0.5"])
def test_a_direction_is_not_read_into_other_words(heading):
    text = f"t,{heading}\n" + TWO_COLUMNS.replace(" ", ",")
    assert only_record({"case_e_scaled_up.csv": text}, unit="gal").component_names == ("h1",)


def test_files_are_components_of_one_record_only_within_a_folder():
    files = {f"{folder}/Quay_{name}.txt": TWO_COLUMNS for folder, name in ("aN", "aE", "bZ")}
    found = [each.record for each in read_files(files, unit="gal").records]
    assert [(r.name, r.component_names) for r in found] == [("Quay", ("ns", "ew")), ("Quay", ("ud",))]


def test_columns_named_for_no_direction_are_a_record_each():
    reading = read_files({"set.csv": table("t,Kobe,Taft,Kushiro")}, unit="gal")
    assert [each.record.name for each in reading.records] == ["set Kobe", "set Taft", "set Kushiro"]


def test_integrals_beside_an_acceleration_give_its_initial_values():
    text = "t,acc (m/s2),vel (m/s),disp (mm)\n0,1,0.02,30\n0.01,2,0.035,30.3\n0.02,1,0.05,30.7\n"
    [component] = only_record({"a": text}).components
    assert list(component.samples) == [100, 200, 100]
    assert (component.initial_velocity_cm_s, component.initial_displacement_cm) == approx((2, 3))


def test_numpy_arrays():
    given = {"unit": "gal", "time_step_s": 0.01}
    assert np.array_equal(only_record({"a.npy": npy(NS)}, **given)["h1"].samples, NS)
    for array in (np.array([NS, EW]), np.array([NS, EW]).T):
        record = only_record({"a.npy": npy(array)}, columns={"ns": 1, "ew": 2}, **given)
        assert np.array_equal(record["ew"].samples, EW)
    buffer = io.BytesIO()
    np.savez_compressed(buffer, ns=NS, ud=UD, dt=0.02, unit="g")
    record = only_record({"a.npz": buffer.getvalue()})
    assert (record.time_step_s, record["ud"].samples) == (0.02, approx(980.665 * UD))


@pytest.mark.parametrize(
    "text, encoding",
    [
        ("时间,加速度(gal)\n", "gbk"),
        ("台站\n北京\n", "gbk"),
        ("name: 포항 지진\n", "cp949"),
        ("測站\n集集地震\n", "big5"),
    ],
)
def test_chinese_and_korean_are_told_apart(text, encoding):
    assert decode_text(text.encode(encoding)) == text


def test_a_guessed_code_page_is_named():
    content = ("汶川地震\n" + CLEAN).encode("gbk")
    assert "read as gb18030" in read_files({"a": content}).warnings[0]
    assert not read_files({"a": content}, encoding="gbk").warnings


@pytest.mark.parametrize("name", ["築館", "Düzce"])
def test_a_stray_byte_in_utf8_is_found_and_garbles_nothing(name):
    with pytest.raises(InputError, match="Line 2 is not utf-8"):
        decode_text(f"{name},1\n".encode() + b"caf\xe9,2\n")


@pytest.mark.parametrize(
    "text, words",
    [
        ("acc 0.123\n" + ONE_COLUMN, "read as a title"),
        ("O.123\n" + ONE_COLUMN, "read as a title"),
        ("0.123(start)\n" + ONE_COLUMN, "read as a title"),
        ("-0.01 ERR\n" + TWO_COLUMNS, "read as a title"),
        ("1940 El Centro\n" + ONE_COLUMN, "read as a title"),
        (ONE_COLUMN + "100 points\n", "passed over"),
        ("dt = 0.02\n" + TWO_COLUMNS, "title gives a step of 0.02"),
    ],
)
def test_a_doubtful_line_is_no_sample_and_is_named(text, words):
    reading = read_files({"a": text}, unit="gal", time_step_s=0.01)
    assert reading.records[0].record["h1"].samples == approx(NS, abs=1e-3)
    [warning] = reading.warnings
    assert words in warning


@pytest.mark.parametrize("first", ["0.32 g peak", "0.01"])
def test_a_doubtful_first_sample_is_named(first):
    [warning] = read_files({"a": f"{first}\n{ONE_COLUMN}"}, unit="g", time_step_s=0.01).warnings
    assert "sample" in warning


def test_wrapped_pairs_of_time_and_value():
    pairs = TWO_COLUMNS.splitlines()
    text = "".join(" ".join(pairs[i : i + 4]) + "\n" for i in range(0, len(pairs), 4))
    assert "wrapped: true" in refusal({"a": text}, unit="gal")
    record = only_record({"a": text}, unit="gal", wrapped=True)
    assert (record.time_step_s, record["h1"].samples) == (0.01, approx(NS, abs=1e-3))


def test_azimuths_that_name_no_component_are_warned_of():
    assert "was not used" in read_files({"a": CLEAN}, azimuths_deg={"h1": 30, "h2": 120}).warnings[0]
