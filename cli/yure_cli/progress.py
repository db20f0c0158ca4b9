"""Progress bars, on standard error or in a notebook. Where there is neither, they show nothing."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn

T = TypeVar("T")
_QUIET_S = 10  # a stall is told once it has lasted this long, since workers take a while to start


def _bars(shown: bool) -> Progress:
    console = Console(stderr=True)
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("{task.fields[note]}", style="dim", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not (shown and (console.is_terminal or console.is_jupyter)),
    )


def counting(things: Iterable[T], label: str, shown: bool, total: int | None = None) -> Iterator[T]:
    with _bars(shown) as bars:
        yield from bars.track(things, total, task_id=bars.add_task(label, note=""))


@contextmanager
def batch_progress(shown: bool) -> Iterator[Callable[[dict[str, Any]], None]]:
    """Yields a function to call with each new state of a batch."""
    tasks: dict[str, TaskID] = {}
    since: dict[str, float] = {}  # by reason

    def show(batch: dict[str, Any]) -> None:
        nonlocal since
        for name, step in batch["steps"].items():
            if name not in tasks:
                tasks[name] = bars.add_task(name, note="")
            done = step["job_count"] - step["jobs_left"]
            bars.update(tasks[name], total=step["job_count"], completed=done, note=step["status"])
        since = {reason: since.get(reason, time.monotonic()) for reason in batch.get("stalled", ())}
        for reason, start in since.items():
            if shown and time.monotonic() - start > _QUIET_S:
                bars.console.print(f"The batch is not moving. {reason}", markup=False, soft_wrap=True)
                since[reason] = math.inf

    with _bars(shown) as bars:
        yield show
