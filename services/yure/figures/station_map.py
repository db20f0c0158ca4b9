"""Stations, epicentres and faults on a map that needs no network."""

import json
import lzma
import math
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from yure.errors import InputError
from yure.figures.overlay import with_notes
from yure.figures.style import (
    BLUE,
    GREY,
    INK,
    VERMILION,
    Figure,
    Trace,
    axis,
    figure,
    line,
    markers,
    numbers,
    text,
)
from yure.geodesy import KM_PER_DEGREE
from yure.language import _
from yure.record import Event, FaultPlane, Floats, RecordEntry
from yure.source.rectangle import Rectangle

Measure = Literal[
    "pga_gal", "pgv_cm_s", "pgd_cm", "jma_intensity", "si_cm_s", "arias_m_s", "significant_duration_s",
]  # fmt: skip
_Place = tuple[float, float]  # longitude and latitude
_Measured = tuple[RecordEntry, float | None]
_SEA, _LAND = "#e8f1f8", "#fbfaf6"
_MOST_LABELLED, _MOST_LISTED = 30, 5


def measure_names() -> dict[str, str]:
    return {
        "pga_gal": _("PGA (gal)"),
        "pgv_cm_s": _("PGV (cm/s)"),
        "pgd_cm": _("PGD (cm)"),
        "jma_intensity": _("JMA intensity"),
        "si_cm_s": _("SI (cm/s)"),
        "arias_m_s": _("Arias intensity (m/s)"),
        "significant_duration_s": _("Significant duration (s)"),
    }


def station_map(measured: Sequence[_Measured], measure: Measure, notes: Iterable[str] = ()) -> Figure:
    """Each record comes with its value of the measure. A station's `customdata` is its largest one's id."""
    stations: dict[_Place, list[_Measured]] = {}
    for entry, value in sorted(measured, key=lambda pair: math.inf if pair[1] is None else -pair[1]):
        if place := _place(entry.station):
            stations.setdefault(place, []).append((entry, value))
    events = list(dict.fromkeys(entry.event for entry, _value in measured))
    epicentres = {event: place for event in events if (place := _place(event))}
    outlines = list(map(_outline, dict.fromkeys(plane for event in events for plane in event.fault)))
    points = np.array([*stations, *epicentres.values(), *(corner for each in outlines for corner in each)])
    if not points.size:
        raise InputError(
            _("None of these records has the latitude and longitude of its station or earthquake.")
        )
    west = _western_edge(points[:, 0])

    def placed(places: Iterable[Any]) -> Floats:
        """Longitudes and latitudes, unbroken where they cross 180°."""
        x, y = np.array(list(places), dtype=float).reshape(-1, 2).T
        return np.array([(x - west) % 360 + west, y])

    low, high = placed(points).min(axis=1), placed(points).max(axis=1)
    middle, reach = (low + high) / 2, np.maximum(0.58 * (high - low), 0.5)
    traces = _coasts(middle, min(4 * reach.max() + 2, 180))
    for i, corners in enumerate(outlines):
        shade = {"fill": "toself", "fillcolor": "rgba(213,94,0,0.14)", "hoverinfo": "skip"}
        east, north = placed(corners)
        traces.append(line(east, north, "" if i else _("Fault (thick along its top)"), VERMILION, 1) | shade)
        traces.append(line(east[:2], north[:2], "", VERMILION, 3.5) | {"hoverinfo": "skip"})
    if epicentres:
        traces.append(_epicentres(placed(epicentres.values()), list(epicentres)))
    for known in (False, True):
        if some := {at: own for at, own in stations.items() if (own[0][1] is not None) == known}:
            traces.append(_stations(placed(some), list(some.values()), measure, len(stations)))
    notes = list(notes)
    if any(len(own) > 1 for own in stations.values()):
        notes.append(_("A station with several records has the colour of the largest."))
    if lost := len(measured) - sum(map(len, stations.values())):
        notes.append(_("Records left out, with no place for their station: {count}", count=lost))
    x, y = (
        axis(title, range=[middle[i] - reach[i], middle[i] + reach[i]], showgrid=False, mirror=True)
        for i, title in enumerate((_("Longitude (°E)"), _("Latitude (°N)")))
    )
    y |= {"scaleanchor": "x", "scaleratio": 1 / max(math.cos(math.radians(middle[1])), 0.1)}
    credit = {
        "xref": "paper",
        "yref": "paper",
        "x": 1,
        "y": 0,
        "showarrow": False,
        "font": {"size": 9, "color": GREY},
    }
    drawn = figure(
        _("Stations, by {measure}", measure=measure_names()[measure]),
        traces,
        x,
        y,
        620,
        plot_bgcolor=_SEA,
        dragmode="pan",
        showlegend=True,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.005, "yanchor": "bottom"},
        annotations=[credit | {"text": _("Coastline: Natural Earth")}],
    )
    return with_notes(drawn, notes)


def _place(thing: Any) -> _Place | None:
    place = thing.longitude_deg, thing.latitude_deg
    return None if None in place else place


