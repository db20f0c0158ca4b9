"""What the routes share."""

import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated

import sqlalchemy as sa
from fastapi import Depends, Request

from yure_api.stalls import Surveyor
from yure_db import tokens
from yure_db.database import Database
from yure_db.errors import OtherFormat
from yure_db.store import SqlStore
from yure_worker.broker import Broker
from yure_worker.settings import Settings


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    broker: Broker
    surveyor: Surveyor
    _noted: dict[str, float] = field(default_factory=dict)  # when each token's use is next written

    @property
    def store(self) -> SqlStore:
        return SqlStore(self.database)

    def note_use(self, token_id: str) -> None:
        """Once a minute at most, and in a thread: a request that only reads must not wait for a writer."""

        def write() -> None:
            with suppress(sa.exc.SQLAlchemyError, OtherFormat):
                self.database.write(tokens.note_use, token_id)

        if (now := time.monotonic()) >= self._noted.get(token_id, 0):
            self._noted[token_id] = now + 60
            threading.Thread(target=write, daemon=True).start()


async def _service(request: Request) -> Service:
    return request.app.state.service


TheService = Annotated[Service, Depends(_service)]
