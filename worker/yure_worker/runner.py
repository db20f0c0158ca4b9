"""What a pool process does with a message."""

import errno
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import sqlalchemy as sa

from yure.errors import InputError
from yure.kinds.core.kind import Limits
from yure.version import exact_version
from yure_db import jobs, schema, usage
from yure_db.database import Database
from yure_db.errors import OtherFormat
from yure_db.files import FileWriter
from yure_db.jobs import Job, LeaseLost
from yure_db.progress import Offer
from yure_db.stopwatch import STORAGE
from yure_db.store import SqlStore
from yure_worker.broker import Broker
from yure_worker.broker_address import broker_url
from yure_worker.computing import compute, result_key
from yure_worker.planning import plan_step
from yure_worker.settings import Settings
from yure_worker.watch import Watch

_TURN_S = 0.05  # after this a process starts no further job without a message, so that steps take turns
log = logging.getLogger("yure.worker")
Commit = Callable[[sa.Connection], list[Offer]]


class Runner:
    """One for each pool process."""

    def __init__(self, settings: Settings, worker_name: str) -> None:
        self._settings, self._name = settings, worker_name
        self._database = Database(
            settings.database,
            format=schema.HEAD,
            patience_s=120,
            when_full=self._wait_for_room,
            idle_s=settings.lease_s,
            redoable=True,
        )
        self._has_room_until: dict[str, float] = {}  # by user
        self._broker = Broker(broker_url(settings))
        self._watch = Watch(self._database, settings, self._fail)
        self._limits = Limits(
            unpacked_mb=settings.max_unpacked_mb,
            archive_depth=settings.max_archive_depth,
            record_samples=settings.max_record_samples,
        )

    def run(self, job_id: int) -> None:
        with suppress(OtherFormat):  # the pool's parent sees it too, and stops
            self._run(job_id)

    def _run(self, job_id: int) -> None:
        """A message costs more than a tiny job, so its turn lasts for more of the step's jobs if they fit."""
        terms = self._name, exact_version(), self._settings.lease_s
        turn_ends = time.monotonic() + _TURN_S
        job, offers = self._database.write(jobs.claim, job_id, *terms)
        # Not after planning: the step's other jobs may be for another queue.
        while job and self._run_one(job, offers) and job.position and time.monotonic() < turn_ends:
            job, offers = self._database.write(jobs.claim_next, job, *terms), []

    def _run_one(self, job: Job, offers: list[Offer]) -> bool:
        started, STORAGE.seconds = time.monotonic(), 0
        fields: dict[str, Any] = {
            "job_id": job.id,
            "attempt": job.attempt,
            "batch_id": job.batch_id,
            "kind": job.kind,
        }
        with self._watch.over(job):
            self._broker.publish(offers)
            ending = self._attempt(job, fields)
        times = {"seconds": round(time.monotonic() - started, 4), "storage_s": round(STORAGE.seconds, 4)}
        log.info(f"job {ending}", extra={"fields": fields | times})
        return ending == "succeeded"

    def _attempt(self, job: Job, fields: dict[str, Any]) -> str:
        try:
            self._require_room(job.owner)
            commit = self._plan(job) if job.position == 0 else self._compute(job)
            self._watch.done_computing()
            self._broker.publish(self._database.write(commit))
        except (LeaseLost, OtherFormat):
            return "discarded"
        except sa.exc.OperationalError:  # not the job's fault: its lease runs out, and it is run again
            log.exception("the database is out of reach", extra={"fields": fields})
            return "left"
        except InputError as error:
            self._fail(job, str(error))
        except MemoryError:
            self._fail(job, "The worker ran out of memory. Ask for less at once.")
        except Exception as error:
            if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
                self._fail(job, "The worker's folder for temporary files is full. Make room, and retry.")
                return "failed"
            log.exception("a fault in yure", extra={"fields": fields})
            cause = f"{type(error).__name__}: {error!s:.200}"
            self._fail(
                job, f"yure met a fault of its own ({cause}). The log has the details under job {job.id}."
            )
        else:
            return "succeeded"
        return "failed"

    def _plan(self, job: Job) -> Commit:
        store = SqlStore(self._database, self._limits, FileWriter(self._database, job.owner, job))
        plan = plan_step(job, store, self._settings)
        limits = self._settings.max_batch_jobs, self._settings.max_waiting_jobs
        return lambda connection: jobs.add_parts(
            connection, job, plan.parts, plan.warnings, plan.skipped, *limits
        )

    def _compute(self, job: Job) -> Commit:
        earlier = self._database.read(jobs.identical_result, result_key(job)) if job.may_reuse else None
        result = earlier or compute(job, SqlStore(self._database, self._limits))
        return lambda connection: jobs.succeed(connection, job, result)

    def _require_room(self, owner: str) -> None:
        """Adding up a large store takes a while, so it is done no more than a fiftieth of the time."""
        if self._settings.quota_mb and (now := time.monotonic()) >= self._has_room_until.get(owner, 0):
            self._database.read(usage.require_room, owner, self._settings.quota_mb)
            took_s = time.monotonic() - now
            self._has_room_until[owner] = now + (50 * took_s if took_s > 0.02 else 0)

    def _wait_for_room(self) -> None:
        """A full disk is not the job's fault, so its result is kept until it fits or is not wanted."""
        self._broker.tell("disk_full", 5)
        if (job := self._watch.job) and not self._database.read(jobs.is_held, job):
            raise LeaseLost

    def _fail(self, job: Job, error: str) -> None:
        with suppress(LeaseLost):
            self._broker.publish(self._database.write(jobs.fail, job, error))
