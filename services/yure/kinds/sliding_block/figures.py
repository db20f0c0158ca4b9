"""Displacement against the yield coefficient, and how one block gets there."""

from itertools import cycle

import numpy as np

from yure.figures.style import BLUE, COLOURS, GREY, INK, VERMILION, Figure, axis, figure, line, stacked, thin
from yure.figures.words import listed, word
from yure.kinds.core.kind import StepView
from yure.kinds.sliding_block.results import SlidingItem
from yure.language import _
from yure.measures.sliding import sliding_block
from yure.units import G_GAL

_MOST_OVERLAID = 12


def figures(view: StepView) -> list[Figure]:
    traces = []
    for item, colour in zip(view.items[:_MOST_OVERLAID], cycle(COLOURS)):
        points = sorted(
            pair for pair in zip(item.yield_coefficients, item.larger_cm, strict=True) if pair[1] > 0.01
        )
        traces.append(
            line([p[0] for p in points], [p[1] for p in points], item.name, colour)
            | {"mode": "lines+markers"}
        )
    if allowed_cm := view.parameters.allowed_displacement_cm:
        ends = [0, max(view.parameters.yield_coefficients)]
        traces.append(line(ends, [allowed_cm] * 2, _("Allowed"), INK, 1, "dash"))
    x, y = axis(_("Yield coefficient"), rangemode="tozero"), axis(_("Sliding (cm)"), log=True)
    return [
        figure(_("Sliding, in the worst direction"), traces, x, y, showlegend=True),
        _history(view, view.items[0]),
    ]


def _history(view: StepView, item: SlidingItem) -> Figure:
    name = max(item.positive_cm, key=lambda name: max(item.positive_cm[name] + item.negative_cm[name]))
    sliding = sorted(k for k, cm in zip(item.yield_coefficients, item.larger_cm, strict=True) if cm > 0)
    k = item.required_yield_coefficient or (sliding or item.yield_coefficients)[len(sliding) // 2]
    azimuth, record = view.parameters.facing_azimuth_deg, view.store.record(item.record_id)
    block, times = sliding_block(record, name if azimuth is None else azimuth, k), record.times_s
    ground = [line(*thin(times, block.acceleration_gal), "", GREY, 0.8)]
    moved = []
    for sign, label, colour in ((1, _("Positive"), BLUE), (-1, _("Negative"), VERMILION)):
        ground.append(line(times[[0, -1]], np.full(2, sign * k * G_GAL), "", colour, 1, "dash"))
        moved.append(line(*thin(times, block.history_cm(k, sign)[:-1]), label, colour))
    panels = [(axis(_("Acceleration (gal)")), ground), (axis(_("Sliding (cm)")), moved)]
    return stacked(
        listed(f"{item.name} {word(name)}", _("yield coefficient {value:g}", value=float(f"{k:.3g}"))),
        panels,
        axis(_("Time (s)")),
        170,
    )
