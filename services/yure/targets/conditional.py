"""The spectrum to expect of motions that reach the design value at one period."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError
from yure.record import Floats
from yure.targets.spectrum import TargetSpectrum

_CORRELATED_S = (0.01, 10.0)


def conditional_mean(
    median: TargetSpectrum, period_s: float, *, epsilon: float | None = None, design_gal: float | None = None
) -> TargetSpectrum:
    """The conditional mean spectrum, with its scatter. No one motion is ε above the median at every period.

    ln S(T) = ln Y(T) + ρ(T, T*) ε σ(T), and its deviation is σ √(1 − ρ²). See Baker (2011), Conditional mean
    spectrum: tool for ground-motion selection. ρ is Baker and Jayaram's (2008), from shallow crustal records.

    Args:
        median: Y and σ: a model's spectrum at ε = 0, from `predicted_spectrum`.
        period_s: T*, usually the structure's first period.
        epsilon: ε, the standard deviations by which the design value at T* is above the median.
        design_gal: Or that value itself.
    """
    sigma_ln = median.sigma_ln
    if sigma_ln is None:
        raise InputError(f"{median.name} has no standard deviation, which a conditional mean spectrum needs.")
    if (epsilon is None) == (design_gal is None):
        raise InputError("A conditional mean spectrum needs either epsilon or design_gal.")
    covered = max(median.period_range_s[0], _CORRELATED_S[0]), min(median.period_range_s[1], _CORRELATED_S[1])
    if not covered[0] <= period_s <= covered[1]:
        raise InputError(f"The conditioning period must be from {covered[0]:g} to {covered[1]:g} s.")
    at = np.array([period_s])
    above = float(np.log(design_gal / median(at)[0]) / sigma_ln(at)[0]) if design_gal else epsilon or 0.0
    unlikely = (
        f"The design value is {above:+.2g} σ from the median of {median.name}. Is it the right scenario?"
    )
    return replace(
        median,
        name=f"{median.name}, given {above:+.3g} σ at {period_s:g} s",
        formula=lambda t: median.formula(t) * np.exp(spectral_correlation(t, period_s) * above * sigma_ln(t)),
        sigma_ln=lambda t: sigma_ln(t) * np.sqrt(np.maximum(1 - spectral_correlation(t, period_s) ** 2, 0)),
        period_range_s=covered,
        conditioning_period_s=period_s,
        warnings=median.warnings + (unlikely,) * (abs(above) > 3),
    )


def spectral_correlation(first_s: ArrayLike, second_s: ArrayLike) -> Floats:
    """Of ln Sa at two periods: Baker and Jayaram (2008), equations 5 and 6."""
    a, b = np.minimum(first_s, second_s), np.maximum(first_s, second_s)
    c1 = 1 - np.sin(0.366 * np.log(b / np.maximum(a, 0.109)))
    c2 = 1 - 0.105 * (b - a) / ((b - 0.0099) * (1 + np.exp(5 - 100 * b)))
    c4 = c1 + 0.5 * (np.sqrt(c1) - c1) * (1 + np.cos(np.pi * a / 0.109))
    return np.select([b < 0.109, a > 0.109, b < 0.2], [c2, c1, np.minimum(c2, c4)], c4)
