"""The H/V ratio of ambient vibration, window by window, with Geopsy's conventions by default."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yure.errors import InputError
from yure.record import Floats, Record, RecordEntry
from yure.sensors import entry_of
from yure.signal.filters import taper
from yure.signal.smoothing import fourier_amplitude, konno_ohmachi
from yure.site.hv.ratio import (
    Horizontals,
    Smoothed,
    curve_frequencies,
    highest_peak,
    horizontal_and_vertical,
    mean_curve,
    three_components,
)

_TAPER = 0.05  # at each end: a Tukey window with alpha 0.1
_FLAT_S = 1.0  # a component that is flat, or a straight line, for this long has a gap
_SHORT_TERM_S = 1.0


@dataclass(frozen=True, kw_only=True)
class WindowRatios:
    start_s: Floats
    ratios: Floats  # a row for each window; NaN where it has a gap
    sta_lta: Floats  # each window's largest one-second mean amplitude, over the record's median
    frequency_hz: Floats
    window_s: float
    header: RecordEntry


def microtremor_hv(
    record: Record,
    frequency_hz: ArrayLike,
    *,
    window_s: float = 60,
    smoothing_constant: float = 40,
    horizontals: Horizontals = "squared_average",
    smoothed: Smoothed = "amplitude",
) -> WindowRatios:
    """The H/V ratio of ambient vibration in each window of a record. `mean_microtremor_hv` averages them.

    Each window loses its trend and is tapered. Its spectra are smoothed by Konno and Ohmachi's (1998)
    window, [sin(b log10(f/fc)) / (b log10(f/fc))]⁴. A window with a gap gives a row of NaN.

    Args:
        record: With three components, in any unit.
        frequency_hz: Where to give the ratio, ascending.
        window_s: The length of each window. They do not overlap.
        smoothing_constant: b; a larger one smooths less.
        horizontals: `vector_sum` is √(NS² + EW²), `squared_average` is √2 times smaller, and
            `geometric_mean` is √(NS · EW).
        smoothed: Whether power is smoothed, as Ohsaki does, or amplitude, as Geopsy does.
    """
    frequency_hz = curve_frequencies(record, frequency_hz)
    samples, step = three_components(record), record.time_step_s
    length = max(round(window_s / step), 8)
    count = record.sample_count // length
    if not count:
        raise InputError(
            f"Record {record.name} lasts {record.sample_count * step:g} s, less than one window of "
            f"{window_s:g} s. Shorten window_s."
        )
    windows = samples[:, : count * length].reshape(3, count, length)
    has_gap = _has_gap(record, count, length)
    windows = _without_trend(windows)
    lines_hz, amplitudes = fourier_amplitude(taper(windows, _TAPER), step)
    horizontal, vertical = horizontal_and_vertical(
        amplitudes,
        lambda values: konno_ohmachi(lines_hz, values, frequency_hz, smoothing_constant),
        horizontals,
        smoothed,
    )
    short_term = abs(_blocks(windows, max(round(_SHORT_TERM_S / step), 1))).mean(axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = horizontal / vertical
        sta_lta = (short_term / np.median(short_term, axis=(1, 2), keepdims=True)).max(axis=(0, 2))
    ratios[has_gap | ~(np.isfinite(ratios) & (ratios > 0)).all(axis=1)] = np.nan
    return WindowRatios(
        start_s=np.arange(count, dtype=np.float64) * length * step,
        ratios=ratios,
        sta_lta=sta_lta,
        frequency_hz=frequency_hz,
        window_s=window_s,
        header=entry_of(record),
    )


def peak_frequencies(frequency_hz: Floats, ratios: Floats) -> Floats:
    """The frequency of each row's highest peak; NaN if it has none."""
    peaks = (highest_peak(frequency_hz, ratio) for ratio in ratios)
    return np.array([peak.frequency_hz if peak else np.nan for peak in peaks])


def consistent_windows(frequency_hz: Floats, ratios: Floats, *, deviations: float = 2) -> NDArray[np.bool_]:
    """Which windows survive the rejection of Cox, Cheng, Vantassel and Manuel (2020).

    Windows whose peak lies more than `deviations` log-normal standard deviations from the mean peak are
    dropped, again and again, until neither that spread nor the distance from the mean curve's peak changes.

    Args:
        frequency_hz: The curves' frequencies, ascending.
        ratios: A row for each window.
        deviations: Their n.
    """
    logs = np.log(peak_frequencies(frequency_hz, ratios))
    kept = np.isfinite(logs)
    if kept.sum() < 3:
        return ~np.isnan(ratios[:, 0])
    resolution = np.log(frequency_hz[1:] / frequency_hz[:-1]).max()  # peaks one point apart agree

    def statistics() -> tuple[float, float, float]:
        peak = highest_peak(frequency_hz, mean_curve(frequency_hz, ratios[kept]).ratio)
        mean = logs[kept].mean()
        return mean, logs[kept].std(ddof=1), abs(np.exp(mean) - peak.frequency_hz) if peak else 0.0

    mean, spread, distance = statistics()
    while True:
        inside = kept & (abs(logs - mean) <= max(deviations * spread, 1.5 * resolution))
        if inside.sum() < 3 or inside.sum() == kept.sum():
            return kept
        kept, last_spread, last_distance = inside, spread, distance
        mean, spread, distance = statistics()
        if abs(distance - last_distance) < 0.01 * last_distance and abs(spread - last_spread) < 0.01:
            return kept


def _has_gap(record: Record, count: int, length: int) -> NDArray[np.bool_]:
    """Of each window. Import bridges a gap with a straight line, and other programs with a constant."""
    least = min(max(round(_FLAT_S / record.time_step_s), 8), length)
    has_gap = np.zeros(count, dtype=bool)
    for component in record.components:
        samples = component.samples[: count * length]
        straight = abs(np.diff(samples, 2)) <= 1e-13 * abs(samples).max()
        runs = np.flatnonzero(np.diff(straight, prepend=False, append=False)).reshape(-1, 2)
        for first, after in runs[runs[:, 1] - runs[:, 0] >= least - 2]:
            has_gap[(first + 1) // length : after // length + 1] = True
    return has_gap


def _blocks(windows: Floats, length: int) -> Floats:
    length = min(length, windows.shape[-1])
    whole = windows.shape[-1] // length * length
    return windows[..., :whole].reshape(*windows.shape[:-1], -1, length)


def _without_trend(windows: Floats) -> Floats:
    ramp = np.linspace(-1, 1, windows.shape[-1])
    slopes = windows @ ramp / (ramp @ ramp)
    return windows - windows.mean(axis=-1, keepdims=True) - slopes[..., None] * ramp
