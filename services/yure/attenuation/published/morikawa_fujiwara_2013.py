"""Morikawa and Fujiwara (2013), the quadratic model, with NIED's later terms for the site and the plates.

    y = a (m − 16)² + b_type X + c_type − log10(X + d · 10^(0.5 m)) + G_deep + G_shallow + AI + PH

m is the moment magnitude, held at 8.2. y is log10 of the measure, or half of JMA's intensity.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from yure.attenuation.published.inputs import ALWAYS, INTRASLAB, Inputs
from yure.attenuation.published.model import Coefficients, PublishedModel
from yure.attenuation.published.si_midorikawa_1999 import national_maps_sigma
from yure.record import Floats


def site_level(c: Coefficients | Mapping[str, Floats], vs30_m_s: ArrayLike, d1400_m: ArrayLike) -> Floats:
    """G_deep + G_shallow, in log10."""
    deep = c["pd"] * np.log10(np.maximum(c["d_min_m"], d1400_m) / 300)
    return deep + c["ps"] * np.log10(np.minimum(c["vs_max_m_s"], vs30_m_s) / 350)


def _equation(measure: str, c: Coefficients, s: Inputs) -> tuple[Any, Any]:
    m = np.minimum(s.magnitude, 8.2)
    level = c["a"] * (m - 16) ** 2 + s.by_type(c, "c") + s.by_type(c, "b") * s.distance_km
    level = level - np.log10(s.distance_km + c["d"] * 10 ** (0.5 * m)) + site_level(c, s.vs30_m_s, s.d1400_m)
    if s.volcanic_front:  # AI: a deep earthquake is strong on the trench's side of the front
        front_km = np.minimum(s.volcanic_front_km, 75 if s.volcanic_front == "southwest" else np.inf)
        level = level + c[f"gamma_{s.volcanic_front}"] * front_km * np.maximum(s.depth_km - 30, 0)
    if s.philippine_sea_slab:
        level = level + c["ph"] * (s.earthquake_type == INTRASLAB)
    sigma = c["sigma_log10"] if s.scatter == "paper" else national_maps_sigma(s)
    return (2 * level, 2 * sigma) if measure == "jma_intensity" else (level, sigma)


MORIKAWA_FUJIWARA_2013 = PublishedModel(
    name="morikawa_fujiwara_2013",
    source="Morikawa and Fujiwara (2013), A new ground motion prediction equation for Japan applicable up to "
    "M9 mega-earthquake",
    equation=_equation,
    component="rotd100",
    variables=(*ALWAYS, "d1400_m", "volcanic_front", "volcanic_front_km", "philippine_sea_slab", "scatter"),
    ranges={"magnitude": (5.5, 9.0), "distance_km": (0, 200)},
)
