from typing import Annotated, Any

from fastapi import APIRouter, Depends
from fastapi.responses import StreamingResponse

from yure.formats.writers.table import ExportFormat, ExportUnit
from yure.kinds.core.registry import get_kind
from yure_api import reading, shapes
from yure_api.downloads import CSV, ZIP, attachment, nested_spreadsheet, sends
from yure_api.exports import exported
from yure_api.paging import Cursor, Limit, Page, PlaceCursor, page
from yure_api.problems import documented
from yure_api.service import TheService
from yure_api.zip_stream import zipped
from yure_db import results
from yure_db.columns import Row
from yure_db.errors import Conflict

router = APIRouter(tags=["Steps"], prefix="/v1/batches/{id}/steps/{step}", responses=documented(404))


def _step(id: str, step: str, service: TheService) -> Row:
    return service.database.read(results.step_row, id, step)


TheStep = Annotated[Any, Depends(_step)]


@router.get("")
def get_step(row: TheStep) -> shapes.StepDetail:
    """The step as it was written, and its state."""
    return reading.step_detail(row)


@router.get("/items")
def list_items(
    row: TheStep, service: TheService, cursor: PlaceCursor = None, limit: Limit = 100
) -> Page[shapes.Item]:
    """In a fixed order, however the step was split. Until the step ends, some are still missing."""
    job, position = map(int, (cursor or "0.0").split("."))
    rows = service.database.read(results.item_page, row.id, (job, position), limit + 1)
    return page(
        rows,
        limit,
        lambda row: shapes.Item(row[1]),
        lambda row: "{}.{}".format(*row[0]),
        lambda last: service.database.read(results.has_item_after, row.id, last[0]),
    )


@router.get("/items.csv", **sends(CSV))
def download_items(row: TheStep, service: TheService) -> StreamingResponse:
    """One row for each item. Nested fields get dotted names."""
    return attachment(
        nested_spreadsheet(lambda: results.all_items(service.database, row.id)), CSV, f"{row.name}.csv"
    )


@router.get("/summaries")
def list_summaries(
    row: TheStep, service: TheService, cursor: Cursor = None, limit: Limit = 20
) -> Page[shapes.Summary]:
    """What concerns all of a case's items together, such as achieved coherency: one for each case."""
    cases = service.database.read(results.summary_page, row.id, -1 if cursor is None else cursor, limit + 1)
    kind = get_kind(row.kind)
    return page(
        cases,
        limit,
        lambda jobs: shapes.Summary(reading.case_summary(kind, jobs)),
        lambda jobs: jobs[0].case_number,
        lambda last: service.database.read(results.has_summary_after, row.id, last[0].case_number),
    )


@router.get("/jobs")
def list_jobs(
    row: TheStep,
    service: TheService,
    status: shapes.Status | None = None,
    cursor: Cursor = None,
    limit: Limit = 100,
) -> Page[shapes.JobState]:
    """Each job with its full parameters, inputs and version: the step's provenance."""
    rows = service.database.read(
        results.job_page, row.id, -1 if cursor is None else cursor, limit + 1, status
    )
    return page(
        rows,
        limit,
        shapes.JobState.model_validate,
        lambda job: job.position,
        lambda last: service.database.read(results.job_page, row.id, last.position, 1, status),
    )


@router.get("/figures")
def list_figures(row: TheStep, service: TheService) -> list[dict[str, Any]]:
    """The step's figures, as Plotly's JSON."""
    return reading.step_figures(service.database, row)


@router.get("/export", **sends(ZIP))
def export_step(
    row: TheStep, service: TheService, format: ExportFormat = "csv", unit: ExportUnit | None = None
) -> StreamingResponse:
    """The step's records, each with its provenance. The unit is g for AT2 and gal otherwise, unless given."""
    if row.status != "succeeded":
        raise Conflict(
            f"Only a step that has succeeded is exported, so that no motion is missing; this is {row.status}."
        )
    files = exported(service.store, results.all_items(service.database, row.id), format, unit)
    return attachment(zipped(files), ZIP, f"{row.name}-{format}.zip")
