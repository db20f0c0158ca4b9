"""A pool of worker processes."""

import logging
import os
import threading
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from celery import Celery, bootsteps

from yure.cores import ONE_CORE
from yure.lazy import importing
from yure.version import exact_version
from yure_db.errors import OtherFormat
from yure_worker import logs, tasks
from yure_worker.broker import Broker, queue_name, transport_options
from yure_worker.broker_address import BrokerAddress, broker_url, parse_broker_url
from yure_worker.settings import TAG_VARIABLE, Settings, new_tag, worker_name

if TYPE_CHECKING:
    from yure_worker.housekeeping import Housekeeper

log = logging.getLogger("yure.worker")


def run_pool(settings: Settings, processes: int, queues: Sequence[str], first_sweep_s: float = 0) -> int:
    """Work until SIGTERM, then finish the jobs in hand. Returns the exit status."""
    broker = Broker(broker_url(settings))
    try:
        return _run(settings, broker, processes, queues, first_sweep_s)
    except OtherFormat:
        broker.tell("other_format", 86400)
        raise


def _run(
    settings: Settings, broker: Broker, processes: int, queues: Sequence[str], first_sweep_s: float
) -> int:
    name = worker_name(os.getpid(), os.environ.get(TAG_VARIABLE) or new_tag())
    details = {"queues": list(queues), "processes": processes, "version": exact_version()}

    @cache
    @importing(for_good=True)
    def housekeeper() -> "Housekeeper":
        from yure_worker.housekeeping import Housekeeper

        return Housekeeper(settings, broker, name, details)

    later = threading.Timer(first_sweep_s, lambda: housekeeper().start())
    later.daemon = True

    class KeepHouse(bootsteps.StartStopStep):
        requires = ("celery.worker.components:Pool",)

        def start(self, parent: Any) -> None:
            later.start()

    # A launcher has seen to the database, so its pool starts the processes before it imports SQLAlchemy.
    if not os.environ.get(TAG_VARIABLE):
        housekeeper().check()
    logs.configure()
    for variable in [each for each in os.environ if each.startswith("CELERY_")]:
        del os.environ[variable]  # another program's, which Celery would put before our settings
    os.environ.update(ONE_CORE | {tasks.NAME_VARIABLE: name})  # which the processes inherit
    log.info("worker started", extra={"fields": {"worker": name, **details}})
    app = _celery_app(parse_broker_url(broker_url(settings)))
    app.steps["worker"].add(KeepHouse)
    alone: dict[str, Any] = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = app.Worker(concurrency=processes, queues=[queue_name(q) for q in queues], quiet=True, **alone)
    worker.start()
    later.cancel()
    housekeeper().stop()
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
