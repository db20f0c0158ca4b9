"""What is stored can be counted, deleted, handed over, and its space given back."""

import io
import time
import zipfile
from contextlib import closing

import numpy as np
import pytest
import sqlalchemy as sa

from support.batches import FIELD, finished, items, probe, run, submit
from support.servers import Server, wait_for, yure
from yure.batch.parsing import parse_batch
from yure_cli import ServiceError
from yure_db import batches, files, jobs, tables, upkeep, usage
from yure_db.store import SqlStore

STORED = (tables.batches, tables.objects, tables.blobs, tables.jobs, tables.items, tables.loose_blobs)
TOMORROW = time.strftime("%Y-%m-%d", time.gmtime(time.time() + 2 * 86400))


def counts(team):
    return team.database.read(lambda c: [c.scalar(sa.select(sa.func.count()).select_from(t)) for t in STORED])


def member(team, name):
    return team.client(team.new_token(name, "member"))


@pytest.fixture
def admin(team):
    """Each test ends by deleting everything, which must leave nothing."""
    yield (client := team.client())
    client.delete_older(TOMORROW, everyone=True)
    assert counts(team) == [0] * len(STORED)


@pytest.fixture
def load(tmp_path):
    def step(seed):
        gal = np.random.default_rng(seed).normal(size=500) * 50 * np.hanning(500)
        np.savetxt(path := tmp_path / f"{seed}.txt", np.c_[np.arange(500) / 100, gal])
        return {"kind": "import", "files": [path], "unit": "gal"}

    return step


def ids(listed):
    return [batch["id"] for batch in listed]


def test_batches_that_depend_on_each_other_go_together(team, admin, load):
    first = run(admin, r=load(1))
    circle = [run(admin, r=load(seed), all=probe(records={})) for seed in (2, 1)]
    admin.delete(first["id"])
    with pytest.raises(ServiceError, match=f"{circle[1]['id']}.* depends on .* --cascade"):
        admin.delete(circle[0]["id"])
    before, shown = counts(team), admin.delete(circle[0]["id"], cascade=True, dry_run=True)
    assert (ids(shown["batches"]), shown["counts"]) == (ids(circle), {"file": 2, "record": 2})
    assert (counts(team), shown["size_bytes"]) == (before, admin.usage()["size_bytes"])
    admin.delete(circle[0]["id"], cascade=True)
    assert counts(team) == [0] * len(STORED)


def test_a_cascade_takes_no_colleagues_work_and_no_unfinished_batch(team, admin, tmp_path):
    alice, bob = member(team, "alice"), member(team, "bob")
    maker = run(alice, made=probe(samples=10))
    record = items(alice, maker, "made")[0]["record_id"]
    user = submit(bob, uses=probe(records=record, wait_for=str(tmp_path / "release")))
    for id in (maker["id"], record):
        with pytest.raises(ServiceError, match=r"bob's batch .* Only they or an admin"):
            alice.delete(id, cascade=True)
        with pytest.raises(ServiceError, match="has not finished"):
            admin.delete(id, cascade=True)
    (tmp_path / "release").touch()
    finished(bob, user)
    assert ids(admin.delete(record, cascade=True)["batches"]) == [user]
    assert [batch["id"] for batch in admin.batches()] == [maker["id"]] and not list(admin.search())


def test_an_upload_outlives_a_colleagues_batch_and_a_result_passes_to_who_still_has_it(team, admin, load):
    alice, bob = member(team, "alice"), member(team, "bob")
    [file] = alice.upload(load(3)["files"][0])
    his, hers = (run(who, r=load(3) | {"files": [file]}) for who in (bob, alice))
    bob.delete(his["id"])
    assert [user["name"] for user in admin.usage()["users"]] == ["alice"]
    again = run(bob, r=load(3) | {"files": [file]})
    alice.delete(hers["id"])
    assert bob.delete(again["id"])["counts"] == {"record": 1}
    assert team.http().get(f"/v1/files/{file}").is_success


