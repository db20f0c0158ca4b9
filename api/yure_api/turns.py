"""Users take turns at the API's threads, so that however much one of them asks for, the rest are answered."""

import asyncio
import sys
from collections import defaultdict
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager, nullcontext

from fastapi import Depends, Request

from yure_api.access import Viewer

_AT_ONCE = 2  # of one user's requests


def new_turns() -> defaultdict[str, asyncio.Semaphore]:
    return defaultdict(lambda: asyncio.Semaphore(_AT_ONCE))


def turn_of(request: Request) -> asyncio.Semaphore:
    return request.app.state.turns[request.state.user.name]


async def _take_turn(request: Request, _: Viewer) -> AsyncIterator[None]:
    is_upload = request.method == "POST" and request.url.path.endswith("/v1/files")  # it waits on the network
    async with nullcontext() if is_upload else turn_of(request):
        yield


IN_TURN = Depends(_take_turn, scope="function")


@contextmanager
def quick_switching() -> Iterator[None]:
    """A request gives up Python's lock hundreds of times. By default, a busy thread then keeps it 5 ms."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(0.0001)
    try:
        yield
    finally:
        sys.setswitchinterval(before)
