"""The statements that every job runs, built once: building them would cost more than running them."""

from functools import cache
from typing import Any

import sqlalchemy as sa

from yure_db.columns import Now, constant
from yure_db.progress import LOCK, NEXT
from yure_db.tables import items, jobs, steps

_JOB = (
    "id",
    "attempt",
    "step_id",
    "position",
    "batch_id",
    "owner",
    "kind",
    "sweep",
    "parameters",
    "may_reuse",
)
JOB_COLUMNS = [jobs.c[name] for name in _JOB]
ENDING = ("status", "warnings", "skipped", "error", "result_key", "summary", "reused_from")


def _new(*names: str) -> dict[str, Any]:
    return {name: sa.bindparam(f"new_{name}", type_=jobs.c[name].type) for name in names}


_ONE, _RUNNING = constant(1), constant("running")
LEASE = Now() + sa.bindparam("lease_s", type_=sa.Double)
HELD = (jobs.c.id == sa.bindparam("job"), jobs.c.attempt == sa.bindparam("fence"), jobs.c.status == _RUNNING)
_TAKE = (
    jobs.update()
    .where(jobs.c.status == constant("queued"))
    .values(status=_RUNNING, started_at=Now(), leased_until=LEASE, **_new("worker", "version"))
    .values(attempt=jobs.c.attempt + _ONE, attempts_left=jobs.c.attempts_left - _ONE)
    .returning(*JOB_COLUMNS)
)
CLAIM = _TAKE.where(jobs.c.id == sa.bindparam("job"))
CLAIM_NEXT = _TAKE.where(jobs.c.id == NEXT)
END = (
    jobs.update()
    .where(*HELD)
    .values(finished_at=Now(), leased_until=sa.null(), **_new(*ENDING))
    .returning(jobs.c.owner)
)
_STEP = sa.bindparam("step", type_=steps.c.id.type)
COUNT = (
    steps.update()
    .where(steps.c.id == _STEP)
    .values(jobs_left=steps.c.jobs_left - _ONE, item_count=steps.c.item_count + sa.bindparam("items"))
    .values(jobs_reused=steps.c.jobs_reused + sa.bindparam("reused"))
    .values(row_bytes=steps.c.row_bytes + sa.bindparam("bytes"))
    .returning(steps.c.jobs_left)
)
ADD_ITEMS = items.insert().values(data=sa.bindparam("text", type_=sa.Text))


@cache
def end_and_count() -> sa.Executable:
    """Lock the batch, end the job, count it and add its items. Gives the owner and the jobs left, or no row.

    For PostgreSQL, where a round trip costs more than the work. Each part waits for the row of the one
    before, which keeps the order of locking. While jobs are left, the commit does not wait for the disk: the
    next claim's or the step's last flushes it too, and a result that a crash takes back before then is
    computed again. Claims always wait, so that no attempt's number repeats.
    """
    ended = END.where(LOCK.cte("locked").select().exists()).cte("ended")
    was_held = ended.select().exists()
    counted = COUNT.where(was_held).cte("counted")
    texts = sa.func.unnest(sa.bindparam("texts", type_=sa.ARRAY(sa.Text, dimensions=1)))
    row = texts.table_valued("data", with_ordinality="number").render_derived().c
    rows = sa.select(_STEP, sa.bindparam("job_at", type_=sa.Integer), row.number - _ONE, row.data).where(
        was_held
    )
    unflushed = sa.case(
        (counted.c.jobs_left >= _ONE, sa.text("set_config('synchronous_commit', 'off', true)"))
    )
    return (
        sa.select(ended.c.owner, counted.c.jobs_left, unflushed)
        .join_from(ended, counted, sa.true())
        .add_cte(items.insert().from_select(list(items.c), rows).cte("added"))
    )
