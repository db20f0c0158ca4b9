"""A time step from times or steps that were rounded when they were written."""

import math

import numpy as np
from numpy.typing import NDArray

from yure.errors import InputError
from yure.record import Floats

_JITTER = 0.2  # of a step: how far rounding may put a time off its place


def simplest_step(step_s: float, doubt_s: float) -> float:
    """The step, or the rate, of fewest digits that lies within `doubt_s` of a rounded step."""
    if step_s > 0 and math.isfinite(step_s) and math.isfinite(1 / step_s):
        for digits in range(1, 16):
            for simple in (float(f"{step_s:.{digits}g}"), 1 / float(f"{1 / step_s:.{digits}g}")):
                if abs(simple - step_s) <= doubt_s:
                    return simple
    return step_s


def time_axis(
    written: Floats,
    unit_s: float | None,
    lines: NDArray[np.int64],
    stated_step_s: float | None,
    notes: list[str],
) -> tuple[float, NDArray[np.intp]]:
    """The step of a time column, and each row's sample number. A stated step is kept if the times agree."""
    for row in np.flatnonzero(np.isnan(written))[:1]:
        raise InputError(f"Line {lines[row]} has no time.")
    if len(written) < 2:
        raise InputError("It has fewer than two samples.")
    written = _without_last_jump(written, notes)
    times = (written - written[0]) * (unit_s or 1)
    places = np.arange(len(times))
    if stated_step_s and _rounded_from(written, stated_step_s / (unit_s or 1)):
        return stated_step_s, places
    if _off_the_grid(times, places).any():
        places, odd = _places_with_gaps(times)
        for row in [*np.flatnonzero(odd), *np.flatnonzero(_off_the_grid(times, places))][:1]:
            raise InputError(
                f"Its times are not evenly spaced: line {lines[row]} has {written[row]:.8g} after "
                f"{written[max(row - 1, 0)]:.8g}. If they are only rounded, give time_step_s."
            )
    step = times[-1] / places[-1]
    step = simplest_step(step, 2 * abs(times - step * places).max() / places[-1] + 1e-12 * step)
    if step < 0.5 or unit_s:
        return float(step), places
    if stated_step_s is None:
        raise InputError(f"Its times go up by {step:g}, which may not be seconds. Give time_step_s.")
    return stated_step_s, places


def rises(values: Floats) -> bool:
    """As times do, even if they are coarsely rounded or a few are wrong."""
    steps = np.diff(values[~np.isnan(values)])
    return bool(len(steps) > 1 and np.mean(steps < 0) < 0.02 and np.mean(steps > 0) > 0.2)


def _without_last_jump(times: Floats, notes: list[str]) -> Floats:
    """Solvers interpolate their input, so people end it with one row far in the future."""
    step = (times[-2] - times[0]) / max(len(times) - 2, 1)
    if len(times) < 10 or not 0 < 10 * step < times[-1] - times[-2]:
        return times
    notes.append(
        f"Its last row jumps from {times[-2]:g} to {times[-1]:g}. That row was read as the next sample, and "
        "the time between was left out."
    )
    return np.r_[times[:-1], times[-2] + step]


def _rounded_from(written: Floats, step: float) -> bool:
    ticks = (10.0**-digits for digits in range(7))  # of the last digit written
    tick = next((x for x in ticks if abs(written / x - np.rint(written / x)).max() < 1e-4), 0)
    off = abs(written - written[0] - step * np.arange(len(written))).max()
    return bool(off <= max(0.501 * tick, _JITTER * step))


def _off_the_grid(times: Floats, places: NDArray[np.intp]) -> NDArray[np.bool_]:
    step = times[-1] / places[-1]
    return ~(abs(times - step * places) < _JITTER * step)


def _places_with_gaps(times: Floats) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """Each row's sample number if every rise is a multiple of the usual one, and the rows where it is not."""
    rises = np.diff(times)
    usual = np.median(rises)
    multiples = np.rint(rises / usual) if usual > 0 else np.zeros_like(rises)
    odd = (multiples < 1) | ~(abs(rises - usual * multiples) <= 2 * _JITTER * usual)
    # Mostly gap, or gaps all along, which is what rounding looks like.
    if multiples.sum() > 2 * len(times) or np.count_nonzero(multiples > 1) > 3 + len(times) / 20:
        odd |= multiples == multiples.max()
    return np.r_[0, np.cumsum(np.where(odd, 1, multiples))].astype(np.intp), np.r_[False, odd]
