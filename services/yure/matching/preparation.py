"""Making a record fit to be matched: matching keeps a record's drift as faithfully as its offset."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from yure.record import Component, Record
from yure.signal.baseline import high_pass_to_rest, shift_end
from yure.signal.integration import RAW_LOW_CUT_HZ, Motion, motion
from yure.signal.picking import onset_index
from yure.signal.processing import as_acceleration, with_baseline_corrected

# The final velocity and displacement, as shares of their peaks.
_AT_REST = 0.003
_NEARLY_AT_REST = 0.05
_FELT = 0.02  # of the peak acceleration


@dataclass(frozen=True)
class PreparedSeed:
    record: Record  # in gal, whatever was recorded
    correction: str | None  # what was done to its baseline
    onset: int  # the samples before this one hold no shaking
    warnings: list[str]


def prepare_seed(
    record: Record, longest_period_s: float, correct_baseline: bool | None = None
) -> PreparedSeed:
    """By default a record is corrected unless it ends at rest already, or yure generated it."""
    record, step = as_acceleration(record), record.time_step_s
    motions = {name: motion(record, name) for name in record.component_names}
    left = max(_left_over(one, record) for one in motions.values())
    components = list(record.components)
    automatic = correct_baseline is None and (record.raw or record.origin != "generated") and left > _AT_REST
    correction, onset = None, still_count([c.samples for c in components], step, longest_period_s)
    if correct_baseline or (automatic and (record.raw or left > _NEARLY_AT_REST)):
        low_cut_hz = min(RAW_LOW_CUT_HZ, 0.5 / longest_period_s)
        components = [
            Component(c.name, high_pass_to_rest(c.samples, step, low_cut_hz, onset=onset), c.azimuth_deg)
            for c in components
        ]
        correction = f"mean removed, high-passed at {low_cut_hz:.3g} Hz, and brought to rest at both ends"
    elif automatic:
        for i, one in enumerate(motions.values()):
            change = -np.array(
                [one.velocity_cm_s[-1], 0 if _has_offset(one, record) else one.displacement_cm[-1]]
            )
            samples = shift_end(one.acceleration_gal, step, change, 2 * longest_period_s)
            components[i] = replace(components[i], samples=samples)
        correction = "brought to rest at its end"
    prepared = with_baseline_corrected(record, components) if correction else replace(record, raw=False)
    warnings = []
    if correction:
        warnings.append(f"The baseline of {record.name} was corrected before matching: {correction}.")
    elif left > _NEARLY_AT_REST:
        warnings.append(
            f"{record.name} does not end at rest, nor does its match. Give correct_baseline: true."
        )
    return PreparedSeed(prepared, correction, onset, warnings)


def still_count(rows_gal: ArrayLike, time_step_s: float, longest_period_s: float) -> int:
    """How many samples come before the first motion. In doubt it is too few, so that no wave is cut off."""
    rows = np.atleast_2d(np.asarray(rows_gal, dtype=np.float64))
    moves = abs(rows - rows[:, : max(round(0.5 / time_step_s), 1)].mean(axis=1, keepdims=True)).max(axis=0)
    felt = int((moves > _FELT * moves.max()).argmax())
    room = rows.shape[1] - round(2 * longest_period_s / time_step_s)
    return max(min(onset_index(rows, noisy=True), felt, room), 0)


def _left_over(one: Motion, record: Record) -> float:
    """How far from rest a component ends, as a share of its peaks. A settled offset counts as rest."""
    velocity, displacement = abs(one.velocity_cm_s), abs(one.displacement_cm)
    if not displacement.max() > 0:
        return 0.0
    # A raw record less its mean ends with no velocity, so its drift would pass for an offset.
    if record.raw and displacement.max() > 5 * velocity.max():  # slower than a wave of 30 s
        return 1.0
    offset = 0 if not record.raw and _has_offset(one, record) else displacement[-1] / displacement.max()
    return float(max(velocity[-1] / velocity.max(), offset))


def _has_offset(one: Motion, record: Record) -> bool:
    velocity, displacement = abs(one.velocity_cm_s), one.displacement_cm
    # `process` ends a corrected record with no velocity, so its offset is meant, however small or late.
    if record.origin == "processed" and velocity[-1] < 1e-4 * velocity.max():
        return True
    tail = displacement[-max(displacement.size // 10, 2) :]
    return bool(abs(tail[-1]) > 0.03 * abs(displacement).max() and np.ptp(tail) < abs(tail.mean()))
