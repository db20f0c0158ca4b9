"""The `attenuation_fit` kind: a region's attenuation relation."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from yure.attenuation import (
    AttenuationModel,
    Measure,
    cross_validate,
    fit_relation,
    joyner_boore,
    kawashima,
    linear_form,
)
from yure.attenuation.forms import Form
from yure.attenuation.measure import SPECTRAL, Combination, Direction, MeasureName
from yure.attenuation.observations import Dropped, Observations
from yure.attenuation.regression.diagnostics import CodeScore, CrossValidation, Residuals, compare_with_code
from yure.attenuation.regression.fitting import Fit
from yure.attenuation.regression.problem import Method
from yure.attenuation.relation import Term, band_deviations, relation_label
from yure.errors import InputError
from yure.kinds.core.kind import Kind, Name, Outcome, Result, Store
from yure.kinds.shared.regional import (
    Notes,
    Observed,
    Probability,
    ResidualChecks,
    ResidualTable,
    Text,
    filter_used,
    observe,
)
from yure.record import GroundClass

HOKKAIDO_SOURCE = (
    "Sato, Yoshida, Shimada and Sato, 北海道で収集した実加速度記録の確率距離減衰特性について "
    "(probabilistic attenuation of the accelerograms recorded in Hokkaido)"
)


class AttenuationFitParameters(Observed):
    """An attenuation relation from records or flatfiles: by least squares, two stages or mixed effects."""

    measure: MeasureName = "pga"
    """What to predict. `other` takes a table's positive values as they are."""
    direction: Direction = "horizontal"
    """Horizontal and vertical motion are fitted apart."""
    damping: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Of a spectrum, as a share of critical; 0.05 by default."""
    method: Method = "least_squares"
    """The Hokkaido paper's pooled fit; Joyner and Boore's two stages; or mixed effects by `ml` or `reml`."""
    form: Literal["kawashima", "joyner_boore"] | None = None
    """X = a 10^(b M) (Δ + 30)^c, the default; or log10 X = a + b M − log10 r + c r, with r = √(d² + h²)."""
    terms: (
        Annotated[list[Text], Field(max_length=100)]
        | Annotated[dict[Name, Text], Field(max_length=100)]
        | None
    ) = None
    """Instead of a form: columns or arithmetic on them, besides an intercept. A mapping names them."""
    offset_km: Annotated[float, Field(ge=0, le=1000)] | Literal["fit"] | None = None
    """What Kawashima's form adds to the distance: 30 by default, another number, or `fit`."""
    fixed: Annotated[dict[Text, float], Field(max_length=100)] = Field({})
    """Coefficients to hold, such as {b: 0.567} for one earthquake."""
    station_terms: bool | None = None
    """Cross station terms with event terms, in `ml` or `reml`. By default, if `columns` has a station."""
    by_ground_class: bool = False
    """Fit each ground class too, besides all ground."""
    probability: Probability = 0.5
    """The share of observations that the band holds."""
    cross_validate: bool = False
    """Also find the error on earthquakes that are left out of the fit."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_measure(self.measure, self.direction)
        if self.measure in SPECTRAL and not (
            self.periods_s or (self.columns and "{period}" in self.columns.value)
        ):
            raise ValueError(f"measure {self.measure} needs `periods_s`")
        if self.damping and self.measure not in SPECTRAL:
            raise ValueError("`damping` applies to measure psa or sa")
        if self.form and self.terms is not None:
            raise ValueError("give either `form` or `terms`")
        if self.offset_km is not None and (self.terms is not None or self.form == "joyner_boore"):
            raise ValueError("`offset_km` applies to form kawashima")
        if self.offset_km is not None and "offset_km" in self.fixed:
            raise ValueError("`offset_km` is both given and fixed; keep one")
        if self.station_terms and self.method not in ("ml", "reml"):
            raise ValueError("`station_terms` needs method ml or reml")
        self.chosen_form()
        return self

    def chosen_form(self) -> Form:
        if self.terms is not None:
            form = linear_form(self.terms)
        elif self.form == "joyner_boore":
            form = joyner_boore()
        else:
            form = (
                kawashima()
                if self.offset_km is None
                else kawashima(offset_km=None if self.offset_km == "fit" else self.offset_km)
            )
        return form.holding(self.fixed)


class Band(Result):
    probability: float
    """The share of observations that it holds."""
    z: float
    """Its half-width in standard deviations."""
    factor: float | None
    """It runs from the median over this to the median times this. Intensity's is the median ± z σ."""


class AttenuationItem(Result):
    model_id: str
    """The stored model, which holds all the step's fits."""
    table_id: str
    """A table of every row's observed value and residuals."""
    measure: MeasureName
    """What is predicted."""
    direction: Direction
    """Of the motion."""
    component: Combination | None
    """How a record's horizontals counted."""
    period_s: float | None
    """Of a spectrum."""
    ground_class: GroundClass | None
    """None for all ground."""
    unit: str | None
    """Of X."""
    filter: str | None
    """What acceleration went through before it was integrated."""
    method: Method
    """How it was fitted."""
    equation: str
    """The relation, rounded."""
    coefficients: dict[str, float]
    """Those fitted and those held. Kawashima's a is also given as log10_a, which is what is fitted."""
    standard_errors: dict[str, float]
    """Of those fitted."""
    covariance: dict[str, dict[str, float]]
    """Of those fitted."""
    sigma: float
    """The total standard deviation. This and all residuals are in log10, except for intensity."""
    tau: float | None
    """The standard deviation between earthquakes."""
    phi_s2s: float | None
    """The standard deviation between stations."""
    phi: float | None
    """The standard deviation that the terms leave."""
    on_boundary: list[str]
    """Estimates at the end of what they can be, such as a tau of 0."""
    correlation: float | None
    """Of fitted with observed log10 values."""
    band: Band
    """Around the median."""
    log_likelihood: float | None
    """Of the log10 values. That of `reml` is restricted, and compares only fits with the same terms."""
    aic: float | None
    """Akaike's criterion, from that likelihood; lower is better."""
    observations: int
    """The rows used."""
    events: int | None
    """The earthquakes among them."""
    stations: int | None
    """The stations among them."""
    ranges: dict[str, tuple[float, float]]
    """The least and greatest of each variable in them."""
    dropped: list[Dropped]
    """The rows left out, by reason."""
    residuals: ResidualChecks
    """Their trends and distribution."""
    cross_validation: CrossValidation | None
    """If it was asked for."""
    code_comparison: list[CodeScore]
    """The 1990 road-bridge formulas on the same data, for peak motions."""
    event_terms: dict[str, Term]
    """By earthquake."""
    station_terms: dict[str, Term]
    """By station."""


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
) -> Fit:
    station_terms = parameters.station_terms
    if station_terms is None:
        station_terms = parameters.method in ("ml", "reml") and bool(
            parameters.columns and parameters.columns.station
        )
    fit = fit_relation(observations, parameters.chosen_form(), parameters.method, station_terms=station_terms)
    return replace(fit, relation=replace(fit.relation, ground_class=ground_class))


def _described(parameters: AttenuationFitParameters, fit: Fit, notes: Notes) -> dict[str, Any]:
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
        "band": Band(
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
    prominent=("table", "method"),
    parameters=AttenuationFitParameters,
    item=AttenuationItem,
    run=run,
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
        HOKKAIDO_SOURCE,
        "Joyner and Boore (1981), Bulletin of the Seismological Society of America 71(6), 2011-2038",
    ),
)
