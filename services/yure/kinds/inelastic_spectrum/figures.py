"""Inelastic spectra of the first motions together, and one oscillator's loops."""

import math

import numpy as np

from yure.figures.curves import MOST_OVERLAID, grouped_in_legend
from yure.figures.style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    MOST_DRAWN,
    VERMILION,
    Figure,
    Trace,
    axis,
    figure,
    line,
    markers,
)
from yure.figures.words import listed, word
from yure.kinds.core.kind import StepView
from yure.kinds.inelastic_spectrum.results import InelasticItem
from yure.language import _

_MOST_NAMED = 4


def figures(view: StepView) -> list[Figure]:
    parameters, first = view.parameters, view.items[0]
    if (ductility := parameters.ductility) is not None:
        asked = _("ductility {value:g}", value=ductility)
        rules = {
            _("Equal energy, √(2μ − 1)"): math.sqrt(2 * ductility - 1),
            _("Equal displacement, μ"): ductility,
        }
        panels = [
            (_("Required strength"), "yield_coefficient", _("Yield coefficient"), True, {}),
            (_("Strength ratio"), "strength_ratio", _("Elastic force / yield force"), False, rules),
        ]
    else:
        asked = (
            _("yield coefficient {value:g}", value=parameters.yield_coefficient)
            if parameters.yield_coefficient
            else f"R = {parameters.strength_ratio:g}"
        )
        panels = [
            (_("Ductility"), "ductility", _("Peak / yield displacement"), True, {_("Yield"): 1}),
            (
                _("Peak displacement"),
                "displacement_ratio",
                _("Inelastic / elastic"),
                False,
                {_("Equal displacement"): 1},
            ),
        ]
    panels += [
        (_("Residual displacement"), "residual_displacement_cm", _("Residual displacement (cm)"), False, {}),
        (
            _("Hysteretic energy"),
            "cumulative_ductility",
            _("Energy / (yield force × yield displacement)"),
            False,
            {},
        ),
    ]
    ends = [min(first.periods_s), max(first.periods_s)]
    drawn = [
        figure(
            f"{title}: {listed(word(first.hysteresis), asked)}",
            _curves(view, field)
            + [
                line(ends, [y, y], name, INK, 1, dash)
                for (name, y), dash in zip(levels.items(), ("dashdot", "dot"), strict=False)
            ],
            axis(_("Period (s)"), log=True),
            axis(label, log=log) if log else axis(label, rangemode="tozero"),
            showlegend=True,
        )
        for title, field, label, log, levels in panels
        if len(first.periods_s) > 1
    ]
    drawn += [_loops(item) for item in view.items[:MOST_DRAWN] if item.loops]
    return drawn or [_one_period(view)]


def _curves(view: StepView, field: str) -> list[Trace]:
    """A few by name. More would tangle, so they are grey under their mean and their envelope."""
    first = view.items[0]
    order = np.argsort(first.periods_s)
    periods = np.take(first.periods_s, order)
    first_case: dict[str, InelasticItem] = {}
    for item in view.items:  # a sweep repeats the records, and its cases must not be averaged
        if item.record_id in first_case or item.periods_s != first.periods_s:
            break
        first_case[item.record_id] = item
    named = [
        (f"{item.name} {word(name)}", np.abs(values)[order])
        for item in first_case.values()
        for name, values in getattr(item, field).items()
    ]
    if len(named) <= _MOST_NAMED:
        return [
            line(periods, sizes, name, colour) for (name, sizes), colour in zip(named, COLOURS, strict=False)
        ]
    every = np.array([pair[1] for pair in named])
    return [
        *grouped_in_legend([line(periods, sizes, _("Each"), GREY, 0.7) for sizes in every[:MOST_OVERLAID]]),
        line(periods, every.mean(axis=0), _("Mean of {count}", count=len(every)), BLUE, 2.2),
        line(periods, every.max(axis=0), _("Greatest"), VERMILION, 1.2, "dash"),
    ]


def _loops(item: InelasticItem) -> Figure:
    loops = item.loops or {}
    traces = [
        line(loop.displacement_cm, loop.force_coefficient, word(name), colour, 1)
        for (name, loop), colour in zip(loops.items(), COLOURS, strict=False)
    ]
    title = _("{name}: loops at {period:g} s", name=item.name, period=next(iter(loops.values())).period_s)
    return figure(
        title,
        traces,
        axis(_("Displacement (cm)"), zeroline=True),
        axis(_("Force / weight"), zeroline=True),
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
        for item, colour in zip(view.items, COLOURS, strict=False)
    ]
    x, y = (
        axis(label, rangemode="tozero") for label in (_("Peak displacement (cm)"), _("Yield coefficient"))
    )
    return figure(
        _("The oscillator of {period:g} s", period=view.items[0].periods_s[0]), traces, x, y, showlegend=True
    )
