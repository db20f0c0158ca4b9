"""Group delay: when each frequency arrives after the first motion (Nakao, Tamura and Matsumoto)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy
from numpy.typing import NDArray

from yure.errors import InputError, require_choice
from yure.record import Floats, Record, checked_series
from yure.signal.integration import acceleration
from yure.signal.picking import onset_index

Estimator = Literal["phase_difference", "weighted_derivative"]

BAND_EDGES_HZ = np.array([0.2, *range(1, 11)], dtype=np.float64)
BAND_CENTRES_HZ = (BAND_EDGES_HZ[:-1] + BAND_EDGES_HZ[1:]) / 2
BAND_COUNT = BAND_CENTRES_HZ.size
RUNNING_HZ = 0.25 * np.arange(1, 41, dtype=np.float64)  # where running spectra are reported

_QUIET_SHARE, _QUIET_PEAKS = 0.05, 7
LEAST_ENERGY_SHARE = 0.8  # a window that holds less has ended in a lull, such as that between P and S
_SHORTEST_S = 2.5  # of a transform that gives every band two delays


@dataclass(frozen=True, kw_only=True, eq=False)
class Delays:
    """The mean μ and standard deviation S of group delay, in seconds after the first motion.

    `mean_s` and `std_s` are over 0.2-10 Hz. The others have a value for each band: 0.2-1, 1-2, … 9-10 Hz.
    """

    mean_s: float
    std_s: float
    band_mean_s: Floats
    band_std_s: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class DelayWindow:
    """The part of a component whose phase is measured."""

    samples: Floats
    time_step_s: float
    start_s: float
    complete: bool  # the shaking died down before the record ended
    energy_share: float = 1.0  # of all that follows its start

    @property
    def duration_s(self) -> float:
        return self.samples.size * self.time_step_s

    @property
    def padded_s(self) -> float:
        return _padded_count(self.samples.size) * self.time_step_s


def record_window(record: Record, name: str, start_s: float, duration_s: float | None = None) -> DelayWindow:
    """The part of one component's acceleration, in gal, whose phase is measured.

    Args:
        record: With one to three components.
        name: Of the component.
        start_s: From the record's start; usually `first_motion_s(record)`.
        duration_s: By default the paper's rule: until, after the peak, seven half-cycle peaks in a row are at
            most 5% of it.
    """
    series = record[name].samples if record.quantity == "counts" else acceleration(record, name)
    step = record.time_step_s
    if not start_s >= 0 or not (duration_s is None or duration_s > 0):
        raise InputError("A window needs a start of 0 s or later, and a positive duration.")
    start = round(start_s / step)
    samples = series[start:] - np.median(series)  # unlike the mean, the median is not moved by a pulse
    if samples.size < 2:
        raise InputError(f"Record {record.name} ends before its first motion at {start_s:g} s.")
    if not np.ptp(samples):
        raise InputError(f"Component {name} of record {record.name} is silent.")
    if duration_s is None:
        count, complete = _shaking_count(samples)
    else:
        count = round(duration_s / step)
        complete = count <= samples.size
    share = float(samples[:count] @ samples[:count] / (samples @ samples))
    return DelayWindow(
        samples=samples[:count], time_step_s=step, start_s=start * step, complete=complete, energy_share=share
    )


def _shaking_count(samples: Floats) -> tuple[int, bool]:
    """The samples until, after the peak, seven half-cycle peaks in a row are at most 5% of it."""
    peak = int(abs(samples).argmax())
    after = samples[peak : np.flatnonzero(samples)[-1] + 1]
    starts = np.append(0, 1 + np.flatnonzero(np.diff(np.signbit(after))))
    loud = np.flatnonzero(np.maximum.reduceat(abs(after), starts) > _QUIET_SHARE * abs(after[0]))
    lulls = np.flatnonzero(np.diff(loud, append=starts.size) > _QUIET_PEAKS)
    if not lulls.size:
        return peak + after.size, peak + after.size < samples.size - 1
    return peak + int(np.append(starts, after.size)[loud[lulls[0]] + _QUIET_PEAKS + 1]), True


def _refuse_record(samples: Floats) -> None:
    if isinstance(samples, Record):
        checked_series(samples, samples.time_step_s, "yure.phase.record_delays")


def _padded_count(count: int) -> int:
    return 1 << (count - 1).bit_length()


def group_delay(
    samples: Floats, time_step_s: float, estimator: Estimator = "phase_difference"
) -> tuple[Floats, Floats, Floats]:
    """Frequencies (Hz), the delay −dφ/dω at each (s after the first sample), and the weight of each.

    The samples are padded to the next power of two, of length T, and no further: a small negative
    difference of phase is a delay of nearly T, so more padding would inflate the spread.

    Args:
        samples: One row, from the first motion on.
        time_step_s: Between samples.
        estimator: `phase_difference` takes the phase between neighbouring bins, as Nakao and others do.
            `weighted_derivative` takes the exact derivative, weighted by power.
    """
    _refuse_record(samples)
    require_choice("estimator", estimator, Estimator)
    count = _padded_count(samples.size)
    spectrum, frequency_hz = scipy.fft.rfft(samples, count), scipy.fft.rfftfreq(count, time_step_s)
    if estimator == "phase_difference":
        turns = np.angle(spectrum[:-1] * spectrum[1:].conj()) / (2 * np.pi)
        turns += turns < -1e-12  # rounding must not turn no delay into the longest
        return (frequency_hz[:-1] + frequency_hz[1:]) / 2, turns * count * time_step_s, np.ones(turns.size)
    timed = scipy.fft.rfft(samples * np.arange(samples.size) * time_step_s, count)
    power = abs(spectrum) ** 2
    delay_s = (timed * spectrum.conj()).real / np.where(power, power, 1)
    power[[0, -1]] /= 2  # the other bins stand for their negative frequencies too
    return frequency_hz, delay_s, power


def band_numbers(frequency_hz: Floats) -> NDArray[np.intp]:
    """The band of each frequency; the nearest, for one outside them all."""
    return np.searchsorted(BAND_EDGES_HZ[1:-1], frequency_hz, side="right")


def measure_delays(samples: Floats, time_step_s: float, estimator: Estimator = "phase_difference") -> Delays:
    """The mean and spread of `group_delay`, over 0.2-10 Hz and by band. `record_delays` takes a whole record.

    Args:
        samples: A window that starts at the first motion, and is longer than 1.28 s.
        time_step_s: 0.05 s at most.
        estimator: As in `group_delay`.
    """
    _refuse_record(samples)
    if time_step_s * BAND_EDGES_HZ[-1] > 0.5 + 1e-9:
        raise InputError(
            f"Group delay is measured up to 10 Hz, which a step of {time_step_s:g} s cannot carry."
        )
    if _padded_count(samples.size) * time_step_s < _SHORTEST_S:
        raise InputError(
            f"A window of {samples.size * time_step_s:.2g} s is too short to resolve the bands of group "
            "delay."
        )
    frequency_hz, delay_s, weight = group_delay(samples, time_step_s, estimator)
    inside = (frequency_hz >= BAND_EDGES_HZ[0]) & (frequency_hz <= BAND_EDGES_HZ[-1])
    bands, delay_s, weight = band_numbers(frequency_hz[inside]), delay_s[inside], weight[inside]
    totals = np.bincount(bands, weight, BAND_COUNT)
    if not totals.all():
        raise InputError(f"The window has no motion near {BAND_CENTRES_HZ[totals.argmin()]:g} Hz.")
    band_mean_s = np.bincount(bands, weight * delay_s) / totals
    mean_s = float(np.average(delay_s, weights=weight))
    return Delays(
        mean_s=mean_s,
        std_s=float(np.sqrt(np.average((delay_s - mean_s) ** 2, weights=weight))),
        band_mean_s=band_mean_s,
        band_std_s=np.sqrt(np.bincount(bands, weight * (delay_s - band_mean_s[bands]) ** 2) / totals),
    )


def delays_of_motion(
    samples: Floats, time_step_s: float, estimator: Estimator, *, pick: bool = True
) -> Delays:
    """One component, as a record would be measured; but a very brief one gets the shortest window."""
    shaking = samples[onset_index(samples) if pick else 0 :]
    count = max(_shaking_count(shaking)[0], int(np.ceil(_SHORTEST_S / time_step_s)))
    return measure_delays(np.pad(shaking[:count], (0, max(count - shaking.size, 0))), time_step_s, estimator)


def mean_delays(several: list[Delays]) -> Delays:
    names = Delays.__dataclass_fields__
    return Delays(**{name: np.mean([getattr(one, name) for one in several], axis=0) for name in names})


def running_spectrum(samples: Floats, time_step_s: float, times_s: Floats, frequency_hz: Floats) -> Floats:
    """Fourier amplitude (cm/s) through a Hann window centred on each time: frequencies by times.

    Args:
        samples: Acceleration in gal.
        time_step_s: Between samples.
        times_s: Evenly spaced. The window is four spacings long.
        frequency_hz: Evenly spaced. Each value is the root mean square over one spacing.
    """
    _refuse_record(samples)
    half = max(round(2 * (times_s[1] - times_s[0]) / time_step_s), 2)
    centres = np.round(times_s / time_step_s).astype(np.intp)
    padded = np.pad(samples, (half, max(centres[-1] + half - samples.size, 0)))
    pieces = np.lib.stride_tricks.sliding_window_view(padded, 2 * half)[centres] * np.hanning(2 * half)
    count = scipy.fft.next_fast_len(2 * half, real=True)
    spacing, bin_hz = frequency_hz[1] - frequency_hz[0], 1 / (count * time_step_s)
    # The share of each frequency's interval that each bin covers.
    edges = (np.append(frequency_hz, frequency_hz[-1] + spacing) - spacing / 2) / bin_hz + 0.5
    bins = np.arange(min(int(edges[-1]), count // 2) + 1)
    shares = np.diff(np.clip(edges[:, None] - bins, 0, 1), axis=0) * (bin_hz / spacing)
    transforms = scipy.fft.rfft(pieces, count)[:, : bins.size]
    return time_step_s * np.sqrt(shares @ (transforms.real**2 + transforms.imag**2).T)
