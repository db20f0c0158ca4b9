"""What every kind is made of.

A kind is a pure function from validated parameters to an `Outcome`. The service replaces each reference
in the parameters by ids, asks the kind to `split` them, and runs each part as a job. A job's parameters
are therefore those of the same kind, only narrower, and they are its whole provenance.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, BinaryIO, Generic, Literal, Protocol, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from yure.errors import InputError
from yure.figures.style import MOST_DRAWN, Figure, with_distinct_titles
from yure.figures.traces import record_figure
from yure.kinds.core.opening import Opening
from yure.model import Model
from yure.parameters import NonNegative as NonNegative
from yure.parameters import Parameters as Parameters
from yure.parameters import Positive as Positive
from yure.record import Record, RecordEntry
from yure.signal.integration import motion
from yure.table import Table

Product = Literal["records", "motions", "models", "tables"]  # motions are records that yure computed
Family = Literal["Records", "Sites and regions", "Design motions", "Response of structures"]
Name = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)]


class Result(BaseModel):
    """An item, a summary, or a part of either. A value that does not exist is None, never NaN."""

    model_config = ConfigDict(
        extra="forbid",  # a misspelt field must not pass for a missing one
        json_schema_extra=lambda schema: schema.__delitem__("additionalProperties"),  # the service adds some
        frozen=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @classmethod
    def from_stored(cls, stored: Any) -> Self:
        """From JSON values, which may have the service's own fields, or those of another release."""
        return cls.model_validate(stored, extra="ignore")


class MotionItem(Result):
    """An item that is a motion made by the step."""

    record_id: str
    """The motion, stored as a record."""
    name: str
    """The record's name."""
    pga_gal: dict[str, float]
    """Peak acceleration, by component."""
    pgv_cm_s: dict[str, float]
    """Peak velocity, by component."""
    pgd_cm: dict[str, float]
    """Peak displacement, by component."""


def motion_fields(record: Record) -> dict[str, Any]:
    """The fields of a `MotionItem`."""
    motions = {name: motion(record, name) for name in record.component_names}
    return {
        "record_id": record.id,
        "name": record.name,
        "pga_gal": {name: float(abs(m.acceleration_gal).max()) for name, m in motions.items()},
        "pgv_cm_s": {name: float(abs(m.velocity_cm_s).max()) for name, m in motions.items()},
        "pgd_cm": {name: float(abs(m.displacement_cm).max()) for name, m in motions.items()},
    }


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What a kind must refuse before it spends the memory."""

    unpacked_mb: int = 8192  # all that one step's archives may expand to
    archive_depth: int = 4
    record_samples: int = 5_000_000  # in one component


class Store(Protocol):
    """Stored things, by id. An id that is not there raises `InputError`."""

    @property
    def limits(self) -> Limits: ...
    def entries(self, ids: Sequence[str]) -> list[RecordEntry]: ...
    def record(self, id: str) -> Record: ...
    def model(self, id: str) -> Model: ...
    def table(self, id: str) -> Table: ...
    def file_name(self, id: str) -> str:
        """The relative path that the file was uploaded under."""

    def open_file(self, id: str) -> BinaryIO:
        """A seekable stream that does not hold the whole file in memory."""

    def remembered(self, ids: Sequence[str], name: str, compute: Callable[[Record], bytes]) -> list[bytes]:
        """A few kilobytes computed from each record, and kept under `name` for later jobs of this version."""

    def add_file(self, name: str, content: bytes) -> str:
        """Keep a member of an archive as a file of its own, for a job to read. Only `split` may call it."""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one job made. `"@step"` stands for the `record_id`, `model_id` or `table_id` of its items."""

    items: Sequence[Result]
    records: Sequence[Record] = ()
    models: Sequence[Model] = ()
    tables: Sequence[Table] = ()
    summary: Result | None = None  # what concerns all the items together
    warnings: Sequence[str] = ()
    skipped: Sequence[str] = ()  # inputs left out, each with its reason; they fail a step that has no items


P = TypeVar("P", bound=Parameters)
T = TypeVar("T")


@dataclass(frozen=True)
class Plan(Generic[P]):
    """A step's jobs, in the order of their items."""

    parts: Sequence[P]
    warnings: Sequence[str] = ()
    skipped: Sequence[str] = ()
    samples: float | None = None  # in all the motions that they will make, for `yure check` to estimate


def one_job(parameters: P, store: Store) -> Plan[P]:
    return Plan([parameters])


@dataclass(frozen=True, kw_only=True)
class StepView:
    """The start of a step's result. With a sweep, `summary` and `parameters` are the first case's."""

    items: Sequence[Any]  # of the kind's item type; 500 at most
    summary: Any  # of the kind's summary type, or None
    parameters: Any  # of the first job, so references are ids
    store: Store


def first_records(view: StepView) -> list[Figure]:
    """The figures of a kind that has nothing to show but its first few records."""
    return [record_figure(view.store.record(item.record_id)) for item in view.items[:MOST_DRAWN]]


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[P]):
    """A kind of step. The docstring of `parameters` describes it to users."""

    name: str
    title: str  # as the pages and the report call it
    family: Family
    parameters: type[P]
    item: type[Result]
    run: Callable[[P, Store], Outcome]
    figures: Callable[[StepView], list[Figure]] | None  # None for a kind with nothing to draw
    opening: Callable[[StepView], Opening] | None = None  # for a report's first pages, from the first case
    split: Callable[[P, Store], Plan[P]] = one_job
    makes: tuple[Product, ...] = ()  # what `"@step"` can stand for
    summary: type[Result] | None = None
    combine: Callable[[list[Any]], Result] | None = None  # the summaries of one plan's parts, into one
    memory_mb: Callable[[P, Store], float] | None = None  # a part's peak, if it can pass about 500 MB
    heavy: bool = False  # run from the `heavy` queue
    columns: tuple[str, ...] = ()  # an item's key numbers, as dotted paths, for tables
    example: dict[str, Any] = field(default_factory=dict)  # valid parameters, for help
    prominent: tuple[str, ...] = ()  # what a form has in plain view, in order, besides what is required
    sources: tuple[str, ...] = ()  # papers and standards, by author and title; a `Source` if not always used

    def draw(self, view: StepView) -> list[Figure]:
        return with_distinct_titles(self.figures(view)) if self.figures and view.items else []


def each_usable(
    store: Store, ids: Iterable[str], work: Callable[[Record], T], skipped: list[str]
) -> Iterator[T]:
    """`work` on one record at a time. One that it refuses is added to `skipped`, and sinks no other."""
    for id in ids:
        record = store.record(id)
        try:
            result = work(record)
        except InputError as error:
            reason = str(error) if record.name in str(error) else f"{record.name}: {error}"
            skipped.append(reason + f" It was read from {record.source_file}." * bool(record.source_file))
        else:
            yield result
