"""Finding the jobs that a dead worker or a wiped broker left behind, and telling which workers live."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from yure_db.columns import Now, Row, constant, prefer_indexes, slices
from yure_db.job_statements import JOB_COLUMNS
from yure_db.jobs import Job, fail
from yure_db.progress import MOST_ATTEMPTS, UNFINISHED, Offer, lock_batch
from yure_db.tables import batches, jobs, steps, workers

# With the status written out, not bound, both databases see that the partial indexes serve.
_RUNNING = (jobs.c.status == constant("running")) & jobs.c.leased_until.is_not(None)
_OFFERED = (jobs.c.status == constant("queued")) & jobs.c.offered_at.is_not(None)
_EXPIRED = _RUNNING & (jobs.c.leased_until < Now())


def expired(connection: sa.Connection) -> list[Job]:
    return [Job(*row) for row in connection.execute(sa.select(*JOB_COLUMNS).where(_EXPIRED))]


def take_back(connection: sa.Connection, job: Job) -> list[Offer]:
    """Queue a job again whose lease has run out, or fail it if that was its last attempt."""
    lock_batch(connection, job.batch_id)
    this = (jobs.c.id == job.id) & (jobs.c.attempt == job.attempt) & _EXPIRED
    attempts_left = connection.scalar(sa.select(jobs.c.attempts_left).where(this).with_for_update())
    if attempts_left is None:
        return []
    if attempts_left == 0:
        error = (
            f"The worker died or stopped answering each of the {MOST_ATTEMPTS} times that it ran this job. "
            "The usual cause is too little memory."
        )
        return fail(connection, job, error)
    update = (
        jobs.update().where(jobs.c.id == job.id).values(status="queued", offered_at=Now(), leased_until=None)
    )
    return [Offer(*connection.execute(update.returning(jobs.c.id, jobs.c.queue)).one())]


def unclaimed(connection: sa.Connection, for_s: float) -> list[Offer]:
    """Jobs that were offered at least this long ago: their messages are waiting, or lost."""
    query = sa.select(jobs.c.id, jobs.c.queue).where(_OFFERED, jobs.c.offered_at < Now() - for_s)
    return sorted(Offer(*row) for row in connection.execute(query))


def offer_again(connection: sa.Connection, job_ids: Sequence[int], for_s: float) -> list[Offer]:
    """Those that no other worker's sweep has just offered again."""
    due = (
        sa.select(jobs.c.id)
        .where(_OFFERED, jobs.c.offered_at < Now() - for_s)
        .with_for_update(skip_locked=True)
    )
    update = jobs.update().values(offered_at=Now()).returning(jobs.c.id, jobs.c.queue)
    updates = (update.where(jobs.c.id.in_(due.where(jobs.c.id.in_(ids)))) for ids in slices(job_ids))
    return sorted(Offer(*row) for statement in updates for row in connection.execute(statement))


def report_alive(connection: sa.Connection, name: str, for_s: float, details: dict[str, Any]) -> None:
    alive = details | {"alive_until": Now() + for_s}
    if not connection.execute(workers.update().where(workers.c.name == name).values(alive)).rowcount:
        connection.execute(workers.delete().where(workers.c.alive_until < Now() - 3600))
        connection.execute(workers.insert().values(name=name, started_at=Now(), **alive))


def report_gone(connection: sa.Connection, name: str, *, blameless: bool = False) -> None:
    """A pool has ended, so nobody need wait for its leases. If it was stopped, its jobs lose no attempt."""
    connection.execute(workers.delete().where(workers.c.name == name))
    its_jobs = sa.select(jobs.c.id).where(_RUNNING, jobs.c.worker == name)
    update = jobs.update().where(jobs.c.id.in_(its_jobs.with_for_update(skip_locked=True)))
    connection.execute(update.values(leased_until=0, attempts_left=jobs.c.attempts_left + int(blameless)))


def live_workers(connection: sa.Connection) -> Sequence[Row]:
    prefer_indexes(connection)
    running = sa.select(sa.func.count()).where(_RUNNING, jobs.c.worker == workers.c.name)
    query = sa.select(workers, running.scalar_subquery().label("running_jobs"))
    return connection.execute(query.where(workers.c.alive_until > Now()).order_by(workers.c.name)).all()


class OpenStep(NamedTuple):
    batch_id: str
    queue: str
    queued: int
    running: int
    waited_s: float  # by its queued jobs


def open_steps(connection: sa.Connection) -> list[OpenStep]:
    """The steps that have jobs to run. Counted from the steps' own totals, so their size does not matter."""
    prefer_indexes(connection)
    by_step = Counter(connection.scalars(sa.select(jobs.c.step_id).where(_RUNNING)))
    split = steps.c.status == "running"
    queue = sa.select(jobs.c.queue).where(
        jobs.c.step_id == steps.c.id, jobs.c.position == sa.case((split, 1), else_=0)
    )
    query = (
        sa.select(steps.c.id, steps.c.batch_id, queue.scalar_subquery())
        .add_columns(sa.case((split, steps.c.jobs_left), else_=1), Now() - steps.c.queued_at)
        .join_from(batches, steps)
        .where(batches.c.status.in_(UNFINISHED), steps.c.status.in_(["queued", "running"]))
    )
    return [
        OpenStep(batch_id, queue, max(left - by_step[id], 0), by_step[id], waited_s or 0)
        for id, batch_id, queue, left, waited_s in connection.execute(query)
    ]
