"""The `process` kind: new records from old, by operations in the order given."""

from functools import partial

from yure.kinds.core.kind import Kind, Outcome, Plan, Store, each_usable, first_records
from yure.kinds.core.splitting import JOB_SAMPLES, by_records
from yure.kinds.process.opening import opening
from yure.kinds.process.parameters import ProcessParameters
from yure.kinds.process.results import ProcessItem
from yure.kinds.shared.citing import if_chosen
from yure.record import Record, RecordEntry
from yure.signal import processing
from yure.signal.integration import usable_motion
from yure.signal.operations import Operation
from yure.signal.process_record import process_record, size_after


def run(parameters: ProcessParameters, store: Store) -> Outcome:
    warnings, skipped = list[str](), list[str]()
    work = partial(_processed, parameters.operations, store.limits.record_samples, warnings)
    made = list(each_usable(store, parameters.records.ids, work, skipped))
    items, records = [item for item, _ in made], [record for _, record in made]
    return Outcome(items=items, records=records, warnings=warnings, skipped=skipped)


def _processed(
    operations: list[Operation], most_samples: int, warnings: list[str], source: Record
) -> tuple[ProcessItem, Record]:
    processed = process_record(source, operations, most_samples=most_samples)
    record = processed.record
    warnings += processed.warnings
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
        done=processed.done,
    )
    return item, record


def _largest_count(parameters: ProcessParameters, entry: RecordEntry) -> int:
    sizes = [(entry.sample_count, entry.time_step_s)]
    for operation in parameters.operations:
        sizes.append(size_after(operation, *sizes[-1]))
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
    figures=first_records,
    opening=opening,
    split=split,
    makes=("motions",),
    memory_mb=memory_mb,
    columns=("name", "time_step_s", "duration_s", "pga_gal", "pgv_cm_s", "pgd_cm"),
    example={"records": "@records", "operations": [{"filter": {"low_cut_hz": 0.1, "high_cut_hz": 20}}]},
    sources=(
        if_chosen(
            "Iwan, Moser and Peng (1985), Some observations on strong-motion earthquake measurement using a "
            "digital accelerograph",
            "method",
            "keep_offset",
        ),
    ),
)
