"""The strength that structures need, or the ductility that they reach, at a few periods."""

import numpy as np

from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Finding, Opening
from yure.kinds.shared.openings import figure_text
from yure.language import _

_MOST_COLUMNS = 8


def opening(view: StepView) -> Opening:
    parameters, first = view.parameters, view.items[0]
    if parameters.ductility is None:
        field, text = "ductility", _("The ductility reached, over all motions and components.")
    else:
        field = "yield_coefficient"
        text = _(
            "The yield coefficient that keeps ductility within {ductility:g}, "
            "over all motions and components.",
            ductility=parameters.ductility,
        )
    values = np.array([curve for item in view.items for curve in getattr(item, field).values()])
    order = np.argsort(first.periods_s)
    shown = order[np.unique(np.linspace(0, order.size - 1, _MOST_COLUMNS).round().astype(int))]
    header = [_("Period (s)"), *(f"{first.periods_s[i]:g}" for i in shown)]
    rows = [
        [_("Greatest"), *map(figure_text, values.max(axis=0)[shown])],
        [_("Mean"), *map(figure_text, values.mean(axis=0)[shown])],
    ]
    assumed = {
        "components": list(first.ductility),
        "unloading_exponent": 0.4 if parameters.hysteresis == "takeda" else None,
    }
    return Opening(assumed=assumed, findings=[Finding("response", text, header, rows)])
