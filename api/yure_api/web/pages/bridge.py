"""The guided bridge study: a few decisions, and the batch file that they make."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import HTMLResponse

from yure.batch.bridge_study import BridgeStudy, bridge_steps
from yure.batch.text import load_batch
from yure.language import _
from yure_api.routes.batches import batch_body
from yure_api.service import TheService
from yure_api.web.pages.new_job import Carried, batch_text, form_setup
from yure_api.web.pages.showing import show

router = APIRouter()


@router.get("/bridge")
def bridge_page(request: Request, service: TheService, carried: Carried) -> HTMLResponse:
    values = {"records": carried.value} if carried and carried.sort == "records" else {}
    return show(request, "bridge.html", setup=form_setup(service, BridgeStudy, values))


@router.post("/bridge")
def write_batch(
    content: Annotated[bytes, Depends(batch_body)],
    service: TheService,
    name: Annotated[str, Query(max_length=200)] = "",
) -> dict[str, str]:
    """It stores nothing: the page shows this text, and then submits it like any other batch."""
    steps = bridge_steps(load_batch(content, service.settings.max_batch_values))
    return {"text": batch_text({"name": name or _("Road bridge study")}, steps)}
