"""Models and tables."""

from itertools import islice

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from yure.batch.key_numbers import show as as_text
from yure.kinds.core.registry import get_kind, kind_names
from yure_api.paging import Cursor
from yure_api.routes.objects import get_model, get_table, list_models, list_tables
from yure_api.service import TheService
from yure_api.web.credit import credits
from yure_api.web.form_schema import layout_of
from yure_api.web.lineage import lineage
from yure_api.web.pages.showing import PAGE_SIZE, show
from yure_api.web.tabulating import item_table

router = APIRouter()


@router.get("/models")
def models_page(
    request: Request, service: TheService, type: str = "", name: str = "", cursor: Cursor = None
) -> HTMLResponse:
    return show(request, "models.html", page=list_models(service, type, name.strip(), cursor, PAGE_SIZE))


@router.get("/models/{id}")
def model_page(request: Request, id: str, service: TheService) -> HTMLResponse:
    model = get_model(id, service)
    ancestry, credit = service.database.read(lineage, id, model.name), service.database.read(credits, [id])
    made = model.provenance
    table = item_table([made.item], get_kind(made.kind).columns) if made and made.item else item_table([], [])
    fields = (
        each for name in kind_names() for each in layout_of(get_kind(name).parameters)["takes"].values()
    )
    usable = any(model.type in taken.split() for taken in fields)
    return show(
        request,
        "model.html",
        model=model,
        key_numbers=table,
        ancestry=ancestry,
        credits=credit,
        usable=usable,
    )


@router.get("/tables")
def tables_page(request: Request, service: TheService, name: str = "", cursor: Cursor = None) -> HTMLResponse:
    return show(request, "tables.html", page=list_tables(service, name.strip(), cursor, PAGE_SIZE))


@router.get("/tables/{id}")
def table_page(request: Request, id: str, service: TheService, cursor: Cursor = None) -> HTMLResponse:
    table, start = get_table(id, service), cursor or 0
    return show(
        request,
        "table.html",
        table=table,
        rows=[list(map(as_text, row)) for row in islice(service.store.table_rows(id, start), PAGE_SIZE)],
        next_cursor=start + PAGE_SIZE if start + PAGE_SIZE < table.row_count else None,
        ancestry=service.database.read(lineage, id, table.name),
        credits=service.database.read(credits, [id]),
    )
