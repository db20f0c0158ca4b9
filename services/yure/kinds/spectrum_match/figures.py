"""Matched spectra over their target, their ratio to it, and the motions."""

from functools import cache

import numpy as np

from yure.figures.sets import spectra_over_panel
from yure.figures.style import COLOURS, INK, MOST_DRAWN, Figure, band, line
from yure.figures.traces import record_figure
from yure.figures.words import target_name, word
from yure.kinds.core.kind import StepView, Store
from yure.kinds.spectrum_match.results import MatchItem
from yure.language import _
from yure.matching.match import TOLERANCE
from yure.measures.directions import directional_spectra
from yure.record import Floats, Record
from yure.signal.oscillator import Response


def figures(view: StepView) -> list[Figure]:
    drawn = []
    for item in view.items[:MOST_DRAWN]:
        drawn += [_spectra(item, view.store), record_figure(view.store.record(item.record_id))]
    return drawn


def _spectra(item: MatchItem, store: Store) -> Figure:
    matched, seed = store.record(item.record_id), store.record(item.seed_record_id)
    shortest, longest = item.period_range_s
    inside = np.array(item.periods_s)
    wider = np.geomspace(max(shortest / 2.5, 2 * matched.time_step_s), 2 * longest, 300)
    tolerance = band([shortest, longest], [1 - TOLERANCE] * 2, [1 + TOLERANCE] * 2, f"± {TOLERANCE:.0%}")
    spectra, ratios = (
        [line(inside, item.target_gal, _("Target"), INK, 1.2, "dash") | {"zorder": 1}],
        [tolerance],
    )
    if item.vertical_target_gal and "ud" in item.components:
        spectra.append(line(inside, item.vertical_target_gal, _("Vertical target"), INK, 1.2, "dashdot"))

    @cache
    def at(record: Record, damping: float, response: Response) -> dict[str, Floats]:
        return directional_spectra(record, np.r_[wider, inside], damping, [response], "linear")[response]

    fits = {
        name if item.component == "each" or name == "ud" else item.component: fit
        for name, fit in item.components.items()
    }
    for (name, fit), colour in zip(fits.items(), COLOURS, strict=False):
        after, fitted = np.split(at(matched, fit.damping, fit.response)[name], [wider.size])
        before = at(seed, fit.damping, fit.response)[name]
        spectra.append(
            line(
                wider,
                before[: wider.size],
                _("{component}, original", component=word(name)),
                colour,
                1,
                "dot",
            )
        )
        spectra.append(line(wider, after, _("{component}, matched", component=word(name)), colour))
        wanted = item.vertical_target_gal if name == "ud" else item.target_gal
        ratios.append(line(inside, fitted / np.array(wanted), "", colour, 1))
    title = _(
        "{name} against {target}, {percent:g}% damping",
        name=item.name,
        target=target_name(item.target),
        percent=100 * item.damping,
    )
    return spectra_over_panel(title, item.response, spectra, (_("Ratio to target"), ratios))
