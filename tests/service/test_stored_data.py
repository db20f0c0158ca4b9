"""What users stored opens whole: migrations, earlier formats, backup and restore."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from stored.snapshot import FOLDER, snapshot, unpack
from support.batches import FIELD, run
from support.data import ROOT
from support.servers import Server, clean_environment, new_postgres_database, yure
from yure_db import schema, tables
from yure_db.database import Database

FORMATS = sorted(path.name[:4] for path in FOLDER.glob("*.sqlite.xz"))


def assert_holds(found, stored, at=""):
    """All that was there still is. Later versions may add fields."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(found[key], value, f"{at}/{key}")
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


def test_a_backup_carries_everything_from_sqlite_to_postgresql_and_back(postgres_url, tmp_path):
    stored = unpack(schema.HEAD, tmp_path / "first/yure.sqlite")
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
    unpack(schema.HEAD, path := tmp_path / "yure.sqlite")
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
