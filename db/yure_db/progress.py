"""How steps and batches move on as their jobs end.

Whoever changes a step holds its batch's lock first, so there is one order of locking and no deadlock.
Functions that make jobs ready return `Offer`s, to be published once the transaction has committed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from yure_db import usage
from yure_db.columns import Now, Row, constant, total
from yure_db.errors import OverQuota
from yure_db.tables import batches, jobs, steps

UNFINISHED = ("waiting", "queued", "running")
MOST_ATTEMPTS = 3
# A step keeps only this many messages in the broker, and each claim offers one more. Steps therefore
# take turns, and a small batch never waits behind another's 10,000 jobs.
WINDOW = 4
MOST_WARNINGS = 1000  # on a step; its jobs keep them all
NEW_JOB = {"status": "queued", "attempt": 0, "attempts_left": MOST_ATTEMPTS}


class Offer(NamedTuple):
    job_id: int
    queue: str


LOCK = sa.select(batches.c.id).where(batches.c.id == sa.bindparam("batch")).with_for_update(key_share=True)
_WAITING = jobs.alias("waiting").c
# A step's first job beyond a position that is queued and has no message.
NEXT = (
    sa.select(_WAITING.id)
    .where(_WAITING.status == constant("queued"), _WAITING.offered_at.is_(None))
    .where(_WAITING.step_id == sa.bindparam("step"), _WAITING.position > sa.bindparam("after"))
    .order_by(_WAITING.position)
    .limit(constant(1))
    .with_for_update(skip_locked=True)
    .scalar_subquery()
)
_OFFER_NEXT = (
    jobs.update().where(jobs.c.id == NEXT).values(offered_at=Now()).returning(jobs.c.id, jobs.c.queue)
)


def lock_batch(connection: sa.Connection, batch_id: str) -> None:
    if connection.dialect.name != "sqlite":  # there, a writer has locked everything already
        connection.execute(LOCK, {"batch": batch_id})


def offer(connection: sa.Connection, step_id: int, count: int, after: int = -1) -> list[Offer]:
    """The step's next jobs.

    They are offered in order, so looking on from the position `after` of a claimed one passes over a few
    rows, however many are done. Only at the step's end is it searched from the start, for any passed over.
    """
    offers: list[Offer] = []
    for start in dict.fromkeys([after, -1]):
        values = {"step": step_id, "after": start}
        while len(offers) < count and (row := connection.execute(_OFFER_NEXT, values).first()):
            offers.append(Offer(*row))
    return offers


def require_few_waiting(connection: sa.Connection, owner: str, most_waiting: int) -> None:
    query = sa.select(total(steps.c.jobs_left)).join_from(steps, batches)
    waiting = connection.scalar(query.where(batches.c.owner == owner, batches.c.status.in_(UNFINISHED))) or 0
    if waiting > most_waiting:
        raise OverQuota(
            f"{owner} would have {waiting:,} jobs waiting; the limit is {most_waiting:,} "
            "(YURE_MAX_WAITING_JOBS). Ask for less at once, wait for earlier batches, or cancel one."
        )


def end_batch(connection: sa.Connection, batch_id: str, status: str) -> None:
    connection.execute(
        batches.update().where(batches.c.id == batch_id).values(status=status, finished_at=Now())
    )
    usage.measure_batch(connection, batch_id)


def close_step(connection: sa.Connection, batch_id: str, step_id: int) -> list[Offer]:
    """Judge a step that has no job left to run, and go on to those that waited for it."""
    noted = jobs.c.warnings.is_not(None) | jobs.c.skipped.is_not(None) | jobs.c.error.is_not(None)
    notes = connection.execute(
        sa.select(jobs.c.warnings, jobs.c.skipped, jobs.c.error, jobs.c.sweep)
        .where(jobs.c.step_id == step_id, noted)
        .order_by(jobs.c.position)
    ).all()
    this = steps.c.id == step_id
    counts = connection.execute(sa.select(steps.c.job_count, steps.c.item_count).where(this)).one()
    error = _error(notes, *counts)
    warnings = _version_warnings(connection, step_id) + list(
        dict.fromkeys(text for job in notes for text in (job.skipped or []) + (job.warnings or []))
    )
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [
            f"{len(warnings) - MOST_WARNINGS:,} more warnings are kept with the jobs."
        ]
    status = "failed" if error else "succeeded"
    connection.execute(
        steps.update().where(this).values(status=status, error=error, warnings=warnings, jobs_left=0)
    )
    return advance(connection, batch_id)


def advance(connection: sa.Connection, batch_id: str) -> list[Offer]:
    """Start the steps that can start, fail those that never can, and end the batch if all have ended."""
    rows = connection.execute(
        sa.select(steps.c.id, steps.c.name, steps.c.kind, steps.c.needs, steps.c.status)
        .where(steps.c.batch_id == batch_id)
        .order_by(steps.c.id)
    ).all()
    status = {step.name: step.status for step in rows}
    offers: list[Offer] = []
    changed = True
    while changed:
        changed = False
        for step in (step for step in rows if status[step.name] == "waiting"):
            update = steps.update().where(steps.c.id == step.id)
            if failed := [name for name in step.needs if status[name] == "failed"]:
                status[step.name], changed = "failed", True
                error = f"It needs step {failed[0]!r}, which failed."
                connection.execute(update.values(status="failed", error=error, jobs_left=0))
            elif all(status[name] == "succeeded" for name in step.needs):
                status[step.name] = "queued"
                connection.execute(update.values(status="queued", queued_at=Now()))
                offers.append(_add_planning_job(connection, batch_id, step))
    if not set(status.values()) & set(UNFINISHED):
        end_batch(connection, batch_id, "failed" if "failed" in status.values() else "succeeded")
    return offers


def _add_planning_job(connection: sa.Connection, batch_id: str, step: Row) -> Offer:
    batch = connection.execute(
        sa.select(batches.c.owner, batches.c.reuse).where(batches.c.id == batch_id)
    ).one()
    insert = jobs.insert().values(
        step_id=step.id,
        position=0,
        batch_id=batch_id,
        owner=batch.owner,
        kind=step.kind,
        queue="default",
        may_reuse=batch.reuse,
        offered_at=Now(),
        **NEW_JOB,
    )
    return Offer(*connection.execute(insert.returning(jobs.c.id, jobs.c.queue)).one())


def _version_warnings(connection: sa.Connection, step_id: int) -> list[str]:
    done = (jobs.c.step_id == step_id) & (jobs.c.position > 0) & (jobs.c.status == "succeeded")
    versions = sorted(connection.scalars(sa.select(jobs.c.version).where(done).distinct()))
    warning = (
        f"This step's jobs ran on different versions of yure ({', '.join(versions)}), so its results may not "
        "agree with each other. Give all workers one version, and submit the batch again."
    )
    return [warning] if len(versions) > 1 else []


def _error(notes: Sequence[Row], job_count: int, item_count: int) -> str | None:
    if failed := [job for job in notes if job.error]:
        first = failed[0]
        case = ", ".join(f"{name} = {value!s:.60}" for name, value in (first.sweep or {}).items())
        share = f"{len(failed):,} of {job_count:,} jobs failed. " if first.sweep or len(failed) > 1 else ""
        return share + (f"With {case}: " if case else "") + first.error
    if item_count:
        return None
    reasons = list(dict.fromkeys(text for job in notes for text in job.skipped or []))
    more = [f"The warnings give {len(reasons) - 3:,} more."] if len(reasons) > 3 else []
    return " ".join(["Nothing was usable.", *reasons[:3], *more])
