"""Celery's queues in Redis. A message holds only a job's id, so losing or doubling one is harmless.

Messages are pushed by the plain client, in half the time that Kombu takes. A Celery app would also obey
CELERY_BROKER_URL and the like, which may be set for another program in a notebook's process.
"""

import base64
import json
import logging
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Literal, get_args

import redis

from yure_worker import TASK
from yure_worker.broker_address import BrokerAddress, parse_broker_url

Trouble = Literal["disk_full", "other_format"]  # what a worker cannot tell through the database
_SHORT_QUEUE = 2000
log = logging.getLogger("yure.broker")


def transport_options(address: BrokerAddress) -> dict[str, Any]:
    # To emulate acknowledgements takes two round trips a job, to keep what the sweep would send again anyway.
    return address.socket_options | {"max_retries": 0, "ack_emulation": False}


def queue_name(queue: str) -> str:
    return f"yure.{queue}"


def _message(job_id: int, queue: str) -> str:
    """Version 2 of Celery's protocol, in the envelope of Kombu's Redis transport."""
    delivery = {"exchange": "", "routing_key": queue_name(queue)}
    properties = {"delivery_info": delivery, "delivery_tag": str(uuid.uuid4()), "body_encoding": "base64"}
    message = {
        "body": base64.b64encode(json.dumps([[job_id], {}, {}]).encode()).decode(),
        "content-encoding": "utf-8",
        "content-type": "application/json",
        "headers": {"lang": "py", "task": TASK, "id": str(job_id), "ignore_result": True},
        "properties": properties | {"delivery_mode": 2, "priority": 0},
    }
    return json.dumps(message)


class Broker:
    def __init__(self, url: str) -> None:
        address = parse_broker_url(url)
        self._redis: Any = redis.Redis(**address.client_options, retry=None)  # type: ignore[arg-type]
        self._down_until = 0.0

    def publish(self, offers: Sequence[tuple[int, str]]) -> None:
        """Takes jobs' ids and queues. Never fails: what does not get through is sent again by the sweep."""
        if not offers or time.monotonic() < self._down_until:
            return
        try:
            for job_id, queue in offers:
                self._redis.lpush(queue_name(queue), _message(job_id, queue))
        except (redis.RedisError, OSError) as error:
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
        self._redis.close()
