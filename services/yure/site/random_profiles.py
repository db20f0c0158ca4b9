"""Random variants of a profile: Toro (1995), Probabilistic models of site velocity profiles."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from yure.errors import InputError
from yure.record import Floats
from yure.signal.random_streams import generator
from yure.site.profile import SoilProfile

# By the least Vs30 of a class: σ of ln Vs, ρ₀, Δ in m, ρ₂₀₀ and b.
_CLASSES = {
    750: (0.36, 0.95, 3.4, 0.42, 0.063),
    360: (0.27, 0.97, 3.8, 1.00, 0.293),
    180: (0.31, 0.99, 3.9, 0.98, 0.344),
    0: (0.37, 0.00, 5.0, 0.50, 0.744),
}
_RATE, _OFFSET_M, _POWER = 1.98, 10.86, 0.11  # 1.98 (d + 10.86)^−0.89 interfaces a metre
_THINNEST_M = 0.1


def random_profile(
    profile: SoilProfile,
    *,
    sigma_ln: Annotated[float, Field(ge=0, le=1)] | None = None,
    vary_layering: bool = False,
    seed: int = 1,
    realisation: int = 0,
) -> SoilProfile:
    """A profile whose speeds scatter about the given ones, alike in layers that are near each other.

    Vs_i = median_i exp(σ Z_i), with Z_i = r Z_(i−1) + √(1 − r²) ε_i. The correlation r depends on the
    layers' depth and spacing, and on the class of Vs30. The half-space stays as it is. See Toro (1995).

    Args:
        profile: The medians.
        sigma_ln: σ. By default Toro's, 0.27 to 0.37, which is for a whole class of sites and too much for
            one that was measured.
        vary_layering: Also draw the interfaces anew, as a Poisson process. A new layer takes the soil and
            the median at its middle.
        seed: With the same seed, realisation k is always the same.
        realisation: Its number.
    """
    if sigma_ln is not None and not 0 <= sigma_ln <= 1:
        raise InputError("sigma_ln is the standard deviation of ln Vs, from 0 to 1.")
    random = generator(seed, realisation)
    sigma, near, reach_m, deep, power = next(x for least, x in _CLASSES.items() if profile.vs30_m_s >= least)
    *layers, rock = profile.layers
    tops_m = _interfaces_m(profile.depth_m, random) if vary_layering and layers else profile.tops_m
    middles_m = (tops_m[1:] + tops_m[:-1]) / 2
    if vary_layering:
        medians = [layers[i] for i in np.searchsorted(profile.tops_m, middles_m) - 1]
        each = zip(medians, np.diff(tops_m).tolist(), strict=True)
        layers = [replace(layer, thickness_m=thickness_m, sublayers=None) for layer, thickness_m in each]
    by_depth = deep * (np.minimum((middles_m[1:] + middles_m[:-1]) / 2, 200) / 200) ** power
    correlations = [0, *((1 - by_depth) * near * np.exp(-np.diff(middles_m) / reach_m) + by_depth)]
    z = 0.0
    for i, layer in enumerate(layers):
        z = correlations[i] * z + math.sqrt(1 - correlations[i] ** 2) * random.standard_normal()
        factor = math.exp((sigma if sigma_ln is None else sigma_ln) * z)
        layers[i] = replace(layer, vs_m_s=layer.vs_m_s * factor)
    return replace(profile, layers=(*layers, rock))


def _interfaces_m(depth_m: float, random: np.random.Generator) -> Floats:
    """With the surface and the half-space. They are uniform in the integral of the rate."""
    first, last = _OFFSET_M**_POWER, (depth_m + _OFFSET_M) ** _POWER
    count = random.poisson(_RATE / _POWER * (last - first))
    drawn_m = np.sort(random.uniform(first, last, count)) ** (1 / _POWER) - _OFFSET_M
    return np.r_[0, drawn_m[np.diff(np.r_[drawn_m, depth_m]).clip(max=drawn_m) > _THINNEST_M], depth_m]
