"""Motions for a scenario earthquake: a model's delays, an amplitude, and what is doubtful about them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from yure.errors import InputError, require_choice
from yure.finite_fault.grounds import ground_level_of
from yure.matching import TargetSpectrum
from yure.matching.match import Misfit, require_range
from yure.measures import significant_duration_s
from yure.phase.delay import LEAST_ENERGY_SHARE, record_window
from yure.phase.level import ModelAmplitude, levelled
from yure.phase.model import NAKAO, GroupDelayModel, PredictedDelays
from yure.phase.source import GENERIC_ROCK, PointSource
from yure.phase.synthesis import (
    LOW_CUT_HZ,
    PILOT_SEED,
    Amplitude,
    PhaseSynthesis,
    envelope_duration_s,
    envelope_synthesis,
    paper_duration_s,
    paper_synthesis,
)
from yure.phase.target import matched_motion, target_amplitude
from yure.record import COMPONENT_NAMES, Component, EarthquakeType, Event, GroundClass, Record, Station
from yure.signal.picking import pick_first_motion
from yure.signal.random_streams import generator
from yure.source.scaling import RUPTURE_SPEED_SHARE, SETTINGS, usual_fault

PhaseMethod = Literal["envelope", "paper"]
_LONGEST_S = 3600


@dataclass(frozen=True, kw_only=True, eq=False)
class PhaseMotion:
    record: Record
    misfits: dict[str, Misfit]  # to the target, by component
    warnings: list[str]


@dataclass(frozen=True, kw_only=True, eq=False)
class PhaseScenario:
    """All that the realisations share."""

    event: Event
    station: Station
    distance_km: float
    delays: PredictedDelays
    amplitudes: dict[str, Amplitude]
    method: PhaseMethod
    time_step_s: float
    low_cut_hz: float
    duration_s: float | None
    warnings: list[str]
    donor: Record | None = None
    target: tuple[TargetSpectrum, tuple[float, float]] | None = None  # that each motion is matched to
    level: tuple[TargetSpectrum, tuple[float, float]] | None = None  # that they have on average

    @property
    def method_duration_s(self) -> float:
        if self.method == "envelope":
            return envelope_duration_s(self.delays, self.low_cut_hz)
        return max(paper_duration_s(amplitude, self.delays) for amplitude in self.amplitudes.values())

    @cached_property
    def syntheses(self) -> dict[str, PhaseSynthesis]:
        """Calibrating an envelope costs as much as a hundred motions, so each amplitude's is done once."""
        method = envelope_synthesis if self.method == "envelope" else paper_synthesis
        distinct = {id(amplitude): amplitude for amplitude in self.amplitudes.values()}
        made = {i: method(a, self.delays, self.time_step_s, self.low_cut_hz) for i, a in distinct.items()}
        if self.level:
            made = {i: levelled(synthesis, *self.level) for i, synthesis in made.items()}
        return {name: made[id(amplitude)] for name, amplitude in self.amplitudes.items()}

    @cached_property
    def _brevity_warnings(self) -> list[str]:
        synthesis, event = next(iter(self.syntheses.values())), self.event
        pilots = (synthesis(generator(PILOT_SEED, 0, k, 2)) for k in range(9))
        shaking_s = np.median([significant_duration_s(gal, self.time_step_s) for gal in pilots])
        # A record or a target may be of either type, so the shorter fault is taken.
        earthquake_type = event.earthquake_type or ("crustal" if self.level else "interface")
        fault = usual_fault(event.moment_magnitude or event.magnitude or 0, earthquake_type)
        breaking_s = fault.length_km / 2 / (RUPTURE_SPEED_SHARE * SETTINGS[earthquake_type].vs_km_s)
        unless = "" if event.earthquake_type else ", or give earthquake_type if it is another"
        return [
            f"The motions shake for {shaking_s:.2g} s, but a usual {earthquake_type} fault of this "
            f"magnitude, {fault.length_km:.0f} km long, takes {breaking_s:.0f} s to break even from its "
            f"middle. Use finite_fault, whose motions last as long as the rupture{unless}."
        ] * bool(shaking_s < 0.8 * breaking_s)  # 5-95% of the energy is not quite all of the shaking

    def realisation(self, seed: int = 1, number: int = 0) -> PhaseMotion:
        """The motion that a batch makes with the same seed, as that realisation."""
        step = self.time_step_s
        count = round((self.duration_s or self.method_duration_s) / step)
        components, misfits = [], {}
        for name, synthesis in self.syntheses.items():
            random = generator(seed, number, COMPONENT_NAMES.index(name))
            duration_s = min(synthesis.duration_s, count * step)
            if self.target:
                gal, misfits[name] = matched_motion(synthesis, random, *self.target, duration_s)
            else:
                gal = synthesis(random, duration_s)
            azimuth_deg = self.donor[name].azimuth_deg if self.donor else None
            components.append(Component(name, np.pad(gal, (0, count - gal.size)), azimuth_deg))
        record = Record(
            name=f"M{self.event.magnitude:g} {self.distance_km:g} km r{number}",
            time_step_s=step,
            origin="generated",
            event=self.event,
            station=self.station,
            ground_level=ground_level_of(self.station.vs30_m_s),
            stated_distance_km=self.distance_km,
            components=tuple(components),
        )
        warnings = [
            f"Realisation {number}, {name}, misses the target: from {fit.lowest_ratio:.2f} to "
            f"{fit.highest_ratio:.2f} of it, and {fit.rms:.1%} RMS."
            for name, fit in misfits.items()
            if not fit.within_tolerance
        ]
        warnings += [warning for synthesis in self.syntheses.values() for warning in synthesis.warnings]
        return PhaseMotion(record=record, misfits=misfits, warnings=warnings + self._brevity_warnings)


