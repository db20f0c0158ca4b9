"""The models that a step can name, and the values that it gives them."""

from typing import Annotated

from pydantic import Field

from yure.attenuation import AttenuationModel
from yure.attenuation.prediction import GroundMotionModel
from yure.attenuation.published.table import PUBLISHED
from yure.kinds.core.kind import Store
from yure.model import Model
from yure.phase import NAKAO, GroupDelayModel

Periods = Annotated[list[Annotated[float, Field(ge=0.005, le=100)]], Field(min_length=1, max_length=200)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Magnitude = Annotated[float, Field(ge=0, le=10)]
Depth = Annotated[float, Field(ge=0, le=800)]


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
