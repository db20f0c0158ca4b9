"""Support motions one above another, and what they achieved against what was asked."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from yure.figures.curves import grouped_in_legend
from yure.figures.style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    MOST_DRAWN,
    SKY,
    Figure,
    Trace,
    axis,
    figure,
    legend_below,
    line,
    markers,
    numbers,
    text,
    thin,
)
from yure.figures.words import listed, target_name, word
from yure.kinds.core.kind import StepView
from yure.kinds.multipoint.layout import support_layout
from yure.language import _, ngettext, pgettext
from yure.multipoint.supports import SupportLayout
from yure.record import Floats
from yure.signal.integration import acceleration, usable_motion
from yure.signal.oscillator import response_spectrum

_MOST_STACKED, _MOST_SPECTRA = 10, 24


def figures(view: StepView) -> list[Figure]:
    supports = view.items[: len(view.parameters.supports)]
    shown = np.unique(np.linspace(0, len(supports) - 1, _MOST_STACKED).round().astype(int)).tolist()
    records = [view.store.record(supports[i].record_id) for i in shown]
    name, names = records[0].component_names[0], [supports[i].support for i in shown]
    motions, time_s = [usable_motion(record, name) for record in records], records[0].times_s
    which = _which(name, supports[0])
    drawn = [
        _stack(
            _("Acceleration at the supports: {which}", which=which),
            names,
            time_s,
            [m.acceleration_gal for m in motions],
            "gal",
        ),
        _stack(
            _("Displacement at the supports: {which}", which=which),
            names,
            time_s,
            [m.displacement_cm for m in motions],
            "cm",
        ),
    ]
    layout = support_layout(view.parameters, view.store)
    firsts = [
        i
        for i in range(0, len(view.items), len(supports))
        if view.items[i].realisation == supports[0].realisation
    ]
    drawn += [_responses(view, layout, view.items[i : i + len(supports)]) for i in firsts[:MOST_DRAWN]]
    if len(view.parameters.supports) > 1:
        drawn += [relative_figure(view.summary), _coherency(view.summary)]
    return drawn if any(view.parameters.targets) else [*drawn, _spectra(view.summary)]


def which_run(wave: int | None, realisation: int) -> str:
    """A wave is a given motion, and a realisation is one draw of the supports' motions from it."""
    return listed(
        wave is not None and _("wave {number}", number=wave), _("realisation {number}", number=realisation)
    )


def _which(component: str, item: Any) -> str:
    return listed(word(component), which_run(item.wave, item.realisation))


def _stack(title: str, names: Sequence[str], time_s: Floats, rows: list[Floats], unit: str) -> Figure:
    """All on one scale, each labelled with its peak."""
    gap = 1.05 * max(float(np.ptp(row)) for row in rows)
    levels = [-gap * i for i in range(len(rows))]
    traces = [
        line(*thin(time_s, row + level, 1200), width=0.8) | {"hoverinfo": "x"}
        for row, level in zip(rows, levels, strict=True)
    ]
    labels = [
        f"<b>{text(name)}</b><br>{abs(row).max():.4g} {unit}" for name, row in zip(names, rows, strict=True)
    ]
    y = axis(_("Support, and its peak"), tickvals=levels, ticktext=labels)
    return figure(title, traces, axis(_("Time (s)")), y, max(300, 120 + 60 * len(rows)))


def relative_figure(summary: Any) -> Figure:
    traces = []
    for widest, colour in zip(summary.relative_displacement, COLOURS, strict=False):
        pairs = [pair for pair in summary.neighbours if pair.component == widest.component]
        traces.append(
            {
                "type": "bar",
                "name": _(
                    "{component} (any two supports: {cm:.3g} cm)",
                    component=word(widest.component),
                    cm=widest.largest_cm,
                ),
                "showlegend": True,
                "x": [text("–".join(pair.supports)) for pair in pairs],
                "y": [round(pair.largest_cm, 4) for pair in pairs],
                "marker": {"color": colour},
            }
        )
        passage = [pair.wave_passage_cm for pair in pairs]
        if None not in passage:  # results of the first release have none
            bars = traces[-1] | {
                "y": numbers(passage),
                "name": _("{component}, wave passage alone", component=word(widest.component)),
            }
            traces.append(bars | {"marker": {"color": "white", "line": {"color": colour, "width": 1.5}}})
    each = summary.curve_realisations or summary.realisations
    waves = summary.realisations // each
    counts = [_("{count} waves", count=waves)] * (waves > 1) + [_realisations(each)] * (each > 1)
    title = (
        _("Relative displacement, largest of {runs}", runs=" × ".join(counts))
        if counts
        else _("Relative displacement")
    )
    x, y = axis(_("Neighbouring supports"), type="category"), axis(_("Peak relative displacement (cm)"))
    return figure(title, traces, x, y, legend=legend_below())


