"""A job's life: claim, lease, and one ending.

Every write by a worker is conditional on its attempt number, so a worker that lost its lease changes nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from yure import json_text
from yure.errors import InputError
from yure_db import objects, usage
from yure_db.columns import Now, insert_many, insert_new, slices
from yure_db.objects import Encoded
from yure_db.progress import NEW_JOB, WINDOW, Offer, close_step, lock_batch, offer, require_few_waiting
from yure_db.tables import batches, inputs, items, jobs, outputs, steps


class LeaseLost(Exception):
    """The job was cancelled or handed to another worker. Raising this rolls the transaction back."""


@dataclass(frozen=True)
class Job:
    """A claimed job."""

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


JOB_COLUMNS = [jobs.c[name] for name in Job.__dataclass_fields__]
# Built once: for a small job, building these would cost more than running them.
_LEASE = Now() + sa.bindparam("lease_s", type_=sa.Double)
_CLAIM = (
    jobs.update()
    .where(jobs.c.id == sa.bindparam("job"), jobs.c.status == "queued")
    .values(status="running", started_at=Now(), leased_until=_LEASE)
    .values(attempt=jobs.c.attempt + 1, attempts_left=jobs.c.attempts_left - 1)
    .returning(*JOB_COLUMNS)
)
_HELD = (
    jobs.c.id == sa.bindparam("job"),
    jobs.c.attempt == sa.bindparam("fence"),
    jobs.c.status == "running",
)
_END = jobs.update().where(*_HELD).values(finished_at=Now(), leased_until=None).returning(jobs.c.owner)
_COUNT = (
    steps.update()
    .where(steps.c.id == sa.bindparam("step"))
    .values(jobs_left=steps.c.jobs_left - 1, item_count=steps.c.item_count + sa.bindparam("items"))
    .values(jobs_reused=steps.c.jobs_reused + sa.bindparam("reused"))
    .values(row_bytes=steps.c.row_bytes + sa.bindparam("bytes"))
    .returning(steps.c.jobs_left)
)
_IDENTICAL = sa.select(jobs).where(jobs.c.result_key == sa.bindparam("key")).order_by(jobs.c.id).limit(1)
_ADD_ITEMS = items.insert().values(data=sa.bindparam("text", type_=sa.Text))


def claim(
    connection: sa.Connection, job_id: int, worker: str, version: str, lease_s: float
) -> tuple[Job | None, list[Offer]]:
    """No job if the message was a duplicate or the job was cancelled."""
    values = {"job": job_id, "worker": worker, "version": version, "lease_s": lease_s}
    if (row := connection.execute(_CLAIM, values).first()) is None:
        return None, []
    job = Job(*row)
    return job, offer(connection, job.step_id, 1, after=job.position)


def is_held(connection: sa.Connection, job: Job) -> bool:
    return connection.scalar(sa.select(jobs.c.id).where(*_HELD), _fence(job)) is not None


def renew(connection: sa.Connection, job: Job, lease_s: float) -> bool:
    update = jobs.update().where(*_HELD).values(leased_until=_LEASE)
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
    lock_batch(connection, job.batch_id)
    stored = {"result_key": result.key, "summary": result.summary, "reused_from": result.reused_from}
    owner = _end(connection, job, "succeeded", result.warnings, result.skipped, **stored)
    if owner != job.owner:  # the batch was handed over while this ran
        objects.change_owner(connection, job.owner, owner, result.output_ids)
    if texts := [json_text.dumps(item) for item in result.items]:
        place = {"step_id": job.step_id, "job_position": job.position}
        connection.execute(_ADD_ITEMS, [place | {"position": i, "text": x} for i, x in enumerate(texts)])
    if result.output_ids:
        connection.execute(
            outputs.insert(), [{"job_id": job.id, "object_id": id} for id in result.output_ids]
        )
    size = sum(map(len, texts)) + (len(json_text.dumps(result.summary)) if result.summary else 0)
    return _count(connection, job, len(texts), result.reused_from is not None, size)


def fail(connection: sa.Connection, job: Job, error: str) -> list[Offer]:
    lock_batch(connection, job.batch_id)
    _end(connection, job, "failed", error=error)
    return _count(connection, job) if job.position else close_step(connection, job.batch_id, job.step_id)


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
    owner = _end(connection, job, "succeeded", warnings, skipped)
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


def _end(
    connection: sa.Connection,
    job: Job,
    status: str,
    warnings: Sequence[str] = (),
    skipped: Sequence[str] = (),
    **values: Any,
) -> str:
    """Returns the job's owner."""
    values |= {"status": status, "warnings": list(warnings) or None, "skipped": list(skipped) or None}
    if (owner := connection.scalar(_END, _fence(job) | values)) is None:
        raise LeaseLost
    return owner


def _count(
    connection: sa.Connection, job: Job, item_count: int = 0, reused: bool = False, size: int = 0
) -> list[Offer]:
    counts = {"step": job.step_id, "items": item_count, "reused": int(reused), "bytes": size}
    left = connection.scalar(_COUNT, counts)
    return [] if left else close_step(connection, job.batch_id, job.step_id)