def test_what_a_waiting_query_matched_cannot_be_deleted(admin, load, tmp_path):
    [item] = items(admin, run(admin, r=load(4)), "r")
    slow = probe(samples=10, wait_for=str(tmp_path / "release"))
    id = submit(admin, slow=slow, later=probe(sweep={"records": ["@slow", {}]}))
    with pytest.raises(ServiceError, match=f"{id}.* depends on") as refusal:
        admin.delete(item["record_id"])
    (tmp_path / "release").touch()
    assert refusal.value.status == 409 and finished(admin, id)


def test_old_work_goes_unless_newer_work_needs_it(team, admin, load):
    alice, bob = member(team, "alice"), member(team, "bob")
    needed, spare, his = run(alice, r=load(5)), run(alice, r=load(6)), run(bob, made=probe())
    alice.upload(load(7)["files"][0])
    for table in (tables.batches, tables.objects):
        team.database.write(lambda c, table=table: c.execute(table.update().values(created_at=1e9)))
    newer = run(alice, uses=probe(records=items(alice, needed, "r")[0]["record_id"]))
    for others in ({"everyone": True}, {"owner": "bob"}):
        with pytest.raises(ServiceError, match="admin"):
            alice.delete_older("2020-01-01", **others)
    assert not alice.delete_older("2001-09-09")["batches"]
    gone = alice.delete_older("2001-09-10")
    assert (ids(gone["batches"]), ids(gone["kept"])) == ([spare["id"]], [needed["id"]])
    assert gone["counts"] == {"file": 2, "record": 1}
    assert ids(alice.delete_older("2001-09-10", cascade=True)["batches"]) == ids([needed, newer])
    assert ids(admin.batches()) == [his["id"]]


def test_usage_is_by_user_and_by_batch_and_the_space_comes_back(team, admin):
    alice, bob = member(team, "alice"), member(team, "bob")
    step = probe(samples=2**17, sweep={"number": list(range(8))})  # a megabyte each
    hers, shared = (
        run(alice, reuse=True, made=step),
        run(bob, reuse=True, made=step, own=probe(samples=2**18)),
    )
    found = admin.usage()
    users = {user["name"]: user["size_bytes"] / 2**20 for user in found["users"]}
    assert users == pytest.approx({"alice": 8, "bob": 2}, rel=0.06)
    assert {b["id"]: b["size_bytes"] / 2**20 for b in found["batches"]} == pytest.approx(
        {shared["id"]: 10, hers["id"]: 8}, rel=0.06
    )
    admin.delete_older(TOMORROW, everyone=True)
    done = yure("compact", env=team.env)
    assert done.returncode == 0, done.stderr
    assert usage.disk_bytes(team.database) < found["disk_bytes"] - 9 * 2**20


def test_an_import_that_is_cut_off_leaves_nothing(team, admin, monkeypatch):
    """As a worker would, up to the middle of an archive's large member."""

    def start(connection):
        batch = parse_batch({"steps": {"r": FIELD}})
        id, [offer] = batches.submit(connection, batch, {"r": {}}, "alice", None, 10)
        return id, jobs.claim(connection, offer.job_id, "here", "v", 60)[0]

    class BreaksOff(io.BytesIO):
        def read(self, size):
            return super().read(size) or 1 / 0

    monkeypatch.setattr(files, "CHUNK_BYTES", 1000)
    id, job = team.database.write(start)
    writer = files.FileWriter(team.database, "alice", job)
    writer.add("a.zip/small", io.BytesIO(b"whole"))
    with pytest.raises(ZeroDivisionError):
        writer.add("a.zip/large", BreaksOff(np.random.default_rng(0).bytes(5000)))
    writer.flush()
    admin.cancel(id)
    writer.add("a.zip/late", io.BytesIO(b"after the cancelling"))
    with pytest.raises(jobs.LeaseLost):
        writer.flush()
    assert admin.delete(id)["counts"] == {"file": 1}
    assert upkeep.collect_chunks(team.database) == 0  # the rest of that file may yet come
    team.database.write(lambda c: c.execute(tables.loose_blobs.update().values(kept_until=0)))
    wait_for(lambda: counts(team) == [0] * len(STORED), what="a worker to collect the chunks")


