"""The JSON that routes answer with. Times in the database are seconds since 1970; here they are UTC."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, RootModel

from yure.record import Event, Flag, Origin, Quantity, Sensor, Station
from yure_db.tokens import Role

Status = Literal["waiting", "queued", "running", "succeeded", "failed", "cancelled"]


class Shape(BaseModel):
    model_config = ConfigDict(from_attributes=True, use_attribute_docstrings=True)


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


class BatchState(Shape):
    id: str
    name: str
    owner: str
    status: Status
    created_at: datetime
    finished_at: datetime | None
    steps: dict[str, StepState]


class BatchCheck(Shape):
    name: str
    cases: dict[str, int]
    """How many cases each step has."""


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


class CommonMeasures(Shape):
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
    measures: CommonMeasures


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


class Health(Shape):
    status: Literal["ok"]


class Readiness(Health):
    workers: int
    """How many pools are alive."""


class SignInLink(Shape):
    url: str


class Identity(Shape):
    name: str
    """The owner of what is made with the token. One person's tokens share a name."""
    role: Role


class TokenState(Identity):
    id: str
    created_at: datetime
    revoked_at: datetime | None


class NewToken(Identity):
    id: str
    token: str
    """Shown this once."""
