"""What the models took for the values that were not given."""

from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Opening


def opening(view: StepView) -> Opening:
    values: dict[str, set[float | str]] = {}
    for item in view.items:
        for name, value in (item.assumed or {}).items():
            values.setdefault(name, set()).add(value)
    return Opening(assumed={name: sorted(found, key=str) for name, found in values.items()})
