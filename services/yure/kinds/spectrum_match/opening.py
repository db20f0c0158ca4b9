"""The matched motions, and whether they are within tolerance."""

from yure.figures.sets import fit_figure
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Opening
from yure.kinds.shared.openings import each_motion, span, tolerance_finding
from yure.language import _


def opening(view: StepView) -> Opening:
    items, first = view.items, view.items[0]
    duration = _("Duration, 5–95% (s)")
    motions = each_motion(
        items,
        {
            duration: lambda own: span(
                fit.significant_duration_s for i in own for fit in i.components.values()
            )
        },
    )
    fits = [fit for item in items for fit in item.components.values()]
    ratios = [ratio for fit in fits for ratio in (fit.lowest_ratio, fit.highest_ratio)]
    within = [item.within_tolerance for item in items]
    spectra = [
        gal
        for item in items
        for name, gal in (item.spectrum_gal or {}).items()
        if name == item.component or (item.component == "each" and name in item.components and name != "ud")
    ]
    assumed = {
        "period_range_s": first.period_range_s,
        "component": first.component,
        "vertical": "follow" if any(item.vertical == "followed" for item in items) else None,
    }
    corrected = sum(bool(item.baseline_correction) for item in items)
    return Opening(
        assumed=assumed,
        derived=[(_("Baselines corrected first"), f"{corrected} / {len(items)}")],
        findings=[motions, tolerance_finding(within, ratios, first.target, first.period_range_s)],
        fit_figure=fit_figure(first.periods_s, spectra, first.target_gal, first.response)
        if spectra
        else None,
    )
