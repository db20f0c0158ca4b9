"""A pool of worker processes, with the thread that reports it alive and sweeps."""

import logging
import os
import signal
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import sqlalchemy as sa
from celery import Celery

from yure.cores import ONE_CORE
from yure.version import exact_version
from yure_db import recovery, schema
from yure_db.database import Database, is_disk_full
from yure_db.errors import OtherFormat
from yure_worker import logs, tasks
from yure_worker.broker import Broker, queue_name, transport_options
from yure_worker.broker_address import BrokerAddress, broker_url, parse_broker_url
from yure_worker.settings import TAG_VARIABLE, Settings, new_tag, worker_name
from yure_worker.sweep import sweep

log = logging.getLogger("yure.worker")


def run_pool(settings: Settings, processes: int, queues: Sequence[str]) -> int:
    """Work until SIGTERM, then finish the jobs in hand. Returns the exit status."""
    broker = Broker(broker_url(settings))
    try:
        return _run(settings, broker, processes, queues)
    except OtherFormat:
        broker.tell("other_format", 86400)
        raise


def _run(settings: Settings, broker: Broker, processes: int, queues: Sequence[str]) -> int:
    name = worker_name(os.getpid(), os.environ.get(TAG_VARIABLE) or new_tag())
    database = Database(settings.database, format=schema.HEAD, idle_s=settings.lease_s, redoable=True)
    schema.require_current(database)
    logs.configure()
    for variable in [each for each in os.environ if each.startswith("CELERY_")]:
        del os.environ[variable]  # another program's, which Celery would put before our settings
    os.environ.update(ONE_CORE | {tasks.NAME_VARIABLE: name})  # which the processes inherit
    details = {
        "queues": list(queues),
        "processes": processes,
        "version": exact_version(),
        "format": schema.HEAD,
    }
    stop, outdated = threading.Event(), []

    def keep_house() -> None:
        while not stop.is_set():
            try:
                state = details | {"broker_fault": broker.fault()}
                # Long enough to outlast a turn in which the broker does not answer.
                database.write(recovery.report_alive, name, max(settings.lease_s / 2, 12), state)
                sweep(database, broker)
            except OtherFormat as error:
                outdated.append(error)
                os.kill(os.getpid(), signal.SIGTERM)
                return
            except Exception as error:
                if is_disk_full(error):
                    broker.tell("disk_full", 5)
                log.exception("the sweep failed, and will try again")
            stop.wait(min(settings.lease_s / 4, 2))

    housekeeper = threading.Thread(target=keep_house, daemon=True)
    housekeeper.start()
    log.info("worker started", extra={"fields": {"worker": name, **details}})
    app = _celery_app(parse_broker_url(broker_url(settings)))
    alone: dict[str, Any] = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = app.Worker(concurrency=processes, queues=[queue_name(q) for q in queues], quiet=True, **alone)
    worker.start()
    stop.set()
    housekeeper.join(5)
    if outdated:
        raise outdated[0]
    with suppress(sa.exc.OperationalError):
        database.write(recovery.report_gone, name)
    return worker.exitcode or 0


def _celery_app(address: BrokerAddress) -> Celery:
    app = Celery("yure", broker=address.kombu_url, set_as_current=False)
    app.conf.update(
        imports=[tasks.__name__],
        # Celery 5.7 exits if Redis restarts under an unacknowledged message. So acknowledge early and
        # prefetch nothing: it is the lease in SQL that brings back a dead worker's job.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        task_ignore_result=True,
        accept_content=["json"],
        task_default_queue=queue_name("default"),
        broker_use_ssl=address.tls or False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options=transport_options(address),
        worker_pool_start_method="spawn",
        worker_proc_alive_timeout=60,
        worker_max_memory_per_child=1_000_000,  # kB, checked between jobs
        worker_redirect_stdouts=False,
    )
    return app
