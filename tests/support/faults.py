"""Things that go wrong, done to the tests' own processes."""

import signal
import time
from contextlib import suppress

import psutil
import sqlalchemy as sa

from support.servers import kill_tree
from yure.record import Component, Record
from yure.signal.random_streams import generator
from yure_db.tables import items, jobs, outputs, steps


def children_of(pool):
    with suppress(psutil.NoSuchProcess):
        return [
            child
            for child in psutil.Process(pool.pid).children()
            if "spawn_main" in " ".join(child.cmdline())
        ]
    return []


def freeze(processes, seconds=0, until=lambda: None):
    """Stop processes for a while, or until `until` returns."""
    try:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGSTOP)
        time.sleep(seconds)
        until()
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGCONT)


def replace_pool(server, pool, *arguments):
    """Kill a pool with its children, as a power cut would, and start another."""
    kill_tree(pool)
    server.pools.remove(pool)
    return server.add_pool(*arguments)


def undisturbed(number):
    """The id that a probe's record must have. It is a digest of the samples."""
    noise = Component("h1", generator(number, 0).standard_normal(100))
    return Record(name=f"probe {number}", time_step_s=0.01, origin="generated", components=(noise,)).id


def lost_and_doubled(server, batch_id):
    """How many probe jobs have neither their item and record nor a stated failure; how many have more."""
    its_items = (items.c.step_id == jobs.c.step_id) & (items.c.job_position == jobs.c.position)
    query = sa.select(
        jobs.c.status,
        jobs.c.error,
        sa.select(sa.func.count()).where(its_items).scalar_subquery().label("item_count"),
        sa.select(sa.func.count())
        .where(outputs.c.job_id == jobs.c.id)
        .scalar_subquery()
        .label("output_count"),
    ).where(jobs.c.batch_id == batch_id, jobs.c.position > 0)
    totals = sa.select(sa.func.sum(steps.c.job_count), sa.func.sum(steps.c.item_count))
    rows = server.database.read(lambda connection: connection.execute(query).all())
    totals = totals.where(steps.c.batch_id == batch_id)
    job_count, item_count = server.database.read(lambda connection: connection.execute(totals).one())
    whole = [r for r in rows if r.status == "succeeded" and r.item_count and r.output_count]
    stated = [r for r in rows if r.status == "failed" and r.error and not r.item_count]
    doubled = sum(r.item_count > 1 or r.output_count > 1 for r in rows) + max(item_count - len(whole), 0)
    return job_count - len(whole) - len(stated), doubled
