"""Residuals against distance, magnitude and period."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from yure.figures.residuals import (
    residual_figures,
    residual_unit,
)
from yure.figures.style import (
    COLOURS,
    INK,
    MOST_DRAWN,
    Figure,
    axis,
    figure,
    legend_below,
    line,
)
from yure.figures.words import ground_class_name, listed
from yure.kinds.core.kind import StepView
from yure.language import _


def _across(items: Sequence[Any], field: str, x: dict[str, Any]) -> Figure:
    traces = []
    names = list(dict.fromkeys((item.table_id, item.ground_class) for item in items))
    for (table_id, ground_class), colour in zip(names, COLOURS, strict=False):
        own = [item for item in items if (item.table_id, item.ground_class) == (table_id, ground_class)]
        at, name = (
            [getattr(item, field) for item in own],
            listed(own[0].model, ground_class and ground_class_name(ground_class)),
        )
        traces.append(
            line(at, [item.bias for item in own], _("{model}: bias", model=name), colour, 2)
            | {"mode": "lines+markers"}
        )
        traces.append(
            line(at, [np.nan if i.sigma is None else i.sigma for i in own], f"{name}: σ", colour, dash="dash")
        )
    y = axis(_("Residuals") + residual_unit(items[0]), rangemode="tozero", zeroline=True, zerolinecolor=INK)
    return figure(_("Bias and scatter"), traces, x, y, legend=legend_below())


def figures(view: StepView) -> list[Figure]:
    drawn = []
    for field, x in (
        ("period_s", axis(_("Period (s)"), log=True)),
        ("frequency_hz", axis(_("Frequency (Hz)"))),
    ):
        if len(items := [item for item in view.items if getattr(item, field)]) > 1:
            drawn.append(_across(items, field, x))
    firsts: dict[str, Any] = {}
    for item in view.items:
        firsts.setdefault(item.table_id, item)
    for item in list(firsts.values())[:MOST_DRAWN]:
        drawn += residual_figures(
            view.store.table(item.table_id), item, item.model + item.residuals.column_suffix
        )
    return drawn
