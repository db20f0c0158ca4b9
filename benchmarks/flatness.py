"""Whether a job costs as much in a step of 100,000 as in one of 2,000, with no ANALYZE.

Two services, each with a database of its own, take turns, so that a busy machine slows both alike.
Between the large step's two measurements, its middle jobs are marked as done without being run.
"""

import itertools
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import psutil

from support.batches import probe, submit
from support.faults import freeze
from support.job_path import mark_done
from support.servers import Postgres, team_service, wait_for
from yure_db import results

ROUNDS, JOBS_A_TURN = 9, 250


class Side:
    def __init__(self, stack, name, count):
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.postgres = stack.enter_context(closing(Postgres(autovacuum="off"))) if name != "SQLite" else None
        url = self.postgres.url if self.postgres else f"sqlite:///{folder}/yure.sqlite"
        self.server = stack.enter_context(team_service(folder, url, lease_s=3600))
        self.client, self.count, self.numbers = self.server.client(), count, itertools.count()
        self.pool = psutil.Process(self.server.add_pool("--processes", 1).pid)
        self.begin()

    def begin(self):
        sweep = {"number": list(itertools.islice(self.numbers, self.count))}
        self.id = submit(self.client, reuse=True, work=probe(sweep=sweep))
        self.step_id = self.server.database.read(results.step_row, self.id, "work").id
        wait_for(lambda: self.done() > 20, 600)

    def done(self):
        return self.server.database.read(results.step_states, [self.id])[0].item_count

    def workers(self):
        return [self.pool, *self.pool.children()]

    def processor_s(self):
        backends = psutil.Process(self.postgres.pid).children() if self.postgres else []
        return sum(sum(process.cpu_times()[:2]) for process in [*self.workers(), *backends])

    def turn(self):
        """Milliseconds for each job: by the clock, and of the processor."""
        if self.done() > self.count - 2 * JOBS_A_TURN:  # the small step runs out, so it gets a successor
            self.client.cancel(self.id)
            self.begin()
        first, start = self.done(), np.array([time.monotonic(), self.processor_s()])
        wait_for(lambda: self.done() >= first + JOBS_A_TURN)
        return 1000 * (np.array([time.monotonic(), self.processor_s()]) - start) / (self.done() - first)


def job_costs(name, place):
    """For the small step and the large one, milliseconds a job: by the clock, and of the processor."""
    with ExitStack() as stack:
        large = Side(stack, name, 100_000)
        if place == "last":
            large.server.database.write(mark_done, large.step_id, 92_000, ahead=300)  # of its worker
            wait_for(lambda: large.done() > 600)
        sides, times = [], [[], []]
        freeze(large.workers(), until=lambda: sides.extend([Side(stack, name, 2000), large]))
        for turn in [0, 1] * ROUNDS:
            freeze(sides[1 - turn].workers(), until=lambda: times[turn].append(sides[turn].turn()))  # noqa: B023
        return np.median(times, axis=1)


def flatness():
    """A step's first jobs and its last, beside those of a small step."""
    for name in ("SQLite", "PostgreSQL"):
        for place in ("first", "last"):
            (small_ms, small_cpu), (large_ms, large_cpu) = job_costs(name, place)
            print(
                f"{name}, {place} of 100,000 jobs against 2,000: {large_ms:.2f} against {small_ms:.2f} "
                f"ms a job by the clock, {large_cpu:.2f} against {small_cpu:.2f} of the processor",
                flush=True,
            )
