"""Matched spectra over their target, their ratio to it, and the motions."""

import numpy as np

from yure.figures.style import COLOURS, INK, MOST_DRAWN, Figure, axis, band, line, stacked
from yure.figures.traces import record_figure
from yure.kinds.core.kind import StepView, Store
from yure.kinds.spectrum_match.results import MatchItem
from yure.matching.match import TOLERANCE
from yure.measures import response_spectrum
from yure.record import Floats, Record
from yure.signal.processing import ground_acceleration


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
    spectra, ratios, drawn_targets = [], [tolerance], []

    def spectrum(record: Record, name: str, periods: Floats) -> Floats:
        gal, fit = ground_acceleration(record, name), item.components[name]
        return response_spectrum(gal, record.time_step_s, periods, fit.damping, response=fit.response)

    for name, colour in zip(item.components, COLOURS, strict=False):
        spectra.append(line(wider, spectrum(seed, name, wider), f"{name}, seed", colour, 1, "dot"))
        spectra.append(line(wider, spectrum(matched, name, wider), f"{name}, matched", colour))
        wanted = item.vertical_target_gal if name == "ud" else item.target_gal
        target = np.array(wanted)
        if wanted not in drawn_targets:
            drawn_targets.append(wanted)
            style = ("Vertical target", INK, 1.5, "dash") if name == "ud" else ("Target", INK, 1.5, "solid")
            spectra.append(line(inside, target, *style))
        ratios.append(line(inside, spectrum(matched, name, inside) / target, "", colour, 1))
    kind = "Absolute acceleration" if item.response == "sa" else "Pseudo-acceleration"
    panels = [(axis(f"{kind} (gal)", log=True), spectra), (axis("Over target"), ratios)]
    drawn = stacked(
        f"{item.target}, {100 * item.damping:g}% damping", panels, axis("Period (s)", log=True), 225
    )
    drawn["layout"]["yaxis"]["domain"], drawn["layout"]["yaxis2"]["domain"] = [0.3, 1], [0, 0.24]
    return drawn
