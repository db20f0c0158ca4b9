"""The fault with its sites, and the four bands over their sum, as in Iai and Tsuchida's Figures 7 to 9."""

import numpy as np

from yure.figures.faults import nearest_beside_model, plan
from yure.figures.style import COLOURS, Figure, axis, figure, line, stacked, thin
from yure.kinds.core.kind import StepView
from yure.record import Record
from yure.signal.integration import motion
from yure.signal.oscillator import response_spectrum

_LABELS = {
    "fault": "Over 30–50 s",
    "long": "6–10 to 30–50 s",
    "middle": "1–2 to 6–10 s",
    "short": "Under 1–2 s",
}
_MOST_SPECTRA = 6


def figures(view: StepView) -> list[Figure]:
    item = view.items[0]
    rows = {label: view.store.record(item.bands[band].record_id) for band, label in _LABELS.items()}
    rows["Sum"] = view.store.record(item.record_id)
    return [
        plan(view.parameters.fault.built(), view.items),
        _spectra(view),
        _bands(f"{item.site}: displacement by band", rows, "displacement_cm", "cm"),
        _bands(f"{item.site}: acceleration by band", rows, "acceleration_gal", "gal"),
        *nearest_beside_model(view.items),
    ]


def _bands(title: str, rows: dict[str, Record], quantity: str, unit: str) -> Figure:
    panels = []
    for label, record in rows.items():
        drawn = [
            line(*thin(record.times_s, getattr(motion(record, name), quantity), 1200), name, colour, 0.9)
            | {"legendgroup": name, "showlegend": label == "Sum"}
            for name, colour in zip(record.component_names, COLOURS, strict=False)
        ]
        panels.append((axis(f"{label}<br>({unit})"), drawn))
    return stacked(title, panels, axis("Time after the P arrival (s)"), 125)


def _spectra(view: StepView) -> Figure:
    """Sites from the nearest to the farthest."""
    items = sorted(view.items, key=lambda item: item.fault_distance_km)
    ranks = np.unique(np.linspace(0, len(items) - 1, _MOST_SPECTRA).round().astype(int))
    traces = []
    for rank, colour in zip(ranks, COLOURS, strict=False):
        record = view.store.record(items[rank].record_id)
        periods_s = np.geomspace(5 * record.time_step_s, 100, 140)
        gal = [response_spectrum(c.samples, record.time_step_s, periods_s, 0.05) for c in record.horizontals]
        name = f"{items[rank].site}, {items[rank].fault_distance_km:.0f} km from the fault"
        traces.append(line(periods_s, np.max(gal, axis=0) * periods_s / (2 * np.pi), name, colour))
    x, y = axis("Period (s)", log=True), axis("Pseudo-velocity (cm/s)", log=True)
    title = "Response spectra of the larger horizontal, at 5% damping"
    return figure(title, traces, x, y, 560, legend={"orientation": "h", "y": -0.15})
