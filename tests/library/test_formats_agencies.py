"""Agencies' formats: synthetic files of known content, and real ones against the agencies' own figures."""

import re
from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from support import format_samples as samples
from support.data import DATA, needs_data
from support.format_agencies import MORE_TEXTS, noise, trace, written
from support.format_samples import AGENCY_TEXTS, EW, NS, UD, only_record, read_files, refusal
from yure.errors import InputError
from yure.formats import read
from yure.formats.readers.aligned_integers import aligned_integers
from yure.signal.integration import motion

OTHER = DATA / "other-formats"
START = datetime(2019, 12, 31, 23, 59, 55, tzinfo=UTC)
TEXTS = AGENCY_TEXTS | MORE_TEXTS
SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "shift_jis and crlf": lambda text: text.replace("\n", "\r\n").encode("cp932") + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "empty lines around": lambda text: f"\n\n{text}\n\n".encode(),
    "no spaces at line ends": lambda text: re.sub(" +\n", "\n", text).rstrip().encode(),
    "full-width digits": lambda text: re.sub(r"\d", lambda d: chr(0xFF10 + int(d[0])), text).encode(),
}


@pytest.mark.parametrize("format", TEXTS)
def test_a_format_is_known_by_its_content_however_it_was_saved(format):
    ids = set()
    for name, save in SAVED_AS.items():
        reading = read_files({f"{name}/anything.dat": save(TEXTS[format])})
        assert [each.format for each in reading.records] == [format], (name, reading.skipped)
        record = reading.records[0].record
        ids.add(record.id)
    assert len(ids) == 1
    for component in record.components:
        assert component.samples == approx({"ns": NS, "ew": EW, "ud": UD}[component.name], abs=1e-4)
    assert (record.time_step_s, record.quantity) == (0.01, "acceleration")
    assert not reading.warnings and not record.flags
    assert record.start_time == (None if format in ("PEER", "Iran BHRC", "ITACA 1", "USC") else START)
    if format not in ("PEER", "ITACA 1", "SESAME SAF"):
        assert record.event.magnitude == 6.1
        assert record.distance_km == approx(55.6, abs=0.1)  # half a degree of latitude


@pytest.mark.parametrize("format", TEXTS)
def test_a_file_cut_anywhere_is_refused_or_reported(format):
    text = TEXTS[format].rstrip()
    whole = only_record({"file": text})
    for length in [*range(300, len(text), 37), *range(len(text) - 12, len(text))]:
        reading = read_files({"file": text[:length]})
        for each in reading.records:
            is_whole = all(np.array_equal(c.samples, whole[c.name].samples) for c in each.record.components)
            assert is_whole or reading.warnings or reading.skipped, text[length - 40 : length]


@given(st.lists(st.integers(-9_999_999, 99_999_999), min_size=1))
def test_the_fast_path_for_counts_reads_what_python_wrote(counts):
    assert list(aligned_integers("".join(f"{count:8d} " for count in counts) + "\n")) == counts


@pytest.mark.parametrize(
    "field", ["   12 34 ", "  12-345 ", "    --12 ", "       - ", "      12-", "     1.5 "]
)
def test_the_fast_path_leaves_any_other_field_to_the_plain_one(field):
    assert aligned_integers(f"      12 {field}12345678 ") is None


def test_kiknet_channels_are_two_sensors_and_start_15_s_early():
    files = {f"{n}": samples.knet(gal, str(n)) for n, gal in ((1, EW), (4, NS))}
    borehole, surface = (each.record for each in read_files(files).records)
    assert (surface.sensor, surface.component_names, surface.start_time) == ("surface", ("ns",), START)
    assert (borehole.sensor, borehole.component_names) == ("borehole", ("ns",))
    assert surface["ns"].samples == approx(NS)  # without the offset of 5 gal
    assert (surface.name, surface.event.name) == (
        "ABC001 2020-01-01 09:00:10 JST",
        "2020-01-01 08:59 JST M6.1",
    )
    assert surface.raw and borehole.name != surface.name


def test_a_wrong_count_that_moves_the_peak_is_flagged():
    text = samples.knet().replace("    5000 ", "  905000 ", 1)
    assert "header_peak" in [flag.code for flag in only_record({"a": text}).flags]


