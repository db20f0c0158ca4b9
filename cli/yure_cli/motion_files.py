"""Stored motions as CSV files. Printing the numbers takes as long as making them, so many use every core."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

from yure.cores import ONE_CORE, usable_cores
from yure.formats.writers.motion_csv import motion_csv
from yure_cli.client import Client

MotionFile = tuple[str, Path]  # a record's id, and its file

_WORTH_A_PROCESS = 300  # motions: starting one costs about as much as writing these
_AT_A_TIME = 50


def write_motions(client: Client, targets: Sequence[MotionFile]) -> Iterator[Path]:
    """Yields each file once it is written."""
    runs = [targets[start : start + _AT_A_TIME] for start in range(0, len(targets), _AT_A_TIME)]
    processes = min(len(targets) // _WORTH_A_PROCESS, usable_cores())
    if processes < 2:
        for run in runs:
            yield from _write(client, run)
        return
    os.environ.update(ONE_CORE)  # which the processes inherit
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _follow_parent) as pool:
        for paths in pool.map(_write_and_close, repeat(client), runs):
            yield from paths


def _write(client: Client, targets: Sequence[MotionFile]) -> list[Path]:
    paths = [path for _, path in targets]
    for path, record in zip(paths, client.records(id for id, _ in targets), strict=True):
        path.write_bytes(motion_csv(record))
    return paths


def _write_and_close(client: Client, targets: Sequence[MotionFile]) -> list[Path]:
    with client:
        return _write(client, targets)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it does."""

    def wait_and_exit() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait_and_exit, daemon=True).start()
