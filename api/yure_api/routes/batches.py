from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Depends, Header, Request, Response
from fastapi.responses import StreamingResponse

from yure.batch.parsing import Batch, parse_batch
from yure.batch.text import load_batch
from yure_api import reading, shapes
from yure_api.access import Member, require_owner
from yure_api.downloads import XLSX, attachment, sends
from yure_api.languages import LanguageQuery
from yure_api.paging import Cursor, Limit, Page, page
from yure_api.problems import documented, refuse_form
from yure_api.routes.storage import Cascade, delete_own
from yure_api.service import TheService
from yure_api.workbook import workbook
from yure_db import batches, results, usage
from yure_worker.estimating import estimate

router = APIRouter(tags=["Batches"], prefix="/v1/batches")
_SCHEMA = {"schema": {"$ref": "#/components/schemas/Batch"}}
_BODY = {
    "requestBody": {"required": True, "content": {"application/json": _SCHEMA, "application/yaml": _SCHEMA}}
}
_KEY_HELP = "Any text of your choosing. Sending the same batch with it again gives the first one back."


async def batch_body(request: Request, _: Member) -> bytes:
    refuse_form(request)
    return await request.body()


def _batch(content: Annotated[bytes, Depends(batch_body)], service: TheService) -> Batch:
    return parse_batch(
        load_batch(content, service.settings.max_batch_values), service.settings.max_batch_jobs
    )


def _own_batch(id: str, service: TheService, user: Member) -> str:
    require_owner(user, service.database.read(results.batch_row, id).owner)
    return id


ValidBatch = Annotated[Batch, Depends(_batch)]
OwnBatchId = Annotated[str, Depends(_own_batch)]


@router.post("", status_code=202, responses=documented(403, 409, 413, 429, 507), openapi_extra=_BODY)
def submit_batch(
    batch: ValidBatch,
    service: TheService,
    user: Member,
    response: Response,
    afterwards: BackgroundTasks,
    idempotency_key: Annotated[
        str | None, Header(min_length=1, max_length=200, description=_KEY_HELP)
    ] = None,
) -> shapes.BatchState:
    """The batch is checked whole, and is safe in the database by the time that this answers."""
    service.database.read(usage.require_room, user.name, service.settings.quota_mb)
    found = service.database.read(batches.run_queries, batch)
    with service.database.writing() as connection:
        id, offers = batches.submit(
            connection, batch, found, user.name, idempotency_key, service.settings.max_waiting_jobs
        )
        state = reading.batch_state(connection, id)
    afterwards.add_task(service.broker.publish, offers)
    response.headers["Location"] = f"/v1/batches/{id}"
    return state


@router.post("/check", responses=documented(403, 413), openapi_extra=_BODY)
def check_batch(batch: ValidBatch, service: TheService) -> shapes.BatchCheck:
    """Check a batch and estimate its size. Its files need not be uploaded yet: `file_` stands for any."""
    service.database.read(batches.stored_inputs, batch, files=False)
    return shapes.BatchCheck(
        name=batch.name,
        cases={name: step.case_count for name, step in batch.steps.items()},
        estimates={name: shapes.StepSize(**vars(x)) for name, x in estimate(batch, service.store).items()},
    )


@router.get("")
def list_batches(
    service: TheService,
    owner: str | None = None,
    status: shapes.Status | None = None,
    cursor: Cursor = None,
    limit: Limit = 50,
) -> Page[shapes.BatchState]:
    """Newest first."""
    with service.database.reading() as connection:
        rows = results.newest_batches(connection, cursor, limit + 1, owner=owner, status=status)
        shown = rows[: results.fitting_batches(connection, rows[:limit])]
        listed = reading.batch_states(connection, shown)
    states = {state.id: state for state in reading.with_stalls(service, listed)}
    return page(rows, len(shown), lambda row: states[row.id], lambda row: row.number)


@router.get("/{id}", responses=documented(404))
def get_batch(id: str, service: TheService) -> shapes.BatchState:
    """The batch's status, and each step's."""
    return reading.with_stalls(service, [service.database.read(reading.batch_state, id)])[0]


@router.post("/{id}/cancel", responses=documented(403, 404, 409))
def cancel_batch(batch_id: OwnBatchId, service: TheService) -> shapes.BatchState:
    """Stop its jobs, running ones too. Finished results stay. For its owner or an admin."""
    service.database.write(batches.cancel, batch_id)
    return service.database.read(reading.batch_state, batch_id)


@router.post("/{id}/retry", status_code=202, responses=documented(403, 404, 409, 429))
def retry_batch(batch_id: OwnBatchId, service: TheService, afterwards: BackgroundTasks) -> shapes.BatchState:
    """Run its failed and cancelled jobs again, without redoing the rest. For its owner or an admin."""
    offers = service.database.write(batches.retry, batch_id, service.settings.max_waiting_jobs)
    afterwards.add_task(service.broker.publish, offers)
    return service.database.read(reading.batch_state, batch_id)


@router.delete("/{id}", status_code=204, responses=documented(403, 404, 409))
def delete_batch(id: str, service: TheService, user: Member, cascade: Cascade = False) -> None:
    """Delete it with all that only it made, unless another batch used that. For its owner or an admin."""
    delete_own(service, user, "batch", id, cascade)


@router.get("/{id}/results.xlsx", **sends(XLSX, 404))
def download_workbook(id: str, service: TheService, language: LanguageQuery = None) -> StreamingResponse:
    """A sheet for each step, with curves as columns of numbers."""
    return attachment(workbook(service.database, id), XLSX, "results.xlsx")
