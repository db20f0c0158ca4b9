"""Stored records: searching, correcting, exporting and deleting."""

import csv
import io
import json

import numpy as np
import pytest
import sqlalchemy as sa

from support.batches import FIELD, items, probe, run
from yure.formats import read
from yure_cli import ServiceError
from yure_db import tables


@pytest.fixture(scope="module")
def client(team, downloads):
    client = team.client()
    run(client, records={"kind": "import", "files": [downloads]})
    return client


def count(team, table):
    return team.database.read(lambda c: c.scalar(sa.select(sa.func.count()).select_from(table)))


def test_importing_twice_stores_once(team, client, downloads):
    before = count(team, tables.records), count(team, tables.blobs)
    run(client, again={"kind": "import", "files": sorted(downloads.glob("202001*/*"))})
    assert (count(team, tables.records), count(team, tables.blobs)) == before


def test_a_stored_record_is_the_one_that_was_read(client, downloads):
    [original] = read(downloads.glob("202003*/SYN004*"))
    stored = client.record(original.id)
    assert (stored.event, stored.station, stored.start_time) == (
        original.event,
        original.station,
        original.start_time,
    )
    for name in ("ns", "ew", "ud"):
        np.testing.assert_array_equal(stored[name].samples, original[name].samples)


def test_search(team, client):
    everything = list(client.search(origin="observed", limit=7))
    assert len({record["id"] for record in everything}) == 40
    for conditions, holds in [
        ({"station": ["syn001", "SYN002"]}, lambda r: r["station"]["code"] in ("SYN001", "SYN002")),
        ({"event": "2020-05-15"}, lambda r: r["event"]["magnitude"] == 6.6),
        (
            {"min_magnitude": 7, "max_distance_km": 85},
            lambda r: r["event"]["magnitude"] >= 7 and r["distance_km"] <= 85,
        ),
        ({"min_jma_intensity": 4.5, "tag": "Synthetic"}, lambda r: r["measures"]["jma_intensity"] >= 4.5),
    ]:
        wanted = [record["id"] for record in everything if holds(record)]
        assert 0 < len(wanted) < 40
        assert [record["id"] for record in client.search(origin="observed", **conditions)] == wanted
    assert not list(client.search(name="%"))
    with pytest.raises(ServiceError, match=r"staton: .* Did you mean 'station'"):
        list(client.search(staton="SYN001"))
    http = team.http()
    assert [event["record_count"] for event in http.get("/v1/events").json()["items"]] == [8] * 5
    first = http.get("/v1/stations", params={"limit": 5}).json()
    rest = http.get("/v1/stations", params={"cursor": first["next_cursor"]}).json()
    assert [x["station"]["code"] for x in first["items"] + rest["items"]] == [
        f"SYN00{n}" for n in range(1, 9)
    ]
    assert "UnsupportedFieldAttributeWarning" not in team.log.read_text()


def test_paging_through_many_matches_loses_none(client):
    run(client, many=probe(samples=10, sweep={"number": list(range(1000, 1350))}))
    found = [record["name"] for record in client.search(name="probe 1", limit=40)]
    assert sorted(found) == [f"probe {number}" for number in range(1000, 1350)]


def test_the_flatfile_has_a_row_of_measures_for_each_record(team, client):
    text = team.http().get("/v1/records.csv", params={"station": "SYN003"}).content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    listed = list(client.search(station="SYN003"))
    assert [float(row["pgv_cm_s"]) for row in rows] == [record["measures"]["pgv_cm_s"] for record in listed]
    assert [float(row["event.magnitude"]) for row in rows] == [
        record["event"]["magnitude"] for record in listed
    ]


def test_a_query_sees_observed_records_stored_before_its_batch(client, tmp_path):
    np.savetxt(tmp_path / "new.txt", np.c_[np.arange(500) / 100, np.sin(np.arange(500))])
    load = {"kind": "import", "files": [tmp_path / "new.txt"], "unit": "gal", "station": {"code": "SYN008"}}
    run(client, field=FIELD | {"supports": [{"name": "SYN008", "east_m": 0}]})
    batch = run(client, new=load, user=probe(records={"station": "SYN008"}))
    assert len(list(client.jobs(batch["id"], "user"))[1]["inputs"]) == 5
    client.delete(batch["id"])


