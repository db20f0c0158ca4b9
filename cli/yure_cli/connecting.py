"""A client for the configured or running server, or else for an embedded one."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from yure.cores import usable_cores
from yure_cli.home import Home

if TYPE_CHECKING:
    from yure_cli.client import Client


def server_is_available() -> bool:
    return bool(os.environ.get("YURE_URL") or Home.configured().server_url())


@contextmanager
def connect(*, workers: int | None = None) -> Iterator["Client"]:
    """`workers` is the embedded service's number of processes; by default, one for each core."""
    with connect_lazily(usable_cores() if workers is None else workers, with_pages=True) as client:
        yield client


@contextmanager
def connect_lazily(processes: int | Callable[[], int], *, with_pages: bool) -> Iterator["Client"]:
    """`processes` is as `embedded_service` takes it. With a server running, a function is never called."""
    with ExitStack() as stack:
        service = None
        if not server_is_available():  # imported here, so that using a server loads nothing of one
            from yure_cli.embedded import embedded_service
            from yure_worker.settings import Settings

            service = stack.enter_context(
                embedded_service(Settings(), processes=processes, with_pages=with_pages)
            )
        from yure_cli.client import Client

        client = stack.enter_context(Client(service.url, service.token) if service else Client())
        if service:
            client._while_waiting = service.check
        yield client
