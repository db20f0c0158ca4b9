"""Connections and transactions.

No setting outlasts a transaction on PostgreSQL, so that a pooler such as PgBouncer may hand each transaction
another connection. Workers prepare their statements, but only where no pooler is in between.
"""

import contextlib
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import sqlalchemy as sa
from sqlalchemy import exc

from yure_db.columns import BY_INDEX
from yure_db.errors import OtherFormat, UnusableDatabase
from yure_db.stopwatch import STORAGE

P = ParamSpec("P")
R = TypeVar("R")
VERSION_TABLE = "yure_version"
_BUSY_S = 60  # how long SQLite's one writer is waited for
_POLL_S = 0.002
# A network that drops packets gives no error. With these, a dead connection is given up within 30 s.
_LIBPQ_DEFAULTS = {
    "connect_timeout": "10",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "4",
    "tcp_user_timeout": "30000",
}


class Database:
    """One for each process.

    Args:
        format: If given, nothing is written to a database of any other format.
        patience_s: How long `read` and `write` keep trying through a restart or a deadlock.
        when_full: If given, they wait for room on a full disk however long it takes, and call this meanwhile.
        idle_s: For workers. PostgreSQL ends a transaction left idle this long, so that a frozen process
            keeps no lock, and finds rows by index whatever its statistics say.
        redoable: Skips SQLite's flush at commit: what a power cut then takes back is simply done again.
    """

    def __init__(
        self,
        url: str,
        *,
        format: str | None = None,
        patience_s: float = 0,
        when_full: Callable[[], None] | None = None,
        idle_s: float = 0,
        redoable: bool = False,
    ) -> None:
        self.url = parse_url(url)
        self._format, self._patience_s, self._when_full = format, patience_s, when_full
        self._settings = ""
        if self.url.get_backend_name() == "sqlite":
            self.engine = _sqlite_engine(self.url, redoable)
            return
        self.engine = sa.create_engine(
            self.url.update_query_dict(_LIBPQ_DEFAULTS | dict(self.url.query)),
            connect_args={"prepare_threshold": None},
            pool_pre_ping=not patience_s,
            max_overflow=35,
            hide_parameters=True,
        )
        if idle_s:
            sa.event.listen(self.engine, "connect", _send_lists_unescaped)
            sa.event.listen(self.engine, "connect", _prepare_if_direct)
            idle_ms = round(1000 * idle_s)
            self._settings = (
                f"set_config('idle_in_transaction_session_timeout', '{idle_ms}', true), {BY_INDEX}"
            )

    def __str__(self) -> str:
        return self.url.set(query={}).render_as_string(hide_password=True)

    @property
    def file(self) -> Path | None:
        """None for PostgreSQL."""
        return Path(self.url.database or "") if self.engine.name == "sqlite" else None

    @contextlib.contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with self.engine.connect() as connection:
            if not self._settings:
                yield connection
                return
            with connection.begin():  # it commits, since a rollback drops the prepared statements
                _begin_with(connection, f"SELECT {self._settings}")
                yield connection

    @contextlib.contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that commits when the block ends."""
        with self.engine.begin() as connection:
            if self.engine.name == "sqlite":
                # Lock at once: a reader that turns writer later fails without waiting.
                _take_write_lock(connection)
            if self._format or self._settings:
                # A migration locks this table, so none can begin before the transaction has ended.
                columns = ", ".join(filter(None, ["version_num", self._settings]))
                found = _begin_with(connection, f"SELECT {columns} FROM {VERSION_TABLE}")
                if self._format not in (None, found):
                    raise OtherFormat(
                        f"The database was migrated to format {found} while this yure, which writes "
                        f"{self._format}, was running. Upgrade it and start it again."
                    )
            yield connection

    def read(
        self, query: Callable[Concatenate[sa.Connection, P], R], /, *args: P.args, **kwargs: P.kwargs
    ) -> R:
        return self._patiently(self.reading, lambda connection: query(connection, *args, **kwargs))

    def write(
        self, change: Callable[Concatenate[sa.Connection, P], R], /, *args: P.args, **kwargs: P.kwargs
    ) -> R:
        return self._patiently(self.writing, lambda connection: change(connection, *args, **kwargs))

    def give_way(self) -> None:
        """Between the transactions of a long task, so that whoever waits for SQLite's one writer gets it."""
        if self.engine.name == "sqlite":
            time.sleep(3 * _POLL_S)

    def close(self) -> None:
        self.engine.dispose()

    def _patiently(
        self, connect: Callable[[], AbstractContextManager[sa.Connection]], work: Callable[[sa.Connection], R]
    ) -> R:
        deadline, pause = time.monotonic() + self._patience_s, 0.05
        while True:
            try:
                with STORAGE.running(), connect() as connection:
                    return work(connection)
            except exc.DBAPIError as error:
                # A broken key is a race with a deletion, which a second try sees clearly.
                raced = isinstance(error, exc.IntegrityError) and pause < 0.2
                passing = isinstance(error, exc.OperationalError) or error.connection_invalidated
                if self._when_full and is_disk_full(error):
                    self._when_full()
                    deadline = time.monotonic() + self._patience_s
                elif not (passing or raced) or time.monotonic() >= deadline:
                    raise
            time.sleep(pause)
            pause = min(2 * pause, 1)


