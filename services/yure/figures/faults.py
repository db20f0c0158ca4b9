"""A fault in plan with its sites, and their spectra beside a model's."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from yure.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    SHADE,
    VERMILION,
    Figure,
    Trace,
    axis,
    band,
    figure,
    legend_below,
    line,
    markers,
    numbers,
    text,
)
from yure.figures.words import listed
from yure.language import _
from yure.record import Floats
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
    north, east = np.array([Site(item.distance_km, item.azimuth_deg).position_km for item in items]).T[:2]
    ways = {_("Offset"): (VERMILION, [item.offset_cm for item in items])}
    if items[0].half_space_offset_cm not in (None, items[0].offset_cm):
        ways[_("On a half-space")] = GREEN, [item.half_space_offset_cm for item in items]
    offsets = {name: np.array([(cm["ew"], cm["ns"]) for cm in way[1]]) for name, way in ways.items()}
    largest_cm = {name: max(np.hypot(*cm.T).max(), 1e-12) for name, cm in offsets.items()}
    reach = 0.18 * max(np.hypot(north, east).max(), abs(corners[:, :2]).max()) / max(largest_cm.values())
    arrows = [
        _arrows(
            east,
            north,
            reach * offsets[name],
            _("{what}, up to {cm:.3g} cm", what=name, cm=largest_cm[name]),
            way[0],
        )
        for name, way in ways.items()
    ]
    labels = {
        "text": [text(item.site) for item in items],
        "textposition": "top center",
        "textfont": {"size": 10},
    }
    drawn = [
        line(outline[:, 1], outline[:, 0], _("Fault"), BLUE, 1) | {"fill": "toself", "fillcolor": SHADE},
        line(top[:, 1], top[:, 0], _("Its upper edge"), BLUE, 3.5),
        markers(corners[:1, 1], corners[:1, 0], _("Where rupture starts"), BLUE, 13, "star"),
        *arrows[::-1],
        markers(east, north, _("Sites"), INK)
        | labels
        | {"mode": "markers" + "+text" * (east.size <= MOST_LABELLED)},
    ]
    return figure(
        _("The fault and the sites"), drawn, axis(_("East (km)")), axis(_("North (km)"), scaleanchor="x"), 560
    )


def _arrows(east: Floats, north: Floats, lengths: Floats, name: str, colour: str) -> Trace:
    gaps = np.full(east.size, np.nan)
    x, y = (np.column_stack([at, at + by, gaps]) for at, by in zip((east, north), lengths.T, strict=True))
    heads = {"symbol": "arrow", "angleref": "previous", "color": colour, "opacity": 1, "line": {"width": 0}}
    sizes = numbers(np.tile([0, 11, 0], east.size))
    return line(x, y, name, colour) | {"mode": "lines+markers", "marker": heads | {"size": sizes}}


def from_the_fault(km: float) -> str:
    return _("{km:.3g} km from the fault", km=km)


def nearest_beside_model(items: Sequence[Any]) -> list[Figure]:
    """The spectrum of the site nearest the fault, and of the one that most exceeds the model."""
    if not items[0].spectrum:  # stored before results had one
        return []
    chosen = min(items, key=lambda i: i.fault_distance_km), max(items, key=lambda i: i.spectrum.highest_ratio)
    return [
        spectra_beside_model(
            listed(f"{item.site}: Mw {item.moment_magnitude:.1f}", from_the_fault(item.fault_distance_km)),
            [item.spectrum],
        )
        for item in {item.record_id: item for item in chosen}.values()
    ]


def spectra_beside_model(title: str, spectra: Sequence[Any]) -> Figure:
    """Motions of one scenario, each with `periods_s`, `motion_gal`, `model_gal` and `model_sigma_ln`."""
    first = spectra[0]
    periods_s, median, factor = first.periods_s, np.array(first.model_gal), np.exp(first.model_sigma_ln)
    traces = [band(periods_s, median / factor, median * factor, _("The model's ±1σ"))]
    if len(spectra) > 1:
        traces += [
            line(periods_s, s.motion_gal, "" if i else _("Motions"), GREY, 0.8)
            for i, s in enumerate(spectra[:30])
        ]
    mean = np.exp(np.log(np.maximum([s.motion_gal for s in spectra], 1e-30)).mean(axis=0))
    traces += [
        line(periods_s, median, _("Morikawa and Fujiwara's median"), INK, 2, "dash"),
        line(
            periods_s,
            mean,
            _("Mean of {count}", count=len(spectra)) if len(spectra) > 1 else _("The motion"),
            VERMILION,
            2.5,
        ),
    ]
    y = axis(_("SA at 5%, mean of the horizontals (gal)"), log=True)
    title = _("Response spectra: {scenario}", scenario=title)
    return figure(title, traces, axis(_("Period (s)"), log=True), y, legend=legend_below())
