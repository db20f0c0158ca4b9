"""Sizes, tokens' last use, workers' troubles, and a job path whose cost does not grow with the step."""

import hashlib
import json
from typing import Any

import sqlalchemy as sa
import zstandard
from alembic import op

revision = "0002"
down_revision = "0001"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
BLOCK_CELLS = 100_000
ARCHIVES = ("zip", "tar", "tgz", "gz", "bz2", "xz")


def upgrade() -> None:
    _index_jobs()
    _move_definitions()
    op.add_column("tokens", sa.Column("last_used_at", sa.Double()))
    op.add_column("workers", sa.Column("format", sa.Text()))
    op.add_column("workers", sa.Column("broker_fault", sa.Text()))
    op.add_column("steps", sa.Column("queued_at", sa.Double()))
    op.execute("UPDATE steps SET queued_at = (SELECT created_at FROM batches WHERE id = steps.batch_id)")
    _hold_what_queries_found()
    _split_large_tables()
    _find_leftovers()
    _measure()
    op.create_table(
        "remembered",
        sa.Column("record_id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["record_id"], ["objects.id"], name=op.f("fk_remembered_record_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("record_id", "name", "version", name=op.f("pk_remembered")),
    )


def _index_jobs() -> None:
    # Every claim, renewal and commit of format 0001 names this column. Its workers do not look at the
    # format once they run, so this is what stops them.
    op.execute("ALTER TABLE jobs RENAME COLUMN lease_until TO leased_until")
    op.drop_index("ix_jobs_status_offered_at_step_id_position", "jobs")
    op.drop_index("ix_jobs_result_key", "jobs")
    for name, columns, condition in (
        ("ix_jobs_offered", ["offered_at"], "status = 'queued' AND offered_at IS NOT NULL"),
        ("ix_jobs_leased", ["leased_until"], "status = 'running' AND leased_until IS NOT NULL"),
        ("ix_jobs_reusable", ["result_key", "id"], "result_key IS NOT NULL"),
    ):
        where = sa.text(condition)
        op.create_index(name, "jobs", columns, sqlite_where=where, postgresql_where=where)


def _move_definitions() -> None:
    op.create_table(
        "step_definitions",
        sa.Column("step_id", SERIAL, nullable=False, autoincrement=False),
        sa.Column("parameters", sa.Text(), nullable=False),
        sa.Column("sweep", sa.Text(), nullable=False),
        sa.Column("found", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["step_id"], ["steps.id"], name=op.f("fk_step_definitions_step_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("step_id", name=op.f("pk_step_definitions")),
    )
    op.execute("INSERT INTO step_definitions SELECT id, parameters, sweep, found FROM steps")
    for column in ("parameters", "sweep", "found"):
        op.execute(f"ALTER TABLE steps DROP COLUMN {column}")


def _hold_what_queries_found() -> None:
    """Steps that may yet run keep what their queries matched from being deleted."""
    connection = op.get_bind()
    unrun = (
        "SELECT batch_id, found FROM steps JOIN step_definitions ON step_id = id WHERE status != 'succeeded'"
    )
    hold = "INSERT INTO inputs SELECT :batch, id FROM objects WHERE id = :id ON CONFLICT DO NOTHING"
    for batch, found in connection.execute(sa.text(unrun)).all():
        if rows := [{"batch": batch, "id": id} for ids in json.loads(found).values() for id in ids]:
            connection.execute(sa.text(hold), rows)


def _split_large_tables() -> None:
    """Into blocks of rows, so that a page can be read without the rest. The whole is left to be collected."""
    connection = op.get_bind()

    def run(sql: str, **values: object) -> Any:
        return connection.execute(sa.text(sql), values)

    for id, text in run("SELECT id, details FROM objects WHERE type = 'table'").all():
        details = json.loads(text)
        block_rows = max(BLOCK_CELLS // max(len(details["columns"]), 1), 1)
        if details["row_count"] <= block_rows:
            continue
        whole = run("SELECT data FROM blobs JOIN object_blobs USING (digest) WHERE object_id = :id", id=id)
        columns = json.loads(zstandard.ZstdDecompressor().decompress(whole.scalar_one()))
        run("DELETE FROM object_blobs WHERE object_id = :id", id=id)
        for position, start in enumerate(range(0, details["row_count"], block_rows)):
            block = {name: cells[start : start + block_rows] for name, cells in columns.items()}
            content = json.dumps(block, separators=(",", ":")).encode()
            digest = hashlib.sha256(content).hexdigest()
            data = zstandard.ZstdCompressor(level=1, write_checksum=True).compress(content)
            run("INSERT INTO blobs VALUES (:digest, :data) ON CONFLICT DO NOTHING", digest=digest, data=data)
            run("INSERT INTO object_blobs VALUES (:id, :at, :digest)", id=id, at=position, digest=digest)
        text = json.dumps(details | {"block_rows": block_rows}, separators=(",", ":"))
        run("UPDATE objects SET details = :text WHERE id = :id", id=id, text=text)


def _find_leftovers() -> None:
    """Chunks that belong to no file, and which files came out of archives. Only their names tell that."""
    op.create_table(
        "loose_blobs",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("kept_until", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_loose_blobs")),
    )
    op.execute(
        "INSERT INTO loose_blobs SELECT digest, 0 FROM blobs "
        "WHERE NOT EXISTS (SELECT 1 FROM object_blobs WHERE digest = blobs.digest)"
    )
    op.add_column("objects", sa.Column("unpacked", sa.Boolean(), nullable=False, server_default=sa.false()))
    inside = " OR ".join(f"lower(name) LIKE '%.{suffix}/%'" for suffix in ARCHIVES)
    op.execute(f"UPDATE objects SET unpacked = TRUE WHERE type = 'file' AND ({inside})")


def _measure() -> None:
    op.add_column("objects", sa.Column("size_bytes", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("steps", sa.Column("row_bytes", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("batches", sa.Column("size_bytes", sa.BigInteger()))
    op.execute(
        """UPDATE objects SET size_bytes = length(details) + (
            SELECT coalesce(sum(length(data)), 0) FROM object_blobs JOIN blobs USING (digest)
            WHERE object_id = objects.id)"""
    )
    op.create_index(op.f("ix_objects_owner_size_bytes"), "objects", ["owner", "size_bytes"])
    op.execute(
        """UPDATE steps SET row_bytes =
            (SELECT coalesce(sum(length(data)), 0) FROM items WHERE step_id = steps.id)
            + (SELECT coalesce(sum(400 + length(parameters) + coalesce(length(summary), 0)), 0)
               FROM jobs WHERE step_id = steps.id)"""
    )
    op.execute(
        """UPDATE batches SET size_bytes =
            (SELECT coalesce(sum(row_bytes), 0) FROM steps WHERE batch_id = batches.id)
            + (SELECT coalesce(sum(size_bytes), 0) FROM objects WHERE id IN (
                SELECT object_id FROM steps JOIN jobs ON step_id = steps.id JOIN outputs ON job_id = jobs.id
                WHERE steps.batch_id = batches.id))
            + (SELECT coalesce(sum(objects.size_bytes), 0) FROM inputs JOIN objects ON objects.id = object_id
               WHERE batch_id = batches.id AND type = 'file')
        WHERE finished_at IS NOT NULL"""
    )