def test_two_triggers_of_one_station_are_two_records():
    files = {"a": samples.knet(), "b": samples.knet(EW, "E-W", record_time="2020/01/01 09:05:10")}
    assert len(read_files(files).records) == 2


def test_nied_csv_saved_by_a_european_spreadsheet():
    text = re.sub(r"(?<=\d)\.(?=\d)", ",", samples.nied_csv().replace(",", ";"))
    assert only_record({"a": text}).id == only_record({"a": samples.nied_csv()}).id


@pytest.mark.parametrize("old", [False, True])
def test_an_at2_file_is_known_under_any_name_and_refused_with_a_value_removed(old):
    text = samples.peer(old=old)
    record = only_record({"wave.dat": text})
    assert (record.station.code, record.event.name) == ("Pier 1, North Quay", "Nowhere, Japan 2020-01-02")
    lines = text.split("\n")
    lines[8] = lines[8][15:]
    assert "holds 99 samples, and its header says 100" in refusal({"wave.dat": "\n".join(lines)})


def test_peer_velocity_is_velocity_and_displacement_is_refused():
    record = only_record({"a.VT2": samples.peer(NS, content="VELOCITY TIME SERIES IN UNITS OF CM/S")})
    assert record.quantity == "velocity" and record["ns"].samples == approx(NS)
    displacement = samples.peer(NS, content="DISPLACEMENT TIME SERIES IN UNITS OF CM")
    assert "displacement" in refusal({"a.DT2": displacement})


@pytest.mark.parametrize(
    "labels, azimuths",
    [
        (("90", "360"), {"ns": 0, "ew": 90}),
        (("360", "270"), {"h1": 270, "h2": 0}),
        (("N76W", "S14W"), {"h1": 194, "h2": 284}),
        (("T", "L"), {"h1": None, "h2": None}),
    ],
)
def test_horizontals_keep_their_azimuths_and_north_is_not_invented(labels, azimuths):
    files = [(label, samples.peer(direction=label)) for label in labels]
    record = only_record(dict(files))
    assert {c.name: c.azimuth_deg for c in record.components} == azimuths
    assert only_record(dict(reversed(files))).id == record.id


def test_csmip_keeps_the_initial_velocity_and_turns_down_to_up():
    record = only_record({"a": samples.csmip()})
    assert (record["ns"].initial_velocity_cm_s, record["ud"].initial_velocity_cm_s) == (0.25, -0.25)


def test_channels_of_one_file_that_claim_one_direction_become_records_of_their_own():
    reading = read_files({"a": samples.csmip().replace(" 90 Deg", "360 Deg")})
    assert len({each.record.name for each in reading.records}) == 3


@pytest.mark.parametrize("rate_hz", [250, 49.9986, 60, 128])
def test_a_sac_step_in_single_precision_is_neither_left_rough_nor_rounded_away(rate_hz):
    record = only_record({"a": written("SAC", trace(NS, rate_hz=rate_hz))}, unit="gal")
    assert record.time_step_s == 1 / rate_hz


@pytest.mark.parametrize("channels", [("N-S", "E-W", "U-D"), ("NS2", "EW2", "UD2"), ("360", "090", "UP")])
def test_channel_names_that_are_not_seeds(channels):
    files = {name: written("SAC", trace(gal, name)) for name, gal in zip(channels, (NS, EW, UD), strict=True)}
    assert only_record(files, unit="gal").component_names == ("ns", "ew", "ud")


def test_an_unknown_direction_is_reported():
    assert "read as a horizontal" in read_files({"a": samples.peer(direction="Q7")}).warnings[0]


def test_sac_states_nanometres_and_is_doubted_if_they_cannot_be():
    def sac(values):
        marked = trace(values)
        marked.stats.sac = {"idep": 8}
        return {"a": written("SAC", marked)}

    assert only_record(sac(1e7 * NS))["ns"].samples == approx(NS, abs=1e-4)
    assert "Give its unit" in refusal(sac(NS / 100))
    assert only_record(sac(NS / 100), unit="m/s2")["ns"].samples == approx(NS, abs=1e-4)


def test_a_given_unit_that_the_file_contradicts_is_reported():
    velocity = trace(NS, "HHN")
    velocity.stats.sac = {"idep": 7}
    sac = {"a": written("SAC", velocity)}
    assert "holds velocity" in read_files(sac, unit="m/s2").warnings[0]
    assert not read_files(sac, unit="m/s").warnings
    counts = {"a": written("MSEED", trace(noise(500), "HN1")), "b": samples.stationxml()}
    assert "whole numbers" in read_files(counts, unit="gal").warnings[0]
    assert not read_files(counts).warnings


