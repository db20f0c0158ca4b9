"""A record through a list of operations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from yure.errors import InputError
from yure.record import MAX_SAMPLES, Record
from yure.signal import processing
from yure.signal.integration import motion
from yure.signal.operations import Operation
from yure.signal.quality import drifts
from yure.signal.resampling import resampled_count

_ENDING_AT_REST = ("high_pass", "polynomial", "keep_offset")


@dataclass(frozen=True)
class Processed:
    record: Record
    done: list[str]  # what each operation did
    warnings: list[str]


def process_record(
    record: Record, operations: Sequence[Operation | Mapping[str, Any]], *, most_samples: int = MAX_SAMPLES
) -> Processed:
    """Correct, filter, taper, trim, pad, resample, rotate or scale a record.

    A velocity record is differentiated first. docs/methods/process.md gives each operation's method.

    Args:
        record: It is not changed.
        operations: In order, written as in a batch: `[{"filter": {"low_cut_hz": 0.1}}, {"taper": {}}]`.
        most_samples: Refuse to make a component longer than this.

    Returns:
        The new `record`, a sentence for each operation in `done`, and `warnings`.
    """
    try:
        steps = [Operation.model_validate(operation) for operation in operations]
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(str(key) for key in fault["loc"] if str(key)[0] != "<") or "An operation"
        raise InputError(f"{place}: {fault['msg'].removeprefix('Value error, ')}") from None
    source, warnings = record, []
    record = processing.as_acceleration(source)
    done = [] if record is source else ["Differentiated the velocity to acceleration."]
    for number, operation in enumerate(steps, 1):
        try:
            if size_after(operation, record.sample_count, record.time_step_s)[0] > most_samples:
                raise InputError(f"It would pass the limit of {most_samples:,} samples in a component.")
            record, note = operation.apply(record)
        except InputError as error:
            raise InputError(f"{source.name}, operation {number} ({operation.name}): {error}") from error
        done.append(note)
    last = steps[-1].baseline if steps else None
    if not (last and last.method in _ENDING_AT_REST) and _is_newly_adrift(record, source):
        warnings.append(
            f"{source.name} no longer ends at rest after processing. End with a baseline correction: "
            f"{', '.join(_ENDING_AT_REST)}."
        )
    old = {flag.code for flag in source.flags}
    warnings += [f"{source.name}: {flag.message}" for flag in record.flags if flag.code not in old]
    name = source.name if source.origin == "processed" else f"{source.name} processed"
    return Processed(replace(record, name=name, origin="processed", amended=False), done, warnings)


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


def size_after(operation: Operation, count: int, step: float) -> tuple[int, float]:
    """The sample count, at most, and the time step after an operation."""
    if operation.resample:
        return resampled_count(count, step, operation.resample.time_step_s), operation.resample.time_step_s
    if operation.pad:
        return count + round((operation.pad.before_s + operation.pad.after_s) / step), step
    if operation.trim and operation.trim.end_s:
        return int(min(count, (operation.trim.end_s - operation.trim.start_s) / step + 2)), step
    return count, step
