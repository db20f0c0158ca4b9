"""Which language a request is answered in."""

import re
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import urlencode

from fastapi import Query
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from yure.language import LANGUAGES, Language, in_language

# For a route to declare: the middleware has acted on it by the time that the route runs.
LanguageQuery = Annotated[Language | None, Query(description="By default, as `Accept-Language` says.")]
_COOKIE = "yure_language"
_RANGE = re.compile(r"\s*([a-z]+)[a-z0-9-]*\s*(?:;\s*q=([01](?:\.[0-9]*)?)\s*)?")


def preferred(accept_language: str) -> str:
    """The language that a browser ranks highest among ours."""
    ranges = filter(None, map(_RANGE.fullmatch, accept_language.lower().split(",")))
    ranked = [(each[1], float(each[2] or 1)) for each in ranges if each[1] in LANGUAGES]
    name, weight = max(ranked, key=lambda pair: pair[1], default=("en", 1))
    return name if weight else "en"


@dataclass(frozen=True)
class LanguageChoice:
    """By `?language=`, else the cookie, else the browser. On a page, `?language=` also sets the cookie."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        asked = request.query_params.get("language")
        stated = (name for name in (asked, request.cookies.get(_COOKIE)) if name and name in LANGUAGES)
        language = next(stated, None) or preferred(request.headers.get("accept-language", ""))
        switches = asked == language and not scope["path"].startswith("/v1/")
        if switches:  # so that no page takes it for a search's condition, or repeats it in its links
            rest = [pair for pair in request.query_params.multi_items() if pair[0] != "language"]
            scope["query_string"] = urlencode(rest).encode()

        async def send_with_cookie(message: Message) -> None:
            if switches and message["type"] == "http.response.start":
                cookie = f"{_COOKIE}={language}; Path=/; Max-Age=31536000; SameSite=Lax; HttpOnly"
                MutableHeaders(scope=message).append("Set-Cookie", cookie)
            await send(message)

        with in_language(language):
            await self.app(scope, receive, send_with_cookie)
