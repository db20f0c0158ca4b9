"""What a `residuals` step reports."""

from pydantic import Field

from yure.attenuation.measure import Combination, Direction
from yure.attenuation.observed.observations import Dropped
from yure.attenuation.relation import Term
from yure.kinds.core.kind import Result
from yure.kinds.shared.residual_table import ResidualChecks
from yure.record import GroundClass


class ResidualsItem(Result):
    model: str
    """The model's name."""
    model_id: str | None
    """None for a published one."""
    table_id: str
    """A table of every row's observed value and residuals."""
    measure: str
    """What is predicted; `group_delay` for the mean delay of such a model."""
    direction: Direction
    """Of the motion."""
    component: Combination | None = None
    """How the two horizontals counted; `rotd100` is the length of their vector."""
    period_s: float | None = None
    """Of a spectrum."""
    frequency_hz: float | None = None
    """The centre of a band of group delay."""
    ground_class: GroundClass | None
    """That of the relation scored; None for all ground."""
    filter: str | None = None
    """What acceleration went through before it was integrated."""
    observations: int
    """The rows used."""
    bias: float
    """The mean of observed less predicted: in log10, or in units of intensity or seconds of delay."""
    sigma: float | None
    """The residuals' standard deviation about it."""
    rms: float
    """Their root mean square, which counts both."""
    correlation: float | None
    """Of predicted with observed."""
    model_sigma: float | None = None
    """The scatter that the model claims."""
    share_in_band: float | None = None
    """The share of the rows inside the model's band; it should be near `probability`."""
    event_bias: float | None = None
    """The bias by REML, in which a well-recorded earthquake does not outweigh the others."""
    event_bias_standard_error: float | None = None
    """Its standard error."""
    tau: float | None = None
    """The residuals' standard deviation between earthquakes; None if the data cannot split them."""
    phi_s2s: float | None = None
    """Their standard deviation between stations."""
    phi: float | None = None
    """Their standard deviation once the terms are taken out."""
    residuals: ResidualChecks
    """Their trends and distribution."""
    dropped: list[Dropped]
    """The rows left out, by reason."""
    event_terms: dict[str, Term] = Field({})
    """By earthquake, about `event_bias`."""
    station_terms: dict[str, Term] = Field({})
    """By station."""
