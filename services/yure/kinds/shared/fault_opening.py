"""The opening of a kind that makes one motion at each site around a fault."""

from yure.kinds.core.kind import StepView
from yure.kinds.core.opening import Opening
from yure.kinds.shared.openings import beside_model_finding, by_site


def opening(view: StepView) -> Opening:
    [entry] = view.store.entries([view.items[0].record_id])
    findings = [by_site(view.items, "fault_distance_km")]
    if spectra := [item.spectrum for item in view.items if item.spectrum]:
        findings.append(beside_model_finding(spectra))
    assumed = {"time_step_s": entry.time_step_s, "duration_s": entry.time_step_s * entry.sample_count}
    return Opening(assumed=assumed, findings=findings)
