"""The chosen spectra with their mean and the target, and the first motions."""

import numpy as np

from yure.figures.sets import named_lines, spectra_over_panel, target_and_mean
from yure.figures.style import INK, Figure, band, line
from yure.figures.words import target_name
from yure.kinds.core.kind import StepView, first_records
from yure.language import _


def figures(view: StepView) -> list[Figure]:
    summary = view.summary
    items = view.items[: view.parameters.count]  # of a sweep's first case, as the summary is
    periods, target = summary.periods_s, np.array(summary.target_gal)
    spectra = named_lines(
        periods,
        (
            (f"{item.name.removesuffix(' scaled')} × {item.scale_factor:.3g}", item.spectrum_gal)
            for item in items
        ),
    )
    spectra += target_and_mean(periods, target, summary.mean_gal, _("Geometric mean"))
    lower = _("Mean / target"), [line(periods, summary.mean_gal / target, "", INK, 2)]
    if sigma := summary.target_sigma_ln:
        spectra.insert(0, band(periods, target / np.exp(sigma), target * np.exp(sigma), _("Target ± 1 σ")))
        lower = (
            "σ (ln)",
            [line(periods, summary.sigma_ln, "", INK, 2), line(periods, sigma, "", INK, 1.5, "dash")],
        )
    drawn = spectra_over_panel(
        _("Chosen for {target}", target=target_name(summary.target)), summary.response, spectra, lower
    )
    return [drawn, *(first_records(view) if items[0].record_id else [])]
