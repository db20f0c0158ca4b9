import tempfile
from typing import Annotated, BinaryIO

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from yure_api import shapes
from yure_api.access import Member
from yure_api.downloads import attachment, sends
from yure_api.paging import Cursor, Limit, Page, page
from yure_api.problems import documented, refuse_form
from yure_api.routes.storage import Cascade, delete_own
from yure_api.service import TheService
from yure_db import files, objects, usage
from yure_db.columns import Row
from yure_db.database import Database

router = APIRouter(tags=["Files"], prefix="/v1/files", responses=documented(404))
_BINARY = "application/octet-stream"
_BODY = {"required": True, "content": {_BINARY: {"schema": {"type": "string", "format": "binary"}}}}
_Name = Annotated[
    str, Query(min_length=1, max_length=500, description="The file's name, or its relative path.")
]


@router.post(
    "", status_code=201, responses=documented(403, 413, 429, 507), openapi_extra={"requestBody": _BODY}
)
async def upload_file(request: Request, name: _Name, service: TheService, user: Member) -> shapes.StoredFile:
    """The body is the file itself. Put the `id` in a step's `files`. The same file twice is stored once."""
    refuse_form(request)
    if quota_mb := service.settings.quota_mb:
        await run_in_threadpool(service.database.read, usage.require_room, user.name, quota_mb)
    # Whole before any of it is stored, so that a refused or broken upload leaves nothing behind.
    with tempfile.SpooledTemporaryFile(files.CHUNK_BYTES) as spool:
        async for piece in request.stream():
            spool.write(piece)
        spool.seek(0)
        return await run_in_threadpool(_store, service.database, user.name, name, spool)  # type: ignore[arg-type]


def _store(database: Database, owner: str, name: str, stream: BinaryIO) -> shapes.StoredFile:
    writer = files.FileWriter(database, owner)
    id = writer.add(name, stream)
    writer.flush()
    return _stored_file(database.read(objects.row, "file", id))


def _stored_file(row: Row) -> shapes.StoredFile:
    return shapes.StoredFile(**row._asdict() | {"size_bytes": row.details["size"]})


@router.get("")
def list_files(
    service: TheService, unused: bool = False, cursor: Cursor = None, limit: Limit = 50
) -> Page[shapes.StoredFile]:
    """Uploads and the members of archives, newest first. With `unused`, those that no batch names."""
    rows = service.database.read(objects.newest, "file", cursor, limit + 1, unused=unused)
    return page(rows, limit, _stored_file, lambda row: row.number)


@router.get("/{id}", **sends(_BINARY))
def download_file(id: str, service: TheService) -> StreamingResponse:
    """An uploaded file, or a member of an uploaded archive."""
    name, stream = service.store.file_name(id).rpartition("/")[2], files.open_file(service.database, id)
    return attachment(iter(lambda: stream.read(files.CHUNK_BYTES), b""), _BINARY, name)


@router.delete("/{id}", status_code=204, responses=documented(403, 409))
def delete_file(id: str, service: TheService, user: Member, cascade: Cascade = False) -> None:
    """For its owner or an admin. If a batch has used it, only with `cascade`."""
    delete_own(service, user, "file", id, cascade)
