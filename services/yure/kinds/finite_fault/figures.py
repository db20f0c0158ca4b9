"""The fault with its asperities and sites, and the spectra beside Morikawa and Fujiwara's."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from yure.figures.faults import MOST_LABELLED, from_the_fault, spectra_beside_model
from yure.figures.style import (
    BLUE,
    GREY,
    INK,
    MOST_DRAWN,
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
    text,
)
from yure.figures.traces import record_figure
from yure.figures.words import listed, word
from yure.finite_fault import Rectangle, Site
from yure.kinds.core.kind import StepView
from yure.language import _
from yure.record import Floats

_ASPERITY = "rgba(213,94,0,0.35)"
_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2


def figures(view: StepView) -> list[Figure]:
    first_case: dict[tuple[str, int], Any] = {}
    for item in view.items:  # a sweep repeats them
        if first_case.setdefault((item.site, item.realisation), item) is not item:
            break
    by_site: dict[str, list[Any]] = {}
    for item in first_case.values():
        by_site.setdefault(item.site, []).append(item)
    items, summary = list(first_case.values()), view.summary
    nearest_first = sorted(by_site.values(), key=lambda own: own[0].rupture_distance_km)
    ranks = np.unique(np.linspace(0, len(by_site) - 1, MOST_DRAWN).round().astype(int))
    scenario = f"Mw {summary.moment_magnitude:.1f} {word(summary.earthquake_type)}"
    drawn = [_spectra(scenario, nearest_first[rank]) for rank in ranks]
    if len(by_site) > MOST_DRAWN:
        drawn.append(_over_model(items))
    return [
        *drawn,
        record_figure(view.store.record(nearest_first[0][0].record_id)),
        _plan(summary, items),
        _face(summary, items),
    ]


def _spectra(scenario: str, items: Sequence[Any]) -> Figure:
    item = items[0]
    where = from_the_fault(item.rupture_distance_km)
    ground = f"Vs30 {item.vs30_m_s:g} m/s" if item.vs30_m_s else _("own ground")
    name = "" if item.site.endswith(" km") else f"{item.site}: "
    return spectra_beside_model(listed(name + scenario, where, ground), [item.spectrum for item in items])


def _over_model(items: Sequence[Any]) -> Figure:
    periods_s, factor = items[0].spectrum.periods_s, np.exp(items[0].spectrum.model_sigma_ln)
    logs = np.log([np.divide(item.spectrum.motion_gal, item.spectrum.model_gal) for item in items])
    low, middle, high = np.exp(np.percentile(logs, [16, 50, 84], axis=0))
    traces = [
        band(periods_s, 1 / factor, factor, _("The model's ±1σ")),
        line(periods_s, np.ones(len(periods_s)), "", INK, 1, "dash"),
        line(periods_s, middle, _("Median of {count} motions", count=len(items)), VERMILION, 2.5),
        line(periods_s, low, _("16% and 84%"), VERMILION, 1, "dot"),
        line(periods_s, high, "", VERMILION, 1, "dot"),
    ]
    title = _("The sites' spectra over Morikawa and Fujiwara's median")
    return figure(
        title, traces, axis(_("Period (s)"), log=True), axis(_("Ratio"), log=True), legend=legend_below()
    )


def _outlines(summary: Any) -> list[Floats]:
    """The fault's and each patch's, along strike and down dip."""
    sides = np.array([summary.fault["length_km"], summary.fault["width_km"]])
    return [_CORNERS * sides + [0, sides[1] / 2]] + [
        _CORNERS * [patch.length_km, patch.width_km] + [patch.along_strike_km, patch.down_dip_km]
        for patch in summary.patches
        if patch.name != "Background"
    ]


def _shapes(outlines: Sequence[Floats], patches: str, width: float) -> list[Trace]:
    return [
        line(x, y, _("Fault") if i == 0 else patches * (i == 1), VERMILION if i else BLUE, width if i else 1)
        | {"fill": "toself", "fillcolor": _ASPERITY if i else SHADE}
        for i, (x, y) in enumerate(outline.T for outline in outlines)
    ]


def _starts(items: Sequence[Any]) -> Floats:
    return np.unique([(i.hypocentre_along_strike_km, i.hypocentre_down_dip_km) for i in items], axis=0)[
        :MOST_LABELLED
    ]


def _patches_word(summary: Any) -> str:
    return _("Asperities") if summary.patches[-1].name == "Background" else _("Patches")


def _plan(summary: Any, items: Sequence[Any]) -> Figure:
    fault = Rectangle(**summary.fault)

    def east_north(on_fault: Floats) -> Floats:
        return fault.points_km(*on_fault.T)[:, 1::-1]

    outlines = [east_north(outline) for outline in _outlines(summary)]
    places = {(item.distance_km, item.azimuth_deg): item.site for item in items}
    north, east = np.array([Site(*place).position_km for place in places]).T[:2]
    labelled = len(set(places.values())) == len(places) <= MOST_LABELLED
    labels = {
        "text": list(map(text, places.values())),
        "textposition": "top center",
        "textfont": {"size": 10},
    }
    starts = east_north(_starts(items))
    traces = [
        line(outlines[0][:2, 0], outlines[0][:2, 1], _("Its upper edge"), BLUE, 3),
        *_shapes(outlines, _patches_word(summary), 6 if fault.dip_deg > 85 else 1),
        markers(starts[:, 0], starts[:, 1], _("Where rupture starts"), INK, 12, "star"),
        markers(east, north, _("Sites"), INK if labelled else GREY, 7 if len(places) < 100 else 4)
        | labels
        | {"mode": "markers" + "+text" * labelled},
    ]
    traces[:2] = traces[1::-1]
    y = axis(_("North (km)"), scaleanchor="x")
    return figure(_("The fault and the sites"), traces, axis(_("East (km)")), y, 520, legend=legend_below())


def _face(summary: Any, items: Sequence[Any]) -> Figure:
    patches, starts = [p for p in summary.patches if p.name != "Background"], _starts(items)
    words = {
        "mode": "text",
        "text": [f"{patch.slip_m:.2g} m<br>{patch.stress_mpa:.3g} MPa" for patch in patches],
        "textfont": {"size": 11},
    }
    traces = [
        *_shapes(_outlines(summary), _patches_word(summary), 1),
        markers([p.along_strike_km for p in patches], [p.down_dip_km for p in patches]) | words,
        markers(starts[:, 0], starts[:, 1], _("Where rupture starts"), INK, 12, "star"),
    ]
    y = axis(_("Down dip (km)"), scaleanchor="x", autorange="reversed")
    return figure(
        _("The fault's face, with slip and stress"),
        traces,
        axis(_("Along strike (km)")),
        y,
        legend=legend_below(),
    )
