"""The `attenuation_fit` kind: a region's attenuation relation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from yure.attenuation import (
    AttenuationModel,
    Measure,
    cross_validate,
    fit_relation,
)
from yure.attenuation.measure import SPECTRAL
from yure.attenuation.observed.observations import Observations
from yure.attenuation.prediction import band_deviations, relation_label
from yure.attenuation.published.hokkaido import HOKKAIDO_SOURCE
from yure.attenuation.regression.diagnostics import Residuals, compare_with_code
from yure.attenuation.regression.fitting import RelationFit
from yure.errors import InputError
from yure.kinds.attenuation_fit.figures import figures
from yure.kinds.attenuation_fit.opening import opening
from yure.kinds.attenuation_fit.parameters import AttenuationFitParameters
from yure.kinds.attenuation_fit.results import AttenuationItem, ScatterBand
from yure.kinds.core.kind import Kind, Outcome, Store
from yure.kinds.core.opening import Source
from yure.kinds.shared.observed import Notes, filter_used, observe
from yure.kinds.shared.residual_table import ResidualTable
from yure.record import GroundClass


def run(parameters: AttenuationFitParameters, store: Store) -> Outcome:
    notes = Notes()
    combined = parameters.records and parameters.measure != "jma_intensity"
    measure = Measure(
        name=parameters.measure,
        direction=parameters.direction,
        component=(parameters.component or "each") if combined else None,
        damping=(parameters.damping or 0.05) if parameters.measure in SPECTRAL else None,
    )
    observed = observe(parameters, measure, parameters.periods_s, store, notes)
    several = len(observed) > 1 or parameters.by_ground_class
    rows = ResidualTable(observed[0], notes)
    fields, relations, failures = [], [], []
    for ground_class, observations in _subsets(parameters, observed):
        label = relation_label(observations.measure.period_s, ground_class) if several else None
        try:
            fit = _fit(parameters, observations, ground_class)
        except InputError as error:
            failures.append((label, str(error)))
            continue
        notes.warn_of(fit.dropped)
        notes.warnings.extend(f"{label}: {w}" if label and "boundary" in w else w for w in fit.warnings)
        relations.append(fit.relation)
        checks = rows.add(Residuals.of(fit.relation, fit.used), label)
        fields.append({**_described(parameters, fit, notes), "residuals": checks})
    if not relations:
        raise InputError(failures[0][1])
    name = f"{relations[0].form.name} {measure.name} by {parameters.method}".removeprefix("terms ")
    model, table = AttenuationModel(name, relations).to_model(), rows.table(f"Residuals of {name}")
    return Outcome(
        items=[AttenuationItem(model_id=model.id, table_id=table.id, **each) for each in fields],
        models=[model],
        tables=[table],
        warnings=notes.distinct_warnings,
        skipped=[*notes.skipped, *(f"No fit for {label}: {error}" for label, error in failures)],
    )


def _subsets(
    parameters: AttenuationFitParameters, observed: list[Observations]
) -> Iterator[tuple[GroundClass | None, Observations]]:
    classes = observed[0].ground_classes()
    if parameters.by_ground_class and not classes.any():
        raise InputError(
            "No ground class is known. Give each station's class or soil profile at import, or name "
            "columns.ground_class."
        )
    for observations in observed:
        yield None, observations
        for ground_class in (1, 2, 3):
            if parameters.by_ground_class and ground_class in classes:
                yield ground_class, observations.where(classes == ground_class)


def _fit(
    parameters: AttenuationFitParameters, observations: Observations, ground_class: GroundClass | None
) -> RelationFit:
    station_terms = parameters.station_terms
    if station_terms is None:
        station_terms = parameters.method in ("ml", "reml") and bool(
            parameters.columns and parameters.columns.station
        )
    fit = fit_relation(observations, parameters.chosen_form(), parameters.method, station_terms=station_terms)
    return replace(fit, relation=replace(fit.relation, ground_class=ground_class))


def _described(parameters: AttenuationFitParameters, fit: RelationFit, notes: Notes) -> dict[str, Any]:
    relation, measure, used = fit.relation, fit.relation.measure, fit.used
    z, sigma = band_deviations(parameters.probability), relation.sigma or 0
    validation = None
    if parameters.cross_validate:
        try:
            validation = cross_validate(fit)
        except InputError as failure:
            notes.warnings.append(str(failure))
    counts = {
        f"{role}s": None
        if (labels := used.labels(role)) is None
        else len(set(labels.tolist()) - {""}) or None
        for role in ("event", "station")
    }
    a = {"a": 10 ** min(relation.coefficients["log10_a"], 300)} if relation.form.name == "kawashima" else {}
    copied = ("ground_class", "covariance", "tau", "phi_s2s", "phi", "ranges", "event_terms", "station_terms")
    return {
        **{name: getattr(relation, name) for name in copied},
        **{name: getattr(fit, name) for name in ("method", "standard_errors", "correlation", "on_boundary")},
        **{name: getattr(fit, name) for name in ("log_likelihood", "aic", "dropped")},
        **{name: getattr(measure, name) for name in ("direction", "component", "period_s", "unit")},
        **counts,
        "measure": measure.name,
        "filter": filter_used(parameters, measure),
        "equation": relation.equation,
        "coefficients": a | relation.coefficients,
        "sigma": sigma,
        "band": ScatterBand(
            probability=parameters.probability,
            z=z,
            factor=10 ** min(z * sigma, 300) if measure.logarithmic else None,
        ),
        "observations": len(used),
        "cross_validation": validation,
        "code_comparison": compare_with_code(used, relation.ground_class, notes.warnings),
    }


KIND = Kind(
    name="attenuation_fit",
    title="Fit an attenuation relation",
    family="Sites and regions",
    prominent=(
        "records",
        "table",
        "columns",
        "unit",
        "measure",
        "periods_s",
        "damping",
        "direction",
        "method",
        "form",
        "terms",
    ),
    parameters=AttenuationFitParameters,
    item=AttenuationItem,
    run=run,
    figures=figures,
    opening=opening,
    makes=("models", "tables"),
    columns=(
        "period_s",
        "ground_class",
        "equation",
        "observations",
        "sigma",
        "tau",
        "phi_s2s",
        "correlation",
    ),
    example={"records": "@records", "measure": "pga", "direction": "horizontal"},
    sources=(
        Source(HOKKAIDO_SOURCE, when=lambda p: p.terms is None and p.form != "joyner_boore"),
        Source(
            "Joyner and Boore (1981), Bulletin of the Seismological Society of America 71(6), 2011-2038",
            when=lambda p: p.form == "joyner_boore" or p.method == "two_stage",
        ),
    ),
)
