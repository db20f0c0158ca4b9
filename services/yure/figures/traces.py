"""A record against time."""

import math

from yure.figures.style import COLOURS, Figure, Trace, axis, line, stacked, thin
from yure.record import Floats, Record
from yure.signal.integration import RAW_LOW_CUT_HZ, acceleration, usable_motion


def record_figure(record: Record, span_s: tuple[float, float] = (0, math.inf)) -> Figure:
    """Acceleration, velocity and displacement, with the components overlaid. A span shows finer detail."""
    names, times = record.component_names, record.times_s
    start, end = times.searchsorted(span_s)
    shown = slice(max(start - 1, 0), end + 1)

    def panel(series: list[Floats], first: bool) -> list[Trace]:
        traces = [
            line(*thin(times[shown], values[shown]), name, COLOURS[i], 0.8, x_digits=9)
            | {"legendgroup": name, "showlegend": first, "legendrank": i}
            for i, (name, values) in enumerate(zip(names, series, strict=True))
        ]
        return sorted(traces, key=lambda trace: trace["name"] != "ud")  # the vertical lies underneath

    if record.quantity == "counts":
        panels = [(axis("Counts"), panel([c.samples for c in record.components], True))]
        return stacked(record.name, panels, axis("Time (s)"), 240)
    motions = [usable_motion(record, name) for name in names]
    panels = [
        (axis("Acceleration (gal)"), panel([acceleration(record, name) for name in names], True)),
        (axis("Velocity (cm/s)"), panel([m.velocity_cm_s for m in motions], False)),
        (axis("Displacement (cm)"), panel([m.displacement_cm for m in motions], False)),
    ]
    filtered = f" (integrated above {RAW_LOW_CUT_HZ} Hz)" if record.raw else ""
    return stacked(record.name + filtered, panels, axis("Time (s)"), 150)
