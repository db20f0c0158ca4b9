"""Many curves in one plot, and H/V curves with their peaks."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from yure.figures.style import (
    BLUE,
    COLOURS,
    VERMILION,
    Figure,
    Trace,
    axis,
    band,
    figure,
    line,
    markers,
)
from yure.language import _

MOST_OVERLAID = 30


class DrawnPeak(Protocol):
    @property
    def frequency_hz(self) -> float: ...
    @property
    def period_s(self) -> float: ...
    @property
    def ratio(self) -> float: ...


class DrawnCurve(Protocol):
    @property
    def frequency_hz(self) -> list[float]: ...
    @property
    def ratio(self) -> list[float]: ...
    @property
    def log_std(self) -> list[float] | None: ...
    @property
    def label(self) -> str: ...


def hv_overview(items: Sequence[DrawnCurve], *, by_period: bool) -> list[Figure]:
    """Several stations' mean curves together."""
    if len(items) < 2:
        return []
    traces = []
    for i, item in enumerate(items[:MOST_OVERLAID]):
        x = np.array(item.frequency_hz) ** (-1 if by_period else 1)
        dash = ("solid", "dash", "dot", "dashdot", "longdash")[i // len(COLOURS)]
        traces.append(line(x, item.ratio, item.label, COLOURS[i % len(COLOURS)], 1.4, dash))
    title = _("H/V at all stations")
    if len(items) > MOST_OVERLAID:
        title = _("H/V at the first {first} of {count} stations", first=MOST_OVERLAID, count=len(items))
    x_axis = axis(_("Period (s)") if by_period else _("Frequency (Hz)"), log=True)
    return [figure(title, traces, x_axis, axis("H/V", log=True))]


def hv_traces(item: DrawnCurve, peaks: Sequence[DrawnPeak | None], *, by_period: bool) -> list[Trace]:
    """The mean curve in its band, and its peaks with their values."""
    x, ratio = np.array(item.frequency_hz) ** (-1 if by_period else 1), np.array(item.ratio)
    traces = [line(x, ratio, _("Mean") if item.log_std else "H/V", BLUE, 2.2)]
    if item.log_std:
        traces.insert(0, band(x, ratio / np.exp(item.log_std), ratio * np.exp(item.log_std), "± 1 σ"))
    found = [peak for peak in peaks if peak]
    at = [peak.period_s if by_period else peak.frequency_hz for peak in found]
    unit = "s" if by_period else "Hz"
    return traces + [
        markers(
            [x],
            [peak.ratio],
            _("Peak {ratio:.3g} at {at:.3g} {unit}", ratio=peak.ratio, at=x, unit=unit),
            VERMILION,
            10,
            symbol,
        )
        for x, peak, symbol in zip(at, found, ("diamond", "square"), strict=False)
    ]


def grouped_in_legend(curves: Sequence[Trace]) -> list[Trace]:
    """One entry in the legend for all these."""
    return [curve | {"legendgroup": curve["name"], "showlegend": i == 0} for i, curve in enumerate(curves)]
