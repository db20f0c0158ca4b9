"""What a `group_delay` step reports."""

from yure.kinds.core.kind import Result
from yure.kinds.shared.delays import DelayStatistics
from yure.phase.delay import Estimator
from yure.record import GroundClass


class ComponentDelays(DelayStatistics):
    window_s: float
    """The length measured."""
    padded_s: float
    """The length of the transform; `phase_difference` gives delays from 0 up to this."""
    window_complete: bool
    """False if the record ended before the window would have."""


class GroupDelayItem(Result):
    record_id: str
    """The record measured."""
    name: str
    """Its name."""
    station: str | None
    """Its station's code."""
    magnitude: float | None
    """The earthquake's magnitude."""
    distance_km: float | None
    """Epicentral distance."""
    ground_class: GroundClass | None
    """The station's."""
    estimator: Estimator
    """How delay was measured."""
    first_motion_s: float
    """From the record's start; delays count from here."""
    mean_s: float
    """μ, averaged over the horizontals; the vertical's if there are none."""
    std_s: float
    """S, likewise."""
    frequency_hz: list[float]
    """The centres of the bands 0.2-1, 1-2, … 9-10 Hz."""
    components: dict[str, ComponentDelays]
    """Each component's own."""
