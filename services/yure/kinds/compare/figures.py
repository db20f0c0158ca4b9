"""Every motion with the mean and the target, and the goodness of fit as SCEC's Broadband Platform has it."""

from collections.abc import Sequence

import numpy as np

from yure.figures.sets import named_lines, spectra_over_panel, target_and_mean
from yure.figures.style import COLOURS, GREY, INK, VERMILION, Figure, axis, band, figure, line, markers, text
from yure.figures.words import target_name
from yure.kinds.compare.results import CompareItem, CompareSummary
from yure.kinds.core.kind import StepView
from yure.language import N_, _, ngettext, pgettext

_SIGMA, _CONFIDENCE = "rgba(86,180,233,0.35)", "rgba(240,228,66,0.75)"
_PEAKS = {"pga": N_("PGA"), "pgv": N_("PGV"), "duration": N_("Duration")}


def figures(view: StepView) -> list[Figure]:
    summary = view.summary
    items = view.items[: summary.count]  # of a sweep's first case, as the summary is
    if summary.target_gal:
        return [_against_target(summary, items), _goodness_of_fit(summary, _("ln(target / motion)"))]
    return [_goodness_of_fit(summary, _("ln(recorded / simulated)")), _peaks(summary, items)]


def limit_name(limit: str) -> str:
    return pgettext("name", limit.replace("_", " ")).capitalize()


def _against_target(summary: CompareSummary, items: Sequence[CompareItem]) -> Figure:
    periods, target = summary.periods_s, np.array(summary.target_gal)
    spectra = named_lines(periods, ((item.name, item.spectrum_gal) for item in items))
    spectra += target_and_mean(periods, target, target * summary.mean_ratio, _("Mean"))
    ratios = named_lines(periods, ((item.name, item.ratio) for item in items), in_legend=False)
    ratios.append(line(periods, summary.mean_ratio, "", INK, 2.5))
    for check in summary.checks:
        if check.limit.endswith("ratio"):
            name = f"{limit_name(check.limit)} {check.allowed:g}"
            style = GREY if check.passed else VERMILION, 1.5, "dash" if "mean" in check.limit else "dot"
            ratios.append(line([periods[0], periods[-1]], [check.allowed] * 2, name, *style))
    title = _("The set against {target}", target=target_name(summary.target or ""))
    if summary.passed is not None:
        title += ": " + (_("meets the limits") if summary.passed else _("fails a limit"))
    return spectra_over_panel(title, summary.response, spectra, (_("Ratio to target"), ratios))


def _goodness_of_fit(summary: CompareSummary, ratio: str) -> Figure:
    periods, mean = summary.periods_s, np.array(summary.ln_residual_mean)
    spreads = (
        (summary.ln_residual_sigma, "± 1 σ", _SIGMA),
        (summary.ln_residual_confidence, _("90% interval of the mean"), _CONFIDENCE),
    )
    widest_first = sorted((spread for spread in spreads if spread[0]), reverse=True)
    traces = [band(periods, mean - half, mean + half, name, colour) for half, name, colour in widest_first]
    traces += [
        line([periods[0], periods[-1]], [0, 0], "", INK, 1, "dash"),
        line(periods, mean, _("Mean"), VERMILION, 2),
    ]
    reach = max(1.5 if summary.peaks else 0.2, 1.1 * (abs(mean) + (summary.ln_residual_sigma or 0)).max())
    x, y = axis(_("Period (s)"), log=True), axis(ratio, range=[-reach, reach])
    return figure(
        ngettext("Goodness of fit of {count} motion", "Goodness of fit of {count} motions", summary.count),
        traces,
        x,
        y,
        showlegend=True,
    )


def _peaks(summary: CompareSummary, items: Sequence[CompareItem]) -> Figure:
    placed = all(item.distance_km for item in items)
    x = np.array([item.distance_km if placed else number for number, item in enumerate(items, 1)])
    traces = [
        markers(
            x,
            [item.ln_residuals[key] for item in items],
            _("{what}, mean {mean:+.2f}", what=_(name), mean=summary.peaks[key].mean),
            colour,
            7,
            symbol,
        )
        | {"hovertext": [text(item.name) for item in items]}
        for (key, name), colour, symbol in zip(
            _PEAKS.items(), COLOURS, ("circle", "square", "diamond"), strict=False
        )
    ]
    across = axis(_("Epicentral distance (km)"), log=True) if placed else axis(_("Motion"))
    return figure(
        _("Peaks and duration"),
        traces,
        across,
        axis(_("ln(recorded / simulated)"), zeroline=True, zerolinecolor=INK),
    )
