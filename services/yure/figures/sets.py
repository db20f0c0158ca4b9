"""A set of motions' spectra beside their target."""

from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from yure.figures.style import COLOURS, INK, Figure, Trace, axis, line, stacked
from yure.language import _

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def named_lines(x: ArrayLike, curves: Iterable[tuple[str, ArrayLike]], in_legend: bool = True) -> list[Trace]:
    """Thin curves that stay apart by colour, and then by dash."""
    return [
        line(x, y, name, COLOURS[i % len(COLOURS)], 1, _DASHES[i // len(COLOURS) % len(_DASHES)])
        | {"legendgroup": str(i), "showlegend": in_legend}
        for i, (name, y) in enumerate(curves)
    ]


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


def spectra_over_panel(
    title: str, response: str, spectra: Sequence[Trace], lower: tuple[str, Sequence[Trace]]
) -> Figure:
    """Spectra on logarithmic axes, and under them a low panel, given as its title and its traces."""
    panels = [(response_axis(response), spectra), (axis(lower[0]), lower[1])]
    drawn = stacked(title, panels, axis(_("Period (s)"), log=True), 225)
    drawn["layout"]["yaxis"]["domain"], drawn["layout"]["yaxis2"]["domain"] = [0.3, 1], [0, 0.24]
    drawn["layout"]["legend"] = {"tracegroupgap": 0}
    return drawn
