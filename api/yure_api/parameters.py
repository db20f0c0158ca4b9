"""A misspelt query parameter is refused. Left to FastAPI, `export?units=g` would answer in gal."""

from fastapi import Depends, Request
from fastapi.exceptions import RequestValidationError

from yure.errors import suggest


async def _refuse_unknown(request: Request) -> None:
    known = [
        name
        for field in request.scope["route"].dependant.query_params
        for name in getattr(field.field_info.annotation, "model_fields", [field.alias])
    ]
    listed = f" This takes {', '.join(known) or 'none'}."
    faults = [
        {"loc": ("query", name), "msg": f"There is no such parameter.{suggest(name, known) or listed}"}
        for name in request.query_params
        if name not in known
    ]
    if faults:
        raise RequestValidationError(faults[:10])


KNOWN_PARAMETERS = Depends(_refuse_unknown)
