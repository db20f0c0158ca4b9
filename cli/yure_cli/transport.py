"""HTTP to a yure service: the token, retries, and problem documents as exceptions."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import httpx

from yure import json_text
from yure.errors import InputError

_PATIENCE_S = 60  # with a server that has answered before, and is probably restarting


class ServiceError(InputError):
    """The service refused, or cannot be reached. `status` is the HTTP status, or None."""

    def __init__(self, message: str, status: int | None = None, errors: Any = None) -> None:
        super().__init__(message)
        self.status = status
        self.errors: list[dict[str, str]] = errors or []


class Transport:
    def __init__(self, url: str, token: str | None) -> None:
        try:
            address = httpx.URL(url)
            headers = httpx.Headers({"Authorization": f"Bearer {token.strip()}"} if token else {}, "ascii")
        except (httpx.InvalidURL, UnicodeError):
            raise ServiceError(
                "The server's address or the token has characters that cannot be in one."
            ) from None
        if address.scheme not in ("http", "https"):
            raise ServiceError(f"A server's address starts with http:// or https://, unlike {url!r}.")
        local = address.host in ("127.0.0.1", "localhost", "::1")  # never through a proxy
        self._http = httpx.Client(
            base_url=url,
            headers=headers,
            timeout=httpx.Timeout(600, connect=10),
            trust_env=not local,
            verify=not (local and address.scheme == "http"),  # no TLS, so skip loading the certificates
        )
        self._has_answered = False

    def json(self, method: str, path: str, **options: Any) -> Any:
        content = self.send(method, path, **options)
        return json_text.loads(content.content) if content.content else None

    def pages(self, path: str, **query: Any) -> Iterator[dict[str, Any]]:
        cursor = None
        while True:
            page = self.json("GET", path, params=query | {"cursor": cursor})
            yield from page["items"]
            if (cursor := page["next_cursor"]) is None:
                return

    def download(self, path: str, target: Path, **query: Any) -> None:
        """The target appears whole or not at all."""
        partial = target.with_name(target.name + ".part")
        response = self.send("GET", path, params=query, stream=True)
        try:
            with partial.open("wb") as file:
                file.writelines(response.iter_bytes())
            partial.replace(target)
        except httpx.TransportError as error:
            raise ServiceError(f"The download of {target.name} broke off: {error}") from None
        finally:
            response.close()
            partial.unlink(missing_ok=True)

    def send(
        self,
        method: str,
        path: str,
        *,
        params: dict[str, Any] | None = None,
        stream: bool = False,
        **options: Any,
    ) -> httpx.Response:
        """Tries again through an outage: every request that the client makes is safe to repeat."""
        query = {name: value for name, value in (params or {}).items() if value is not None}
        deadline = time.monotonic() + (_PATIENCE_S if self._has_answered else 0)
        while True:
            if hasattr(options.get("content"), "seek"):
                options["content"].seek(0)
            try:
                response = self._http.send(
                    self._http.build_request(method, path, params=query, **options), stream=stream
                )
                self._has_answered = True
                if response.is_success:
                    return response
                error = _refusal(response)
            except httpx.TransportError as cause:
                error = ServiceError(f"No answer from {self._http.base_url}: {cause}")
            if error.status not in (None, 502, 503, 504) or time.monotonic() >= deadline:
                raise error
            time.sleep(1)

    def close(self) -> None:
        self._http.close()


def _refusal(response: httpx.Response) -> ServiceError:
    response.read()
    if response.headers.get("content-type") != "application/problem+json":
        return ServiceError(
            f"{response.url} answered {response.status_code} {response.reason_phrase}.", response.status_code
        )
    problem = response.json()
    hint = " The command line and the client take it from YURE_TOKEN." if response.status_code == 401 else ""
    return ServiceError(problem["detail"] + hint, response.status_code, problem.get("errors"))
