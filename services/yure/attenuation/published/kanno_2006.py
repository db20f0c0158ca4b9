"""Kanno and others (2006), with one form for foci down to 30 km and another for deeper ones.

    log10 Y = a M + b X + c − log10(X + d · 10^(0.5 M)) + p log10 Vs30 + q

The deep form has no d. The paper's correction for northeast Japan is left out.
"""

from typing import Any

import numpy as np

from yure.attenuation.published.inputs import ALWAYS, Inputs
from yure.attenuation.published.model import Coefficients, PublishedModel


def _equation(measure: str, c: Coefficients, s: Inputs) -> tuple[Any, Any]:
    shallow = s.depth_km <= 30
    a, b, constant, sigma = (
        np.where(shallow, c[f"{name}_shallow"], c[f"{name}_deep"]) for name in ("a", "b", "c", "sigma_log10")
    )
    spreading = np.log10(s.distance_km + shallow * c["d_shallow"] * 10 ** (0.5 * s.magnitude))
    site = c["p"] * np.log10(s.vs30_m_s) + c["q"]
    return a * s.magnitude + constant + b * s.distance_km - spreading + site, sigma


KANNO_2006 = PublishedModel(
    name="kanno_2006",
    source="Kanno, Narita, Morikawa, Fujiwara and Fukushima (2006), A new attenuation relation for strong "
    "ground motion in Japan based on recorded data",
    equation=_equation,
    component="rotd100",
    variables=ALWAYS,
    ranges={"magnitude": (5.5, 8.2), "distance_km": (0, 450)},
)
