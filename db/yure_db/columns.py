"""Column types and SQL that mean the same on SQLite and PostgreSQL."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from yure import json_text

T = TypeVar("T")
Row = sa.Row[*tuple[Any, ...]]
Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")  # SQLite numbers only INTEGER keys
# PostgreSQL's statistics lag behind a step that has just added 100,000 rows. It then takes that step for a
# small one, and reads and sorts all of it to find the next row. These settings last for one transaction.
BY_INDEX = ", ".join(
    f"set_config('{name}', 'off', true)" for name in ("enable_seqscan", "enable_bitmapscan", "jit")
)


class Text(sa.TypeDecorator[str]):
    """Users' text. PostgreSQL refuses NUL, and both refuse half a surrogate pair."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> str | None:
        return value and value.replace("\0", "\ufffd").encode(errors="replace").decode()


class Json(sa.TypeDecorator[Any]):
    """JSON as text, which keeps the order of keys and every digit."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: sa.Dialect) -> str | None:
        return None if value is None else json_text.dumps(value)

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Any:
        return None if value is None else json_text.loads(value)


class Now(FunctionElement[float]):
    """Seconds since 1970 on the database's clock, the one clock that all machines share."""

    type = sa.Double()
    inherit_cache = True


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(Now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "CAST(EXTRACT(EPOCH FROM clock_timestamp()) AS DOUBLE PRECISION)"


class ByteCount(FunctionElement[int]):
    """Of text. PostgreSQL knows it without reading the text."""

    type = sa.Integer()
    inherit_cache = True


@compiles(ByteCount, "sqlite")
def _sqlite_byte_count(element: ByteCount, compiler: Any, **options: Any) -> str:
    return f"coalesce(length(CAST({compiler.process(element.clauses, **options)} AS BLOB)), 0)"


@compiles(ByteCount, "postgresql")
def _postgresql_byte_count(element: ByteCount, compiler: Any, **options: Any) -> str:
    return f"coalesce(octet_length({compiler.process(element.clauses, **options)}), 0)"


def constant(value: int | str) -> sa.ColumnElement[Any]:
    """One of our own, written into the statement: the planner sees it, and nothing has to be sent."""
    return sa.literal_column(repr(value))


def total(column: sa.ColumnElement[Any]) -> sa.ColumnElement[int]:
    """The sum of whole numbers, which is 0 if there are none."""
    return sa.cast(sa.func.coalesce(sa.func.sum(column), 0), sa.BigInteger)


def prefer_indexes(connection: sa.Connection) -> None:
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(f"SELECT {BY_INDEX}")


def insert_new(connection: sa.Connection, table: sa.Table) -> sa.Insert:
    """An INSERT that passes over rows which are there already."""
    if connection.dialect.name == "sqlite":
        return sqlite.insert(table).on_conflict_do_nothing()
    return postgresql.insert(table).on_conflict_do_nothing()


def insert_many(connection: sa.Connection, table: sa.Table, rows: Sequence[dict[str, Any]]) -> None:
    """PostgreSQL gets an array for each column, since it would plan a statement for each row."""
    if connection.dialect.name == "sqlite":
        connection.execute(table.insert(), rows)
        return
    arrays = {name: [row[name] for row in rows] for name in rows[0]}
    typed = (sa.bindparam(name, x, sa.ARRAY(table.c[name].type, dimensions=1)) for name, x in arrays.items())
    connection.execute(table.insert().from_select(list(arrays), sa.select(*map(sa.func.unnest, typed))))


def slices(values: Sequence[T], size: int = 2000) -> Iterator[Sequence[T]]:
    """Pieces short enough for an IN list."""
    return (values[start : start + size] for start in range(0, len(values), size))


def rows_for(
    connection: sa.Connection,
    query: sa.Select[*tuple[Any, ...]],
    key: sa.Column[Any],
    values: Collection[Any],
) -> Iterator[Row]:
    """The rows whose `key` is among `values`, however many those are."""
    for some in slices(sorted(values)):
        yield from connection.execute(query.where(key.in_(some))).all()
