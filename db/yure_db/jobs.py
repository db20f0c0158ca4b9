"""A job's life: claim, lease, and one ending.

Every write by a worker is conditional on its attempt number, so a worker that lost its lease changes nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from yure import json_text
from yure.errors import InputError
from yure_db import job_statements as sql
from yure_db import objects, usage
from yure_db.columns import Now, insert_many, insert_new, slices
from yure_db.objects import Encoded
from yure_db.progress import NEW_JOB, WINDOW, Offer, close_step, lock_batch, offer, require_few_waiting
from yure_db.tables import batches, inputs, items, jobs, outputs, steps


class LeaseLost(Exception):
    """The job was cancelled or handed to another worker. Raising this rolls the transaction back."""


@dataclass(frozen=True)
class Job:
    """A claimed job: the columns in `job_statements.JOB_COLUMNS`."""

    id: int
    attempt: int
    step_id: int
    position: int
    batch_id: str
    owner: str
    kind: str
    sweep: dict[str, Any] | None
    parameters: dict[str, Any] | None  # None for the job that plans its step
    may_reuse: bool


@dataclass(frozen=True, kw_only=True)
class JobResult:
    key: str
    items: Sequence[dict[str, Any]]
    objects: Sequence[Encoded] = ()
    output_ids: Sequence[str] = ()
    summary: Any = None
    warnings: Sequence[str] = ()
    skipped: Sequence[str] = ()
    reused_from: str | None = None


@dataclass(frozen=True, kw_only=True)
class Part:
    """A job to be made."""

    case_number: int
    sweep: dict[str, Any] | None
    parameters: dict[str, Any]
    inputs: list[str]
    queue: str


_IDENTICAL = sa.select(jobs).where(jobs.c.result_key == sa.bindparam("key")).order_by(jobs.c.id).limit(1)


def claim(
    connection: sa.Connection, job_id: int, worker: str, version: str, lease_s: float
) -> tuple[Job | None, list[Offer]]:
    """No job if the message was a duplicate or the job was cancelled."""
    values = {"job": job_id, "new_worker": worker, "new_version": version, "lease_s": lease_s}
    if (row := connection.execute(sql.CLAIM, values).first()) is None:
        return None, []
    job = Job(*row)
    return job, offer(connection, job.step_id, 1, after=job.position)


def claim_next(connection: sa.Connection, done: Job, worker: str, version: str, lease_s: float) -> Job | None:
    """A later job of the same step that has no message. The step's messages stay as they are."""
    values = {"new_worker": worker, "new_version": version, "lease_s": lease_s}
    row = connection.execute(sql.CLAIM_NEXT, values | {"step": done.step_id, "after": done.position}).first()
    return Job(*row) if row else None


def is_held(connection: sa.Connection, job: Job) -> bool:
    return connection.scalar(sa.select(jobs.c.id).where(*sql.HELD), _fence(job)) is not None


def renew(connection: sa.Connection, job: Job, lease_s: float) -> bool:
    update = jobs.update().where(*sql.HELD).values(leased_until=sql.LEASE)
    return connection.execute(update, _fence(job) | {"lease_s": lease_s}).rowcount == 1


def identical_result(connection: sa.Connection, key: str) -> JobResult | None:
    """The result of an earlier job with the same kind, parameters, inputs and version."""
    if (earlier := connection.execute(_IDENTICAL, {"key": key}).first()) is None:
        return None
    its_items = (items.c.step_id == earlier.step_id) & (items.c.job_position == earlier.position)
    result = JobResult(
        key=key,
        items=connection.scalars(sa.select(items.c.data).where(its_items).order_by(items.c.position)).all(),
        output_ids=connection.scalars(
            sa.select(outputs.c.object_id).where(outputs.c.job_id == earlier.id)
        ).all(),
        summary=earlier.summary,
        warnings=earlier.warnings or (),
        skipped=earlier.skipped or (),
        reused_from=earlier.batch_id,
    )
    # A deletion between the reads above would have left a part of the result.
    whole = sa.select(jobs.c.id).where(jobs.c.id == earlier.id, jobs.c.result_key == key)
    return result if connection.scalar(whole) else None


