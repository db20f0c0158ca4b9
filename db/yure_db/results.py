"""Reading batches, their items, and how an object was made."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import sqlalchemy as sa

from yure.errors import suggest
from yure.language import _
from yure_db.columns import ByteCount, Row, prefer_indexes, total
from yure_db.database import Database
from yure_db.errors import NotFound
from yure_db.tables import batches, items, jobs, outputs, step_definitions, steps

Place = tuple[int, int]  # of an item: its job's position in the step, and its own in the job
PAGE_BYTES = 2**21  # of JSON, which takes up to ten times as much as Python's objects
_STEP = sa.select(steps, step_definitions.c.parameters, step_definitions.c.sweep).join_from(
    steps, step_definitions
)


def batch_row(connection: sa.Connection, id: str) -> Row:
    if row := connection.execute(sa.select(batches).where(batches.c.id == id)).first():
        return row
    raise NotFound(_("There is no batch {id}.", id=f"{id!r:.80}"))


def newest_batches(
    connection: sa.Connection, before: int | None, limit: int, **equal: str | None
) -> Sequence[Row]:
    query = sa.select(batches).where(*(batches.c[name] == value for name, value in equal.items() if value))
    if before is not None:
        query = query.where(batches.c.number < before)
    return connection.execute(query.order_by(batches.c.number.desc()).limit(limit)).all()


def batch_counts(connection: sa.Connection) -> dict[str, int]:
    rows = connection.execute(sa.select(batches.c.status, sa.func.count()).group_by(batches.c.status))
    return {row[0]: row[1] for row in rows}


def fitting_batches(connection: sa.Connection, rows: Sequence[Row]) -> int:
    """How many of these a page has room for, with their steps' warnings."""
    size = total(ByteCount(steps.c.warnings) + ByteCount(steps.c.error) + 300)
    query = sa.select(steps.c.batch_id, size).where(steps.c.batch_id.in_([row.id for row in rows]))
    sizes = dict(connection.execute(query.group_by(steps.c.batch_id)).all())
    sums = accumulate((sizes.get(row.id, 0) for row in rows), initial=0)
    return min(sum(before < PAGE_BYTES for before in sums), len(rows))


def step_states(connection: sa.Connection, batch_ids: Sequence[str]) -> Sequence[Row]:
    """The steps of batches in order, without what was written for them."""
    return connection.execute(
        sa.select(steps).where(steps.c.batch_id.in_(batch_ids)).order_by(steps.c.id)
    ).all()


def step_row(connection: sa.Connection, batch_id: str, name: str) -> Row:
    if row := connection.execute(_STEP.where(steps.c.batch_id == batch_id, steps.c.name == name)).first():
        return row
    batch_row(connection, batch_id)
    names = [step.name for step in step_states(connection, [batch_id])]
    raise NotFound(_("The batch has no step {name}.", name=f"{name!r:.80}") + suggest(name, names))


def step_by_id(connection: sa.Connection, id: int) -> Row:
    """With what its queries found."""
    if row := connection.execute(_STEP.add_columns(step_definitions.c.found).where(steps.c.id == id)).first():
        return row
    raise NotFound("The batch was deleted.")


def item_page(
    connection: sa.Connection, step_id: int, after: Place, limit: int, most_bytes: int = PAGE_BYTES
) -> list[tuple[Place, dict[str, Any]]]:
    """Items in their fixed order, each with the `sweep` values of its case if there are any.

    Large ones come fewer than `limit` at a time: only an empty page shows that there are no more.
    """
    place = items.c.job_position, items.c.position
    its_job = (jobs.c.step_id == items.c.step_id) & (jobs.c.position == items.c.job_position)
    query = (
        sa.select(*place, items.c.data, sa.select(jobs.c.sweep).where(its_job).scalar_subquery())
        .where(items.c.step_id == step_id, sa.tuple_(*place) > after)
        .order_by(*place)
    )
    rows = _within(connection, query, limit, [items.c.data], most_bytes)
    return [((job, i), {"sweep": sweep} | data if sweep else data) for job, i, data, sweep in rows]


