"""Batches, their steps, and single items."""

import json
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Request, Response
from fastapi.responses import HTMLResponse

from yure.kinds.core.registry import get_kind
from yure.language import _
from yure_api import reading, shapes
from yure_api.paging import Cursor, PlaceCursor
from yure_api.routes.batches import list_batches
from yure_api.routes.steps import TheStep
from yure_api.service import TheService
from yure_api.web import steps
from yure_api.web.pages.showing import PAGE_SIZE, show
from yure_api.web.tabulating import item_table
from yure_api.web.viewers import compare_path
from yure_db import objects, results
from yure_db.columns import Row
from yure_db.errors import NotFound

router = APIRouter()
_PREVIEWED_STEPS, _PREVIEWED_ITEMS, _MOST_CASES, _MOST_INPUTS = 20, 6, 6, 100
_Number = Annotated[int, Path(ge=0, lt=2**31)]


@router.get("/")
def batches_page(
    request: Request,
    service: TheService,
    owner: str | None = None,
    status: Literal[shapes.Status, ""] = "",
    cursor: Cursor = None,
) -> HTMLResponse:
    return show(request, "batches.html", page=list_batches(service, owner, status or None, cursor, PAGE_SIZE))


@router.get("/batches/{id}")
def batch_page(request: Request, id: str, service: TheService) -> HTMLResponse:
    with service.database.reading() as connection:
        batch = reading.batch_state(connection, id)
        previews = {}
        for name, step in list(batch.steps.items())[:_PREVIEWED_STEPS]:
            if step.item_count and step.status != "running":
                row = results.step_row(connection, id, name)
                previews[name] = _listing(
                    row, results.item_page(connection, row.id, (0, 0), _PREVIEWED_ITEMS)
                )
    return show(request, "batch.html", batch=reading.with_stalls(service, [batch])[0], previews=previews)


@router.get("/batches/{id}/steps/{step}")
def step_page(
    request: Request, row: TheStep, service: TheService, cursor: PlaceCursor = None
) -> HTMLResponse:
    job, position = map(int, (cursor or "0.0").split("."))
    with service.database.reading() as connection:
        batch = reading.batch_state(connection, row.batch_id)
        placed = results.item_page(connection, row.id, (job, position), PAGE_SIZE)
        more = placed and results.has_item_after(connection, row.id, placed[-1][0])
        run = steps.how_it_ran(connection, row)
        inputs = objects.names_of(connection, run.inputs[:_MOST_INPUTS])
        summaries = steps.summaries(connection, row, _MOST_CASES + 1)
    record_ids = list(dict.fromkeys(item["record_id"] for _place, item in placed if item.get("record_id")))
    target = (run.parameters or {}).get("target")
    return show(
        request,
        "step.html",
        record_count=len(record_ids),
        together=compare_path(record_ids, None if "target" in run.differing else target),
        batch=reading.with_stalls(service, [batch])[0],
        step=reading.step_detail(row),
        listing=_listing(row, placed),
        next_cursor="{}.{}".format(*placed[-1][0]) if more else None,
        run=run,
        inputs=sorted(inputs.items(), key=lambda pair: pair[1]),
        summaries=summaries[:_MOST_CASES],
        more_cases=len(summaries) > _MOST_CASES,
        sources=get_kind(row.kind).sources,
    )


@router.get("/batches/{id}/steps/{step}/results/{job}/{position}")
def item_page(
    request: Request,
    row: TheStep,
    job: _Number,
    position: _Number,
    service: TheService,
    download: bool = False,
) -> Response:
    found = service.database.read(results.item_page, row.id, (job, position - 1), 1)
    if not found or found[0][0] != (job, position):
        raise NotFound(_("The step has no such result."))
    item = found[0][1]
    if download:
        headers = {"Content-Disposition": 'attachment; filename="result.json"'}
        return Response(json.dumps(item, indent=1), headers=headers, media_type="application/json")
    batch = service.database.read(results.batch_row, row.batch_id)
    return show(request, "item.html", batch=batch, step=row, item=item)


def _listing(step: Row, placed: list[tuple[results.Place, dict[str, Any]]]) -> dict[str, Any]:
    return {
        "table": item_table([item for _place, item in placed], get_kind(step.kind).columns),
        "placed": placed,
    }
