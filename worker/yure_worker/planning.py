"""A step's first job: resolve its references, and split it into the jobs that do the work."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from yure.batch.parsing import Step
from yure.batch.resolving import Resolver
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Parameters
from yure.kinds.core.references import RecordQuery, find_references
from yure.kinds.core.registry import get_kind
from yure_db import results, search
from yure_db.batches import query_key
from yure_db.database import Database
from yure_db.jobs import Job, Part
from yure_db.store import SqlStore
from yure_worker.settings import Settings


@dataclass
class StepPlan:
    parts: list[Part] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Earlier:
    database: Database
    batch_id: str
    found: dict[str, list[str]]

    def items(self, step: str) -> Iterator[dict[str, Any]]:
        return results.all_items(self.database, self.database.read(results.step_row, self.batch_id, step).id)

    def search(self, query: RecordQuery, among: Sequence[str] | None) -> list[str]:
        if among is None:
            return self.found[query_key(query)]
        return self.database.read(search.matching_ids, query, among)


def plan_step(job: Job, store: SqlStore, settings: Settings) -> StepPlan:
    row = store.database.read(results.step_by_id, job.step_id)
    kind = get_kind(row.kind)
    step = Step(name=row.name, kind=kind, parameters=row.parameters, sweep=row.sweep)
    resolver = Resolver(_Earlier(store.database, job.batch_id, row.found), {})
    whole = StepPlan()
    for number, values in enumerate(step.sweep_values()):
        try:
            plan = kind.split(resolver.resolve(step.case(values)), store)
            for parameters in plan.parts:
                _check_memory(kind, parameters, store, settings.max_job_memory_mb)
        except InputError as error:
            raise InputError(f"With {values}: {error}" if values else str(error)) from None
        whole.parts += [_part(kind, number, values, parameters) for parameters in plan.parts]
        whole.warnings += plan.warnings
        whole.skipped += plan.skipped
        if len(whole.parts) > settings.max_batch_jobs:
            raise InputError(
                f"This step needs more than the {settings.max_batch_jobs:,} jobs that a batch may have."
            )
    store.flush()
    whole.warnings += store.flagged
    return whole


def _check_memory(kind: Kind[Any], parameters: Parameters, store: SqlStore, most_mb: int) -> None:
    if kind.memory_mb and (needed_mb := kind.memory_mb(parameters, store)) > most_mb:
        raise InputError(
            f"One job of this step would need about {needed_mb:,.0f} MB; the limit is {most_mb:,} MB. "
            "Ask for less at once, or raise YURE_MAX_JOB_MEMORY_MB."
        )


def _part(kind: Kind[Any], number: int, values: dict[str, Any], parameters: Parameters) -> Part:
    ids = [id for _, r in find_references(parameters) for id in r.ids if id.startswith(r.prefix)]
    return Part(
        case_number=number,
        sweep=values or None,
        parameters=parameters.model_dump(mode="json"),
        inputs=list(dict.fromkeys(ids)),
        queue="heavy" if kind.heavy else "default",
    )
