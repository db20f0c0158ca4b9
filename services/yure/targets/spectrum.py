"""What a target spectrum is, wherever it comes from."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from yure.errors import InputError
from yure.record import Floats, GroundLevel

Acceleration = Literal["sa", "psa"]  # absolute, or pseudo
Damping = Annotated[float, Field(ge=0.01, le=0.3)]
ZoneFactor = Annotated[float, Field(ge=0.5, le=1.5)]
InG = Annotated[float, Field(gt=0, le=10)]
_USUAL_RANGE_S = (0.1, 5.0)


@dataclass(frozen=True, kw_only=True)
class TargetSpectrum:
    """A response spectrum to design to. Call it with periods (s) for its acceleration (gal).

    Attributes:
        name: As results and figures show it.
        response: `sa` for absolute acceleration, or `psa` for pseudo-acceleration.
        damping: A share of critical.
    """

    name: str
    formula: Callable[[Floats], Floats]
    response: Acceleration
    damping: float = 0.05
    vertical: bool = False  # it is known to be for the vertical component
    if_used_as_vertical: str | None = None  # what it is, and the remedy, if it is known to be horizontal
    component: str | None = None  # how a model combined the horizontals, such as geometric_mean
    sigma_ln: Callable[[Floats], Floats] | None = None  # a model's standard deviation of ln Sa, by period
    conditioning_period_s: float | None = None  # of a conditional mean, where motions are scaled to it
    ground_level: GroundLevel | None = None  # where a code defines it, if it must not pass through soil twice
    least_duration_s: float = 0  # a shorter motion, from 5% to 95%, is not like the earthquake meant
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

    def range_warnings(self, period_range_s: tuple[float, float]) -> list[str]:
        """Its own warnings, and any about using it over these periods. Refuses those that it lacks."""
        self(period_range_s)
        if period_range_s[1] <= self.longest_written_s:
            return list(self.warnings)
        written = f"{self.name} is written up to {self.longest_written_s:g} s"
        return [*self.warnings, f"{written}; its last branch was continued beyond that."]

    def scaled(self, factor: float) -> "TargetSpectrum":
        """The same spectrum, multiplied by `factor` at every period."""
        if factor == 1:
            return self
        return replace(self, name=f"{self.name} × {factor:g}", formula=lambda t: factor * self.formula(t))
