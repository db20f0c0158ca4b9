"""The `inelastic_spectrum` kind: constant-strength and constant-ductility spectra."""

from functools import partial

import numpy as np

from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Plan, Store, each_usable
from yure.kinds.core.splitting import by_records
from yure.kinds.inelastic_spectrum.figures import figures
from yure.kinds.inelastic_spectrum.opening import opening
from yure.kinds.inelastic_spectrum.parameters import InelasticParameters
from yure.kinds.inelastic_spectrum.results import Curves, InelasticItem, Loop
from yure.kinds.shared.citing import if_chosen
from yure.kinds.shared.facts import record_facts
from yure.kinds.shared.ranges import rounded
from yure.measures.inelastic import STEPS_IN_PERIOD, hysteresis_loop, inelastic_spectrum
from yure.record import Record

_CURVES = [name for name, field in InelasticItem.model_fields.items() if field.annotation == Curves]
_LOOP_POINTS = 2000  # besides its turns


def run(parameters: InelasticParameters, store: Store) -> Outcome:
    warnings, skipped = list[str](), list[str]()
    items = list(each_usable(store, parameters.records.ids, partial(_item, parameters, warnings), skipped))
    return Outcome(items=items, warnings=warnings, skipped=skipped)


def _item(parameters: InelasticParameters, warnings: list[str], record: Record) -> InelasticItem:
    names: list[str] = [*(parameters.components or (c.name for c in record.horizontals))]
    if not names:
        raise InputError(f"Record {record.name} has only a vertical: give components: [ud] to use it.")
    spectra = {
        name: inelastic_spectrum(
            record, name, parameters.periods_s, spring=parameters.spring, **parameters.strength
        )
        for name in names
    }
    warnings += [text for spectrum in spectra.values() for text in spectrum.warnings]
    period_s = parameters.loop_period_s
    return InelasticItem(
        **record_facts(record),
        **parameters.model_dump(include={"hysteresis", "hardening", "damping", "periods_s"}),
        **{field: {name: rounded(getattr(one, field)) for name, one in spectra.items()} for field in _CURVES},
        largest_yield_coefficient=max(one.yield_coefficient.max() for one in spectra.values()),
        largest_ductility=max(one.ductility.max() for one in spectra.values()),
        loops={name: _loop(parameters, record, name, period_s) for name in names} if period_s else None,
    )


def _loop(parameters: InelasticParameters, record: Record, name: str, period_s: float) -> Loop:
    alone = inelastic_spectrum(record, name, period_s, spring=parameters.spring, **parameters.strength)
    loop = hysteresis_loop(record, name, period_s, alone.yield_coefficient[0], parameters.spring)
    # Points at even distances along the path lie where the loops are, and not in the long quiet coda.
    moves = np.diff([loop.displacement_cm, loop.force_coefficient])
    path = np.cumsum(np.hypot(*moves / abs(moves).sum(axis=1, keepdims=True)))
    turns = np.flatnonzero(moves[0, 1:] * moves[0, :-1] < 0) + 1
    kept = np.union1d(np.r_[0, turns, path.size], path.searchsorted(np.linspace(0, path[-1], _LOOP_POINTS)))
    return Loop(
        period_s=period_s,
        yield_coefficient=alone.yield_coefficient[0],
        **{field: rounded(values[kept]) for field, values in vars(loop).items()},
    )


def split(parameters: InelasticParameters, store: Store) -> Plan[InelasticParameters]:
    return by_records(parameters, store, job_samples=100_000 if parameters.ductility else 1_000_000)


def memory_mb(parameters: InelasticParameters, store: Store) -> float:
    entries = store.entries(parameters.records.ids)
    steps_per_s = STEPS_IN_PERIOD / parameters.loop_period_s if parameters.loop_period_s else 0
    return 200 + 120e-6 * max(e.sample_count * (1 + e.time_step_s * steps_per_s) for e in entries)


KIND = Kind(
    name="inelastic_spectrum",
    title="Inelastic spectra",
    family="Response of structures",
    parameters=InelasticParameters,
    item=InelasticItem,
    run=run,
    figures=figures,
    opening=opening,
    split=split,
    memory_mb=memory_mb,
    columns=("name", "hysteresis", "largest_yield_coefficient", "largest_ductility"),
    example={"records": "@records", "ductility": 4},
    prominent=(
        "records",
        "ductility",
        "yield_coefficient",
        "strength_ratio",
        "hysteresis",
        "hardening",
        "damping",
        "periods_s",
    ),
    sources=(
        if_chosen(
            "Clough and Johnston (1966), Effect of stiffness degradation on "
            "earthquake ductility requirements",
            "hysteresis",
            "clough",
        ),
        if_chosen(
            "Takeda, Sozen and Nielsen (1970), Reinforced concrete response to simulated earthquakes",
            "hysteresis",
            "takeda",
        ),
    ),
)
