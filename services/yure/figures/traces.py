"""A record against time."""

import math
from typing import Any

from yure.figures.style import COLOURS, Figure, Trace, axis, axis_number, corner_note, figure, line, thin
from yure.figures.words import word
from yure.language import _
from yure.record import Floats, Record
from yure.signal.integration import RAW_LOW_CUT_HZ, acceleration, usable_motion


def record_figure(record: Record, span_s: tuple[float, float] = (0, math.inf)) -> Figure:
    """Acceleration, velocity and displacement in rows, each on one scale, with a column for each component.

    A span shows finer detail.
    """
    names, times = record.component_names, record.times_s
    start, end = times.searchsorted(span_s)
    shown = slice(max(start - 1, 0), end + 1)
    is_counts = record.quantity == "counts"
    titles = (
        [_("Counts")]
        if is_counts
        else [_("Acceleration (gal)"), _("Velocity (cm/s)"), _("Displacement (cm)")]
    )
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    for column, name in enumerate(names):  # one at a time, which matters for hours of samples
        across = [column / len(names), (column + 1) / len(names) - 0.02]
        layout[f"xaxis{axis_number(column)}"] = axis(
            _("Time (s)"), domain=across, anchor=f"y{axis_number(len(titles) - 1)}"
        )
        layout[f"xaxis{axis_number(column)}"] |= {"matches": "x"} if column else {}
        for row, values in enumerate([record[name].samples] if is_counts else _three(record, name)):
            on = {"xaxis": f"x{axis_number(column)}", "yaxis": f"y{axis_number(row)}"}
            drawn = line(*thin(times[shown], values[shown]), word(name), COLOURS[column], 0.8, x_digits=9)
            traces.append(drawn | on | {"showlegend": False})
            text = word(name) if is_counts else f"{word(name)}  {abs(values).max():.4g}"
            layout["annotations"].append(corner_note(text, on["xaxis"], on["yaxis"]))
    for row, title in enumerate(titles):
        down = [1 - (row + 1) / len(titles) + 0.05, 1 - row / len(titles)]
        layout[f"yaxis{axis_number(row)}"] = axis(title, domain=down, anchor="x")
    title = _("Time histories of {name}", name=record.name)
    if record.raw and not is_counts:
        title = _("{name} (integrated above {hz} Hz)", name=title, hz=RAW_LOW_CUT_HZ)
    return figure(
        title, traces, layout.pop("xaxis"), layout.pop("yaxis"), 340 if is_counts else 520, **layout
    )


def _three(record: Record, name: str) -> list[Floats]:
    whole = usable_motion(record, name)
    return [acceleration(record, name), whole.velocity_cm_s, whole.displacement_cm]
