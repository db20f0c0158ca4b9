"""Power spectra of ground acceleration: one-sided, in gal²/Hz, as functions of frequency in Hz."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np
import scipy

from yure.errors import InputError
from yure.record import Floats, Record
from yure.signal.filters import butterworth_gain, taper
from yure.signal.integration import RAW_LOW_CUT_HZ, acceleration

Spectrum = Callable[[Floats], Floats]


@dataclass(frozen=True)
class GotoKameda:
    """Goto and Kameda's power spectrum of acceleration, of unit variance. Call it with frequencies in Hz.

    S(f) = 128 / (3 fp) · (f/fp)⁴ exp(−4f/fp). See Goto and Kameda (1969).

    Args:
        predominant_frequency_hz: fp, where it peaks.
    """

    predominant_frequency_hz: float

    def __call__(self, frequency_hz: Floats) -> Floats:
        return (2 * np.pi * frequency_hz) ** 4 * self.displacement(frequency_hz)

    def displacement(self, frequency_hz: Floats) -> Floats:
        """In cm²/Hz: the paper's equation 10, made one-sided, times 2π for unit variance of acceleration."""
        peak = self.predominant_frequency_hz
        return 8 / (3 * np.pi**4 * peak**5) * np.exp(-4 * frequency_hz / peak)


@dataclass(frozen=True)
class CloughPenzien:
    """Unit white noise through Kanai and Tajimi's ground filter and Clough and Penzien's high-pass.

    S(f) = (1 + 4ζ²r²) / ((1 − r²)² + 4ζ²r²) · s⁴ / ((1 − s²)² + 1.44 s²), with r = f/fp and s = f/f_low.
    Call it with frequencies in Hz. See Clough and Penzien, Dynamics of Structures.

    Args:
        predominant_frequency_hz: fp, the ground's natural frequency.
        ground_damping: ζ, as a share of critical.
        low_cut_hz: f_low; a tenth of fp unless given.
    """

    predominant_frequency_hz: float
    _: KW_ONLY
    ground_damping: float = 0.6
    low_cut_hz: float | None = None

    def __call__(self, frequency_hz: Floats) -> Floats:
        low = (frequency_hz / (self.low_cut_hz or 0.1 * self.predominant_frequency_hz)) ** 2
        high_pass = low**2 / ((1 - low) ** 2 + 4 * 0.6**2 * low)
        ratio = (frequency_hz / self.predominant_frequency_hz) ** 2
        viscous = 4 * self.ground_damping**2 * ratio
        return (1 + viscous) / ((1 - ratio) ** 2 + viscous) * high_pass


def with_rms(spectrum: Spectrum, rms_gal: float, nyquist_hz: float) -> Spectrum:
    """The same shape, with this RMS in the band that the time step can carry."""
    frequency_hz = np.geomspace(1e-6 * nyquist_hz, nyquist_hz, 2000)
    factor = rms_gal**2 / np.trapezoid(spectrum(frequency_hz), frequency_hz)
    return lambda frequency_hz: factor * spectrum(frequency_hz)


def smoothed(power: Floats, most_bins: int | None = None) -> Floats:
    """Each bin of a periodogram averaged twice with those within a tenth of its frequency, or `most_bins`."""
    bins = np.arange(power.size)
    reach = np.maximum(2, np.minimum(bins // 10, most_bins or power.size))
    low, high = np.maximum(bins - reach, 0), np.minimum(bins + reach + 1, power.size)
    for _ in range(2):
        # Summed from the top, so that the weak tail is not lost in the rounding of the strong middle.
        above = np.r_[np.cumsum(power[::-1])[::-1], 0]
        power = np.maximum(above[low] - above[high], 0) / (high - low)
    return power


def record_spectrum(record: Record, low_cut_hz: float | None = None) -> Spectrum:
    """The mean of its horizontals' smoothed spectra, with the mean square of its strong part."""
    gal = [acceleration(record, one.name) for one in record.horizontals or record.components]
    each = [_strong_spectrum(row, record.time_step_s, low_cut_hz or RAW_LOW_CUT_HZ) for row in gal]
    return lambda hz: np.mean([one(hz) for one in each], axis=0)


def _strong_spectrum(acceleration_gal: Floats, time_step_s: float, low_cut_hz: float) -> Spectrum:
    gal = acceleration_gal - acceleration_gal.mean()
    energy = np.cumsum(gal**2)
    if not energy[-1] > 0:
        raise InputError("The record is silent, so it has no spectrum.")
    first, last = np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1])
    power = (
        smoothed(abs(scipy.fft.rfft(taper(gal, 0.02))) ** 2) * 2 * time_step_s * 0.9 / max(last - first, 1)
    )
    grid_hz = scipy.fft.rfftfreq(gal.size, time_step_s)
    return lambda hz: np.interp(hz, grid_hz, power, right=0) * butterworth_gain(hz, low_cut_hz, None, 4)


def compatible_spectrum(periods_s: Floats, response_gal: Floats, damping: float, strong_s: float) -> Spectrum:
    """The spectrum that gives about this response in `strong_s`, by random vibration theory.

    The peak factor is Vanmarcke's. Outside the periods given, the spectrum falls away.
    """
    order = np.argsort(-periods_s)
    natural_hz, wanted = 1 / periods_s[order], response_gal[order]
    crossings = np.maximum(2 * natural_hz * strong_s / np.log(2), 2.0)
    clumping = 1 - np.exp(-((4 * damping / np.pi) ** 0.6) * np.sqrt(np.pi * np.log(crossings)))
    build_up = -np.expm1(-4 * np.pi * damping * natural_hz * strong_s)
    variance = wanted**2 / (2 * np.log(np.maximum(crossings * clumping, 2.0)) * build_up)

    def through(power: Floats) -> Spectrum:
        def spectrum(hz: Floats) -> Floats:
            level = np.exp(np.interp(np.log(np.maximum(hz, 1e-9)), np.log(natural_hz), np.log(power)))
            return level * butterworth_gain(hz, 0.6 * natural_hz[0], 1.5 * natural_hz[-1], 4)

        return spectrum

    grid_hz = np.geomspace(0.2 * natural_hz[0], 5 * natural_hz[-1], 1500)
    ratio = (grid_hz / natural_hz[:, None]) ** 2
    gain = np.gradient(grid_hz) / ((1 - ratio) ** 2 + 4 * damping**2 * ratio)
    power = variance * 4 * damping / (np.pi * natural_hz)  # as if each oscillator felt white noise
    for _ in range(6):
        power = power * variance / (gain @ through(power)(grid_hz))
    return through(power)
