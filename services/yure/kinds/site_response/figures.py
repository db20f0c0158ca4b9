"""A column's motions, its spectra beside the input's, and its peaks by depth."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from yure.figures.curves import MOST_OVERLAID, grouped_in_legend
from yure.figures.style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    VERMILION,
    Figure,
    Trace,
    axis,
    axis_number,
    band,
    figure,
    legend_below,
    line,
    stacked,
    thin,
)
from yure.figures.words import ground_class_name, listed, word
from yure.kinds.core.kind import StepView
from yure.kinds.site_response.results import BoreholeRatio, ColumnItem, ColumnSummary
from yure.language import N_, _, ngettext
from yure.signal.integration import acceleration


def figures(view: StepView) -> list[Figure]:
    first: ColumnItem = view.items[0]
    alike = [
        item for item in view.items if (item.depth_m, item.wave_type) == (first.depth_m, first.wave_type)
    ]
    drawn = [
        _motions(view, first),
        _spectra(first),
        _by_depth(first, alike[1:MOST_OVERLAID]),
        _transfer(first),
    ]
    if len(alike) > 1:
        drawn.append(_amplification(view.summary, alike[:MOST_OVERLAID]))
    if view.summary.borehole:
        drawn.append(_borehole(view.summary.borehole))
    return drawn


def _places(item: ColumnItem) -> tuple[str, str]:
    return (
        listed(_("Input"), place_name(item.input_depth_m, item.input_wave_type)),
        listed(_("Output"), place_name(item.depth_m, item.wave_type)),
    )


def place_name(depth_m: float, wave_type: str) -> str:
    return (
        _("{wave} at {depth:.4g} m", wave=word(wave_type), depth=depth_m) if depth_m else _("at the surface")
    )


def _motions(view: StepView, item: ColumnItem) -> Figure:
    name, (input, output) = next(iter(item.psa_gal)), _places(item)
    shown = [(output, item.record_id, BLUE), (input, item.input_record_id, GREY)]
    if item.surface_record_id:
        shown.insert(0, (_("Recorded at the surface"), item.surface_record_id, VERMILION))
    rows = []
    for label, id, colour in shown:
        record = view.store.record(id)
        gal = acceleration(record, name if name in record.component_names else record.component_names[0])
        rows.append((label, record.times_s, gal - gal.mean() * record.raw, colour))
    most = 1.05 * max(abs(row[2]).max() for row in rows)
    panels = [
        (
            axis("gal", range=[-most, most]),
            [line(*thin(s, gal), f"{label}: {abs(gal).max():.4g} gal", colour, 0.8)],
        )
        for label, s, gal, colour in rows
    ]
    drawn = stacked(
        _("Acceleration of {name}", name=f"{item.name} {word(name)}"), panels, axis(_("Time (s)")), 150
    )
    drawn["layout"]["legend"] = legend_below()
    return drawn


def _spectra(item: ColumnItem) -> Figure:
    """A panel for each component."""
    input, output = _places(item)
    panels: list[tuple[dict[str, Any], list[Trace]]] = []
    for name, gal in item.psa_gal.items():
        traces = [
            line(item.periods_s, item.input_psa_gal[name], input, GREY, 1.5),
            line(item.periods_s, gal, output, BLUE, 2),
        ]
        if other := item.equivalent_linear_psa_gal:
            traces.append(line(item.periods_s, other[name], _("Equivalent-linear"), VERMILION, 1, "dash"))
        traces = [trace | {"legendgroup": trace["name"], "showlegend": not panels} for trace in traces]
        panels.append((axis(f"{word(name)} (gal)", rangemode="tozero"), traces))
    title = _("Response spectra of {name}: pseudo-acceleration, 5% damping", name=item.name)
    drawn = stacked(title, panels, axis(_("Period (s)"), log=True), 360 // len(panels))
    drawn["layout"]["legend"] = legend_below()
    return drawn


def _depth_panels(item: ColumnItem, name: str) -> dict[str, tuple[Any, Any]]:
    """Each quantity's values and depths."""
    tops_m = np.cumsum([0, *(layer.thickness_m for layer in item.layers[:-1])])
    base_m = max(item.boundary_depth_m[-1], tops_m[-1]) * 1.04
    steps_m = np.r_[tops_m, base_m].repeat(2)[1:-1]
    return {
        "Vs (m/s)": (np.repeat([layer.vs_m_s for layer in item.layers], 2), steps_m),
        _("Strain (%)"): (100 * np.array(item.peak_strain[name]), item.mid_depth_m),
        "G/G₀": (item.g_ratio[name], item.mid_depth_m),
        _("Stress (kPa)"): (item.peak_stress_kpa[name], item.mid_depth_m),
        _("Acceleration<br>(gal)"): (item.peak_acceleration_gal[name], item.boundary_depth_m),
        _("Displacement<br>from base (cm)"): (
            item.peak_displacement_from_base_cm[name],
            item.boundary_depth_m,
        ),
    }


