"""The `residuals` kind: how well a model, fitted or published, suits some data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yure.attenuation import Measure, residuals_on
from yure.attenuation.observed.observations import Observations
from yure.attenuation.observed.records import RecordValues, observe_readings
from yure.attenuation.observed.tables import columns_by_period
from yure.attenuation.observed.variables import Variables
from yure.attenuation.prediction import GroundMotionModel, range_warnings, relation_label
from yure.attenuation.published.model import PublishedModel
from yure.attenuation.published.table import PUBLISHED
from yure.attenuation.regression.diagnostics import Residuals, in_component, rows_of_class, split_residuals
from yure.attenuation.regression.problem import TWO_COMPONENTS
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Outcome, Plan, Store
from yure.kinds.core.references import Models
from yure.kinds.residuals.figures import figures
from yure.kinds.residuals.parameters import ResidualsParameters
from yure.kinds.residuals.results import ResidualsItem
from yure.kinds.shared.models import load_model
from yure.kinds.shared.observed import Notes, each_record, filter_used, observe
from yure.kinds.shared.residual_table import ResidualTable
from yure.phase import GroupDelayModel
from yure.phase.delay import BAND_CENTRES_HZ
from yure.phase.measuring import horizontal_delays
from yure.record import Record


@dataclass(frozen=True)
class _Scored:
    label: str
    whole: Observations  # before any row was left out
    residuals: Residuals
    fields: dict[str, Any]


def split(parameters: ResidualsParameters, store: Store) -> Plan[ResidualsParameters]:
    parts = [parameters.model_copy(update={"model": Models([id])}) for id in parameters.model.ids]
    taken = any(isinstance(PUBLISHED.get(id), PublishedModel) for id in parameters.model.ids)
    return Plan(parts, warnings=[f"No model here takes {name}." for name in parameters.inputs if not taken])


def run(parameters: ResidualsParameters, store: Store) -> Outcome:
    notes = Notes()
    id = parameters.model.only("model")
    model = load_model(id, store)
    if isinstance(model, PublishedModel):
        model = model.assuming(**parameters.inputs)
    if isinstance(model, GroupDelayModel):
        scored = list(_delays(parameters, model, store, notes))
    else:
        scored = list(_motions(parameters, model, store, notes))
    rows = ResidualTable(scored[0].whole, notes)
    fields = []
    for one in scored:
        residuals, parts = _split(parameters, one.residuals, notes)
        notes.warn_of(one.fields["dropped"])
        checks = rows.add(residuals, one.label if len(scored) > 1 else None)
        fields.append({**one.fields, **vars(residuals.score()), **parts, "residuals": checks})
    table = rows.table(f"Residuals of {model.name}")
    return Outcome(
        items=[
            ResidualsItem(
                model=model.name, model_id=None if id == model.name else id, table_id=table.id, **each
            )
            for each in fields
        ],
        tables=[table],
        warnings=notes.distinct_warnings,
        skipped=notes.skipped,
    )


def _motions(
    parameters: ResidualsParameters, model: GroundMotionModel, store: Store, notes: Notes
) -> Iterator[_Scored]:
    pattern = parameters.columns.value if parameters.columns else ""
    periods: Sequence[float] | None = parameters.periods_s
    if (
        isinstance(model, PublishedModel)
        and model.periods_s
        and parameters.table
        and not periods
        and "{period}" in pattern
    ):
        found = columns_by_period(
            Variables.of([store.table(id) for id in parameters.table.ids]), str(pattern)
        )
        periods = [period_s for period_s in found if model.periods_s[0] <= period_s <= model.periods_s[-1]]
    relations = model.select(
        parameters.measure,
        direction=parameters.direction,
        ground_class=parameters.ground_class,
        periods_s=periods,
    )
    own = relations[0].measure
    parameters.check_measure(own.name, own.direction)
    if parameters.table and isinstance(model, PublishedModel) and own.component and not parameters.component:
        notes.warnings.append(
            f"The table's values are taken as {model.name}'s own component, {own.component}. Say how they "
            "combine the two horizontals with `component`."
        )
    if parameters.records and own.component and parameters.component not in (None, own.component):
        notes.warnings.append(f"{model.name} predicts component {own.component}, not {parameters.component}.")
    if parameters.ground_class and relations[0].ground_class is None:
        notes.warnings.append(
            f"{model.name} has no ground classes, so its relation for all ground is scored."
        )
    periods_s = list(dict.fromkeys(r.measure.period_s for r in relations if r.measure.period_s))
    measure = replace(own, component=parameters.component or own.component)
    by_period = {o.measure.period_s: o for o in observe(parameters, measure, periods_s, store, notes)}
    for relation in relations:
        whole = by_period[relation.measure.period_s]
        if parameters.table and parameters.component:
            whole = in_component(whole, relation.measure, notes.warnings)
        rows: Observations | None = whole
        if relation.ground_class and not parameters.ground_class:
            rows = rows_of_class(model.name, relation.ground_class, whole, notes.warnings)
        if rows is None:
            continue
        residuals = residuals_on(relation, rows)
        notes.warnings.extend(f"{model.name}: {warning}" for warning in residuals.warnings)
        sigma = residuals.model_sigma
        fields = {
            "measure": own.name,
            "direction": own.direction,
            "component": own.component if parameters.table else measure.component,
            "period_s": relation.measure.period_s,
            "ground_class": relation.ground_class,
            "filter": filter_used(parameters, own),
            "model_sigma": np.sqrt(np.mean(sigma**2)) if isinstance(sigma, np.ndarray) else sigma,
            "share_in_band": residuals.share_in_band(parameters.probability),
            "dropped": residuals.dropped,
        }
        yield _Scored(
            relation_label(relation.measure.period_s, relation.ground_class), whole, residuals, fields
        )


def _delays(
    parameters: ResidualsParameters, model: GroupDelayModel, store: Store, notes: Notes
) -> Iterator[_Scored]:
    if parameters.records is None:
        raise InputError("A group-delay model is scored on records, not on a table.")
    for name in ("measure", "direction", "periods_s", "component", "low_cut_hz"):
        if getattr(parameters, name) is not None:
            raise InputError(f"`{name}` does not apply to a group-delay model.")

    def read(record: Record) -> RecordValues:
        delays = horizontal_delays(record, model.estimator, notes.warnings)
        return RecordValues.of(record, {name: found.band_mean_s for name, found in delays.items()})

    relation = model.relation(parameters.ground_class)
    readings = each_record(parameters.records, parameters.sensor, store, read, notes)
    periods_s = (1 / BAND_CENTRES_HZ).tolist()
    bands = observe_readings(readings, Measure(name="other", linear=True), periods_s, parameters.keep)
    needed = ["magnitude", "log10(distance_km)", *(["depth_km"] if relation.needs_depth else [])]
    for frequency_hz, whole in zip(BAND_CENTRES_HZ.tolist(), bands, strict=True):
        used, dropped = whole.screened(needed, [], {})
        scenario = {name: used.variables.numbers(name) for name in ("magnitude", "distance_km", "depth_km")}
        notes.warnings.extend(f"{model.name}: {w}" for w in range_warnings(relation.ranges, scenario))
        residuals = Residuals(
            used=used, total=used.values - relation.mean_s(**scenario, frequency_hz=frequency_hz)
        )
        fields = {
            "measure": "group_delay",
            "direction": "horizontal",
            "frequency_hz": frequency_hz,
            "ground_class": parameters.ground_class,
            "dropped": dropped,
        }
        yield _Scored(f"{frequency_hz:g} Hz", whole, residuals, fields)


def _split(
    parameters: ResidualsParameters, residuals: Residuals, notes: Notes
) -> tuple[Residuals, dict[str, Any]]:
    station_terms = parameters.station_terms
    if station_terms is None:
        station_terms = bool(parameters.columns and parameters.columns.station)
    if residuals.used.labels("event") is None and not station_terms:
        return residuals, {}
    try:
        residuals, fit = split_residuals(residuals, station_terms)
    except InputError as error:
        notes.warnings.append(
            f"The scatter is not split by earthquake. {str(error).split('. ')[0].rstrip('.')}."
        )
        return residuals, {}
    notes.warnings.extend(w for w in fit.warnings if station_terms or w != TWO_COMPONENTS)
    parts = {
        name: getattr(fit.relation, name)
        for name in ("tau", "phi_s2s", "phi", "event_terms", "station_terms")
    }
    bias = {
        "event_bias": fit.relation.coefficients["intercept"],
        "event_bias_standard_error": fit.standard_errors["intercept"],
    }
    return residuals, parts | bias


KIND = Kind(
    name="residuals",
    title="Residuals",
    family="Sites and regions",
    prominent=(
        "model",
        "records",
        "table",
        "columns",
        "unit",
        "measure",
        "periods_s",
        "earthquake_type",
        "vs30_m_s",
    ),
    parameters=ResidualsParameters,
    item=ResidualsItem,
    run=run,
    figures=figures,
    split=split,
    makes=("tables",),
    columns=(
        "model",
        "period_s",
        "frequency_hz",
        "ground_class",
        "observations",
        "bias",
        "sigma",
        "correlation",
    ),
    example={"model": ["morikawa_fujiwara_2013", "hokkaido"], "records": "@records", "measure": "pga"},
)
