"""The `phase_synthesis` kind: motions for a scenario, from a model of group delay and an amplitude."""

from dataclasses import replace

import numpy as np

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Plan, Store, motion_fields
from yure.kinds.core.splitting import by_realisations
from yure.kinds.group_delay.run import SOURCE
from yure.kinds.phase_synthesis.parameters import PhaseSynthesisParameters
from yure.kinds.phase_synthesis.results import SynthesisItem, SynthesisSummary, TargetFit, combine, summarise
from yure.phase import (
    envelope_synthesis,
    paper_synthesis,
    running_spectrum,
)
from yure.phase.delay import RUNNING_HZ, delays_of_motion
from yure.phase.scenario import Scenario, resolve_scenario
from yure.phase.synthesis import Synthesis
from yure.phase.target import matched_motion
from yure.record import COMPONENT_NAMES, Component, Event, Floats, Record, Station
from yure.signal.random_streams import generator

_SHOWN_TIMES = 61
_LONGEST_S = 3600


def split(parameters: PhaseSynthesisParameters, store: Store) -> Plan[PhaseSynthesisParameters]:
    scenario = resolve_scenario(parameters, store)
    own_s = scenario.duration_s(parameters.method)
    if own_s > _LONGEST_S:
        raise InputError(f"The model's delays need a motion of {own_s:.0f} s; the limit is {_LONGEST_S} s.")
    samples = len(scenario.amplitudes) * max(own_s, parameters.duration_s or 0) / scenario.time_step_s
    plan = by_realisations(parameters, samples * (10 if scenario.target else 1))  # matching takes the time
    return replace(plan, warnings=scenario.warnings)


def run(parameters: PhaseSynthesisParameters, store: Store) -> Outcome:
    scenario = resolve_scenario(parameters, store)
    step, estimator = scenario.time_step_s, scenario.delays.estimator
    syntheses = _syntheses(parameters, scenario)
    first, own_s = next(iter(syntheses)), scenario.duration_s(parameters.method)
    count = round((parameters.duration_s or own_s) / step)
    times_s = np.linspace(
        0, min(own_s, float((scenario.delays.mean_s + 4 * scenario.delays.std_s).max())), _SHOWN_TIMES
    )
    power = np.zeros((RUNNING_HZ.size, times_s.size))
    records, items, measured = [], [], []
    for k in parameters.realisation_numbers:
        motions, misfits = {}, {}
        for name, synthesis in syntheses.items():
            random = generator(parameters.seed, k, COMPONENT_NAMES.index(name))
            duration_s = min(synthesis.duration_s, count * step)
            if scenario.target:
                gal, misfit = matched_motion(synthesis, random, *scenario.target, duration_s)
                misfits[name] = TargetFit(
                    lowest_ratio=misfit.lowest_ratio,
                    highest_ratio=misfit.highest_ratio,
                    rms_misfit=misfit.rms,
                    within_tolerance=misfit.within_tolerance,
                )
            else:
                gal = synthesis(random, duration_s)
            motions[name] = np.pad(gal, (0, count - gal.size))
        delays = {name: delays_of_motion(gal, step, estimator) for name, gal in motions.items()}
        measured.append(delays[first])
        power += running_spectrum(motions[first], step, times_s, RUNNING_HZ) ** 2 / parameters.realisations
        records.append(_record(parameters, scenario, k, motions))
        items.append(
            SynthesisItem(
                **motion_fields(records[-1]),
                realisation=k,
                mean_delay_s={name: found.mean_s for name, found in delays.items()},
                std_delay_s={name: found.std_s for name, found in delays.items()},
                target_fit=misfits or None,
            )
        )
    warnings = [
        f"Realisation {item.realisation}, {name}, misses the target: from {fit.lowest_ratio:.2f} to "
        f"{fit.highest_ratio:.2f} of it, and {fit.rms_misfit:.1%} RMS."
        for item in items
        for name, fit in (item.target_fit or {}).items()
        if not fit.within_tolerance
    ]
    warnings += [doubt for synthesis in syntheses.values() for doubt in synthesis.warnings]
    summary = summarise(scenario, first, own_s, measured, times_s, np.sqrt(power))
    return Outcome(items=items, records=records, summary=summary, warnings=list(dict.fromkeys(warnings)))


_last: dict[str, dict[str, Synthesis]] = {}  # a worker's next job is usually of the same step


def _syntheses(parameters: PhaseSynthesisParameters, scenario: Scenario) -> dict[str, Synthesis]:
    """Calibrating an envelope costs as much as a hundred motions, so each amplitude's is done once."""
    key = parameters.model_dump_json(exclude={"seed", "realisations", "first_realisation", "duration_s"})
    if (found := _last.get(key)) is None:
        method = envelope_synthesis if parameters.method == "envelope" else paper_synthesis
        distinct = {id(amplitude): amplitude for amplitude in scenario.amplitudes.values()}
        made = {
            i: method(a, scenario.delays, scenario.time_step_s, scenario.low_cut_hz)
            for i, a in distinct.items()
        }
        found = {name: made[id(amplitude)] for name, amplitude in scenario.amplitudes.items()}
        _last.clear()
        _last[key] = found
    return found


def _record(
    parameters: PhaseSynthesisParameters, scenario: Scenario, k: int, motions: dict[str, Floats]
) -> Record:
    donor = scenario.donor
    return Record(
        name=f"M{parameters.magnitude:g} {parameters.distance_km:g} km r{k}",
        time_step_s=scenario.time_step_s,
        origin="generated",
        event=Event(magnitude=parameters.magnitude, depth_km=parameters.depth_km),
        station=Station(ground_class=parameters.ground_class),
        stated_distance_km=parameters.distance_km,
        components=tuple(
            Component(name, gal, donor[name].azimuth_deg if donor else None) for name, gal in motions.items()
        ),
    )


KIND = Kind(
    name="phase_synthesis",
    title="Phase synthesis",
    family="Design motions",
    model_types=("group_delay",),
    parameters=PhaseSynthesisParameters,
    item=SynthesisItem,
    run=run,
    split=split,
    makes=("motions",),
    summary=SynthesisSummary,
    combine=combine,
    columns=("realisation", "pga_gal", "pgv_cm_s", "pgd_cm", "mean_delay_s", "std_delay_s"),
    example={"magnitude": 7.4, "distance_km": 80, "seed": 1, "realisations": 5},
    sources=(SOURCE,),
)
