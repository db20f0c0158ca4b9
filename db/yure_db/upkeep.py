"""Collecting what nothing refers to, and giving the space back to the disk."""

from typing import Any

import sqlalchemy as sa

from yure_db import deletion, remembering
from yure_db.columns import Now
from yure_db.database import Database
from yure_db.tables import loose_blobs, metadata, objects

_INCREMENTAL = 2  # SQLite's `auto_vacuum`, with which free pages can be given back a few at a time
_PAGES = 1000


def collect_chunks(database: Database) -> int:
    """A few chunks of files whose upload or unpacking broke off. Returns how many were looked at."""
    due = sa.select(loose_blobs.c.digest).where(loose_blobs.c.kept_until < Now()).limit(16)

    def remove(connection: sa.Connection) -> int:
        taken = loose_blobs.delete().where(loose_blobs.c.digest.in_(due.with_for_update(skip_locked=True)))
        digests = connection.scalars(taken.returning(loose_blobs.c.digest)).all()
        deletion.remove_unused_blobs(connection, digests)
        return len(digests)

    return database.write(remove) if database.read(lambda connection: connection.scalar(due)) else 0


def collect(database: Database) -> int:
    """All that no batch made or read, apart from uploads. Returns how many objects went."""
    query = deletion.THINGS.where(deletion.UNUSED, (objects.c.type != "file") | objects.c.unpacked)
    orphans = database.read(lambda connection: connection.execute(query).all())
    deletion.remove_unused(database, orphans)
    while collect_chunks(database):
        database.give_way()
    database.write(remembering.forget_other_versions)
    return len(orphans)


def compact(database: Database) -> None:
    """PostgreSQL rewrites each table in turn, and its users wait meanwhile. SQLite's writers take turns."""
    with database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        if not database.file:
            for table in metadata.tables:
                connection.exec_driver_sql(f"VACUUM (FULL, ANALYZE) {table}")
            return

        def pragma(text: str) -> Any:
            return connection.exec_driver_sql(f"PRAGMA {text}").scalar()

        if pragma("auto_vacuum") != _INCREMENTAL:  # made by the first release: rewritten once
            connection.exec_driver_sql(f"PRAGMA auto_vacuum = {_INCREMENTAL}")
            connection.exec_driver_sql("VACUUM")
        raw: Any = connection.connection.driver_connection
        for _ in range(0, pragma("freelist_count"), _PAGES):
            raw.executescript(f"PRAGMA incremental_vacuum({_PAGES})")  # `execute` would free one page
            database.give_way()
        pragma("busy_timeout = 2000")  # writers wait while this waits for a reader, such as a backup
        pragma("wal_checkpoint(TRUNCATE)")
        connection.invalidate()
