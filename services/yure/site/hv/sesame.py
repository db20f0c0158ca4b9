"""The SESAME (2004) guidelines' criteria for a reliable H/V curve and a clear peak."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from yure.record import Floats
from yure.site.hv.microtremor import peak_frequencies
from yure.site.hv.ratio import highest_peak, mean_curve, whole_curves

# By the peak's frequency: the limits on its own scatter (a share of f0), and on the ratio's (a factor).
_BAND_STARTS_HZ = (0.2, 0.5, 1.0, 2.0)
_FREQUENCY_SCATTER = (0.25, 0.20, 0.15, 0.10, 0.05)
_RATIO_SCATTER = (3.0, 2.5, 2.0, 1.78, 1.58)


@dataclass(frozen=True)
class Criterion:
    name: str
    value: float | None  # None if the curve cannot give it, which fails
    limit: float
    passed: bool


@dataclass(frozen=True)
class Sesame:
    reliability: tuple[Criterion, ...]
    clarity: tuple[Criterion, ...]

    @property
    def reliable(self) -> bool:
        return all(criterion.passed for criterion in self.reliability)

    @property
    def clear_peak(self) -> bool:
        return sum(criterion.passed for criterion in self.clarity) >= 5


def sesame_criteria(frequency_hz: Floats, ratios: Floats, window_s: float) -> Sesame | None:
    """Whether a microtremor curve is reliable and its peak clear. None without a peak, or with one window.

    The three criteria for the curve and the six for the peak are those of SESAME (2004), Guidelines for the
    implementation of the H/V spectral ratio technique on ambient vibrations.

    Args:
        frequency_hz: The curves' frequencies, ascending.
        ratios: A row for each window that is kept.
        window_s: The length of a window.
    """
    ratios = whole_curves(ratios)
    curve = mean_curve(frequency_hz, ratios)
    peak = highest_peak(frequency_hz, curve.ratio)
    if peak is None or curve.log_std is None:
        return None
    f0, scatter = peak.frequency_hz, np.exp(curve.log_std)
    band = bisect_right(_BAND_STARTS_HZ, f0)

    def between(low: float, high: float, values: Floats) -> Floats:
        return values[(frequency_hz >= low * f0) & (frequency_hz <= high * f0)]

    shift = abs(peak_frequencies(frequency_hz, curve.ratio * np.array([scatter, 1 / scatter])) / f0 - 1).max()
    window_peaks = peak_frequencies(frequency_hz, ratios)
    window_peaks = window_peaks[np.isfinite(window_peaks)]
    peak_scatter = window_peaks.std(ddof=1) if window_peaks.size > 1 else np.nan
    reliability = (
        _above("cycles in a window", f0 * window_s, 10),
        _above("cycles in all windows", f0 * window_s * len(ratios), 200),
        _below(
            "scatter of the ratio from f0/2 to 2 f0", between(0.5, 2, scatter).max(), 2 if f0 > 0.5 else 3
        ),
    )
    clarity = (
        _below("lowest ratio from f0/4 to f0", between(0.25, 1, curve.ratio).min(), peak.ratio / 2),
        _below("lowest ratio from f0 to 4 f0", between(1, 4, curve.ratio).min(), peak.ratio / 2),
        _above("ratio at f0", peak.ratio, 2),
        _below("shift of the peak at one standard deviation", shift, 0.05),
        _below("scatter of the windows' peaks, Hz", peak_scatter, _FREQUENCY_SCATTER[band] * f0),
        _below("scatter of the ratio at f0", between(1, 1, scatter)[0], _RATIO_SCATTER[band]),
    )
    return Sesame(reliability, clarity)


def _above(name: str, value: float, limit: float) -> Criterion:
    return Criterion(name, float(value), limit, bool(value > limit))


def _below(name: str, value: float, limit: float) -> Criterion:
    return Criterion(name, float(value) if np.isfinite(value) else None, limit, bool(value < limit))
