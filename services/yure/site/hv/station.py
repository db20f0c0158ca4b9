"""One sensor's H/V curve, from all its earthquakes or all its windows of ambient vibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from yure.errors import InputError
from yure.record import Floats
from yure.sensors import repeat_warnings, repeats, sensor_names
from yure.site.hv.earthquake import EarthquakeRatio, predominant_peaks
from yure.site.hv.microtremor import WindowRatios, consistent_windows, peak_frequencies
from yure.site.hv.ratio import MeanCurve, Peak, highest_peak, mean_curve
from yure.site.hv.sesame import Sesame, sesame_criteria

Rejection = Literal["gap", "transient", "outlier"]


@dataclass(frozen=True)
class MeanEarthquakeRatio:
    curve: MeanCurve
    peak: Peak | None
    noisy: NDArray[np.bool_]  # at each frequency: at least half the earthquakes are in the noise
    warnings: list[str]


@dataclass(frozen=True)
class MeanMicrotremorRatio:
    curve: MeanCurve
    peak: Peak | None
    sesame: Sesame | None
    rejected: list[Rejection | None]  # for each window, why it is left out
    window_peaks_hz: Floats  # NaN for a window with none
    warnings: list[str]


def mean_earthquake_hv(
    earthquakes: Sequence[EarthquakeRatio], *, min_signal_to_noise: float = 3, name: str | None = None
) -> MeanEarthquakeRatio:
    """A site's H/V curve: the geometric mean over the earthquakes that one sensor recorded.

    Args:
        earthquakes: What `earthquake_hv` gave for each record, at the same frequencies.
        min_signal_to_noise: A frequency where the motion stands less than this above the noise is noisy.
        name: What the warnings call the sensor. By default, its station's code.
    """
    name, frequency_hz = _sensor_and_frequencies(earthquakes, name)
    again = repeats(headers := [one.header for one in earthquakes])
    earthquakes = [one for index, one in enumerate(earthquakes) if index not in again]
    curve = mean_curve(frequency_hz, np.array([one.ratio for one in earthquakes]))
    noisy = np.zeros(frequency_hz.size, dtype=bool)
    if margins := [one.signal_to_noise for one in earthquakes if one.signal_to_noise is not None]:
        noisy = (np.array(margins) < min_signal_to_noise).mean(axis=0) >= 0.5
    highest = highest_peak(frequency_hz, curve.ratio)
    warnings = [warning for one in earthquakes for warning in one.warnings] + [
        f"The peak of {name} at {peak.period_s:.3g} s lies where the motion does not stand above the "
        "noise. Use stronger records, or narrow frequency_range_hz."
        for peak in predominant_peaks(frequency_hz, curve.ratio)
        if peak and noisy[np.searchsorted(frequency_hz, peak.frequency_hz)]
    ]
    warnings += _no_peak_warnings(name, highest) + repeat_warnings(headers, again)
    return MeanEarthquakeRatio(curve, highest, noisy, warnings)


def mean_microtremor_hv(
    recordings: Sequence[WindowRatios],
    *,
    rejection_deviations: float | None = 2,
    max_sta_lta: float | None = None,
    name: str | None = None,
) -> MeanMicrotremorRatio:
    """A site's H/V curve: the geometric mean over one sensor's sound windows, with the SESAME criteria.

    Windows with a gap go first, then those with a transient, then the outliers of `consistent_windows`.

    Args:
        recordings: What `microtremor_hv` gave for each record, at the same frequencies and window length.
        rejection_deviations: How many standard deviations make a window's peak an outlier. None keeps all.
        max_sta_lta: A window has a transient if one second's mean amplitude passes this multiple of the
            record's median.
        name: What the warnings call the sensor. By default, its station's code.
    """
    name, frequency_hz = _sensor_and_frequencies(recordings, name)
    ratios, window_s = np.concatenate([one.ratios for one in recordings]), recordings[0].window_s
    rejected: list[Rejection | None] = [
        "gap" if np.isnan(ratio[0]) else "transient" if max_sta_lta and burst > max_sta_lta else None
        for ratio, burst in zip(ratios, np.concatenate([one.sta_lta for one in recordings]), strict=True)
    ]
    if rejection_deviations:
        left = np.flatnonzero([reason is None for reason in rejected])
        for index in left[~consistent_windows(frequency_hz, ratios[left], deviations=rejection_deviations)]:
            rejected[index] = "outlier"
    kept = ratios[[reason is None for reason in rejected]]
    if not len(kept):
        raise InputError(
            f"Every window of {name} has a gap, a flat component or, if max_sta_lta is given, a transient."
        )
    curve, sesame = mean_curve(frequency_hz, kept), sesame_criteria(frequency_hz, kept, window_s)
    peak = highest_peak(frequency_hz, curve.ratio)
    warnings = _no_peak_warnings(name, peak)
    if peak and not (sesame and sesame.reliable):
        remedy = "record for longer, or leave out transients with max_sta_lta"
        if peak.frequency_hz * window_s <= 10:  # a longer record adds windows, but no cycles to each
            remedy = "lengthen window_s"
        warnings.append(f"The curve of {name} is not reliable by the SESAME criteria: {remedy}.")
    elif sesame and not sesame.clear_peak:
        warnings.append(f"The peak of {name} is not clear by the SESAME criteria.")
    if gaps := rejected.count("gap"):
        warnings.insert(0, f"Windows of {name} with a gap or a flat component were left out ({gaps}).")
    return MeanMicrotremorRatio(
        curve, peak, sesame, rejected, peak_frequencies(frequency_hz, ratios), warnings
    )


def _sensor_and_frequencies(
    results: Sequence[EarthquakeRatio | WindowRatios], name: str | None
) -> tuple[str, Floats]:
    if not results or any(not np.array_equal(one.frequency_hz, results[0].frequency_hz) for one in results):
        raise InputError("A mean needs one or more curves, all at the same frequencies.")
    if len(names := sorted(set(filter(None, sensor_names([one.header for one in results]))))) > 1:
        raise InputError(f"A mean is of one sensor, but these curves are of {'; '.join(names[:4])}.")
    first = results[0]
    return name or first.header.station.code or first.header.name, first.frequency_hz


def _no_peak_warnings(name: str, peak: Peak | None) -> list[str]:
    return [] if peak else [f"The curve of {name} has no peak in the range, so no predominant frequency."]
