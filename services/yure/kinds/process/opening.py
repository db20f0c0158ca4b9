"""The processed records' peaks."""

from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Opening
from yure.kinds.shared.openings import each_motion


def opening(view: StepView) -> Opening:
    return Opening(findings=[each_motion(view.items)])
