"""What users stored opens whole: migrations, earlier formats, backup and restore."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from stored.snapshot import FOLDER, snapshot, unpack
from support.batches import FIELD, run
from support.data import ROOT
from support.servers import NOBODY, YURE, Server, clean_environment, new_postgres_database, yure
from yure.table import Table
from yure_db import backup, deletion, encoding, objects, schema, tables, upkeep, usage
from yure_db.database import Database
from yure_db.errors import Conflict, UnusableDatabase
from yure_db.store import SqlStore

FORMATS = sorted(path.name[:4] for path in FOLDER.glob("*.sqlite.xz"))


def assert_holds(found, stored, at=""):
    """All that was there still is. Later versions may add fields."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(found[key], value, f"{at}/{key}")
    elif re.fullmatch(r"/bat_\w+/steps/\w+/(columns|makes)", at):  # the kind's own, which may gain entries
        assert set(stored) <= set(found), at
    elif isinstance(stored, list):
        for i, pair in enumerate(zip(found, stored, strict=True)):
            assert_holds(*pair, f"{at}/{i}")
    else:
        assert found == (pytest.approx(stored, rel=1e-12) if isinstance(stored, float) else stored), at


def test_the_migrations_make_the_tables_that_the_code_uses(database_url):
    assert ScriptDirectory(str(ROOT / "db/yure_db/migrations")).get_current_head() == schema.HEAD
    with closing(Database(database_url)) as database:
        schema.migrate(database)
        with database.reading() as connection:
            context = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
            assert compare_metadata(context, tables.metadata) == []


def test_todays_format_has_a_stored_sample():
    assert FORMATS[-1] == schema.HEAD


@pytest.mark.parametrize("format", FORMATS)
def test_a_database_of_each_released_format_opens_whole(format, tmp_path):
    stored = unpack(format, tmp_path / "home/yure.sqlite")
    with closing(Server(tmp_path, workers=1)) as server:
        assert_holds(snapshot(server), stored)
        client, http = server.client(), server.http()
        for batch in client.batches():
            assert http.get(f"/v1/batches/{batch['id']}/report.html").status_code == 200
            for step in batch["steps"]:
                client.figures(batch["id"], step)
        models = {model["type"]: model["id"] for model in http.get("/v1/models").json()["items"]}
        scenario = {"magnitude": 7, "distance_km": 50}
        run(
            client,
            level={"kind": "predict", "model": models["attenuation"], **scenario},
            motion={"kind": "phase_synthesis", "model": models["group_delay"], **scenario},
            field=FIELD | {"coherency": models["coherency"]},
        )


def first_format_in(url, folder):
    """Fill a database as the first release left it. Returns what the API showed of it."""
    stored = unpack("0001", path := folder / "0001.sqlite")
    with closing(Database(url)) as database, closing(Database(f"sqlite:///{path}")) as sample:
        schema.migrate(database, "0001")
        with sample.reading() as reader, database.writing() as writer:
            (old := sa.MetaData()).reflect(writer)
            for table in (table for table in old.sorted_tables if table.name != schema.VERSION_TABLE):
                if rows := reader.execute(sa.select(table)).mappings().all():
                    writer.execute(table.insert(), [dict(row) for row in rows])
                if not database.file and (column := table.autoincrement_column) is not None:
                    sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
                    writer.execute(sa.select(sa.func.setval(sequence, sa.func.max(column))))
    return stored


def everything(database):
    with database.reading() as connection:
        (found := sa.MetaData()).reflect(connection)
        return {t.name: (t.c.keys(), set(connection.execute(sa.select(t)))) for t in found.sorted_tables}


KILLED_NEAR_THE_END = """
import os, sys, sqlalchemy as sa
from yure_db import schema
from yure_db.database import Database
database = Database(sys.argv[1])
@sa.event.listens_for(database.engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if statement.startswith("UPDATE yure_version"):
        os.kill(os.getpid(), 9)
schema.migrate(database)
"""


