"""H/V curves with their peaks, and displacement orbits."""

from typing import Any

import numpy as np

from yure.figures.curves import MOST_OVERLAID, grouped_in_legend, hv_overview, hv_traces
from yure.figures.style import (
    COLOURS,
    GREY,
    MOST_DRAWN,
    Figure,
    axis,
    axis_number,
    figure,
    legend_below,
    line,
)
from yure.figures.words import word
from yure.kinds.core.kind import StepView, Store
from yure.kinds.hv.results import HvItem
from yure.language import _, ngettext
from yure.site.hv.orbit import displacement_orbit


def figures(view: StepView) -> list[Figure]:
    drawn = hv_overview(view.items, by_period=True)
    for item in view.items[:MOST_DRAWN]:
        drawn += [_curves(item), *_orbits(item, view.store)]
    return drawn


def _curves(item: HvItem) -> Figure:
    periods = 1 / np.array(item.frequency_hz)
    each = item.earthquakes[:MOST_OVERLAID] if item.earthquake_count > 1 else []
    traces = grouped_in_legend([line(periods, one.ratio, _("Earthquakes"), GREY, 0.7) for one in each])
    traces += hv_traces(item, [item.short_period_peak, item.long_period_peak], by_period=True)
    shade = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": "rgba(230,159,0,0.14)",
        "line": {"width": 0},
    }
    noisy = [
        shade
        | {"x0": 1 / high, "x1": 1 / low, "layer": "below", "name": _("In the noise"), "showlegend": i == 0}
        for i, (low, high) in enumerate(item.noisy_ranges_hz)
    ]
    title = ngettext(
        "H/V at {station}, {count} earthquake",
        "H/V at {station}, {count} earthquakes",
        item.earthquake_count,
        station=item.label,
    )
    return figure(title, traces, axis(_("Period (s)"), log=True), axis("H/V", log=True), shapes=noisy)


def _orbits(item: HvItem, store: Store) -> list[Figure]:
    """Of the strongest earthquakes, side by side on one scale."""
    calibrated = [one for one in item.earthquakes if one.orbit and one.pga_gal]
    strongest = sorted(calibrated, key=lambda one: -one.orbit.peak_cm if one.orbit else 0)[:MOST_DRAWN]
    traces, oriented = [], True
    for one, colour in zip(strongest, COLOURS, strict=False):
        record = store.record(one.record_id)
        orbit = displacement_orbit(record, start_s=one.window_start_s, duration_s=one.window_s)
        north, east = orbit.north_cm, orbit.east_cm
        oriented &= orbit.azimuth_deg is not None
        every = max(north.size // 2500, 1)
        peaks = ", ".join(f"{word(name)} {gal:.4g}" for name, gal in (one.pga_gal or {}).items())
        traces.append(
            line(east[::every], north[::every], f"{one.event or one.name} ({peaks} gal)", colour, 0.8)
        )
    if not traces:
        return []
    across = _("East (cm)") if oriented else _("Second horizontal (cm)")
    reach = 1.05 * max(abs(cm) for trace in traces for cm in (*trace["x"], *trace["y"])) or 1
    axes: dict[str, Any] = {}
    for i, trace in enumerate(traces):
        trace["xaxis"] = f"x{axis_number(i)}"
        square: dict[str, Any] = {
            "range": [-reach, reach],
            "scaleanchor": "y",
            "constrain": "domain",
            "anchor": "y",
        }
        axes[f"xaxis{axis_number(i)}"] = axis(
            across, domain=[i / len(traces), (i + 0.92) / len(traces)], **square
        )
    y = axis(
        _("North (cm)") if oriented else _("First horizontal (cm)"), range=[-reach, reach], constrain="domain"
    )
    title = _("Displacement orbit at {station}", station=item.label)
    return [figure(title, traces, axes.pop("xaxis"), y, 380, showlegend=True, legend=legend_below(), **axes)]
