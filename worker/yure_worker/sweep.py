"""Recovery. Every worker sweeps, so it lasts as long as any worker does."""

import logging

import redis

from yure_db import recovery, upkeep
from yure_db.database import Database
from yure_worker.broker import Broker

GRACE_S = 2  # time enough to get from a commit to the broker, or from the broker to a claim
log = logging.getLogger("yure.sweep")


def sweep(database: Database, broker: Broker) -> None:
    """Take back the jobs whose leases ran out, and publish again those whose messages are gone."""
    upkeep.collect_chunks(database)
    for job in database.read(recovery.expired):
        log.warning("lease expired", extra={"fields": {"job_id": job.id, "attempt": job.attempt}})
        broker.publish(database.write(recovery.take_back, job))
    offers = database.read(recovery.unclaimed, GRACE_S)
    for queue in {offer.queue for offer in offers}:
        try:
            waiting = broker.waiting_ids(queue)
        except redis.RedisError as error:
            log.warning("the broker is out of reach", extra={"fields": {"error": str(error)}})
            return
        if waiting is None:
            continue
        if lost := [id for id, its_queue in offers if its_queue == queue and id not in waiting]:
            broker.publish(database.write(recovery.offer_again, lost, GRACE_S))
