"""Every published ground-motion model, by the name that a batch gives it."""

from yure.attenuation.prediction import GroundMotionModel
from yure.attenuation.published.hokkaido import HOKKAIDO
from yure.attenuation.published.jra_1990 import JRA_1990

_MODELS: tuple[GroundMotionModel, ...] = (
    HOKKAIDO,
    JRA_1990,
)
PUBLISHED = {model.name: model for model in _MODELS}
