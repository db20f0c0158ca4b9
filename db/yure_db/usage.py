"""How much is stored, by whom and by which batch. Sizes are of the compressed contents, without indexes."""

import shutil
from collections import Counter
from collections.abc import Sequence

import sqlalchemy as sa

from yure.byte_sizes import size_text
from yure_db.columns import Row, total
from yure_db.database import Database
from yure_db.errors import OverQuota
from yure_db.tables import batches, inputs, jobs, objects, outputs, steps

JOB_BYTES = 400  # a job's row, apart from its parameters and summary


def measure_batch(connection: sa.Connection, batch_id: str) -> None:
    """Note the size of a batch that has ended: its rows, what it made, and the files that it read."""
    made = sa.select(outputs.c.object_id).select_from(steps.join(jobs).join(outputs))
    its_steps, size = steps.c.batch_id == batch_id, total(objects.c.size_bytes)
    parts = (
        sa.select(total(steps.c.row_bytes)).where(its_steps),
        sa.select(size).where(objects.c.id.in_(made.where(its_steps))),
        sa.select(size).join_from(inputs, objects).where(inputs.c.batch_id == batch_id, _is_file()),
    )
    size_bytes = sum(connection.scalar(part) or 0 for part in parts)
    connection.execute(batches.update().where(batches.c.id == batch_id).values(size_bytes=size_bytes))


def by_user(connection: sa.Connection, owner: str | None = None) -> Counter[str]:
    """Each thing counts once, for its owner, however many batches share it."""
    sizes = Counter[str]()
    for whose, size, source in (
        (objects.c.owner, objects.c.size_bytes, objects),
        (batches.c.owner, steps.c.row_bytes, batches.join(steps)),
    ):
        query = sa.select(whose, total(size)).select_from(source).group_by(whose)
        sizes.update(dict(connection.execute(query.where(whose == owner) if owner else query).all()))
    return sizes


def batch_counts_by_user(connection: sa.Connection) -> dict[str, int]:
    return dict(
        connection.execute(sa.select(batches.c.owner, sa.func.count()).group_by(batches.c.owner)).all()
    )


def largest_batches(connection: sa.Connection, owner: str | None, limit: int) -> Sequence[Row]:
    query = sa.select(batches).where(batches.c.size_bytes.is_not(None))
    query = query.where(batches.c.owner == owner) if owner else query
    return connection.execute(
        query.order_by(batches.c.size_bytes.desc(), batches.c.number).limit(limit)
    ).all()


def require_room(connection: sa.Connection, owner: str, quota_mb: int | None) -> None:
    if quota_mb and (used := by_user(connection, owner)[owner]) >= quota_mb * 2**20:
        raise OverQuota(
            f"{owner} has {size_text(used)} stored, and the quota is {quota_mb:,} MB (YURE_QUOTA_MB). "
            "`yure usage` shows the largest batches, and `yure delete` removes them."
        )


def disk_bytes(database: Database) -> int:
    """What the database takes on its disk, with its indexes and the space that deletions left."""
    if file := database.file:
        return sum(
            path.stat().st_size for path in (file, file.with_name(f"{file.name}-wal")) if path.exists()
        )
    size = sa.select(sa.func.pg_database_size(sa.func.current_database()))
    return database.read(lambda connection: connection.execute(size).scalar_one())


def free_bytes(database: Database) -> int | None:
    """On the database's disk. PostgreSQL does not tell."""
    return shutil.disk_usage(database.file.parent).free if database.file else None


def _is_file() -> sa.ColumnElement[bool]:
    """By id, so that SQLite does not begin with the index of all files."""
    return objects.c.id.startswith("file_")
