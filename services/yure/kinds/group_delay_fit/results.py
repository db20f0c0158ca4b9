"""What a `group_delay_fit` step reports."""

from yure.kinds.core.kind import Result
from yure.phase.model import DelaySpread
from yure.phase.regression import FittedForm
from yure.record import GroundClass


class GroupDelayFitItem(Result):
    model_id: str
    """The stored model, which holds the relations for all ground and for each class."""
    table_id: str
    """A table of each component's scenario, mean delay and spread."""
    ground_class: GroundClass | None
    """None for all ground. Each class with enough records has an item too."""
    observations: int
    """The horizontal components used."""
    events: int
    """The earthquakes among them, as far as they can be told apart."""
    ranges: dict[str, tuple[float, float]]
    """The least and greatest magnitude and distance among them."""
    adopted: FittedForm
    """The form by band that the model holds."""
    spread: DelaySpread
    """The line S = alpha μ + beta, through each component's values over 0.2-10 Hz."""
    band_forms: dict[str, FittedForm]
    """The forms by band, by what multiplies log(f + 0.5)."""
    mean_forms: list[FittedForm]
    """Every form of the mean over 0.2-10 Hz that the data determine, from the lowest AIC up."""