def phase_scenario(
    magnitude: float,
    distance_km: float,
    amplitude: ModelAmplitude | Record | TargetSpectrum | PointSource | None = None,
    *,
    earthquake_type: EarthquakeType | None = None,
    moment_magnitude: float | None = None,
    model: GroupDelayModel = NAKAO,
    depth_km: float | None = None,
    ground_class: GroundClass | None = None,
    method: PhaseMethod = "envelope",
    period_range_s: tuple[float, float] | None = None,
    components: Sequence[str] = (),
    duration_s: float | None = None,
    time_step_s: float | None = None,
    low_cut_hz: float | None = None,
) -> PhaseScenario:
    """Prepare motions for a scenario earthquake, timed by a model of group delay (Nakao and others).

    Read the result's `warnings`, then call its `realisation(seed, number)` for each motion's `record`.

    Args:
        magnitude: JMA's, for the published model.
        distance_km: From the epicentre.
        amplitude: A `ModelAmplitude`, the default; a record, whose Fourier amplitude is used unscaled; a
            response spectrum, which every motion is matched to; or a `PointSource`.
        earthquake_type: Crustal by default. It sets a model's level, and how long the fault takes to break.
        moment_magnitude: Likewise. Without it, `magnitude` stands in.
        model: Of group delay; by default the published one.
        depth_km: Of the focus, for a model that uses it.
        ground_class: Chooses the model's relation for that class.
        method: `envelope_synthesis` or `paper_synthesis`.
        period_range_s: Where a response spectrum is matched; by default, as much of 0.1-5 s as it covers.
        components: Each gets a phase of its own. By default those of the record, or else h1 alone.
        duration_s: Of the motions; by default, what the method needs.
        time_step_s: By default the record's, or else 0.01 s.
        low_cut_hz: Amplitude below this is taken out; by default 0.1 Hz, or less where a target needs it.
    """
    require_choice("method", method, PhaseMethod)
    delays = model.predict(magnitude, distance_km, depth_km=depth_km, ground_class=ground_class)
    names, warnings = sorted(components, key=COMPONENT_NAMES.index), list(delays.warnings)
    amplitude = amplitude or ModelAmplitude()
    donor = target = level = None
    if isinstance(amplitude, Record):
        donor, amplitudes = amplitude, _donor_windows(amplitude, names, method, warnings)
        time_step_s = time_step_s or donor.time_step_s
        warnings += _donor_warnings(donor, magnitude, distance_km, time_step_s)
    elif isinstance(amplitude, TargetSpectrum):
        target = amplitude, period_range_s or amplitude.default_range_s
        low_cut_hz = low_cut_hz or min(LOW_CUT_HZ, 0.5 / target[1][1])
        warnings += amplitude.warnings
        if others := [name for name in names or ["h1"] if (name == "ud") != amplitude.vertical]:
            warnings.append(
                f"{' and '.join(others)}: matched to a {'vertical' if amplitude.vertical else 'horizontal'} "
                "spectrum at its full level. The vertical usually has a target, and so a step, of its own."
            )
        amplitudes = dict.fromkeys(names or ["h1"], target_amplitude(*target, 2 * float(delays.std_s.mean())))
    elif "ud" in names:
        raise InputError("A model or a source gives horizontal motion; take ud from a record or a target.")
    elif isinstance(amplitude, ModelAmplitude):
        spectrum = amplitude.spectrum(
            magnitude, distance_km, depth_km, ground_class, earthquake_type or "crustal", moment_magnitude
        )
        shortest_s, longest_s = spectrum.period_range_s
        level = (
            spectrum,
            (max(shortest_s, 4 * (time_step_s or 0.01)), min(longest_s, 0.7 / (low_cut_hz or LOW_CUT_HZ))),
        )
        warnings += spectrum.warnings
        amplitudes = dict.fromkeys(names or ["h1"], target_amplitude(*level, 2 * float(delays.std_s.mean())))
    else:
        warnings += _source_warnings(amplitude, ground_class)
        amplitudes = dict.fromkeys(names or ["h1"], amplitude)
    if "ud" in amplitudes:
        warnings.append("The model is of horizontal motion; the vertical is given the same delays.")
    warnings += _duration_warnings(delays, duration_s)
    scenario = PhaseScenario(
        event=Event(
            magnitude=magnitude,
            depth_km=depth_km,
            moment_magnitude=moment_magnitude,
            earthquake_type=earthquake_type,
        ),
        station=Station(
            ground_class=ground_class,
            vs30_m_s=amplitude.vs30_m_s if isinstance(amplitude, ModelAmplitude) else None,
        ),
        distance_km=distance_km,
        delays=delays,
        amplitudes=amplitudes,
        method=method,
        time_step_s=time_step_s or 0.01,
        low_cut_hz=low_cut_hz or LOW_CUT_HZ,
        duration_s=duration_s,
        warnings=warnings,
        donor=donor,
        target=target,
        level=level,
    )
    own_s, step = scenario.method_duration_s, scenario.time_step_s
    if target:
        require_range(target[1], step, round(min(duration_s or math.inf, own_s) / step))
    if own_s > _LONGEST_S:
        raise InputError(f"The model's delays need a motion of {own_s:.0f} s; the limit is {_LONGEST_S} s.")
    return scenario


