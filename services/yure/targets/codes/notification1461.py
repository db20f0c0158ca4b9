"""Japan's Ministry of Construction (2000), Notification 1461."""

from typing import Literal

import numpy as np

from yure.errors import InputError
from yure.record import Floats
from yure.targets.spectrum import TargetSpectrum, ZoneFactor


def notification1461(*, level: Literal[1, 2], zone_factor: ZoneFactor = 1) -> TargetSpectrum:
    """Japan's buildings, on engineering bedrock.

    Absolute acceleration at 5% damping. For the rare earthquake S = Z min(0.64 + 6 T, 1.6, 1.024 / T) in
    m/s², and for the very rare five times that. See the Ministry of Construction's Notification 1461 (2000).

    Args:
        level: 1 is the rare earthquake, and 2 the very rare.
        zone_factor: Z.
    """
    if level not in (1, 2):
        raise InputError("notification1461 has level 1 (rare) and level 2 (very rare).")

    def formula(t: Floats) -> Floats:
        return (500 if level == 2 else 100) * np.minimum(np.minimum(0.64 + 6 * t, 1.6), 1.024 / t)

    name = f"Notification 1461, {'very rare' if level == 2 else 'rare'}"
    return TargetSpectrum(name=name, formula=formula, response="sa", ground_level="bedrock").scaled(
        zone_factor
    )