@pytest.mark.parametrize("format", ["SAC", "MSEED"])
def test_a_truncated_binary_file_is_refused(format):
    assert "cut short" in refusal({"a": written(format, trace(noise(9000)))[:-700]}, unit="counts")


def test_components_are_cut_by_the_clock_to_what_they_share():
    north, up = noise(12_001), noise(12_001, 1)
    traces = trace(north, "HNN", 0, 200), trace(north, "HNE", 0, 200), trace(up[340:], "HNZ", 1.7, 200)
    reading = read_files({"a": written("MSEED", *traces)}, unit="counts")
    [record] = (each.record for each in reading.records)
    assert (record.sample_count, (record.start_time - START).total_seconds()) == (11_661, 1.7)
    assert np.array_equal(record["ns"].samples, north[340:]) and np.array_equal(
        record["ud"].samples, up[340:]
    )
    assert "11,661" in reading.warnings[0]


def test_a_gap_is_flagged_and_keeps_the_time_base():
    counts = noise(6000)
    pieces = trace(counts[:2000]), trace(counts[2200:], start_s=22)
    record = only_record({"a": written("MSEED", *pieces)}, unit="counts")
    assert np.array_equal(record["ns"].samples[2200:], counts[2200:])
    assert [flag.code for flag in record.flags] == ["gap"] and "20 to 22 s" in record.flags[0].message


def test_pieces_far_apart_are_separate_records_and_said_to_be():
    reading = read_files(
        {"a": written("MSEED", trace(noise(600)), trace(noise(600), start_s=900))}, unit="counts"
    )
    assert len(reading.records) == 2 and "gap of 894 s" in reading.warnings[0]


def test_stationxml_calibrates_and_orients_but_nothing_is_rotated():
    pulse = np.where(np.arange(500) == 250, 100_000, 0).astype(np.int32)
    files = {"a": written("MSEED", trace(pulse, "HN1"), trace(0 * pulse, "HN2"), trace(pulse, "HNZ"))}
    assert "unit" in refusal(files)
    channels = ("HN1", 30, 0), ("HN2", 120, 0), ("HNZ", 0, 90)
    record = only_record(files | {"b": samples.stationxml(channels=channels)})
    found = {c.name: (c.azimuth_deg, c.samples[250]) for c in record.components}
    assert found == {"h1": (30, approx(100)), "h2": (120, 0), "ud": (None, approx(-100))}
    assert record.raw and record.station.latitude_deg == 36.5


def test_samples_that_may_be_calibrated_already_are_not_calibrated_twice():
    files = {"a": written("MSEED", trace(NS, "HN1")), "b": samples.stationxml()}
    assert "calibrated already" in refusal(files)
    assert only_record(files, unit="gal")["h1"].samples == approx(NS)
    assert only_record(files, unit="counts")["h1"].samples == approx(NS / 1000)


def test_large_counts_do_not_overflow():
    counts = np.tile(np.array([100_000, -100_000], np.int32), 250)
    gal = only_record({"a": written("MSEED", trace(counts))}, unit="mgal")["ns"].samples
    assert np.pi / (2 * 9.80665) * 0.01 * ((gal / 100) ** 2).sum() == approx(0.801, abs=0.001)  # Arias


def test_without_obspy_the_message_says_what_to_install(monkeypatch):
    content = written("MSEED", trace(noise(100)))
    monkeypatch.setattr("yure.formats.readers.seed_channels.find_spec", lambda name: None)
    assert "yure[obspy]" in refusal({"a": content}, unit="counts")


@needs_data
def test_every_nied_file_gives_the_peak_in_its_header():
    paths = [path for path in DATA.glob("k*net/*/*") if re.fullmatch(r"\.(NS|EW|UD)[12]?", path.suffix)]
    records = read(paths)
    assert sum(len(record.components) for record in records) == len(paths) > 200
    assert len({record.name for record in records}) == len(records)
    assert not any(record.flags for record in records)
    for path in paths:
        stated = float(re.search(r"Max\. Acc\. \(gal\) +(\S+)", path.read_text()[:1000])[1])
        sensor = "borehole" if path.suffix.endswith("1") else "surface"
        own = [r for r in records if (r.station.code, r.sensor) == (path.name[:6], sensor)]
        assert min(abs(abs(r[path.suffix[1:3].lower()].samples).max() - stated) for r in own) < 0.00051


