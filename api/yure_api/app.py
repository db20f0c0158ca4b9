"""The FastAPI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from yure.batch.schema import named_schemas
from yure.version import __version__
from yure_api import problems
from yure_api.access import SIGNED_IN
from yure_api.languages import LanguageChoice
from yure_api.memory import give_back_large_blocks
from yure_api.metrics import Metrics
from yure_api.middleware import Gate
from yure_api.parameters import KNOWN_PARAMETERS
from yure_api.routes import batches, files, health, kinds, objects, records, steps, storage, tokens
from yure_api.service import Service
from yure_api.stalls import Surveyor
from yure_api.turns import IN_TURN, new_turns, quick_switching
from yure_api.web import report
from yure_db import schema
from yure_db.database import Database
from yure_worker.broker import Broker
from yure_worker.broker_address import broker_url
from yure_worker.settings import Settings

_DESCRIPTION = """Upload files, submit a batch, and fetch the records, models and motions that it made.
Units are gal, cm/s, cm, s, Hz and km, and stand in every name. Errors are RFC 9457 problem documents."""


def create_app(settings: Settings, *, with_pages: bool = True) -> FastAPI:
    database, broker = Database(settings.database, format=schema.HEAD), Broker(broker_url(settings))
    service = Service(settings, database, broker, Surveyor(database, broker))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        give_back_large_blocks()
        with quick_switching():
            yield
        broker.close()
        database.close()

    app = FastAPI(openapi_url=None, lifespan=lifespan, generate_unique_id_function=lambda route: route.name)
    app.state.service, app.state.metrics = service, Metrics(service)
    app.state.turns = new_turns()
    app.state.openapi = cache(partial(_openapi, app))
    problems.answer_errors(app)
    app.add_middleware(LanguageChoice)
    app.add_middleware(Gate, settings=settings, metrics=app.state.metrics)
    app.include_router(health.public)
    app.include_router(tokens.public)
    for module in (files, batches, report, steps, records, objects, storage, kinds, tokens, health):
        app.include_router(
            module.router,
            dependencies=[SIGNED_IN, KNOWN_PARAMETERS, IN_TURN],
            responses=problems.documented(401, 422, 503),
        )
    app.add_api_route(
        "/openapi.json", lambda: app.state.openapi(), dependencies=[SIGNED_IN], include_in_schema=False
    )
    if with_pages:
        from yure_api.web import pages  # `yure run` does without, and starts sooner

        pages.mount(app)
    return app


def _openapi(app: FastAPI) -> dict[str, Any]:
    """FastAPI's document, with the schemas of batches and results, which come from the kinds."""
    document = get_openapi(title="yure", version=__version__, description=_DESCRIPTION, routes=app.routes)
    template = "#/components/schemas/{model}"
    problem = problems.ProblemDocument.model_json_schema(ref_template=template)
    schemas = document["components"]["schemas"]
    of_kinds = named_schemas("#/components/schemas/kinds.{model}")  # prefixed, as names may be ours too
    schemas |= {f"kinds.{name}": schema for name, schema in of_kinds.items()}
    schemas |= {name: schemas.pop(f"kinds.{name}") for name in ("Batch", "Item", "Summary")}
    schemas |= problem.pop("$defs") | {"ProblemDocument": problem}
    return document
