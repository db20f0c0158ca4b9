"""The kind `import`: archives, jobs, and what a user supplies."""

import gzip
import io
import tarfile
import zipfile

import numpy as np
import obspy
import pytest
from pytest import approx

from support import format_samples as samples
from support.format_samples import EW, NS, UD, knet, record_of
from support.local import Local
from yure.batch.problems import InvalidBatch
from yure.errors import InputError
from yure.formats import export_records, read
from yure.formats.readers import nied
from yure.kinds.core.kind import Limits


def station(code="ABC001"):
    series = {"N-S": NS, "E-W": EW, "U-D": UD}
    return {f"{code}.{way[::2]}": knet(gal, way, code).encode() for way, gal in series.items()}


def tar(files, mode="w:gz"):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if content is None:
                member.type, member.linkname = tarfile.SYMTYPE, "elsewhere"
            member.size = len(content or b"")
            archive.addfile(member, io.BytesIO(content or b""))
    return buffer.getvalue()


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def imported(local, files, **parameters):
    ids = [
        local.add_file(name, text.encode() if isinstance(text, str) else text) for name, text in files.items()
    ]
    return local.run(step=dict(kind="import", files=ids, **parameters))["step"]


@pytest.fixture
def tiny_jobs(monkeypatch):
    monkeypatch.setattr("yure.kinds.import_records.run._JOB_BYTES", 1)


def test_a_record_is_the_same_however_it_came_and_is_listed_once(local, tiny_jobs):
    [loose] = imported(local, station()).items
    assert loose["pga_gal"] == approx({"ns": abs(NS).max(), "ew": abs(EW).max(), "ud": abs(UD).max()})
    inner = tar({f"./{name}": text for name, text in station().items()} | {"./a.wave.ps.gz": b"plot"})
    forms = {
        "nested.zip": zipped({"event.tar": tar({"event.knt.tar.gz": inner}, "w"), "__MACOSX/._x": b"\0"}),
        "a.tar.bz2": tar(station(), "w:bz2"),
        "a.tar.xz": tar(station(), "w:xz"),
    }
    zips = {f"{name}.gz": gzip.compress(text) for name, text in station().items()}
    for files in (*({name: content} for name, content in forms.items()), zips, forms | zips | station()):
        result = imported(local, files)
        assert ([item["record_id"] for item in result.items], result.warnings) == ([loose["record_id"]], [])


def test_the_files_of_a_record_share_a_job_in_whatever_order_they_come(local, tiny_jobs):
    files = {name: text for code in ("ABC001", "ABC002", "ABC003") for name, text in station(code).items()}
    result = imported(local, {"a.tgz": tar(dict(sorted(files.items(), key=lambda pair: pair[0][-2:])))})
    assert [len(part.files.ids) for part in result.parts] == [3, 3, 3]
    assert [item["components"] for item in result.items] == [["ns", "ew", "ud"]] * 3
    assert result.summaries == [{"records_by_event": {"2020-01-01 08:59 JST M6.1": 3}, "unmatched": []}]


def test_stationxml_goes_with_each_job_that_needs_it(local, tiny_jobs):
    files = {"station.xml": samples.stationxml(), "other.xml": samples.stationxml("XYZ")}
    for hour, channel in ((0, "HN1"), (1, "HN1"), (0, "HN2"), (1, "HN2")):
        start = obspy.UTCDateTime(2020, 1, 1, hour)
        stats = {"network": "XX", "station": "ABC", "channel": channel, "starttime": start, "delta": 0.01}
        obspy.Trace(np.rint(1000 * NS).astype(np.int32), stats).write(buffer := io.BytesIO(), "MSEED")
        files[f"{hour}{channel}"] = buffer.getvalue()
    result = imported(local, files)
    assert [len(part.files.ids) for part in result.parts] == [3, 3]
    assert [item["pga_gal"] for item in result.items] == [
        approx(dict.fromkeys(("h1", "h2"), abs(NS).max()))
    ] * 2
    assert [warning.split(":")[0] for warning in result.warnings] == ["other.xml"]


@pytest.mark.parametrize("format", ["knet", "mseed", "columns"])
def test_an_exported_ensemble_comes_back_one_motion_to_a_job(local, tiny_jobs, format):
    motions = [record_of(ns=k * NS, ew=EW, origin="generated") for k in (1, 2, 3)]
    result = imported(local, {"out.zip": zipped(dict(export_records(motions, format)))})
    assert (len(result.parts), result.warnings) == (3, [])
    assert [item["pga_gal"]["ns"] for item in result.items] == approx([k * abs(NS).max() for k in (1, 2, 3)])