@pytest.mark.parametrize("sort", ["sqlite", "postgresql"])
def test_the_first_format_survives_a_killed_migration_and_then_opens_whole(sort, request, tmp_path):
    with ExitStack() as stack:
        url = f"sqlite:///{tmp_path}/yure.sqlite"
        if sort == "postgresql":
            url = stack.enter_context(new_postgres_database(request.getfixturevalue("postgres_url")))
        stored, database = first_format_in(url, tmp_path), stack.enter_context(closing(Database(url)))
        before = everything(database)
        assert subprocess.run([sys.executable, "-c", KILLED_NEAR_THE_END, url], check=False).returncode == -9
        assert everything(database) == before
        server = stack.enter_context(closing(Server(tmp_path, workers=0, database_url=url)))
        assert_holds(snapshot(server), stored)
        [batch] = (client := server.client()).batches()
        assert batch["size_bytes"] == client.usage()["size_bytes"] > 10**5
        client.delete(batch["id"])
        assert client.usage()["size_bytes"] == 0 and not everything(database)["blobs"][1]


def test_the_migration_tidies_what_the_first_release_left(tmp_path):
    unpack("0001", path := tmp_path / "yure.sqlite")
    table = Table(
        name="large", columns={"a": [0.5, None, "x"] * 40_000, "b": list(map(float, range(120_000)))}
    )
    with closing(sqlite3.connect(path)) as old, old:
        old.execute("INSERT INTO blobs VALUES ('stray', ?)", [os.urandom(2**21)])
        old.execute(
            "INSERT INTO blobs VALUES ('whole', ?)", [encoding.compress(json.dumps(table.columns).encode())]
        )
        details = json.dumps({"columns": ["a", "b"], "row_count": table.row_count})
        for row in [
            (table.id, "table", "large", details),
            *((f"file_{n}", "file", n, "{}") for n in ("a.zip/1", "b/1")),
        ]:
            old.execute("INSERT INTO objects VALUES (NULL, ?, ?, ?, 'tester', 0, ?)", row)
        old.execute("INSERT INTO object_blobs VALUES (?, 0, 'whole')", [table.id])
        old.execute("INSERT INTO outputs VALUES (1, ?)", [table.id])
        [(unread,)] = old.execute(
            "SELECT min(id) FROM records WHERE id NOT IN (SELECT object_id FROM inputs)"
        )
        old.execute("UPDATE steps SET found = ? WHERE status = 'failed'", [json.dumps({"{}": [unread]})])
    with closing(Database(f"sqlite:///{path}")) as database:
        schema.migrate(database)
        assert len(database.read(objects.digests_of, table.id)) == 3
        assert SqlStore(database).table(table.id).id == table.id
        with pytest.raises(Conflict, match="depends on"):
            database.read(deletion.plan_object, unread, None, False)
        before = path.stat().st_size
        assert upkeep.collect(database) == 1
        upkeep.compact(database)
        assert database.read(objects.missing, ["file_a.zip/1", "file_b/1"]) == ["file_a.zip/1"]
        assert usage.disk_bytes(database) < before - 2**20


@pytest.fixture(scope="module")
def backups(tmp_path_factory):
    """Of the first release, which has no checksum, and of today."""
    folder = tmp_path_factory.mktemp("backups")
    unpack("0001", folder / "first")
    with closing(Database(f"sqlite:///{folder}/restored")) as database:
        backup.restore(folder / "first", database)
        backup.back_up(database, folder / "today")
    return folder


def assert_refused(content, folder):
    (folder / "damaged").write_bytes(content)
    with closing(Database(f"sqlite:///{folder}/target")) as target:
        with pytest.raises(UnusableDatabase, match=r"is damaged|not a yure backup"):
            backup.restore(folder / "damaged", target)
        assert target.read(schema.stored_version) is None


def flipped(content, start, count):
    return (
        content[:start]
        + bytes(255 - byte for byte in content[start : start + count])
        + content[start + count :]
    )


