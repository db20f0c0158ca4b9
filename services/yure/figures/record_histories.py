"""Records against time: their traces, their orbits, and the build-up of their energy."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

import numpy as np

from yure.errors import InputError
from yure.figures.overlay import COMBINED, Overlay
from yure.figures.style import BLUE, GREY, INK, Figure, axis, figure, line, markers, stacked, text, thin
from yure.language import _
from yure.measures.energy import arias_intensity_m_s, significant_duration_s
from yure.record import Floats, Record
from yure.signal.integration import RAW_LOW_CUT_HZ, integrate, usable_motion
from yure.signal.processing import ground_acceleration
from yure.signal.quality import drifts
from yure.signal.rotation import rotate

History = Literal["acceleration", "velocity", "displacement"]
_UNITS: dict[History, str] = {"acceleration": "gal", "velocity": "cm/s", "displacement": "cm"}
_MOST_ORBIT_POINTS = 10_000


def history_names() -> dict[str, str]:
    return {"acceleration": _("Acceleration"), "velocity": _("Velocity"), "displacement": _("Displacement")}


def histories(overlay: Overlay, view: History, span_s: tuple[float, float]) -> Figure:
    """A panel for each curve, with its peak. One record's components share a scale."""

    def of_record(record: Record) -> dict[str, Any]:
        in_counts = record.quantity == "counts" and view == "acceleration"
        names = overlay.present(record) if in_counts else overlay.wanted(record)
        if in_counts:
            overlay.remark(_("Uncalibrated counts, less their mean."), record)
        elif view != "acceleration":
            _remark_on_integration(overlay, record)
        times = record.times_s
        start, end = times.searchsorted(span_s)
        shown = slice(max(start - 1, 0), max(end, start) + 1)

        def panel(name: str) -> tuple[float, float, str, Any]:
            samples = record[name].samples
            values = samples - samples.mean() if in_counts else _series(record, name, view)
            at = max(values.argmax(), values.argmin(), key=lambda i: abs(values[i]))
            points = thin(times[shown], values[shown], 2400 if overlay.only else 1200)
            return (
                values[at],
                times[at],
                "counts" if in_counts else _UNITS[view],
                tuple(map(np.array, points)),
            )

        return _chosen(overlay, {name: panel(name) for name in names}, lambda found: abs(found[0]))

    curves = overlay.curves(of_record)
    largest = max(abs(peak) for _pen, (peak, *_rest) in curves)
    panels, labels = [], []
    for i, (pen, (peak, at_s, unit, (x, y))) in enumerate(curves):
        reach = 1.3 * (largest if overlay.only else abs(peak)) or 1
        trace = line(x, y, pen.name, pen.colour, 0.8, x_digits=9) | {"showlegend": False}
        panels.append((axis(unit, range=[-reach, reach], nticks=5), [trace]))
        words = _("peak {peak} {unit} at {time} s", peak=_digits(peak), unit=unit, time=f"{at_s:.2f}")
        place = {"xref": "paper", "x": 1, "yref": f"y{i + 1 if i else ''} domain", "y": 1, "showarrow": False}
        label = {"text": f"<b>{text(pen.name)}</b>  {words}", "bgcolor": "rgba(255,255,255,0.75)"}
        labels.append(place | label | {"xanchor": "right", "yanchor": "top"})
    if not overlay.only:
        overlay.remark(_("Each panel has its own scale, and starts at its record's first sample."))
    what = _("As recorded") if any(curve[2] == "counts" for _pen, curve in curves) else history_names()[view]
    title = overlay.title(what, with_direction=overlay.component not in COMBINED)
    drawn = stacked(title, panels, axis(_("Time (s)")), 130 if overlay.only else 95)
    drawn["layout"]["annotations"] = labels
    return overlay.finished(drawn)


def energy(overlay: Overlay) -> Figure:
    """Husid's plot: the share of ∫ a² dt that has arrived."""

    def of_record(record: Record) -> dict[str, Any]:
        step, found = record.time_step_s, {}
        for name in overlay.wanted(record):
            gal = ground_acceleration(record, name)
            built = integrate(np.square(gal), step)
            if not built[-1] > 0:
                overlay.remark(_("{component} does not move.", component=name.upper()), record)
                continue
            words = _(
                "{arias} m/s; 5–95% in {duration} s",
                arias=f"{arias_intensity_m_s(gal, step):.3g}",
                duration=_digits(significant_duration_s(gal, step)),
            )
            found[name] = abs(gal).max(), words, thin(record.times_s, 100 * built / built[-1], 1200)
        if not found:
            raise InputError(_("It does not move."))
        return _chosen(overlay, found, lambda each: each[0])

    traces = [
        line(x, y, f"{pen.name}: {words}", pen.colour, 1.6, pen.dash)
        for pen, (_peak, words, (x, y)) in overlay.curves(of_record)
    ]
    rule = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "line": {"color": GREY, "width": 1, "dash": "dot"},
    }
    drawn = figure(
        overlay.title(_("Build-up of Arias intensity"), with_direction=overlay.component not in COMBINED),
        traces,
        axis(_("Time (s)")),
        axis(_("Share of the whole (%)"), range=[-2, 102], tickvals=[5, 25, 50, 75, 95]),
        490,
        shapes=[rule | {"y0": share, "y1": share} for share in (5, 95)],
        showlegend=True,
    )
    return overlay.finished(drawn)


