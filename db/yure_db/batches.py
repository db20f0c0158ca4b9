"""What users do to batches: submit, cancel, retry and hand over."""

import secrets

import sqlalchemy as sa

from yure.batch.parsing import Batch, Step
from yure.batch.problems import InvalidBatch, Problem
from yure.identity import content_id
from yure.kinds.core.references import RecordQuery
from yure_db import objects, search
from yure_db.columns import Now, insert_new
from yure_db.errors import Conflict
from yure_db.jobs import note_inputs
from yure_db.progress import (
    MOST_ATTEMPTS,
    UNFINISHED,
    WINDOW,
    Offer,
    advance,
    end_batch,
    lock_batch,
    offer,
    require_few_waiting,
)
from yure_db.results import batch_row
from yure_db.tables import batches, jobs, step_definitions, steps

Found = dict[str, dict[str, list[str]]]  # by step and query, the records that match


def submit(
    connection: sa.Connection,
    batch: Batch,
    found: Found,
    owner: str,
    idempotency_key: str | None,
    most_waiting: int,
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
    matched = {record for queries in found.values() for ids in queries.values() for record in ids}
    note_inputs(connection, id, sorted({*stored_inputs(connection, batch), *matched}))
    for name, step in batch.steps.items():
        _add_step(connection, id, step, batch.needs(name), found[name])
    require_few_waiting(connection, owner, most_waiting)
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
    connection.execute(jobs.update().where(its_jobs).values(status="cancelled", finished_at=Now()))
    connection.execute(
        steps.update().where(its_steps, steps.c.status.in_(UNFINISHED)).values(status="cancelled")
    )
    end_batch(connection, batch_id, "cancelled")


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
        batches.update()
        .where(batches.c.id == batch_id)
        .values(status="running", finished_at=None, size_bytes=None)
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
                steps.update()
                .where(steps.c.id == step.id)
                .values(status=status, jobs_left=left, error=None, queued_at=Now())
            )
            offers += offer(connection, step.id, min(WINDOW, count))
    require_few_waiting(connection, batch.owner, most_waiting)
    return offers + advance(connection, batch_id)


def hand_over(connection: sa.Connection, former: str, owner: str) -> tuple[int, int]:
    """Make all that is one user's another's. Returns the counts of batches and objects.

    Jobs that have succeeded keep the name of who ran them, since that is part of their provenance.
    """
    theirs = sa.select(batches.c.id).where(batches.c.owner == former)
    ids = connection.scalars(theirs.order_by(batches.c.id).with_for_update(key_share=True)).all()
    its_steps = sa.select(steps.c.id).where(steps.c.batch_id.in_(theirs), steps.c.status != "succeeded")
    unrun = jobs.c.step_id.in_(its_steps) & (jobs.c.status != "succeeded")
    connection.execute(jobs.update().where(unrun).values(owner=owner))
    # An idempotency key is one user's own, and the other may have used the same.
    connection.execute(
        batches.update().where(batches.c.owner == former).values(owner=owner, idempotency_key=None)
    )
    return len(ids), objects.change_owner(connection, former, owner)


def run_queries(connection: sa.Connection, batch: Batch) -> Found:
    """Apart from `submit`, so that no other writer waits for the searches."""
    found: Found = {name: {} for name in batch.steps}
    for name, references in batch.references.items():
        for query in (reference.root for _, reference in references):
            if isinstance(query, RecordQuery) and not query.step:
                found[name][query_key(query)] = search.matching_ids(connection, query, None)
    return found


def query_key(query: RecordQuery) -> str:
    return query.model_dump_json(exclude_none=True)


def _add_step(connection: sa.Connection, batch_id: str, step: Step, needs: list[str], found: object) -> None:
    counts = {"job_count": step.case_count, "jobs_left": step.case_count, "jobs_reused": 0, "item_count": 0}
    state = {
        "batch_id": batch_id,
        "name": step.name,
        "kind": step.kind.name,
        "needs": needs,
        "status": "waiting",
    }
    id = connection.scalar(steps.insert().returning(steps.c.id), state | counts)
    written = {"step_id": id, "parameters": step.parameters, "sweep": step.sweep, "found": found}
    connection.execute(step_definitions.insert(), written)
