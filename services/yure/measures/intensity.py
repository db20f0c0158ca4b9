"""The Japan Meteorological Agency's instrumental intensity, and the SI value."""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
import scipy

from yure.errors import InputError
from yure.record import Floats, Record, checked_series
from yure.signal.oscillator import MEASURE_RECORD, response_spectrum

_HIGH_CUT = (0.000155, 0.00134, 0.009664, 0.0557, 0.241, 0.694, 1)  # in powers of (f / 10 Hz)²
_LEVEL_DURATION_S = 0.3
_CLASSES = ("0", "1", "2", "3", "4", "5-lower", "5-upper", "6-lower", "6-upper", "7")
_CLASS_STARTS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
_SI_PERIODS_S = np.linspace(0.1, 2.5, 49)
_SI_DAMPING = 0.2


def jma_intensity(components_gal: Sequence[Floats], time_step_s: float) -> float:
    """The Japan Meteorological Agency's instrumental intensity, rounded as the agency reports it.

    I = 2 log10 a + 0.94, where the vector sum of the filtered components is above a (gal) for 0.3 s in all.
    See the agency's 計測震度の算出方法 (how instrumental intensity is calculated).

    Args:
        components_gal: Three rows of one length, at right angles, in any order.
        time_step_s: Between their samples.
    """
    if isinstance(components_gal, Record):
        raise InputError(f"This function takes three rows of samples. For a record, use {MEASURE_RECORD}.")
    if len(components_gal) != 3 or len({len(gal) for gal in components_gal}) > 1:
        raise InputError("JMA intensity needs three components of one length.")
    return intensity_of_level(jma_level_gal(components_gal, time_step_s))


def jma_level_gal(components_gal: Sequence[Floats], time_step_s: float) -> float:
    """The level that the vector sum of the filtered components reaches for 0.3 s in all."""
    samples = np.array([checked_series(gal, time_step_s, MEASURE_RECORD) for gal in components_gal])
    count, rank = samples.shape[-1], math.ceil(_LEVEL_DURATION_S / time_step_s - 1e-9)
    if count < rank:
        raise InputError(f"JMA intensity needs at least {_LEVEL_DURATION_S} s of record.")
    # Zeros keep the filter's response to the end from wrapping round to the start.
    length = scipy.fft.next_fast_len(count + min(count, round(10 / time_step_s)), real=True)
    spectra = scipy.fft.rfft(samples - samples.mean(axis=-1, keepdims=True), length)
    f = scipy.fft.rfftfreq(length, time_step_s)[1:]
    spectra[:, 0] = 0
    spectra[:, 1:] *= np.sqrt(-np.expm1(-8 * f * f * f) / (f * np.polyval(_HIGH_CUT, (f / 10) ** 2)))
    squares = (scipy.fft.irfft(spectra, length)[:, :count] ** 2).sum(axis=0)
    return math.sqrt(np.partition(squares, -rank)[-rank])


def intensity_of_level(level_gal: float) -> float:
    """I = 2 log10 a + 0.94, rounded to two decimals and then cut to one."""
    if not 0 < level_gal < math.inf:
        raise InputError("A record with no motion has no JMA intensity.")
    hundredths = math.floor(100 * (2 * math.log10(level_gal) + 0.94) + 0.5)
    return hundredths // 10 / 10


def jma_class(intensity: float) -> str:
    """The class on JMA's scale: 0 to 4, 5-lower, 5-upper, 6-lower, 6-upper or 7.

    Classes start at 0.5, 1.5, 2.5, 3.5 and 4.5, and then every 0.5 up to 6.5.

    Args:
        intensity: The instrumental intensity, as `jma_intensity` gives it.
    """
    if math.isnan(intensity):
        raise InputError("An intensity that is not a number has no class.")
    return _CLASSES[bisect_right(_CLASS_STARTS, intensity)]


def si_value_cm_s(acceleration_gal: Floats, time_step_s: float) -> float:
    """The SI value in cm/s, by which Japanese gas and rail operators judge damage.

    SI = 1/2.4 ∫ Sv(T) dT over 0.1-2.5 s, where Sv is relative velocity at 20% damping.
    After Housner (1952), Spectrum intensities of strong-motion earthquakes.

    Args:
        acceleration_gal: One component, with any offset removed.
        time_step_s: Between its samples.
    """
    velocity = response_spectrum(acceleration_gal, time_step_s, _SI_PERIODS_S, _SI_DAMPING, response="sv")
    return float(np.trapezoid(velocity, _SI_PERIODS_S) / np.ptp(_SI_PERIODS_S))
