"""Many curves in one plot, and H/V curves with their peaks."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from yure.figures.style import (
    BLUE,
    VERMILION,
    Figure,
    Trace,
    axis,
    axis_number,
    band,
    corner_note,
    figure,
    line,
    markers,
    text,
)
from yure.language import _

MOST_OVERLAID = 30
_MOST_PANELS = 24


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
    """Several stations' mean curves, each in a small panel, all on the same scales."""
    if len(items) < 2:
        return []
    shown = items[:_MOST_PANELS]
    columns = min(len(shown), 4)
    rows = -(-len(shown) // columns)
    x_title = _("Period (s)") if by_period else _("Frequency (Hz)")
    plain: dict[str, Any] = {"log": True, "minor": {"showgrid": False}, "tickvals": [0.01, 0.1, 1, 10, 100]}
    traces, layout = [], dict[str, Any](annotations=[])
    for i, item in enumerate(shown):
        row, column = divmod(i, columns)
        x, y = f"x{axis_number(column)}", f"y{axis_number(row)}"
        across, down = [column / columns, (column + 0.92) / columns], [1 - (row + 0.9) / rows, 1 - row / rows]
        layout[f"xaxis{x[1:]}"] = axis(x_title, domain=across, anchor="free", position=0, **plain)
        layout[f"yaxis{y[1:]}"] = axis("H/V", log=True, domain=down, anchor="x", minor={"showgrid": False})
        layout[f"xaxis{x[1:]}"] |= {"matches": "x"} if column else {}
        layout[f"yaxis{y[1:]}"] |= {"matches": "y"} if row else {}
        drawn = line(np.array(item.frequency_hz) ** (-1 if by_period else 1), item.ratio, item.label)
        traces.append(drawn | {"xaxis": x, "yaxis": y, "showlegend": False})
        layout["annotations"].append(corner_note(text(item.label), x, y))
    title = _("H/V at all stations")
    if len(items) > len(shown):
        title = _("H/V at the first {first} of {count} stations", first=len(shown), count=len(items))
    return [figure(title, traces, layout.pop("xaxis"), layout.pop("yaxis"), 110 + 140 * rows, **layout)]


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