def test_a_correction_replaces_the_record_in_searches_and_keeps_the_old_one(client, downloads):
    load = {"kind": "import", "files": sorted(downloads.glob("202001*/SYN006*"))}
    [old] = client.search(station="SYN006", max_magnitude=6)
    corrected = run(client, records=load | {"event": {"magnitude": 5.9}})
    run(client, plain_again=load)
    assert [r["event"]["magnitude"] for r in client.search(station="SYN006", max_magnitude=6)] == [5.9]
    assert client.record(old["id"]).event.magnitude == 5.8
    client.delete(corrected["id"])
    assert [r["id"] for r in client.search(station="SYN006", max_magnitude=6)] == [old["id"]]


@pytest.mark.parametrize("format", ["csv", "npz", "at2", "knet", "columns"])
def test_an_exported_step_reads_back_with_its_provenance(client, tmp_path, format):
    batch = run(client, reuse=True, field=FIELD | {"seed": 9})
    files = client.export(batch["id"], tmp_path, step="field", format=format)
    originals = list(client.records(item["record_id"] for item in items(client, batch, "field")))
    for original, back in zip(originals, sorted(read(tmp_path), key=lambda r: r.name), strict=True):
        np.testing.assert_allclose(back["h1"].samples, original["h1"].samples, atol=1e-3)
    sidecars = [json.loads(path.read_text()) for path in files if path.suffix == ".json"]
    assert len(sidecars) == 2 and all('"seed": 9' in json.dumps(sidecar) for sidecar in sidecars)


def test_an_opensees_export_has_a_folder_for_each_realisation(client, tmp_path):
    batch = run(client, field=FIELD | {"realisations": 2})
    client.export(batch["id"], tmp_path, step="field", format="opensees")
    for folder in ("realisation_0", "realisation_1"):
        assert len(list((tmp_path / folder).glob("*_h1_*.txt"))) == 6
        assert (tmp_path / folder / "support_motions.tcl").exists()
    with pytest.raises(ServiceError, match="always in gal"):
        client.export(batch["id"], tmp_path, step="field", format="knet", unit="g")


def test_nothing_is_deleted_from_under_a_result(team, client):
    before = [count(team, table) for table in (tables.objects, tables.blobs, tables.jobs, tables.items)]
    maker = run(client, made=probe(number=501, samples=100))
    [record] = (item["record_id"] for item in items(client, maker, "made"))
    user = run(client, uses=probe(records=record))
    for id in (record, maker["id"]):
        with pytest.raises(ServiceError, match=f"{user['id']}.* depends on {record}"):
            client.delete(id)
    client.delete(user["id"])
    client.delete(maker["id"])
    assert [
        count(team, table) for table in (tables.objects, tables.blobs, tables.jobs, tables.items)
    ] == before
    with pytest.raises(ServiceError, match="No record is stored"):
        run(client, uses=probe(records=record))


def test_an_upload_is_found_and_deleted_only_if_no_batch_used_it(team, client):
    owner, other = (team.http(team.new_token(name, "member")) for name in ("uploader", "other"))
    before = count(team, tables.objects), count(team, tables.blobs)
    stray = owner.post("/v1/files", params={"name": "stray.txt"}, content=b"never used").json()
    assert stray["size_bytes"] == 10
    assert owner.get("/v1/files", params={"unused": True}).json()["items"] == [stray]
    used = owner.get("/v1/files", params={"limit": 2}).json()["items"][1]
    assert team.http().delete(f"/v1/files/{used['id']}").status_code == 409
    assert other.delete(f"/v1/files/{stray['id']}").status_code == 403
    assert owner.delete(f"/v1/files/{stray['id']}").status_code == 204
    assert (count(team, tables.objects), count(team, tables.blobs)) == before


def test_a_shared_result_outlives_one_of_its_batches(client):
    step = probe(number=502, samples=100)
    first, second = run(client, reuse=True, made=step), run(client, reuse=True, made=step)
    client.delete(first["id"])
    assert client.record(items(client, second, "made")[0]["record_id"]).sample_count == 100


def test_a_result_with_a_deleted_record_is_made_again_not_reused(client):
    step = probe(number=503, samples=100)
    [item] = items(client, run(client, reuse=True, made=step), "made")
    client.delete(item["record_id"])
    assert run(client, reuse=True, made=step)["steps"]["made"]["jobs_reused"] == 0
    assert client.record(item["record_id"]).sample_count == 100
