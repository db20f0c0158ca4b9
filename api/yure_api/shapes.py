"""The JSON that routes answer with. Times in the database are seconds since 1970; here they are UTC."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, RootModel

from yure.record import Event, Flag, Origin, Quantity, Sensor, Station
from yure_db.tokens import MOST_DAYS, Role

Status = Literal["waiting", "queued", "running", "succeeded", "failed", "cancelled"]
# FastAPI silences a warning about a parameter's alias only while it sets the route up.
AS_A_PARAMETER = ConfigDict(defer_build=False)


class Shape(BaseModel):
    model_config = ConfigDict(from_attributes=True, use_attribute_docstrings=True, defer_build=True)


class Item(RootModel[dict[str, Any]]):
    """An item of the step's kind. In a sweep, `sweep` has the values of its case."""


class Summary(RootModel[dict[str, Any]]):
    """What concerns all the items of one case together."""


class StepState(Shape):
    kind: str
    status: Status
    needs: list[str]
    """The steps that it waits for."""
    job_count: int
    """Until the step is split, the number of its cases."""
    jobs_left: int
    jobs_reused: int
    """Jobs that took the stored result of an identical one."""
    item_count: int
    warnings: list[str]
    """Gathered when the step ends."""
    error: str | None


class StepDetail(StepState):
    name: str
    parameters: dict[str, Any]
    """As written. A job has them in full."""
    sweep: dict[str, list[Any]]
    makes: list[str]
    """What "@step" can stand for. `motions` are records that yure computed."""
    columns: list[str]
    """The key numbers of an item, as dotted paths."""


class ListedBatch(Shape):
    id: str
    name: str
    owner: str
    status: Status
    created_at: datetime
    finished_at: datetime | None
    size_bytes: int | None
    """Once it has ended: its results and the files that it read, shared with other batches or not."""


class BatchState(ListedBatch):
    steps: dict[str, StepState]
    stalled: list[str] = Field(default_factory=list)
    """Why its jobs cannot move, and what to do. Empty if they can, or only wait their turn."""


class StepSize(Shape):
    """Null is what is known only once files are read or earlier steps have run."""

    job_count: int | None
    size_bytes: int | None
    """Of the motions that it will store, roughly."""


class BatchCheck(Shape):
    name: str
    cases: dict[str, int]
    """How many cases each step has."""
    estimates: dict[str, StepSize]


class UserUsage(Shape):
    name: str
    size_bytes: int
    """Each stored thing counts once, for its owner."""
    batch_count: int


class StorageUsage(Shape):
    size_bytes: int
    """Of all contents, as stored."""
    disk_bytes: int
    """Of the database, with its indexes and the space that `yure compact` would give back."""
    free_bytes: int | None
    """On its disk. Known for SQLite only."""
    quota_bytes: int | None
    """For each user."""
    users: list[UserUsage]
    batches: list[ListedBatch]
    """The largest that have ended."""


class DeletionList(Shape):
    batches: list[ListedBatch]
    counts: dict[str, int]
    """Of the files, records, models and tables that go, by type."""
    size_bytes: int
    kept: list[ListedBatch]
    """Old batches that stay, because batches that stay depend on them."""


class HandOver(Shape):
    model_config = AS_A_PARAMETER

    owner: str
    """Whose work it is now."""
    to: str


class HandedOver(Shape):
    batch_count: int
    object_count: int
    """Files, records, models and tables."""
    valid_token_ids: list[str]
    """The former owner's tokens that still work."""


class JobState(Shape):
    id: int
    position: int
    """0 is the job that splits the step."""
    status: Status
    queue: str
    attempt: int
    worker: str | None
    started_at: datetime | None
    finished_at: datetime | None
    version: str | None
    """Of the yure that ran it."""
    sweep: dict[str, Any] | None
    parameters: dict[str, Any] | None
    """In full, seed included, with ids for references."""
    inputs: list[str] | None
    reused_from: str | None
    """The batch whose identical job gave the result."""
    warnings: list[str] | None
    skipped: list[str] | None
    error: str | None


class Provenance(Shape):
    """How an object was first made."""

    batch_id: str
    batch_name: str
    step: str
    kind: str
    owner: str
    finished_at: datetime
    version: str
    parameters: dict[str, Any]
    """In full, seed included."""
    inputs: dict[str, str]
    """The name of each input, by id."""
    item: dict[str, Any] | None
    """The step's item for it."""


class Stored(Shape):
    id: str
    name: str
    owner: str
    created_at: datetime


class StoredFile(Stored):
    size_bytes: int


class StoredComponent(Shape):
    name: str
    azimuth_deg: float | None
    initial_velocity_cm_s: float
    initial_displacement_cm: float


class StoredMeasures(Shape):
    """Of the larger horizontal component. A generated motion has its peaks only."""

    pga_gal: float | None
    pgv_cm_s: float | None
    pgd_cm: float | None
    jma_intensity: float | None
    si_cm_s: float | None
    arias_m_s: float | None
    significant_duration_s: float | None


class StoredRecord(Stored):
    origin: Origin
    quantity: Quantity
    raw: bool
    """Its baseline has not been corrected."""
    superseded: bool
    """A later import corrected its metadata, so searches find that version instead."""
    sensor: Sensor
    station: Station
    event: Event
    distance_km: float | None
    start_time: datetime | None
    time_step_s: float
    sample_count: int
    components: list[StoredComponent]
    tags: list[str]
    flags: list[Flag]
    measures: StoredMeasures


class RecordDetail(StoredRecord):
    provenance: Provenance | None


class StoredModel(Stored):
    type: str


class ModelDetail(StoredModel):
    data: dict[str, Any]
    provenance: Provenance | None


class StoredTable(Stored):
    columns: list[str]
    row_count: int


class TableDetail(StoredTable):
    provenance: Provenance | None


class StationRecords(Shape):
    station: Station
    record_count: int


class EventRecords(Shape):
    event: Event
    record_count: int


class KindDescription(Shape):
    name: str
    title: str
    family: str
    description: str
    makes: list[str]
    queue: str
    parameters: dict[str, Any]
    """Their JSON Schema."""
    item: dict[str, Any]
    """An item's JSON Schema."""
    example: dict[str, Any]
    sources: list[str]


class WorkerState(Shape):
    name: str
    queues: list[str]
    processes: int
    running_jobs: int
    version: str
    started_at: datetime
    broker_fault: str | None
    """Why it cannot use the broker, if it cannot."""


class Health(Shape):
    status: Literal["ok"]


class Readiness(Health):
    workers: int
    """How many pools are alive and able to work."""


class SignInLink(Shape):
    url: str


class Identity(Shape):
    name: str
    """The owner of what is made with the token. One person's tokens share a name."""
    role: Role


class TokenRequest(Identity):
    model_config = AS_A_PARAMETER

    expires_in_days: Annotated[float, Field(gt=0, le=MOST_DAYS)] | None = None
    """Without it, the token lasts until it is revoked."""


class TokenState(Identity):
    id: str
    created_at: datetime
    revoked_at: datetime | None
    expires_at: datetime | None
    last_used_at: datetime | None
    """To within a minute, by itself or by one of its browser sessions."""


class NewToken(Identity):
    id: str
    token: str
    """Shown this once."""
