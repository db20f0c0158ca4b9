"""What every request passes through: the size limit, safe headers, the log and the metrics."""

import logging
import time
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from yure_api.metrics import Metrics
from yure_worker.settings import Settings

# Plotly sets styles from script, and saves images through blob and data addresses.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
)
_SAFE_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
log = logging.getLogger("yure.api")


@dataclass(frozen=True)
class Gate:
    app: ASGIApp
    settings: Settings
    metrics: Metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        started, status = time.monotonic(), 500
        if scope["method"] == "HEAD":  # answered as a GET, whose body the server leaves out
            scope = {**scope, "method": "GET"}

        async def send_safely(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                for name, value in _SAFE_HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            await self.app(scope, self._limited(scope, receive), send_safely)
        finally:
            self._record(scope, status, time.monotonic() - started)

    def _limited(self, scope: Scope, receive: Receive) -> Receive:
        """Refuses a body by its stated length before reading any of it, or else as it passes the limit."""
        setting = "max_upload_mb" if scope["path"].endswith("/v1/files") else "max_request_mb"
        most_mb = getattr(self.settings, setting)
        stated, seen = int(Headers(scope=scope).get("content-length", 0)), 0

        async def receive_within_limit() -> Message:
            nonlocal seen
            if stated <= most_mb * 2**20:
                message = await receive()
                seen += len(message.get("body", b""))
                if seen <= most_mb * 2**20:
                    return message
            raise HTTPException(
                413, f"The request is over the limit of {most_mb} MB (YURE_{setting.upper()})."
            )

        return receive_within_limit

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        route = scope.get("route")
        self.metrics.requests.labels(route.name if route else "none", status).observe(seconds)
        if scope["method"] != "GET" or status >= 400:  # never the query or a header, which may be secret
            user = scope.get("state", {}).get("user")
            fields = {
                "method": scope["method"],
                "path": scope["path"],
                "status": status,
                "user": user and user.name,
            }
            log.info("request", extra={"fields": fields | {"seconds": round(seconds, 3)}})
