"""The H/V ratio of an earthquake record, after Murao and Nosaka's study of Toyama."""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from yure.errors import InputError
from yure.record import Floats, Record, RecordEntry
from yure.sensors import entry_of
from yure.signal.filters import taper
from yure.signal.picking import LOUDEST_NOISE_GAL, first_motion_s
from yure.signal.smoothing import fourier_amplitude, parzen
from yure.site.hv.ratio import (
    Horizontals,
    Peak,
    Smoothed,
    curve_frequencies,
    highest_peak,
    horizontal_and_vertical,
    three_components,
)

_TAPER = 0.05
_LEAST_WINDOW_S = 2.0  # of motion, and of the noise before it
_BEFORE_ONSET_S = 0.5  # left out of the noise, in case the pick is late


@dataclass(frozen=True, kw_only=True)
class EarthquakeRatio:
    frequency_hz: Floats
    ratio: Floats
    window_start_s: float
    window_s: float  # shorter than was asked for if the record is
    bandwidth_hz: float
    header: RecordEntry
    signal_to_noise: Floats | None = None
    warnings: tuple[str, ...] = ()


def earthquake_hv(
    record: Record,
    frequency_hz: ArrayLike,
    *,
    window_s: float = 80,
    window_start_s: float | None = None,
    bandwidth_hz: float = 0.2,
    horizontals: Horizontals = "vector_sum",
    smoothed: Smoothed = "power",
) -> EarthquakeRatio:
    """The H/V ratio of one earthquake record, whose peaks are the site's predominant periods.

    H/V = √(NS² + EW²) / UD, of Parzen-smoothed Fourier spectra of the main motion. See Murao and Nosaka,
    site vibration characteristics in Toyama from the H/V ratio of earthquake records.

    Args:
        record: With three components, in any unit.
        frequency_hz: Where to give the ratio, ascending.
        window_s: How much of the record to use. A shorter record is used whole, with a warning.
        window_start_s: Where the window starts. By default, where it holds the most energy.
        bandwidth_hz: Of the Parzen window.
        horizontals: `vector_sum` is √(NS² + EW²), `squared_average` is √2 times smaller, and
            `geometric_mean` is √(NS · EW).
        smoothed: Whether power is smoothed, as Ohsaki does, or amplitude, as Geopsy does.
    """
    frequency_hz = curve_frequencies(record, frequency_hz)
    samples, step = three_components(record), record.time_step_s
    count = max(round(window_s / step), 1)
    start = _strongest_start(samples[:2], count) if window_start_s is None else round(window_start_s / step)
    window = samples[:, start : start + count]
    if start < 0 or window.shape[1] < max(_LEAST_WINDOW_S / step, 8):
        raise InputError(
            f"Record {record.name} lasts {record.sample_count * step:g} s, which leaves too little for a "
            f"window that starts at {start * step:g} s."
        )
    for name, spread in zip(record.component_names, np.ptp(window, axis=1), strict=True):
        if spread == 0:
            raise InputError(f"Component {name} of record {record.name} is flat in the window.")
    horizontal, vertical = _spectra(window, step, frequency_hz, bandwidth_hz, horizontals, smoothed)
    used_s = window.shape[1] * step
    short = (
        f"Record {record.name} has only {used_s:g} s from {start * step:g} s on, not {window_s:g} s; "
        "all of that was used."
    )
    result = EarthquakeRatio(
        frequency_hz=frequency_hz,
        ratio=horizontal / vertical,
        window_start_s=start * step,
        window_s=used_s,
        bandwidth_hz=bandwidth_hz,
        header=entry_of(record),
        warnings=(short,) * (used_s < window_s - step),
    )
    return replace(result, signal_to_noise=signal_to_noise(record, result))


def signal_to_noise(record: Record, result: EarthquakeRatio) -> Floats | None:
    """The motion in the window over the noise before the first arrival: the lower of H's and V's ratios.

    Where it is under about 3, the curve is that of the instrument. None with less than 2 s of noise.

    Args:
        result: What `earthquake_hv` gave for this record. The ratio is at its frequencies.
    """
    samples, step = three_components(record), record.time_step_s
    quiet_s = first_motion_s(record) - _BEFORE_ONSET_S
    if quiet_s < max(_LEAST_WINDOW_S, 8 * step):
        return None
    before = samples[:, : round(quiet_s / step)]
    if record.quantity != "counts" and before.std(axis=1).max() > LOUDEST_NOISE_GAL:
        return None
    start, count = round(result.window_start_s / step), round(result.window_s / step)
    motion, noise = (
        np.array(_spectra(part, step, result.frequency_hz, result.bandwidth_hz, "vector_sum", "power"))
        for part in (samples[:, start : start + count], before)
    )
    # The Fourier amplitude of steady noise grows with the root of its duration.
    noise *= np.sqrt(result.window_s / quiet_s)
    return (motion / np.maximum(noise, 1e-12 * motion)).min(axis=0)


def predominant_peaks(frequency_hz: Floats, ratio: Floats) -> tuple[Peak | None, Peak | None]:
    """A site's short and long predominant periods: the highest peak up to 1 s, and the highest above 1 s.

    The division is Murao and Nosaka's. A range with no peak gives None.

    Args:
        frequency_hz: The curve's frequencies, ascending.
        ratio: H/V at each.
    """
    return highest_peak(frequency_hz, ratio, lowest_hz=1), highest_peak(frequency_hz, ratio, below_hz=1)


def ranges_where(frequency_hz: Floats, holds: NDArray[np.bool_]) -> list[tuple[float, float]]:
    """The first and last frequency of each run in which a condition holds."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
    return [(float(frequency_hz[first]), float(frequency_hz[after - 1])) for first, after in edges]


def _strongest_start(horizontals: Floats, count: int) -> int:
    """The first sample of the window that holds the most energy."""
    if count >= horizontals.shape[1]:
        return 0
    power = ((horizontals - horizontals.mean(axis=1, keepdims=True)) ** 2).sum(axis=0)
    energy = np.concatenate([[0], np.cumsum(power)])
    return int((energy[count:] - energy[:-count]).argmax())


def _spectra(
    window: Floats,
    step: float,
    centres_hz: Floats,
    bandwidth_hz: float,
    horizontals: Horizontals,
    smoothed: Smoothed,
) -> tuple[Floats, Floats]:
    prepared = taper(window - window.mean(axis=1, keepdims=True), _TAPER)
    # A short window is padded until eight lines of its spectrum fall within the bandwidth.
    length = scipy.fft.next_fast_len(max(window.shape[1], round(8 / (bandwidth_hz * step))), real=True)
    lines_hz, amplitudes = fourier_amplitude(prepared, step, length)
    return horizontal_and_vertical(
        amplitudes, lambda values: parzen(lines_hz, values, centres_hz, bandwidth_hz), horizontals, smoothed
    )
