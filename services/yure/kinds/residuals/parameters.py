"""What a user writes for a `residuals` step."""

from typing import Any

from yure.attenuation.measure import Combination, Direction, MeasureName
from yure.kinds.core.references import Models
from yure.kinds.shared.models import Magnitude, ModelInputs, Probability
from yure.kinds.shared.observed import Observed
from yure.kinds.shared.planes import Planes, fault_planes
from yure.parameters import FormLayout
from yure.record import GroundClass


class _Scoring(Observed):
    of_records_only = ("sensor", "low_cut_hz")
    component: Combination | None = None
    """How a record's horizontals count, by default as in the model; or how a table's were combined."""
    model: Models
    """One model or several: fitted, or published, such as `morikawa_fujiwara_2013`, `hokkaido` or `nakao`."""
    measure: MeasureName | None = None
    """By default the model's own, or `pga` for a published one."""
    direction: Direction | None = None
    """By default the model's own, or horizontal."""
    ground_class: GroundClass | None = None
    """Score this class's relation on all the data. Otherwise a code's classes take their own stations."""
    station_terms: bool | None = None
    """Split the scatter by station as well as by earthquake. By default, if `columns` names the station."""
    probability: Probability = 0.5
    """The share of observations that the model's band should hold."""


class ResidualsParameters(ModelInputs, _Scoring):
    """Models scored on records or flatfiles: their bias and scatter there, and its trends.

    `earthquake_type`, `vs30_m_s` and the like serve a published model for the rows that lack their own.
    """

    layout = FormLayout(
        takes={"model": "attenuation"}, only_with={"periods_s": ("measure", None, "psa", "sa")}
    )

    moment_magnitude: Magnitude | None = None
    """If the data are of one earthquake, and do not have it."""
    fault: Planes | None = None
    """Likewise: its plane, or a list of them, for the distance from each station."""

    @property
    def inputs(self) -> dict[str, Any]:
        own = {"moment_magnitude": self.moment_magnitude, "fault": fault_planes(self.fault) or None}
        return super().inputs | {name: value for name, value in own.items() if value is not None}
