"""Backup and restore.

A backup is itself a SQLite database, so migrations carry old ones forward. Its SHA-256 follows the last
page, where SQLite does not look.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa
import zstandard

from yure.identity import content_id
from yure_db import encoding, schema
from yure_db import objects as stored
from yure_db.columns import insert_new
from yure_db.database import Database
from yure_db.errors import Conflict, UnusableDatabase
from yure_db.tables import (
    batches,
    blobs,
    loose_blobs,
    metadata,
    objects,
    records,
    remembered,
    tokens,
    workers,
)

_MARK = b"\nyure backup sha256 "
_SEAL_BYTES = len(_MARK) + 64
_SEALED = b"yure"  # SQLite's `application_id`, by which a backup that has lost its end is known
_SEALED_AT = slice(68, 72)


def back_up(source: Database, path: Path) -> dict[str, int]:
    """One consistent moment of a database that may be in use. Returns the rows copied from each table."""
    if path.exists():
        raise Conflict(f"{path} exists already. A backup never overwrites a file.")
    schema.require_current(source)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        partial = Path(folder) / "backup"
        with closing(Database(sqlite_url(partial))) as target:
            schema.migrate(target)
            with target.reading() as connection:
                # With a write-ahead log, SQLite could not open it in a read-only folder.
                connection.exec_driver_sql("PRAGMA journal_mode = DELETE")
                connection.exec_driver_sql(f"PRAGMA application_id = {int.from_bytes(_SEALED)}")
            with _snapshot(source) as reader, target.writing() as writer:
                counts = _copy(reader, writer)
        with partial.open("ab") as file:
            file.write(_seal(partial, partial.stat().st_size))
            file.flush()
            os.fsync(file.fileno())
        partial.rename(path)
    return counts


def verify(path: Path) -> tuple[dict[str, int], bool]:
    """Its counts of batches and records, and whether it has a checksum. Raises if it is damaged."""
    with _checked(path) as (backup, sealed), backup.reading() as connection:
        count = sa.select(sa.func.count())
        return {
            t.name: connection.execute(count.select_from(t)).scalar_one() for t in (batches, records)
        }, sealed


def restore(path: Path, target: Database) -> dict[str, int]:
    """Fill a database that holds no results yet, in one transaction, once the backup has been checked."""
    with _checked(path) as (source, _):
        schema.migrate(target)
        with source.reading() as reader, target.writing() as writer:
            if any(writer.scalar(sa.select(table.c.number).limit(1)) for table in (batches, objects)):
                raise Conflict(f"The database {target} holds results already. Restore into an empty one.")
            counts = _copy(reader, writer)
            if target.engine.name == "postgresql":
                _continue_sequences(writer)
    return counts


def sqlite_url(path: Path) -> str:
    return sa.URL.create("sqlite", database=str(path)).render_as_string()


@contextmanager
def _snapshot(database: Database) -> Iterator[sa.Connection]:
    with database.reading() as connection:
        if database.engine.name == "sqlite":
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection


def _seal(path: Path, size: int) -> bytes:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for start in range(0, size, 2**20):
            digest.update(file.read(min(2**20, size - start)))
    return _MARK + digest.hexdigest().encode()


def _damaged(path: Path, how: object) -> UnusableDatabase:
    return UnusableDatabase(f"{path} is damaged: {how!s:.200}. Use another copy, or an earlier backup.")


def _has_sound_seal(path: Path) -> bool:
    """False for a backup from before there were checksums."""
    size = max(path.stat().st_size - _SEAL_BYTES, 0)
    with path.open("rb") as file:
        start = file.read(100)
        file.seek(size)
        end = file.read()
    if end.startswith(_MARK):
        if end != _seal(path, size):
            raise _damaged(path, "its checksum does not match")
        return True
    if not start.startswith(b"SQLite format 3"):
        raise UnusableDatabase(f"{path} is not a yure backup.")
    if start[_SEALED_AT] == _SEALED:
        raise _damaged(path, "its end, with the checksum, is missing")
    if (log := path.with_name(f"{path.name}-wal")).exists() and log.stat().st_size:
        raise UnusableDatabase(
            f"{path} is not a yure backup, but a database in use. Run `yure backup` on it."
        )
    return False


@contextmanager
def _checked(path: Path) -> Iterator[tuple[Database, bool]]:
    """The backup in today's format. Nothing is written in or beside it: an old one is migrated in a copy."""
    sealed = _has_sound_seal(path)
    url = sa.URL.create(
        "sqlite", database=f"file:{quote(str(path))}", query={"immutable": "1", "uri": "true"}
    )
    with closing(Database(url.render_as_string())) as backup:
        try:
            version = backup.read(schema.stored_version)
            if version is None:
                raise UnusableDatabase(f"{path} is not a yure backup.")
            if not sealed and (fault := backup.read(lambda connection: next(_faults(connection), None))):
                raise _damaged(path, fault)
        except UnusableDatabase:
            raise
        except (sa.exc.DatabaseError, zstandard.ZstdError, ValueError, LookupError, TypeError) as error:
            raise _damaged(path, getattr(error, "orig", error)) from None
        if version == schema.HEAD:
            yield backup, sealed
            return
    with tempfile.TemporaryDirectory() as folder:
        copied = shutil.copyfile(path, Path(folder) / "backup")
        with closing(Database(sqlite_url(copied))) as copy:
            schema.migrate(copy)
            yield copy, sealed


