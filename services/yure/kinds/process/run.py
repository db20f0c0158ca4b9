"""The `process` kind: new records from old, by operations in the order given."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from pydantic import Field

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Plan, Result, Store, each_usable
from yure.kinds.core.splitting import JOB_SAMPLES, OverRecords, by_records
from yure.signal.operations import Operation
from yure.record import Record, RecordEntry
from yure.signal import processing
from yure.signal.integration import motion, usable_motion
from yure.signal.quality import drifts
from yure.signal.resampling import resampled_count

_ENDING_AT_REST = ("high_pass", "polynomial", "keep_offset")


class ProcessParameters(OverRecords):
    """Make a new record from each, by baseline correction, filtering, trimming, resampling and the like."""

    operations: Annotated[list[Operation], Field(min_length=1, max_length=50)]
    """Applied in this order. A record that one of them cannot be applied to is left out, with the reason."""


class ProcessItem(Result):
    record_id: str
    """The new record."""
    name: str
    """Its name."""
    source_record_id: str
    """The record that it was made from."""
    station: str | None
    """The station's code."""
    time_step_s: float
    """Of the new record."""
    duration_s: float
    """From its first sample to its last."""
    raw: bool
    """Its baseline is still not corrected, so its velocity and displacement here are those above 0.1 Hz."""
    pga_gal: dict[str, float]
    """Each component's peak acceleration; empty for counts, as are the next three."""
    pgv_cm_s: dict[str, float]
    """Peak velocity."""
    pgd_cm: dict[str, float]
    """Peak displacement."""
    final_displacement_cm: dict[str, float]
    """Where each component ends."""
    done: list[str]
    """What each operation did, in order."""


def run(parameters: ProcessParameters, store: Store) -> Outcome:
    warnings, skipped = list[str](), list[str]()
    work = partial(_processed, parameters.operations, store.limits.record_samples, warnings)
    made = list(each_usable(store, parameters.records.ids, work, skipped))
    items, records = [item for item, _ in made], [record for _, record in made]
    return Outcome(items=items, records=records, warnings=warnings, skipped=skipped)


def _processed(
    operations: list[Operation], most_samples: int, warnings: list[str], source: Record
) -> tuple[ProcessItem, Record]:
    record = processing.as_acceleration(source)
    done = [] if record is source else ["Differentiated the velocity to acceleration."]
    for number, operation in enumerate(operations, 1):
        try:
            if _grown(operation, record.sample_count, record.time_step_s)[0] > most_samples:
                raise InputError(f"It would pass the limit of {most_samples:,} samples in a component.")
            record, note = operation.apply(record)
        except InputError as error:
            raise InputError(f"{source.name}, operation {number} ({operation.name}): {error}") from error
        done.append(note)
    last = operations[-1].baseline
    if not (last and last.method in _ENDING_AT_REST) and _is_newly_adrift(record, source):
        warnings.append(
            f"{source.name} no longer ends at rest after processing. End with a baseline correction: "
            f"{', '.join(_ENDING_AT_REST)}."
        )
    old = {flag.code for flag in source.flags}
    warnings += [f"{source.name}: {flag.message}" for flag in record.flags if flag.code not in old]
    name = source.name if source.origin == "processed" else f"{source.name} processed"
    record = replace(record, name=name, origin="processed", amended=False)
    names = () if record.quantity == "counts" else record.component_names
    motions = {name: usable_motion(record, name) for name in names}
    item = ProcessItem(
        record_id=record.id,
        name=record.name,
        source_record_id=source.id,
        station=record.station.code,
        time_step_s=record.time_step_s,
        duration_s=(record.sample_count - 1) * record.time_step_s,
        raw=record.raw,
        pga_gal={name: abs(processing.ground_acceleration(record, name)).max() for name in names},
        pgv_cm_s={name: abs(one.velocity_cm_s).max() for name, one in motions.items()},
        pgd_cm={name: abs(one.displacement_cm).max() for name, one in motions.items()},
        final_displacement_cm={name: one.displacement_cm[-1] for name, one in motions.items()},
        done=done,
    )
    return item, record


def _is_newly_adrift(record: Record, source: Record) -> bool:
    if record.raw or record.quantity == "counts":
        return False
    still_moving = _end_speed(record) > max(2 * (0 if source.raw else _end_speed(source)), 0.001)
    # Taking out a mean can leave no final velocity, and yet a displacement that has run away.
    return still_moving or (drifts(record) and (source.raw or not drifts(source)))


def _end_speed(record: Record) -> float:
    """The largest final velocity, as a share of that component's peak."""
    speeds = [abs(motion(record, name).velocity_cm_s) for name in record.component_names]
    return max((float(speed[-1] / speed.max()) for speed in speeds if speed.max()), default=0)


def _grown(operation: Operation, count: int, step: float) -> tuple[int, float]:
    """The sample count, at most, and the time step after an operation."""
    if operation.resample:
        return resampled_count(count, step, operation.resample.time_step_s), operation.resample.time_step_s
    if operation.pad:
        return count + round((operation.pad.before_s + operation.pad.after_s) / step), step
    if operation.trim and operation.trim.end_s:
        return int(min(count, (operation.trim.end_s - operation.trim.start_s) / step + 2)), step
    return count, step


def _largest_count(parameters: ProcessParameters, entry: RecordEntry) -> int:
    sizes = [(entry.sample_count, entry.time_step_s)]
    for operation in parameters.operations:
        sizes.append(_grown(operation, *sizes[-1]))
    return max(count for count, _ in sizes)


def split(parameters: ProcessParameters, store: Store) -> Plan[ProcessParameters]:
    entries = store.entries(parameters.records.ids)
    growth = max(_largest_count(parameters, entry) / entry.sample_count for entry in entries)
    return by_records(parameters, store, job_samples=JOB_SAMPLES / growth)


def memory_mb(parameters: ProcessParameters, store: Store) -> float:
    largest = max(_largest_count(parameters, entry) for entry in store.entries(parameters.records.ids))
    return 200 + 300e-6 * min(largest, store.limits.record_samples)


KIND = Kind(
    name="process",
    title="Process records",
    family="Records",
    parameters=ProcessParameters,
    item=ProcessItem,
    run=run,
    split=split,
    makes=("motions",),
    memory_mb=memory_mb,
    columns=("name", "time_step_s", "duration_s", "pga_gal", "pgv_cm_s", "pgd_cm"),
    example={"records": "@records", "operations": [{"filter": {"low_cut_hz": 0.1, "high_cut_hz": 20}}]},
    sources=(
        "Iwan, Moser and Peng (1985), Some observations on strong-motion earthquake measurement using a "
        "digital accelerograph",
    ),
)
