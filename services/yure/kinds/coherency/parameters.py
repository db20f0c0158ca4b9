"""What a user writes for a `coherency` step."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from yure.kinds.core.kind import NonNegative, Positive
from yure.kinds.core.references import Records
from yure.kinds.core.splitting import OverRecords
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.supports import ComponentName, Position, check_distinct
from yure.multipoint.coherency import MODELS


class ArrayCoherency(OverRecords):
    """Coherency, apparent velocity and direction from an array's records, as a model for `multipoint`."""

    records: Records
    """Made at one time at several stations. Each earthquake is fitted alone; realisations are pooled."""
    positions: Annotated[list[Position], Field(min_length=2, max_length=1000)] | None = None
    """The stations by code, in place of their coordinates. For simulated motions, the supports."""
    component: ComponentName | None = None
    """By default the first that most records have."""
    window_range_s: tuple[NonNegative, Positive] | None = None
    """Its start and end, after the latest record begins. By default from 5% to 95% of the energy."""
    frequency_range_hz: Range | None = None
    """By default where the power is within 30 dB of its peak."""
    model: Literal[*MODELS] = "harichandran_vanmarcke"  # type: ignore[valid-type]
    """The form to fit."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window_range_s and self.window_range_s[0] >= self.window_range_s[1]:
            raise ValueError("window_range_s is a start and then a later end")
        check_distinct(self.positions or [])
        return self