def _duration_warnings(delays: PredictedDelays, duration_s: float | None) -> Iterator[str]:
    needed_s = float((delays.mean_s + 3 * delays.std_s).max())
    if duration_s and duration_s < needed_s:
        if duration_s < (mean_s := float(delays.mean_s.max())):
            raise InputError(
                f"A duration of {duration_s:g} s ends before the strongest shaking, at about "
                f"{mean_s:.0f} s. Give at least {math.ceil(needed_s)} s, or leave duration_s out."
            )
        yield f"duration_s cuts the shaking short: this scenario needs {math.ceil(needed_s)} s."


def _donor_windows(
    donor: Record, names: Sequence[str], method: PhaseMethod, warnings: list[str]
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
        if method == "envelope":  # its timing does not depend on the window's length
            windows[name] = record_window(donor, name, start_s, donor.sample_count * donor.time_step_s)
        else:
            warnings.append(
                f"The paper's window of {donor.name} {name} ends in a lull, with only "
                f"{window.energy_share:.0%} of its energy, so the motions are weaker than the record. "
                "Method envelope takes it all."
            )
    return dict(windows)


def _donor_warnings(donor: Record, magnitude: float, distance_km: float, step: float) -> Iterator[str]:
    own, own_km = donor.event.magnitude, donor.distance_km
    far = own_km is not None and not 0.5 <= (own_km + 30) / (distance_km + 30) <= 2
    if far or (own is not None and abs(own - magnitude) > 0.5):
        known = [f"M {own:g}" if own is not None else "", f"{own_km:.0f} km" if own_km is not None else ""]
        yield (
            f"The amplitude is that of {donor.name} ({', '.join(filter(None, known))}), which is far from "
            "the scenario and is not scaled to it. Use a nearer record, a source or a target."
        )
    if step > donor.time_step_s:
        yield f"A step of {step:g} s leaves out what the record has above {0.5 / step:g} Hz."


def _source_warnings(source: PointSource, ground_class: GroundClass | None) -> Iterator[str]:
    if (distance_km := source.hypocentral_distance_km) < 2 * source.radius_km:
        yield (
            f"The site is {distance_km:.0f} km from a source about {2 * source.radius_km:.0f} km across. A "
            "point source overstates the motion so near; use finite_fault."
        )
    if ground_class in (2, 3) and source.site_amplification is GENERIC_ROCK:
        yield "The amplitude is for rock, whatever the ground class: give source.site_amplification."
