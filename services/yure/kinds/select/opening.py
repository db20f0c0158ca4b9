"""Which records were chosen, and by how much they were scaled."""

import numpy as np

from yure.figures.sets import fit_figure
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Finding, Opening
from yure.kinds.shared.openings import each_motion, ratio_sentence, span
from yure.language import _


def opening(view: StepView) -> Opening:
    summary, items = view.summary, view.items
    range_s, spectra = (summary.periods_s[0], summary.periods_s[-1]), [item.spectrum_gal for item in items]
    motions = each_motion(
        items,
        {
            _("Magnitude"): lambda own: span((item.magnitude for item in own), "{:g}".format),
            _("Distance (km)"): lambda own: span(item.distance_km for item in own),
            _("Scale factor"): lambda own: span(item.scale_factor for item in own),
        },
    )
    fit = ratio_sentence(np.divide(spectra, summary.target_gal).ravel(), summary.target, range_s)
    assumed = {"period_range_s": range_s, "component": summary.component}
    return Opening(
        assumed=assumed | ({} if hasattr(view.parameters.target, "model") else {"match_scatter": None}),
        findings=[motions, Finding("fit", f"{fit} " + _("They are scaled, not matched."))],
        fit_figure=fit_figure(
            summary.periods_s, spectra, summary.target_gal, summary.response, summary.mean_gal
        ),
    )
