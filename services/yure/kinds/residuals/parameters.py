"""What a user writes for a `residuals` step."""

from yure.attenuation.measure import Direction, MeasureName
from yure.kinds.core.references import Models
from yure.kinds.shared.models import Probability
from yure.kinds.shared.observed import Observed
from yure.record import GroundClass


class ResidualsParameters(Observed):
    """Models scored on records or flatfiles: their bias and scatter there, and its trends."""

    model: Models
    """One model or several: fitted, or the published `hokkaido`, `jra1990` or `nakao`."""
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
