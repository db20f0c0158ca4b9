"""What users do to batches: submit, cancel and retry."""

import secrets
from typing import Any

import sqlalchemy as sa

from yure.batch.parsing import Batch
from yure.batch.problems import InvalidBatch, Problem
from yure.identity import content_id
from yure.kinds.core.references import RecordQuery
from yure_db import objects, search
from yure_db.columns import Now, insert_new
from yure_db.errors import Conflict, OverQuota
from yure_db.jobs import note_inputs
from yure_db.progress import MOST_ATTEMPTS, UNFINISHED, WINDOW, Offer, advance, lock_batch, offer
from yure_db.results import batch_row
from yure_db.tables import batches, jobs, steps


def submit(
    connection: sa.Connection, batch: Batch, owner: str, idempotency_key: str | None, most_waiting: int
) -> tuple[str, list[Offer]]:
    """The batch's id, which is the earlier one's if the owner has sent this key before."""
    id = f"bat_{secrets.token_hex(8)}"
    written = [(s.name, s.kind.name, s.parameters, s.sweep) for s in batch.steps.values()]
    digest = content_id("request", batch.name, batch.reuse, written)
    insert = insert_new(connection, batches).values(
        id=id,
        name=batch.name,
        owner=owner,
        status="queued",
        reuse=batch.reuse,
        idempotency_key=idempotency_key,
        request_digest=digest,
        created_at=Now(),
    )
    if connection.scalar(insert.returning(batches.c.id)) is None:
        same_key = (batches.c.owner == owner) & (batches.c.idempotency_key == idempotency_key)
        earlier = connection.execute(sa.select(batches).where(same_key)).one()
        if earlier.request_digest != digest:
            raise Conflict(f"This Idempotency-Key was used for a different batch, {earlier.id}.")
        return earlier.id, []
    note_inputs(connection, id, stored_inputs(connection, batch))
    connection.execute(
        steps.insert(), [_step_row(connection, batch, name) | {"batch_id": id} for name in batch.steps]
    )
    _check_quota(connection, owner, most_waiting)
    return id, advance(connection, id)


def stored_inputs(connection: sa.Connection, batch: Batch, *, files: bool = True) -> list[str]:
    """The ids that the batch names. It is invalid if one is not stored."""
    named = {
        word: (path, reference.noun)
        for references in batch.references.values()
        for path, reference in references
        for word in reference.words
        if word.startswith(reference.prefix) and (files or reference.noun != "file")
    }
    if gone := objects.missing(connection, list(named)):
        raise InvalidBatch([Problem(named[id][0], str(objects.not_found(named[id][1], id))) for id in gone])
    return sorted(named)


def cancel(connection: sa.Connection, batch_id: str) -> None:
    """Workers see the rows change, and stop. Results that are already stored stay."""
    lock_batch(connection, batch_id)
    status = batch_row(connection, batch_id).status
    if status == "cancelled":
        return
    if status not in UNFINISHED:
        raise Conflict(f"The batch has already {status}.")
    its_steps = steps.c.batch_id == batch_id
    its_jobs = jobs.c.step_id.in_(sa.select(steps.c.id).where(its_steps)) & jobs.c.status.in_(UNFINISHED)
    ended = {"status": "cancelled", "finished_at": Now()}
    connection.execute(jobs.update().where(its_jobs).values(ended))
    connection.execute(
        steps.update().where(its_steps, steps.c.status.in_(UNFINISHED)).values(status="cancelled")
    )
    connection.execute(batches.update().where(batches.c.id == batch_id).values(ended))


def retry(connection: sa.Connection, batch_id: str, most_waiting: int) -> list[Offer]:
    """Run the failed and cancelled jobs again, and then what waited for them. The rest is not redone."""
    lock_batch(connection, batch_id)
    batch = batch_row(connection, batch_id)
    stopped = ("failed", "cancelled")
    if batch.status not in stopped:
        raise Conflict(
            f"Only a failed or cancelled batch can be retried; this one's status is {batch.status}."
        )
    connection.execute(
        batches.update().where(batches.c.id == batch_id).values(status="running", finished_at=None)
    )
    again = {
        "status": "queued",
        "attempts_left": MOST_ATTEMPTS,
        "offered_at": None,
        "finished_at": None,
        "error": None,
    }
    offers: list[Offer] = []
    query = sa.select(steps.c.id, steps.c.job_count).where(
        steps.c.batch_id == batch_id, steps.c.status.in_(stopped)
    )
    for step in connection.execute(query).all():
        its_jobs = jobs.c.step_id == step.id
        planning = connection.scalar(sa.select(jobs.c.status).where(its_jobs, jobs.c.position == 0))
        count = connection.execute(
            jobs.update().where(its_jobs, jobs.c.status.in_(stopped)).values(again)
        ).rowcount
        if planning is None or count:  # else all its jobs ran, and found nothing usable
            status = "waiting" if planning is None else "running" if planning == "succeeded" else "queued"
            left = count if status == "running" else step.job_count
            connection.execute(
                steps.update().where(steps.c.id == step.id).values(status=status, jobs_left=left, error=None)
            )
            offers += offer(connection, step.id, min(WINDOW, count))
    _check_quota(connection, batch.owner, most_waiting)
    return offers + advance(connection, batch_id)


def _step_row(connection: sa.Connection, batch: Batch, name: str) -> dict[str, Any]:
    step = batch.steps[name]
    queries = [
        r.root for _, r in batch.references[name] if isinstance(r.root, RecordQuery) and not r.root.step
    ]
    return {
        "name": name,
        "kind": step.kind.name,
        "parameters": step.parameters,
        "sweep": step.sweep,
        "needs": batch.needs(name),
        "found": {query_key(query): search.matching_ids(connection, query, None) for query in queries},
        "status": "waiting",
        "job_count": step.case_count,
        "jobs_left": step.case_count,
        "jobs_reused": 0,
        "item_count": 0,
    }


def query_key(query: RecordQuery) -> str:
    return query.model_dump_json(exclude_none=True)


def _check_quota(connection: sa.Connection, owner: str, most_waiting: int) -> None:
    query = sa.select(sa.func.sum(steps.c.jobs_left)).join_from(steps, batches)
    waiting = connection.scalar(query.where(batches.c.owner == owner, batches.c.status.in_(UNFINISHED))) or 0
    if waiting > most_waiting:
        raise OverQuota(
            f"{owner} would have {waiting:,} jobs waiting; the limit is {most_waiting:,}. "
            "Wait for earlier batches, or cancel one."
        )
