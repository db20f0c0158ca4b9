"""Japan Road Association (2017), Specifications for Highway Bridges, Part V."""

from typing import Literal

import numpy as np

from yure.errors import InputError
from yure.record import Floats, GroundClass
from yure.targets.spectrum import Damping, TargetSpectrum, ZoneFactor

# By level, motion type and ground class, in m/s²: the rising branch's coefficient and its floor, the plateau
# with its first and last period, and the falling branch's coefficient.
_JRA = {
    (1, None, 1): (4.31, 1.6, 2.0, 0.10, 1.1, 2.20),
    (1, None, 2): (4.27, 2.0, 2.5, 0.20, 1.3, 3.25),
    (1, None, 3): (4.30, 2.4, 3.0, 0.34, 1.5, 4.50),
    (2, 1, 1): (25.79, 0, 14.0, 0.16, 0.6, 8.40),
    (2, 1, 2): (21.53, 0, 13.0, 0.22, 0.9, 11.70),
    (2, 1, 3): (17.19, 0, 12.0, 0.34, 1.4, 16.80),
    (2, 2, 1): (44.63, 0, 20.0, 0.30, 0.7, 11.04),
    (2, 2, 2): (32.24, 0, 17.5, 0.40, 1.2, 23.71),
    (2, 2, 3): (23.81, 0, 15.0, 0.50, 1.5, 29.48),
}
_ROMAN = {1: "I", 2: "II", 3: "III"}


def jra2017(
    *,
    level: Literal[1, 2],
    ground_class: GroundClass,
    motion_type: Literal[1, 2] | None = None,
    zone_factor: ZoneFactor = 1,
    damping: Damping = 0.05,
) -> TargetSpectrum:
    """Japan's highway bridges.

    Absolute acceleration at the ground's surface: S = c_z c_D S₀(T), with c_D = 1.5 / (40 h + 1) + 0.5.
    S₀ rises as T^(1/3) to a plateau and falls as 1/T; for type II, as T^(2/3) and T^(−5/3). See the Japan
    Road Association (2017), Specifications for Highway Bridges, Part V.

    Args:
        level: 1 is likely within the bridge's life, and 2 is the largest to be expected.
        ground_class: 1 is stiff and 3 is soft.
        motion_type: For level 2: 1 is a plate-boundary earthquake, and 2 an inland one.
        zone_factor: c_z, c_Iz or c_IIz.
        damping: h, a share of critical.
    """
    if level in (1, 2) and (level == 2) != (motion_type is not None):
        raise InputError(
            "Level 2 needs motion_type, 1 or 2." if level == 2 else "Level 1 has no motion_type."
        )
    if (level, motion_type, ground_class) not in _JRA:
        raise InputError(
            "jra2017 has level 1, and level 2 with motion_type 1 or 2, on ground class 1, 2 or 3."
        )
    rising, floor, plateau, first, last, falling = _JRA[level, motion_type, ground_class]
    up, down = (2 / 3, 5 / 3) if motion_type == 2 else (1 / 3, 1)

    def formula(t: Floats) -> Floats:
        short = np.maximum(rising * t**up, floor)
        return (
            100
            * (1.5 / (40 * damping + 1) + 0.5)
            * np.select([t < first, t <= last], [short, plateau], falling / t**down)
        )

    motion = f" type {_ROMAN[motion_type]}" if motion_type else ""
    name = f"JRA 2017 level {level}{motion}, ground {_ROMAN[ground_class]}"
    return TargetSpectrum(
        name=name,
        formula=formula,
        response="sa",
        damping=damping,
        ground_level=None if ground_class == 1 else "surface",  # practice also uses class I as bedrock
        least_duration_s=30 if motion_type == 1 else 0,
    ).scaled(zone_factor)
