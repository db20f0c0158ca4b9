"""Measures that add up over a record."""

import numpy as np

from yure.errors import InputError
from yure.record import Floats, checked_series
from yure.signal.integration import integrate
from yure.units import G_GAL


def arias_intensity_m_s(acceleration_gal: Floats, time_step_s: float) -> float:
    """π / (2 g) ∫ a² dt, in m/s."""
    squares = np.square(checked_series(acceleration_gal, time_step_s))
    return float(np.pi / (2 * G_GAL) * np.trapezoid(squares, dx=time_step_s) / 100)


def cumulative_absolute_velocity_cm_s(acceleration_gal: Floats, time_step_s: float) -> float:
    """∫ |a| dt, in cm/s."""
    return float(np.trapezoid(abs(checked_series(acceleration_gal, time_step_s)), dx=time_step_s))


def significant_duration_s(
    acceleration_gal: Floats, time_step_s: float, *, start_share: float = 0.05, end_share: float = 0.95
) -> float:
    """The seconds in which Arias intensity grows from `start_share` of its total to `end_share`."""
    if not 0 <= start_share < end_share <= 1:
        raise InputError("The shares must rise from 0 to 1, such as 0.05 and 0.95.")
    energy = integrate(np.square(checked_series(acceleration_gal, time_step_s)), 1)
    if not energy[-1] > 0:
        raise InputError("A component with no motion has no significant duration.")
    first, last = np.interp(
        [start_share * energy[-1], end_share * energy[-1]], energy, np.arange(energy.size)
    )
    return float((last - first) * time_step_s)
