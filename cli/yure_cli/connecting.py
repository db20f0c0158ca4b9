"""A client for the configured or running server, or else for an embedded one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from yure.cores import usable_cores
from yure_cli.client import Client
from yure_cli.home import Home


def server_is_available() -> bool:
    return bool(os.environ.get("YURE_URL") or Home.configured().server_url())


@contextmanager
def connect(*, workers: int | None = None) -> Iterator[Client]:
    """`workers` is the embedded service's number of processes; by default, one for each core."""
    if server_is_available():
        with Client() as client:
            yield client
        return
    # Imported here, so that using a server loads nothing of one.
    from yure_cli.embedded import embedded_service
    from yure_worker.settings import Settings

    processes = usable_cores() if workers is None else workers
    with (
        embedded_service(Settings(), processes=processes) as service,
        Client(service.url, service.token) as client,
    ):
        client._while_waiting = service.check
        yield client
