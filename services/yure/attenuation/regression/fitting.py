"""From observations to a relation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from yure.attenuation.forms import Form, kawashima
from yure.attenuation.observed.expression import renamed
from yure.attenuation.observed.observations import Dropped, Observations
from yure.attenuation.observed.variables import Codes, Labels, parsed
from yure.attenuation.regression.linear import Effects, correlation
from yure.attenuation.regression.problem import LENGTHS_KM, Method, Regression
from yure.attenuation.relation import Relation, Term
from yure.errors import InputError, require_choice

_SCENARIO = ("magnitude", "distance_km", "depth_km")
_LEAST_PHI = 0.02  # of the terms' scatter; the likelihood is all but flat from there to 0


@dataclass(frozen=True, kw_only=True, eq=False)
class RelationFit:
    """A relation, how well it fits, and the rows that it was fitted to."""

    relation: Relation
    method: Method
    used: Observations
    dropped: list[Dropped]
    correlation: float | None  # of the median with the observations, in log10
    log_likelihood: float | None  # the restricted one for `reml`; two stages have none
    aic: float | None
    on_boundary: list[str]  # estimates that lie at the end of what they can be
    warnings: list[str]

    @property
    def standard_errors(self) -> dict[str, float]:
        return {name: math.sqrt(row[name]) for name, row in self.relation.covariance.items()}


def fit_relation(
    observations: Observations,
    form: Form | None = None,
    method: Method = "least_squares",
    *,
    station_terms: bool = False,
) -> RelationFit:
    """Fit an attenuation relation to observations, in log10.

    Rows that lack something are left out, and listed in the result's `dropped`.

    Args:
        observations: From `observe_records` or `observe_table`.
        form: `kawashima()`, the default; `joyner_boore()`; or a `linear_form`.
        method: `least_squares` pools the rows, as the Hokkaido paper does. `two_stage` is Joyner and Boore's
            (1981). `ml` and `reml` fit a random term for each earthquake.
        station_terms: With `ml` or `reml`, a random term for each station too.
    """
    require_choice("method", method, Method)
    form = _in_roles(form or kawashima(), observations)
    if station_terms and method not in ("ml", "reml"):
        raise InputError("Station terms need method ml or reml.")
    grouped = [] if method == "least_squares" else ["event", "station"][: 1 + station_terms]
    for role in grouped:
        if observations.labels(role) is None:
            raise InputError(f"Method {method} needs to know each row's {role}: name it in `columns`.")
    trial = {form.length: form.held.get(form.length, 10.0)} if form.length else {}
    used, dropped = observations.screened([*form.terms.values(), form.base], grouped, trial)
    problem = Regression(used, form, method, grouped)
    problem.check(trial)

    on_boundary = []
    length = trial
    if form.length and form.length not in form.held:
        length = {form.length: problem.best_length(form.length, trial)}
        if not 1.01 * LENGTHS_KM[0] < length[form.length] < 0.99 * LENGTHS_KM[-1]:
            on_boundary.append(form.length)
    estimate = problem.estimate(*problem.system(length), problem.free)
    coefficients = form.held | length | dict(zip(problem.free, estimate.coefficients.tolist(), strict=True))
    names, spread = problem.free, estimate
    if form.length and form.length not in (*form.held, *on_boundary):
        names, spread = [*names, form.length], problem.linearised(form.length, coefficients)

    deviations = dict(zip(("tau", "phi_s2s"), (e.deviation for e in spread.effects), strict=False))
    on_boundary += [name for name, deviation in deviations.items() if deviation == 0]
    if problem.factors and spread.deviation < _LEAST_PHI * math.hypot(*deviations.values()):
        on_boundary.append("phi")
    terms = [_terms(*groups, e) for groups, e in zip(problem.groups, estimate.effects, strict=True)]
    relation = Relation(
        measure=used.measure,
        form=form,
        coefficients={name: coefficients[name] for name in (*form.terms, *length)},
        sigma=math.hypot(spread.deviation, *deviations.values()),
        tau=deviations.get("tau"),
        phi_s2s=deviations.get("phi_s2s"),
        phi=spread.deviation if grouped else None,
        covariance=spread.named_covariance(names),
        event_terms=terms[0] if grouped else {},
        station_terms=terms[1] if station_terms else {},
        ranges=_ranges(used, form),
        categories={
            name: used.variables.groups(name)[0].tolist()
            for text in form.terms.values()
            for name, _ in parsed(text).words
        },
    )
    return RelationFit(
        relation=relation,
        method=method,
        used=used,
        dropped=dropped,
        correlation=correlation(relation.level(used.variables), used.levels),
        log_likelihood=spread.log_likelihood,
        aic=spread.aic,
        on_boundary=on_boundary,
        warnings=[*problem.warnings(trial), *(_boundary_warning(name, coefficients) for name in on_boundary)],
    )


def _in_roles(form: Form, observations: Observations) -> Form:
    """The form with each column that has a role called by it, so that the relation applies to other data."""
    variables = observations.variables
    for role in ("magnitude", "distance_km"):
        if form.name != "terms" and role not in variables.roles:
            raise InputError(f"Form {form.name} needs each row's {role}: name its column in `columns`.")
    if form.name != "terms":
        return form
    roles = {parsed(text).column or "": role for role, text in variables.roles.items() if role in _SCENARIO}
    roles = {column: role for column, role in roles.items() if column and column not in variables.roles}
    return replace(
        form, terms={name: renamed(variables.checked(text), roles) for name, text in form.terms.items()}
    )


def _ranges(used: Observations, form: Form) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name in dict.fromkeys(
        [*(role for role in _SCENARIO[:2] if role in used.variables.roles), *form.variables]
    ):
        try:
            values = used.variables.numbers(f"`{name}`")
        except InputError:  # a category
            continue
        if np.isfinite(values).any():
            ranges[name] = (float(np.nanmin(values)), float(np.nanmax(values)))
    return ranges


def _terms(labels: Labels, codes: Codes, effects: Effects) -> dict[str, Term]:
    columns = (
        effects.values.round(6).tolist(),
        effects.standard_errors.round(6).tolist(),
        np.bincount(codes).tolist(),
    )
    return dict(zip(labels.tolist(), map(Term, *columns), strict=True))


def _boundary_warning(name: str, coefficients: dict[str, float]) -> str:
    if name in coefficients:
        return (
            f"{name} = {coefficients[name]:.3g} km is on the boundary of its search: the data do not "
            "determine it. Hold it at a usual value."
        )
    if name == "phi":
        return (
            "phi is all but 0, on the boundary: the terms take up every residual. That usually means too few "
            "records of each earthquake or station to split the scatter."
        )
    groups = "earthquakes" if name == "tau" else "stations"
    return (
        f"{name} is 0, on the boundary: the {groups} differ no more than the scatter within them explains. "
        "That usually means too few of them, not that they are alike."
    )
