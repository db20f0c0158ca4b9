"""How alike the motions at two places are, once the wave's travel time is taken out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yure.record import Floats

# Lagged coherency from distance (m) and frequency (Hz), which broadcast against each other.
Coherency = Callable[[Floats, Floats], Floats]


@dataclass(frozen=True, kw_only=True)
class HarichandranVanmarcke:
    """Harichandran and Vanmarcke (1986). The defaults are their fit to the SMART-1 array."""

    a: float = 0.736
    alpha: float = 0.147
    k_m: float = 5210.0
    f0_hz: float = 1.09
    b: float = 2.78

    def __call__(self, distance_m: Floats, frequency_hz: Floats) -> Floats:
        theta_m = self.k_m / np.sqrt(1 + (frequency_hz / self.f0_hz) ** self.b)
        decay = distance_m * (-2 * (1 - self.a + self.alpha * self.a) / theta_m)
        return self.a * np.exp(decay / self.alpha) + (1 - self.a) * np.exp(decay)


@dataclass(frozen=True, kw_only=True)
class LucoWong:
    """Luco and Wong (1986): exp[−(α ω x / V)²], with α / V as one constant."""

    incoherence_s_m: float = 2.5e-4

    def __call__(self, distance_m: Floats, frequency_hz: Floats) -> Floats:
        return np.exp(-((distance_m * (2 * np.pi * self.incoherence_s_m * frequency_hz)) ** 2))


MODELS: dict[str, type[HarichandranVanmarcke] | type[LucoWong]] = {
    "harichandran_vanmarcke": HarichandranVanmarcke,
    "luco_wong": LucoWong,
}