def test_each_bad_file_is_named_with_its_defect_while_the_others_import(local):
    bad = {
        "short.NS": knet(code="XYZ")[:-146].encode(),
        "empty.NS": b"",
        "report.pdf": b"%PDF-1.7",
        "noise.bin": np.random.default_rng(0).bytes(3000),
        "half.zip": zipped(station("XYZ"))[:-200],
        "half.tar": tar(station("XYZ"), "w")[:1000],
    }
    result = imported(local, station() | bad)
    assert [item["station"] for item in result.items] == ["ABC001"]
    assert sorted(warning.split(":")[0] for warning in result.warnings) == sorted(bad)
    with pytest.raises(InputError, match=r"short\.NS: It is cut short"):
        imported(local, bad)


def test_the_whole_files_of_a_truncated_archive_are_kept(local):
    whole = tar(station() | station("ABC002"), "w")
    result = imported(local, {"a.tar": whole[: whole.index(b"ABC002.NS") + 100]})
    assert len(result.items) == 1 and "cut short" in result.warnings[0]


def test_nothing_is_taken_from_an_archive_that_fails_its_checksum(local):
    stored = gzip.compress(tar(station(), "w"), compresslevel=0)
    with pytest.raises(InputError, match="CRC"):
        imported(local, {"a.tgz": stored.replace(b"    5000 ", b"    5001 ", 1)})


@pytest.mark.parametrize("pack", [tar, zipped])
def test_members_that_point_outside_are_refused(local, pack):
    unsafe = dict.fromkeys(("../a.NS", "/a.NS", "b/../../a.NS", "C:\\a.NS"), knet(code="XYZ").encode())
    result = imported(local, {"a": pack(station() | unsafe)})
    assert len(result.items) == 1 and ["points outside" in w for w in result.warnings] == [True] * 4


def test_links_are_not_followed(local):
    assert "link" in imported(local, {"a": tar(station() | {"b.NS": None})}).warnings[0]


def test_names_in_a_zip_from_japanese_windows(local):
    content = zipped({"XXXX_NS.csv": "0,1\n0.01,3\n0.02,2\n"})
    result = imported(local, {"a.zip": content.replace(b"XXXX", "築館".encode("cp932"))}, unit="gal")
    assert result.items[0]["name"] == "築館"


@pytest.mark.parametrize(
    "bomb",
    [
        gzip.compress(bytes(3 << 20)),
        zipped({"big": bytes(3 << 20)}),
        tar({"plot.ps.gz": bytes(3 << 20)}),
        tar({f"{n}.ps": bytes(1 << 16) for n in range(50)}),
        zipped({f"{n}.gz": gzip.compress(bytes(1 << 19)) for n in range(6)}),
    ],
    ids=["gzip", "zip", "passed over", "many", "nested"],
)
def test_archives_cannot_expand_without_bound(bomb):
    with pytest.raises(InputError, match=r"unpack to more than 1 MB.*YURE_MAX_UNPACKED_MB"):
        imported(Local(Limits(unpacked_mb=1)), {"bomb": bomb} | station())


def test_depth_and_length_are_bounded():
    with pytest.raises(InputError, match="nested more than 2 deep"):
        imported(Local(Limits(archive_depth=2)), {"a": zipped({"b": zipped({"c": zipped(station())})})})
    with pytest.raises(InputError, match="100 samples; the limit is 50"):
        imported(Local(Limits(record_samples=50)), station())


def test_event_station_and_tags_can_be_supplied(local):
    place = {"latitude_deg": 36.0, "longitude_deg": 140.0}
    [item] = imported(
        local,
        {"quay.csv": samples.table()},
        event=dict(origin_time="2020-01-01T09:00:00+09:00", magnitude=7, **place),
        station=dict(
            code="Q1", soil_profile=[{"thickness_m": 15, "vs_m_s": 150}], **place | {"latitude_deg": 37}
        ),
        tags=["port"],
    ).items
    record = local.record(item["record_id"])
    assert (item["station"], item["event"], item["tags"]) == ("Q1", "2020-01-01 00:00 UTC M7.0", ["port"])
    assert (record.station.ground_period_s, item["ground_class"], record.amended) == (approx(0.4), 2, True)
    assert item["distance_km"] == approx(111.2, abs=0.1)


