"""What simulated motions turn out to have: spectra, coherency and relative displacement."""

from dataclasses import dataclass

import numpy as np
import scipy

from yure.multipoint.field import Complexes, Indices
from yure.record import Floats


@dataclass(frozen=True)
class Bands:
    """Runs of a transform's bins, about a fifth of an octave wide, over which estimates are averaged."""

    edges: Indices

    @classmethod
    def covering(cls, bin_hz: Floats, power: Floats) -> "Bands":
        """Where `power` is within four decades of its peak, from 0.1 Hz at the lowest."""
        strong = np.flatnonzero(power >= 1e-4 * power.max())
        last = max(strong[-1] + 1, 2)
        first = min(max(strong[0], 1, int(np.searchsorted(bin_hz, 0.1))), last - 1)
        return cls.between(first, last, min(4, last - first))

    @classmethod
    def between(cls, first: int, last: int, least: int) -> "Bands":
        """Each holds `least` bins or more."""
        edges = [first]
        while edges[-1] + least <= last:
            edges.append(min(max(edges[-1] + least, round(1.15 * edges[-1])), last))
        return cls(np.array(edges))

    def mean(self, values: Floats) -> Floats:
        """Along the last axis."""
        return np.add.reduceat(values[..., : self.edges[-1]], self.edges[:-1], axis=-1) / np.diff(self.edges)


def aligned_transforms(
    acceleration_gal: Floats, windows: Floats, passage: Complexes, step_s: float
) -> Complexes:
    """Transforms without the wave's delays, whose squares are power spectra at full strength.

    `windows` is what shaped the rows in time: an envelope or a taper that has been applied already.
    """
    length = transform_length(acceleration_gal.shape[-1])
    scale = np.sqrt(2 * step_s / (windows**2).sum(axis=-1, keepdims=True))
    return scipy.fft.rfft(acceleration_gal, length)[:, : passage.shape[1]] * passage.conj() * scale


def transform_length(count: int) -> int:
    return scipy.fft.next_fast_len(count, real=True)


def widest_pair(displacement_cm: Floats) -> tuple[float, int, int]:
    """The peak relative displacement between any two rows, and those rows."""
    instant = displacement_cm[:, np.ptp(displacement_cm, axis=0).argmax()]
    first, second = sorted((int(instant.argmin()), int(instant.argmax())))
    return float(np.ptp(instant)), first, second
