"""Supports on the ground, and the wave that crosses them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yure.errors import InputError
from yure.multipoint.coherency import Coherency, RoundedCoherency
from yure.record import Floats

Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]

DEFAULT_COHERENCY = (
    RoundedCoherency()
)  # the autoregression knows this very object, and puts the paper's for it
_NUGGET = 1e-9  # keeps a coherency matrix positive definite where supports move almost as one


@dataclass(frozen=True, kw_only=True, eq=False)
class WaveField:
    """A plane wave that crosses some places and loses coherency on the way.

    Their cross-spectrum, apart from its size, is |γ(|x|, f)| exp(−i 2π f d), where d = c·x / |c|² is the
    delay over the vector x between them, and c is the apparent velocity.

    Args:
        positions_m: A row of east and north for each support.
        apparent_velocity_m_s: The wave's speed along the ground.
        propagation_azimuth_deg: Where it goes, clockwise from north.
        coherency: |γ|, as a function of distance in m and frequency in Hz. By default the rounded form,
            but in an `AutoregressiveSampler` Harichandran and Vanmarcke's, as in its paper.
    """

    positions_m: ArrayLike
    apparent_velocity_m_s: float
    propagation_azimuth_deg: float
    coherency: Coherency = DEFAULT_COHERENCY

    def __post_init__(self) -> None:
        if self._points.ndim != 2 or self._points.shape[1] != 2 or not np.isfinite(self._points).all():
            raise InputError("Give each support's position as two finite numbers, east and north.")
        if not self.apparent_velocity_m_s > 0:
            raise InputError("The apparent velocity must be above zero.")

    @cached_property
    def _points(self) -> Floats:
        return np.array(self.positions_m, dtype=np.float64)

    @cached_property
    def delays_s(self) -> Floats:
        """When the wave reaches each support, after the first that it reaches."""
        azimuth = np.radians(self.propagation_azimuth_deg)
        along_m = self._points[:, 0] * np.sin(azimuth) + self._points[:, 1] * np.cos(azimuth)
        return (along_m - along_m.min()) / self.apparent_velocity_m_s

    @cached_property
    def distances_m(self) -> Floats:
        """Between every two supports."""
        return np.linalg.norm(self._points[:, None] - self._points, axis=-1)

    @cached_property
    def place_of(self) -> Indices:
        """Each support's place. Supports within a micrometre share one, and so share their random numbers."""
        return np.unique((self.distances_m < 1e-6).argmax(axis=1), return_inverse=True)[1]

    @cached_property
    def place_distances_m(self) -> Floats:
        first = np.unique(self.place_of, return_index=True)[1]
        return self.distances_m[np.ix_(first, first)]

    def require_crossing_within(self, longest_s: float) -> None:
        if (crossing_s := self.delays_s.max()) > longest_s:
            raise InputError(
                f"The wave takes {crossing_s:.4g} s to cross the supports, too long for the motion. Lengthen "
                "it, or check that positions are in metres and apparent_velocity_m_s in m/s."
            )

    def coherency_matrix(self, frequency_hz: ArrayLike) -> Floats:
        """|γ| between the places, on the last two axes."""
        return definite(self.coherency(self.place_distances_m, np.asarray(frequency_hz)[..., None, None]))

    def passage(self, frequency_hz: Floats, lead_s: float = 0.0) -> Complexes:
        """The phase of each support's delay, less `lead_s`, at frequencies that rise evenly from 0."""
        phase = np.ones((self.delays_s.size, frequency_hz.size), dtype=np.complex128)
        # A running product is several times faster than an exponential of each, and good to 1e-10.
        phase[:, 1:] = np.exp(-2j * np.pi * frequency_hz[1] * (self.delays_s - lead_s))[:, None]
        return np.cumprod(phase, axis=1, out=phase)


def definite(matrices: Floats) -> Floats:
    """Coherency matrices that can be factored and inverted."""
    return matrices + _NUGGET * np.eye(matrices.shape[-1])
