"""The statements that a job costs, run with no broker or kind, and what the database spends on them."""

import time
from collections import deque
from contextlib import contextmanager

import sqlalchemy as sa

from yure.batch.parsing import parse_batch
from yure.record import Component, Record
from yure.signal.random_streams import generator
from yure_db import batches, encoding, jobs, recovery, results, tables

_STEP = {"kind": "predict", "model": "hokkaido", "magnitude": 7, "distance_km": 50}


class BareStep:
    """A step of `count` jobs, each of which stores an item and a small record."""

    def __init__(self, database, count, owner="tester"):
        self.database, batch = database, parse_batch({"steps": {"work": _STEP}})
        batch.steps["work"].sweep["number"] = list(range(count))  # as bulky as a real sweep
        self.batch_id, [first] = database.write(batches.submit, batch, {"work": {}}, owner, None, 10**7)
        job, _ = database.write(jobs.claim, first.job_id, "bare", "v", 60)
        parts = [
            jobs.Part(case_number=n, sweep={"number": n}, parameters=_STEP, inputs=[], queue="default")
            for n in range(count)
        ]
        self.step_id = job.step_id
        self.offers = deque(database.write(jobs.add_parts, job, parts, [], [], 10**7, 10**7))

    def run(self, count, database=None):
        database = database or self.database
        for _ in range(count):
            job, offers = database.write(jobs.claim, self.offers.popleft().job_id, "bare", "v", 60)
            self.offers += offers
            assert database.read(jobs.identical_result, f"job_{job.id}") is None
            noise = Component("h1", generator(job.id, 0).standard_normal(8))
            record = Record(name="bare", time_step_s=0.01, origin="generated", components=(noise,))
            made = {"objects": [encoding.encode_record(record, {})], "output_ids": [record.id]}
            result = jobs.JobResult(key=f"job_{job.id}", items=[{"record_id": record.id}], **made)
            database.write(jobs.succeed, job, result)

    def look_around(self):
        """What the sweep, a watcher and the next step ask meanwhile."""
        with self.database.reading() as connection:
            recovery.expired(connection), recovery.unclaimed(connection, 0), recovery.open_steps(connection)
            recovery.live_workers(connection), results.step_states(connection, [self.batch_id])
            results.item_page(connection, self.step_id, (0, 0), 20)
            results.job_page(connection, self.step_id, 0, 20)

    def skip(self, count):
        """As if so many more jobs had run."""
        self.database.write(mark_done, self.step_id, count)


def mark_done(connection, step_id, count, ahead=8):
    """Give a step's next jobs that have no message an item and an ending, from so many `ahead`."""
    job, step = tables.jobs.c, tables.steps.c
    waiting = (job.step_id == step_id) & (job.status == "queued") & job.offered_at.is_(None)
    first = connection.scalar(sa.select(sa.func.min(job.position)).where(waiting)) + ahead
    done = (job.step_id == step_id) & job.position.between(first, first + count - 1)
    ended = {"status": "succeeded", "version": "v", "result_key": "job_" + sa.cast(job.id, sa.Text)}
    connection.execute(tables.jobs.update().where(done).values(ended))
    rows = sa.select(job.step_id, job.position, sa.literal(0), sa.literal_column("'{}'")).where(done)
    connection.execute(tables.items.insert().from_select(tables.items.c, rows))
    connection.execute(
        tables.steps.update().where(step.id == step_id).values(jobs_left=step.jobs_left - count)
    )


@contextmanager
def effort(database):
    """Yields a list that gains the block's cost: PostgreSQL's pages, or SQLite's virtual machine's steps."""
    spent, steps = [], [0]

    def count_steps(raw, *_):
        def step():
            steps[0] += 10

        raw.set_progress_handler(step, 10)

    def pages():
        database.read(lambda c: c.exec_driver_sql("SELECT pg_stat_force_next_flush()"))
        time.sleep(0.01)
        query = """SELECT sum(heap_blks_hit + heap_blks_read + idx_blks_hit + idx_blks_read)
                   FROM pg_statio_user_tables"""
        return int(database.read(lambda c: c.exec_driver_sql(query).scalar()))

    if database.file:
        sa.event.listen(database.engine, "checkout", count_steps)
        yield spent
        sa.event.remove(database.engine, "checkout", count_steps)
        spent.append(steps[0])
    else:
        before = pages()
        yield spent
        spent.append(pages() - before)
