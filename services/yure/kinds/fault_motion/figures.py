"""The fault in plan with its sites, and the motion at the first few."""

from yure.figures.faults import nearest_beside_model, plan
from yure.figures.style import (
    Figure,
)
from yure.kinds.core.kind import StepView, first_records


def figures(view: StepView) -> list[Figure]:
    return [
        plan(view.parameters.fault.built(), view.items),
        *first_records(view),
        *nearest_beside_model(view.items),
    ]
