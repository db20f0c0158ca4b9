"""A set of motions' spectra beside their target."""

from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from yure.figures.curves import MOST_OVERLAID, grouped_in_legend
from yure.figures.style import BLUE, COLOURS, GREY, INK, SKY, Figure, Trace, axis, figure, line, stacked, text
from yure.figures.words import listed
from yure.language import _


def named_lines(x: ArrayLike, curves: Iterable[tuple[str, ArrayLike]], in_legend: bool = True) -> list[Trace]:
    """Thin curves, each in its colour. More than the colours would tangle, and are all grey."""
    named = list(curves)
    if len(named) > len(COLOURS):
        traces = grouped_in_legend(
            [line(x, y, _("Motions"), GREY, 0.7) | {"hovertext": text(name)} for name, y in named]
        )
    else:
        each = zip(named, COLOURS, strict=False)
        traces = [line(x, y, name, colour, 1) | {"legendgroup": colour} for (name, y), colour in each]
    return traces if in_legend else [trace | {"showlegend": False} for trace in traces]


def target_and_mean(
    periods_s: ArrayLike, target_gal: ArrayLike, mean_gal: ArrayLike, mean: str
) -> list[Trace]:
    return [
        line(periods_s, mean_gal, mean, INK, 2.5),
        line(periods_s, target_gal, _("Target"), INK, 1.8, "dash"),
    ]


def response_axis(response: str) -> dict[str, Any]:
    return axis(
        _("Absolute acceleration (gal)") if response == "sa" else _("Pseudo-acceleration (gal)"), log=True
    )


def fit_figure(
    periods_s: ArrayLike,
    spectra_gal: Sequence[ArrayLike],
    target_gal: ArrayLike,
    response: str,
    mean_gal: ArrayLike | None = None,
    reference: str = "",
    of: str = "",
) -> Figure:
    """Small, for a report's first pages. `reference` names what stands in for a target."""
    traces = grouped_in_legend(
        [line(periods_s, gal, _("Motions"), SKY, 0.8) for gal in spectra_gal[:MOST_OVERLAID]]
    )
    if mean_gal is not None:
        traces.append(line(periods_s, mean_gal, _("Mean"), BLUE, 1.8))
    traces.append(line(periods_s, target_gal, reference or _("Target"), INK, 1.5, "dash"))
    title = (
        _("Response spectra beside {reference}", reference=reference)
        if reference
        else _("The motions' fit to the target")
    )
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "tracegroupgap": 0}
    return figure(
        listed(title, of),
        traces,
        axis(_("Period (s)"), log=True),
        response_axis(response),
        320,
        legend=legend,
    )


def spectra_over_panel(
    title: str, response: str, spectra: Sequence[Trace], lower: tuple[str, Sequence[Trace]]
) -> Figure:
    """Spectra on logarithmic axes, and under them a low panel, given as its title and its traces."""
    panels = [(response_axis(response), spectra), (axis(lower[0]), lower[1])]
    drawn = stacked(title, panels, axis(_("Period (s)"), log=True), 200)
    drawn["layout"]["yaxis"]["domain"], drawn["layout"]["yaxis2"]["domain"] = [0.3, 1], [0, 0.24]
    drawn["layout"].setdefault("legend", {"tracegroupgap": 0})
    return drawn
