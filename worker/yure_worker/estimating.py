"""How many jobs a batch will have and how much it will store, as far as that is known before it runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NoReturn, cast

from yure.batch.parsing import Batch, Step
from yure.batch.resolving import Resolver
from yure.errors import InputError
from yure.kinds.core.kind import Limits, Store
from yure.kinds.core.references import RecordQuery
from yure_db import search, usage
from yure_db.store import SqlStore

_SAMPLE_BYTES = 7.7  # a computed motion's doubles hardly compress
_MOST_CASES = 7  # of a sweep are split, and stand for the rest


@dataclass(frozen=True)
class StepEstimate:
    """None is what cannot be known yet."""

    job_count: int | None = None
    size_bytes: int | None = None


class _NotKnownYet(Exception):
    pass


class _NoStore:
    limits = Limits()

    def __getattr__(self, name: str) -> NoReturn:
        raise _NotKnownYet


@dataclass(frozen=True)
class _BeforeRunning:
    store: SqlStore | None

    def items(self, step: str) -> Iterator[dict[str, Any]]:
        raise _NotKnownYet

    def search(self, query: RecordQuery, among: Sequence[str] | None) -> list[str]:
        if self.store is None:
            raise _NotKnownYet
        return self.store.database.read(search.matching_ids, query, among)


def estimate(batch: Batch, store: SqlStore | None) -> dict[str, StepEstimate]:
    """Each step is split as a worker would, unless it reads files or what another step makes."""
    resolver, estimates = Resolver(_BeforeRunning(store), {}), {}
    for name, step in batch.steps.items():
        reads_files = any(reference.noun == "file" for _, reference in batch.references[name])
        try:
            estimates[name] = StepEstimate() if reads_files else _step(step, resolver, store)
        except (_NotKnownYet, InputError):  # what is wrong is for the run to say
            estimates[name] = StepEstimate()
    return estimates


def _step(step: Step, resolver: Resolver, store: SqlStore | None) -> StepEstimate:
    count = min(step.case_count, _MOST_CASES)
    # An even stride could fall in step with the sweep's last name, and see only one of its values.
    chosen = {i * step.case_count // count + i % (step.case_count // count) for i in range(count)}
    cases = (values for i, values in enumerate(islice(step.sweep_values(), max(chosen) + 1)) if i in chosen)
    plans = [step.kind.split(resolver.resolve(step.case(v)), store or cast(Store, _NoStore())) for v in cases]
    share = step.case_count / len(plans)
    job_count = round(share * sum(len(plan.parts) for plan in plans))
    if "motions" not in step.kind.makes or any(plan.samples is None for plan in plans):
        return StepEstimate(job_count)
    samples = share * sum(plan.samples or 0 for plan in plans)
    return StepEstimate(job_count, round(_SAMPLE_BYTES * samples + usage.JOB_BYTES * job_count))