def test_corrections_reach_only_what_they_name(local, tiny_jobs):
    files = station() | station("ABC002")
    before = imported(local, files).items
    result = imported(local, files, stations={"abc002": {"ground_class": 3}, "ABC009": {"ground_class": 1}})
    assert result.items[0] == before[0] and not local.record(before[0]["record_id"]).amended
    assert result.items[1]["ground_class"] == 3 and result.summaries[0]["unmatched"] == ["ABC009"]
    revised = imported(local, files, events={"2020-01-01": {"magnitude": 6.3}, "2011": {"magnitude": 9}})
    assert {(item["magnitude"], item["event"]) for item in revised.items} == {
        (6.3, "2020-01-01 08:59 JST M6.3")
    }


def test_a_download_is_drawn_as_peaks_against_distance_and_as_traces(local):
    imported(local, station() | station("ABC002") | station("ABC003") | station("ABC004"))
    overview, *traces = local.figures("step")
    assert overview["data"][0]["y"] == approx([abs(NS).max()] * 4) and len(traces) == 3


def test_counts_have_no_peak_acceleration(local):
    [item] = imported(local, {"a": samples.table("t,ns,ew,ud")}, unit="counts").items
    assert (item["quantity"], item["pga_gal"]) == ("counts", {})


def test_one_recording_in_two_formats_is_kept_once(local, tiny_jobs):
    [alone] = imported(local, station()).items
    result = imported(local, {"a.csv": samples.nied_csv()} | station())
    [item] = result.items
    assert item["record_id"] == alone["record_id"] and len(item["source_files"]) == 4
    assert "a.csv: It holds the same recording" in result.warnings[0]


def test_two_versions_of_one_recording_are_both_kept_and_named(local, tiny_jobs):
    result = imported(local, {"a.NS": knet(2 * NS), "a.csv": samples.nied_csv()})
    assert len(result.items) == 2 and "a fit will count once" in result.warnings[0]


def test_keys_are_checked_without_parsing_any_samples_twice(local, monkeypatch):
    parsed, parse = [], nied.aligned_integers
    monkeypatch.setattr(nied, "aligned_integers", lambda block: parsed.append(block) or parse(block))
    result = imported(
        local, station(), events={"2011": {"magnitude": 9}}, stations={"X": {"ground_class": 1}}
    )
    assert len(parsed) == 3 and len(result.warnings) == 2


@pytest.mark.parametrize(
    "parameters, message",
    [
        ({"unit": "furlongs"}, "not a unit"),
        ({"unit": "cm"}, "Displacement"),
        ({"encoding": "klingon"}, "no encoding"),
        ({"columns": {"time": 1}}, "needs a component"),
        ({"columns": {"ns": 1, "ew": 1}}, "twice"),
        ({"event": {"origin_time": "2020-01-01T09:00:00"}}, "timezone"),
        ({"station": {"ground_class": 1, "ground_period_s": 0.7}}, "class 3, not 1"),
    ],
)
def test_bad_parameters_are_refused_before_anything_is_read(local, parameters, message):
    with pytest.raises(InvalidBatch, match=message):
        imported(local, station(), **parameters)


def test_the_library_reads_folders_and_archives(tmp_path):
    (tmp_path / "a.tgz").write_bytes(tar(station()))
    (tmp_path / "notes.txt").write_text("Dear all")
    with pytest.warns(UserWarning, match=r"notes\.txt"):
        [record] = read(tmp_path)
    assert record["ud"].samples == approx(UD)
    with pytest.raises(InputError, match="no file or folder"):
        read(tmp_path / "nothing")


def test_keys_that_match_nothing_or_too_much_are_warned_of(local, tiny_jobs):
    later = knet(code="ABC002", record_time="2020/01/01 15:00:10").replace("08:59", "14:59")
    files = station() | {"later.NS": later}
    fine = {"stations": {"ABC002": {"ground_class": 1}}, "events": {"14:59": {"magnitude": 6}}}
    assert not imported(local, files, **fine).warnings
    events = {"2020-01-01": {"magnitude": 7}, "2011": {"magnitude": 9}}
    wide, event, code = imported(
        local, files, events=events, stations={"ABC01": {"ground_class": 1}}
    ).warnings
    assert "matches 2 earthquakes" in wide and "'2011' matches no record" in event
    assert "'ABC01'" in code and "'ABC001'" in code
