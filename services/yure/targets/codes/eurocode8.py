"""EN 1998-1:2004, Eurocode 8: Design of structures for earthquake resistance."""

import math
from typing import Literal

import numpy as np

from yure.errors import InputError
from yure.record import Floats
from yure.targets.spectrum import Damping, InG, TargetSpectrum
from yure.units import G_GAL

# By spectrum type and ground type: S, T_B and T_C (EN 1998-1:2004, Tables 3.2 and 3.3).
_EUROCODE = {
    (1, "A"): (1.00, 0.15, 0.40),
    (1, "B"): (1.20, 0.15, 0.50),
    (1, "C"): (1.15, 0.20, 0.60),
    (1, "D"): (1.35, 0.20, 0.80),
    (1, "E"): (1.40, 0.15, 0.50),
    (2, "A"): (1.00, 0.05, 0.25),
    (2, "B"): (1.35, 0.05, 0.25),
    (2, "C"): (1.50, 0.10, 0.25),
    (2, "D"): (1.80, 0.10, 0.30),
    (2, "E"): (1.60, 0.05, 0.25),
}


def eurocode8(
    *,
    ag_g: InG,
    ground_type: Literal["A", "B", "C", "D", "E"],
    spectrum_type: Literal[1, 2] = 1,
    damping: Damping = 0.05,
    vertical: bool = False,
) -> TargetSpectrum:
    """Eurocode 8, with its recommended parameters.

    Pseudo-acceleration. It rises from a_g S to 2.5 η a_g S at T_B, falls as 1/T from T_C and as 1/T² from
    T_D, with η = √(10 / (5 + 100 h)), at least 0.55. See EN 1998-1:2004, 3.2.2.2 and 3.2.2.3.

    Args:
        ag_g: The design acceleration on type A ground, importance factor included.
        ground_type: A is rock.
        spectrum_type: 1, or 2 where magnitudes up to 5.5 govern.
        damping: A share of critical.
        vertical: True for the vertical spectrum.
    """
    if (spectrum_type, ground_type) not in _EUROCODE:
        raise InputError("eurocode8 has spectrum types 1 and 2, on ground types A to E.")
    eta = max(math.sqrt(10 / (5 + 100 * damping)), 0.55)
    if vertical:
        share, t_b, t_c, t_d, plateau = (0.9 if spectrum_type == 1 else 0.45), 0.05, 0.15, 1.0, 3 * eta
    else:
        share, t_b, t_c = _EUROCODE[spectrum_type, ground_type]
        t_d, plateau = (2.0 if spectrum_type == 1 else 1.2), 2.5 * eta

    def formula(t: Floats) -> Floats:
        falling = plateau * np.minimum(t_c / t, 1) * np.minimum(t_d / t, 1)
        return G_GAL * ag_g * share * np.where(t < t_b, 1 + t / t_b * (plateau - 1), falling)

    name = (
        f"Eurocode 8 type {spectrum_type}, {'vertical' if vertical else f'ground {ground_type}'}, {ag_g:g} g"
    )
    return TargetSpectrum(
        name=name,
        formula=formula,
        response="psa",
        damping=damping,
        vertical=vertical,
        ground_level="bedrock" if ground_type == "A" else "surface",
        if_used_as_vertical=None
        if vertical
        else "Eurocode 8's horizontal spectrum. Add vertical: true for its own.",
        longest_written_s=4,
    )
