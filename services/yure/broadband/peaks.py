"""The peak that each recorded band is scaled to, and the instrument that it is read on."""

import math
from functools import cache
from importlib.resources import files

import numpy as np
import scipy
from numpy.typing import NDArray

from yure.errors import InputError
from yure.geodesy import KM_PER_DEGREE
from yure.record import Floats
from yure.signal.filters import butterworth_gain

_CM_PER_MICROMETRE = 1e-4
_LONGEST_SWING_S = 2.5  # Tsuboi's formula is for periods up to 5 s


@cache
def _noda_uwabe_table() -> tuple[Floats, Floats]:
    """The appendix of Iai and Tsuchida (1980): its magnitudes, and rows of a distance and its peaks."""
    header, *rows = (files(__package__) / "noda-uwabe-pga-gal.csv").read_text().splitlines()
    return np.array([float(name[1:]) for name in header.split(",")[1:]]), np.loadtxt(rows, delimiter=",")


def noda_uwabe_gal(magnitude_jma: float, fault_distance_km: float) -> float:
    """The mean of two horizontal peaks on engineering bedrock, as an SMAC-B2 records them.

    Noda and Uwabe's table, as Iai and Tsuchida (1980) print it, interpolated linearly and never extrapolated.

    Args:
        magnitude_jma: From 6 to 8.5.
        fault_distance_km: To the nearest point of the fault.
    """
    magnitudes, table = _noda_uwabe_table()
    if not (magnitudes[0] <= magnitude_jma <= magnitudes[-1] and 0 <= fault_distance_km <= table[-1, 0]):
        raise InputError(
            f"The Noda-Uwabe table covers M {magnitudes[0]:g} to {magnitudes[-1]:g} within "
            f"{table[-1, 0]:g} km of the fault, and is never extrapolated. "
            f"This is M {magnitude_jma:g} at {fault_distance_km:.4g} km."
        )
    at_distance = [np.interp(fault_distance_km, table[:, 0], column) for column in table.T[1:]]
    return float(np.interp(magnitude_jma, magnitudes, at_distance))


def tsuboi_cm(magnitude_jma: float, distance_km: float, *, ground_coefficient: float = 1.0) -> float:
    """Peak displacement on JMA's seismograph, by Tsuboi's formula.

    M_J = log10 A + 1.73 log10 Δ − 0.83, with A in micrometres. See Iai and Tsuchida (1980), chapter 4.

    Args:
        magnitude_jma: M_J, JMA's magnitude.
        distance_km: Δ, from the epicentre.
        ground_coefficient: K, which divides A: 2 or more on rock, 0.5 or less on soft ground.
    """
    amplitude = 10 ** (magnitude_jma - 1.73 * math.log10(distance_km) + 0.83)
    return _CM_PER_MICROMETRE * amplitude / ground_coefficient


def surface_wave_cm(magnitude_surface: float, distance_km: float) -> float:
    """Peak displacement of surface waves near 20 s, from the formula for their magnitude.

    M_S = log10 a + 1.31 log10 δ + 3.00, with a in micrometres and δ in degrees (Iai and Tsuchida, 1980).

    Args:
        magnitude_surface: M_S.
        distance_km: From the epicentre.
    """
    return _CM_PER_MICROMETRE * 10 ** (magnitude_surface - 1.31 * math.log10(distance_km / KM_PER_DEGREE) - 3)


# An instrument is its response to ground acceleration, at frequencies above zero.


def _oscillator(frequency_hz: Floats, period_s: float, damping: float) -> NDArray[np.complex128]:
    ratio = frequency_hz * period_s
    return np.asarray(1 / (1 - ratio**2 + 2j * damping * ratio), dtype=np.complex128)


def smac_b2(frequency_hz: Floats) -> NDArray[np.complex128]:
    return _oscillator(frequency_hz, 0.14, 1.0)


def jma_seismograph(frequency_hz: Floats) -> NDArray[np.complex128]:
    return _oscillator(frequency_hz, 6.0, 0.55) * (6.0 / (2 * np.pi)) ** 2


def long_period_seismograph(frequency_hz: Floats) -> Floats:
    """Displacement from 10 to 50 s, with a gain of 1 at 20 s."""
    gain, at_20_s = (butterworth_gain(hz, 1 / 50, 1 / 10, 4) for hz in (frequency_hz, np.array([1 / 20])))
    return -gain / at_20_s / (2 * np.pi * frequency_hz) ** 2


# A reading takes the north and east traces of an instrument, and their time step.


def mean_peak(traces: Floats, time_step_s: float) -> float:
    return float(abs(traces).max(axis=1).mean())


def combined_peak(traces: Floats, time_step_s: float) -> float:
    return math.hypot(*abs(traces).max(axis=1))


def combined_swing(traces: Floats, time_step_s: float) -> float:
    """√(N² + E²) of half the largest swing between a peak and a trough no more than 2.5 s apart."""
    rising, inner = np.diff(traces) > 0, traces[:, 1:-1]
    peaks = np.where(rising[:, :-1] & ~rising[:, 1:], inner, -np.inf)
    troughs = np.where(~rising[:, :-1] & rising[:, 1:], inner, np.inf)
    nearby = scipy.ndimage.maximum_filter1d(peaks, 2 * round(_LONGEST_SWING_S / time_step_s) + 1)
    return math.hypot(*(nearby - troughs).max(axis=1, initial=0)) / 2