def _western_edge(longitudes: Floats) -> float:
    """Just short of where the widest empty stretch of longitude ends."""
    ring = np.sort((longitudes + 180) % 360 - 180)
    return float(ring[np.diff(ring, prepend=ring[-1] - 360).argmax()]) - 1e-6


def _outline(plane: FaultPlane) -> Floats:
    """Its corners in plan, closed, beginning with the top edge."""
    along, down = np.array([-1, 1, 1, -1, -1]) / 2, np.array([0, 0, 1, 1, 0])
    north, east, _depth = Rectangle.of(plane).points_km(along * plane.length_km, down * plane.width_km).T
    latitudes = plane.latitude_deg + north / KM_PER_DEGREE
    return np.column_stack(
        [plane.longitude_deg + east / KM_PER_DEGREE / np.cos(np.radians(latitudes)), latitudes]
    )


def _stations(places: Floats, stations: Sequence[list[_Measured]], measure: Measure, count: int) -> Trace:
    def listed(own: list[_Measured]) -> str:
        lines = [text(e.name) + ("" if x is None else f": <b>{x:.4g}</b>") for e, x in own[:_MOST_LISTED]]
        return "<br>".join(lines + ["…"] * (len(own) > _MOST_LISTED))

    places, stations = places[:, ::-1], stations[::-1]  # the largest lie on top
    values = np.array([own[0][1] for own in stations], dtype=float)
    style: dict[str, Any] = {"size": 13 if count <= 100 else 9, "line": {"color": INK, "width": 0.7}}
    if np.isnan(values).all():
        name, style["color"] = _("Station with no value"), "white"
    elif values.min() == values.max():  # no scale to read it from
        name, style["color"] = f"{measure_names()[measure]}: {values[0]:.4g}", BLUE
    else:
        name, bar = (
            _("Station"),
            {"title": {"text": measure_names()[measure], "side": "right"}, "thickness": 14},
        )
        if measure != "jma_intensity" and values.min() > 0 and values.max() > 10 * values.min():
            values = np.log10(values)
            powers = range(math.floor(values.min()), math.ceil(values.max()) + 1)
            ticks = [
                digit * 10.0**power for power in powers for digit in ((1, 2, 5) if len(powers) < 6 else (1,))
            ]
            bar |= {"tickvals": numbers(np.log10(ticks)), "ticktext": [f"{tick:g}" for tick in ticks]}
        style |= {"color": numbers(values), "colorscale": "Viridis", "reversescale": True, "colorbar": bar}
    return _exactly(places, name) | {
        "marker": style,
        "mode": "markers+text" if count <= _MOST_LABELLED else "markers",
        "text": [text(own[0][0].station.code or "") for own in stations],
        "textposition": "top center",
        "textfont": {"size": 10},
        "legendrank": 1,
        "hovertext": list(map(listed, stations)),
        "customdata": [own[0][0].id for own in stations],
    }


def _epicentres(places: Floats, events: Sequence[Event]) -> Trace:
    sizes = [max(8, 3 * (event.magnitude or event.moment_magnitude or 5)) for event in events]
    style = {"symbol": "star", "color": VERMILION, "opacity": 1, "line": {"color": "white", "width": 1}}
    names = [text(event.name or "") for event in events]
    return _exactly(places, _("Epicentre")) | {"marker": style | {"size": numbers(sizes)}, "hovertext": names}


def _exactly(places: Floats, name: str) -> Trace:
    """Five digits of a longitude would be a kilometre."""
    return markers([], [], name) | {
        "x": numbers(places[0], 8),
        "y": numbers(places[1], 8),
        "hoverinfo": "text",
    }


@cache
def _rings() -> dict[str, list[Floats]]:
    """The outlines of land, and of seas within it. docs/make_coastline.py made the file."""
    stored = json.loads(lzma.decompress(Path(__file__).with_name("coastline.json.xz").read_bytes()))
    return {
        part: [np.cumsum(np.reshape(steps, (-1, 2)), axis=0) * stored["step_deg"] for steps in stored[part]]
        for part in ("land", "water")
    }


def _coasts(middle: Floats, reach_deg: float) -> list[Trace]:
    """What lies near the map, in no more detail than it shows."""
    low, high, traces = middle - reach_deg, middle + reach_deg, []
    for part, colour in (("land", _LAND), ("water", _SEA)):
        pieces = [np.zeros((0, 2))]
        for ring in _rings()[part]:
            least, most = ring.min(axis=0), ring.max(axis=0)
            for turn in ([-360, 0], [0, 0], [360, 0]):
                if (least + turn < high).all() and (most + turn > low).all():
                    near = np.clip(ring + turn, low, high)
                    moves = np.diff(np.round(near / (reach_deg / 1500)), axis=0).any(axis=1)
                    if moves.sum() > 2:
                        pieces += [near[np.r_[True, moves]], near[:1], np.full((1, 2), np.nan)]
        x, y = np.concatenate(pieces).T
        if x.size:
            traces.append(
                line(x, y, "", GREY, 0.7) | {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
            )
    return traces
