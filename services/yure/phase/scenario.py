"""A `phase_synthesis` step's delays and amplitudes, and the doubts about them."""

import math
from dataclasses import dataclass

from yure.errors import InputError
from yure.kinds.core.kind import Store
from yure.kinds.phase_synthesis.parameters import PhaseSynthesisParameters, Source
from yure.kinds.shared.models import load_model
from yure.kinds.shared.targets import target_spectrum
from yure.matching import TargetSpectrum
from yure.matching.match import require_range
from yure.phase import GroupDelayModel, PointSource, record_window
from yure.phase.delay import LEAST_ENERGY_SHARE
from yure.phase.model import PredictedDelays
from yure.phase.synthesis import LOW_CUT_HZ, Amplitude, envelope_duration_s, paper_duration_s
from yure.phase.target import target_amplitude
from yure.record import COMPONENT_NAMES, Record
from yure.signal.picking import pick_first_motion


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """All that the realisations share."""

    delays: PredictedDelays
    amplitudes: dict[str, Amplitude]
    time_step_s: float
    low_cut_hz: float
    warnings: list[str]
    donor: Record | None = None
    target: tuple[TargetSpectrum, tuple[float, float]] | None = None

    def duration_s(self, method: str) -> float:
        if method == "envelope":
            return envelope_duration_s(self.delays, self.low_cut_hz)
        return max(paper_duration_s(amplitude, self.delays) for amplitude in self.amplitudes.values())


def resolve_scenario(parameters: PhaseSynthesisParameters, store: Store) -> Scenario:
    model = GroupDelayModel.from_model(load_model(parameters.model.only("model"), store))
    delays = model.predict(
        parameters.magnitude,
        parameters.distance_km,
        depth_km=parameters.depth_km,
        ground_class=parameters.ground_class,
    )
    names: list[str] = sorted(parameters.components or [], key=COMPONENT_NAMES.index)
    warnings = list(delays.warnings)
    step, low_cut_hz = parameters.time_step_s or 0.01, parameters.low_cut_hz or LOW_CUT_HZ
    donor = target = None
    if parameters.amplitude_from:
        donor = store.record(parameters.amplitude_from.only("amplitude_from"))
        step = parameters.time_step_s or donor.time_step_s
        amplitudes = _donor_windows(parameters, donor, names, warnings)
    elif parameters.target:
        spectrum = target_spectrum(parameters.target, store)
        target = spectrum, parameters.period_range_s or spectrum.default_range_s
        low_cut_hz = parameters.low_cut_hz or min(LOW_CUT_HZ, 0.5 / target[1][1])
        warnings += spectrum.warnings
        if others := [name for name in names or ["h1"] if (name == "ud") != spectrum.vertical]:
            warnings.append(
                f"{' and '.join(others)}: matched to a {'vertical' if spectrum.vertical else 'horizontal'} "
                "spectrum at its full level. The vertical usually has a target, and so a step, of its own."
            )
        amplitudes = dict.fromkeys(names or ["h1"], target_amplitude(*target, 2 * float(delays.std_s.mean())))
    else:
        amplitudes = dict.fromkeys(names or ["h1"], _point_source(parameters, warnings))
    if "ud" in amplitudes:
        warnings.append("The model is of horizontal motion; the vertical is given the same delays.")
    scenario = Scenario(
        delays=delays,
        amplitudes=amplitudes,
        time_step_s=step,
        low_cut_hz=low_cut_hz,
        warnings=warnings,
        donor=donor,
        target=target,
    )
    needed_s = float((delays.mean_s + 3 * delays.std_s).max())
    if parameters.duration_s and parameters.duration_s < needed_s:
        if parameters.duration_s < (mean_s := float(delays.mean_s.max())):
            raise InputError(
                f"A duration of {parameters.duration_s:g} s ends before the strongest shaking, at about "
                f"{mean_s:.0f} s. Give at least {math.ceil(needed_s)} s, or leave duration_s out."
            )
        warnings.append(f"duration_s cuts the shaking short: this scenario needs {math.ceil(needed_s)} s.")
    if target:
        require_range(
            target[1],
            step,
            round(min(parameters.duration_s or math.inf, scenario.duration_s(parameters.method)) / step),
        )
    return scenario


def _donor_windows(
    parameters: PhaseSynthesisParameters, donor: Record, names: list[str], warnings: list[str]
) -> dict[str, Amplitude]:
    if donor.quantity == "counts":
        raise InputError(
            f"Record {donor.name} is in uncalibrated counts, so it has no amplitude in gal to give."
        )
    if donor.time_step_s > 0.05 + 1e-9:
        raise InputError(
            f"Record {donor.name} has a step of {donor.time_step_s:g} s, too long to carry 10 Hz."
        )
    pick = pick_first_motion(donor)
    start_s = pick.time_s
    warnings += filter(None, [pick.doubt])
    windows = {name: record_window(donor, name, start_s) for name in names or donor.component_names}
    for name, window in windows.items():
        if window.energy_share >= LEAST_ENERGY_SHARE:
            continue
        if parameters.method == "envelope":  # its timing does not depend on the window's length
            windows[name] = record_window(donor, name, start_s, donor.sample_count * donor.time_step_s)
        else:
            warnings.append(
                f"The paper's window of {donor.name} {name} ends in a lull, with only "
                f"{window.energy_share:.0%} of its energy, so the motions are weaker than the record. "
                "Method envelope takes it all."
            )
    magnitude, distance_km = donor.event.magnitude, donor.distance_km
    far = distance_km is not None and not 0.5 <= (distance_km + 30) / (parameters.distance_km + 30) <= 2
    if far or (magnitude is not None and abs(magnitude - parameters.magnitude) > 0.5):
        known = [
            f"M {magnitude:g}" if magnitude is not None else "",
            f"{distance_km:.0f} km" if distance_km is not None else "",
        ]
        warnings.append(
            f"The amplitude is that of {donor.name} ({', '.join(filter(None, known))}), which is far from "
            "the scenario and is not scaled to it. Use a nearer record, a source or a target."
        )
    if (step := parameters.time_step_s or 0) > donor.time_step_s:
        warnings.append(f"A step of {step:g} s leaves out what the record has above {0.5 / step:g} Hz.")
    return dict(windows)


def _point_source(parameters: PhaseSynthesisParameters, warnings: list[str]) -> PointSource:
    distance_km = math.hypot(
        parameters.distance_km, 10 if parameters.depth_km is None else parameters.depth_km
    )
    given = {"moment_magnitude": parameters.magnitude} | (parameters.source or Source()).model_dump(
        exclude_none=True
    )
    source = PointSource(hypocentral_distance_km=distance_km, **given)  # type: ignore[arg-type]
    if distance_km < 2 * source.radius_km:
        warnings.append(
            f"The site is {distance_km:.0f} km from a source about {2 * source.radius_km:.0f} km across. A "
            "point source overstates the motion so near; use a target, or the broadband kind."
        )
    if parameters.ground_class in (2, 3) and "site_amplification" not in given:
        warnings.append(
            "The amplitude is for rock, whatever the ground class: give source.site_amplification."
        )
    return source
