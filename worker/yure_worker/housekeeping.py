"""The thread that reports a pool alive, and sweeps."""

import logging
import os
import signal
import threading
from contextlib import suppress
from typing import Any

import sqlalchemy as sa

from yure_db import recovery, schema
from yure_db.database import Database, is_disk_full
from yure_db.errors import OtherFormat
from yure_worker.broker import Broker
from yure_worker.settings import Settings
from yure_worker.sweep import sweep

log = logging.getLogger("yure.worker")


class Housekeeper:
    """It stops its pool if the database is migrated to another format."""

    def __init__(self, settings: Settings, broker: Broker, name: str, details: dict[str, Any]) -> None:
        self._lease_s, self._broker, self._name = settings.lease_s, broker, name
        self._database = Database(settings.database, format=schema.HEAD, idle_s=self._lease_s, redoable=True)
        self._details = details | {"format": schema.HEAD}
        self._stopping = threading.Event()
        self._outdated: OtherFormat | None = None
        self._thread = threading.Thread(target=self._keep_house, daemon=True)

    def check(self) -> None:
        schema.require_current(self._database)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Raises `OtherFormat` if that is why the pool has ended."""
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(5)
        if self._outdated:
            raise self._outdated
        with suppress(sa.exc.OperationalError):
            self._database.write(recovery.report_gone, self._name)

    def _keep_house(self) -> None:
        while not self._stopping.is_set():
            try:
                state = self._details | {"broker_fault": self._broker.fault()}
                # Long enough to outlast a turn in which the broker does not answer.
                self._database.write(recovery.report_alive, self._name, max(self._lease_s / 2, 12), state)
                sweep(self._database, self._broker)
            except OtherFormat as error:
                if self._is_newer():
                    self._outdated = error
                    os.kill(os.getpid(), signal.SIGTERM)
                    return
            except Exception as error:
                if is_disk_full(error):
                    self._broker.tell("disk_full", 5)
                log.exception("the sweep failed, and will try again")
            self._stopping.wait(min(self._lease_s / 4, 2))

    def _is_newer(self) -> bool:
        """An older database is one that the launcher is about to migrate."""
        try:
            self._database.read(schema.stored_version)
        except OtherFormat:
            return True
        except sa.exc.OperationalError:
            pass
        return False
