"""Celery's queues in Redis. A message holds only a job's id, so losing or doubling one is harmless.

Messages are sent by Kombu alone. A Celery app would obey CELERY_BROKER_URL and the like, which may be set
for another program, and in a notebook's process the environment is not ours to change.
"""

import json
import logging
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Literal, get_args

import kombu
import redis
from kombu.exceptions import KombuError
from kombu.pools import ProducerPool

from yure_db.progress import Offer
from yure_worker.broker_address import BrokerAddress, parse_broker_url

TASK = "yure.run_job"
Trouble = Literal["disk_full", "other_format"]  # what a worker cannot tell through the database
_SHORT_QUEUE = 2000
log = logging.getLogger("yure.broker")


def transport_options(address: BrokerAddress) -> dict[str, Any]:
    # To emulate acknowledgements takes two round trips a job, to keep what the sweep would send again anyway.
    return address.socket_options | {"max_retries": 0, "ack_emulation": False}


def queue_name(queue: str) -> str:
    return f"yure.{queue}"


class Broker:
    def __init__(self, url: str) -> None:
        address = parse_broker_url(url)
        connection: Any = kombu.Connection(
            address.kombu_url, ssl=address.tls or False, transport_options=transport_options(address)
        )
        self._connections = connection.Pool(10)
        self._producers: Any = ProducerPool(self._connections, limit=10)
        self._redis: Any = redis.Redis(**address.client_options, retry=None)  # type: ignore[arg-type]
        self._down_until = 0.0

    def publish(self, offers: Sequence[Offer]) -> None:
        """Never fails: what does not get through is sent again by the sweep."""
        if not offers or time.monotonic() < self._down_until:
            return
        try:
            with self._producers.acquire(block=True, timeout=1) as producer:
                for job_id, queue in offers:  # in version 2 of Celery's protocol
                    headers = {"lang": "py", "task": TASK, "id": str(job_id), "ignore_result": True}
                    body: tuple[Any, ...] = ([job_id], {}, {})
                    producer.publish(body, queue_name(queue), headers=headers, serializer="json")
        except (KombuError, redis.RedisError, OSError) as error:
            self._down_until = time.monotonic() + 1
            log.warning("could not publish; the sweep will", extra={"fields": {"error": str(error)}})

    def waiting_ids(self, queue: str) -> set[int] | None:
        """The jobs that have a message in a queue; None if it is too long to look through."""
        if self._redis.llen(queue_name(queue)) > _SHORT_QUEUE:
            return None
        return {
            int(json.loads(message)["headers"]["id"])
            for message in self._redis.lrange(queue_name(queue), 0, -1)
        }

    def fault(self) -> str | None:
        """Why it cannot be used, as the end of a sentence. It names no host, since anyone may read it."""
        try:
            self._redis.set("yure.alive", 1, ex=60)  # a Redis that is full or read-only still answers a ping
        except redis.AuthenticationError:
            return "it refuses the password"
        except redis.ResponseError:
            return "it refuses to store messages"
        except (redis.RedisError, OSError) as error:
            untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
            return "its certificate is not trusted" if untrusted else "it does not answer"
        return None

    def tell(self, trouble: Trouble, for_s: int) -> None:
        with suppress(redis.RedisError, OSError):
            self._redis.set(f"yure.trouble.{trouble}", 1, ex=for_s)

    def troubles(self) -> set[Trouble]:
        names = get_args(Trouble)
        with suppress(redis.RedisError, OSError):
            told = self._redis.mget([f"yure.trouble.{name}" for name in names])
            return {name for name, value in zip(names, told, strict=True) if value}
        return set()

    def close(self) -> None:
        self._producers.force_close_all()
        self._connections.force_close_all()
        self._redis.close()
