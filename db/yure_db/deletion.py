"""Deleting batches and objects, but never from under a result that depends on them."""

from collections.abc import Sequence

import sqlalchemy as sa

from yure_db.columns import slices
from yure_db.errors import Conflict
from yure_db.progress import UNFINISHED, lock_batch
from yure_db.results import batch_row
from yure_db.tables import batches, blobs, inputs, jobs, object_blobs, objects, outputs, records, steps


def delete_batch(connection: sa.Connection, batch_id: str) -> None:
    """The batch goes, with what only it made and the files that only it read."""
    lock_batch(connection, batch_id)
    if batch_row(connection, batch_id).status in UNFINISHED:
        raise Conflict("The batch has not finished. Cancel it first.")
    made = (
        sa.select(outputs.c.object_id)
        .select_from(outputs.join(jobs).join(steps))
        .where(steps.c.batch_id == batch_id)
    )
    read = (
        sa.select(inputs.c.object_id)
        .join(objects)
        .where(inputs.c.batch_id == batch_id, objects.c.type == "file")
    )
    made_ids, file_ids = (connection.scalars(query.distinct()).all() for query in (made, read))
    connection.execute(batches.delete().where(batches.c.id == batch_id))
    only_its = _unnamed_in(connection, outputs, made_ids)
    _refuse_if_used(connection, only_its)
    _remove(connection, only_its + _unnamed_in(connection, inputs, file_ids))


def delete_object(connection: sa.Connection, id: str, user: str | None) -> None:
    """`user` is None for an admin, who may also delete what others' batches made as well."""
    _refuse_if_used(connection, [id])
    makers = jobs.c.id.in_(sa.select(outputs.c.job_id).where(outputs.c.object_id == id))
    query = sa.select(batches).where(batches.c.id.in_(sa.select(jobs.c.batch_id).where(makers)))
    for batch in connection.execute(query).all():
        if batch.status in UNFINISHED:
            raise Conflict(f"Batch {batch.id} made {id}, and has not finished.")
        if user not in (None, batch.owner):
            raise Conflict(f"{id} is also a result of {batch.owner}'s batch {batch.id}.")
    # Their results are no longer whole, so they are never reused.
    connection.execute(jobs.update().where(makers).values(result_key=None))
    connection.execute(outputs.delete().where(outputs.c.object_id == id))
    _remove(connection, [id])


def _unnamed_in(connection: sa.Connection, links: sa.Table, ids: Sequence[str]) -> list[str]:
    query = sa.select(links.c.object_id)
    named = {
        id for some in slices(ids) for id in connection.scalars(query.where(links.c.object_id.in_(some)))
    }
    return [id for id in ids if id not in named]


def _refuse_if_used(connection: sa.Connection, ids: Sequence[str]) -> None:
    query = (
        sa.select(inputs.c.object_id, batches.c.id, batches.c.name, batches.c.owner).join(batches).limit(1)
    )
    for some in slices(ids):
        if user := connection.execute(query.where(inputs.c.object_id.in_(some))).first():
            raise Conflict(
                f"{user.owner}'s batch {user.id} ({user.name}) depends on {user.object_id}. "
                "Delete that batch first."
            )


def _remove(connection: sa.Connection, ids: Sequence[str]) -> None:
    for some in slices(ids):
        digests = connection.scalars(
            sa.select(object_blobs.c.digest).where(object_blobs.c.object_id.in_(some))
        ).all()
        current = sa.select(records.c.recording).where(records.c.id.in_(some), ~records.c.superseded)
        recordings = connection.scalars(current).all()
        connection.execute(objects.delete().where(objects.c.id.in_(some)))
        unused = ~sa.exists().where(object_blobs.c.digest == blobs.c.digest)
        for piece in slices(digests):
            connection.execute(blobs.delete().where(blobs.c.digest.in_(piece), unused))
        # A recording whose current version went falls back to its newest other one.
        newest = sa.select(sa.func.max(records.c.number)).where(records.c.recording.in_(recordings))
        heirs = records.c.number.in_(newest.group_by(records.c.recording).correlate(None))
        connection.execute(records.update().where(heirs).values(superseded=False))
