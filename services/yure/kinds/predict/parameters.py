"""What a user writes for a `predict` step."""

import itertools
import math
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, model_validator

from yure.attenuation.measure import Direction, MeasureName
from yure.attenuation.published.table import PUBLISHED
from yure.errors import InputError
from yure.kinds.core.kind import Name, Parameters
from yure.kinds.core.references import Models
from yure.kinds.shared.models import BasinDepth, Magnitude, ModelInputs, Periods, Probability, Vs30
from yure.kinds.shared.planes import RectangleParameters
from yure.kinds.shared.sites import PLACED, SiteByCoordinates, SiteByDistance, require_distinct_names
from yure.parameters import FormLayout
from yure.record import GroundClass

T = TypeVar("T")
_Several = Annotated[list[T], Field(min_length=1, max_length=1000)]
_Distance = Annotated[float, Field(ge=0, le=20_000)]
_Frequency = Annotated[float, Field(gt=0, le=1000)]
MOST_ITEMS = 50_000
_OF_ATTENUATION = ("measure", "direction", "periods_s", "event", "station", "variables", "sites")


class _OwnGround(Parameters):
    vs30_m_s: Vs30 | None = None
    """Its own, in place of the step's."""
    d1400_m: BasinDepth | None = None
    """Likewise."""


class GroundByDistance(_OwnGround, SiteByDistance):
    """By distance and azimuth."""


class GroundByCoordinates(_OwnGround, SiteByCoordinates):
    """By coordinates, if the fault has them."""


SiteOnGround = Annotated[GroundByDistance | GroundByCoordinates, PLACED]


class _Grid(Parameters):
    model: Models
    """One model or several: fitted, or published, such as `morikawa_fujiwara_2013`, `hokkaido` or `nakao`."""
    magnitude: Magnitude | _Several[Magnitude] | None = None
    """One or a list, on the model's scale: moment magnitude, but JMA's for hokkaido, jra1990 and nakao."""
    distance_km: _Distance | _Several[_Distance] | None = None
    """One or a list, measured as in the model's data: to the fault, but epicentral for those three."""


class PredictParameters(ModelInputs, _Grid):
    """A model's median and band, or its group delay, for some scenarios or for sites by a fault."""

    layout = FormLayout(
        questions={"Where": {"At distances": "distance_km", "At sites around a fault": "fault* sites*"}},
        only_with={"periods_s": ("measure", None, "psa", "sa")},
        takes={"model": "attenuation group_delay"},
    )

    fault: RectangleParameters | None = None
    """With `sites`, in place of `distance_km`: each model then takes the distance that it is written in."""
    sites: Annotated[list[SiteOnGround], Field(min_length=1, max_length=20_000)] | None = None
    """Places around the fault. A site with no name is named after its place."""
    ground_class: GroundClass | None = None
    """By default all ground, or each class. For a model of Vs30, it stands for 600, 300 or 170 m/s."""
    measure: MeasureName | None = None
    """By default the model's own, or `pga` for a published one."""
    direction: Direction | None = None
    """By default the model's own, or horizontal."""
    periods_s: Periods | None = None
    """By default all the model's periods. A published model interpolates between its own."""
    frequency_hz: _Frequency | _Several[_Frequency] | None = None
    """For a group-delay model. By default the centres of its ten bands."""
    variables: Annotated[dict[Name, float | Name], Field(max_length=100)] | None = None
    """Values of the other columns in a model's `terms`, such as {vs30: 400}."""
    event: Name | None = None
    """An earthquake of the fit, whose term is then included."""
    station: Name | None = None
    """A station of the fit, whose term is then included."""
    probability: Probability = 0.5
    """The share of observations that the band holds."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (
            math.prod(
                len(_listed(x)) for x in (self.magnitude, self.sites or self.distance_km, self.frequency_hz)
            )
            > MOST_ITEMS
        ):
            raise ValueError(f"the grid has more than {MOST_ITEMS:,} points")
        for name in {"magnitude", "distance_km", "depth_km"} & set(self.variables or ()):
            raise ValueError(f"give {name} as a parameter of its own, not among `variables`")
        if (self.fault is None) != (self.sites is None) or (self.sites and self.distance_km is not None):
            raise ValueError("give either distance_km, or both fault and sites")
        if self.fault and self.sites:
            require_distinct_names(self.sites)
            for site in self.sites:
                self.fault.site(site)
        if self.model.words == ["nakao"]:
            self.refuse_for_delays()
        if {*PUBLISHED, "nakao"} & set(self.model.words) and None in (
            self.magnitude,
            self.sites or self.distance_km,
        ):
            raise ValueError("a published model needs `magnitude` and `distance_km`")
        return self

    def refuse_for_delays(self) -> None:
        for name in (*_OF_ATTENUATION, *sorted(self.inputs.keys() - {"depth_km"})):
            if getattr(self, name) is not None:
                raise InputError(f"`{name}` does not apply to a group-delay model.")

    @property
    def grid(self) -> list[tuple[Any, Any]]:
        return list(itertools.product(_listed(self.magnitude), _listed(self.distance_km)))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
