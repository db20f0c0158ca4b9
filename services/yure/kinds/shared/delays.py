"""Group delay, as the kinds that measure and synthesise it report it."""

from yure.kinds.core.kind import Result
from yure.phase import Delays


class DelayStatistics(Result):
    mean_s: float
    """The mean delay μ over 0.2-10 Hz, after the first motion."""
    std_s: float
    """Its standard deviation S."""
    band_mean_s: list[float]
    """μ in each band."""
    band_std_s: list[float]
    """S in each band."""

    @classmethod
    def of(cls, delays: Delays, **more: float | bool) -> "DelayStatistics":
        return cls.model_validate(vars(delays) | more)
