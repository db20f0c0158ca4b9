"""The models that a step can name, and the values that it gives them."""

from typing import Annotated, Any

from pydantic import Field

from yure.attenuation import AttenuationModel
from yure.attenuation.prediction import GroundMotionModel
from yure.attenuation.published.inputs import Scatter, VolcanicFront
from yure.attenuation.published.table import PUBLISHED
from yure.kinds.core.kind import Parameters, Store
from yure.model import Model
from yure.parameters import FormLayout
from yure.phase import NAKAO, GroupDelayModel
from yure.record import EarthquakeType

Periods = Annotated[list[Annotated[float, Field(ge=0.005, le=100)]], Field(min_length=1, max_length=200)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Magnitude = Annotated[float, Field(ge=0, le=10)]
Depth = Annotated[float, Field(ge=0, le=800)]


Vs30 = Annotated[float, Field(ge=50, le=4000)]
BasinDepth = Annotated[float, Field(ge=0, le=20_000)]


class ModelInputs(Parameters):
    """What the models for Japan take besides a magnitude and a distance."""

    layout = FormLayout(
        only_with={
            "volcanic_front volcanic_front_km philippine_sea_slab": ("model", "morikawa_fujiwara_2013"),
            "scatter": ("model", "morikawa_fujiwara_2013", "si_midorikawa_1999"),
        }
    )

    earthquake_type: EarthquakeType | None = None
    """In the crust, between the plates, or in the subducting slab. Without it crustal, with a warning."""
    depth_km: Depth | None = None
    """The focal depth, for a model that uses it. A published one takes 10, 30 or 60 km by type."""
    vs30_m_s: Vs30 | None = None
    """The mean shear-wave speed of the top 30 m; 350 by default."""
    d1400_m: BasinDepth | None = None
    """morikawa_fujiwara_2013: the depth at which that speed reaches 1,400 m/s; 300 by default."""
    rake_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    """zhao_2006: from 45 to 135 is reverse faulting, which is stronger. Strike slip by default."""
    volcanic_front: VolcanicFront | None = None
    """morikawa_fujiwara_2013, below 30 km: that of the Pacific plate, or of the Philippine Sea plate."""
    volcanic_front_km: Annotated[float, Field(ge=-2000, le=2000)] | None = None
    """The site's distance from that front, positive towards the trench."""
    philippine_sea_slab: bool | None = None
    """morikawa_fujiwara_2013: a shallow intraslab earthquake in that plate, which is weaker."""
    scatter: Scatter | None = None
    """si_midorikawa_1999 and morikawa_fujiwara_2013: the paper's σ, or the smaller one of the hazard maps."""

    @property
    def inputs(self) -> dict[str, Any]:
        return self.model_dump(include=set(ModelInputs.model_fields), exclude_none=True)


def load_model(id: str, store: Store) -> GroundMotionModel | GroupDelayModel:
    """A stored model, or a published one by its name."""
    if id == NAKAO.name or id in PUBLISHED:
        return PUBLISHED.get(id, NAKAO)
    model = store.model(id)
    return (GroupDelayModel if model.type == "group_delay" else AttenuationModel).from_model(model)


def ground_motion_model(id: str, store: Store) -> GroundMotionModel:
    return PUBLISHED.get(id) or AttenuationModel.from_model(_stored(id, store))


def group_delay_model(id: str, store: Store) -> GroupDelayModel:
    return GroupDelayModel.from_model(_stored(id, store))


def _stored(id: str, store: Store) -> Model:
    return NAKAO.to_model() if id == NAKAO.name else store.model(id)