def orbits(overlay: Overlay) -> Figure:
    """Acceleration, velocity and displacement in plan, with north up if the azimuths are known."""
    if not (record := overlay.only):
        raise InputError(_("An orbit is drawn for one record at a time."))
    try:
        overlay.wanted(record)
        if len(record.horizontals) < 2:
            raise InputError(_("An orbit needs two horizontal components."))
    except InputError as error:
        raise InputError(f"{record.name}: {error}") from None
    _remark_on_integration(overlay, record)
    if record.component_names[:2] != ("ns", "ew"):
        with suppress(InputError):
            record = rotate(record, 0)
    up, right = record.component_names[:2]
    ways = (_("East"), _("North")) if (up, right) == ("ns", "ew") else (right.upper(), up.upper())
    if (up, right) != ("ns", "ew"):
        overlay.remark(_("The axes are the sensor's, since north cannot be told from its azimuths."))
    traces, axes, labels = [], {}, []
    for i, (view, unit) in enumerate(_UNITS.items()):
        x, y = _series(record, right, view), _series(record, up, view)
        radius = np.hypot(x, y)
        kept, far, n = _visible(x, y, radius), radius.argmax(), str(i + 1) if i else ""
        on = {"xaxis": f"x{n}", "yaxis": f"y{n}"}
        traces += [line(x[kept], y[kept], "", BLUE, 0.7) | on, markers([x[far]], [y[far]], "", INK, 7) | on]
        square: dict[str, Any] = {
            "range": [-1.08 * radius[far] or -1, 1.08 * radius[far] or 1],
            "constrain": "domain",
        }
        domain = [0.36 * i, 0.36 * i + 0.28]
        axes[f"xaxis{n}"] = axis(f"{ways[0]} ({unit})", **square, domain=domain, anchor=f"y{n}")
        axes[f"yaxis{n}"] = axis(f"{ways[1]} ({unit})", **square, scaleanchor=f"x{n}", anchor=f"x{n}")
        words = _(
            "{quantity}: up to {peak} {unit}",
            quantity=history_names()[view],
            peak=_digits(radius[far]),
            unit=unit,
        )
        place = {"xref": f"x{n} domain", "x": 0.5, "yref": f"y{n} domain", "y": 1, "yanchor": "bottom"}
        labels.append(place | {"text": words, "showarrow": False})
    title = overlay.title(_("Horizontal orbit"))
    drawn = figure(title, traces, axes.pop("xaxis"), axes.pop("yaxis"), 470, annotations=labels, **axes)
    return overlay.finished(drawn)


def _visible(x: Floats, y: Floats, radius: Floats) -> Any:
    """The samples at which the pen has moved; if they are still too many, the farthest of each stretch."""
    cells = np.round(np.array([x, y]) / (radius.max() / 300 or 1))
    moved = np.flatnonzero(np.r_[True, np.diff(cells).any(axis=0)])
    width = -(-moved.size // _MOST_ORBIT_POINTS)
    blocks = np.pad(moved, (0, -moved.size % width), mode="edge").reshape(-1, width)
    return np.union1d(blocks[np.arange(len(blocks)), radius[blocks].argmax(axis=1)], radius.argmax())


def _series(record: Record, name: str, view: History) -> Floats:
    if view == "acceleration":
        return ground_acceleration(record, name)
    moved = usable_motion(record, name)
    return moved.velocity_cm_s if view == "velocity" else moved.displacement_cm


def _chosen(overlay: Overlay, found: dict[str, Any], peak: Callable[[Any], float]) -> dict[str, Any]:
    """Two histories cannot be combined as spectra can, so the stronger stands for both."""
    if overlay.component not in COMBINED:
        return found
    name = max(found, key=lambda name: peak(found[name]))
    return {name: found[name]}


def _remark_on_integration(overlay: Overlay, record: Record) -> None:
    if record.raw:
        note = _(
            "The baseline is not corrected, so velocity and displacement are those above {corner} Hz.",
            corner=RAW_LOW_CUT_HZ,
        )
        overlay.remark(note, record)
    elif record.origin != "generated" and drifts(record):
        overlay.remark(_("The displacement drifts. Correct the baseline with a process step."), record)


def _digits(value: float) -> str:
    """Three significant digits, or all before the point."""
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