def test_any_damage_to_a_backup_is_refused(backups, tmp_path):
    content = (backups / "today").read_bytes()
    for start in [*range(0, len(content), len(content) // 12), 68, len(content) - 70, len(content) - 1]:
        assert_refused(flipped(content, start, 1), tmp_path)
    for changed in (content[:-84], content[: len(content) // 2], content + b"\n"):
        assert_refused(changed, tmp_path)


def test_a_backup_of_the_first_release_is_checked_by_its_digests(backups, tmp_path):
    content = (backups / "first").read_bytes()
    with closing(sqlite3.connect(f"file:{backups / 'first'}?immutable=1", uri=True)) as old:
        [(blob,)] = old.execute("SELECT data FROM blobs ORDER BY length(data) DESC LIMIT 1")
    assert_refused(flipped(content, content.index(blob[:64]) + 100, 512), tmp_path)
    assert_refused(content.replace(b'"magnitude":5.8', b'"magnitude":8.5'), tmp_path)
    assert_refused(content.replace(b'"pga_gal":{', b'"pga_gal":('), tmp_path)
    assert_refused(content[: len(content) // 2], tmp_path)


def test_a_restore_that_fails_part_of_the_way_leaves_the_target_empty(backups, postgres_url):
    def fail(connection, cursor, statement, *_):
        if statement.startswith("INSERT INTO outputs"):
            raise OSError

    with new_postgres_database(postgres_url) as url, closing(Database(url)) as target:
        sa.event.listen(target.engine, "before_cursor_execute", fail)
        with pytest.raises(OSError):
            backup.restore(backups / "first", target)
        assert not any(rows for name, (_, rows) in everything(target).items() if name != schema.VERSION_TABLE)
        sa.event.remove(target.engine, "before_cursor_execute", fail)
        assert backup.restore(backups / "first", target)["batches"] == 1


@contextmanager
def as_another_user():
    """Root may write anywhere. Anyone else is already stopped by a folder's mode."""
    me = os.geteuid()
    os.seteuid(me or NOBODY)
    try:
        yield
    finally:
        os.seteuid(me)


@pytest.mark.parametrize("name", ["first", "today"])
def test_a_backup_is_read_by_another_user_in_a_folder_that_they_cannot_write(backups, name):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(backups / name, Path(folder) / "100% 控え?.backup"))
        path.parent.chmod(0o555)
        backup.verify(backups / name)  # to load the code, which another user may be unable to read
        with as_another_user():
            assert backup.verify(path)[1] == (name == "today")
        assert list(path.parent.iterdir()) == [path]


def test_the_manuals_steps_pass_a_backup_through_pipes(backups, tmp_path):
    def through(words, content=None):
        done = subprocess.run(
            [YURE, *words.split()], input=content, env=env, capture_output=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    env = clean_environment(home=tmp_path)
    assert b"Restored 1 batch" in through("restore -", (backups / "today").read_bytes())
    assert b"is sound: 1 batch" in through("backup --verify -", through("backup -"))


def test_a_backup_carries_everything_from_sqlite_to_postgresql_and_back(postgres_url, tmp_path):
    stored = unpack(FORMATS[-1], tmp_path / "first/yure.sqlite")
    first = clean_environment(home=tmp_path / "first")
    token = yure("token", "create", "kept", "--role", "admin", env=first).stdout.strip()
    assert yure("backup", tmp_path / "one.yure", env=first).returncode == 0
    assert "never overwrites" in yure("backup", tmp_path / "one.yure", env=first).stderr
    with new_postgres_database(postgres_url) as url:
        second = clean_environment(home=tmp_path / "second", database_url=url)
        assert yure("restore", tmp_path / "one.yure", env=second).returncode == 0
        assert "holds results already" in yure("restore", tmp_path / "one.yure", env=second).stderr
        assert yure("backup", tmp_path / "two.yure", env=second).returncode == 0
        with closing(Server(tmp_path / "second", workers=1, database_url=url)) as server:
            assert_holds(snapshot(server), stored)
            run(server.client(token), new=FIELD)  # the sequences go on from the restored rows
    with (
        closing(sqlite3.connect(tmp_path / "one.yure")) as one,
        closing(sqlite3.connect(tmp_path / "two.yure")) as two,
    ):
        for table in tables.metadata.tables:
            query = f"SELECT * FROM {table}"
            assert set(one.execute(query)) == set(two.execute(query)), table


def test_a_newer_database_is_refused_untouched(tmp_path):
    unpack(FORMATS[-1], path := tmp_path / "yure.sqlite")
    with closing(Database(f"sqlite:///{path}")) as database, database.writing() as connection:
        connection.execute(sa.text(f"UPDATE {schema.VERSION_TABLE} SET version_num = '9999'"))
    before = shutil.copy(path, tmp_path / "copy")
    for command in (["serve", "--port", 0], ["migrate"], ["token", "list"], ["restore", before]):
        done = yure(*command, env=clean_environment(home=tmp_path))
        assert done.returncode == 1 and "from a newer yure" in done.stderr
    assert path.read_bytes() == before.read_bytes()


def test_what_is_no_backup_is_refused(tmp_path):
    (tmp_path / "notes").write_text(json.dumps(list(range(2000))))
    done = yure("restore", tmp_path / "notes", env=clean_environment(home=tmp_path / "home"))
    assert done.returncode == 1 and "not a yure backup" in done.stderr
