"""What a `predict` step reports."""

from yure.attenuation.measure import Combination, Direction
from yure.kinds.core.kind import Result
from yure.record import GroundClass


class PredictionItem(Result):
    model: str
    """The model's name."""
    model_id: str | None = None
    """None for a published one."""
    magnitude: float | None
    """Of the scenario."""
    distance_km: float | None
    """Of the scenario."""
    site: str | None = None
    """Its name, if there is a fault."""
    rupture_distance_km: float | None = None
    """From that site to the nearest point of the fault."""
    joyner_boore_distance_km: float | None = None
    """From that site to the fault's outline on the surface."""
    ground_class: GroundClass | None
    """That of the relation used; None for all ground."""
    measure: str
    """What is predicted; `group_delay` for such a model."""
    direction: Direction
    """Of the motion."""
    model_measure: str | None = None
    """What the model itself gives. A published spectrum is `sa`, and answers for `psa` too."""
    component: Combination | None = None
    """How the model combines the two horizontals; `rotd100` is the length of their vector."""
    assumed: dict[str, float | str] | None = None
    """The values that the model took for what was not given."""
    period_s: float | None = None
    """Of a spectrum."""
    frequency_hz: float | None = None
    """Of a group delay."""
    unit: str | None
    """Of the median and the band."""
    median: float
    """Half of all observations are expected above it."""
    lower: float | None
    """The band's lower edge; None if the model has no scatter."""
    upper: float | None
    """The band's upper edge."""
    probability: float
    """The share that the band holds: of observations, or of the delays within one motion."""
    sigma: float | None = None
    """The standard deviation behind the band, in log10 except for intensity."""
    includes_event_term: bool = False
    """If not, this is for a new earthquake."""
    includes_station_term: bool = False
    """If not, this is for a new station."""
    mean_s: float | None = None
    """The mean group delay, after the first motion."""
    std_s: float | None = None
    """The standard deviation of group delay."""
