from fastapi import APIRouter, HTTPException, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from yure_api import shapes
from yure_api.problems import documented
from yure_api.service import TheService
from yure_db import recovery

public = APIRouter(tags=["Health"])
router = APIRouter(tags=["Health"])


@public.get("/healthz")
async def alive() -> shapes.Health:
    """Answers as long as the process runs."""
    return shapes.Health(status="ok")


@public.get("/readyz", responses=documented(503))
def ready(service: TheService) -> shapes.Readiness:
    """Answers 200 if the database and the broker do, with the number of live workers."""
    workers = service.database.read(recovery.live_workers)
    if not service.broker.is_up():
        raise HTTPException(
            503, "The broker is out of reach. Batches are accepted, and start when it is back."
        )
    return shapes.Readiness(status="ok", workers=len(workers))


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request) -> Response:
    """For Prometheus."""
    return Response(generate_latest(request.app.state.metrics.registry), media_type=CONTENT_TYPE_LATEST)


@router.get("/v1/workers")
def list_workers(service: TheService) -> list[shapes.WorkerState]:
    """The pools that have reported in lately."""
    return [shapes.WorkerState.model_validate(row) for row in service.database.read(recovery.live_workers)]
