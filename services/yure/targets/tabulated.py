"""A target spectrum from a table of values."""

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError, require_choice
from yure.record import Floats
from yure.targets.spectrum import Acceleration, TargetSpectrum


def tabulated(
    periods_s: ArrayLike,
    acceleration_gal: ArrayLike,
    *,
    response: Acceleration = "psa",
    damping: float = 0.05,
    name: str = "a table",
) -> TargetSpectrum:
    """A target through given points, such as a site's own design spectrum.

    It is straight between the points on logarithmic axes and, from a period of 0, on plain axes.
    It has no value outside them.

    Args:
        periods_s: Two or more, in any order.
        acceleration_gal: The spectrum at each.
        response: `sa` if that is absolute acceleration, or `psa` if pseudo-acceleration.
        damping: A share of critical.
        name: What results call it.
    """
    require_choice("response", response, Acceleration)
    periods, values = np.asarray(periods_s, dtype=np.float64), np.asarray(acceleration_gal, dtype=np.float64)
    if periods.ndim != 1 or periods.shape != values.shape or periods.size < 2:
        raise InputError("A target's table needs two periods or more, and one acceleration for each.")
    if not (np.isfinite(values) & (values > 0)).all():
        raise InputError("A target spectrum must be positive at every period.")
    order = np.argsort(periods)
    periods, values = periods[order], values[order]
    if not (np.isfinite(periods).all() and periods[0] >= 0 and (np.diff(periods) > 0).all()):
        raise InputError("A target's periods must differ from each other, and cannot be negative.")
    first = int(periods[0] == 0)

    def formula(t: Floats) -> Floats:
        logs = np.interp(np.log(t), np.log(periods[first:]), np.log(values[first:]))
        return np.where(t < periods[first], np.interp(t, periods, values), np.exp(logs))

    covered = (float(periods[0]), float(periods[-1]))
    return TargetSpectrum(
        name=name,
        formula=formula,
        response=response,
        damping=damping,
        period_range_s=covered,
        table_periods_s=tuple(periods.tolist()),
    )
