"""What a user writes for a `group_delay_fit` step."""

from typing import Self

from pydantic import Field, model_validator

from yure.kinds.core.splitting import OverRecords
from yure.kinds.shared.observed import SensorChoice
from yure.phase.delay import Estimator
from yure.phase.regression import FrequencyTerm, require_form


class GroupDelayFitParameters(OverRecords):
    """Group delay regressed on magnitude, distance and frequency, as a model that `phase_synthesis` takes."""

    estimator: Estimator = "phase_difference"
    """How each horizontal component's delays are measured."""
    frequency_term: FrequencyTerm = "magnitude"
    """What multiplies log(f + 0.5) in the form that is stored. The paper adopts magnitude."""
    fixed: dict[str, float] = Field({})
    """Coefficients of that form to hold, such as {magnitude: 2.844} for one earthquake."""
    sensor: SensorChoice | None = None
    """Which records count. By default, those at the surface, unless all are from boreholes."""

    @model_validator(mode="after")
    def _known_coefficients(self) -> Self:
        require_form(self.frequency_term, self.fixed)
        return self
