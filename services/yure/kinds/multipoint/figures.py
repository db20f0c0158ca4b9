"""Support motions one above another, and what they achieved against what was asked."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from yure.figures.style import (
    COLOURS,
    GREY,
    INK,
    Figure,
    Trace,
    axis,
    figure,
    line,
    markers,
    text,
    thin,
)
from yure.kinds.core.kind import StepView
from yure.kinds.multipoint.layout import support_layout
from yure.record import Floats, Record
from yure.signal.integration import usable_motion
from yure.signal.oscillator import response_spectrum

_MOST_STACKED = 10


def figures(view: StepView) -> list[Figure]:
    supports = view.items[: len(view.parameters.supports)]
    shown = np.unique(np.linspace(0, len(supports) - 1, _MOST_STACKED).round().astype(int)).tolist()
    records = [view.store.record(supports[i].record_id) for i in shown]
    name, names = records[0].component_names[0], [supports[i].support for i in shown]
    motions, time_s = [usable_motion(record, name) for record in records], records[0].times_s
    which = f"{name}, realisation {supports[0].realisation}"
    drawn = [
        _stack(f"Acceleration, {which}", names, time_s, [m.acceleration_gal for m in motions], "gal"),
        _stack(f"Displacement, {which}", names, time_s, [m.displacement_cm for m in motions], "cm"),
    ]
    if len(view.parameters.supports) > 1:
        drawn += [_relative(view.summary), _coherency(view.summary)]
    matched = any(view.parameters.targets)
    return [*drawn, _responses(view, shown, records) if matched else _spectra(view.summary)]


def _stack(title: str, names: Sequence[str], time_s: Floats, rows: list[Floats], unit: str) -> Figure:
    """All on one scale, each labelled with its peak."""
    gap = 1.05 * max(float(np.ptp(row)) for row in rows)
    levels = [-gap * i for i in range(len(rows))]
    traces = [
        line(*thin(time_s, row + level, 1200), width=0.8) | {"hoverinfo": "x"}
        for row, level in zip(rows, levels, strict=True)
    ]
    labels = [
        f"<b>{text(name)}</b><br>{abs(row).max():.4g} {unit}" for name, row in zip(names, rows, strict=True)
    ]
    y = axis("Support, and its peak", tickvals=levels, ticktext=labels)
    return figure(title, traces, axis("Time (s)"), y, max(300, 120 + 60 * len(rows)))


def _relative(summary: Any) -> Figure:
    traces = []
    for widest, colour in zip(summary.relative_displacement, COLOURS, strict=False):
        pairs = [pair for pair in summary.neighbours if pair.component == widest.component]
        traces.append(
            {
                "type": "bar",
                "name": f"{widest.component} (any two supports: {widest.largest_cm:.3g} cm)",
                "showlegend": True,
                "x": [text("–".join(pair.supports)) for pair in pairs],
                "y": [round(pair.largest_cm, 4) for pair in pairs],
                "marker": {"color": colour},
            }
        )
    over = f", largest of {summary.realisations} realisations" * (summary.realisations > 1)
    x, y = axis("Neighbouring supports", type="category"), axis("Peak relative displacement (cm)")
    return figure(f"Relative displacement{over}", traces, x, y, legend={"orientation": "h", "y": -0.25})


def _against(x: Any, achieved: Any, target: Any, name: str, colour: str) -> list[Trace]:
    group = {"legendgroup": name}
    return [markers(x, achieved, name, colour, 5) | group, line(x, target, "", colour) | group]


def _key() -> list[Trace]:
    return [markers([np.nan], [1], "Achieved", GREY, 5), line([np.nan], [1], "Target", GREY)]


def _coherency(summary: Any) -> Figure:
    traces = []
    for curves, colour in zip(summary.coherency, COLOURS[1:], strict=False):
        name = f"{'–'.join(curves.supports)}, {curves.distance_m:,.0f} m"
        traces += _against(summary.frequency_hz, curves.achieved, curves.target, name, colour)
    title = f"Coherency, over {summary.realisations} realisation{'s' * (summary.realisations > 1)}"
    y = axis("Coherency, less the wave's delay", range=[-0.3, 1.02])
    return figure(title, traces + _key(), axis("Frequency (Hz)", log=True), y)


def _spectra(summary: Any) -> Figure:
    traces = []
    for curves, colour in zip(summary.spectra, COLOURS, strict=False):
        traces += _against(
            summary.frequency_hz, curves.achieved_gal2_hz, curves.target_gal2_hz, curves.support, colour
        )
    x, y = axis("Frequency (Hz)", log=True), axis("Power spectrum (gal²/Hz)", log=True)
    return figure("Power spectra of acceleration", traces + _key(), x, y)


def _responses(view: StepView, shown: list[int], records: list[Record]) -> Figure:
    goals = [support.target for support in support_layout(view.parameters, view.store).supports]
    matched = [(goal, record) for i, record in zip(shown, records, strict=True) if (goal := goals[i])]
    traces = []
    for (goal, record), colour in zip(matched, COLOURS, strict=False):
        periods_s, target, first = np.geomspace(*goal.range_s, 150), goal.spectrum, record.components[0]
        gal = response_spectrum(
            first.samples, record.time_step_s, periods_s, target.damping, response=target.response
        )
        traces.append(line(periods_s, gal, record.station.code or record.name, colour, 1.2))
    for i, goal in enumerate(dict.fromkeys(goal for goal, _ in matched[: len(COLOURS)])):
        periods_s = np.geomspace(*goal.range_s, 150)
        traces.append(line(periods_s, goal.spectrum(periods_s), "" if i else "Targets", INK, 1, "dash"))
    x, y = axis("Period (s)", log=True), axis("Response acceleration (gal)", rangemode="tozero")
    return figure(f"Response spectra of {records[0].component_names[0]}, over their targets", traces, x, y)
