"""The usual ways to split a step into jobs. None depends on the number of workers."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Annotated, TypeVar

from pydantic import Field

from yure.kinds.core.kind import Parameters, Plan, Store
from yure.kinds.core.references import Records
from yure.record import RecordEntry

# About 16 MB of samples in or out: large enough to hide a job's overhead, small enough to share out.
JOB_SAMPLES = 2_000_000


class OverRecords(Parameters):
    records: Records
    """The records to work on."""


class Ensemble(Parameters):
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """With the same seed, realisation k is always the same motion."""
    realisations: Annotated[int, Field(ge=1, le=100_000)] = 1
    """How many independent motions to make."""
    first_realisation: Annotated[int, Field(ge=0, lt=2**31)] = 0
    """The number of the first one; raise it to add to an earlier ensemble."""

    @property
    def realisation_numbers(self) -> range:
        return range(self.first_realisation, self.first_realisation + self.realisations)


R = TypeVar("R", bound=OverRecords)
E = TypeVar("E", bound=Ensemble)
T = TypeVar("T")


def pack(things: Sequence[T], size: Callable[[T], float], limit: float = JOB_SAMPLES) -> Iterator[list[T]]:
    """Runs of things, in order, whose sizes add up to no more than `limit` unless one alone does."""
    run: list[T] = []
    total = 0.0
    for thing in things:
        if run and total + size(thing) > limit:
            yield run
            run, total = [], 0.0
        run.append(thing)
        total += size(thing)
    if run:
        yield run


def by_records(
    parameters: R,
    store: Store,
    *,
    together: Callable[[RecordEntry], Hashable] = lambda entry: entry.id,
    job_samples: float = JOB_SAMPLES,
) -> Plan[R]:
    """A few records to a job. Those with the same `together` key, such as a station's, share one."""
    groups: dict[Hashable, list[RecordEntry]] = {}
    for entry in store.entries(parameters.records.ids):
        groups.setdefault(together(entry), []).append(entry)

    def samples(group: list[RecordEntry]) -> float:
        return sum(entry.sample_count * len(entry.component_names) for entry in group)

    parts = [
        [e.id for group in run for e in group] for run in pack(list(groups.values()), samples, job_samples)
    ]
    narrowed = [parameters.model_copy(update={"records": Records(ids)}) for ids in parts]
    return Plan(narrowed, samples=sum(map(samples, groups.values())))


def by_realisations(parameters: E, samples_each: float, *, job_samples: float = JOB_SAMPLES) -> Plan[E]:
    """As many realisations to a job as fit."""
    runs = pack(parameters.realisation_numbers, lambda _: samples_each, job_samples)
    parts = [parameters.model_copy(update={"first_realisation": r[0], "realisations": len(r)}) for r in runs]
    return Plan(parts, samples=parameters.realisations * samples_each)
