import math
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse
from pydantic import Field, FiniteFloat

from yure.figures.traces import record_figure
from yure.formats.writers.motion_csv import csv_pieces
from yure.formats.writers.table import ExportFormat, ExportUnit
from yure.kinds.core.kind import Name
from yure.kinds.core.references import RecordFilter
from yure_api import reading, shapes
from yure_api.access import Member
from yure_api.downloads import CSV, ZIP, attachment, nested_spreadsheet, sends
from yure_api.exports import exported, waveform_files
from yure_api.paging import Limit, Page, TextCursor, page
from yure_api.problems import documented
from yure_api.routes.storage import Cascade, delete_own
from yure_api.service import TheService
from yure_api.zip_stream import zipped
from yure_db import search
from yure_db.columns import Row
from yure_db.encoding import decode_entry

router = APIRouter(tags=["Records"], prefix="/v1", responses=documented(404))


class SearchConditions(RecordFilter):
    """As a query string, where every value is text."""

    model_config = shapes.AS_A_PARAMETER

    station: list[Name] | None = None
    """A station's code, in any letter case. Repeat it for several."""
    ground_class: Annotated[int, Field(ge=1, le=3)] | None = None  # type: ignore[assignment]


class Search(SearchConditions):
    cursor: Annotated[int, Field(ge=0, lt=2**31)] | None = None
    """The `next_cursor` of the page before."""
    limit: Annotated[int, Field(ge=1, le=1000)] = 50
    """The most entries on the page."""


@router.get("/records")
def search_records(wanted: Annotated[Search, Query()], service: TheService) -> Page[shapes.StoredRecord]:
    """Newest first, observed and generated alike unless `origin` is given."""
    rows = service.database.read(search.newest, wanted, wanted.cursor, wanted.limit + 1)
    return page(rows, wanted.limit, reading.stored_record, lambda row: row.number)


@router.get("/records.csv", **sends(CSV))
def download_flatfile(wanted: Annotated[SearchConditions, Query()], service: TheService) -> StreamingResponse:
    """The records that match as a flatfile: event, station, distance and the common measures."""

    def row(record: shapes.StoredRecord) -> dict[str, Any]:
        fields = record.model_dump(mode="json", exclude={"components", "superseded"})
        measures = fields.pop("measures")
        return fields | measures | {"flags": [flag.code for flag in record.flags]}

    rows = nested_spreadsheet(lambda: map(row, reading.all_records(service.database, wanted)))
    return attachment(rows, CSV, "records.csv")


@router.get("/records/{id}")
def get_record(id: str, service: TheService) -> shapes.RecordDetail:
    """All that is known of a record, and how it was made."""
    return service.database.read(reading.record_detail, id)


@router.get("/records/{id}/waveform.csv", **sends(CSV))
def download_waveform(id: str, service: TheService, unit: ExportUnit = "gal") -> StreamingResponse:
    """Time, and each component's acceleration, velocity and displacement. A raw record has no integrals."""
    record = service.store.record(id)
    return attachment(csv_pieces(record, unit), CSV, f"{record.name}.csv")


@router.get("/records/{id}/export", **sends(ZIP))
def export_record(
    id: str, service: TheService, format: ExportFormat = "csv", unit: ExportUnit | None = None
) -> StreamingResponse:
    """The record in a format of your choice, with its provenance."""
    [entry] = service.store.entries([id])
    files = exported(service.store, [{"record_id": id}], format, unit)
    return attachment(zipped(files), ZIP, f"{entry.name}-{format}.zip")


@router.get("/records/{id}/figure")
def get_record_figure(
    id: str, service: TheService, start_s: FiniteFloat = 0, end_s: FiniteFloat | None = None
) -> dict[str, Any]:
    """Its traces, as Plotly's JSON. They are thinned, so a shorter span shows more."""
    return record_figure(service.store.record(id), (start_s, math.inf if end_s is None else end_s))


@router.delete("/records/{id}", status_code=204, responses=documented(403, 409))
def delete_record(id: str, service: TheService, user: Member, cascade: Cascade = False) -> None:
    """For its owner or an admin. If a batch has used it, only with `cascade`."""
    delete_own(service, user, "record", id, cascade)


@router.get("/waveforms", **sends(ZIP))
def download_waveforms(
    id: Annotated[list[str], Query(min_length=1, max_length=100)], service: TheService
) -> StreamingResponse:
    """Records exactly as stored: for each, `ID.json` and `ID.npy`, which has a row for each component."""
    store = service.store
    store.entries(id)
    return attachment(zipped(waveform_files(store, id), compress=False), ZIP, "waveforms.zip")


def _add_listing(by: str, shape: type[shapes.Shape], description: str) -> None:
    def group(row: Row) -> shapes.Shape:
        entry = decode_entry(row.id, row.details)
        return shape.model_validate({by: getattr(entry, by), "record_count": row.record_count})

    def listing(service: TheService, cursor: TextCursor = None, limit: Limit = 100) -> Any:
        rows = service.database.read(search.groups, by, cursor, limit + 1)
        return vars(page(rows, limit, group, lambda row: row.key))

    answer = Page[shape]  # type: ignore[valid-type]
    router.add_api_route(
        f"/{by}s", listing, name=f"list_{by}s", description=description, response_model=answer
    )


_add_listing("station", shapes.StationRecords, "The stations of observed records, by code.")
_add_listing("event", shapes.EventRecords, "The earthquakes of observed records, by name.")
