"""Group delay by band, its spread against its mean, and running spectra."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from yure.figures.style import (
    INK,
    VERMILION,
    Figure,
    Trace,
    axis,
    figure,
    legend_below,
    line,
    markers,
    numbers,
    stacked,
)
from yure.language import _
from yure.phase import NAKAO
from yure.phase.delay import BAND_CENTRES_HZ, RUNNING_HZ
from yure.phase.model import DelaySpread

Curve = tuple[str, str, Sequence[float], Sequence[float]]  # its name, its colour, and μ and S in each band


def delays_by_band(title: str, curves: Sequence[Curve]) -> Figure:
    def panel(which: int) -> list[Trace]:
        return [
            line(BAND_CENTRES_HZ, values[which], name, colour, 2 if name else 0.7)
            | {
                "mode": "lines+markers" if name else "lines",
                "legendgroup": name,
                "showlegend": bool(name) and not which,
            }
            for name, colour, *values in curves
        ]

    panels = [
        (axis(_("Mean μ (s)"), rangemode="tozero"), panel(0)),
        (axis(_("Spread S (s)"), rangemode="tozero"), panel(1)),
    ]
    drawn = stacked(title, panels, axis(_("Frequency (Hz)"), dtick=1), 160)
    drawn["layout"]["legend"] = legend_below()
    return drawn


def spread_against_mean(mean_s: ArrayLike, std_s: ArrayLike, fitted: DelaySpread | None = None) -> Figure:
    ends = np.array([0, np.max(mean_s)])
    traces = [markers(mean_s, std_s, _("Horizontal components"))]
    for name, spread, colour, dash in (
        (_("Fit"), fitted, INK, "solid"),
        (_("Nakao and others"), NAKAO.relation().spread, VERMILION, "dash"),
    ):
        if spread:
            words = f"{name}: S = {spread.alpha:.3f} μ + {spread.beta_s:.2f}".replace("+ -", "− ")
            traces.append(line(ends, spread.alpha * ends + spread.beta_s, words, colour, 2, dash))
    return figure(
        _("Spread against mean, 0.2-10 Hz"),
        traces,
        axis(_("Mean μ (s)")),
        axis(_("Spread S (s)")),
        legend=legend_below(),
    )


def running_figure(
    title: str, times_s: ArrayLike, amplitude_cm_s: ArrayLike, top: float | None = None
) -> Figure:
    values = np.asarray(amplitude_cm_s)
    surface = {
        "type": "heatmap",
        "x": numbers(times_s),
        "y": numbers(RUNNING_HZ),
        "z": [numbers(row) for row in values],
        "zmin": 0,
        "zmax": float(top or values.max()),
        "zsmooth": "best",
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "cm/s"}, "thickness": 14},
    }
    return figure(title, [surface], axis(_("Time after the first motion (s)")), axis(_("Frequency (Hz)")))
