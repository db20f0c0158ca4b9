"""Searching records, seeing one, and comparing several."""

import re
from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request
from fastapi.responses import HTMLResponse
from pydantic import ValidationError
from starlette.datastructures import QueryParams

from yure.errors import InputError
from yure.language import _
from yure.parameters import fold
from yure_api import reading, shapes
from yure_api.paging import Page, page
from yure_api.routes.records import Search
from yure_api.service import Service, TheService
from yure_api.web.credit import credits
from yure_api.web.lineage import lineage
from yure_api.web.pages.showing import PAGE_SIZE, show
from yure_api.web.viewers import MOST_COMPARED, compared_ids, viewer_choices
from yure_db import search

router = APIRouter()
_EXACT = ("station", "event", "name")
_NEWEST = "-number"


class _BadSearch(InputError):
    def __init__(self, faults: dict[str, str]) -> None:
        super().__init__(" ".join(f"{name}: {text}" for name, text in faults.items()))
        self.faults = faults


def typed_search(typed: Mapping[str, str]) -> Search:
    """From the search form, where a blank is no condition and stations are listed in one box."""
    given: dict[str, Any] = {name: typed[name].strip() for name in Search.model_fields if name in typed}
    given |= {name: fold(text) for name, text in given.items() if name.startswith(("min_", "max_"))}
    given["station"] = re.findall(r"[^\s,;、]+", given.get("station", ""))
    given = {name: value for name, value in given.items() if value}
    try:
        return Search.model_validate(given | {"limit": PAGE_SIZE})
    except ValidationError as error:
        number = _("Give a number, such as 6.5.")
        plainer = {
            "float_parsing": number,
            "finite_number": number,
            "string_too_long": _("This is too long."),
        }
        raise _BadSearch(
            {str(x["loc"][0]): plainer.get(x["type"], x["msg"]) for x in error.errors()}
        ) from None


def conditions(wanted: Search) -> dict[str, Any]:
    return wanted.model_dump(exclude_none=True, exclude={"cursor", "limit"})


@router.get("/records")
def records_page(request: Request, service: TheService) -> HTMLResponse:
    typed = request.query_params
    try:
        wanted, total = _counted(service, typed)
        if not total and (wanted.station or wanted.event or wanted.name):
            typed = _loosened(typed, wanted)
            wanted, total = _counted(service, typed)
    except _BadSearch as error:
        blank = {"page": None, "conditions": "", "choices": viewer_choices([])}
        return show(request, "records.html", 422, errors=error.faults, query=typed, **blank)
    sort = typed["sort"] if typed.get("sort", "").removeprefix("-") in search.SORTABLE else _NEWEST
    return show(
        request,
        "records.html",
        page=_page(service, wanted, sort),
        total=total,
        sort=sort,
        errors={},
        conditions=urlencode(conditions(wanted), True),
        query=typed,
        loosened=typed is not request.query_params,
        most_compared=MOST_COMPARED,
        choices=viewer_choices([]),
    )


def _counted(service: Service, typed: QueryParams) -> tuple[Search, int]:
    wanted = typed_search(typed)
    try:
        return wanted, service.database.read(search.count, wanted)
    except InputError as error:
        raise _BadSearch({"find": str(error)}) from None


def _loosened(typed: QueryParams, wanted: Search) -> QueryParams:
    """The exact conditions as words to find. The form and every link then show that search."""
    words = wanted.find, ", ".join(wanted.station or ()), wanted.event, wanted.name
    others = {name: text for name, text in typed.items() if name not in _EXACT}
    return QueryParams(others | {"find": " ".join(filter(None, words))})


def _page(service: Service, wanted: Search, sort: str) -> Page[shapes.StoredRecord]:
    if sort == _NEWEST:
        rows = service.database.read(search.newest, wanted, wanted.cursor, PAGE_SIZE + 1)
    else:
        by, falling = sort.removeprefix("-"), sort.startswith("-")
        rows = service.database.read(search.in_order, wanted, by, falling, wanted.cursor, PAGE_SIZE + 1)
    return page(rows, PAGE_SIZE, reading.stored_record, lambda row: row.number)


@router.get("/records/compare")
def compare_page(
    request: Request, service: TheService, id: Annotated[tuple[str, ...], Query()] = ()
) -> HTMLResponse:
    ids = compared_ids(id)
    with service.database.reading() as connection:
        records = [reading.stored_record(search.record_row(connection, each)) for each in ids]
        credit = credits(connection, ids)
    return show(request, "compare.html", records=records, credits=credit, choices=viewer_choices(records))


@router.get("/records/{id}")
def record_page(request: Request, id: str, service: TheService) -> HTMLResponse:
    with service.database.reading() as connection:
        record = reading.record_detail(connection, id)
        ancestry, credit = lineage(connection, id, record.name), credits(connection, [id])
    choices = viewer_choices([record])
    return show(request, "record.html", record=record, ancestry=ancestry, credits=credit, choices=choices)
