"""ASCE 7, Minimum Design Loads and Associated Criteria for Buildings and Other Structures."""

import numpy as np

from yure.errors import InputError
from yure.parameters import Positive
from yure.record import Floats
from yure.targets.spectrum import InG, TargetSpectrum
from yure.units import G_GAL


def asce7(*, sds_g: InG, sd1_g: InG, long_period_s: Positive) -> TargetSpectrum:
    """ASCE 7's two-period design spectrum.

    Pseudo-acceleration at 5% damping: the least of S_DS (0.4 + 0.6 T / T₀), S_DS, S_D1 / T and
    S_D1 T_L / T², with T₀ = 0.2 S_D1 / S_DS. See ASCE 7, section 11.4.

    Args:
        sds_g: S_DS, the plateau.
        sd1_g: S_D1, the value at 1 s.
        long_period_s: T_L, from which it falls as 1/T².
    """
    if not (sds_g > 0 and 0 < sd1_g / sds_g <= long_period_s):
        raise InputError("asce7 needs positive sds_g and sd1_g, and a long_period_s beyond sd1_g / sds_g.")
    t_0 = 0.2 * sd1_g / sds_g

    def formula(t: Floats) -> Floats:
        short = sds_g * np.minimum(0.4 + 0.6 * t / t_0, 1)
        return G_GAL * np.minimum(short, sd1_g / t * np.minimum(long_period_s / t, 1))

    return TargetSpectrum(
        name=f"ASCE 7, SDS {sds_g:g} g, SD1 {sd1_g:g} g",
        formula=formula,
        response="psa",
        ground_level="surface",
    )
