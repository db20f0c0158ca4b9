"""Fourier spectra, and the windows that smooth them.

Weights are normalised at each centre, so a flat spectrum stays flat to both ends. The term at 0 Hz,
which only holds the baseline, is left out.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from yure.errors import InputError
from yure.record import Floats

Indices = NDArray[np.intp]

_MOST_WEIGHTS = 1_000_000  # held at one time


def fourier_amplitude(
    samples: Floats, time_step_s: float, length: int | None = None
) -> tuple[Floats, Floats]:
    """Frequencies (Hz) and |F| along the last axis, in the samples' unit times seconds.

    `length` pads with zeros.
    """
    length = length or samples.shape[-1]
    return scipy.fft.rfftfreq(length, time_step_s), time_step_s * abs(scipy.fft.rfft(samples, length))


def parzen(frequency_hz: Floats, values: Floats, centres_hz: Floats, bandwidth_hz: float) -> Floats:
    """Ohsaki's Parzen window, [sin(π u f / 2) / (π u f / 2)]⁴ with u = 280 / (151 b), cut at |f| = 2 / u.

    It smooths the last axis of `values`. Ohsaki applies it to power: pass |F|², and take the root.
    """
    if not bandwidth_hz > 0:
        raise InputError("A Parzen window needs a positive bandwidth.")
    return _smooth(frequency_hz, values, centres_hz, _Lobe(2 * 151 * bandwidth_hz / 280, logarithmic=False))


def konno_ohmachi(frequency_hz: Floats, values: Floats, centres_hz: Floats, constant: float = 40) -> Floats:
    """[sin(b log10(f / fc)) / (b log10(f / fc))]⁴ over its main lobe (Konno and Ohmachi, 1998)."""
    if not constant > 0 or not (centres_hz > 0).all():
        raise InputError("A Konno-Ohmachi window needs a positive constant and positive frequencies.")
    return _smooth(frequency_hz, values, centres_hz, _Lobe(np.pi / constant, logarithmic=True))


@dataclass(frozen=True)
class _Lobe:
    """The main lobe of sinc⁴. It ends `reach` Hz, or `reach` decades, to either side of its centre."""

    reach: float
    logarithmic: bool

    def lines(self, frequency_hz: Floats, centres_hz: Floats) -> tuple[Indices, Indices]:
        """The first line under each centre's lobe, and how many there are."""
        if self.logarithmic:
            lower_hz, upper_hz = centres_hz / 10**self.reach, centres_hz * 10**self.reach
        else:
            lower_hz, upper_hz = centres_hz - self.reach, centres_hz + self.reach
        first = np.maximum(np.searchsorted(frequency_hz, lower_hz, "right"), int(frequency_hz[0] <= 0))
        return first, np.maximum(np.searchsorted(frequency_hz, upper_hz, "left") - first, 0)

    def weights(self, hz: Floats, centre_hz: Floats) -> Floats:
        offset = np.log10(hz / centre_hz) if self.logarithmic else hz - centre_hz
        return np.square(np.square(np.sinc(offset / self.reach)))


def _smooth(frequency_hz: Floats, values: Floats, centres_hz: Floats, lobe: _Lobe) -> Floats:
    if lobe.lines(frequency_hz, centres_hz)[1].sum() > _MOST_WEIGHTS and centres_hz.size > 1:
        halves = [_smooth(frequency_hz, values, half, lobe) for half in np.array_split(centres_hz, 2)]
        return np.concatenate(halves, axis=-1)
    window, totals = _window(*(hz.astype(np.float64).tobytes() for hz in (frequency_hz, centres_hz)), lobe)
    spectra = values.reshape(-1, frequency_hz.size)
    between = totals == 0  # the window falls between two lines of the spectrum
    smoothed = (window @ spectra.T).T / np.where(between, 1, totals)
    if between.any():
        lowest = int(frequency_hz[0] <= 0)
        for row, spectrum in zip(smoothed, spectra, strict=True):
            row[between] = np.interp(centres_hz[between], frequency_hz[lowest:], spectrum[lowest:])
    return smoothed.reshape(*values.shape[:-1], centres_hz.size)


@lru_cache(maxsize=4)  # records of one length share their window
def _window(packed_frequencies: bytes, packed_centres: bytes, lobe: _Lobe) -> tuple[Any, Floats]:
    """A sparse row of weights for each centre, and each row's sum."""
    frequency_hz, centres_hz = np.frombuffer(packed_frequencies), np.frombuffer(packed_centres)
    first, counts = lobe.lines(frequency_hz, centres_hz)
    rows = np.concatenate([[0], np.cumsum(counts)])
    columns = np.arange(rows[-1]) + np.repeat(first - rows[:-1], counts)
    weights = lobe.weights(frequency_hz[columns], np.repeat(centres_hz, counts))
    window = scipy.sparse.csr_array((weights, columns, rows), shape=(centres_hz.size, frequency_hz.size))
    return window, window @ np.ones(frequency_hz.size)
