"""What a user writes for a `fault_motion` step."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from yure.broadband.haskell import HIGHEST_SHARE
from yure.kinds.shared.fault_and_sites import (
    AroundFault,
)


class FaultMotionParameters(AroundFault):
    """The motion around a rectangular fault in an infinite medium, with near field and permanent offset."""

    time_step_s: Annotated[float, Field(ge=1e-4, le=10)] = 0.02
    """Of the result."""
    duration_s: Annotated[float, Field(gt=0, le=10_000)] = 120
    """From when the rupture begins, which is time 0."""
    highest_frequency_hz: Annotated[float, Field(ge=0.01)] | None = None
    """Kept whole; the motion fades out by twice this. By default up to ten over the rise time."""

    @model_validator(mode="after")
    def _band_fits_the_step(self) -> Self:
        most_hz = HIGHEST_SHARE * 0.5 / self.time_step_s
        if (self.highest_frequency_hz or 0) > most_hz * (1 + 1e-9):
            raise ValueError(f"highest_frequency_hz can be {most_hz:g} at most with this time_step_s")
        return self
