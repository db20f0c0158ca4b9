"""What an `inelastic_spectrum` step gives."""

from typing import Literal

from yure.kinds.core.kind import Result
from yure.kinds.shared.facts import RecordFacts
from yure.measures.inelastic import Hysteresis

Curves = dict[str, list[float]]


class Loop(Result):
    period_s: float
    """The oscillator's."""
    yield_coefficient: float
    """Its strength."""
    time_s: list[float]
    """The instants that are kept: each turn, and enough between them to draw the loops."""
    displacement_cm: list[float]
    """At each."""
    force_coefficient: list[float]
    """The spring's force over the weight, at each."""


class InelasticItem(RecordFacts):
    hysteresis: Hysteresis
    """The spring's rules."""
    hardening: float
    """Its stiffness after yield, as a share of the first."""
    damping: float
    """A share of critical."""
    damping_follows: Literal["initial stiffness"] = "initial stiffness"
    """Damping that follows the tangent stiffness gives larger displacements at short periods."""
    periods_s: list[float]
    """Each spectrum has a value for each of these, by component."""
    yield_coefficient: Curves
    """The yield force over the weight. For a given ductility, the largest that reaches it."""
    strength_ratio: Curves
    """R: the elastic oscillator's peak force over the yield force."""
    ductility: Curves
    """The one reached; below 1 if it never yields. It can jump past the one asked for."""
    peak_displacement_cm: Curves
    """Relative to the ground."""
    displacement_ratio: Curves
    """That over the elastic oscillator's."""
    residual_displacement_cm: Curves
    """Signed, once the vibration has died. It depends on the rules far more than the peak does."""
    peak_acceleration_gal: Curves
    """Absolute."""
    hysteretic_energy_cm2_s2: Curves
    """What the spring dissipates, for a unit mass."""
    cumulative_ductility: Curves
    """That energy over the yield force times the yield displacement. It grows with duration."""
    largest_yield_coefficient: float
    """Over all periods and components."""
    largest_ductility: float
    """Likewise."""
    loops: dict[str, Loop] | None
    """By component, if `loop_period_s` is given."""
