"""Each window's H/V curve under the mean, and which windows were rejected."""

import numpy as np

from yure.figures.curves import grouped_in_legend, hv_overview, hv_traces
from yure.figures.style import BLUE, GREY, MOST_DRAWN, ORANGE, Figure, axis, figure, line, markers
from yure.kinds.core.kind import StepView
from yure.kinds.microtremor_hv.results import MicrotremorItem
from yure.language import _
from yure.site import microtremor_hv

_MOST_WINDOWS = 40  # of the kept, and of the rejected


def figures(view: StepView) -> list[Figure]:
    drawn = hv_overview(view.items, by_period=False)
    for item in view.items[:MOST_DRAWN]:
        drawn += [_curves(item, view), _peaks_in_time(item)]
    return drawn


def _curves(item: MicrotremorItem, view: StepView) -> Figure:
    frequency_hz = np.geomspace(item.frequency_hz[0], item.frequency_hz[-1] * (1 - 1e-5), 200)
    record_id = item.windows[0].record_id
    windows = [window for window in item.windows if window.record_id == record_id]
    settings = {
        name: getattr(item, name) for name in ("window_s", "smoothing_constant", "horizontals", "smoothed")
    }
    ratios = microtremor_hv(view.store.record(record_id), frequency_hz, **settings).ratios
    traces = []
    for name, colour, reasons in (
        (_("Windows"), GREY, [None]),
        (_("Rejected"), ORANGE, ["outlier", "transient"]),
    ):
        chosen = [ratio for ratio, window in zip(ratios, windows, strict=True) if window.rejected in reasons]
        every = -(-len(chosen) // _MOST_WINDOWS) or 1
        traces += grouped_in_legend(
            [line(frequency_hz, ratio, name, colour, 0.5) for ratio in chosen[::every]]
        )
    traces += hv_traces(item, [item.peak], by_period=False)
    title = _("Microtremor H/V at {station}, {count} windows", station=item.label, count=item.window_count)
    return figure(title, traces, axis(_("Frequency (Hz)"), log=True), axis("H/V", log=True))


def _peaks_in_time(item: MicrotremorItem) -> Figure:
    traces = []
    for name, colour, symbol, kept in (
        (_("Kept"), BLUE, "circle", True),
        (_("Rejected"), ORANGE, "x", False),
    ):
        points = [
            (number, window.peak_frequency_hz)
            for number, window in enumerate(item.windows, 1)
            if window.peak_frequency_hz and (window.rejected is None) == kept
        ]
        if points:
            traces.append(markers([p[0] for p in points], [p[1] for p in points], name, colour, 7, symbol))
    ends = np.log10([item.frequency_hz[0], item.frequency_hz[-1]]).tolist()
    y = axis(_("Peak frequency (Hz)"), log=True, range=ends)
    return figure(
        _("Each window's peak at {station}", station=item.label),
        traces,
        axis(_("Window")),
        y,
        showlegend=True,
    )
