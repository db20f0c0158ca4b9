"""A motion, its delays against the model's and the record's, running spectra, and the fit to a target."""

import numpy as np

from yure.figures.delays import Curve, delays_by_band, running_figure
from yure.figures.style import (
    BLUE,
    GREEN,
    INK,
    SKY,
    Figure,
    Trace,
    axis,
    figure,
    legend_below,
    line,
)
from yure.figures.traces import record_figure
from yure.figures.words import target_name, word
from yure.kinds.core.kind import StepView
from yure.language import _
from yure.signal.oscillator import response_spectrum
from yure.targets.spectrum import TargetSpectrum
from yure.targets.tabulated import tabulated

_MOST_SPECTRA = 10


def figures(view: StepView) -> list[Figure]:
    summary, running = view.summary, view.summary.running_spectra
    simulated = (
        _("Simulated, mean of {count}", count=summary.realisations)
        if summary.realisations > 1
        else _("Simulated")
    )
    named = (
        (_("Model"), INK, summary.model),
        (_("Record"), GREEN, summary.observed),
        (simulated, BLUE, summary.simulated),
    )
    curves: list[Curve] = [(name, colour, d.band_mean_s, d.band_std_s) for name, colour, d in named if d]
    drawn = [
        record_figure(view.store.record(view.items[0].record_id)),
        delays_by_band(_("Group delay of {component}", component=word(summary.component)), curves),
    ]
    spectra = {_("the record"): running.observed_cm_s, simulated.lower(): running.simulated_cm_s}
    top = max(np.max(values) for values in spectra.values() if values)
    drawn += [
        running_figure(_("Running spectrum: {name}", name=name), running.time_s, x, top)
        for name, x in spectra.items()
        if x
    ]
    if used := summary.amplitude:
        median = tabulated(used.periods_s, used.sa_gal, response="sa", name=used.basis)
        drawn.insert(
            1,
            _spectra(
                view,
                _("Response spectra around the model's median"),
                _("Median"),
                median,
                median.period_range_s,
            ),
        )
    if view.parameters.target:
        target = view.parameters.target.spectrum(view.store)
        range_s = view.parameters.period_range_s or target.default_range_s
        drawn.append(
            _spectra(
                view,
                _("Response spectra and the target, {target}", target=target_name(target.name)),
                _("Target"),
                target,
                range_s,
            )
        )
    return drawn


def _spectra(
    view: StepView, title: str, name: str, target: TargetSpectrum, range_s: tuple[float, float]
) -> Figure:
    periods_s = np.geomspace(*range_s, 120)
    traces: list[Trace] = []
    for item in view.items[: min(_MOST_SPECTRA, view.parameters.realisations)]:
        record = view.store.record(item.record_id)
        gal = record[view.summary.component].samples
        spectrum = response_spectrum(
            gal, record.time_step_s, periods_s, target.damping, response=target.response
        )
        traces.append(line(periods_s, spectrum, "" if traces else _("Motions"), SKY, 1))
    traces.append(line(periods_s, target(periods_s), name, INK, 2))
    y = axis(_("Response acceleration at {damping:.0%} (gal)", damping=target.damping), rangemode="tozero")
    return figure(title, traces, axis(_("Period (s)"), log=True), y, legend=legend_below())
