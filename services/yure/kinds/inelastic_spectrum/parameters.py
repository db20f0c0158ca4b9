"""What an `inelastic_spectrum` step takes."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from yure.kinds.core.splitting import OverRecords
from yure.measures.inelastic import SHORTEST_PERIOD_S, Hysteresis, Spring
from yure.measures.record import PERIODS_S
from yure.parameters import FormLayout

_Period = Annotated[float, Field(ge=SHORTEST_PERIOD_S, le=100)]
_PERIODS_S = [period for period in PERIODS_S if 0.1 <= period <= 5]


class InelasticParameters(OverRecords):
    """What each motion does to structures that yield: the strength that they need, or how far they go."""

    layout = FormLayout(
        questions={
            "What is given": {
                "The ductility, to find the strength": "ductility*",
                "The yield coefficient, to find the response": "yield_coefficient*",
                "The strength ratio, to find the response": "strength_ratio*",
            }
        },
        only_with={"unloading_exponent": ("hysteresis", "takeda")},
    )

    ductility: Annotated[float, Field(le=100)] | None = None
    """Find the strength that holds the peak displacement to this many times that at yield."""
    yield_coefficient: Annotated[float, Field(ge=1e-4, le=10)] | None = None
    """Or give the strength, as the yield force over the weight."""
    strength_ratio: Annotated[float, Field(ge=0.1, le=100)] | None = None
    """Or give it as R: the elastic oscillator's peak force over the yield force."""
    periods_s: Annotated[list[_Period], Field(min_length=1, max_length=500)] = _PERIODS_S
    """Of the initial stiffness; by default 37 from 0.1 to 5 s."""
    hysteresis: Hysteresis = "bilinear"
    """`bilinear` suits steel and bearings; `clough` and `takeda` soften, as reinforced concrete does."""
    hardening: float = 0
    """The stiffness after yield, as a share of the first; 0 is elastoplastic."""
    unloading_exponent: float | None = None
    """takeda: β in the unloading stiffness k μ^−β; 0.4 by default."""
    damping: float = 0.05
    """A share of critical at the initial stiffness. The damper does not soften with the spring."""
    components: Annotated[list[Literal["ns", "ew", "h1", "h2", "ud"]], Field(min_length=1)] | None = None
    """By default each horizontal."""
    loop_period_s: _Period | None = None
    """Also give the force against the displacement, for the oscillator of this period."""

    @property
    def spring(self) -> Spring:
        return Spring(**self.model_dump(include=set(Spring.__dataclass_fields__)))

    @property
    def strength(self) -> dict[str, float]:
        return self.model_dump(
            include={"ductility", "yield_coefficient", "strength_ratio"}, exclude_none=True
        )

    @model_validator(mode="after")
    def _consistent(self) -> "InelasticParameters":
        if len(self.strength) != 1:
            raise ValueError("give exactly one of ductility, yield_coefficient and strength_ratio")
        if self.ductility is not None and self.ductility < 1:
            raise ValueError("ductility is the peak displacement over that at yield, so it is at least 1")
        assert self.spring  # which refuses what it cannot model
        return self
