"""Response and Fourier spectra."""

from collections.abc import Sequence

import numpy as np

from yure.figures.curves import grouped_in_legend
from yure.figures.style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    MOST_DRAWN,
    Figure,
    axis,
    band,
    figure,
    line,
)
from yure.figures.words import word
from yure.kinds.core.kind import StepView
from yure.kinds.measures.results import MeasuresItem
from yure.language import N_, _

_TITLES = {
    "psa_gal": N_("Pseudo-acceleration (gal)"),
    "sa_gal": N_("Absolute acceleration (gal)"),
    "psv_cm_s": N_("Pseudo-velocity (cm/s)"),
    "sv_cm_s": N_("Relative velocity (cm/s)"),
    "sd_cm": N_("Spectral displacement (cm)"),
}
_ROTATED = {"rotd50": ("RotD50", INK, 2, "solid"), "rotd100": ("RotD100", INK, 1, "dot")}
_MOST_OVERLAID = 60


def figures(view: StepView) -> list[Figure]:
    field = next((name for name in _TITLES if getattr(view.items[0], name)), None)
    drawn = _together(view.items, field) if field else []
    for item in view.items[:MOST_DRAWN]:
        if field and getattr(item, field):
            title = _(
                "Response spectra of {name}, {percent:g}% damping", name=item.name, percent=100 * item.damping
            )
            drawn.append(
                _by_direction(title, item.periods_s, getattr(item, field), _("Period (s)"), _(_TITLES[field]))
            )
        if item.frequency_hz and item.fourier_cm_s:
            title = _("Fourier spectra of {name}", name=item.name)
            drawn.append(
                _by_direction(
                    title, item.frequency_hz, item.fourier_cm_s, _("Frequency (Hz)"), _("Amplitude (cm/s)")
                )
            )
    return drawn


def _by_direction(
    title: str, x: list[float], curves: dict[str, list[float]], x_title: str, y_title: str
) -> Figure:
    order = np.argsort(x)
    traces = [
        line(
            np.take(x, order), np.take(values, order), *_ROTATED.get(name, (word(name), colour, 1.2, "solid"))
        )
        | ({"mode": "lines+markers"} if len(x) < 12 else {})
        for (name, values), colour in zip(curves.items(), COLOURS, strict=False)
    ]
    return figure(title, traces, axis(x_title, log=True), axis(y_title, log=True), showlegend=True)


def _together(items: Sequence[MeasuresItem], field: str) -> list[Figure]:
    """All records' RotD50, or first component, with their geometric mean."""
    first = items[0]
    order = np.argsort(first.periods_s)
    alike = [getattr(i, field) for i in items if (i.periods_s, i.damping) == (first.periods_s, first.damping)]
    curves = [np.take(one.get("rotd50") or next(iter(one.values())), order) for one in alike if one]
    logs = np.log([curve for curve in curves if curve.min() > 0])
    if len(logs) < 2 or order.size < 2:
        return []
    periods, mean, spread = np.take(first.periods_s, order), logs.mean(axis=0), logs.std(axis=0, ddof=1)
    traces = [
        *grouped_in_legend(
            [line(periods, np.exp(one), _("Records"), GREY, 0.6) for one in logs[:_MOST_OVERLAID]]
        ),
        band(periods, np.exp(mean - spread), np.exp(mean + spread), "± 1 σ"),
        line(periods, np.exp(mean), _("Geometric mean"), BLUE, 2.2),
    ]
    title = _(
        "Response spectra of {count} records, {percent:g}% damping (RotD50, or the one horizontal)",
        count=len(logs),
        percent=100 * first.damping,
    )
    return [figure(title, traces, axis(_("Period (s)"), log=True), axis(_(_TITLES[field]), log=True))]
