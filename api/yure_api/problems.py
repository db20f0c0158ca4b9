"""Every error as an RFC 9457 problem document."""

import errno
import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

import sqlalchemy as sa
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from yure.batch.problems import InvalidBatch
from yure.errors import InputError
from yure_db.database import is_disk_full
from yure_db.errors import Conflict, NotFound, OtherFormat, OverQuota

MEDIA_TYPE = "application/problem+json"
_STATUS = {NotFound: 404, Conflict: 409, OverQuota: 429, OtherFormat: 503}
_MEANING = {
    400: "The body is not JSON.",
    401: "No valid token was given.",
    403: "The token's role does not allow this, or the thing is someone else's.",
    404: "There is no such thing.",
    409: "Not possible in the present state; the detail says why.",
    413: "The request is larger than the limit.",
    422: "The request is invalid; `errors` points to each field.",
    429: "The user has too many jobs waiting, or too much stored.",
    503: "The database is out of reach for now.",
    507: "The server's disk is full.",
}
log = logging.getLogger("yure.api")


class FieldError(BaseModel):
    detail: str
    pointer: str | None = Field(
        None, description="A JSON Pointer into the body, such as #/steps/fit/records."
    )
    parameter: str | None = Field(None, description="The query, path or header parameter at fault.")


class ProblemDocument(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] | None = None


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
    return {status: {"description": _MEANING[status], "content": content} for status in statuses}


def problem(
    status: int, detail: str, errors: Sequence[FieldError] = (), headers: Mapping[str, str] | None = None
) -> Response:
    text = detail.encode(errors="replace").decode()
    document = ProblemDocument(
        title=HTTPStatus(status).phrase, status=status, detail=text, errors=list(errors) or None
    )
    return Response(document.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def refuse_form(request: Request) -> None:
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise HTTPException(422, "Send the file itself as the body, not a form: curl --data-binary @FILE.")


def answer_errors(app: FastAPI) -> None:
    handled = HTTPException, RequestValidationError, InputError, sa.exc.DBAPIError, sa.exc.TimeoutError
    for error_type in (*handled, ClientDisconnect, OSError, Exception):
        app.add_exception_handler(error_type, answer)


def answer(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException(detail="Not Found" | "Method Not Allowed"):
            detail = f"There is no route {request.method} {request.url.path:.200}. /docs lists them."
            return problem(error.status_code, detail, headers=error.headers)
        case HTTPException():
            return problem(error.status_code, error.detail, headers=error.headers)
        case InvalidBatch():
            fields = [FieldError(detail=p.message, pointer=_pointer(p.path)) for p in error.problems]
            return problem(422, str(error), fields)
        case RequestValidationError():
            fields = [_field_error(detail) for detail in error.errors()]
            return problem(422, "\n".join(f"{f.parameter or f.pointer}: {f.detail}" for f in fields), fields)
        case InputError():
            return problem(_STATUS.get(type(error), 422), str(error))
        case ClientDisconnect():
            return problem(400, "The request was cut off.")
        case sa.exc.IntegrityError():
            return problem(409, "Someone else changed this at the same moment. Try again.")
        case sa.exc.DBAPIError() if is_disk_full(error):
            return problem(
                507, "The database's disk is full, so nothing more can be stored. Make room on it."
            )
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            return problem(507, "The server's folder for temporary files is full. Make room in it.")
        case sa.exc.OperationalError() | sa.exc.TimeoutError():
            log.warning("the database is out of reach", extra={"fields": {"error": str(error)}})
            return problem(
                503, "The database is out of reach or busy. Try again.", headers={"Retry-After": "2"}
            )
    log.error("a fault in yure", exc_info=error, extra={"fields": {"path": request.url.path}})
    return problem(500, "yure met a fault of its own. The server's log has the details.")


def _field_error(detail: Mapping[str, Any]) -> FieldError:
    place, *path = detail["loc"]
    if place == "body":
        return FieldError(detail=detail["msg"], pointer=_pointer(path))
    return FieldError(detail=detail["msg"], parameter=str(path[0]) if path else None)


def _pointer(path: Sequence[str | int]) -> str:
    keys = (str(key).replace("~", "~0").replace("/", "~1") for key in path)
    return "#" + "".join("/" + quote(key, errors="replace") for key in keys)
