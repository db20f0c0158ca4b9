"""Stored things in the shapes that the routes, the pages and the report show."""

from collections.abc import Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from yure.figures.style import Figure
from yure.kinds.core.kind import Kind, StepView
from yure.kinds.core.references import RecordFilter
from yure.kinds.core.registry import get_kind
from yure_api import shapes
from yure_api.service import Service
from yure_db import objects, results, search
from yure_db.columns import Row
from yure_db.database import Database
from yure_db.encoding import decode_entry
from yure_db.store import SqlStore


def batch_state(connection: sa.Connection, id: str) -> shapes.BatchState:
    return batch_states(connection, [results.batch_row(connection, id)])[0]


def batch_states(connection: sa.Connection, rows: Sequence[Row]) -> list[shapes.BatchState]:
    steps: dict[str, dict[str, shapes.StepState]] = {row.id: {} for row in rows}
    for step in results.step_states(connection, list(steps)):
        steps[step.batch_id][step.name] = shapes.StepState(**_step_fields(step))
    return [shapes.BatchState(**row._asdict(), steps=steps[row.id]) for row in rows]


def with_stalls(service: Service, states: list[shapes.BatchState]) -> list[shapes.BatchState]:
    if unfinished := [state for state in states if not state.finished_at]:
        survey = service.surveyor.survey()
        for state in unfinished:
            state.stalled = [stall.message for stall in survey.of_batch(state.id)]
    return states


def step_detail(row: Row) -> shapes.StepDetail:
    kind = get_kind(row.kind)
    return shapes.StepDetail(**_step_fields(row), makes=list(kind.makes), columns=list(kind.columns))


def _step_fields(row: Row) -> dict[str, Any]:
    return row._asdict() | {"warnings": row.warnings or []}


def case_summary(kind: Kind[Any], jobs: Sequence[Row]) -> dict[str, Any]:
    """One summary from those of a case's jobs."""
    summary = jobs[0].summary
    if len(jobs) > 1:
        assert kind.summary and kind.combine
        summary = kind.combine([kind.summary.from_stored(job.summary) for job in jobs]).model_dump(
            mode="json"
        )
    return {"sweep": jobs[0].sweep} | summary if jobs[0].sweep else summary


def step_figures(database: Database, step: Row) -> list[Figure]:
    """A handful, however many items there are. A step that has not ended has none yet."""
    if not step.item_count or step.status == "running":
        return []
    return get_kind(step.kind).draw(step_view(database, step))


def step_view(database: Database, step: Row, first_case: bool = False) -> StepView:
    """Of a step that has items."""
    kind = get_kind(step.kind)
    with database.reading() as connection:
        items = [
            item for _, item in results.item_page(connection, step.id, (0, 0), 500, 2 * results.PAGE_BYTES)
        ]
        cases = results.summary_page(connection, step.id, -1, 1)
        first = results.job_page(connection, step.id, 0, 1, "succeeded")[0]
    if first_case:
        items = [item for item in items if item.get("sweep") == items[0].get("sweep")]
    return StepView(
        items=[kind.item.from_stored(item) for item in items],
        summary=kind.summary.from_stored(case_summary(kind, cases[0])) if kind.summary and cases else None,
        parameters=kind.parameters.model_validate(first.parameters),
        store=SqlStore(database),
    )


def stored_record(row: Row) -> shapes.StoredRecord:
    entry = decode_entry(row.id, row.details)
    fields = vars(entry) | row._asdict() | {"distance_km": entry.distance_km}
    measures = shapes.StoredMeasures.model_validate(row)
    return shapes.StoredRecord(**fields, components=row.details["components"], measures=measures)


def record_detail(connection: sa.Connection, id: str) -> shapes.RecordDetail:
    record = stored_record(search.record_row(connection, id))
    return shapes.RecordDetail(**vars(record), provenance=provenance(connection, id))


def object_fields(row: Row) -> dict[str, Any]:
    """Of a model or a table."""
    return row._asdict() | row.details


def provenance(connection: sa.Connection, id: str) -> shapes.Provenance | None:
    if (made := results.maker(connection, id)) is None:
        return None
    job, item = made
    names = objects.names_of(connection, job.inputs)
    inputs = {id: names.get(id, "") for id in job.inputs}
    return shapes.Provenance(**job._asdict() | {"inputs": inputs, "item": item})


def all_records(database: Database, wanted: RecordFilter) -> Iterator[shapes.StoredRecord]:
    before = None
    while rows := database.read(search.newest, wanted, before, 500):
        before = rows[-1].number
        yield from map(stored_record, rows)