def succeed(connection: sa.Connection, job: Job, result: JobResult) -> list[Offer]:
    """Store the outputs and the final state together."""
    if result.objects:
        objects.save(connection, result.objects, job.owner)
    if job.kind == "import":
        objects.settle_versions(connection, result.output_ids)
    texts = [json_text.dumps(item) for item in result.items]
    size = sum(map(len, texts)) + (len(json_text.dumps(result.summary)) if result.summary else 0)
    stored = {"result_key": result.key, "summary": result.summary, "reused_from": result.reused_from}
    values = _ending(job, "succeeded", result.warnings, result.skipped, **stored)
    values |= _counts(job, len(texts), result.reused_from is not None, size)
    if connection.dialect.name == "postgresql":
        values |= {"batch": job.batch_id, "job_at": job.position, "texts": texts}
        if (row := connection.execute(sql.end_and_count(), values).first()) is None:
            raise LeaseLost
        owner, left, _ = row
    else:
        owner, left = _end(connection, values), connection.scalar(sql.COUNT, values)
        if texts:
            place = {"step_id": job.step_id, "job_position": job.position}
            connection.execute(
                sql.ADD_ITEMS, [place | {"position": i, "text": x} for i, x in enumerate(texts)]
            )
    if owner != job.owner:  # the batch was handed over while this ran
        objects.change_owner(connection, job.owner, owner, result.output_ids)
    if result.output_ids:
        connection.execute(
            outputs.insert(), [{"job_id": job.id, "object_id": id} for id in result.output_ids]
        )
    return [] if left else close_step(connection, job.batch_id, job.step_id)


def fail(connection: sa.Connection, job: Job, error: str) -> list[Offer]:
    lock_batch(connection, job.batch_id)
    _end(connection, _ending(job, "failed", error=error))
    left = job.position and connection.scalar(sql.COUNT, _counts(job))
    return [] if left else close_step(connection, job.batch_id, job.step_id)


def add_parts(
    connection: sa.Connection,
    job: Job,
    parts: Sequence[Part],
    warnings: Sequence[str],
    skipped: Sequence[str],
    most_jobs: int,
    most_waiting: int,
) -> list[Offer]:
    """End the job that planned a step, and queue the jobs that it planned."""
    lock_batch(connection, job.batch_id)
    owner = _end(connection, _ending(job, "succeeded", warnings, skipped))
    this = steps.update().where(steps.c.id == job.step_id)
    connection.execute(
        this.values(status="running", job_count=len(parts), jobs_left=len(parts), queued_at=Now())
    )
    total = connection.scalar(
        sa.select(sa.func.sum(steps.c.job_count)).where(steps.c.batch_id == job.batch_id)
    )
    if total and total > most_jobs:
        raise InputError(f"This step would bring the batch to {total:,} jobs; the limit is {most_jobs:,}.")
    require_few_waiting(connection, owner, most_waiting)
    connection.execute(batches.update().where(batches.c.id == job.batch_id).values(status="running"))
    note_inputs(connection, job.batch_id, sorted({id for part in parts for id in part.inputs}))
    if not parts:
        return close_step(connection, job.batch_id, job.step_id)
    shared = {name: getattr(job, name) for name in ("step_id", "batch_id", "kind", "may_reuse")}
    shared |= NEW_JOB | {"owner": owner}
    size = 0
    for some in slices(range(len(parts))):  # so that the transaction is never idle for long
        insert_many(connection, jobs, [shared | vars(parts[i]) | {"position": i + 1} for i in some])
        size += sum(usage.JOB_BYTES + len(json_text.dumps(parts[i].parameters)) for i in some)
    connection.execute(this.values(row_bytes=size))
    return offer(connection, job.step_id, min(WINDOW, len(parts)))


def note_inputs(connection: sa.Connection, batch_id: str, ids: Sequence[str]) -> None:
    """From now on these cannot be deleted from under the batch."""
    if gone := objects.missing(connection, ids):
        raise objects.not_found("input", gone[0])
    for some in slices(ids):
        connection.execute(
            insert_new(connection, inputs), [{"batch_id": batch_id, "object_id": id} for id in some]
        )


def hold_unpacked(connection: sa.Connection, job: Job, ids: Sequence[str]) -> None:
    """Files that a planning job took out of an archive."""
    lock_batch(connection, job.batch_id)
    if not is_held(connection, job):
        raise LeaseLost
    note_inputs(connection, job.batch_id, sorted(set(ids)))


def _fence(job: Job) -> dict[str, Any]:
    return {"job": job.id, "fence": job.attempt}


def _ending(
    job: Job, status: str, warnings: Sequence[str] = (), skipped: Sequence[str] = (), **values: Any
) -> dict[str, Any]:
    values |= {"status": status, "warnings": list(warnings) or None, "skipped": list(skipped) or None}
    return _fence(job) | {f"new_{name}": values.get(name) for name in sql.ENDING}


def _counts(job: Job, item_count: int = 0, reused: bool = False, size: int = 0) -> dict[str, Any]:
    return {"step": job.step_id, "items": item_count, "reused": int(reused), "bytes": size}


def _end(connection: sa.Connection, ending: dict[str, Any]) -> str:
    """Returns the job's owner."""
    if (owner := connection.scalar(sql.END, ending)) is None:
        raise LeaseLost
    return owner
