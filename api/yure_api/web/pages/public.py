"""All that is served without a token."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import FileResponse, HTMLResponse, Response

from yure.language import LANGUAGES
from yure_api.web.pages.showing import show
from yure_api.web.rendering import messages_script, static_paths

router = APIRouter()
# Not the system's table: on some machines it calls a script plain text, and browsers then refuse it.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}


@router.get("/sign-in")
def sign_in_page(request: Request) -> HTMLResponse:
    return show(request, "sign_in.html")


@router.get("/static/{version}/messages-{language}.js")
def messages_file(language: str) -> Response:
    if language not in LANGUAGES:
        raise HTTPException(404)
    return Response(messages_script(language), headers=_FOR_GOOD, media_type=_TYPES[".js"])


@router.get("/static/{version}/{name}")
def static_file(name: str) -> FileResponse:
    if name not in static_paths():
        raise HTTPException(404)
    return FileResponse(static_paths()[name], headers=_FOR_GOOD, media_type=_TYPES.get(Path(name).suffix))