def _faults(connection: sa.Connection) -> Iterator[str]:
    """With no checksum: SQLite's structure, contents against their digests, and that all JSON parses."""
    if (verdict := connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()) != "ok":
        yield f"SQLite finds a fault in it ({' '.join(str(verdict).split())})"
    for table, *_ in connection.exec_driver_sql("PRAGMA foreign_key_check"):
        yield f"a row of {table} refers to one that is missing"
    for digest, data in connection.execute(sa.select(blobs)):
        if hashlib.sha256(encoding.decompress(data)).hexdigest() != digest:
            yield "stored contents do not match their digest"
    for row in connection.execute(sa.select(objects.c.id, objects.c.type, objects.c.name, objects.c.details)):
        if _content_id(connection, *row) != row.id:
            yield f"{row.id} does not match its id"
    inspector = sa.inspect(connection)
    for table in (table for table in metadata.sorted_tables if table is not blobs):
        if inspector.has_table(table.name):
            there = {column["name"] for column in inspector.get_columns(table.name)}
            for _ in connection.execute(sa.select(*(c for c in table.c if c.name in there))):
                pass


def _content_id(connection: sa.Connection, id: str, type: str, name: str, details: dict[str, object]) -> str:
    if type == "file":
        return content_id("file", name, stored.digests_of(connection, id))
    data = stored.blobs_of(connection, id)
    if type == "record":
        return encoding.decode_record(details, data).id
    return (
        encoding.decode_model(name, details, data[0])
        if type == "model"
        else encoding.decode_table(name, data)
    ).id


def _copy(reader: sa.Connection, writer: sa.Connection) -> dict[str, int]:
    counts = {}
    for table in (table for table in metadata.sorted_tables if table not in (workers, remembered)):
        # An empty target may have tokens of its own, and chunks of an upload that was cut off.
        insert = insert_new(writer, table) if table in (tokens, blobs, loose_blobs) else table.insert()
        rows = reader.execute(
            sa.select(table), execution_options={"yield_per": 16 if table is blobs else 200}
        )
        counts[table.name] = 0
        for some in rows.mappings().partitions():
            writer.execute(insert, [dict(row) for row in some])
            counts[table.name] += len(some)
    return counts


def _continue_sequences(connection: sa.Connection) -> None:
    for table in metadata.sorted_tables:
        if (column := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
            connection.execute(sa.select(sa.func.setval(sequence, sa.func.coalesce(sa.func.max(column), 1))))