@needs_data
@pytest.mark.filterwarnings("ignore:.*cut to the")
@pytest.mark.parametrize(
    "pattern, unit, component, peak_gal, raw",
    [
        ("peer/old-header/*", None, "ew", 0.50275 * 980.665, False),
        ("knet/2004-10-23_chuetsu_converted/*", None, "ew", 1307.9, True),
        ("other-formats/plain-text/Elcentro.dat", "g", "h1", 0.31882 * 980.665, False),
        ("other-formats/plain-text/Hachinohe-NS.csv", "gal", "ns", 229.7, False),
        ("other-formats/csmip/*.V2", None, "ns", 77.280, False),
        ("other-formats/csmip/*.V1", None, "ns", 0.0791795 * 980.665, True),
        ("other-formats/cosmos/*.V2c", None, "ud", 6.851512, False),
        ("other-formats/esm/IT.AMT*", None, "ew", 850.803528, False),
        ("other-formats/esm/MN.AQU*CV*", None, "ew", 258.294647, True),
        ("other-formats/geonet/*.V1A", None, "h2", 1102.62, True),
        ("other-formats/geonet/*.V2A", None, "h2", 973.31, False),
        ("other-formats/smc/*", None, "h2", 104.4078, True),  # corrected, but its padding is gone
        ("other-formats/sac/*", "m/s2", "ns", 6.096721, True),
    ],
)
def test_real_files_give_their_published_peaks(pattern, unit, component, peak_gal, raw):
    [record] = read(DATA.glob(pattern), unit=unit)
    assert abs(record[component].samples).max() == approx(peak_gal, rel=5e-5)
    assert record.raw == raw


@needs_data
def test_integrals_of_a_corrected_record_are_the_agencys():
    [record] = read(OTHER / "csmip/CE89146.V2")
    north = motion(record, "ns")
    assert abs(north.velocity_cm_s).max() == approx(3.149767, rel=0.001)
    assert abs(north.displacement_cm).max() == approx(0.1653718, rel=0.002)


@needs_data
def test_geonets_two_volumes_put_the_peak_at_one_time():
    times = []
    for path in (OTHER / "geonet").iterdir():
        [record] = read(path)
        times.append(record.start_time.timestamp() + record.times_s[abs(record["h2"].samples).argmax()])
    assert abs(times[0] - times[1]) < 0.02


@needs_data
def test_calibration_agrees_with_obspy():
    [record] = read(OTHER / "miniseed")
    stream = obspy.read(OTHER / "miniseed/*HNN.mseed")
    stream.remove_sensitivity(obspy.read_inventory(OTHER / "miniseed/CI.CLC.xml"))
    np.testing.assert_allclose(record["ns"].samples, 100 * stream[0].data, rtol=1e-12)


@needs_data
def test_a_volume_of_spectra_and_a_curve_are_named_as_such():
    with pytest.raises(InputError, match="Volume 3, which holds spectra and no waveform"):
        read(OTHER / "csmip/CE89146.V3")
    with pytest.raises(InputError, match="no waveform"):
        read(DATA / "microtremor/UT_STN11_c050.hv", unit="counts")


@needs_data
@pytest.mark.filterwarnings("ignore:.*cut to the")
@pytest.mark.parametrize(
    "pattern, unit, records, components",
    [
        ("jma", None, 4, 3),
        ("k*net/*_csv", None, 3, 3),
        ("nied-downloads", None, 6, 3),
        ("kiknet/FKSH11_ten-events_mseed", "g", 20, 3),
        ("microtremor/*.miniseed", "counts", 2, 3),
        ("array", None, 18, 1),
        ("other-formats/cosmos/*.v0c", None, 1, 3),
        ("peer/rsn323_coalinga", None, 1, 3),
    ],
)
def test_real_files_are_grouped_into_whole_records(pattern, unit, records, components):
    found = read(DATA.glob(pattern), unit=unit)
    assert [len(record.components) for record in found] == [components] * records
    assert len({record.name for record in found}) == records
