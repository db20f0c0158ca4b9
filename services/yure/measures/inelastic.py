"""Spectra of oscillators that yield: u'' + 2 h ω u' + f(u) = −a(t), for a unit mass."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError, require_choice
from yure.measures.hysteresis import LANES, bilinear_peaks, new_springs, whole_response
from yure.record import Floats, Record
from yure.signal.processing import ground_acceleration
from yure.units import G_GAL

Hysteresis = Literal["bilinear", "clough", "takeda"]
SHORTEST_PERIOD_S = 0.02
TAKEDA_EXPONENT = 0.4
STEPS_IN_PERIOD = 150
_WALK = 0.98  # from one strength tried to the next: several strengths can give one ductility
_WEAKEST = 1e-4  # of the elastic force
_NEVER_YIELDS_GAL = 1e12


@dataclass(frozen=True, kw_only=True)
class Spring:
    """How an oscillator's force follows its displacement, and how it is damped.

    Attributes:
        hysteresis: `bilinear` unloads and reloads elastically. `clough` reloads towards the furthest point
            reached so far, and `takeda` also unloads more softly the further it went. Takeda's cracking
            point and his rules for small loops are left out.
        hardening: The stiffness after yield, as a share of the first; 0 is elastoplastic.
        unloading_exponent: For `takeda`: β in the unloading stiffness k μ^−β; 0.4 by default.
        damping: A share of critical at the initial stiffness. The damper does not soften with the spring.
    """

    hysteresis: Hysteresis = "bilinear"
    hardening: float = 0.0
    unloading_exponent: float | None = None
    damping: float = 0.05

    def __post_init__(self) -> None:
        require_choice("hysteresis", self.hysteresis, Hysteresis)
        if self.hardening < 0:
            raise InputError("A negative hardening, as from P-Δ, can collapse, and that is not modelled.")
        if not self.hardening < 1:
            raise InputError("hardening is a share of the initial stiffness, below 1: 0.05 is 5%.")
        if not 0 <= self.damping < 1:
            raise InputError("Damping is a share of critical, from 0 to below 1: 0.05 is 5%.")
        if self.unloading_exponent is not None and self.hysteresis != "takeda":
            raise InputError("unloading_exponent applies only with hysteresis: takeda.")
        if not 0 <= self.exponent <= 1:
            raise InputError("unloading_exponent is from 0 to 1.")

    @property
    def exponent(self) -> float:
        default = TAKEDA_EXPONENT if self.hysteresis == "takeda" else 0.0
        return default if self.unloading_exponent is None else float(self.unloading_exponent)


@dataclass(frozen=True, kw_only=True)
class InelasticSpectrum:
    """Each array has a value for each period."""

    periods_s: Floats
    yield_coefficient: Floats  # f_y / g
    strength_ratio: Floats  # R: the elastic oscillator's peak force over f_y
    ductility: Floats
    peak_displacement_cm: Floats
    residual_displacement_cm: Floats  # signed, once the vibration has died
    peak_acceleration_gal: Floats  # absolute
    hysteretic_energy_cm2_s2: Floats  # for a unit mass
    cumulative_ductility: Floats  # that energy over f_y u_y
    warnings: list[str]

    @property
    def displacement_ratio(self) -> Floats:
        """The peak displacement over the elastic oscillator's."""
        return self.ductility / self.strength_ratio


@dataclass(frozen=True, kw_only=True)
class HysteresisLoop:
    time_s: Floats
    displacement_cm: Floats
    force_coefficient: Floats  # the spring's force over the weight


