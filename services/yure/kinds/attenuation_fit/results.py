"""What an `attenuation_fit` step reports."""

from yure.attenuation.measure import Combination, Direction, MeasureName
from yure.attenuation.observed.observations import Dropped
from yure.attenuation.regression.diagnostics import CodeScore, CrossValidation
from yure.attenuation.regression.problem import Method
from yure.attenuation.relation import Term
from yure.kinds.core.kind import Result
from yure.kinds.shared.residual_table import ResidualChecks
from yure.record import GroundClass


class ScatterBand(Result):
    probability: float
    """The share of observations that it holds."""
    z: float
    """Its half-width in standard deviations."""
    factor: float | None
    """It runs from the median over this to the median times this. Intensity's is the median ± z σ."""


class AttenuationItem(Result):
    model_id: str
    """The stored model, which holds all the step's fits."""
    table_id: str
    """A table of every row's observed value and residuals."""
    measure: MeasureName
    """What is predicted."""
    direction: Direction
    """Of the motion."""
    component: Combination | None
    """How a record's horizontals counted."""
    period_s: float | None
    """Of a spectrum."""
    ground_class: GroundClass | None
    """None for all ground."""
    unit: str | None
    """Of X."""
    filter: str | None
    """What acceleration went through before it was integrated."""
    method: Method
    """How it was fitted."""
    equation: str
    """The relation, rounded."""
    coefficients: dict[str, float]
    """Those fitted and those held. Kawashima's a is also given as log10_a, which is what is fitted."""
    standard_errors: dict[str, float]
    """Of those fitted."""
    covariance: dict[str, dict[str, float]]
    """Of those fitted."""
    sigma: float
    """The total standard deviation. This and all residuals are in log10, except for intensity."""
    tau: float | None
    """The standard deviation between earthquakes."""
    phi_s2s: float | None
    """The standard deviation between stations."""
    phi: float | None
    """The standard deviation that the terms leave."""
    on_boundary: list[str]
    """Estimates at the end of what they can be, such as a tau of 0."""
    correlation: float | None
    """Of fitted with observed log10 values."""
    band: ScatterBand
    """Around the median."""
    log_likelihood: float | None
    """Of the log10 values. That of `reml` is restricted, and compares only fits with the same terms."""
    aic: float | None
    """Akaike's criterion, from that likelihood; lower is better."""
    observations: int
    """The rows used."""
    events: int | None
    """The earthquakes among them."""
    stations: int | None
    """The stations among them."""
    ranges: dict[str, tuple[float, float]]
    """The least and greatest of each variable in them."""
    dropped: list[Dropped]
    """The rows left out, by reason."""
    residuals: ResidualChecks
    """Their trends and distribution."""
    cross_validation: CrossValidation | None
    """If it was asked for."""
    code_comparison: list[CodeScore]
    """The 1990 road-bridge formulas on the same data, for peak motions."""
    event_terms: dict[str, Term]
    """By earthquake."""
    station_terms: dict[str, Term]
    """By station."""
