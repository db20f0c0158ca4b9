"""Workers, storage, and the team's tokens."""

from datetime import UTC, date, datetime
from urllib.parse import urlencode

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from yure.errors import InputError
from yure.language import _
from yure_api.access import Admin, Member
from yure_api.routes import storage
from yure_api.routes.health import list_workers
from yure_api.routes.tokens import list_tokens
from yure_api.service import TheService
from yure_api.web.pages.showing import show
from yure_api.web.rendering import stored_path
from yure_db import results

router = APIRouter()


@router.get("/workers")
def workers_page(request: Request, service: TheService) -> HTMLResponse:
    counts = service.database.read(results.batch_counts)
    stalls = [stall.message for stall in service.surveyor.survey().of_service()]
    return show(request, "workers.html", workers=list_workers(service), counts=counts, stalls=stalls)


@router.get("/storage")
def storage_page(request: Request, service: TheService, owner: str | None = None) -> HTMLResponse:
    return show(request, "storage.html", usage=storage.get_usage(service, owner))


@router.get("/delete")
def delete_page(
    request: Request,
    service: TheService,
    user: Member,
    id: str = "",
    before: date | None = None,
    everyone: bool = False,
    cascade: bool = False,
) -> HTMLResponse:
    if id:
        going = storage.preview_deletion(id, service, user, cascade)
        route = f"/v1{stored_path(id).removeprefix('/v1')}?cascade={cascade}"
    elif before:
        going = storage.preview_deleting_old(before, service, user, None, everyone, cascade)
        route = "/v1/storage/old?" + urlencode({"before": before, "everyone": everyone, "cascade": cascade})
    else:
        raise InputError(_("Choose a date on the Storage page."))
    return show(request, "delete.html", going=going, route=route)


@router.get("/team")
def team_page(request: Request, service: TheService, admin: Admin) -> HTMLResponse:
    return show(request, "team.html", tokens=list_tokens(service, admin), now=datetime.now(UTC))
