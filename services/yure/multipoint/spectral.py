"""Spectral representation: at each frequency, white noise through the Cholesky factor of the coherency."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import NDArray

from yure.compiled import kernel
from yure.errors import InputError
from yure.multipoint.field import Complexes, WaveField
from yure.multipoint.spectra import Spectrum
from yure.multipoint.stationary import StationarySample
from yure.record import Floats

Singles = NDArray[np.float32]  # enough for noise, at half the time and memory

_SILENT = 1e-12  # frequencies above the last with this share of the peak power are left empty


class CoherentNoise:
    """Complex Gaussian noise of unit power with a field's lagged coherency, at rising frequencies.

    The factor changes slowly with frequency. It is found at the ends of blocks and interpolated between,
    and a block is halved until its middle has the coherency and power asked for, within the tolerance.
    """

    def __init__(self, field: WaveField, frequency_hz: Floats) -> None:
        self._place_of = field.place_of
        self._count = frequency_hz.size
        tolerance = 1e-4 if len(field.place_distances_m) <= 200 else 1e-3  # large factors must be few
        last = self._count - 1
        factors = {end: _factor(field.coherency_matrix(frequency_hz[end])) for end in (0, last)}
        blocks = [(0, last)]
        while blocks:
            low, high = blocks.pop()
            middle = (low + high) // 2
            if middle == low:
                continue
            wanted = field.coherency_matrix(frequency_hz[middle])
            between = factors[low] + (middle - low) / (high - low) * (factors[high] - factors[low])
            if abs(between @ between.T - wanted).max() > tolerance:
                factors[middle] = _factor(wanted)
                blocks += [(low, middle), (middle, high)]
        nodes = sorted(factors)
        transposed = np.empty((len(nodes), *factors[0].shape), np.float32)
        for i, node in enumerate(nodes):
            transposed[i] = factors.pop(node).T
        edges = [*nodes[:-1], self._count]
        self._blocks = [  # the factors at both ends, side by side
            (transposed[i : i + 2].reshape(-1, transposed.shape[1]).T, slice(2 * low, 2 * high))
            for i, (low, high) in enumerate(pairwise(edges))
        ]
        share = np.r_[np.concatenate([np.arange(width) / width for width in np.diff(nodes)]), 1].repeat(2)
        self._weights = np.column_stack([1 - share, share]).astype(np.float32)

    def draw(self, random: np.random.Generator) -> NDArray[np.complex64]:
        """A row for each support, with real and imaginary parts of unit variance."""
        shape = 2 * self._count, len(self._blocks[0][0])
        size = shape[0] * shape[1]
        picks = random.integers(2**64, size=-(-size // 4), dtype=np.uint64).view(np.uint16)  # four to a draw
        return self.mix(_gaussian_quantiles(), picks[:size].reshape(shape))

    def mix(self, values: Singles, picks: NDArray[np.uint16]) -> NDArray[np.complex64]:
        """The white noise is `values[picks]`: a column for each place and two rows for each frequency."""
        weighted = np.empty((len(picks), 2, picks.shape[1]), np.float32)
        _weigh(values, picks, self._weights, weighted)
        white = weighted.reshape(len(picks), -1).T
        noise = np.empty(picks.shape[::-1], np.float32)
        for both, span in self._blocks:
            np.matmul(both, white[:, span], out=noise[:, span])
        return (noise[self._place_of] if len(noise) < len(self._place_of) else noise).view(np.complex64)


@kernel
def _weigh(values: Singles, picks: NDArray[np.uint16], weights: Singles, white: Singles) -> None:
    """Each row of `values[picks]` twice: times the weight of its block's lower factor, and of its upper."""
    for row in range(len(picks)):
        lower, upper = weights[row, 0], weights[row, 1]
        for place in range(picks.shape[1]):
            value = values[picks[row, place]]
            white[row, 0, place], white[row, 1, place] = lower * value, upper * value


def _factor(coherency: Floats) -> Singles:
    return np.linalg.cholesky(coherency).astype(np.float32)


@cache
def _gaussian_quantiles() -> Singles:
    """Picking one is several times faster than drawing a Gaussian, and a sample sums thousands of them."""
    quantiles = scipy.special.ndtri((np.arange(2**16) + 0.5) / 2**16)
    return (quantiles / quantiles.std()).astype(np.float32)


class SpectralSampler:
    """Draws a stationary field by spectral representation. What realisations share is worked out once.

    At each frequency, Gaussian noise is multiplied by the Cholesky factor of the coherency matrix, the root
    of each support's spectrum, and exp(−i 2π f d) for its delay d.

    Args:
        field: The supports and the wave.
        spectra: For each support, a function from frequency in Hz to one-sided power in gal²/Hz.
        sample_count: Of each motion.
        time_step_s: Between samples.
    """

    def __init__(
        self, field: WaveField, spectra: Sequence[Spectrum], sample_count: int, time_step_s: float
    ) -> None:
        if len(spectra) != field.delays_s.size:
            raise InputError(f"Give a spectrum for each of the {field.delays_s.size} supports.")
        self._count, self._time_step_s = sample_count, time_step_s
        # With room for the delays, no support starts with what another ends with.
        self._length = scipy.fft.next_fast_len(
            sample_count + int(np.ceil(field.delays_s.max() / time_step_s)), True
        )
        frequency_hz = scipy.fft.rfftfreq(self._length, time_step_s)[: (self._length + 1) // 2]
        distinct = {spectrum: spectrum(frequency_hz) for spectrum in set(spectra)}
        audible = np.any([power > _SILENT * power.max() for power in distinct.values()], axis=0)
        if not audible[1:].any():
            raise InputError("The spectrum has no power at the frequencies that the duration and step carry.")
        kept = np.flatnonzero(audible)[-1] + 1
        scale = self._length / (4 * time_step_s)
        amplitudes = {spectrum: np.sqrt(scale * power[:kept]) for spectrum, power in distinct.items()}
        self._gain = field.passage(frequency_hz[:kept])
        self._gain *= np.array([amplitudes[spectrum] for spectrum in spectra])
        self._gain[:, 0] = 0
        self._noise = CoherentNoise(field, frequency_hz[:kept])

    def draw(self, random: np.random.Generator) -> StationarySample:
        # At the full width, so that the inverse transform need not copy it.
        noise = self._noise.draw(random)
        transform = np.empty((len(noise), self._length // 2 + 1), np.complex128)
        _padded_product(noise, self._gain, transform)
        return StationarySample(transform, self._length, self._count, self._time_step_s)


@kernel
def _padded_product(noise: NDArray[np.complex64], gain: Complexes, product: Complexes) -> None:
    """In one pass, where NumPy would first convert the noise."""
    for row in range(len(gain)):
        for column in range(gain.shape[1]):
            product[row, column] = noise[row, column] * gain[row, column]
        for column in range(gain.shape[1], product.shape[1]):
            product[row, column] = 0
