"""The scenario as it was filled in, the motions, and their fit to any target."""

from typing import Any

from yure.attenuation.published.inputs import USUAL
from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Opening
from yure.kinds.shared.openings import each_motion, tolerance_finding
from yure.language import _
from yure.phase.synthesis import LOW_CUT_HZ
from yure.source.scaling import usual_fault


def opening(view: StepView) -> Opening:
    parameters, summary, items = view.parameters, view.summary, view.items
    [entry] = view.store.entries([items[0].record_id])
    assumed: dict[str, Any] = {
        "components": list(items[0].pga_gal),
        "time_step_s": entry.time_step_s,
        "duration_s": entry.time_step_s * entry.sample_count,
        "low_cut_hz": LOW_CUT_HZ,
        "earthquake_type": "crustal" if summary.amplitude else None,
    }
    if parameters.source:
        assumed["depth_km"] = 10
    elif summary.amplitude:
        fault = usual_fault(
            parameters.moment_magnitude or parameters.magnitude, parameters.earthquake_type or "crustal"
        )
        assumed |= {"depth_km": round(fault.centre_depth_km, 1), "d1400_m": USUAL["d1400_m"]}
    findings = [each_motion(items)]
    if parameters.target:
        target = parameters.target.spectrum(view.store)
        assumed["period_range_s"] = range_s = parameters.period_range_s or target.default_range_s
        assumed["low_cut_hz"] = min(LOW_CUT_HZ, 0.5 / range_s[1])
        fits = [list(item.target_fit.values()) for item in items]
        ratios = [ratio for own in fits for fit in own for ratio in (fit.lowest_ratio, fit.highest_ratio)]
        within = [all(fit.within_tolerance for fit in own) for own in fits]
        findings.append(tolerance_finding(within, ratios, target.name, range_s))
    derived = [(_("Amplitude from"), summary.amplitude.basis)] if summary.amplitude else []
    return Opening(assumed=assumed, derived=derived, findings=findings)
