"""Harichandran and Vanmarcke (1986), Stochastic variation of earthquake ground motion in space and time."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from yure.record import Floats


@dataclass(frozen=True, kw_only=True)
class HarichandranVanmarcke:
    """Harichandran and Vanmarcke's model, by default with their fit to the SMART-1 array.

    |γ| = A exp(−2xq / αθ) + (1 − A) exp(−2xq / θ), with q = 1 − A + αA and θ = k / √(1 + (f/f0)^b).
    Call it with a distance x in m and a frequency f in Hz. See Harichandran and Vanmarcke (1986).

    Args:
        a: A, the share that is lost over the shorter distance.
        alpha: α, the shorter distance over the longer.
        k_m: k, the longer distance at 0 Hz.
        f0_hz: f0, above which both distances shrink. It is not the ground's predominant frequency.
        b: How fast they shrink.
    """

    a: Annotated[float, Field(ge=0, le=1)] = 0.736
    alpha: Annotated[float, Field(ge=1e-6, le=1)] = 0.147
    k_m: Annotated[float, Field(ge=1e-3, le=1e12)] = 5210.0
    f0_hz: Annotated[float, Field(ge=1e-3, le=1e3)] = 1.09
    b: Annotated[float, Field(ge=0, le=12)] = 2.78

    def __call__(self, distance_m: Floats, frequency_hz: Floats) -> Floats:
        theta_m = self.k_m / np.sqrt(1 + (frequency_hz / self.f0_hz) ** self.b)
        decay = distance_m * (-2 * (1 - self.a + self.alpha * self.a) / theta_m)
        return self.a * np.exp(decay / self.alpha) + (1 - self.a) * np.exp(decay)
