"""Run one job's kind, and encode what it made for the database."""

from dataclasses import asdict
from typing import Any

from pydantic import BaseModel

from yure import json_text
from yure.errors import InputError
from yure.identity import content_id
from yure.kinds.core.kind import motion_fields
from yure.kinds.core.registry import get_kind
from yure.measures.common import common_measures
from yure.record import Record
from yure.version import exact_version
from yure_db import encoding
from yure_db.jobs import Job, JobResult
from yure_db.store import SqlStore, flag_warnings


def result_key(job: Job) -> str:
    """Ids are made from contents, so equal parameters mean equal inputs and an equal seed."""
    return content_id("job", job.kind, job.parameters, exact_version())


def compute(job: Job, store: SqlStore) -> JobResult:
    kind = get_kind(job.kind)
    outcome = kind.run(kind.parameters.model_validate(job.parameters), store)
    most = store.limits.record_samples
    for record in outcome.records:
        if record.sample_count > most:
            raise InputError(f"{record.name} has {record.sample_count:,} samples; the limit is {most:,}.")
    items = [_as_json(item) for item in outcome.items]
    by_record = {item.get("record_id"): item for item in items}
    objects = [
        *(
            encoding.encode_record(r, _searchable_measures(r, by_record.get(r.id, {})))
            for r in outcome.records
        ),
        *map(encoding.encode_model, outcome.models),
        *map(encoding.encode_table, outcome.tables),
    ]
    imported_flags = [text for r in outcome.records if r.origin == "observed" for text in flag_warnings(r)]
    return JobResult(
        key=result_key(job),
        items=items,
        objects=objects,
        output_ids=sorted({thing.id for thing in objects}),
        summary=outcome.summary and _as_json(outcome.summary),
        warnings=[*outcome.warnings, *store.flagged, *imported_flags],
        skipped=outcome.skipped,
    )


def _as_json(result: BaseModel) -> dict[str, Any]:
    return json_text.loads(result.model_dump_json())  # which turns what is not finite into null


def _searchable_measures(record: Record, item: dict[str, Any]) -> dict[str, float | None]:
    if record.origin != "generated":
        return asdict(common_measures(record))
    # Peaks alone: the other measures would cost more than making the motion did.
    names = [c.name for c in record.horizontals or record.components]
    peaks = item if "pgd_cm" in item else motion_fields(record)
    return {peak: max(peaks[peak][name] for name in names) for peak in ("pga_gal", "pgv_cm_s", "pgd_cm")}