def _against(x: Any, achieved: Any, target: Any, name: str, colour: str) -> list[Trace]:
    group = {"legendgroup": name}
    return [markers(x, achieved, name, colour, 5) | group, line(x, target, "", colour) | group]


def _where(summary: Any) -> str:
    wave = summary.wave is not None and _("wave {number}", number=summary.wave)
    count = summary.curve_realisations or summary.realisations
    return listed(wave, _realisations(count), summary.under_grounds and _("before each support's ground"))


def _realisations(count: int) -> str:
    return ngettext("{count} realisation", "{count} realisations", count)


def _key() -> list[Trace]:
    return [markers([np.nan], [1], _("Achieved"), GREY, 5), line([np.nan], [1], _("Target"), GREY)]


def _coherency(summary: Any) -> Figure:
    traces = []
    for curves, colour in zip(summary.coherency, COLOURS[1:], strict=False):
        name = f"{'–'.join(curves.supports)}, {curves.distance_m:,.0f} m"
        traces += _against(summary.frequency_hz, curves.achieved, curves.target, name, colour)
    title = _("Coherency: {which}", which=_where(summary))
    y = axis(_("Coherency, less the wave's delay"), range=[-0.3, 1.02])
    return figure(title, traces + _key(), axis(_("Frequency (Hz)"), log=True), y)


def _spectra(summary: Any) -> Figure:
    traces = []
    for curves, colour in zip(summary.spectra, COLOURS, strict=False):
        traces += _against(
            summary.frequency_hz, curves.achieved_gal2_hz, curves.target_gal2_hz, curves.support, colour
        )
    x, y = axis(_("Frequency (Hz)"), log=True), axis(_("Power spectrum (gal²/Hz)"), log=True)
    return figure(_("Power spectra of acceleration: {which}", which=_where(summary)), traces + _key(), x, y)


def _responses(view: StepView, layout: SupportLayout, items: Sequence[Any]) -> Figure:
    """Of one realisation, in the first target's kind of response."""
    shown = np.unique(np.linspace(0, len(items) - 1, _MOST_SPECTRA).round().astype(int))
    targets = list(dict.fromkeys(target for i in shown if (target := layout.supports[i].target)))
    damping, response = (
        (targets[0].spectrum.damping, targets[0].spectrum.response) if targets else (0.05, "psa")
    )
    name = next(iter(items[0].pga_gal))
    ends_s = [0.05, 10, *(end for target in targets for end in target.range_s)]
    periods_s = np.geomspace(min(ends_s), max(ends_s), 150)

    def spectrum(id: str) -> Floats:
        record = view.store.record(id)
        gal = acceleration(record, name)
        return response_spectrum(
            gal - gal.mean() * record.raw, record.time_step_s, periods_s, damping, response=response
        )

    traces = []
    if id := items[0].given_record_id:
        given = (
            _("Given, on bedrock") if view.parameters.given_on == "bedrock" else pgettext("motion", "Given")
        )
        traces.append(line(periods_s, spectrum(id), given, GREY, 3.5))
    spectra = {items[i].support: spectrum(items[i].record_id) for i in shown}
    if len(spectra) <= len(COLOURS):
        each = zip(spectra.items(), COLOURS, strict=False)
        traces += [line(periods_s, gal, support, colour, 1.2) for (support, gal), colour in each]
    else:  # more colours than the eye can follow
        traces += grouped_in_legend(
            [line(periods_s, gal, _("Supports"), SKY, 0.6) for gal in spectra.values()]
        )
        mean_gal = np.mean(list(spectra.values()), axis=0)
        traces.append(line(periods_s, mean_gal, _("Mean of {count}", count=len(spectra)), BLUE, 2))
    for target, dash in zip(targets, cycle(("dash", "longdash", "dot"))):
        within_s = np.geomspace(*target.range_s, 150)
        traces.append(
            line(within_s, target.spectrum(within_s), target_name(target.spectrum.name), INK, 1, dash)
        )
    x, y = (
        axis(_("Period (s)"), log=True),
        axis(_("Response acceleration at {damping:.0%} (gal)", damping=damping), rangemode="tozero"),
    )
    return figure(_("Response spectra at the supports: {which}", which=_which(name, items[0])), traces, x, y)
