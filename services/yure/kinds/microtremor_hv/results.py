"""A station's curve, its windows, and the SESAME criteria."""

from yure.kinds.core.kind import Result
from yure.kinds.shared.site_curves import (
    SiteCurve,
)
from yure.site.hv.station import Rejection


class WindowResult(Result):
    record_id: str
    """The record that it is cut from."""
    start_s: float
    """From the record's start."""
    peak_frequency_hz: float | None
    """Of its own highest peak."""
    rejected: Rejection | None
    """Why it is left out of the curve and all statistics; None if it is in them."""


class CriterionResult(Result):
    name: str
    """What is compared."""
    value: float | None
    """What was found."""
    limit: float
    """The guideline's threshold."""
    passed: bool
    """Whether the value is on the right side of it."""


class SesameResult(Result):
    reliable: bool
    """All three criteria for a reliable curve hold."""
    clear_peak: bool
    """At least five of the six criteria for a clear peak hold."""
    reliability: list[CriterionResult]
    """Criteria i to iii for the curve."""
    clarity: list[CriterionResult]
    """Criteria i to vi for the peak."""


class MicrotremorItem(SiteCurve):
    window_s: float
    """The length of each window."""
    smoothing_constant: float
    """Konno and Ohmachi's b."""
    window_count: int
    """How many windows the mean is of."""
    rejected_count: int
    """How many were left out."""
    window_peak_hz: float | None
    """The geometric mean of the windows' own peak frequencies."""
    window_peak_log_std: float | None
    """The standard deviation of their natural logarithms."""
    sesame: SesameResult | None
    """None with no peak, or with a single window."""
    windows: list[WindowResult]
    """Every window, kept or not."""
