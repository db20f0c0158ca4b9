"""Harichandran and Vanmarcke's model, rounded off so that it strains the ground finitely."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from yure.multipoint.coherency.harichandran_vanmarcke import HarichandranVanmarcke
from yure.record import Floats


@dataclass(frozen=True, kw_only=True)
class RoundedCoherency:
    """Harichandran and Vanmarcke's, made coherent at short distances and long periods: yure's own form.

    It is their model, with their constants, at the distance (√(x² + x₀²) − x₀) / √(1 + (f₁/f)⁴). Theirs
    falls in proportion to distance even at 0 Hz, so the strain between near supports has no bound. x₀ and
    f₁ were chosen to give the strains of dense arrays, not fitted to one. Call it with x in m and f in Hz.

    Args:
        rounding_m: x₀, within which coherency is lost as the square of the distance.
        coherent_hz: f₁, below which it returns to 1.
    """

    rounding_m: Annotated[float, Field(ge=1e-3, le=1e6)] = 30.0
    coherent_hz: Annotated[float, Field(ge=1e-3, le=1e3)] = 0.8

    def __call__(self, distance_m: Floats, frequency_hz: Floats) -> Floats:
        rounded_m = distance_m**2 / (np.hypot(distance_m, self.rounding_m) + self.rounding_m)
        share = frequency_hz**2 / np.hypot(frequency_hz**2, self.coherent_hz**2)
        return HarichandranVanmarcke()(rounded_m * share, frequency_hz)
