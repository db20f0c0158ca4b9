"""The Celery task. Each pool process imports this module when it starts."""

import os
import signal
from functools import cache
from typing import TYPE_CHECKING, Any

from celery import shared_task, signals

from yure.lazy import importing
from yure_worker import TASK, logs

if TYPE_CHECKING:
    from yure_worker.runner import Runner

NAME_VARIABLE = "YURE_WORKER_NAME"  # set by the pool's parent


@cache
@importing(for_good=True)
def _runner() -> "Runner":
    from yure_worker.runner import Runner  # the numerics, which the pool's parent does without
    from yure_worker.settings import Settings

    return Runner(Settings(), os.environ[NAME_VARIABLE])


@signals.setup_logging.connect
def _configure_logs(**_: Any) -> None:
    logs.configure()


@signals.worker_process_init.connect
def _warm_up(**_: Any) -> None:
    logs.configure()
    _runner()


@shared_task(name=TASK)
def run_job(job_id: int) -> None:
    # A service manager may signal the whole group. The parent then waits, and this job is finished.
    before = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        _runner().run(job_id)
    finally:
        signal.signal(signal.SIGTERM, before)
