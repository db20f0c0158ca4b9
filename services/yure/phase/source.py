"""The Fourier amplitude of acceleration from an ω² point source, with path and site terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yure.record import Floats

# Generic rock in western North America: frequency (Hz) and amplification.
GENERIC_ROCK = (
    (0.01, 1.00), (0.09, 1.10), (0.16, 1.18), (0.51, 1.42), (0.84, 1.58), (1.25, 1.74),
    (2.26, 2.06), (3.17, 2.25), (6.05, 2.58), (16.6, 3.13), (61.2, 4.00), (100.0, 4.40),
)  # fmt: skip
_RADIATION, _FREE_SURFACE, _ONE_HORIZONTAL = 0.55, 2.0, math.sqrt(0.5)


@dataclass(frozen=True, kw_only=True)
class PointSource:
    """Brune's ω² source as seen from a site. Call it with frequencies (Hz) for Fourier amplitude (cm/s).

    The amplitude is source × spreading × exp(−π f R / Q β) × amplification × exp(−π κ f). The defaults are
    those of pyRVT's western North America, which are well below Japanese records.

    Args:
        site_amplification: Pairs of frequency (Hz) and amplification from source depth to the surface.
    """

    moment_magnitude: float
    hypocentral_distance_km: float
    stress_drop_mpa: float = 10
    vs_km_s: float = 3.5
    density_g_cm3: float = 2.8
    q: float = 180  # at 1 Hz
    q_exponent: float = 0.45
    crossover_km: float = 40  # where spreading turns from 1/R to 1/√R
    kappa_s: float = 0.04
    site_amplification: Sequence[tuple[float, float]] = GENERIC_ROCK

    @property
    def moment_dyne_cm(self) -> float:
        return 10 ** (1.5 * (self.moment_magnitude + 10.7))

    @property
    def corner_frequency_hz(self) -> float:
        """Brune's, whose constant takes km/s, bars and dyne-cm."""
        return 4.9e6 * self.vs_km_s * (10 * self.stress_drop_mpa / self.moment_dyne_cm) ** (1 / 3)

    @property
    def radius_km(self) -> float:
        return 2.34 * self.vs_km_s / (2 * math.pi * self.corner_frequency_hz)

    def __call__(self, frequency_hz: Floats) -> Floats:
        """One horizontal component's amplitude, in cm/s."""
        f, distance_km = np.maximum(frequency_hz, 1e-9), self.hypocentral_distance_km
        # 1e-20 turns km⁴, three of the velocity and one of the distance, into cm⁴.
        scale = (
            _RADIATION
            * _FREE_SURFACE
            * _ONE_HORIZONTAL
            / (4 * np.pi * self.density_g_cm3 * self.vs_km_s**3)
            * 1e-20
        )
        source = (
            scale * self.moment_dyne_cm * (2 * np.pi * f) ** 2 / (1 + (f / self.corner_frequency_hz) ** 2)
        )
        spreading = 1 / math.sqrt(distance_km * min(distance_km, self.crossover_km))
        path = spreading * np.exp(-np.pi * f * distance_km / (self.q * f**self.q_exponent * self.vs_km_s))
        table_hz, factors = np.array(self.site_amplification).T
        site = np.interp(np.log(f), np.log(table_hz), factors) * np.exp(-np.pi * self.kappa_s * f)
        return source * path * site