def _by_depth(item: ColumnItem, others: Sequence[ColumnItem]) -> Figure:
    """Side by side on one axis of depth, with other records and realisations behind."""
    curves = [(other, next(iter(other.peak_strain)), _("Others"), GREY, 0.6) for other in others]
    curves += [
        (item, name, word(name), colour, 1.8) for name, colour in zip(item.peak_strain, COLOURS, strict=False)
    ]
    traces: list[Trace] = []
    axes: dict[str, Any] = {}
    for one, name, label, colour, width in curves:
        for i, (title, (x, depth_m)) in enumerate(_depth_panels(one, name).items()):
            number = axis_number(i)
            axes[f"xaxis{number}"] = axis(
                title, rangemode="tozero", domain=[i / 6, (i + 0.78) / 6], anchor="y", nticks=3, tickangle=0
            )
            axes[f"xaxis{number}"]["title"]["font"] = {"size": 11}  # six must fit across a narrow page
            trace = line(x, depth_m, label, colour if i or one is not item else INK, width)
            named = i == 1 and not any(t["showlegend"] and t["name"] == label for t in traces)
            traces.append(trace | {"xaxis": f"x{number}", "legendgroup": label, "showlegend": named})
    y = axis(_("Depth (m)"), range=[1.04 * item.boundary_depth_m[-1], 0])
    ground = listed(
        f"T_G {item.ground_period_s:.2f} s",
        ground_class_name(item.ground_class),
        f"Vs30 {item.vs30_m_s:.0f} m/s",
    )
    return figure(
        _("Peaks by depth; {ground}", ground=ground),
        traces,
        axes.pop("xaxis"),
        y,
        480,
        legend=legend_below(),
        **axes,
    )


def _transfer(item: ColumnItem) -> Figure:
    traces = [line(item.frequency_hz, item.small_strain_transfer, _("At small strain"), INK, 1.2, "dash")]
    if item.method == "equivalent_linear" and item.transfer:
        each = zip(item.transfer.items(), COLOURS, strict=False)
        traces += [
            line(item.frequency_hz, gain, listed(_("In this shaking"), word(name)), c, 1.8)
            for (name, gain), c in each
        ]
    passes = N_("converged in {count} passes") if item.converged else N_("not converged in {count} passes")
    title = listed(_("Transfer function"), item.passes and _(passes, count=item.passes))
    x, y = axis(_("Frequency (Hz)"), log=True), axis(_("Output over input"), rangemode="tozero")
    return figure(title, traces, x, y, legend=legend_below())


def _amplification(summary: ColumnSummary, items: Sequence[ColumnItem]) -> Figure:
    median, spread = np.array(summary.amplification), np.exp(summary.amplification_sigma_ln)
    each = [
        line(item.periods_s, np.divide(gal, item.input_psa_gal[name]), _("Each"), GREY, 0.6)
        for item in items
        for name, gal in item.psa_gal.items()
        if min(item.input_psa_gal[name]) > 0
    ]
    traces = [
        band(summary.periods_s, median / spread, median * spread, "± 1 σ"),
        *grouped_in_legend(each),
        line(summary.periods_s, median, _("Geometric mean"), BLUE, 2.2),
    ]
    x, y = axis(_("Period (s)"), log=True), axis(_("Output over input"), log=True)
    return figure(
        _("Amplification of the response spectrum, over {count} components", count=summary.motions),
        traces,
        x,
        y,
    )


def _borehole(ratio: BoreholeRatio) -> Figure:
    traces = [
        line(ratio.frequency_hz, ratio.recorded, _("Recorded"), VERMILION, 2),
        line(ratio.frequency_hz, ratio.computed, _("Computed"), BLUE, 2),
    ]
    title = ngettext(
        "Surface over borehole, {count} pair; misfit {misfit:.2f} in ln",
        "Surface over borehole, {count} pairs; misfit {misfit:.2f} in ln",
        ratio.pairs,
        misfit=ratio.misfit,
    )
    return figure(
        title, traces, axis(_("Frequency (Hz)"), log=True), axis(_("Ratio of Fourier amplitudes"), log=True)
    )
