"""What a `compare` step gives."""

from typing import Literal

from yure.kinds.core.kind import Result


class RatioExtremes(Result):
    least_ratio: float
    """Of the spectrum to the target's or the recording's."""
    least_ratio_period_s: float
    """Where it is least."""
    greatest_ratio: float
    """Likewise."""
    greatest_ratio_period_s: float
    """Where it is greatest."""


class CompareItem(RatioExtremes):
    record_id: str
    """The motion."""
    name: str
    """Its name."""
    station: str | None
    """Its station, site or support."""
    distance_km: float | None
    """Epicentral."""
    pga_gal: float
    """In the component that was compared."""
    pgv_cm_s: float
    """Likewise."""
    significant_duration_s: dict[str, float]
    """Of each horizontal, from 5% to 95% of its Arias intensity."""
    correlation: float | None
    """Between its two horizontals' accelerations."""
    recording_id: str | None
    """The recording that it was paired with."""
    ln_residuals: dict[str, float]
    """ln(recorded / simulated) of `pga`, `pgv` and `duration`."""
    spectrum_gal: list[float]
    """At the summary's `periods_s`."""
    ratio: list[float]
    """That over the target's, or the recording's."""


class CheckResult(Result):
    limit: str
    """Its name in `limits`."""
    allowed: float
    """As it was given."""
    found: float
    """The worst value in the set."""
    where: str
    """The motion and the period that have it."""
    passed: bool
    """Whether the limit is met."""


class PeakResidual(Result):
    mean: float
    """Of ln(recorded / simulated), over the stations."""
    sigma: float | None
    """Its standard deviation."""
    confidence: float | None
    """Half the width of the mean's 90% interval."""


class CompareSummary(RatioExtremes):
    """The ratios are those of the set's mean."""

    passed: bool | None
    """Whether every limit is met; None if none was given."""
    checks: list[CheckResult]
    """One for each limit."""
    target: str | None
    """The target's name; None against recordings."""
    response: Literal["sa", "psa"]
    """Absolute or pseudo-acceleration."""
    damping: float
    """A share of critical."""
    component: str
    """How the horizontals were combined."""
    mean: Literal["arithmetic", "geometric"]
    """Which mean `mean_ratio` is."""
    count: int
    """Of motions."""
    peaks: dict[str, PeakResidual]
    """Against recordings: the misfit of `pga`, `pgv` and `duration`."""
    periods_s: list[float]
    """Where the spectra were compared."""
    target_gal: list[float] | None
    """The target at each."""
    mean_ratio: list[float]
    """The set's mean, over the target or the recordings."""
    ln_residual_mean: list[float]
    """Of ln(recorded / simulated) over the stations, or of ln(target / motion) over the motions."""
    ln_residual_sigma: list[float] | None
    """Its standard deviation."""
    ln_residual_confidence: list[float] | None
    """Half the width of the mean's 90% interval."""
