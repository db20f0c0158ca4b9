"""One way that a source breaks, and the spectrum that its cells add up to at a site.

    U(f) = Σ_patches K(f) F(f) S(f) · Σ_cells P(r, f) · exp(−2πi f (t + r/β))

S is a cell's ω² source, F the correction for a patch's longer slip (Irikura and others, 1997), P the path,
and K what restores the power that the plain sum lacks between the patch's corner frequency and the cell's.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from yure.compiled import kernel
from yure.record import Floats
from yure.signal.random_streams import generator
from yure.source.patches import Medium, Patch, Point, SourceModel

Complexes = NDArray[np.complex128]

_CELLS, _BACKGROUND_CELLS = 25, 100
_SAG_HZ = np.geomspace(0.005, 25, 60)  # where K is computed; between them it is within 4%
_RADIATION, _FREE_SURFACE = 0.445, 2.0  # the first is for one horizontal component


def omega_squared(frequency_hz: Floats, moment_n_m: float, corner_hz: float) -> Floats:
    """The source spectrum of displacement, in N·m."""
    return moment_n_m / (1 + (frequency_hz / corner_hz) ** 2)


def spreading_cm_s(medium: Medium) -> float:
    """The Fourier amplitude of displacement 1 km from a source of 1 N·m, with no loss."""
    return 100 * _RADIATION * _FREE_SURFACE / (4e15 * math.pi * medium.density_g_cm3 * medium.vs_km_s**3)


def loss_per_km(frequency_hz: Floats, medium: Medium) -> Floats:
    """π f / Q β."""
    return (
        np.pi * frequency_hz / (medium.q * np.maximum(frequency_hz, 1) ** medium.q_exponent * medium.vs_km_s)
    )


@dataclass(frozen=True, eq=False)
class BrokenPatch:
    """A patch's cells: where each one's point lies, and when it breaks."""

    patch: Patch
    points_km: Floats
    times_s: Floats
    rise_time_s: float
    vs_km_s: float

    @property
    def ratio(self) -> float:
        """N, the size of the patch over that of a cell."""
        return math.sqrt(self.times_s.size)

    @property
    def cell_moment_n_m(self) -> float:
        return self.patch.moment_n_m / self.ratio**3

    def distances_km(self, site_km: Floats) -> Floats:
        """A cell is no point to a site beside it, so none counts as nearer than half its side."""
        least_km = math.sqrt(self.patch.area_km2 / self.times_s.size) / 2 * (self.times_s.size > 1)
        return np.maximum(np.linalg.norm(self.points_km - site_km, axis=1), max(least_km, 0.5))

    def cell_spectrum(self, frequency_hz: Floats) -> Complexes:
        """F S. F is the limit of infinitely many impulses, which has no false period."""
        z = 1 + 2j * np.pi * self.rise_time_s * frequency_hz
        slip = 1 + (self.ratio - 1) / (1 - 1 / math.e) * (1 - np.exp(-z)) / z
        return slip * omega_squared(
            frequency_hz, self.cell_moment_n_m, self.ratio * self.patch.corner_frequency_hz
        )

    @cached_property
    def log_fill(self) -> Floats:
        """ln K: the patch's ω² spectrum over the root of the sum's mean power in all directions."""
        first, second = np.triu_indices(self.times_s.size, 1)
        lags_s = (self.times_s[first] - self.times_s[second]).astype(
            np.float32
        )  # whose sines are far quicker
        apart_km = np.linalg.norm(self.points_km[first] - self.points_km[second], axis=1)
        crossing_s = (apart_km / self.vs_km_s + 1e-9).astype(np.float32)
        pairs = [
            np.cos(w * lags_s) @ (np.sin(w * crossing_s) / crossing_s) / w
            for w in (2 * np.pi * _SAG_HZ).astype(np.float32)
        ]
        power = self.times_s.size + 2 * np.array(pairs, dtype=np.float64)
        wanted = omega_squared(_SAG_HZ, self.patch.moment_n_m, self.patch.corner_frequency_hz)
        return np.log(wanted / abs(self.cell_spectrum(_SAG_HZ)) / np.sqrt(power))


class Rupture:
    """One realisation of a source: where it starts, and when each cell breaks. All its sites share it.

    Args:
        source: From `recipe_source`, or of your own patches.
        seed: With `realisation`, it fixes the rupture and the phase at each site.
        realisation: Its number.
        fill_spectrum: Restore each patch's ω² spectrum where the plain sum sags, around 0.2-1 Hz at M 7.
            Turn it off to rerun a published model, whose patches were fitted with the plain sum.
        scatter_cells: Put each cell's point at random within it, which avoids false periods.
    """

    def __init__(
        self,
        source: SourceModel,
        seed: int = 1,
        realisation: int = 0,
        *,
        fill_spectrum: bool = True,
        scatter_cells: bool = True,
    ) -> None:
        self.source, self.seed, self.realisation, self.fill_spectrum = (
            source,
            seed,
            realisation,
            fill_spectrum,
        )
        random, fault = generator(seed, realisation, 0), source.fault
        drawn = random.uniform(-0.4, 0.4) * fault.length_km, 0.75 * fault.width_km
        self.hypocentre: Point = source.hypocentre or drawn
        self.patches = [self._broken(patch, random if scatter_cells else None) for patch in source.patches]
        self._spectra: dict[tuple[int, float], Complexes] = {}

    def _broken(self, patch: Patch, random: np.random.Generator | None) -> BrokenPatch:
        sides = np.array([patch.length_km, patch.width_km])
        wanted = _BACKGROUND_CELLS if patch.around else _CELLS
        rows = int(np.clip(round(math.sqrt(wanted * sides[1] / sides[0])), 1, wanted))
        counts = np.array(patch.cells or (max(round(wanted / rows), 1), rows))
        places = (np.indices(counts.tolist()).reshape(2, -1).T + 0.5) / counts - 0.5
        places = places * sides + [patch.along_strike_km, patch.down_dip_km]
        for hole in patch.around:
            from_centre = abs(places - [hole.along_strike_km, hole.down_dip_km])
            places = places[(from_centre > [hole.length_km / 2, hole.width_km / 2]).any(axis=1)]
        if random and len(places) > 1:
            places = places + random.uniform(-0.5, 0.5, places.shape) * sides / counts
        source, speed_km_s = self.source, self.source.speed_km_s
        centre = patch.along_strike_km, patch.down_dip_km
        start = patch.start or (self.hypocentre if patch.start_s is None else centre)
        start_s = math.dist(start, self.hypocentre) / speed_km_s if patch.start_s is None else patch.start_s
        return BrokenPatch(
            patch,
            source.fault.points_km(*places.T),
            start_s + np.linalg.norm(places - start, axis=1) / speed_km_s,
            patch.rise_time_s or 0.5 * patch.width_km / speed_km_s,
            source.medium.vs_km_s,
        )

    def arrivals_s(self, site_km: Floats) -> tuple[float, float]:
        """When the first S wave reaches a site, and when the last patch has stopped slipping there."""
        times = [p.times_s + p.distances_km(site_km) / p.vs_km_s for p in self.patches]
        ends_s = [t.max() + p.rise_time_s * (t.size > 1) for t, p in zip(times, self.patches, strict=True)]
        return float(min(t.min() for t in times)), float(max(ends_s))

    def displacement_spectrum(
        self, site_km: Floats, count: int, step_hz: float, start_s: float = 0
    ) -> Complexes:
        """U in cm·s on the source's rock, at `count` frequencies from 0. Time counts from `start_s`."""
        frequency_hz, medium = step_hz * np.arange(count, dtype=np.float64), self.source.medium
        if (count, step_hz) not in self._spectra:
            if len(self._spectra) > 7:
                self._spectra.clear()
            spectra = np.array([patch.cell_spectrum(frequency_hz) for patch in self.patches])
            if self.fill_spectrum:
                logs = np.log(np.maximum(frequency_hz, 1e-9))
                spectra *= np.exp([np.interp(logs, np.log(_SAG_HZ), p.log_fill) for p in self.patches])
            self._spectra[count, step_hz] = spreading_cm_s(medium) * spectra
        # The loss is straight in frequency up to 1 Hz, and within 0.2% of straight over each 12% beyond.
        bends = 1.12 ** np.arange(math.log(max(frequency_hz[-1], 1), 1.12)) / step_hz
        knots = np.unique(np.r_[0, bends, math.ceil(1 / step_hz), count].astype(np.intp).clip(max=count))
        loss, total = loss_per_km(step_hz * knots, medium), np.zeros(count, np.complex128)
        cells = np.empty_like(total)
        for patch, spectrum in zip(self.patches, self._spectra[count, step_hz], strict=True):
            km = patch.distances_km(site_km)
            turn = -2 * np.pi * step_hz * (patch.times_s + km / medium.vs_km_s - start_s)
            fades = np.exp(np.outer(-np.diff(loss) / np.diff(knots), km))
            _cell_sum(1 / km, np.zeros(km.size), fades * np.cos(turn), fades * np.sin(turn), knots, cells)
            total += spectrum * cells
        return total


@kernel
def _cell_sum(
    real: Floats, imaginary: Floats, cosines: Floats, sines: Floats, knots: NDArray[np.intp], total: Complexes
) -> None:
    """Σ exp(−loss · r) / r · exp(i n turn) at each bin n. Between knots, each term is a geometric series.

    The terms start as `real` + i `imaginary`. Their ratios after knot k are `cosines[k]` + i `sines[k]`.
    """
    for k in range(knots.size - 1):
        for n in range(knots[k], knots[k + 1]):
            sum_real = sum_imaginary = 0.0
            for j in range(real.size):
                a, b = real[j], imaginary[j]
                sum_real += a
                sum_imaginary += b
                real[j] = a * cosines[k, j] - b * sines[k, j]
                imaginary[j] = a * sines[k, j] + b * cosines[k, j]
            total[n] = complex(sum_real, sum_imaginary)
