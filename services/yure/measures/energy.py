"""Measures that add up over a record."""

import numpy as np

from yure.errors import InputError
from yure.record import Floats, checked_series
from yure.signal.integration import integrate
from yure.signal.oscillator import MEASURE_RECORD
from yure.units import G_GAL


def arias_intensity_m_s(acceleration_gal: Floats, time_step_s: float) -> float:
    """Arias intensity in m/s: the energy that the motion puts into oscillators of all frequencies.

    I = π / (2 g) ∫ a² dt. See Arias (1970), A measure of earthquake intensity.

    Args:
        acceleration_gal: One component, with any offset removed.
        time_step_s: Between its samples.
    """
    squares = np.square(checked_series(acceleration_gal, time_step_s, MEASURE_RECORD))
    return float(np.pi / (2 * G_GAL) * np.trapezoid(squares, dx=time_step_s) / 100)


def cumulative_absolute_velocity_cm_s(acceleration_gal: Floats, time_step_s: float) -> float:
    """Cumulative absolute velocity in cm/s, which grows with both strength and duration.

    CAV = ∫ |a| dt, with no threshold. See EPRI (1988), A criterion for determining exceedance of the
    operating basis earthquake.

    Args:
        acceleration_gal: One component, with any offset removed.
        time_step_s: Between its samples.
    """
    return float(
        np.trapezoid(abs(checked_series(acceleration_gal, time_step_s, MEASURE_RECORD)), dx=time_step_s)
    )


def significant_duration_s(
    acceleration_gal: Floats, time_step_s: float, *, start_share: float = 0.05, end_share: float = 0.95
) -> float:
    """How long the strong shaking lasts: the seconds in which ∫ a² dt grows from one share to another.

    See Trifunac and Brady (1975), A study on the duration of strong earthquake ground motion.

    Args:
        acceleration_gal: One component, with any offset removed.
        time_step_s: Between its samples.
        start_share: Of the whole integral, where the duration starts.
        end_share: Where it ends; 0.75 is the other usual choice.
    """
    if not 0 <= start_share < end_share <= 1:
        raise InputError("The shares must rise from 0 to 1, such as 0.05 and 0.95.")
    energy = integrate(np.square(checked_series(acceleration_gal, time_step_s, MEASURE_RECORD)), 1)
    if not energy[-1] > 0:
        raise InputError("A component with no motion has no significant duration.")
    first, last = np.interp(
        [start_share * energy[-1], end_share * energy[-1]], energy, np.arange(energy.size)
    )
    return float((last - first) * time_step_s)
