"""The tables. A change here needs a migration, and `schema.HEAD` raised. Times are seconds since 1970."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Index, Integer, Table

from yure_db.columns import Json, Serial, Text

metadata = sa.MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)
MEASURES = (
    "pga_gal", "pgv_cm_s", "pgd_cm", "jma_intensity", "si_cm_s", "arias_m_s", "significant_duration_s",
)  # fmt: skip


def _part_of(name: str, parent: str, **options: Any) -> Column[Any]:
    """A key to the row that this one is deleted with."""
    return Column(name, ForeignKey(parent, ondelete="CASCADE"), nullable=False, **options)


def _partial(name: str, columns: list[str], condition: str) -> Index:
    return Index(name, *columns, sqlite_where=sa.text(condition), postgresql_where=sa.text(condition))


# Bulk content, compressed, apart from everything that is listed.
blobs = Table(
    "blobs",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("data", sa.LargeBinary, nullable=False),
)

# Chunks stored ahead of their file. If the file never follows, they are collected.
loose_blobs = Table(
    "loose_blobs",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("kept_until", Double, nullable=False),
)

# Files, records, models and tables. The id is made from the content, which never changes.
objects = Table(
    "objects",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("type", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("details", Json, nullable=False),
    Column("unpacked", Boolean, nullable=False, server_default=sa.false()),  # a file that nobody uploaded
    Column("size_bytes", BigInteger, nullable=False, server_default="0"),  # as stored
    Index(None, "type", "number"),
    Index(None, "owner", "size_bytes"),
    sqlite_autoincrement=True,
)

object_blobs = Table(
    "object_blobs",
    metadata,
    _part_of("object_id", "objects.id", primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("digest", ForeignKey("blobs.digest"), nullable=False, index=True),
)

# What records are searched by. Text is case-folded.
records = Table(
    "records",
    metadata,
    Column("number", Serial, primary_key=True),
    _part_of("id", "objects.id", unique=True),
    Column("recording", Text, nullable=False, index=True),  # shared by versions with other metadata
    Column("amended", Boolean, nullable=False),
    Column("superseded", Boolean, nullable=False),
    Column("origin", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("station", Text),
    Column("event", Text),
    Column("sensor", Text, nullable=False),
    Column("ground_class", Integer),
    Column("magnitude", Double, index=True),
    Column("distance_km", Double, index=True),
    *(Column(name, Double, index=name in ("pga_gal", "pgv_cm_s", "jma_intensity")) for name in MEASURES),
    Index(None, "station", "number"),
    Index(None, "event", "number"),
    Index(None, "origin", "number"),
    sqlite_autoincrement=True,
)

record_tags = Table(
    "record_tags",
    metadata,
    Column("tag", Text, primary_key=True),
    _part_of("record_id", "records.id", primary_key=True, index=True),
)

# What was computed from a record and may be wanted again. It can always be dropped.
remembered = Table(
    "remembered",
    metadata,
    _part_of("record_id", "objects.id", primary_key=True),
    Column("name", Text, primary_key=True),
    Column("version", Text, primary_key=True),
    Column("data", sa.LargeBinary, nullable=False),
)

batches = Table(
    "batches",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("status", Text, nullable=False, index=True),
    Column("reuse", Boolean, nullable=False),
    Column("idempotency_key", Text),
    Column("request_digest", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("finished_at", Double),
    Column("size_bytes", BigInteger),  # once it has ended
    sa.UniqueConstraint("owner", "idempotency_key"),
    sqlite_autoincrement=True,
)

steps = Table(
    "steps",
    metadata,
    Column("id", Serial, primary_key=True),
    _part_of("batch_id", "batches.id"),
    Column("name", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("needs", Json, nullable=False),
    Column("status", Text, nullable=False),
    Column("job_count", Integer, nullable=False),  # until it is planned, the number of its cases
    Column("jobs_left", Integer, nullable=False),
    Column("jobs_reused", Integer, nullable=False),
    Column("item_count", Integer, nullable=False),
    Column("warnings", Json),
    Column("error", Text),
    Column("queued_at", Double),  # when its waiting jobs were queued
    Column("row_bytes", BigInteger, nullable=False, server_default="0"),  # of its jobs and items
    sa.UniqueConstraint("batch_id", "name"),
    sqlite_autoincrement=True,
)

# Apart from `steps`, whose row each job updates: SQLite would copy a long sweep every time.
step_definitions = Table(
    "step_definitions",
    metadata,
    _part_of("step_id", "steps.id", primary_key=True),
    Column("parameters", Json, nullable=False),  # as written
    Column("sweep", Json, nullable=False),
    Column("found", Json, nullable=False),  # what its queries matched when the batch was submitted
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Serial, primary_key=True),
    _part_of("step_id", "steps.id"),
    Column("position", Integer, nullable=False),  # 0 plans the step; the rest do its work
    Column("batch_id", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("queue", Text, nullable=False),
    Column("case_number", Integer),
    Column("sweep", Json),
    Column("parameters", Json),  # in full, with ids for references
    Column("inputs", Json),
    Column("may_reuse", Boolean, nullable=False),
    Column("status", Text, nullable=False),
    Column("offered_at", Double),  # when a message for it was last due in the broker
    Column("attempt", Integer, nullable=False),  # the fence; it only rises
    Column("attempts_left", Integer, nullable=False),
    Column("leased_until", Double),
    Column("worker", Text),
    Column("started_at", Double),
    Column("finished_at", Double),
    Column("version", Text),
    Column("result_key", Text),  # the same for identical jobs; only on those that succeeded
    Column("reused_from", Text),  # a batch's id
    Column("summary", Json),
    Column("warnings", Json),
    Column("skipped", Json),
    Column("error", Text),
    sa.UniqueConstraint("step_id", "position"),
    # The first two hold only the few jobs in motion, and only the sweep's queries imply their conditions.
    _partial("ix_jobs_offered", ["offered_at"], "status = 'queued' AND offered_at IS NOT NULL"),
    _partial("ix_jobs_leased", ["leased_until"], "status = 'running' AND leased_until IS NOT NULL"),
    _partial("ix_jobs_reusable", ["result_key", "id"], "result_key IS NOT NULL"),
    sqlite_autoincrement=True,
)

items = Table(
    "items",
    metadata,
    _part_of("step_id", "steps.id", primary_key=True),
    Column("job_position", Integer, primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("data", Json, nullable=False),
)

outputs = Table(
    "outputs",
    metadata,
    _part_of("job_id", "jobs.id", primary_key=True),
    Column("object_id", ForeignKey("objects.id"), primary_key=True, index=True),
)

# The keys here and in `outputs` do not cascade from objects: what is in use cannot be deleted.
inputs = Table(
    "inputs",
    metadata,
    _part_of("batch_id", "batches.id", primary_key=True),
    Column("object_id", ForeignKey("objects.id"), primary_key=True, index=True),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("purpose", Text, nullable=False),  # api, session or link
    Column("parent_id", Text),  # the api token that a session or link stands for
    Column("created_at", Double, nullable=False),
    Column("expires_at", Double),
    Column("revoked_at", Double),
    Column("last_used_at", Double),  # to within a minute
)

workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("queues", Json, nullable=False),
    Column("processes", Integer, nullable=False),
    Column("version", Text, nullable=False),
    Column("started_at", Double, nullable=False),
    Column("alive_until", Double, nullable=False),
    Column("format", Text),  # of the database that it writes; the first release does not say
    Column("broker_fault", Text),  # why it cannot take messages
)
