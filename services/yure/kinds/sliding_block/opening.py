"""The strength that keeps the block within what is allowed, and how far it slides with less."""

import numpy as np

from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import DEFAULT_MARK, Finding, Opening
from yure.kinds.shared.openings import span
from yure.language import _

_MOST_COLUMNS = 8


def opening(view: StepView) -> Opening:
    parameters, items = view.parameters, view.items
    sliding_cm = np.array([item.larger_cm for item in items])
    order = np.argsort(items[0].yield_coefficients)
    shown = order[np.unique(np.linspace(0, order.size - 1, _MOST_COLUMNS).round().astype(int))]
    header = [_("Yield coefficient"), *(f"{items[0].yield_coefficients[i]:g}" for i in shown)]
    rows = [
        [name, *(f"{cm:.1f}" for cm in values[shown])]
        for name, values in (
            (_("Largest sliding (cm)"), sliding_cm.max(axis=0)),
            (_("Mean sliding (cm)"), sliding_cm.mean(axis=0)),
        )
    ]
    text = ""
    if required := span(item.required_yield_coefficient for item in items):
        text = _(
            "To slide no more than {cm:g} cm, the block needs a yield coefficient of {values}, by motion.",
            cm=parameters.allowed_displacement_cm,
            values=required,
        )
    facing = (_("Direction of sliding"), _("each horizontal, both ways; the worst counts") + DEFAULT_MARK)
    return Opening(
        derived=[facing] * (parameters.facing_azimuth_deg is None),
        findings=[Finding("response", text, header, rows)],
    )
