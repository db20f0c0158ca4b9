"""The form and the damping that the fit took."""

from yure.attenuation.measure import SPECTRAL
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Opening


def opening(view: StepView) -> Opening:
    parameters = view.parameters
    assumed = {
        "form": "kawashima" if parameters.terms is None else None,
        "damping": 0.05 if parameters.measure in SPECTRAL and not parameters.table else None,
        "cross_validate": None,
    }
    return Opening(assumed=assumed)
