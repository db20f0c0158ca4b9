"""H/V curves with their peaks, and displacement orbits."""

from collections.abc import Sequence

import numpy as np

from yure.figures.style import (
    BLUE,
    COLOURS,
    GREY,
    MOST_DRAWN,
    VERMILION,
    Figure,
    Trace,
    axis,
    band,
    figure,
    line,
    markers,
)
from yure.kinds.core.kind import StepView, Store
from yure.kinds.hv.run import HvItem, orbit_cm
from yure.kinds.shared.site_curves import PeakResult, SiteCurve

_MOST_OVERLAID = 30


def figures(view: StepView) -> list[Figure]:
    drawn = overview(view.items, by_period=True)
    for item in view.items[:MOST_DRAWN]:
        drawn += [_curves(item), *_orbits(item, view.store)]
    return drawn


def label(item: SiteCurve) -> str:
    return item.station + (" borehole" if item.sensor == "borehole" else "")


def overview(items: Sequence[SiteCurve], *, by_period: bool) -> list[Figure]:
    """Several stations' mean curves together."""
    if len(items) < 2:
        return []
    traces = []
    for i, item in enumerate(items[:_MOST_OVERLAID]):
        x = np.array(item.frequency_hz) ** (-1 if by_period else 1)
        dash = ("solid", "dash", "dot", "dashdot", "longdash")[i // len(COLOURS)]
        traces.append(line(x, item.ratio, label(item), COLOURS[i % len(COLOURS)], 1.4, dash))
    which = f"the first {_MOST_OVERLAID} of {len(items)}" if len(items) > _MOST_OVERLAID else "all"
    x_axis = axis("Period (s)" if by_period else "Frequency (Hz)", log=True)
    return [figure(f"H/V at {which} stations", traces, x_axis, axis("H/V", log=True))]


def mean_traces(item: SiteCurve, peaks: Sequence[PeakResult | None], *, by_period: bool) -> list[Trace]:
    """The mean curve in its band, and its peaks with their values."""
    x, ratio = np.array(item.frequency_hz) ** (-1 if by_period else 1), np.array(item.ratio)
    traces = [line(x, ratio, "Mean" if item.log_std else "H/V", BLUE, 2.2)]
    if item.log_std:
        traces.insert(0, band(x, ratio / np.exp(item.log_std), ratio * np.exp(item.log_std), "± 1 σ"))
    found = [peak for peak in peaks if peak]
    at = [peak.period_s if by_period else peak.frequency_hz for peak in found]
    unit = "s" if by_period else "Hz"
    return traces + [
        markers([x], [peak.ratio], f"Peak {peak.ratio:.3g} at {x:.3g} {unit}", VERMILION, 10, symbol)
        for x, peak, symbol in zip(at, found, ("diamond", "square"), strict=False)
    ]


def group(curves: Sequence[Trace]) -> list[Trace]:
    """One entry in the legend for all these."""
    return [curve | {"legendgroup": curve["name"], "showlegend": i == 0} for i, curve in enumerate(curves)]


def _curves(item: HvItem) -> Figure:
    periods = 1 / np.array(item.frequency_hz)
    each = item.earthquakes[:_MOST_OVERLAID] if item.earthquake_count > 1 else []
    traces = group([line(periods, one.ratio, "Earthquakes", GREY, 0.7) for one in each])
    traces += mean_traces(item, [item.short_period_peak, item.long_period_peak], by_period=True)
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
        | {"x0": 1 / high, "x1": 1 / low, "layer": "below", "name": "In the noise", "showlegend": i == 0}
        for i, (low, high) in enumerate(item.noisy_ranges_hz)
    ]
    count = f"{item.earthquake_count} earthquake{'s' * (item.earthquake_count > 1)}"
    title = f"H/V at {label(item)}, {count}"
    return figure(title, traces, axis("Period (s)", log=True), axis("H/V", log=True), shapes=noisy)


def _orbits(item: HvItem, store: Store) -> list[Figure]:
    """Of the strongest earthquakes, on one scale."""
    calibrated = [one for one in item.earthquakes if one.orbit and one.pga_gal]
    strongest = sorted(calibrated, key=lambda one: -one.orbit.peak_cm if one.orbit else 0)[:MOST_DRAWN]
    traces, oriented = [], True
    for one, colour in zip(strongest, COLOURS, strict=False):
        north, east, known = orbit_cm(store.record(one.record_id), one.window_start_s, one.window_s)
        oriented &= known
        every = max(north.size // 2500, 1)
        peaks = ", ".join(f"{name} {gal:.4g}" for name, gal in (one.pga_gal or {}).items())
        traces.append(
            line(east[::every], north[::every], f"{one.event or one.name} ({peaks} gal)", colour, 0.8)
        )
    if not traces:
        return []
    x = axis("East (cm)" if oriented else "Second horizontal (cm)")
    y = axis("North (cm)" if oriented else "First horizontal (cm)", scaleanchor="x")
    legend = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"}
    return [figure(f"Displacement orbit at {label(item)}", traces, x, y, showlegend=True, legend=legend)]
