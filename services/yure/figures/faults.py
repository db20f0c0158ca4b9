"""A fault in plan with its sites, and their spectra beside a model's."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from yure.figures.style import (
    BLUE,
    GREY,
    INK,
    SHADE,
    VERMILION,
    Figure,
    axis,
    band,
    figure,
    legend_below,
    line,
    markers,
    numbers,
    text,
)
from yure.source.fault import Fault, Site

MOST_LABELLED = 30


def plan(fault: Fault, every_item: Sequence[Any]) -> Figure:
    """With an arrow for each site's permanent offset."""
    items = list({item.site: item for item in reversed(every_item)}.values())  # of a sweep, the first case
    corners = fault.corners_km
    outline, top = (
        corners[[0, 1, 2, 3, 0]],
        corners[:2] if "top" in fault.first_corner else corners[2:],
    )
    north, east, _ = np.array([Site(item.distance_km, item.azimuth_deg).position_km for item in items]).T
    offsets = np.array([(item.offset_cm["ew"], item.offset_cm["ns"]) for item in items])
    largest_cm = max(np.hypot(*offsets.T).max(), 1e-12)
    reach = 0.18 * max(np.hypot(north, east).max(), abs(corners[:, :2]).max()) / largest_cm
    gaps = np.full(east.size, np.nan)
    x, y = (
        np.column_stack([at, at + reach * by, gaps]) for at, by in zip((east, north), offsets.T, strict=True)
    )
    heads = {
        "symbol": "arrow",
        "angleref": "previous",
        "color": VERMILION,
        "opacity": 1,
        "line": {"width": 0},
        "size": numbers(np.tile([0, 11, 0], east.size)),
    }
    labels = {
        "text": [text(item.site) for item in items],
        "textposition": "top center",
        "textfont": {"size": 10},
    }
    drawn = [
        line(outline[:, 1], outline[:, 0], "Fault", BLUE, 1) | {"fill": "toself", "fillcolor": SHADE},
        line(top[:, 1], top[:, 0], "Its upper edge", BLUE, 3.5),
        markers(corners[:1, 1], corners[:1, 0], "Where rupture starts", BLUE, 13, "star"),
        line(x, y, f"Offset, up to {largest_cm:.3g} cm", VERMILION)
        | {"mode": "lines+markers", "marker": heads},
        markers(east, north, "Sites", INK)
        | labels
        | {"mode": "markers" + "+text" * (east.size <= MOST_LABELLED)},
    ]
    return figure(
        "The fault and the sites", drawn, axis("East (km)"), axis("North (km)", scaleanchor="x"), 560
    )


def spectra_beside_model(title: str, spectra: Sequence[Any], model: str = "Morikawa and Fujiwara") -> Figure:
    """Motions of one scenario, each with `periods_s`, `motion_gal`, `model_gal` and `model_sigma_ln`."""
    first = spectra[0]
    periods_s, median, factor = first.periods_s, np.array(first.model_gal), np.exp(first.model_sigma_ln)
    traces = [band(periods_s, median / factor, median * factor, "Its ±1σ")]
    if len(spectra) > 1:
        traces += [
            line(periods_s, s.motion_gal, "" if i else "Motions", GREY, 0.8)
            for i, s in enumerate(spectra[:30])
        ]
    mean = np.exp(np.log(np.maximum([s.motion_gal for s in spectra], 1e-30)).mean(axis=0))
    traces += [
        line(periods_s, median, f"{model}'s median", INK, 2, "dash"),
        line(
            periods_s, mean, f"Mean of {len(spectra)}" if len(spectra) > 1 else "The motion", VERMILION, 2.5
        ),
    ]
    y = axis("SA at 5%, mean of the horizontals (gal)", log=True)
    return figure(title, traces, axis("Period (s)", log=True), y, legend=legend_below())
