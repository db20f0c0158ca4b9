"""Group delay by band, its spread against its mean, and running spectra."""

import numpy as np

from yure.figures.delays import Curve, delays_by_band, running_figure, spread_against_mean
from yure.figures.style import (
    COLOURS,
    GREY,
    Figure,
    line,
)
from yure.figures.words import word
from yure.kinds.core.kind import StepView
from yure.language import _
from yure.phase import record_window, running_spectrum
from yure.phase.delay import BAND_CENTRES_HZ, RUNNING_HZ

_MOST_CURVES = 40


def figures(view: StepView) -> list[Figure]:
    items = view.items[:_MOST_CURVES]
    firsts = [next(iter(item.components.items())) for item in items]
    curves: list[Curve]
    if len(items) <= len(COLOURS):
        curves = [
            (f"{item.name} {word(name)}", colour, found.band_mean_s, found.band_std_s)
            for item, (name, found), colour in zip(items, firsts, COLOURS, strict=False)
        ]
    else:
        curves = [("", GREY, found.band_mean_s, found.band_std_s) for _name, found in firsts]
        mean_s, std_s = np.median([curve[2:] for curve in curves], axis=0)
        curves.append((_("Median of {count} records", count=len(items)), COLOURS[0], mean_s, std_s))
    drawn = [delays_by_band(_("Group delay by band"), curves)]

    name, found = firsts[0]
    record = view.store.record(items[0].record_id)
    window = record_window(record, name, items[0].first_motion_s, found.window_s)
    times_s = np.linspace(0, found.window_s, 61)
    if record.quantity != "counts":
        running = running_spectrum(window.samples, window.time_step_s, times_s, RUNNING_HZ)
        drawn.append(
            running_figure(
                _("Running spectrum and mean delay: {name}", name=f"{record.name} {word(name)}"),
                times_s,
                running,
            )
        )
        drawn[-1]["data"].append(
            line(found.band_mean_s, BAND_CENTRES_HZ, "", "white", 2) | {"name": _("Mean delay")}
        )
    pairs = [
        (c.mean_s, c.std_s) for item in view.items for name, c in item.components.items() if name != "ud"
    ]
    if len(pairs) > 4:
        drawn.append(spread_against_mean([pair[0] for pair in pairs], [pair[1] for pair in pairs]))
    return drawn
