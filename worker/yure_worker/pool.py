"""A pool of worker processes, with the thread that reports it alive and sweeps."""

import logging
import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sqlalchemy as sa

from yure.cores import ONE_CORE
from yure.version import exact_version
from yure_db import recovery, schema
from yure_db.database import Database
from yure_worker import logs, tasks
from yure_worker.broker import Broker, broker_url, celery_app, queue_name
from yure_worker.settings import Settings, worker_name
from yure_worker.sweep import sweep

log = logging.getLogger("yure.worker")


def run_pool(settings: Settings, processes: int, queues: Sequence[str]) -> int:
    """Work until SIGTERM, then finish the jobs in hand. Returns the exit status."""
    url, name = broker_url(settings), worker_name(os.getpid())
    database = Database(settings.database, idle_s=settings.lease_s, redoable=True)
    schema.require_current(database)
    logs.configure()
    # A restarted container has the name of the pool that died in it.
    database.write(recovery.report_gone, name)
    os.environ.update(ONE_CORE | {tasks.NAME_VARIABLE: name})  # which the processes inherit
    stop, broker = threading.Event(), Broker(url)
    details = {"queues": list(queues), "processes": processes, "version": exact_version()}

    def keep_house() -> None:
        while not stop.is_set():
            try:
                database.write(recovery.report_alive, name, max(settings.lease_s / 2, 5), details)
                sweep(database, broker)
            except Exception:
                log.exception("the sweep failed, and will try again")
            stop.wait(min(settings.lease_s / 4, 2))

    housekeeper = threading.Thread(target=keep_house, daemon=True)
    housekeeper.start()
    log.info("worker started", extra={"fields": {"worker": name, **details}})
    app = celery_app(url)
    app.conf.imports = [tasks.__name__]
    alone: dict[str, Any] = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = app.Worker(concurrency=processes, queues=[queue_name(q) for q in queues], quiet=True, **alone)
    worker.start()
    stop.set()
    housekeeper.join(5)
    with suppress(sa.exc.OperationalError):
        database.write(recovery.report_gone, name)
    return worker.exitcode or 0
