"""Exports, read back by yure and by other programs."""

import io
import json
import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from support.format_samples import EW, NS, UD, knet, only_record, read_files, record_of, refusal
from yure.errors import InputError
from yure.formats import export_records, to_obspy
from yure.formats.writers.file_names import safe_name
from yure.formats.writers.knet import knet_files
from yure.formats.writers.motion_csv import motion_csv
from yure.formats.writers.printing import csv_rows, fortran_lines
from yure.record import Component, Event, Flag, Record, Station, component_to_json, header_to_json

FORMATS = ["csv", "npz", "at2", "knet", "mseed", "columns"]
PLAIN = record_of(ns=NS, ew=EW, ud=UD, station=Station(code="ABC001"))
AWKWARD = Record(
    name="築館 NS 1",
    time_step_s=1 / 60,
    origin="generated",
    start_time=datetime(2020, 1, 1, 0, 0, 0, 123456, UTC),
    sensor="borehole",
    station=Station(code="Pier 12 (north)", ground_class=2),
    event=Event(name="Scenario", magnitude=7.4),
    stated_distance_km=80,
    tags=("design",),
    flags=(Flag("gap", "A gap."),),
    components=(
        Component("h1", NS + 3, 33.5, 1.5, -2.5),
        Component("h2", 1e-4 * EW),
        Component("ud", 0 * UD),
    ),
)


def exported(records, format, unit=None):
    return dict(export_records(records, format, unit, provenance=lambda record: {"seed": 1}))


def without_provenance(files):
    return {name: content for name, content in files.items() if not name.endswith(".json")}


@pytest.mark.parametrize(
    "format, unit", [(f, u) for f in FORMATS for u in ("gal", "g", "m/s2") if f != "knet" or u == "gal"]
)
def test_what_is_exported_is_imported_unchanged(format, unit):
    files = exported([AWKWARD], format, unit)
    assert all(re.fullmatch(r"[\w.-]+", name, re.ASCII) for name in files)
    assert json.loads(files["NS_1.provenance.json"])["provenance"] == {"seed": 1}
    back = only_record({f"moved/{name}": content for name, content in files.items()})
    assert header_to_json(back) == header_to_json(AWKWARD)
    for found, wanted in zip(back.components, AWKWARD.components, strict=True):
        assert component_to_json(found) == component_to_json(wanted)
        assert abs(found.samples - wanted.samples).max() <= 2e-7 * abs(wanted.samples).max()
    assert back.id == AWKWARD.id or format not in ("npz", "mseed") or unit != "gal"


@pytest.mark.parametrize("format", FORMATS)
def test_a_peak_survives_any_number_of_round_trips(format):
    record = only_record({"a": "0\n0.1\n-0.05\n0\n"}, unit="g", time_step_s=0.01)
    for unit in ["g", "m/s2", "gal"] * 3:
        record = only_record(exported([record], format, "gal" if format == "knet" else unit))
    assert record["h1"].samples.max() == approx(98.0665, rel=2e-7)


@pytest.mark.parametrize("format", ["csv", "npz", "at2", "knet"])
def test_a_file_with_a_header_stands_without_its_provenance(format):
    record = record_of(ns=NS + 3, ew=EW, ud=UD)
    back = only_record(without_provenance(exported([record], format)))
    assert (back.component_names, back.time_step_s) == (record.component_names, 0.01)
    assert back["ns"].samples == approx(NS + 3, abs=1e-4)  # with its mean, since it was not raw


@pytest.mark.parametrize("format", ["mseed", "columns"])
def test_a_bare_file_is_refused_without_its_provenance(format):
    assert re.search("Give (unit|time_step_s)", refusal(without_provenance(exported([PLAIN], format))))


@pytest.mark.parametrize("format", FORMATS)
def test_a_raw_offset_and_a_ramp_come_back_too(format):
    record = record_of(ns=NS + 20, ew=np.arange(100.0), raw=True)
    back = only_record(exported([record], format))
    assert back.raw and back["ns"].samples == approx(NS + 20, abs=1e-4)
    assert back["ew"].samples == approx(np.arange(100.0), abs=1e-4)


@pytest.mark.parametrize("format", ["at2", "knet"])
def test_records_of_one_name_are_told_apart_by_their_file_names(format):
    records = [record_of(ns=k * NS, ew=k * EW) for k in (1, 2, 3)]
    found = [each.record for each in read_files(without_provenance(exported(records, format))).records]
    assert [r["ns"].samples.max() / r["ew"].samples.max() for r in found] == approx([NS.max() / EW.max()] * 3)


@pytest.mark.parametrize("format", FORMATS)
def test_a_record_of_the_usual_length_comes_back(format):
    quiet_then_strong = np.random.default_rng(1).normal(size=(2, 12_001)) * np.repeat([0, 100], [6000, 6001])
    record = record_of(0.005, ns=quiet_then_strong[0], ud=quiet_then_strong[1])
    back = only_record(exported([record], format))
    np.testing.assert_allclose([c.samples for c in back.components], quiet_then_strong, atol=1e-4)


def test_provenance_is_not_trusted_for_a_file_that_has_changed():
    files = exported([PLAIN], "csv")
    windows = files | {"made.csv": files["made.csv"].replace(b"\n", b"\r\n")}
    assert only_record(windows).station.code == "ABC001"
    reading = read_files(files | {"made.csv": files["made.csv"].replace(b"e+01", b"e+02")})
    assert reading.records[0].record.station.code is None and "changed" in reading.warnings[0]


