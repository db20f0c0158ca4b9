"""Ground classes of the Japan Road Association's specifications for highway bridges."""

import math
from collections.abc import Sequence

from yure.errors import InputError
from yure.record import GroundClass

CLASS_NAMES = {1: "I", 2: "II", 3: "III"}


def ground_period_s(thicknesses_m: Sequence[float], shear_velocities_m_s: Sequence[float]) -> float:
    """The ground's characteristic period, by the Japan Road Association's specifications for highway bridges.

    T_G = 4 Σ H / Vs, over the layers above the engineering bedrock. Bare rock has none.

    Args:
        thicknesses_m: H of each layer.
        shear_velocities_m_s: Vs of each.
    """
    if len(thicknesses_m) != len(shear_velocities_m_s):
        raise InputError("A soil profile needs one shear-wave velocity for each layer's thickness.")
    if not all(0 < value < math.inf for value in (*thicknesses_m, *shear_velocities_m_s)):
        raise InputError("Every layer of a soil profile needs a positive thickness and shear-wave velocity.")
    return 4 * math.fsum(h / vs for h, vs in zip(thicknesses_m, shear_velocities_m_s, strict=True))


def ground_class(ground_period_s: float) -> GroundClass:
    """The ground's class in the Japan Road Association's specifications for highway bridges.

    Args:
        ground_period_s: T_G. Class I is below 0.2 s, II from 0.2 to below 0.6 s, and III from 0.6 s.
    """
    period_s = round(ground_period_s, 9)  # a sum that is on a boundary must not fall just short of it
    return 1 if period_s < 0.2 else 2 if period_s < 0.6 else 3
