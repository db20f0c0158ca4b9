"""Records' response and Fourier spectra, with their mean and a target."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np

from yure.errors import InputError
from yure.figures.overlay import COMBINED, Overlay, Pen
from yure.figures.style import GREY, INK, Figure, Trace, axis, figure, line
from yure.figures.words import listed, target_name, word
from yure.language import _
from yure.measures.directions import Horizontal, combined, directional_spectra, smoothed_fourier
from yure.measures.record import PERIODS_S
from yure.record import Floats, Record
from yure.signal.oscillator import Response
from yure.targets.spectrum import TargetSpectrum

# The periods of `measure_record`, and three more between each two.
_PERIODS_S = np.exp(
    np.interp(np.arange(0, len(PERIODS_S) - 0.9, 0.25), range(len(PERIODS_S)), np.log(PERIODS_S))
)
_FREQUENCIES_HZ = np.geomspace(0.05, 100, 331)
_INTEGRATIONS = {"sa": 0, "psa": 0, "sv": 1, "psv": 1, "sd": 2}
_LEGEND: dict[str, Any] = {
    "showlegend": True,
    "legend": {"x": 1.02},
}  # beside the plot, where 50 names can scroll
_TARGET_COLOUR = "#b00020"


def response_names() -> dict[str, str]:
    return {
        "sa": _("Absolute acceleration (gal)"),
        "psa": _("Pseudo-acceleration (gal)"),
        "sv": _("Relative velocity (cm/s)"),
        "psv": _("Pseudo-velocity (cm/s)"),
        "sd": _("Relative displacement (cm)"),
    }


def response(
    overlay: Overlay,
    view: Response | Literal["tripartite"],
    damping: float,
    target: TargetSpectrum | None,
    log: bool,
) -> Figure:
    if not 0 <= damping < 1:
        raise InputError(f"Damping is a share of critical, from 0 to below 1 (0.05 is 5%), not {damping:g}.")
    quantity: Response = "psv" if view == "tripartite" else view

    def of_record(record: Record) -> dict[str, Floats]:
        part, held = _wanted_part(overlay, record), record.time_step_s * (1 - 1e-9) <= _PERIODS_S
        if held.sum() < 2:
            raise InputError(_("It is sampled too slowly for this spectrum."))
        found = directional_spectra(part, _PERIODS_S[held], damping, [quantity], "linear")[quantity]
        return {name: _spread(x, held) for name, x in _in_direction(overlay, part, found).items()}

    curves = overlay.curves(of_record)
    traces = _lines(overlay, _PERIODS_S, curves)
    if target:
        traces.append(_target(overlay, target, quantity, damping))
    title = overlay.title(_("Response spectrum, {damping}% damping", damping=f"{100 * damping:g}"))
    x, y = _along(_("Period (s)")), _upright(response_names()[quantity], log)
    if view == "tripartite":
        return overlay.finished(_tripartite(title, traces, x))
    return overlay.finished(figure(title, traces, x, y, 540, **_LEGEND))


def fourier(overlay: Overlay, log: bool) -> Figure:
    if overlay.component in ("rotd50", "rotd100"):
        raise InputError(_("RotD50 and RotD100 are of response spectra. Choose another component."))

    def of_record(record: Record) -> dict[str, Floats]:
        part, step = _wanted_part(overlay, record), record.time_step_s
        held = (1 / (record.sample_count * step) <= _FREQUENCIES_HZ) & (0.5 / step >= _FREQUENCIES_HZ)
        if held.sum() < 2:
            raise InputError(_("It is too short, or sampled too slowly, for this spectrum."))
        found = smoothed_fourier(part, _FREQUENCIES_HZ[held])
        return {name: _spread(x, held) for name, x in _in_direction(overlay, part, found).items()}

    overlay.remark(_("Smoothed with Konno and Ohmachi's window, b = 40."))
    traces = _lines(overlay, _FREQUENCIES_HZ, overlay.curves(of_record))
    x, y = _along(_("Frequency (Hz)")), _upright(_("Fourier amplitude (cm/s)"), log)
    return overlay.finished(figure(overlay.title(_("Fourier spectrum")), traces, x, y, 523, **_LEGEND))


def _along(title: str) -> dict[str, Any]:
    ticks = [f"{digit * 10.0**power:g}" for power in range(-2, 3) for digit in (1, 2, 5)]
    return axis(title, log=True, tickmode="array", tickvals=list(map(float, ticks)), ticktext=ticks)


def _upright(title: str, log: bool) -> dict[str, Any]:
    return axis(title, log=True) if log else axis(title, rangemode="tozero")


def _wanted_part(overlay: Overlay, record: Record) -> Record:
    return replace(record, components=tuple(record[name] for name in overlay.wanted(record)))


def _in_direction(overlay: Overlay, record: Record, found: dict[str, Floats]) -> dict[str, Floats]:
    if overlay.component is None:
        return found
    if overlay.component not in COMBINED:
        return {name: found[name] for name in record.component_names}
    if len(record.horizontals) == 2:
        return {overlay.component: combined(found, cast(Horizontal, overlay.component))}
    if overlay.component in ("rotd50", "rotd100"):
        raise InputError(_("RotD50 and RotD100 need two horizontal components."))
    return found  # its one horizontal, under that name


def _spread(values: Floats, held: Any) -> Floats:
    """On the axis that all records share, with gaps where this one has nothing."""
    whole = np.full(held.size, np.nan)
    whole[held] = values
    return whole


def _lines(overlay: Overlay, x: Floats, curves: Sequence[tuple[Pen, Floats]]) -> list[Trace]:
    held = np.isfinite([y for _pen, y in curves]).any(axis=0)
    width = 1.5 if overlay.only else 1.1
    traces = [line(x[held], y[held], pen.name, pen.colour, width, pen.dash) for pen, y in curves]
    if not overlay.only and len(curves) > 1:
        mean = np.mean([y for _pen, y in curves], axis=0)
        name = _("Arithmetic mean of {count}", count=len(curves))
        traces.append(line(x[held], mean[held], name, INK, 2.8) | {"legendrank": 2})
        if len(overlay.sensors) > 1:
            sensors = listed(*map(word, sorted(overlay.sensors)))
            overlay.remark(_("The mean mixes sensors: {sensors}.", sensors=sensors))
    return traces


def _target(overlay: Overlay, target: TargetSpectrum, quantity: Response, damping: float) -> Trace:
    shortest = max(target.period_range_s[0], _PERIODS_S[0])
    longest = min(target.period_range_s[1], target.longest_written_s, _PERIODS_S[-1])
    if shortest >= longest:
        raise InputError(_("The target has no period from 0.02 to 10 s."))
    periods = np.unique(np.clip(np.r_[_PERIODS_S, target.table_periods_s], shortest, longest))
    power = _INTEGRATIONS[quantity]
    if not math.isclose(target.damping, damping):
        note = _(
            "The target is for {damping}% damping, unlike the records' spectra.",
            damping=f"{100 * target.damping:g}",
        )
        overlay.remark(note)
    if power:
        factor = "T/2π" if power == 1 else "(T/2π)²"
        overlay.remark(_("The target is its acceleration times {factor}.", factor=factor))
    elif quantity != target.response:
        is_absolute = target.response == "sa"
        overlay.remark(
            _("The target is of absolute acceleration.")
            if is_absolute
            else _("The target is of pseudo-acceleration.")
        )
    if target.vertical and overlay.component != "ud":
        overlay.remark(_("The target is for the vertical component."))
    elif not target.vertical and overlay.component == "ud":
        overlay.remark(_("The target is not known to be for the vertical component."))
    for warning in target.warnings:
        overlay.remark(warning)
    values = target(periods) * (periods / (2 * np.pi)) ** power
    return line(periods, values, target_name(target.name), _TARGET_COLOUR, 2.4, "dash") | {"legendrank": 1}


def _tripartite(title: str, traces: Sequence[Trace], x: dict[str, Any]) -> Figure:
    """Pseudo-velocity, on a slanting grid of pseudo-acceleration and displacement."""
    logs = np.log10([y for trace in traces for y in trace["y"] if y] or [1])
    top = math.ceil(2 * logs.max() + 0.2) / 2
    left, right = np.log10(_PERIODS_S[[0, -1]])
    bottom = top - 3
    rules, labels = [], []
    for slope, unit in ((1, "gal"), (-1, "cm")):
        # log v = log level + slope · (log T − log 2π)
        for power in range(math.floor(bottom) - 3, math.ceil(top) + 3):
            offset = power - slope * math.log10(2 * math.pi)
            ends = np.clip(sorted(slope * (edge - offset) for edge in (bottom, top)), left, right)
            if ends[1] - ends[0] < 0.05:
                continue
            rules += [(10**at, 10 ** (offset + slope * at)) for at in ends] + [(math.nan, math.nan)]
            if ends[1] - ends[0] > 0.6:
                at = ends[1] - 0.22 if slope == 1 else ends[0] + 0.22
                at = (
                    at if slope == -1 or offset + ends[1] < top - 1e-9 else at - 0.2
                )  # clear of the other labels
                words = {"text": f"{10.0**power:g} {unit}", "textangle": -45 * slope, "yshift": 8}
                small = {"showarrow": False, "borderpad": 0, "font": {"size": 10, "color": "#586372"}}
                labels.append({"x": at, "y": offset + slope * at} | words | small)
    periods, velocities = np.transpose(rules)
    grid = line(periods, velocities, "", GREY, 0.6) | {"hoverinfo": "skip"}
    y = axis(response_names()["psv"], log=True, range=[bottom, top], scaleanchor="x", constrain="domain")
    x = x | {"range": [left, right], "constrain": "domain"}
    return figure(title, [grid, *traces], x, y, 620, annotations=labels, **_LEGEND)
