"""Target spectra: those of the design codes, and any table."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError, require_choice
from yure.record import Floats
from yure.units import G_GAL

Acceleration = Literal["sa", "psa"]  # absolute, or pseudo
_USUAL_RANGE_S = (0.1, 5.0)


@dataclass(frozen=True, kw_only=True)
class TargetSpectrum:
    """Call it with periods (s) for its acceleration (gal)."""

    name: str
    formula: Callable[[Floats], Floats]
    response: Acceleration
    damping: float = 0.05
    vertical: bool = False  # it is known to be for the vertical component
    period_range_s: tuple[float, float] = (0.0, math.inf)  # where it has values
    longest_written_s: float = math.inf  # beyond this, a code's last branch is continued
    table_periods_s: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()  # such as a model used outside its data

    def __call__(self, periods_s: ArrayLike) -> Floats:
        periods = np.asarray(periods_s, dtype=np.float64)
        shortest, longest = self.period_range_s
        if not (periods > shortest * (1 - 1e-9)).all() or not (periods <= longest * (1 + 1e-9)).all():
            raise InputError(
                f"The target covers periods from {shortest:g} to {longest:g} s, "
                f"not {periods.min():g} to {periods.max():g} s."
            )
        values = self.formula(periods)
        if not (np.isfinite(values) & (values > 0)).all():
            raise InputError("A target spectrum must be positive at every period.")
        return values

    @property
    def default_range_s(self) -> tuple[float, float]:
        """As much of 0.1-5 s as the target covers."""
        shortest = max(_USUAL_RANGE_S[0], self.period_range_s[0])
        longest = min(_USUAL_RANGE_S[1], self.period_range_s[1], self.longest_written_s)
        return (shortest, longest) if shortest < longest else self.period_range_s

    def scaled(self, factor: float) -> "TargetSpectrum":
        if factor == 1:
            return self
        return replace(self, name=f"{self.name} × {factor:g}", formula=lambda t: factor * self.formula(t))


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
_ROMAN = {1: "I", 2: "II", 3: "III"}


def jra2017(
    *, level: int, ground_class: int, motion_type: int | None = None, zone_factor: float = 1
) -> TargetSpectrum:
    """The Japan Road Association's spectra for highway bridges. Level 2 has motion types 1 and 2."""
    if (level, motion_type, ground_class) not in _JRA:
        raise InputError(
            "jra2017 has level 1, and level 2 with motion_type 1 or 2, on ground class 1, 2 or 3."
        )
    rising, floor, plateau, first, last, falling = _JRA[level, motion_type, ground_class]
    up, down = (2 / 3, 5 / 3) if motion_type == 2 else (1 / 3, 1)

    def formula(t: Floats) -> Floats:
        short = np.maximum(rising * t**up, floor)
        return 100 * np.select([t < first, t <= last], [short, plateau], falling / t**down)

    motion = f" type {_ROMAN[motion_type]}" if motion_type else ""
    name = f"JRA 2017 level {level}{motion}, ground {_ROMAN[ground_class]}"
    return TargetSpectrum(name=name, formula=formula, response="sa").scaled(zone_factor)


def notification1461(*, level: int, zone_factor: float = 1) -> TargetSpectrum:
    """Japan's spectrum for buildings, on engineering bedrock. Level 1 is rare, and level 2 very rare."""
    if level not in (1, 2):
        raise InputError("notification1461 has level 1 (rare) and level 2 (very rare).")

    def formula(t: Floats) -> Floats:
        return (500 if level == 2 else 100) * np.minimum(np.minimum(0.64 + 6 * t, 1.6), 1.024 / t)

    name = f"Notification 1461, {'very rare' if level == 2 else 'rare'}"
    return TargetSpectrum(name=name, formula=formula, response="sa").scaled(zone_factor)


def eurocode8(
    *, ag_g: float, ground_type: str, spectrum_type: int = 1, damping: float = 0.05, vertical: bool = False
) -> TargetSpectrum:
    """The elastic spectra of EN 1998-1:2004, 3.2.2.2 and 3.2.2.3, with the recommended parameters."""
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
        name=name, formula=formula, response="psa", damping=damping, vertical=vertical, longest_written_s=4
    )


def asce7(*, sds_g: float, sd1_g: float, long_period_s: float) -> TargetSpectrum:
    """ASCE 7's two-period design spectrum, from S_DS, S_D1 and T_L."""
    if not (sds_g > 0 and 0 < sd1_g / sds_g <= long_period_s):
        raise InputError("asce7 needs positive sds_g and sd1_g, and a long_period_s beyond sd1_g / sds_g.")
    t_0 = 0.2 * sd1_g / sds_g

    def formula(t: Floats) -> Floats:
        short = sds_g * np.minimum(0.4 + 0.6 * t / t_0, 1)
        return G_GAL * np.minimum(short, sd1_g / t * np.minimum(long_period_s / t, 1))

    return TargetSpectrum(name=f"ASCE 7, SDS {sds_g:g} g, SD1 {sd1_g:g} g", formula=formula, response="psa")


def tabulated(
    periods_s: ArrayLike,
    acceleration_gal: ArrayLike,
    *,
    response: Acceleration = "psa",
    damping: float = 0.05,
    name: str = "a table",
) -> TargetSpectrum:
    """Straight lines between the points on logarithmic axes; from a period of 0, on plain axes."""
    require_choice("response", response, Acceleration)
    periods, values = np.asarray(periods_s, dtype=np.float64), np.asarray(acceleration_gal, dtype=np.float64)
    if periods.ndim != 1 or periods.shape != values.shape or periods.size < 2:
        raise InputError("A target's table needs two periods or more, and one acceleration for each.")
    if not (np.isfinite(values) & (values > 0)).all():
        raise InputError("A target spectrum must be positive at every period.")
    order = np.argsort(periods)
    periods, values = periods[order], values[order]
    if not (np.isfinite(periods).all() and periods[0] >= 0 and (np.diff(periods) > 0).all()):
        raise InputError("A target's periods must differ from each other, and cannot be negative.")
    first = int(periods[0] == 0)

    def formula(t: Floats) -> Floats:
        logs = np.interp(np.log(t), np.log(periods[first:]), np.log(values[first:]))
        return np.where(t < periods[first], np.interp(t, periods, values), np.exp(logs))

    covered = (float(periods[0]), float(periods[-1]))
    return TargetSpectrum(
        name=name,
        formula=formula,
        response=response,
        damping=damping,
        period_range_s=covered,
        table_periods_s=tuple(periods.tolist()),
    )
