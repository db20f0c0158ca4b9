"""Whether the set meets its limits."""

import numpy as np

from yure.figures.sets import fit_figure
from yure.kinds.compare.figures import limit_name
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Finding, Opening
from yure.kinds.shared.openings import ratio_sentence, ratio_span, span
from yure.language import _


def opening(view: StepView) -> Opening:
    summary, items = view.summary, view.items
    range_s = summary.periods_s[0], summary.periods_s[-1]
    assumed = {"period_range_s": range_s, "component": summary.component}
    of_mean = ratio_span([summary.least_ratio, summary.greatest_ratio])
    if not summary.target_gal:
        text = _(
            "Over {periods} s, the motions' spectra are on average {ratios} times the recordings'.",
            periods=span(range_s, "{:.3g}".format),
            ratios=of_mean,
        )
        return Opening(assumed=assumed | {"damping": summary.damping}, findings=[Finding("fit", text)])
    ratios = [ratio for item in items for ratio in (item.least_ratio, item.greatest_ratio)]
    text = f"{ratio_sentence(ratios, summary.target, range_s)} " + _(
        "Their mean is {ratios} times it.", ratios=of_mean
    )
    rows = [
        [
            limit_name(check.limit),
            f"{check.allowed:g}",
            f"{check.found:.4g}",
            _("met") if check.passed else _("NOT MET"),
        ]
        for check in summary.checks
    ]
    header = [_("Limit"), _("Required value"), _("Found"), _("Verdict")]
    mean_gal = np.multiply(summary.target_gal, summary.mean_ratio)
    spectra = [item.spectrum_gal for item in items]
    return Opening(
        assumed=assumed | {"mean": summary.mean},
        findings=[Finding("fit", text, header, rows, failed=summary.passed is False)],
        fit_figure=fit_figure(summary.periods_s, spectra, summary.target_gal, summary.response, mean_gal),
    )
