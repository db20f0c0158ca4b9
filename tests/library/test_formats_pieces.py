"""Pieces of one recording are joined, and one bad part sinks no other."""

import numpy as np
import pytest
from pytest import approx

from support import format_samples as samples
from support.format_agencies import asa, noise, trace, win, written
from support.format_samples import EW, NS, UD, only_record, read_files
from support.local import Local
from yure.formats import export_records
from yure.kinds.core.kind import Limits

COUNTS = noise(9000)


def imported(local, files, **parameters):
    ids = [local.add_file(name, content) for name, content in files.items()]
    return local.run(step=dict(kind="import", files=ids, **parameters))["step"]


@pytest.fixture(autouse=True)
def tiny_jobs(monkeypatch):
    monkeypatch.setattr("yure.kinds.import_records.run._JOB_BYTES", 1)


def piece(format, first, after, channel="HNN", **more):
    return written(format, trace(COUNTS[first:after], channel, first / 100, **more))


@pytest.mark.parametrize("formats", [("MSEED",) * 3, ("SAC",) * 3, ("MSEED", "SAC", "MSEED")])
@pytest.mark.parametrize("overlap", [0, 1, 500])
def test_files_that_follow_on_are_one_record(local, formats, overlap):
    files = {
        f"{9 - n}/{channel}": piece(format, 3000 * n, 3000 * (n + 1) + overlap, channel, stla=36.5, stlo=140)
        for n, format in enumerate(formats)
        for channel in ("HNN", "HNZ")
    }
    result = imported(local, files, unit="counts")
    [item] = result.items
    record = local.record(item["record_id"])
    assert (
        np.array_equal(record["ud"].samples, COUNTS)
        and not result.warnings
        and len(item["source_files"]) == 6
    )
    assert record.station.latitude_deg == (36.5 if "SAC" in formats else None)


def test_a_gap_between_files_is_flagged_or_parts_them_and_is_said():
    def read(gap):
        return read_files({"a": piece("MSEED", 0, 3000), "b": piece("SAC", 3000 + gap, 9000)}, unit="counts")

    [short] = read(200).records
    assert "30 to 32 s" in short.record.flags[0].message
    assert len(read(2000).records) == 2 and "gap of 20 s" in read(2000).warnings[0]


def test_a_recording_too_long_for_one_record_becomes_several():
    files = {str(n): piece("MSEED", 3000 * n, 3000 * (n + 1)) for n in range(3)}
    result = imported(Local(Limits(record_samples=7000)), files, unit="counts")
    assert [item["sample_count"] for item in result.items] == [6000, 3000] and "too long" in result.warnings[
        0
    ]


def test_files_of_two_earthquakes_or_two_places_are_not_joined():
    for first, second in (
        ({"kevnm": "A"}, {"kevnm": "B"}),
        ({"stla": 35, "stlo": 140}, {"stla": 36, "stlo": 140}),
    ):
        files = {"a": piece("SAC", 0, 3000, **first), "b": piece("SAC", 3000, 6000, **second)}
        assert len(read_files(files, unit="counts").records) == 2


def test_jma_files_of_successive_minutes_are_joined():
    later = samples.jma().replace("08 59 55", "08 59 56")
    assert only_record({"a": samples.jma(), "b": later})["ns"].samples == approx(np.tile(NS, 2))


def test_components_in_two_formats_and_under_three_location_codes_are_one_record(local):
    files = {"n": piece("SAC", 0, 900), "e": piece("MSEED", 0, 900, "HNE")}
    assert [item["components"] for item in imported(local, files, unit="counts").items] == [["ns", "ew"]]
    files = {
        code: piece("MSEED", 0, 900, f"HN{axis}", location=code)
        for code, axis in zip("123", "NEZ", strict=True)
    }
    result = imported(local, files, unit="counts")
    assert result.items[0]["location"] == "1/2/3" and "taken for one sensor" in result.warnings[0]
    files["4"] = piece("MSEED", 0, 900, "HNN", location="4")
    assert len(imported(local, files, unit="counts").items) == 4


def test_an_export_in_two_formats_comes_back_once(local):
    record = only_record({"a": samples.nied_csv()})
    files = {
        f"{format}/{name}": content
        for format in ("at2", "csv")
        for name, content in export_records([record], format)
    }
    assert len(imported(local, files | {"a.csv": samples.nied_csv().encode()}).items) == 1


@pytest.mark.parametrize(
    "bad",
    [
        [trace(COUNTS[:1000], "HNZ"), trace(COUNTS[:100], "HNZ", 9.5)],
        [trace(COUNTS[:50], "HNZ")],
        [trace(COUNTS[n : n + 40], "HNZ", n / 100) for n in (0, 70, 160, 290, 480, 720, 960)],
    ],
    ids=["overlapping", "short", "mostly missing"],
)
def test_a_bad_channel_sinks_no_other(bad):
    good = [trace(COUNTS[:1000], f"HN{axis}", station=code) for code in ("ABC", "DEF") for axis in "NE"]
    reading = read_files({"a": written("MSEED", *good, *bad)}, unit="counts")
    whole = [each.record for each in reading.records if each.record.component_names == ("ns", "ew")]
    assert [record.sample_count for record in whole] == [1000, 1000]
    assert "XX.ABC..HNZ" in " ".join(reading.warnings + reading.skipped)


def test_a_damaged_channel_of_a_text_file_sinks_no_other():
    text = samples.csmip()
    at = text.index("(8f10.6)", text.index("Down")) + 30
    reading = read_files({"a": text[:at] + "x" + text[at + 1 :]})
    assert (
        reading.records[0].record.component_names == ("ns", "ew") and "Channel 2: Line" in reading.skipped[0]
    )


def test_a_file_of_two_sensors_gives_two_records_that_are_told_apart():
    reading = read_files({"a": asa(("V", "N90E", "N00E") * 2, (UD, EW, NS, UD / 2, EW / 2, NS / 2))})
    assert [each.record.station.location for each in reading.records] == ["channels 1-3", "channels 4-6"]
    assert "does not say where each was" in reading.warnings[0]


@pytest.mark.parametrize("width", [0, 1, 2, 3, 4])
def test_win_in_each_width_and_with_a_second_missing(width):
    counts = 70_000 + np.cumsum(
        noise(300) % (16 if width == 0 else 200) - (8 if width == 0 else 100)
    ).reshape(3, -1)
    record = only_record({"a": win(counts, width, (0, 1, 3))})
    assert np.array_equal(record["h1"].samples.reshape(4, -1)[[0, 1, 3]], counts)
    assert "missing from 2 to 3 s" in record.flags[0].message and record.start_time.hour == 0
