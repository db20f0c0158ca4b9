from fastapi import APIRouter
from fastapi.responses import StreamingResponse

from yure_api import reading, shapes
from yure_api.access import Member
from yure_api.downloads import CSV, attachment, sends, spreadsheet
from yure_api.paging import Cursor, Limit, Page, page
from yure_api.problems import documented
from yure_api.reading import object_fields
from yure_api.routes.storage import Cascade, delete_own
from yure_api.service import TheService
from yure_db import objects

router = APIRouter(tags=["Models and tables"], prefix="/v1", responses=documented(404))


@router.get("/models")
def list_models(
    service: TheService,
    type: str | None = None,
    name: str | None = None,
    cursor: Cursor = None,
    limit: Limit = 50,
) -> Page[shapes.StoredModel]:
    """Fitted models, newest first. `name` may be any part of the name."""
    rows = service.database.read(objects.newest, "model", cursor, limit + 1, name=name, model_type=type)
    return page(rows, limit, lambda row: shapes.StoredModel(**object_fields(row)), lambda row: row.number)


@router.get("/models/{id}")
def get_model(id: str, service: TheService) -> shapes.ModelDetail:
    """Its coefficients, their uncertainty and range, and how it was made."""
    fields = object_fields(service.database.read(objects.row, "model", id))
    provenance = service.database.read(reading.provenance, id)
    return shapes.ModelDetail(**fields, data=service.store.model(id).data, provenance=provenance)


@router.delete("/models/{id}", status_code=204, responses=documented(403, 409))
def delete_model(id: str, service: TheService, user: Member, cascade: Cascade = False) -> None:
    """For its owner or an admin. If a batch has used it, only with `cascade`."""
    delete_own(service, user, "model", id, cascade)


@router.get("/tables")
def list_tables(
    service: TheService, name: str | None = None, cursor: Cursor = None, limit: Limit = 50
) -> Page[shapes.StoredTable]:
    """Flatfiles and tables of residuals, newest first."""
    rows = service.database.read(objects.newest, "table", cursor, limit + 1, name=name)
    return page(rows, limit, lambda row: shapes.StoredTable(**object_fields(row)), lambda row: row.number)


@router.get("/tables/{id}")
def get_table(id: str, service: TheService) -> shapes.TableDetail:
    """Its columns, and how it was made."""
    fields = object_fields(service.database.read(objects.row, "table", id))
    return shapes.TableDetail(**fields, provenance=service.database.read(reading.provenance, id))


@router.get("/tables/{id}/rows.csv", **sends(CSV))
def download_table(id: str, service: TheService) -> StreamingResponse:
    """The whole table."""
    table = service.database.read(objects.row, "table", id)
    rows = spreadsheet(table.details["columns"], service.store.table_rows(id))
    return attachment(rows, CSV, f"{table.name.removesuffix('.csv')}.csv")


@router.delete("/tables/{id}", status_code=204, responses=documented(403, 409))
def delete_table(id: str, service: TheService, user: Member, cascade: Cascade = False) -> None:
    """For its owner or an admin. If a batch has used it, only with `cascade`."""
    delete_own(service, user, "table", id, cascade)
