"""The onset of shaking."""

from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.record import Floats, Record

_FLOOR = 1e-4  # of the peak: anything weaker counts as stillness, as do exact zeros and a filter's precursor
_JUMP = 9.0  # in power: the least rise that counts as an arrival
_QUIET = 0.01  # of the peak: the most that the RMS before an arrival can be in a record that was trimmed
_SHORTEST = 10  # samples on either side of a change
_FAINT = 0.02  # of the peak: an RMS below this may be a foreshock's, and one above it a P wave's
_LEAST_FORESHOCK_S = 5.0
_TAPERED = 0.03  # of a record's length: a usual taper has let the noise in by then
LOUDEST_NOISE_GAL = 1.0  # an RMS above this is the P wave, in a record that was triggered late


@dataclass(frozen=True)
class Pick:
    time_s: float
    doubt: str | None = None


def first_motion_s(record: Record) -> float:
    """When the first wave arrives, in seconds after the first sample; 0 if the record starts in motion.

    The power of all components is split into the two steady stretches that fit best by Akaike's criterion.
    The search is repeated on what comes before, so that the P wave is found and not the S wave.

    Args:
        record: Of any quantity. A silent one is refused.
    """
    return pick_first_motion(record).time_s


def pick_first_motion(record: Record) -> Pick:
    """The first arrival of the earthquake that shakes most, and any reason to doubt it."""
    samples, step = np.array([c.samples for c in record.components]), record.time_step_s
    if not np.ptp(samples, axis=1).any():
        raise InputError(f"Record {record.name} is silent, so it has no first motion.")
    if record.origin == "generated":
        return Pick(onset_index(samples) * step)
    # Padding or a taper makes the noise itself begin with a rise, so look past them.
    still = int(np.diff(samples).any(axis=0).argmax())
    pick = _pick_from(record, samples, still, _QUIET) or Pick(still * step)
    if record.raw and record.origin != "processed":
        return pick
    faded = still + min(round(_TAPERED * record.sample_count), (_power(samples).size - still) // 3)
    if pick.time_s < faded * step:
        return _pick_from(record, samples, faded, 0) or pick
    return pick


def _pick_from(record: Record, samples: Floats, first: int, quiet_share: float) -> Pick | None:
    """None unless what precedes the first rise is noise, or under `quiet_share` of the peak."""
    samples, step = samples[:, first:], record.time_step_s
    power = _power(samples)
    if not (rises := _rises(power)):
        return None
    onset, shares = rises[0], power / power.max()
    is_noise = (
        power[:onset].mean() < LOUDEST_NOISE_GAL**2 if record.quantity == "acceleration" else record.raw
    )
    if not (is_noise or shares[:onset].mean() < quiet_share**2):
        return None
    # A zero-phase filter spreads long waves ahead of the arrival. Differences hardly show them.
    if not record.raw and (rough := onset_index(np.diff(samples), noisy=True) + 1) > onset + 0.5 / step:
        onset = rough if shares[onset:rough].mean() < _QUIET**2 else onset
    onset_s = (first + onset) * step
    for later in reversed(rises):
        if (later - onset) * step > _LEAST_FORESHOCK_S and shares[onset:later].mean() < _FAINT**2:
            later_s = (first + later) * step
            # A foreshock dies away. A great rupture starts faintly too, but grows.
            taken_s = later_s if _dies_away(shares[onset:later], step) else onset_s
            return Pick(
                taken_s,
                f"Record {record.name} shakes faintly from {onset_s:.4g} to {later_s:.4g} s, by a foreshock, "
                f"noise or a weak P wave. Check its first motion, which is taken at {taken_s:.4g} s.",
            )
    if shares[:onset].mean() > _FAINT**2:
        return Pick(
            onset_s,
            f"Record {record.name} is not quiet before its first motion, taken at {onset_s:.4g} s. "
            "Check that this is not the S wave.",
        )
    return Pick(onset_s)


def onset_index(samples: Floats, *, noisy: bool = False) -> int:
    """Where the power of some rows of samples first jumps.

    Only if they are `noisy` is a loud start taken for noise; in others it is shaking that has already begun.
    """
    power = _power(np.atleast_2d(samples))
    rises = _rises(power)
    return rises[0] if rises and (noisy or power[: rises[0]].mean() < _QUIET**2 * power.max()) else 0


def _power(rows: Floats) -> Floats:
    """Of all rows together, until just after its peak."""
    peak = int(((rows - rows.mean(axis=1, keepdims=True)) ** 2).sum(axis=0).argmax())
    if peak < 2 * _SHORTEST:
        return np.zeros(1)
    # The offset is that of the start: a large motion can shift the mean by more than the noise.
    level = rows[:, : max(peak // 10, _SHORTEST)].mean(axis=1, keepdims=True)
    power = ((rows[:, : peak + _SHORTEST] - level) ** 2).sum(axis=0)
    return power + _FLOOR**2 * power.max()


def _rises(power: Floats) -> list[int]:
    """In order of time. The largest may be the S wave's, so the search is repeated on what comes before."""
    rises: list[int] = []
    while power[0] and (earlier := _rise(power[: rises[0] if rises else None])):
        rises.insert(0, earlier)
    return rises


def _dies_away(power: Floats, time_step_s: float) -> bool:
    """Whether its last 2 s have under half the power of its strongest."""
    total, span = np.cumsum(np.r_[0, power]), max(round(2 / time_step_s), 1)
    running = total[span:] - total[:-span]
    return bool(running[-1] < 0.5 * running.max())


def _rise(power: Floats) -> int:
    """The split into two stretches of steady power that fits best (Akaike), or 0 if it is no clear rise."""
    count = power.size
    if count <= 2 * _SHORTEST:
        return 0
    split = np.arange(_SHORTEST, count - _SHORTEST + 1)
    total = np.cumsum(power)
    before, after = total[split - 1] / split, (total[-1] - total[split - 1]) / (count - split)
    best = (split * np.log(before) + (count - split) * np.log(after)).argmin()
    return int(split[best]) if after[best] > _JUMP * before[best] else 0