class _Oscillator:
    """One period under one motion, at any strengths f_y (gal)."""

    def __init__(self, gal: Floats, time_step_s: float, period_s: float, spring: Spring) -> None:
        self.gal, self.step, self.period_s, self.spring = gal, time_step_s, period_s, spring
        self.parts = math.ceil(STEPS_IN_PERIOD * time_step_s / period_s - 1e-9)
        self.stiffness = (2 * math.pi / period_s) ** 2
        self.settling_periods = min(7 / (2 * math.pi * max(spring.damping, 1e-9)), 300)  # to 0.1%

    def _motion(self, rest_periods: float) -> tuple[Floats, int, float, float, float]:
        ground = np.concatenate([self.gal, np.zeros(2 + int(rest_periods * self.period_s / self.step))])
        angle = math.sqrt(self.stiffness) * self.step / self.parts
        return ground, self.parts, angle, float(self.spring.damping), float(self.spring.hardening)

    def response(self, strengths_gal: Floats, rest_periods: float, history: Floats | None = None) -> Floats:
        springs = new_springs(0 if self.spring.hysteresis == "bilinear" else strengths_gal.size)
        kept = np.zeros((2, 0)) if history is None else history
        return whole_response(
            *self._motion(rest_periods), 1 / strengths_gal, self.spring.exponent, springs, kept
        )

    def ductilities(self, strengths_gal: Floats) -> Floats:
        if self.spring.hysteresis == "bilinear":
            return bilinear_peaks(*self._motion(3), 1 / strengths_gal)
        return self.response(strengths_gal, 3)[0]

    def elastic_gal(self) -> float:
        """By this same integrator, so that a strength ratio of 1 just fails to yield."""
        return float(_NEVER_YIELDS_GAL * self.response(np.array([_NEVER_YIELDS_GAL]), 3)[0, 0])

    def strength_gal(self, ductility: float, elastic_gal: float) -> float:
        """The largest that reaches the ductility. A root finder could stop at one half as large."""
        if ductility == 1:
            return elastic_gal
        walk = elastic_gal * _WALK ** np.arange(LANES)
        while not (reached := self.ductilities(walk) >= ductility).any():
            if walk[-1] < _WEAKEST * elastic_gal:
                raise InputError(f"No strength gives a ductility of {ductility:g} at {self.period_s:g} s.")
            walk *= _WALK**LANES
        tried = walk[reached.argmax()] / _WALK ** np.linspace(1, 0, LANES)
        found = self.ductilities(tried)
        first = max(int((np.r_[found[:-1], np.inf] >= ductility).argmax()), 1)
        ends = slice(first - 1, first + 1)
        # With Takeda's rules the ductility can jump, and then no strength between the two gives it.
        jumps = found[first] > 1.01 * found[first - 1]
        return float(tried[first] if jumps else np.interp(ductility, found[ends], tried[ends]))


