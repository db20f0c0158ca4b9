"""The fault with its sites, and the four bands over their sum, as in Iai and Tsuchida's Figures 7 to 9."""

from typing import Any

import numpy as np

from yure.figures.faults import from_the_fault, nearest_beside_model, plan
from yure.figures.style import COLOURS, Figure, Trace, axis, figure, legend_below, line, stacked, thin
from yure.figures.words import listed, word
from yure.kinds.core.kind import StepView
from yure.language import N_, _
from yure.record import Record
from yure.signal.integration import motion
from yure.signal.oscillator import response_spectrum

_LABELS = {
    "fault": N_("Over 30–50 s"),
    "long": N_("6–10 to 30–50 s"),
    "middle": N_("1–2 to 6–10 s"),
    "short": N_("Under 1–2 s"),
}
_MOST_SPECTRA = 6


def figures(view: StepView) -> list[Figure]:
    item = view.items[0]
    rows = {_(label): view.store.record(item.bands[band].record_id) for band, label in _LABELS.items()}
    rows[_("Sum")] = view.store.record(item.record_id)
    return [
        plan(view.parameters.fault.built(), view.items),
        _spectra(view),
        _bands(_("{site}: displacement by band", site=item.site), rows, "displacement_cm", "cm"),
        _bands(_("{site}: acceleration by band", site=item.site), rows, "acceleration_gal", "gal"),
        *nearest_beside_model(view.items),
    ]


def _bands(title: str, rows: dict[str, Record], quantity: str, unit: str) -> Figure:
    panels: list[tuple[dict[str, Any], list[Trace]]] = []
    for label, record in rows.items():
        drawn = [
            line(
                *thin(record.times_s, getattr(motion(record, name), quantity), 1200), word(name), colour, 0.9
            )
            | {"legendgroup": name, "showlegend": not panels}
            for name, colour in zip(record.component_names, COLOURS, strict=False)
        ]
        panels.append((axis(f"{label}<br>({unit})"), drawn))
    return stacked(title, panels, axis(_("Time after the P arrival (s)")), 125)


def _spectra(view: StepView) -> Figure:
    """Sites from the nearest to the farthest."""
    items = sorted(view.items, key=lambda item: item.fault_distance_km)
    ranks = np.unique(np.linspace(0, len(items) - 1, _MOST_SPECTRA).round().astype(int))
    traces = []
    for rank, colour in zip(ranks, COLOURS, strict=False):
        record = view.store.record(items[rank].record_id)
        periods_s = np.geomspace(5 * record.time_step_s, 100, 140)
        gal = [response_spectrum(c.samples, record.time_step_s, periods_s, 0.05) for c in record.horizontals]
        name = listed(items[rank].site, from_the_fault(items[rank].fault_distance_km))
        traces.append(line(periods_s, np.max(gal, axis=0) * periods_s / (2 * np.pi), name, colour))
    x, y = axis(_("Period (s)"), log=True), axis(_("Pseudo-velocity (cm/s)"), log=True)
    title = _("Response spectra of the larger horizontal, at 5% damping")
    return figure(title, traces, x, y, 560, legend=legend_below())
