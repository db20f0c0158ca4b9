"""The database's format version, and bringing it up to date."""

import sqlite3
import time
from pathlib import Path

import sqlalchemy as sa

from yure_db.database import VERSION_TABLE, Database
from yure_db.errors import OtherFormat, UnusableDatabase

HEAD = "0002"  # revisions are numbered in order
_MIGRATION_LOCK = 0x79757265  # "yure"


def stored_version(connection: sa.Connection) -> str | None:
    """None for a database that yure has not set up. One from a newer yure is refused."""
    if not sa.inspect(connection).has_table(VERSION_TABLE):
        return None
    version = connection.scalar(sa.text(f"SELECT version_num FROM {VERSION_TABLE}"))
    if version is not None and version > HEAD:
        raise OtherFormat(
            f"This database has format {version}, from a newer yure; this one knows up to {HEAD}. "
            "It was not changed. Upgrade yure."
        )
    return version


def require_current(database: Database) -> None:
    if database.read(stored_version) != HEAD:
        raise UnusableDatabase(f"The database {database} is not set up for this yure. Run `yure migrate`.")


def migrate(database: Database, to: str = HEAD) -> None:
    """Create or upgrade the tables in one transaction. Several processes may try at once."""
    if database.read(stored_version) == to:
        return
    from alembic import command, config  # slow to import, and rarely needed

    if database.engine.name == "sqlite":
        _use_write_ahead_log(database)
    with database.writing() as connection:
        if database.engine.name == "postgresql":
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            if stored_version(connection):  # every writer reads this table first, so they all wait
                connection.exec_driver_sql(f"LOCK TABLE {VERSION_TABLE}")
        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option(
            "script_location", str(Path(__file__).parent / "migrations").replace("%", "%%")
        )
        command.upgrade(settings, to)


def _use_write_ahead_log(database: Database) -> None:
    """Readers then never wait for the writer. The file keeps the setting."""
    for tries_left in reversed(range(50)):
        try:
            with database.reading() as connection:
                connection.exec_driver_sql("PRAGMA page_size = 16384")  # most of the bytes are waveforms
                connection.exec_driver_sql("PRAGMA auto_vacuum = INCREMENTAL")  # see `upkeep.compact`
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except sa.exc.OperationalError as error:  # this pragma does not wait for a lock
            if not tries_left or getattr(error.orig, "sqlite_errorcode", 0) != sqlite3.SQLITE_BUSY:
                raise
            time.sleep(0.1)