def is_disk_full(error: BaseException) -> bool:
    cause = getattr(error, "orig", None)
    no_room = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE)
    return getattr(cause, "sqlstate", None) == "53100" or getattr(cause, "sqlite_errorcode", None) in no_room


def parse_url(text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise UnusableDatabase("A database URL is postgresql://user:password@host/name or sqlite:///path.")


def _prepare_if_direct(raw: Any, _: object) -> None:
    """Planning is most of what a job costs PostgreSQL. A pooler greets us with a process id of its own."""
    serving = raw.execute("SELECT pg_backend_pid()").fetchone()[0]
    raw.rollback()
    if serving == raw.info.backend_pid:
        raw.prepare_threshold = 5


def _send_lists_unescaped(raw: Any, _: object) -> None:
    """In binary, since escaping every quotation mark of JSON takes longer than storing it."""
    from psycopg.types.array import ListBinaryDumper

    raw.adapters.register_dumper(list, ListBinaryDumper)


def _begin_with(connection: sa.Connection, query: str) -> str | None:
    """The text that a transaction's first query finds. Every job asks twice, so the driver does it alone."""
    raw: Any = connection.connection.driver_connection
    with contextlib.suppress(connection.dialect.loaded_dbapi.Error):
        if isinstance(raw, sqlite3.Connection):
            return next(iter(raw.execute(query).fetchall()), [None])[0]
        if (found := raw.pgconn.exec_(f"BEGIN; {query}".encode())).ntuples:  # in one round trip
            return found.get_value(0, 0).decode()
        raw.rollback()
    return connection.exec_driver_sql(query).scalar()  # for the error as SQLAlchemy raises it


def _take_write_lock(connection: sa.Connection) -> None:
    """SQLite's own waiting sleeps for up to 100 ms, where a job's transactions take under one."""
    raw: Any = connection.connection.driver_connection
    raw.execute("PRAGMA busy_timeout = 0")
    started = time.monotonic()
    try:
        while True:
            try:
                raw.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.Error as error:
                waited = time.monotonic() - started
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or waited > _BUSY_S:
                    break
            time.sleep(_POLL_S if waited > 0.01 else _POLL_S / 10)
        connection.exec_driver_sql("BEGIN IMMEDIATE")  # for the error as SQLAlchemy raises it
    finally:
        raw.execute(f"PRAGMA busy_timeout = {_BUSY_S * 1000}")


def _sqlite_engine(url: sa.URL, redoable: bool) -> sa.Engine:
    # With no isolation level the driver opens no transaction of its own.
    arguments = {"timeout": _BUSY_S, "isolation_level": None}
    engine = sa.create_engine(url, connect_args=arguments, max_overflow=-1, hide_parameters=True)

    @sa.event.listens_for(engine, "connect")
    def configure(raw: sqlite3.Connection, _: object) -> None:
        raw.execute("PRAGMA foreign_keys = ON")
        raw.execute(f"PRAGMA synchronous = {'NORMAL' if redoable else 'FULL'}")
        raw.execute(f"PRAGMA journal_size_limit = {2**26}")  # else the log stays as large as it ever was

    return engine
