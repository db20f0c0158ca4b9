"""Si and Midorikawa (1999): peak acceleration and velocity, as Japan's national hazard maps use them.

    log10 Y = a M + h H + d_type + e − log10(X + c · 10^(0.5 M)) − k X

H is the depth of the fault's centre. With no Vs30, acceleration is on soil and velocity at 600 m/s.
"""

from typing import Any

import numpy as np

from yure.attenuation.published.inputs import ALWAYS, CRUSTAL, Inputs
from yure.attenuation.published.model import Coefficients, PublishedModel, coefficient_table
from yure.record import Floats

_ROCK_M_S = 600.0


def _level(c: Coefficients, s: Inputs) -> Floats:
    m = np.minimum(s.magnitude, 8.3)  # as the national maps hold it
    source = c["a"] * m + c["h"] * s.depth_km + s.by_type(c, "d") + c["e"]
    return source - np.log10(s.distance_km + c["c"] * 10 ** (0.5 * m)) - c["k"] * s.distance_km


def national_maps_sigma(s: Inputs) -> Floats:
    """The maps' smaller σ: by distance in the crust, and elsewhere by the peak velocity at 600 m/s."""
    by_distance = np.interp(np.log(np.maximum(s.distance_km, 1)), np.log([20, 30]), [0.23, 0.20])
    pgv_cm_s = 10 ** _level(coefficient_table("si_midorikawa_1999")["pgv"], s)
    return np.where(s.earthquake_type == CRUSTAL, by_distance, np.interp(pgv_cm_s, [25, 50], [0.20, 0.15]))


def _equation(measure: str, c: Coefficients, s: Inputs) -> tuple[Any, Any]:
    if measure == "pgv":  # Fujimoto and Midorikawa (2006)
        site = 0.852 * np.log10(_ROCK_M_S / np.nan_to_num(s.vs30_m_s, nan=_ROCK_M_S))
    else:
        site = -np.log10(1.4) * (s.vs30_m_s >= _ROCK_M_S)
    return _level(c, s) + site, c["sigma_log10"] if s.scatter == "paper" else national_maps_sigma(s)


SI_MIDORIKAWA_1999 = PublishedModel(
    name="si_midorikawa_1999",
    source="Si and Midorikawa (1999), New attenuation relationships for peak ground acceleration and "
    "velocity considering effects of fault type and site condition",
    equation=_equation,
    component="larger",
    variables=(*ALWAYS, "scatter"),
    ranges={"magnitude": (5.8, 8.3), "distance_km": (0, 300), "depth_km": (0, 120)},
    defaults={"vs30_m_s": np.nan},
    depth_is_of_centre=True,
)
