"""The routes of the pages."""

from fastapi import FastAPI

from yure_api.access import SIGNED_IN
from yure_api.turns import IN_TURN
from yure_api.web.pages import (
    batches,
    bridge,
    errors,
    new_job,
    objects,
    plots,
    public,
    records,
    reference,
    service,
)


def mount(app: FastAPI) -> None:
    app.include_router(public.router, include_in_schema=False)
    for module in (batches, records, plots, objects, new_job, bridge, service, reference):
        app.include_router(module.router, dependencies=[SIGNED_IN, IN_TURN], include_in_schema=False)
    for error_type in list(app.exception_handlers):
        app.add_exception_handler(error_type, errors.answer)
