"""Deleting batches and objects, but never from under a result that depends on them.

A `Deletion` is planned by reading alone, so it can be shown first. It is then carried out in short
transactions, the batches first. What a crash between them leaves behind, `upkeep.collect` finds.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sqlalchemy as sa

from yure.language import _
from yure_db import usage
from yure_db.columns import Row, prefer_indexes, rows_for, slices
from yure_db.database import Database
from yure_db.errors import Conflict
from yure_db.progress import UNFINISHED, lock_batch
from yure_db.results import batch_row
from yure_db.tables import batches, blobs, inputs, jobs, object_blobs, objects, outputs, records, steps

UNUSED = ~sa.exists().where(inputs.c.object_id == objects.c.id) & ~sa.exists().where(
    outputs.c.object_id == objects.c.id
)
THINGS = sa.select(objects.c.id, objects.c.type, objects.c.size_bytes, objects.c.owner, objects.c.unpacked)
_MADE = sa.select(steps.c.batch_id, outputs.c.object_id).select_from(steps.join(jobs).join(outputs))
_READ = sa.select(inputs.c.batch_id, inputs.c.object_id)
_LOT_BYTES, _LOT_COUNT = 2**24, 500  # removed in one transaction
Links = dict[str, set[str]]  # for each object, some batches


@dataclass(frozen=True, kw_only=True)
class Deletion:
    batches: Sequence[Row] = ()
    things: Sequence[Row] = ()  # of `THINGS`
    row_bytes: int = 0
    kept: Sequence[Row] = ()  # batches that were asked for, but that others depend on
    shared_ids: Sequence[str] = ()  # what stays because other batches made it or read it too
    named_id: str | None = None  # an object that goes although the batches that made it stay

    @property
    def counts(self) -> Counter[str]:
        return Counter(thing.type for thing in self.things)

    @property
    def size_bytes(self) -> int:
        return self.row_bytes + sum(thing.size_bytes for thing in self.things)


@dataclass
class _Web:
    """Who made and who read the objects that some batches made or read. Filled in as batches are added."""

    connection: sa.Connection
    makers: Links = field(default_factory=dict)
    readers: Links = field(default_factory=dict)

    def add(self, batch_ids: Collection[str]) -> None:
        made = {id for _batch, id in rows_for(self.connection, _MADE, steps.c.batch_id, batch_ids)}
        files = _READ.where(inputs.c.object_id.startswith("file_"))
        read = {id for _batch, id in rows_for(self.connection, files, inputs.c.batch_id, batch_ids)}
        for links, query, key, ids in (
            (self.makers, _MADE, outputs.c.object_id, made - self.makers.keys()),
            (self.readers, _READ, inputs.c.object_id, (made | read) - self.readers.keys()),
        ):
            for batch_id, id in rows_for(self.connection, query, key, ids):
                links.setdefault(id, set()).add(batch_id)

    def needed(self, going: set[str]) -> list[str]:
        """What only these batches made, and others read."""
        return [
            id for id, its in self.makers.items() if its <= going and not self.readers.get(id, set()) <= going
        ]


def plan_batch(connection: sa.Connection, batch_id: str, user: str | None, cascade: bool) -> Deletion:
    """`user` is None for an admin, here and below."""
    batch_row(connection, batch_id)
    return _plan(connection, {batch_id}, user, cascade)


def plan_object(connection: sa.Connection, id: str, user: str | None, cascade: bool) -> Deletion:
    readers = {batch_id for batch_id, _id in connection.execute(_READ.where(inputs.c.object_id == id))}
    if readers and not cascade:
        raise _in_use(connection, readers, id)
    plan = _plan(connection, readers, user, cascade)
    for batch in _makers(connection, id):
        if batch.status in UNFINISHED:
            raise Conflict(f"Batch {batch.id} made {id}, and has not finished.")
        if user not in (None, batch.owner):
            raise Conflict(f"{id} is also a result of {batch.owner}'s batch {batch.id}.")
    others = [thing for thing in plan.things if thing.id != id]
    named = connection.execute(THINGS.where(objects.c.id == id)).all()
    return replace(plan, things=[*named, *others], named_id=id)


def plan_older(
    connection: sa.Connection, before: float, owner: str | None, user: str | None, cascade: bool
) -> Deletion:
    """The finished batches and unused uploads of `owner`, or of everyone, from before a time."""

    def older(table: sa.Table) -> list[sa.ColumnElement[bool]]:
        return [table.c.created_at < before, *([table.c.owner == owner] if owner else [])]

    ids = connection.scalars(
        sa.select(batches.c.id).where(*older(batches), batches.c.status.not_in(UNFINISHED))
    )
    plan = _plan(connection, set(ids), user, cascade, spare=True)
    uploads = connection.execute(THINGS.where(*older(objects), objects.c.type == "file", UNUSED)).all()
    return replace(plan, things=[*plan.things, *uploads])


def _plan(
    connection: sa.Connection, asked: set[str], user: str | None, cascade: bool, spare: bool = False
) -> Deletion:
    """A batch that depends on those asked for goes too (`cascade`), keeps them (`spare`), or forbids it."""
    prefer_indexes(connection)
    web, going = _Web(connection), set(asked)
    web.add(going)
    while needed := web.needed(going):
        dependants = set().union(*(web.readers[id] for id in needed)) - going
        if cascade:
            going |= dependants
            web.add(dependants)
        elif spare:
            going -= set().union(*(web.makers[id] for id in needed))
        else:
            raise _in_use(connection, web.readers[needed[0]] - going, needed[0])
    rows = {
        row.id: row for row in sorted(rows_for(connection, sa.select(batches), batches.c.id, asked | going))
    }
    for batch in (row for id, row in rows.items() if id in going):
        which = f"{batch.owner}'s batch {batch.id} ({batch.name})"
        if user not in (None, batch.owner):
            raise Conflict(f"{which} would have to go too. Only they or an admin may delete it.")
        if batch.status in UNFINISHED:
            raise Conflict(f"{which} has not finished. Cancel it first.")
    links = web.readers | web.makers  # a file goes with its readers, and all else with its makers
    only_theirs = [id for id, its in links.items() if its <= going]
    things = [
        thing
        for thing in rows_for(connection, THINGS, objects.c.id, only_theirs)
        # An upload stays for its owner when it is only a colleague's batch that goes.
        if thing.type != "file" or thing.unpacked or thing.owner in {rows[id].owner for id in links[thing.id]}
    ]
    sizes = rows_for(connection, sa.select(steps.c.row_bytes), steps.c.batch_id, going)
    return Deletion(
        batches=[row for id, row in rows.items() if id in going],
        things=things,
        row_bytes=sum(size for (size,) in sizes),
        kept=[row for id, row in rows.items() if id not in going],
        shared_ids=[id for id, its in links.items() if its & going and not its <= going],
    )


def _in_use(connection: sa.Connection, readers: set[str], id: str) -> Conflict:
    batch = batch_row(connection, min(readers))
    names = {"owner": batch.owner, "batch": batch.id, "name": batch.name, "id": id}
    why = _("{owner}'s batch {batch} ({name}) depends on {id}.", **names)
    return Conflict(f"{why} To delete that batch as well, add --cascade (over HTTP, cascade=true).")


def carry_out(database: Database, plan: Deletion) -> None:
    database.write(_remove_batches, plan)
    remove_unused(database, plan.things)
    for ids in slices(plan.shared_ids, _LOT_COUNT):
        database.give_way()
        database.write(_pass_on, ids, {batch.owner for batch in plan.batches})


def remove_unused(database: Database, things: Sequence[Row]) -> None:
    for ids in _lots(things):
        database.give_way()
        database.write(_remove, ids)


def _lots(things: Sequence[Row]) -> Iterator[list[str]]:
    lot: list[str] = []
    size = 0
    for thing in things:
        lot.append(thing.id)
        size += thing.size_bytes
        if size >= _LOT_BYTES or len(lot) == _LOT_COUNT:
            yield lot
            lot, size = [], 0
    if lot:
        yield lot


def _remove_batches(connection: sa.Connection, plan: Deletion) -> None:
    """All or none, and only if the plan still holds."""
    prefer_indexes(connection)
    ids = sorted(batch.id for batch in plan.batches)
    for id in ids:
        lock_batch(connection, id)
    statuses = rows_for(connection, sa.select(batches.c.status), batches.c.id, ids)
    retried = any(status in UNFINISHED for (status,) in statuses)
    for some in slices(ids):
        connection.execute(batches.delete().where(batches.c.id.in_(some)))
    needed = [thing.id for thing in plan.things if thing.type != "file" or thing.id == plan.named_id]
    if retried or any(rows_for(connection, _READ, inputs.c.object_id, needed)):
        raise Conflict("A batch has just begun to use this. Nothing was deleted.")
    if plan.named_id:
        makers = _makers(connection, plan.named_id)
        for batch in makers:
            lock_batch(connection, batch.id)
        its = outputs.c.object_id == plan.named_id
        # Their results are no longer whole, so they are never reused.
        made_it = jobs.c.id.in_(sa.select(outputs.c.job_id).where(its))
        connection.execute(jobs.update().where(made_it).values(result_key=None))
        connection.execute(outputs.delete().where(its))
        _remove(connection, [plan.named_id])
        for batch in makers:
            usage.measure_batch(connection, batch.id)


def _makers(connection: sa.Connection, id: str) -> Sequence[Row]:
    ids = _MADE.with_only_columns(steps.c.batch_id).where(outputs.c.object_id == id)
    return connection.execute(sa.select(batches).where(batches.c.id.in_(ids)).order_by(batches.c.id)).all()


def _remove(connection: sa.Connection, candidates: Sequence[str]) -> None:
    """Those that still no batch names."""
    prefer_indexes(connection)
    ids = connection.scalars(sa.select(objects.c.id).where(objects.c.id.in_(candidates), UNUSED)).all()
    digests = connection.scalars(
        sa.select(object_blobs.c.digest).where(object_blobs.c.object_id.in_(ids))
    ).all()
    current = sa.select(records.c.recording).where(records.c.id.in_(ids), ~records.c.superseded)
    recordings = connection.scalars(current).all()
    connection.execute(objects.delete().where(objects.c.id.in_(ids)))
    remove_unused_blobs(connection, digests)
    # A recording whose current version went falls back to its newest other one.
    newest = sa.select(sa.func.max(records.c.number)).where(records.c.recording.in_(recordings))
    heirs = records.c.number.in_(newest.group_by(records.c.recording).correlate(None))
    connection.execute(records.update().where(heirs).values(superseded=False))


def remove_unused_blobs(connection: sa.Connection, digests: Sequence[str]) -> None:
    unused = ~sa.exists().where(object_blobs.c.digest == blobs.c.digest)
    for some in slices(digests):
        connection.execute(blobs.delete().where(blobs.c.digest.in_(some), unused))


def _pass_on(connection: sa.Connection, ids: Sequence[str], former_owners: set[str]) -> None:
    """What outlives its owner's batch goes to the owner of the oldest batch that holds it. Uploads do not."""
    prefer_indexes(connection)
    holders: list[tuple[Any, ...]] = [
        (outputs.join(jobs).join(steps).join(batches), outputs.c.object_id, objects.c.type != "file"),
        (inputs.join(batches), inputs.c.object_id, objects.c.unpacked),
    ]
    for joined, key, sort in holders:
        owners = sa.select(batches.c.owner).select_from(joined).where(key == objects.c.id)
        oldest = owners.order_by(batches.c.number).limit(1).scalar_subquery()
        theirs = objects.c.id.in_(ids) & objects.c.owner.in_(former_owners) & sort
        let_go = ~owners.where(batches.c.owner == objects.c.owner).exists()
        connection.execute(
            objects.update().where(theirs, let_go).values(owner=sa.func.coalesce(oldest, objects.c.owner))
        )
