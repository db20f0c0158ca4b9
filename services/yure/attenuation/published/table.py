"""Every published ground-motion model, by the name that a batch gives it."""

from yure.attenuation.prediction import GroundMotionModel
from yure.attenuation.published.hokkaido import HOKKAIDO
from yure.attenuation.published.jra_1990 import JRA_1990
from yure.attenuation.published.kanno_2006 import KANNO_2006
from yure.attenuation.published.morikawa_fujiwara_2013 import MORIKAWA_FUJIWARA_2013
from yure.attenuation.published.si_midorikawa_1999 import SI_MIDORIKAWA_1999
from yure.attenuation.published.zhao_2006 import ZHAO_2006

_MODELS: tuple[GroundMotionModel, ...] = (
    HOKKAIDO,
    JRA_1990,
    SI_MIDORIKAWA_1999,
    MORIKAWA_FUJIWARA_2013,
    KANNO_2006,
    ZHAO_2006,
)
PUBLISHED = {model.name: model for model in _MODELS}