def has_item_after(connection: sa.Connection, step_id: int, after: Place) -> bool:
    place = items.c.job_position, items.c.position
    query = sa.select(*place).where(items.c.step_id == step_id, sa.tuple_(*place) > after)
    return connection.scalar(query.order_by(*place).limit(1)) is not None


def all_items(database: Database, step_id: int) -> Iterator[dict[str, Any]]:
    after = 0, 0
    while page := database.read(item_page, step_id, after, 500):
        after = page[-1][0]
        yield from (item for _place, item in page)


def job_page(
    connection: sa.Connection, step_id: int, after: int, limit: int, status: str | None = None
) -> Sequence[Row]:
    """Short where the jobs are large, like `item_page`."""
    query = sa.select(*(c for c in jobs.c if c.name != "summary")).where(
        jobs.c.step_id == step_id, jobs.c.position > after, *([jobs.c.status == status] if status else [])
    )
    bulky = [jobs.c.parameters, jobs.c.inputs, jobs.c.warnings, jobs.c.skipped]
    return _within(connection, query.order_by(jobs.c.position), limit, bulky, PAGE_BYTES)


def summary_page(connection: sa.Connection, step_id: int, after: int, limit: int) -> list[list[Row]]:
    """For each of the next cases, its jobs that have a summary. Short if they are large, as items are."""
    prefer_indexes(connection)
    its_jobs = (jobs.c.step_id == step_id) & jobs.c.summary.is_not(None) & (jobs.c.case_number > after)
    sizes = sa.select(jobs.c.case_number, ByteCount(jobs.c.summary)).where(its_jobs).order_by(jobs.c.position)
    cases: dict[int, list[Row]] = {}
    size = 0
    with connection.execute(sizes, execution_options={"yield_per": 200}) as rows:
        for number, count in rows:
            if number not in cases and (len(cases) == limit or size > PAGE_BYTES):
                break
            cases[number], size = [], size + count
    query = sa.select(jobs.c.case_number, jobs.c.sweep, jobs.c.summary).where(
        its_jobs, jobs.c.case_number <= max(cases, default=after)
    )
    for row in connection.execute(query.order_by(jobs.c.position)):
        cases.get(row.case_number, []).append(row)
    return list(cases.values())


def has_summary_after(connection: sa.Connection, step_id: int, after: int) -> bool:
    later = (jobs.c.step_id == step_id) & jobs.c.summary.is_not(None) & (jobs.c.case_number > after)
    return connection.scalar(sa.select(jobs.c.id).where(later).limit(1)) is not None


def _within(
    connection: sa.Connection,
    query: sa.Select[*tuple[Any, ...]],
    limit: int,
    bulky: list[sa.Column[Any]],
    most_bytes: int,
) -> Sequence[Row]:
    """The first rows, up to the one with which their `bulky` columns pass `most_bytes`."""
    prefer_indexes(connection)
    count = size = 0
    with connection.execute(query.with_only_columns(*map(ByteCount, bulky)).limit(limit)) as sizes:
        for row in sizes:
            count, size = count + 1, size + sum(row)
            if size >= most_bytes:
                break
    return connection.execute(query.limit(count)).all()


def maker(connection: sa.Connection, object_id: str) -> tuple[Row, dict[str, Any] | None] | None:
    """The first job that made an object, with its step's and batch's names, and the item that names it."""
    job = connection.execute(
        sa.select(
            *(c for c in jobs.c if c.name != "summary"),
            steps.c.name.label("step"),
            batches.c.name.label("batch_name"),
        )
        .select_from(outputs.join(jobs).join(steps).join(batches))
        .where(outputs.c.object_id == object_id)
        .order_by(jobs.c.id)
        .limit(1)
    ).first()
    if job is None:
        return None
    names_it = sa.type_coerce(items.c.data, sa.Text).contains(object_id, autoescape=True)
    query = sa.select(items.c.data).where(
        items.c.step_id == job.step_id, items.c.job_position == job.position, names_it
    )
    return job, connection.scalar(query.order_by(items.c.position).limit(1))
