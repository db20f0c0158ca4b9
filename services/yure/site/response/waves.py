"""Linear waves in layers, frequency by frequency.

With time as exp(iωt) and z downwards, a layer has u = E exp(ikz) + F exp(−ikz), and E = F at the surface.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yure.compiled import kernel
from yure.record import Floats
from yure.site.response.column import Complexes, ComplexModulus, PlacedPoint, SoilColumn

Strains = NDArray[np.complex64]  # enough for peaks, at half the time and memory
_BLOCK = 64  # frequencies


@dataclass(frozen=True, eq=False)
class LinearColumn:
    """A column with its stiffness and damping fixed, and the point at which it is driven."""

    column: SoilColumn
    velocity_m_s: Complexes  # V* = √(G*/ρ): a row for each sublayer, with one value or one for each frequency
    source: PlacedPoint

    @classmethod
    def of(
        cls, column: SoilColumn, g_ratio: Floats, damping: Floats, form: ComplexModulus, source: PlacedPoint
    ) -> "LinearColumn":
        velocity = np.multiply(damping, 2j, dtype=np.complex128)
        velocity += 1 if form == "voigt" else np.sqrt(1 - 4 * damping**2)
        velocity *= g_ratio
        np.sqrt(velocity, out=velocity)
        velocity *= column.vs_m_s[:, None]
        return cls(column, velocity, source)

    def motions(self, frequency_hz: Floats, points: Sequence[PlacedPoint]) -> Complexes:
        """The transfer functions from the source: a row for each point."""
        return self._solved(frequency_hz, np.ones(frequency_hz.size, np.complex128), points, 0)[1]

    def strains(self, frequency_hz: Floats, transform_gal: Complexes) -> Strains:
        """The transform of the strain at the middle of each sublayer, from that of the source's motion."""
        return self._solved(frequency_hz, transform_gal, (), self.column.thickness_m.size)[0]

    def _solved(
        self, hz: Floats, transform: Complexes, points: Sequence[PlacedPoint], strain_rows: int
    ) -> tuple[Strains, Complexes]:
        column = self.column
        places = np.array([(column.boundary(p), p.wave_type == "outcrop") for p in (self.source, *points)])
        strains, motions = (
            np.empty((strain_rows, hz.size), np.complex64),
            np.empty((len(points), hz.size), complex),
        )
        is_even = hz.size > 2 and hz[0] == 0 and abs(hz[-1] / hz[1] - (hz.size - 1)) < 1e-6
        properties = column.thickness_m, column.density_t_m3, self.velocity_m_s
        work = np.ones((7, max(len(column.thickness_m), 1) + 1, _BLOCK), np.complex128)
        _propagate(2 * np.pi * hz, bool(is_even), *properties, transform, places, strains, motions, work)
        return strains, motions


@kernel
def _propagate(
    angular: Floats,
    is_even: bool,
    thickness: Floats,
    density: Floats,
    velocity: Complexes,
    transform: Complexes,
    places: NDArray[np.intp],
    strains: Strains,
    motions: Complexes,
    work: Complexes,
) -> None:
    """F/E goes down the column and E comes back up it, so that nothing grows with depth and overflows."""
    count, varies = len(thickness), velocity.shape[1] > 1
    half, steps, slowness = work[0], work[1], work[2]  # the first is exp(−ikH/2)
    passed, ratio, rising = work[3], work[4], work[5]  # the first is E at a layer's bottom over E under it
    scale, contrast = work[6, 0], work[6, 1]
    for i in range(count):
        for j in range(_BLOCK):
            slowness[i, j] = 1 / velocity[i, 0]
        for j in range(min(_BLOCK, len(angular)) if is_even else 0):
            steps[i, j] = np.exp(-0.5j * thickness[i] * angular[j] * slowness[i, 0])

    def inverse(z: complex) -> complex:
        return z.conjugate() * (1 / (z.real * z.real + z.imag * z.imag))

    for start in range(0, len(angular), _BLOCK):
        width = min(_BLOCK, len(angular) - start)
        for i in range(count):
            if varies:
                for j in range(width):
                    slowness[i, j] = inverse(velocity[i, start + j])
                    under = inverse(density[i + 1] * velocity[i + 1, start + j])
                    contrast[j] = density[i] * velocity[i, start + j] * under
            else:
                same = density[i] * velocity[i, 0] / (density[i + 1] * velocity[i + 1, 0])
                for j in range(width):
                    contrast[j] = same
            if is_even and not varies:
                first = np.exp(-0.5j * thickness[i] * angular[start] * slowness[i, 0])
                for j in range(width):
                    half[i, j] = first * steps[i, j]
            else:
                for j in range(width):
                    half[i, j] = np.exp(-0.5j * thickness[i] * angular[start + j] * slowness[i, j])
            for j in range(width):
                whole = half[i, j] * half[i, j]
                bottom = ratio[i, j] * whole * whole
                motion, stress = 1 + bottom, contrast[j] * (1 - bottom)
                through = inverse(motion + stress)
                passed[i, j], ratio[i + 1, j] = through + through, (motion - stress) * through
        for i in range(count - 1, -1, -1):
            for j in range(width):
                passed[i, j] *= rising[i + 1, j] * half[i, j]  # now E at the middle
                rising[i, j] = passed[i, j] * half[i, j]
        for row in range(len(places)):
            i = places[row, 0]
            for j in range(width):
                motion = rising[i, j] * (2 if places[row, 1] else 1 + ratio[i, j])
                if row:
                    motions[row - 1, start + j] = motion * scale[j]
                else:
                    scale[j] = transform[start + j] * inverse(motion)
        for j in range(width):
            scale[j] *= -0.01j / angular[start + j] if angular[start + j] else 0  # gal to m/s
        for i in range(len(strains)):
            for j in range(width):
                falling = ratio[i, j] * half[i, j] * half[i, j]
                strains[i, start + j] = passed[i, j] * (1 - falling) * slowness[i, j] * scale[j]
