"""Group delay by band, its spread against its mean, and running spectra."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from yure.figures.style import (
    COLOURS,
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
    numbers,
    stacked,
)
from yure.kinds.core.kind import StepView
from yure.phase import NAKAO, record_window, running_spectrum
from yure.phase.delay import BAND_CENTRES_HZ, RUNNING_HZ
from yure.phase.model import Spread

_MOST_CURVES = 40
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
        (axis("Mean μ (s)", rangemode="tozero"), panel(0)),
        (axis("Spread S (s)", rangemode="tozero"), panel(1)),
    ]
    drawn = stacked(title, panels, axis("Frequency (Hz)", dtick=1), 160)
    drawn["layout"]["legend"] = legend_below()
    return drawn


def spread_against_mean(mean_s: ArrayLike, std_s: ArrayLike, fitted: Spread | None = None) -> Figure:
    ends = np.array([0, np.max(mean_s)])
    traces = [markers(mean_s, std_s, "Horizontal components")]
    for name, spread, colour, dash in (
        ("Fit", fitted, INK, "solid"),
        ("Nakao and others", NAKAO.relation().spread, VERMILION, "dash"),
    ):
        if spread:
            words = f"{name}: S = {spread.alpha:.3f} μ + {spread.beta_s:.2f}".replace("+ -", "− ")
            traces.append(line(ends, spread.alpha * ends + spread.beta_s, words, colour, 2, dash))
    return figure(
        "Spread against mean, 0.2-10 Hz",
        traces,
        axis("Mean μ (s)"),
        axis("Spread S (s)"),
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
    return figure(title, [surface], axis("Time after the first motion (s)"), axis("Frequency (Hz)"))


def figures(view: StepView) -> list[Figure]:
    items = view.items[:_MOST_CURVES]
    firsts = [next(iter(item.components.items())) for item in items]
    curves: list[Curve]
    if len(items) <= len(COLOURS):
        curves = [
            (f"{item.name} {name}", colour, found.band_mean_s, found.band_std_s)
            for item, (name, found), colour in zip(items, firsts, COLOURS, strict=False)
        ]
    else:
        curves = [("", GREY, found.band_mean_s, found.band_std_s) for _, found in firsts]
        mean_s, std_s = np.median([curve[2:] for curve in curves], axis=0)
        curves.append((f"Median of {len(items)} records", COLOURS[0], mean_s, std_s))
    drawn = [delays_by_band("Group delay by band", curves)]

    name, found = firsts[0]
    record = view.store.record(items[0].record_id)
    window = record_window(record, name, items[0].first_motion_s, found.window_s)
    times_s = np.linspace(0, found.window_s, 61)
    if record.quantity != "counts":
        running = running_spectrum(window.samples, window.time_step_s, times_s, RUNNING_HZ)
        drawn.append(
            running_figure(f"Running spectrum and mean delay: {record.name} {name}", times_s, running)
        )
        drawn[-1]["data"].append(
            line(found.band_mean_s, BAND_CENTRES_HZ, "", "white", 2) | {"name": "Mean delay"}
        )
    pairs = [
        (c.mean_s, c.std_s) for item in view.items for name, c in item.components.items() if name != "ud"
    ]
    if len(pairs) > 4:
        drawn.append(spread_against_mean([pair[0] for pair in pairs], [pair[1] for pair in pairs]))
    return drawn
