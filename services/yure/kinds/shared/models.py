"""The models that a step can name, and the values that it gives them."""

from typing import Annotated

from pydantic import Field

from yure.attenuation import HOKKAIDO, JRA_1990, AttenuationModel
from yure.kinds.core.kind import Store
from yure.model import Model
from yure.phase import NAKAO, GroupDelayModel

Periods = Annotated[list[Annotated[float, Field(ge=0.005, le=100)]], Field(min_length=1, max_length=200)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Magnitude = Annotated[float, Field(ge=0, le=10)]
Depth = Annotated[float, Field(ge=0, le=800)]
_PUBLISHED: dict[str, AttenuationModel | GroupDelayModel] = {m.name: m for m in (HOKKAIDO, JRA_1990)} | {
    NAKAO.name: NAKAO
}


def load_model(id: str, store: Store) -> Model:
    """A stored model, or a published one by its name."""
    return _PUBLISHED[id].to_model() if id in _PUBLISHED else store.model(id)
