from fastapi import APIRouter, HTTPException, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from yure_api import shapes
from yure_api.problems import documented
from yure_api.service import TheService
from yure_db import recovery, schema

public = APIRouter(tags=["Health"])
router = APIRouter(tags=["Health"])


@public.get("/healthz")
async def alive() -> shapes.Health:
    """Answers as long as the process runs."""
    return shapes.Health(status="ok")


@public.get("/readyz", responses=documented(503))
def ready(service: TheService) -> shapes.Readiness:
    """Answers 200 if jobs can move, with the number of workers; else 503, with the reason."""
    if service.database.read(schema.stored_version) != schema.HEAD:
        raise HTTPException(503, "The database is not set up for this yure. Run `yure migrate`.")
    survey = service.surveyor.survey(afresh=True)
    if stalls := survey.of_service():
        raise HTTPException(503, " ".join(stall.message for stall in stalls))
    return shapes.Readiness(status="ok", workers=len(survey.able_workers))


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request) -> Response:
    """For Prometheus."""
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)


@router.get("/v1/workers")
def list_workers(service: TheService) -> list[shapes.WorkerState]:
    """The pools that have reported in lately."""
    return [shapes.WorkerState.model_validate(row) for row in service.database.read(recovery.live_workers)]
