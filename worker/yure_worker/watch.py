"""The thread beside a running job: it renews the lease, and stops a job that must not go on.

A computation cannot be interrupted safely from within, so stopping means ending this process;
Celery starts another.
"""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import psutil

from yure_db import jobs
from yure_db.database import Database
from yure_db.errors import OtherFormat
from yure_db.jobs import Job
from yure_worker.settings import Settings

_TICK_S = 0.05
_CANCEL_CHECK_S = 0.5
log = logging.getLogger("yure.worker")


@dataclass
class Watched:
    job: Job
    started: float
    renewed: float
    checked: float
    computing: bool = True  # else it is being committed, and only its lease matters


class Watch:
    def __init__(self, database: Database, settings: Settings, fail: Callable[[Job, str], None]) -> None:
        self._database, self._settings, self._fail = database, settings, fail
        self._process = psutil.Process()
        self._watched: Watched | None = None
        self._stopping = threading.Lock()  # while it is held, the process cannot move on from its job
        # Two threads, so that a database that is slow to answer never delays the limits.
        for check in (self._check_limits, self._check_lease):
            threading.Thread(target=self._repeat, args=(check,), daemon=True).start()

    @contextmanager
    def over(self, job: Job) -> Iterator[None]:
        now = time.monotonic()
        self._watched = Watched(job, now, now, now)
        try:
            yield
        finally:
            self.done_computing()
            self._watched = None

    @property
    def job(self) -> Job | None:
        return watched.job if (watched := self._watched) else None

    def done_computing(self) -> None:
        with self._stopping:
            if self._watched:
                self._watched.computing = False

    def _repeat(self, check: Callable[[Watched], None]) -> None:
        while True:
            time.sleep(_TICK_S)
            if watched := self._watched:
                try:
                    check(watched)
                except OtherFormat:
                    self._stop(watched, None)
                except Exception:
                    log.exception("could not watch a job", extra={"fields": {"job_id": watched.job.id}})

    def _check_limits(self, watched: Watched) -> None:
        most_s, most_mb = self._settings.max_job_s, self._settings.max_job_memory_mb
        if time.monotonic() - watched.started > most_s:
            self._stop(watched, f"The job was stopped at the time limit of {most_s:g} s (YURE_MAX_JOB_S).")
        elif self._process.memory_info().rss > most_mb * 2**20:
            self._stop(
                watched,
                f"The job was stopped at the memory limit of {most_mb:,} MB (YURE_MAX_JOB_MEMORY_MB).",
            )

    def _check_lease(self, watched: Watched) -> None:
        now, lease_s = time.monotonic(), self._settings.lease_s
        if now - watched.renewed > lease_s / 4:
            held = self._database.write(jobs.renew, watched.job, lease_s)
            watched.renewed = watched.checked = now
        elif now - watched.checked > _CANCEL_CHECK_S:
            held = self._database.read(jobs.is_held, watched.job)
            watched.checked = now
        else:
            return
        if not held:
            self._stop(watched, None)

    def _stop(self, watched: Watched, error: str | None) -> None:
        with self._stopping:
            if not watched.computing:
                return
            try:
                if error:
                    self._fail(watched.job, error)
                reason = error or "cancelled, or handed to another worker"
                log.warning("job stopped", extra={"fields": {"job_id": watched.job.id, "reason": reason}})
            finally:
                os._exit(1)