@pytest.mark.parametrize("quantity", ["velocity", "counts"])
@pytest.mark.parametrize("format", ["csv", "npz", "mseed", "columns"])
def test_other_quantities_stay_what_they_are(quantity, format):
    back = only_record(exported([replace(PLAIN, quantity=quantity)], format, "m/s2"))
    assert back.quantity == quantity and back["ew"].samples == approx(EW, abs=1e-5)


def test_a_record_that_a_format_cannot_hold_sinks_no_other():
    files = exported([replace(PLAIN, name="noise", quantity="counts"), PLAIN], "knet")
    assert b"counts" in files["noise.skipped.txt"] and "made.NS" in files
    with pytest.raises(InputError, match="always in gal"):
        export_records([PLAIN], "knet", "g")


def test_names_are_distinct_even_where_letter_case_is_ignored():
    records = [replace(PLAIN, name=name) for name in ("a", "A", "a 2", "../a", "築館", "仙台")]
    names = [name.lower() for name, _ in export_records(records, "csv")]
    assert len(set(names)) == 12
    assert [safe_name(name) for name in ("../../é x", "NUL", "-rf", "ＮＳ１")] == ["e_x", "NUL_", "rf", "NS1"]


def test_long_station_codes_stay_distinct_in_miniseed():
    codes = ("ABC001", "ABC002", "Pier number 1", "Pier number 2")
    records = [replace(PLAIN, name=code, station=Station(code=code)) for code in codes]
    files = exported([*records, replace(records[0], sensor="borehole")], "mseed", "m/s2")
    traces = [obspy.read(io.BytesIO(content))[0] for content in without_provenance(files).values()]
    assert len({trace.id for trace in traces}) == 5 and traces[0].data == approx(NS / 100)
    assert [each.record.station.code for each in read_files(files).records] == [*codes, "ABC001"]


def test_obspy_reads_our_knet_file_as_it_reads_nieds():
    [(name, content)] = knet_files(replace(only_record({"a": knet()}), tags=("synthetic",)))
    ours, theirs = (obspy.read(io.BytesIO(text), "KNET")[0] for text in (content, knet().encode()))
    assert name == "ABC0012001010859.NS" and ours.stats.starttime == theirs.stats.starttime
    assert 100 * ours.data * ours.stats.calib == approx(NS, abs=1e-4)
    assert only_record({name: content}).tags == ("synthetic",)


def test_an_at2_file_is_in_g_in_peers_fixed_fields():
    lines = exported([PLAIN], "at2")["made.ns.AT2"].decode().splitlines()
    assert lines[2].endswith("UNITS OF G") and lines[3].split() == ["NPTS=", "100,", "DT=", "0.01", "SEC"]
    values = [float(line[at : at + 15]) for line in lines[4:] for at in range(0, 75, 15)]
    assert values == approx(NS / 980.665)


def test_the_motion_csv_holds_exact_times_and_consistent_integrals():
    steady = record_of(0.0025, h1=np.full(4001, 2.0))
    table = np.genfromtxt(io.BytesIO(motion_csv(steady)), delimiter=",", names=True)
    assert table.dtype.names == ("time_s", "h1_gal", "h1_cm_s", "h1_cm")
    assert np.array_equal(table["time_s"], np.arange(4001) * 25 / 10_000)
    assert table["h1_cm"] == approx(table["time_s"] ** 2, rel=1e-7)
    assert motion_csv(replace(steady, raw=True)).startswith(b"time_s,h1_gal\n")


@given(st.lists(st.floats(-1e99, 1e99, exclude_min=True, exclude_max=True), min_size=1))
def test_fast_printing_agrees_with_pythons(values):
    values += [10.0**n * x for n in range(-20, 20) for x in (1, 1 - 1e-16, 0.999999996, -0.999999994)]
    for line, value in zip(fortran_lines(np.array(values), 1).decode().splitlines(), values, strict=True):
        assert re.fullmatch(r" [ -]\d\.\d{7}E[+-]\d\d", line) or abs(value) > 9e98
        assert float(line) == approx(value, rel=5.0001e-8, abs=1e-99)


def test_rows_of_csv_are_those_that_python_prints():
    values = np.random.default_rng(1).normal(size=(5000, 2)) * np.geomspace(1e-30, 1e120, 5000)[:, None]
    plain = "".join(f"{0.005 * i:.3f},{a:.7e},{b:.7e}\n" for i, (a, b) in enumerate(values))
    assert csv_rows(0.005, values).decode() == plain


def test_a_stream_has_the_records_samples_and_time():
    stream = to_obspy(AWKWARD)
    assert [trace.stats.channel for trace in stream] == ["BN1", "BN2", "BNZ"]
    assert stream[0].stats.starttime == obspy.UTCDateTime(AWKWARD.start_time)
    assert np.array_equal(stream[0].data, NS + 3) and stream[0].stats.unit == "gal"
    assert to_obspy(AWKWARD, unit="m/s2")[0].data == approx((NS + 3) / 100)


def test_azimuths_that_an_export_overrules_are_reported():
    reading = read_files(exported([AWKWARD], "csv"), azimuths_deg={"h2": 120})
    assert "azimuths_deg was not used" in reading.warnings[0]
