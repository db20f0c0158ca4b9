"""A relation that is a sum of terms with one scatter, as yure fits them, and what it predicts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import TypeAdapter

from yure.attenuation.forms import Form, kawashima
from yure.attenuation.measure import Measure
from yure.attenuation.observed.observations import Observations
from yure.attenuation.observed.variables import Variables
from yure.attenuation.prediction import (
    Prediction,
    RowPrediction,
    band_deviations,
    range_warnings,
    relation_label,
)
from yure.errors import InputError, suggest
from yure.model import Model
from yure.record import Floats, GroundClass


@dataclass(frozen=True, slots=True)
class Term:
    """How far one earthquake or one station lies above the median, in log10."""

    value: float
    """The term."""
    standard_error: float
    """Given the coefficients."""
    observations: int
    """The rows behind it."""


@dataclass(frozen=True, kw_only=True)
class Relation:
    """One measure as a function of a scenario: log10 X is a sum of terms, with one scatter.

    `fit_relation` makes one, and `predict` uses it. Standard deviations are in log10: `sigma` in all, `tau`
    between earthquakes, `phi_s2s` between stations, and `phi` what these leave.
    """

    measure: Measure
    form: Form
    coefficients: dict[str, float]
    ground_class: GroundClass | None = None  # None for all ground
    sigma: float | None = None
    tau: float | None = None
    phi_s2s: float | None = None
    phi: float | None = None
    covariance: dict[str, dict[str, float]] = field(default_factory=dict)
    event_terms: dict[str, Term] = field(default_factory=dict)
    station_terms: dict[str, Term] = field(default_factory=dict)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)  # of each variable in its data
    categories: dict[str, list[str]] = field(default_factory=dict)  # of each that is compared with text
    caution: str | None = None  # repeated with every prediction

    @property
    def label(self) -> str:
        return relation_label(self.measure.period_s, self.ground_class)

    @property
    def equation(self) -> str:
        c = self.coefficients
        if self.form.name == "kawashima" and self.measure.logarithmic and abs(c["log10_a"]) < 300:
            a, b, power, offset_km = 10 ** c["log10_a"], c["b"], c["c"], c["offset_km"]
            return f"X = {a:.4g} · 10^({b:.4g} M) · (Δ + {offset_km:.4g})^{power:.4g}"
        return self.form.equation(c, "log10 X" if self.measure.logarithmic else "X")

    @property
    def variables(self) -> list[str]:
        return self.form.variables

    def level(self, variables: Variables) -> Floats:
        """log10 of the median, with no event or station term."""
        return self.form.level(variables, self.coefficients)

    def predict(
        self,
        scenario: Mapping[str, ArrayLike],
        *,
        probability: float = 0.5,
        event: str | None = None,
        station: str | None = None,
    ) -> Prediction:
        """For `scenario`'s values or arrays of `magnitude`, `distance_km` and any other variable of the form.

        The band holds a share `probability` of observations. A known event or station adds its term, and
        that term's standard error replaces τ or φ_S2S in the scatter.
        """
        if lacking := [name for name in self.form.variables if name not in scenario]:
            raise InputError(f"The model needs a value for {', '.join(lacking)}.")
        variables = Variables.of_values(scenario)
        level, sigma = self.level(variables), self.sigma
        warnings = self.warnings_for(variables)
        included = []
        for role, name, terms, deviation in (
            ("event", event, self.event_terms, self.tau),
            ("station", station, self.station_terms, self.phi_s2s),
        ):
            included.append(term := terms.get(name or ""))
            if term and sigma is not None and deviation is not None:
                level = level + term.value
                sigma = math.sqrt(max(sigma**2 - deviation**2, 0) + term.standard_error**2)
            elif name:
                hint = suggest(name, terms)
                warnings.append(
                    f"The model has no term for {role} {name!r}, so it is taken as a new one.{hint}"
                )
        half_width = band_deviations(probability) * (sigma or 0)
        lower, median, upper = (self.measure.from_scale(level + side * half_width) for side in (-1, 0, 1))
        if not (np.isfinite(level).all() and np.isfinite(upper).all()):
            raise InputError(f"The model has no finite value here: {self.equation}.")
        return Prediction(
            median=median,
            lower=None if sigma is None else lower,
            upper=None if sigma is None else upper,
            sigma=sigma,
            includes_event_term=included[0] is not None,
            includes_station_term=included[1] is not None,
            warnings=warnings,
        )

    def predict_rows(self, observations: Observations) -> RowPrediction:
        form = self.form
        if lacking := [name for name in form.variables if name not in observations.variables]:
            raise InputError(f"The model needs {', '.join(lacking)}, which the data lack. See `columns`.")
        length = {form.length: self.coefficients[form.length]} if form.length else {}
        used, dropped = observations.screened([*form.terms.values(), form.base], [], length)
        level, warnings = self.level(used.variables), self.warnings_for(used.variables)
        return RowPrediction(used=used, dropped=dropped, level=level, sigma=self.sigma, warnings=warnings)

    def warnings_for(self, variables: Variables) -> list[str]:
        values = {name: variables.numbers(f"`{name}`") for name in self.ranges if name in variables}
        warnings = [*filter(None, [self.caution]), *range_warnings(self.ranges, values)]
        for name, known in self.categories.items():
            for word in sorted(set(variables.groups(name)[0].tolist()) - {"", *known})[:3]:
                warnings.append(
                    f"The model's data have no {name} {word!r}, so it counts as none of those that the terms "
                    f"name.{suggest(word, known)}"
                )
        return warnings


def kawashima_relation(measure: Measure, a: float, b: float, c: float, **more: Any) -> Relation:
    """X = a · 10^(b M) · (Δ + 30)^c."""
    coefficients = {"log10_a": math.log10(a), "b": b, "c": c, "offset_km": 30.0}
    return Relation(measure=measure, form=kawashima(), coefficients=coefficients, **more)


@dataclass(frozen=True)
class AttenuationModel:
    """Relations that belong together: for several measures, periods or ground classes.

    Args:
        name: What results and warnings call it.
        relations: The first gives the default measure and direction of `select`.
    """

    name: str
    relations: Sequence[Relation]

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(relation.measure.name for relation in self.relations))

    def select(
        self,
        measure: str | None = None,
        *,
        direction: str | None = None,
        ground_class: GroundClass | None = None,
        periods_s: Sequence[float] | None = None,
    ) -> list[Relation]:
        """The relations asked for. The measure and direction default to the model's first.

        Without a class, those for all ground, or else every class's. A model that has no classes ignores one.
        """
        first = self.relations[0].measure
        wanted = measure or first.name, direction or first.direction
        found = [r for r in self.relations if (r.measure.name, r.measure.direction) == wanted]
        if not found:
            has = ", ".join(dict.fromkeys(f"{r.measure.direction} {r.measure.name}" for r in self.relations))
            raise InputError(f"Model {self.name!r} does not give {wanted[1]} {wanted[0]}; it gives {has}.")
        if ground_class and any(r.ground_class for r in found):
            found = [r for r in found if r.ground_class == ground_class]
            if not found:
                raise InputError(f"Model {self.name!r} has no relation for ground class {ground_class}.")
        else:
            found = [r for r in found if r.ground_class is None] or found
        for period_s in periods_s or ():
            if not any(r.measure.period_s == period_s for r in found):
                has = ", ".join(f"{r.measure.period_s:g}" for r in found if r.measure.period_s) or "none"
                raise InputError(f"Model {self.name!r} has no period {period_s:g} s; it has {has}.")
        return [r for r in found if not periods_s or r.measure.period_s in periods_s]

    def to_model(self) -> Model:
        relations = _adapter().dump_python(list(self.relations), mode="json")
        return Model(type="attenuation", name=self.name, data={"relations": relations})

    @classmethod
    def from_model(cls, model: Model) -> "AttenuationModel":
        if model.type != "attenuation":
            raise InputError(f"{model.name!r} is a {model.type} model, where an attenuation model is needed.")
        return cls(model.name, _adapter().validate_python(model.data["relations"]))


@cache
def _adapter() -> TypeAdapter[list[Relation]]:
    return TypeAdapter(list[Relation])
