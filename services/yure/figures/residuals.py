"""Residuals against distance and magnitude."""

from typing import Any

import numpy as np

from yure.figures.style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Figure,
    Trace,
    axis,
    figure,
    legend_below,
    line,
    markers,
)
from yure.figures.words import word
from yure.language import _
from yure.record import Floats
from yure.table import Table

_MOST_POINTS = 3000


def column(table: Table, name: str) -> Floats:
    """NaN where a value, or the whole column, is missing."""
    return np.array(table.columns.get(name, [None] * table.row_count), dtype=np.float64)


def cloud(x: Floats, y: Floats, name: str, colour: str = BLUE) -> Trace:
    """Points, evenly thinned if they are too many to draw."""
    rows = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    every = -(-rows.size // _MOST_POINTS) or 1
    trace = markers(
        x[rows[::every]],
        y[rows[::every]],
        _("{name} (1 in {every})", name=name, every=every) if every > 1 else name,
        colour,
        6 if rows.size < 300 else 4,
    )
    trace["marker"]["opacity"] = 0.7 if rows.size < 300 else 0.35
    return trace


def plottable_km(distance_km: Floats) -> Floats:
    """A logarithmic axis has no zero."""
    return np.maximum(distance_km, 0.1)


def residual_figures(table: Table, item: Any, title: str) -> list[Figure]:
    """An item of `attenuation_fit` or `residuals`: what is left against distance, and against magnitude."""
    suffix = item.residuals.column_suffix
    total, within = column(table, f"residual{suffix}"), column(table, f"within{suffix}")
    distance_km, magnitude = plottable_km(column(table, "distance_km")), column(table, "magnitude")
    y = axis(_("Observed less predicted") + residual_unit(item), zeroline=True, zerolinecolor=INK)
    drawn = []
    # A fit's terms are its own, so they are taken out. A scored model is shown as it would be used.
    split = hasattr(item, "coefficients") and np.isfinite(within).any()
    if np.isfinite(distance_km + total).any():
        values = within if split else total
        traces = [
            cloud(
                distance_km,
                values,
                _("Less event and station terms")
                if split and item.station_terms
                else _("Less event terms")
                if split
                else _("Observations"),
            ),
            _binned(distance_km, values),
        ]
        drawn.append(
            figure(
                _("{model}: residuals against distance", model=title),
                traces,
                axis(_("Distance (km)"), log=True),
                y,
                legend=legend_below(),
            )
        )
    if np.isfinite(magnitude + total).any():
        traces = [cloud(magnitude, total, _("Observations"), GREY), *_event_means(table, magnitude, total)]
        drawn.append(
            figure(
                _("{model}: residuals against magnitude", model=title),
                traces,
                axis(_("Magnitude")),
                y,
                legend=legend_below(),
            )
        )
    return drawn


def residual_unit(item: Any) -> str:
    return {"group_delay": " (s)", "jma_intensity": f" ({word('jma_intensity')})"}.get(
        item.measure, " (log10)"
    )


def _binned(distance_km: Floats, values: Floats) -> Trace:
    known = np.isfinite(distance_km + values)
    order = np.argsort(distance_km[known])
    bins = np.array_split(order, int(np.clip(order.size // 15, 1, 10)))
    means = [(np.median(distance_km[known][rows]), values[known][rows].mean()) for rows in bins]
    x, y = np.array(means).T
    return line(x, y, _("Mean by distance"), VERMILION, 2) | {"mode": "lines+markers"}


def _event_means(table: Table, magnitude: Floats, total: Floats) -> list[Trace]:
    events = np.array([label or "" for label in table.columns.get("event", [""] * table.row_count)])
    known = np.isfinite(magnitude + total) & (events != "")
    if not known.any():
        return []
    codes = np.unique(events[known], return_inverse=True)[1]
    x, y = (np.bincount(codes, values[known]) / np.bincount(codes) for values in (magnitude, total))
    return [markers(x, y, _("Mean of each earthquake"), VERMILION, 9 if x.size < 50 else 6, "diamond")]
