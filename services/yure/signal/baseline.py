"""Baseline corrections. Each gives acceleration whose plain integrals from rest are the corrected motion."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError
from yure.record import Floats
from yure.signal.filters import band_pass, cosine_ramp, padding_count
from yure.signal.integration import integrate

_LEAST_RAMP = 8  # samples
_TRIED_TIMES = 40  # across the shaking, for the start and the end of the baseline's shift


@dataclass(frozen=True, kw_only=True)
class OffsetCorrection:
    acceleration_gal: Floats
    shaking_start_s: float
    shaking_end_s: float
    shift_during_gal: float  # the baseline that was removed between those times
    shift_after_gal: float
    offset_cm: float
    uncertainty_cm: float  # half the spread (16% to 84%) of the offsets that other times would give


def final_state(acceleration_gal: Floats, time_step_s: float) -> Floats:
    """Velocity and displacement at the last sample, from rest."""
    velocity = integrate(acceleration_gal, time_step_s)
    return np.array([velocity[..., -1], np.trapezoid(velocity, dx=time_step_s)])


def cut_at_rest(padded_gal: Floats, time_step_s: float, start: int, count: int, ramp_s: float) -> Floats:
    """`count` samples from `start`, changed so that they begin and end at rest and do not drift.

    Cutting a filter's transients off would lose the velocity and displacement that they hold. Smooth pulses
    within the first `ramp_s` supply those, and pulses within the last bring the motion to rest.
    """
    step, inside = time_step_s, slice(start, start + count)
    velocity = integrate(padded_gal[: start + count], step)
    displacement = integrate(velocity, step)[inside]
    cut = padded_gal[inside].copy()
    cut[[0, -1]] = 0  # so that it stays at rest if zeros are joined to it
    if not (abs(cut).max() > 0 and abs(displacement).max() > 0):
        return np.zeros(count)

    def gentlest_s(speed: float, distance: float) -> float:
        """Short pulses need a high acceleration, and long ones swing the displacement wide."""
        spans = np.geomspace(ramp_s, ramp_s / 20, 20)
        push = (3 * abs(speed) / spans + 8 * abs(distance) / spans**2) / abs(cut).max()
        swing = 0.2 * abs(speed) * spans / abs(displacement).max()
        return float(spans[np.argmin(push + 0.4 * np.maximum(swing - 0.1, 0))])

    ramp = _ramp_count(gentlest_s(velocity[start], displacement[0]), step, count)
    wanted = np.array([velocity[start + ramp - 1], displacement[ramp - 1]])
    cut[:ramp] += _pulses(wanted - final_state(cut[:ramp], step), ramp, step)
    left = final_state(cut, step)
    return shift_end(cut, step, -left, gentlest_s(*left))


def shift_end(acceleration_gal: Floats, time_step_s: float, change: Floats, ramp_s: float) -> Floats:
    """With smooth pulses in the last `ramp_s` that add `change` to the final velocity and displacement."""
    ramp = _ramp_count(ramp_s, time_step_s, acceleration_gal.size)
    shifted = acceleration_gal.copy()
    shifted[-ramp:] += _pulses(change, ramp, time_step_s)
    return shifted


def high_pass_to_rest(
    acceleration_gal: Floats,
    time_step_s: float,
    low_cut_hz: float,
    high_cut_hz: float | None = None,
    order: int = 4,
    onset: int = 0,
) -> Floats:
    """Less its mean, tapered and filtered; of the same length, still until `onset` and at rest at its end."""
    # A triggered record may shake at once, so its start is barely tapered. Its end is coda, and a longer
    # taper there keeps a cut from leaving a step in velocity.
    share = np.linspace(0, 1, acceleration_gal.size)
    level = (
        (acceleration_gal - acceleration_gal.mean())
        * cosine_ramp(share, 0, 0.01)
        * cosine_ramp(1 - share, 0, 0.05)
    )
    padded = band_pass(level, time_step_s, low_cut_hz, high_cut_hz, order, keep_padding=True)
    start = padding_count(time_step_s, low_cut_hz, order)
    return np.pad(
        cut_at_rest(padded, time_step_s, start + onset, level.size - onset, 1 / low_cut_hz), (onset, 0)
    )


def zero_level(samples: Floats, time_step_s: float, onset_s: float) -> float:
    """The mean before the first motion."""
    quiet = int(0.9 * onset_s / time_step_s)  # short of the pick, in case it is late
    if quiet * time_step_s < 0.5 or quiet < 2:
        raise InputError("It has no quiet start that would tell the sensor's zero.")
    return float(samples[:quiet].mean())


def remove_polynomial(acceleration_gal: Floats, time_step_s: float, degree: int) -> Floats:
    """Less the polynomial whose double integral fits the displacement best, of those that leave it at rest.

    `degree` is that of the polynomial in acceleration, at least 1.
    """
    count = acceleration_gal.size
    if degree < 1 or count <= 2 * degree + 2:
        raise InputError(f"A polynomial of degree {degree} cannot correct {count} samples.")
    shapes = np.polynomial.legendre.legvander(np.linspace(-1, 1, count), degree).T.astype(np.float64)
    step = 1 / count  # in units of the record's length, which keeps the equations well scaled
    drifts = integrate(integrate(shapes, step), step)
    ends = final_state(shapes, step)
    system = np.block([[drifts @ drifts.T * step, ends.T], [ends, np.zeros((2, 2))]])
    displacement = integrate(integrate(acceleration_gal, step), step)
    known = np.concatenate([drifts @ displacement * step, final_state(acceleration_gal, step)])
    return acceleration_gal - np.linalg.solve(system, known)[:-2] @ shapes


def keep_offset(
    acceleration_gal: Floats,
    time_step_s: float,
    onset_s: float,
    shaking_start_s: float | None = None,
    shaking_end_s: float | None = None,
) -> OffsetCorrection:
    """Iwan, Moser and Peng's (1985) correction, which keeps a permanent displacement.

    The baseline is the mean before `onset_s`, another constant during the strong shaking, and a third after
    it, chosen so that the displacement ends level. Times that are not given are those that make the
    displacement most like a step. The offset depends on them strongly: see `uncertainty_cm`.
    """
    step, count = time_step_s, acceleration_gal.size
    level = acceleration_gal - zero_level(acceleration_gal, step, onset_s)
    times, energy = step * np.arange(count, dtype=np.float64), np.cumsum(level**2)
    early, late = times[np.searchsorted(energy, energy[-1] * np.array([0.005, 0.95]))]
    settled = max(late, shaking_end_s or 0)
    calm_s = times[-1] - settled
    if calm_s < max(0.1 * times[-1], 4 * _LEAST_RAMP * step):
        raise InputError(
            f"Keeping an offset needs the shaking, which lasts until {settled:g} s, to end well before the "
            f"record does, at {times[-1]:g} s."
        )
    displacement, tail = integrate(integrate(level, step), step), times > settled + calm_s / 4
    # A parabola through the later displacement is steadier than a line through the velocity.
    drift = np.polynomial.Polynomial.fit(times[tail], displacement[tail], 2)
    velocity, after = drift.deriv(), float(drift.deriv(2)(0))

    def offsets(starts: Floats, ends: Floats) -> Floats:
        return drift(ends) - velocity(ends) * (ends - starts) / 2

    tried = np.linspace(early, max(late, early + step), _TRIED_TIMES)
    starts, ends = _ordered_pairs(
        tried if shaking_start_s is None else [shaking_start_s],
        tried if shaking_end_s is None else [shaking_end_s],
    )
    if not starts.size:
        raise InputError(f"Give both times, or one within the shaking, from {early:g} to {late:g} s.")
    every = max(count // 1000, 1)
    shifting = np.clip(times[::every] - starts[:, None], 0, (ends - starts)[:, None])
    shifted = np.maximum(times[::every] - ends[:, None], 0)
    removed = velocity(ends)[:, None] * (shifting**2 / (2 * (ends - starts))[:, None] + shifted)
    candidates = displacement[::every] - removed - after * shifted**2 / 2
    best = _distance_from_step(candidates, offsets(starts, ends)).argmin()

    start = round(starts[best] / step)
    end = max(round(ends[best] / step), start + 1)
    during = float(velocity((end - 0.5) * step)) / ((end - start) * step)
    level[start:end] -= during
    level[end:] -= after
    offset = float(integrate(integrate(level, step), step)[tail].mean())
    return OffsetCorrection(
        acceleration_gal=shift_end(level, step, np.array([0, offset]) - final_state(level, step), calm_s / 4),
        shaking_start_s=start * step,
        shaking_end_s=end * step,
        shift_during_gal=during,
        shift_after_gal=after,
        offset_cm=offset,
        uncertainty_cm=float(np.ptp(np.percentile(offsets(*_ordered_pairs(tried, tried)), [16, 84])) / 2),
    )


def _ordered_pairs(firsts: ArrayLike, seconds: ArrayLike) -> tuple[Floats, Floats]:
    first, second = np.meshgrid(firsts, seconds)
    return first[first < second], second[first < second]


def _distance_from_step(rows: Floats, heights: Floats) -> Floats:
    """Each row's sum of squares about a step from 0 to its height, at the best time for that step."""
    about_height = (rows - heights[:, None]) ** 2
    return np.cumsum(rows**2 - about_height, axis=1).min(axis=1) + about_height.sum(axis=1)


def _ramp_count(ramp_s: float, time_step_s: float, count: int) -> int:
    if count < 2 * _LEAST_RAMP:
        raise InputError(f"{count} samples are too few to bring to rest.")
    return max(min(round(ramp_s / time_step_s), count // 3), _LEAST_RAMP)


def _pulses(state: Floats, count: int, time_step_s: float) -> Floats:
    """Smooth acceleration, zero at both ends, that leads from rest to a velocity and a displacement."""
    x = np.linspace(-1, 1, count)
    shapes = np.array([1 - x * x, x * (1 - x * x)])
    return np.linalg.solve(final_state(shapes, time_step_s), state) @ shapes
