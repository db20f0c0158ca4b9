"""Inelastic spectra of the first motions together, and one oscillator's loops."""

import math
from itertools import cycle

import numpy as np

from yure.figures.style import COLOURS, INK, MOST_DRAWN, Figure, Trace, axis, figure, line, markers
from yure.kinds.core.kind import StepView
from yure.kinds.inelastic_spectrum.results import InelasticItem

_MOST_OVERLAID = 6
_DASHES = ("solid", "dash", "dot")


def figures(view: StepView) -> list[Figure]:
    parameters, first = view.parameters, view.items[0]
    if (ductility := parameters.ductility) is not None:
        asked = f"ductility {ductility:g}"
        rules = {"Equal energy, √(2μ − 1)": math.sqrt(2 * ductility - 1), "Equal displacement, μ": ductility}
        panels = [
            ("Required strength", "yield_coefficient", "Yield coefficient", True, {}),
            ("Strength ratio", "strength_ratio", "Elastic force / yield force", False, rules),
        ]
    else:
        asked = (
            f"yield coefficient {parameters.yield_coefficient:g}"
            if parameters.yield_coefficient
            else f"R = {parameters.strength_ratio:g}"
        )
        panels = [
            ("Ductility", "ductility", "Peak / yield displacement", True, {"Yield": 1}),
            (
                "Peak displacement",
                "displacement_ratio",
                "Inelastic / elastic",
                False,
                {"Equal displacement": 1},
            ),
        ]
    panels += [
        ("Residual displacement", "residual_displacement_cm", "Residual displacement (cm)", False, {}),
        (
            "Hysteretic energy",
            "cumulative_ductility",
            "Energy / (yield force × yield displacement)",
            False,
            {},
        ),
    ]
    ends = [min(first.periods_s), max(first.periods_s)]
    drawn = [
        figure(
            f"{title}: {first.hysteresis}, {asked}",
            _curves(view, field)
            + [
                line(ends, [y, y], name, INK, 1, dash)
                for (name, y), dash in zip(levels.items(), ("dashdot", "dot"), strict=False)
            ],
            axis("Period (s)", log=True),
            axis(label, log=log) if log else axis(label, rangemode="tozero"),
            showlegend=True,
        )
        for title, field, label, log, levels in panels
        if len(first.periods_s) > 1
    ]
    drawn += [_loops(item) for item in view.items[:MOST_DRAWN] if item.loops]
    return drawn or [_one_period(view)]


def _curves(view: StepView, field: str) -> list[Trace]:
    traces = []
    for item, colour in zip(view.items[:_MOST_OVERLAID], cycle(COLOURS)):
        order = np.argsort(item.periods_s)
        for (name, values), dash in zip(getattr(item, field).items(), _DASHES, strict=False):
            periods, sizes = np.take(item.periods_s, order), np.abs(values)[order]
            traces.append(line(periods, sizes, f"{item.name} {name}", colour, 1.3, dash))
    return traces


def _loops(item: InelasticItem) -> Figure:
    loops = item.loops or {}
    traces = [
        line(loop.displacement_cm, loop.force_coefficient, name, colour, 1)
        for (name, loop), colour in zip(loops.items(), COLOURS, strict=False)
    ]
    title = f"{item.name}: loops at {next(iter(loops.values())).period_s:g} s"
    return figure(
        title,
        traces,
        axis("Displacement (cm)", zeroline=True),
        axis("Force / weight", zeroline=True),
        showlegend=True,
    )


def _one_period(view: StepView) -> Figure:
    """With no spectrum to draw, each motion's strength against how far it went."""
    traces = [
        markers(
            [x[0] for x in item.peak_displacement_cm.values()],
            [k[0] for k in item.yield_coefficient.values()],
            item.name,
            colour,
            9,
        )
        for item, colour in zip(view.items[:_MOST_OVERLAID], cycle(COLOURS))
    ]
    x, y = (axis(label, rangemode="tozero") for label in ("Peak displacement (cm)", "Yield coefficient"))
    return figure(f"The oscillator of {view.items[0].periods_s[0]:g} s", traces, x, y, showlegend=True)
