"""Time yure beside a peer: in one process, warm, on one thread, with their answers compared.

A file in cases/ defines `CASES`, a dictionary from a row's name to a function that returns its `Row`.
"""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DATA = Path(__file__).parents[1] / os.environ.get("YURE_TEST_DATA", "../shared/data")  # real records, if any


@dataclass(frozen=True, kw_only=True)
class Row:
    work: str
    peer: str
    ours_s: float
    peer_s: float
    target: float | None  # the ratio aimed at; None for a row that is only shown
    agreement: str  # how the two answers compare, in measured numbers
    accurate: bool  # ours is as accurate as the peer's, or as the row demands


def best_times(*works: Callable[[], Any], rounds: int = 7, budget_s: float = 15) -> list[float]:
    """The best time of each, after one warm-up. They take turns, so that a busy spell hits all alike."""
    from yure.signal import smoothing

    for work in works:
        work()
    best = [float("inf")] * len(works)
    deadline = time.monotonic() + budget_s
    for done in range(rounds):
        if done >= 2 and time.monotonic() > deadline:
            break
        for i, work in enumerate(works):
            smoothing._window.cache_clear()  # the peer makes its window in every call
            start = time.perf_counter()
            work()
            best[i] = min(best[i], time.perf_counter() - start)
    return best