def inelastic_spectrum(
    record: Record,
    name: str,
    periods_s: ArrayLike,
    *,
    ductility: float | None = None,
    yield_coefficient: float | None = None,
    strength_ratio: float | None = None,
    spring: Spring | None = None,
) -> InelasticSpectrum:
    """What one component does to oscillators that yield: at one strength, or at one ductility.

    u'' + 2 h ω u' + f(u) = −a(t), with ω of the initial stiffness, is stepped by central differences at
    T / 150 or less, and then on at rest until the vibration has died. The ductility is max |u| / u_y.
    The rules are Clough and Johnston's (1966), and Takeda, Sozen and Nielsen's (1970) on a bilinear skeleton.

    Args:
        record: If it is raw, its mean is removed first.
        name: The component, such as `ns`. Two components' responses cannot be combined, as elastic ones can.
        periods_s: Of the initial stiffness.
        ductility: Find the largest strength that reaches this: the required yield coefficient.
        yield_coefficient: Or give the strength, as f_y over the weight.
        strength_ratio: Or give it as R, the elastic oscillator's peak force over f_y.
        spring: By default elastoplastic, with 5% damping.
    """
    spring, periods = spring or Spring(), np.atleast_1d(np.asarray(periods_s, dtype=np.float64))
    given = [x for x in (ductility, yield_coefficient, strength_ratio) if x is not None]
    if len(given) != 1 or not 0 < given[0] < math.inf:
        raise InputError("Give one of ductility, yield_coefficient and strength_ratio, above zero.")
    if ductility is not None and ductility < 1:
        raise InputError("A ductility is the peak displacement over that at yield, so it is at least 1.")
    gal, rows = _checked_ground(record, name, periods), []
    for period_s in periods.tolist():
        oscillator = _Oscillator(gal, record.time_step_s, period_s, spring)
        elastic = oscillator.elastic_gal()
        if ductility:
            strength = oscillator.strength_gal(ductility, elastic)
        else:
            strength = G_GAL * yield_coefficient if yield_coefficient else elastic / given[0]
        found = oscillator.response(np.array([strength]), 3 + oscillator.settling_periods)[:, 0]
        rows.append((strength, elastic, strength / oscillator.stiffness, *found))
    strength, elastic, yield_cm, reached, residual, force, work = np.array(rows).T
    yielded = reached > 1
    return InelasticSpectrum(
        periods_s=periods,
        yield_coefficient=strength / G_GAL,
        strength_ratio=elastic / strength,
        ductility=reached,
        peak_displacement_cm=reached * yield_cm,
        residual_displacement_cm=np.where(yielded, residual * yield_cm, 0),
        peak_acceleration_gal=force * strength,
        hysteretic_energy_cm2_s2=np.where(yielded, work * strength * yield_cm, 0),
        cumulative_ductility=np.where(yielded, work, 0),
        warnings=_energy_warnings(f"{record.name} {name}", periods, reached, spring),
    )


def hysteresis_loop(
    record: Record, name: str, period_s: float, yield_coefficient: float, spring: Spring | None = None
) -> HysteresisLoop:
    """One oscillator's displacement and force against time, as `inelastic_spectrum` steps it.

    Args:
        record: If it is raw, its mean is removed first.
        name: The component, such as `ns`.
        period_s: Of the initial stiffness.
        yield_coefficient: Its strength, as f_y over the weight.
        spring: By default elastoplastic, with 5% damping.
    """
    if not 0 < yield_coefficient < math.inf:
        raise InputError("yield_coefficient must be above zero.")
    gal = _checked_ground(record, name, np.array([period_s]))
    oscillator = _Oscillator(gal, record.time_step_s, period_s, spring or Spring())
    history, strength = np.zeros((2, gal.size * oscillator.parts)), G_GAL * yield_coefficient
    oscillator.response(np.array([strength]), 0, history)
    return HysteresisLoop(
        time_s=np.arange(history.shape[1], dtype=np.float64) * (record.time_step_s / oscillator.parts),
        displacement_cm=history[0] * strength / oscillator.stiffness,
        force_coefficient=history[1] * yield_coefficient,
    )


def _checked_ground(record: Record, name: str, periods_s: Floats) -> Floats:
    if (
        periods_s.ndim != 1
        or not periods_s.size
        or not ((periods_s >= SHORTEST_PERIOD_S) & (periods_s <= 100)).all()
    ):
        raise InputError(f"An inelastic spectrum needs a list of periods from {SHORTEST_PERIOD_S} to 100 s.")
    gal = ground_acceleration(record, name)
    if not np.ptp(gal):
        raise InputError(f"Component {name} of record {record.name} is silent.")
    return gal


def _energy_warnings(name: str, periods_s: Floats, ductility: Floats, spring: Spring) -> list[str]:
    """Takeda's unloading slope falls with the ductility, and below the secant a loop runs backwards."""
    secant = (1 + spring.hardening * (ductility - 1)) / ductility
    gaining = (ductility > 1) & (ductility**-spring.exponent < secant * (1 - 1e-9))
    if not gaining.any():
        return []
    return [
        f"{name}: at {gaining.sum()} of the periods, up to {periods_s[gaining].max():.3g} s, the ductility "
        f"is {ductility[gaining].min():.3g} or more, where these rules' loops gain energy. Do not use those "
        "values: give a greater strength, or a smaller unloading_exponent."
    ]
