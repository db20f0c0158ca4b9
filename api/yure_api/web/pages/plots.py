"""The figures that the pages of records fetch. No job runs for them, so their size is limited."""

import math
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import FiniteFloat

from yure.errors import InputError
from yure.figures.overlay import Direction
from yure.figures.plotting import RESPONSE_VIEWS, View, plot
from yure.figures.station_map import Measure, station_map
from yure.figures.style import Figure
from yure.language import _
from yure_api import problems
from yure_api.service import Service, TheService
from yure_api.web.pages.records import typed_search
from yure_api.web.viewers import BadControls, compared_ids, typed_damping, typed_target
from yure_db import search
from yure_db.encoding import decode_entry

router = APIRouter()
# Samples in a component. They keep a request to about 100 MB, and a few seconds.
MOST_SAMPLES, _MOST_TOGETHER = 200_000, 4_000_000
MOST_ALONE = {"acceleration": 1_500_000, "velocity": 1_000_000, "displacement": 1_000_000}
_MOST_MAPPED = 2000


@router.get("/plot")
def plot_json(
    request: Request,
    service: TheService,
    view: View,
    id: Annotated[tuple[str, ...], Query()] = (),
    component: Direction | None = None,
    linear: bool = False,
    start_s: FiniteFloat = 0,
    end_s: FiniteFloat | None = None,
    measure: Measure = "pga_gal",
) -> Response:
    if view == "map":
        return JSONResponse(_map(request, service, id, measure))
    options: dict[str, Any] = {"span_s": (start_s, math.inf if end_s is None else end_s), "log": not linear}
    if view in RESPONSE_VIEWS:
        try:
            damping = typed_damping(request.query_params)
            options |= {"damping": damping, "target": typed_target(request.query_params, damping)}
        except BadControls as error:
            fields = [problems.FieldError(detail=x, pointer=f"#/{name}") for name, x in error.faults.items()]
            return problems.problem(422, str(error), fields)
    ids, store = compared_ids(id), service.store
    _check_size([(entry.name, entry.sample_count) for entry in store.entries(ids)], view)
    return JSONResponse(plot(map(store.record, ids), view, component=component, **options))


def _check_size(sizes: list[tuple[str, int]], view: View) -> None:
    most = MOST_SAMPLES if sizes[1:] else MOST_ALONE.get(view, MOST_SAMPLES)
    for name, count in sizes:
        if count > most:
            raise InputError(
                _(
                    "{name} has {count} samples, and a page draws this for {most} at most. "
                    "Cut it with a process step, run a measures job, or plot it in a notebook.",
                    name=name,
                    count=f"{count:,}",
                    most=f"{most:,}",
                )
            )
    if sum(count for _name, count in sizes) > _MOST_TOGETHER:
        raise InputError(_("These records are too long to plot together. Tick fewer, or run a measures job."))


def _map(request: Request, service: Service, ids: tuple[str, ...], measure: Measure) -> Figure:
    """Of some records, or else of a search. It needs no samples."""
    notes = []
    with service.database.reading() as connection:
        if ids:
            rows = [search.record_row(connection, id) for id in compared_ids(ids)]
        else:
            wanted = typed_search(request.query_params)
            rows = list(search.in_order(connection, wanted, measure, True, None, _MOST_MAPPED + 1))
    if rows[_MOST_MAPPED:]:
        notes.append(
            _("Only the {count} records with the largest values are shown.", count=f"{_MOST_MAPPED:,}")
        )
    measured = [(decode_entry(row.id, row.details), getattr(row, measure)) for row in rows[:_MOST_MAPPED]]
    return station_map(measured, measure, notes)
