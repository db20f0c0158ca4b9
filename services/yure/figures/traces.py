"""A record against time."""

import math

from yure.figures.style import COLOURS, Figure, Trace, axis, line, stacked, thin
from yure.figures.words import word
from yure.language import _
from yure.record import Floats, Record
from yure.signal.integration import RAW_LOW_CUT_HZ, acceleration, usable_motion


def record_figure(record: Record, span_s: tuple[float, float] = (0, math.inf)) -> Figure:
    """Acceleration, velocity and displacement, with the components overlaid. A span shows finer detail."""
    names, times = record.component_names, record.times_s
    start, end = times.searchsorted(span_s)
    shown = slice(max(start - 1, 0), end + 1)

    def trace(i: int, values: Floats, first: bool) -> Trace:
        drawn = line(*thin(times[shown], values[shown]), word(names[i]), COLOURS[i], 0.8, x_digits=9)
        return drawn | {"legendgroup": names[i], "showlegend": first, "legendrank": i}

    def three(i: int) -> list[Trace]:  # one component at a time, which matters for hours of samples
        whole = usable_motion(record, names[i])
        series = acceleration(record, names[i]), whole.velocity_cm_s, whole.displacement_cm
        return [trace(i, values, panel == 0) for panel, values in enumerate(series)]

    order = sorted(range(len(names)), key=lambda i: names[i] != "ud")  # the vertical lies underneath
    if record.quantity == "counts":
        counts = [trace(i, record.components[i].samples, True) for i in order]
        return stacked(record.name, [(axis(_("Counts")), counts)], axis(_("Time (s)")), 240)
    titles = (_("Acceleration (gal)"), _("Velocity (cm/s)"), _("Displacement (cm)"))
    panels = [(axis(title), traces) for title, *traces in zip(titles, *map(three, order), strict=True)]
    filtered = _("{name} (integrated above {hz} Hz)", name=record.name, hz=RAW_LOW_CUT_HZ)
    return stacked(filtered if record.raw else record.name, panels, axis(_("Time (s)")), 150)
