"""Luco and Wong (1986), Response of a rigid foundation to a spatially random ground motion."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from yure.record import Floats


@dataclass(frozen=True, kw_only=True)
class LucoWong:
    """Luco and Wong's model of waves in a random medium.

    |γ| = exp[−(2π f x α/V)²]. Call it with a distance x in m and a frequency f in Hz.
    See Luco and Wong (1986).

    Args:
        incoherence_s_m: α/V. With 0, only the wave's passage tells supports apart.
    """

    incoherence_s_m: Annotated[float, Field(ge=0, le=1)] = 2.5e-4

    def __call__(self, distance_m: Floats, frequency_hz: Floats) -> Floats:
        return np.exp(-((distance_m * (2 * np.pi * self.incoherence_s_m * frequency_hz)) ** 2))
