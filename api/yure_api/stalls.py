"""Why jobs are not moving, for a batch's state, the readiness check and the metrics."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from yure.language import _
from yure_db import recovery, schema, usage
from yure_db.columns import Row
from yure_db.database import Database
from yure_db.recovery import OpenStep
from yure_worker.broker import Broker, Trouble
from yure_worker.settings import QUEUES

Cause = Literal["disk_full", "broker", "other_version", "no_worker"]
_LEAST_FREE_BYTES = 2**20
_FRESH_S = 1


class Stall(NamedTuple):
    cause: Cause
    message: str


@dataclass(frozen=True)
class StallSurvey:
    """The service at one moment."""

    workers: Sequence[Row]
    steps: Sequence[OpenStep]
    broker_fault: str | None
    troubles: set[Trouble]

    @property
    def able_workers(self) -> list[Row]:
        return [pool for pool in self.workers if pool.format == schema.HEAD and not pool.broker_fault]

    def of_batch(self, batch_id: str) -> list[Stall]:
        its = [step for step in self.steps if step.batch_id == batch_id]
        return self._stalls({step.queue for step in its if step.queued}) if its else []

    def of_service(self) -> list[Stall]:
        """A queue with neither jobs nor workers is no fault."""
        served = {queue for pool in self.workers for queue in pool.queues}
        return self._stalls(served | {step.queue for step in self.steps if step.queued})

    def _stalls(self, queues: set[str]) -> list[Stall]:
        if "disk_full" in self.troubles:  # workers may then be unable even to report
            return [
                Stall("disk_full", _("The database's disk is full. Work goes on once there is room on it."))
            ]
        if self.broker_fault:
            message = _(
                "The broker is out of reach: {fault}. Work goes on when it is back.", fault=self.broker_fault
            )
            return [Stall("broker", message)]
        found = (self._of_queue(queue) for queue in QUEUES if queue in queues)
        return list(dict.fromkeys(filter(None, found)))

    def _of_queue(self, queue: str) -> Stall | None:
        pools = [pool for pool in self.workers if queue in pool.queues]
        if any(pool.format != schema.HEAD for pool in pools):
            message = _(
                "Workers of an older yure take the messages, but cannot run the jobs. Stop or upgrade them."
            )
            return Stall("other_version", message)
        if pools and all(pool.broker_fault for pool in pools):
            message = _(
                "The workers cannot use the broker: {fault}. Check their YURE_BROKER_URL.",
                fault=pools[0].broker_fault,
            )
            return Stall("broker", message)
        if pools:
            return None
        if "other_format" in self.troubles:
            message = _("The workers are too old for the database's format, and have stopped. Upgrade them.")
            return Stall("other_version", message)
        return Stall(
            "no_worker", _("No worker takes the queue `{queue}`. Start one with `yure worker`.", queue=queue)
        )


class Surveyor:
    """However many people watch their batches, the broker is asked once a second, and one of them waits."""

    def __init__(self, database: Database, broker: Broker) -> None:
        self._database, self._broker = database, broker
        self._asking, self._asked_at = threading.Lock(), 0.0
        self._told: tuple[str | None, set[Trouble]] = None, set()

    def survey(self, *, afresh: bool = False) -> StallSurvey:
        if afresh:
            self._ask_broker()
        elif time.monotonic() > self._asked_at + _FRESH_S and self._asking.acquire(blocking=False):
            try:
                self._ask_broker()
            finally:
                self._asking.release()
        with self._database.reading() as connection:
            workers, steps = recovery.live_workers(connection), recovery.open_steps(connection)
        fault, troubles = self._told
        if (free := usage.free_bytes(self._database)) is not None and free < _LEAST_FREE_BYTES:
            troubles = {*troubles, "disk_full"}
        return StallSurvey(workers, steps, fault, troubles)

    def _ask_broker(self) -> None:
        fault = self._broker.fault()
        self._told, self._asked_at = (fault, set() if fault else self._broker.troubles()), time.monotonic()
