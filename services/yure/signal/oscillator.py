"""Response spectra of linear oscillators, u'' + 2 h ω u' + ω² u = −a(t).

The response to acceleration that is linear between samples is exact (Nigam and Jennings, 1969). Here
their recursion is written as a digital filter: two poles carry the oscillator from sample to sample,
and four taps read its response at any instant within the step. Splitting a step therefore adds
filters, which run side by side in the processor's vector lanes, and no samples.

The ground is at rest until one step before the first sample. Peaks are those within the record.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from yure.compiled import kernel
from yure.errors import InputError, require_choice
from yure.record import Floats, checked_series

# Pseudo and absolute acceleration (gal), pseudo and relative velocity (cm/s), relative displacement (cm).
Response = Literal["psa", "sa", "psv", "sv", "sd"]
Interpolation = Literal["linear", "band_limited"]
_Modes = NDArray[np.complex128]

MEASURE_RECORD = "yure.measures.measure_record"  # what takes a record, where these take samples
OVERSAMPLING = 8  # of band-limited input
_READINGS_PER_PERIOD = {"linear": 10, "band_limited": 32}  # PEER's rule; and one that loses 0.5% at most
_MOST_PARTS = 100  # an oscillator stiff enough to need more only follows the ground
_DERIVATIVES = {"sd": 0, "psv": 1, "sv": 1, "psa": 2, "sa": 2}
_COSINES, _SINES = (wave(np.radians(np.arange(180.0))) for wave in (np.cos, np.sin))
_SHORTEST_BLOCK, _MOST_MARKS = 128, 2**17  # samples; and blocks times filters, which bounds the memory


@dataclass(frozen=True)
class Rotated:
    """The median and the largest peak over 180 horizontal directions (Boore, 2010)."""

    rotd50: Floats
    rotd100: Floats


@dataclass(frozen=True)
class FilterBank:
    """w[n] = a[n] + poles · (w[n−1], w[n−2]), and the response is taps · (w[n], …, w[n−3]).

    Oscillator i has the filters from `starts[i]` up to `starts[i + 1]`; the first reads it at the samples.
    """

    poles: Floats  # 2 by filters
    taps: Floats  # 4 by filters
    starts: NDArray[np.int64]

    def peaks(self, acceleration_gal: Floats) -> Floats:
        """The largest absolute response of each filter."""
        return _marks(_in_blocks(acceleration_gal, 1), self)[0, 3]


def response_spectrum(
    acceleration_gal: ArrayLike,
    time_step_s: float,
    periods_s: ArrayLike,
    damping: float = 0.05,
    *,
    response: Response = "psa",
    interpolation: Interpolation = "linear",
) -> Floats:
    """The peak response of a linear oscillator at each period: u'' + 2 h ω u' + ω² u = −a(t).

    It is exact for acceleration that is straight between samples. See Nigam and Jennings (1969),
    Calculation of response spectra from strong-motion earthquake records.

    Args:
        acceleration_gal: One component, with any offset removed.
        time_step_s: Between the samples.
        periods_s: The oscillators' natural periods.
        damping: A share of critical: 0.05 is 5%.
        response: `psa` (ω² u) or `sa` (absolute acceleration), in gal; `psv` (ω u) or `sv` (u'), in cm/s;
            or `sd` (u), in cm.
        interpolation: `linear` is what PEER publishes. It understates motion near the Nyquist frequency,
            which `band_limited` gets right within 1%.
    """
    ground, step = _ground(acceleration_gal, time_step_s, interpolation)
    bank = filter_bank(step, periods_s, damping, response, _READINGS_PER_PERIOD[interpolation])
    return np.maximum.reduceat(bank.peaks(ground), bank.starts[:-1])


def rotated_spectrum(
    first_gal: ArrayLike,
    second_gal: ArrayLike,
    time_step_s: float,
    periods_s: ArrayLike,
    damping: float = 0.05,
    *,
    response: Response = "psa",
    interpolation: Interpolation = "linear",
) -> Rotated:
    """Spectra that do not depend on how the sensor was turned: `rotd50` and `rotd100`.

    They are the median and the largest, over 180 directions θ, of the peak of u₁ cos θ + u₂ sin θ. See Boore
    (2010), Orientation-independent, nongeometric-mean measures of seismic intensity from two horizontal
    components of motion.

    Args:
        first_gal: One horizontal.
        second_gal: The other, at right angles to it.
        time_step_s: Between the samples.
        periods_s: The oscillators' natural periods.
        damping: A share of critical: 0.05 is 5%.
        response: As in `response_spectrum`.
        interpolation: As in `response_spectrum`.
    """
    return paired_spectra(first_gal, second_gal, time_step_s, periods_s, damping, response, interpolation)[2]


def paired_spectra(
    first_gal: ArrayLike,
    second_gal: ArrayLike,
    time_step_s: float,
    periods_s: ArrayLike,
    damping: float,
    response: Response,
    interpolation: Interpolation,
) -> tuple[Floats, Floats, Rotated]:
    """Each horizontal's own spectrum too, which rotating finds on the way."""
    first, step = _ground(first_gal, time_step_s, interpolation)
    second, _ = _ground(second_gal, time_step_s, interpolation)
    bank = filter_bank(step, periods_s, damping, response, _READINGS_PER_PERIOD[interpolation])
    return _rotated(first, second, bank)


def rotated_peak(first: Floats, second: Floats) -> tuple[float, float]:
    """RotD50 and RotD100 of two series as they are, such as the ground's velocity."""
    unchanged = FilterBank(np.zeros((2, 1)), np.eye(4, 1), np.arange(2))
    *_, peaks = _rotated(np.asarray(first, dtype=np.float64), np.asarray(second, dtype=np.float64), unchanged)
    return float(peaks.rotd50[0]), float(peaks.rotd100[0])


def filter_bank(
    time_step_s: float, periods_s: ArrayLike, damping: float, response: Response, readings: int = 10
) -> FilterBank:
    """Filters that read each oscillator at least `readings` times in its period."""
    periods = np.atleast_1d(np.asarray(periods_s, dtype=np.float64))
    if periods.ndim != 1 or not periods.size or not (np.isfinite(periods) & (periods > 0)).all():
        raise InputError("A response spectrum needs a list of positive periods.")
    if not 0 <= damping < 1:
        raise InputError(f"Damping is a share of critical, from 0 to below 1 (0.05 is 5%), not {damping:g}.")
    require_choice("response", response, Response)
    parts = np.ceil(np.clip(readings * time_step_s / periods - 1e-9, 1, _MOST_PARTS)).astype(np.int64)
    starts = np.concatenate([[0], parts.cumsum()])
    # The mode q' = λ q + a gives every response as Re(weight · q).
    omega = 2 * np.pi / periods
    root = omega.astype(np.complex128) * complex(-damping, math.sqrt(1 - damping**2))
    weight = 1j / root.imag * (root if response in ("sv", "sa") else omega) ** _DERIVATIVES[response]
    # Each oscillator's filters read it at even instants within the step.
    root, weight, first = root.repeat(parts), weight.repeat(parts), starts[:-1].repeat(parts)
    share = 1 - (np.arange(first.size) - first) / parts.repeat(parts)
    carried, early_part, late_part = _advance(root, share * time_step_s, time_step_s)
    pole, early, late = carried[first], early_part[first], late_part[first]
    # Over the first pole q has three taps; the conjugate pole makes the denominator real.
    a, b = late_part, early_part - pole * late_part + carried * late
    c, other = early * carried - early_part * pole, pole.conjugate()
    taps = weight * np.array([a, b - other * a, c - other * b, -other * c])
    return FilterBank(np.array([2 * pole.real, -(pole * other).real]), taps.real.copy(), starts)


def _advance(root: _Modes, span_s: Floats, step_s: float) -> tuple[_Modes, _Modes, _Modes]:
    """q, `span_s` into a step, as multiples of q and a at its start and of a at its end."""
    z = root * span_s
    growth = np.expm1(z)
    late = (growth - z) / (root * root * step_s)
    return growth + 1, growth / root - late, late


def _ground(acceleration_gal: ArrayLike, step: float, interpolation: Interpolation) -> tuple[Floats, float]:
    """Samples to join by straight lines, and their time step."""
    require_choice("interpolation", interpolation, Interpolation)
    samples = checked_series(acceleration_gal, step, MEASURE_RECORD)
    if interpolation == "linear":
        return samples, step
    length = 2 * scipy.fft.next_fast_len(samples.size // 2 + 64, real=True)
    spectrum = scipy.fft.rfft(samples, length)
    spectrum[-1] /= 2  # the Nyquist term becomes a pair
    # Straight lines between the finer samples still weaken each frequency by sinc²: undo that first.
    spectrum *= OVERSAMPLING / np.sinc(np.arange(spectrum.size) / (OVERSAMPLING * length)) ** 2
    fine = scipy.fft.irfft(spectrum, OVERSAMPLING * length)
    return fine[: OVERSAMPLING * (samples.size - 1) + 1], step / OVERSAMPLING


def _rotated(first: Floats, second: Floats, bank: FilterBank) -> tuple[Floats, Floats, Rotated]:
    """Each oscillator's peak under either series alone, and over all directions."""
    if first.shape != second.shape:
        raise InputError("The two horizontals differ in length.")
    count = max(1, min(first.size // _SHORTEST_BLOCK, _MOST_MARKS // bank.taps.shape[1]))
    grounds = _in_blocks(first, count), _in_blocks(second, count)
    marks = _marks(grounds[0], bank), _marks(grounds[1], bank)
    one, other = (np.maximum.reduceat(each[:, 3].max(axis=0), bank.starts[:-1]) for each in marks)
    peaks, radii = np.zeros((one.size, _COSINES.size)), np.maximum(one, other)
    _run_rotated(*grounds, *marks, bank.poles, bank.taps, bank.starts, radii, _COSINES, _SINES, peaks)
    peaks.sort(axis=1)
    return one, other, Rotated(peaks[:, 89:91].mean(axis=1), peaks[:, -1])


def _in_blocks(samples: Floats, count: int) -> Floats:
    """Rows of a multiple of four samples, filled up with stillness before the first."""
    return np.concatenate([np.zeros(-samples.size % (4 * count)), samples]).reshape(count, -1)


def _marks(blocks: Floats, bank: FilterBank) -> Floats:
    """As blocks by 4 by filters: w[n−3], w[n−2] and w[n−1] as a block begins, and its peak."""
    count = bank.taps.shape[1]
    # Dividing by the first tap spares one multiplication in six. One of zero becomes merely negligible.
    first = np.where(bank.taps[0], bank.taps[0], 1e-100)
    lanes, marks = np.zeros((9, count + -count % 8)), np.empty((len(blocks), 4, count))
    lanes[:2, :count], lanes[2:5, :count] = bank.poles, bank.taps[1:] / first
    _run_lanes(blocks, lanes, marks)
    marks[:, 3] *= abs(first)
    return marks


@kernel
def _run_lanes(blocks: Floats, lanes: Floats, marks: Floats) -> None:
    """Rows of `lanes`: two poles, three taps, three past values of w, the peak. Four samples to a visit."""
    for b in range(blocks.shape[0]):
        for i in range(marks.shape[2]):
            marks[b, 0, i], marks[b, 1, i], marks[b, 2, i] = lanes[5, i], lanes[6, i], lanes[7, i]
        for n in range(0, blocks.shape[1], 4):
            a0, a1, a2, a3 = blocks[b, n], blocks[b, n + 1], blocks[b, n + 2], blocks[b, n + 3]
            for i in range(lanes.shape[1]):
                p1, p2 = lanes[0, i], lanes[1, i]
                t1, t2, t3 = lanes[2, i], lanes[3, i], lanes[4, i]
                back3, back2, back1 = lanes[5, i], lanes[6, i], lanes[7, i]
                w0 = a0 + p2 * back2 + p1 * back1
                w1 = a1 + p2 * back1 + p1 * w0
                w2 = a2 + p2 * w0 + p1 * w1
                w3 = a3 + p2 * w1 + p1 * w2
                y0 = abs(w0 + t1 * back1 + t2 * back2 + t3 * back3)
                y1 = abs(w1 + t1 * w0 + t2 * back1 + t3 * back2)
                y2 = abs(w2 + t1 * w1 + t2 * w0 + t3 * back1)
                y3 = abs(w3 + t1 * w2 + t2 * w1 + t3 * w0)
                lanes[5, i], lanes[6, i], lanes[7, i] = w1, w2, w3
                # With the old peak outermost, this becomes a masked store, which AMD's AVX2 does slowly.
                lanes[8, i] = max(max(max(lanes[8, i], y0), y1), max(y2, y3))
        for i in range(marks.shape[2]):
            marks[b, 3, i], lanes[8, i] = lanes[8, i], 0.0


@kernel
def _run_rotated(
    first: Floats,
    second: Floats,
    first_marks: Floats,
    second_marks: Floats,
    poles: Floats,
    taps: Floats,
    starts: NDArray[np.int64],
    radii: Floats,
    cosines: Floats,
    sines: Floats,
    peaks: Floats,
) -> None:
    """Fills in each oscillator's peak in each direction; exact from the median up. It reaches `radii`.

    The farthest point of the orbit alone lifts more than half of the directions above cos 46° of its
    radius, so nearer points need no rotating. The marks tell which blocks can hold any other, and only
    those are run again.
    """
    for i in range(starts.size - 1):
        farthest = radii[i] * radii[i]  # kept squared
        for k in range(starts[i], starts[i + 1]):
            p1, p2 = poles[0, k], poles[1, k]
            t0, t1, t2, t3 = taps[0, k], taps[1, k], taps[2, k], taps[3, k]
            for b in range(len(first)):
                x, y = first_marks[b, 3, k], second_marks[b, 3, k]
                if x * x + y * y <= 0.48 * farthest:
                    continue
                u3, u2, u1 = first_marks[b, 0, k], first_marks[b, 1, k], first_marks[b, 2, k]
                v3, v2, v1 = second_marks[b, 0, k], second_marks[b, 1, k], second_marks[b, 2, k]
                for n in range(first.shape[1]):
                    u0, v0 = first[b, n] + p2 * u2 + p1 * u1, second[b, n] + p2 * v2 + p1 * v1
                    x, y = t0 * u0 + t1 * u1 + t2 * u2 + t3 * u3, t0 * v0 + t1 * v1 + t2 * v2 + t3 * v3
                    u3, u2, u1, v3, v2, v1 = u2, u1, u0, v2, v1, v0
                    if x * x + y * y > 0.48 * farthest:
                        farthest = max(farthest, x * x + y * y)
                        for j in range(cosines.size):
                            along = x * cosines[j] + y * sines[j]
                            peaks[i, j] = max(max(peaks[i, j], along), -along)  # no masked store