def test_an_archives_members_go_with_the_last_batch_that_read_them(team, admin, load, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(load(8)["files"][0], "8.txt")
    alice, bob = member(team, "alice"), member(team, "bob")
    hers, his = (run(who, r=load(8) | {"files": [tmp_path / "a.zip"]}) for who in (alice, bob))
    alice.delete(hers["id"])
    bob.delete(his["id"])
    assert [file["name"] for file in team.http().get("/v1/files").json()["items"]] == ["a.zip"]


def test_an_admin_hands_over_a_leavers_work(team, admin, tmp_path):
    leaver, heir = member(team, "leaver"), member(team, "heir")
    for who in (leaver, heir):
        done = finished(who, who.submit({"steps": {"made": probe(samples=10)}}, idempotency_key="same"))
    started, release = tmp_path / "started", tmp_path / "release"
    running = submit(leaver, slow=probe(samples=10, number=1, started=str(started), wait_for=str(release)))
    wait_for(started.exists)
    for who, names, words in [
        (heir, ("leaver", "heir"), "needs the role admin"),
        (admin, ("leaver", "hier"), "no valid token"),
        (admin, ("leavr", "heir"), "Nothing is stored"),
    ]:
        with pytest.raises(ServiceError, match=words):
            who.hand_over(*names)
    handed = admin.hand_over("leaver", "heir")
    assert (handed["batch_count"], len(handed["valid_token_ids"])) == (2, 1)
    release.touch()
    finished(heir, running)
    assert [user["name"] for user in admin.usage()["users"]] == ["heir"]
    record = team.http().get(f"/v1/records/{items(heir, done, 'made')[0]['record_id']}").json()
    assert record["provenance"]["owner"] == "leaver"
    assert len(heir.delete_older(TOMORROW)["batches"]) == 3


def test_what_is_remembered_of_a_record_is_computed_once_and_goes_with_it(team, admin):
    made = [item["record_id"] for item in items(admin, run(admin, r=probe(sweep={"samples": [5, 6]})), "r")]
    store, computed = SqlStore(team.database), []

    def count(record):
        computed.append(record.id)
        return bytes([record.sample_count])

    assert store.remembered(made[:1], "count", count) == [b"\5"]
    assert store.remembered([*made[::-1], made[1]], "count", count) == [b"\6", b"\5", b"\6"]
    assert computed == made
    assert store.remembered(made[:1], "other", lambda record: admin.delete(record.id) and b"x") == [b"x"]


def test_check_estimates_what_a_run_then_stores(admin, load):
    steps = {"field": FIELD | {"duration_s": 160, "realisations": 3, "sweep": {"seed": list(range(9))}}}
    guess = admin.check({"steps": steps | {"r": load(9), "after": probe(records="@r")}})["estimates"]
    assert guess["r"] == guess["after"] == {"job_count": None, "size_bytes": None}
    batch = run(admin, **steps)
    assert guess["field"]["job_count"] == batch["steps"]["field"]["job_count"]
    assert guess["field"]["size_bytes"] == pytest.approx(batch["size_bytes"], rel=0.1)


def test_a_quota_stops_a_step_and_new_work_until_something_is_deleted(tmp_path):
    with closing(Server(tmp_path, workers=1, probe=True, quota_mb=3)) as server:
        full, env = member(server, "full"), server.env | {"YURE_URL": server.url, "YURE_TOKEN": server.token}
        batch = run(full, "failed", made=probe(samples=2**17, sweep={"number": list(range(400))}))
        assert "quota is 3 MB" in batch["steps"]["made"]["error"] and batch["size_bytes"] < 200 * 2**20
        for more in (lambda: submit(full, one=probe()), lambda: full.upload(__file__)):
            with pytest.raises(ServiceError, match=r"full has .* MB stored, and the quota is 3 MB"):
                more()
        run(member(server, "other"), one=probe())
        assert batch["id"] in yure("usage", env=env).stdout
        assert (
            f"Would delete {batch['id']}: 1 batch" in yure("delete", batch["id"], "--dry-run", env=env).stdout
        )
        assert "Deleted 1 batch" in yure("delete", "--before", TOMORROW, "--owner", "full", env=env).stdout
        run(full, one=probe())
