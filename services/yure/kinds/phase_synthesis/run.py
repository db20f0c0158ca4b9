"""The `phase_synthesis` kind: motions for a scenario, from a model of group delay and an amplitude."""

import math
from dataclasses import replace

import numpy as np

from yure.attenuation import MORIKAWA_FUJIWARA_2013
from yure.kinds.core.kind import Kind, Outcome, Plan, Store, motion_fields
from yure.kinds.core.opening import Source
from yure.kinds.core.splitting import by_realisations
from yure.kinds.phase_synthesis.figures import figures
from yure.kinds.phase_synthesis.opening import opening
from yure.kinds.phase_synthesis.parameters import (
    MODEL_AMPLITUDE,
    PhaseSynthesisParameters,
)
from yure.kinds.phase_synthesis.results import SynthesisItem, SynthesisSummary, TargetFit, combine, summarise
from yure.kinds.shared.models import ground_motion_model, group_delay_model
from yure.matching import TargetSpectrum
from yure.phase import (
    ModelAmplitude,
    PointSource,
    phase_scenario,
    running_spectrum,
)
from yure.phase.delay import RUNNING_HZ, delays_of_motion
from yure.phase.model import NAKAO_SOURCE
from yure.phase.scenario import PhaseScenario
from yure.record import Record

_SHOWN_TIMES = 61
_last: dict[str, PhaseScenario] = {}  # a worker's next job is usually of the same step


def _scenario(parameters: PhaseSynthesisParameters, store: Store) -> PhaseScenario:
    same = ("depth_km", "ground_class", "method", "period_range_s", "duration_s", "time_step_s", "low_cut_hz")
    return phase_scenario(
        parameters.magnitude,
        parameters.distance_km,
        model=group_delay_model(parameters.model.only("model"), store),
        amplitude=_amplitude(parameters, store),
        components=parameters.components or (),
        earthquake_type=parameters.earthquake_type,
        moment_magnitude=parameters.moment_magnitude,
        **{name: getattr(parameters, name) for name in same},
    )


def _amplitude(
    parameters: PhaseSynthesisParameters, store: Store
) -> ModelAmplitude | Record | TargetSpectrum | PointSource:
    if parameters.amplitude_from:
        return store.record(parameters.amplitude_from.only("amplitude_from"))
    if parameters.target:
        return parameters.target.spectrum(store)
    if parameters.source:
        path_km = math.hypot(
            parameters.distance_km, 10 if parameters.depth_km is None else parameters.depth_km
        )
        given = {"moment_magnitude": parameters.moment_magnitude or parameters.magnitude}
        return PointSource(
            hypocentral_distance_km=path_km, **{**given, **parameters.source.model_dump(exclude_none=True)}
        )
    own = parameters.amplitude_model
    return ModelAmplitude(
        model=ground_motion_model(own.only("amplitude_model"), store) if own else None,
        **parameters.model_dump(include=set(MODEL_AMPLITUDE)),
    )


def split(parameters: PhaseSynthesisParameters, store: Store) -> Plan[PhaseSynthesisParameters]:
    scenario = _scenario(parameters, store)
    longest_s = max(scenario.method_duration_s, parameters.duration_s or 0)
    samples = len(scenario.amplitudes) * longest_s / scenario.time_step_s
    plan = by_realisations(parameters, samples * (10 if scenario.target else 1))  # matching takes the time
    return replace(plan, warnings=scenario.warnings, samples=samples * parameters.realisations)


def run(parameters: PhaseSynthesisParameters, store: Store) -> Outcome:
    key = parameters.model_dump_json(exclude={"seed", "realisations", "first_realisation"})
    if (scenario := _last.get(key)) is None:
        _last.clear()
        scenario = _last[key] = _scenario(parameters, store)
    step, delays, first = scenario.time_step_s, scenario.delays, next(iter(scenario.amplitudes))
    last_s = min(scenario.method_duration_s, float((delays.mean_s + 4 * delays.std_s).max()))
    times_s = np.linspace(0, last_s, _SHOWN_TIMES)
    power = np.zeros((RUNNING_HZ.size, times_s.size))
    records, items, measured, warnings = [], [], [], []
    for k in parameters.realisation_numbers:
        made = scenario.realisation(parameters.seed, k)
        found = {c.name: delays_of_motion(c.samples, step, delays.estimator) for c in made.record.components}
        measured.append(found[first])
        running = running_spectrum(made.record[first].samples, step, times_s, RUNNING_HZ)
        power += running**2 / parameters.realisations
        records.append(made.record)
        warnings += made.warnings
        items.append(
            SynthesisItem(
                **motion_fields(made.record),
                realisation=k,
                mean_delay_s={name: one.mean_s for name, one in found.items()},
                std_delay_s={name: one.std_s for name, one in found.items()},
                target_fit={name: TargetFit.of(misfit) for name, misfit in made.misfits.items()} or None,
            )
        )
    summary = summarise(scenario, first, measured, times_s, np.sqrt(power))
    return Outcome(items=items, records=records, summary=summary, warnings=list(dict.fromkeys(warnings)))


KIND = Kind(
    name="phase_synthesis",
    title="Phase synthesis",
    family="Design motions",
    parameters=PhaseSynthesisParameters,
    item=SynthesisItem,
    run=run,
    figures=figures,
    opening=opening,
    split=split,
    makes=("motions",),
    summary=SynthesisSummary,
    combine=combine,
    columns=("realisation", "pga_gal", "pgv_cm_s", "pgd_cm", "mean_delay_s", "std_delay_s"),
    prominent=(
        "magnitude",
        "distance_km",
        "earthquake_type",
        "vs30_m_s",
        "target",
        "period_range_s",
        "amplitude_from",
        "source",
        "components",
        "realisations",
        "seed",
    ),
    example={
        "magnitude": 7,
        "distance_km": 80,
        "earthquake_type": "crustal",
        "vs30_m_s": 400,
        "seed": 1,
        "realisations": 5,
    },
    sources=(
        NAKAO_SOURCE,
        Source(
            MORIKAWA_FUJIWARA_2013.source,
            when=lambda p: not (p.amplitude_from or p.source or p.target or p.amplitude_model),
        ),
    ),
)
