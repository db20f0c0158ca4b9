"""Zhao and others (2006), in natural logarithms, with five classes of site.

    ln Y = a M + b X − ln(X + c · exp(d M)) + e (H − 15) + C_site + q_type (M − M_c)² + w_type + F

F is a term for reverse faulting in the crust, or for the two kinds of subduction earthquake.
"""

from typing import Any

import numpy as np

from yure.attenuation.published.inputs import ALWAYS, INTERFACE, INTRASLAB, Inputs
from yure.attenuation.published.model import Coefficients, PublishedModel

_CLASS_EDGES_M_S = (200, 300, 600, 1100)
_CLASSES = ("c_4", "c_3", "c_2", "c_1", "c_hard_rock")


def _equation(measure: str, c: Coefficients, s: Inputs) -> tuple[Any, Any]:
    m, x, in_slab = s.magnitude, s.distance_km, s.earthquake_type == INTRASLAB
    reverse = (s.rake_deg % 360 > 45) & (s.rake_deg % 360 < 135)
    of_type = np.where(s.earthquake_type == INTERFACE, c["s_interface"], c["f_reverse"] * reverse)
    if in_slab.any():
        of_slab = c["s_intraslab"] + c["p_intraslab"] * (m - 6.5) + c["s_path"] * np.log(x)
        of_type = np.where(in_slab, of_slab, of_type)
    squared = s.by_type(c, "q") * (m - np.where(in_slab, 6.5, 6.3)) ** 2 + s.by_type(c, "w")
    source = c["a"] * m + c["e"] * (np.clip(s.depth_km, 15, 125) - 15) + squared + of_type
    path = c["b"] * x - np.log(x + c["c"] * np.exp(c["d"] * m))
    site = np.array([c[name] for name in _CLASSES])[sum(s.vs30_m_s > edge for edge in _CLASS_EDGES_M_S)]
    return (source + path + site) / np.log(10), np.hypot(c["phi_ln"], s.by_type(c, "tau_ln")) / np.log(10)


ZHAO_2006 = PublishedModel(
    name="zhao_2006",
    source="Zhao and others (2006), Attenuation relations of strong ground motion in Japan using site "
    "classification based on predominant period",
    equation=_equation,
    component="geometric_mean",
    variables=(*ALWAYS, "rake_deg"),
    ranges={"magnitude": (5.0, 8.3), "distance_km": (0, 300)},
)
