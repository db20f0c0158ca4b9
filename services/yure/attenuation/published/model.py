"""A published model that has an equation of its own, and a table of coefficients by measure and period."""

import bisect
import csv
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from yure.attenuation.measure import SPECTRAL, Combination, Measure
from yure.attenuation.observed.observations import Observations
from yure.attenuation.prediction import Prediction, RowPrediction, band_deviations, range_warnings
from yure.attenuation.published.inputs import Inputs, complete_inputs, unlikely_warnings
from yure.attenuation.published.rows import row_inputs
from yure.errors import InputError, suggest
from yure.record import Floats, GroundClass

Coefficients = Mapping[str, float]
Equation = Callable[[str, Coefficients, Inputs], tuple[Any, Any]]  # for a measure: log10 of the median, and σ


@dataclass(frozen=True, kw_only=True, eq=False)
class PublishedModel:
    """A ground-motion model in moment magnitude and the shortest distance to the fault.

    Its spectra are of absolute acceleration at 5% damping, and answer for `psa` too. Between its periods,
    log Y and σ are straight in log period; it is never extrapolated in period.

    Attributes:
        name: As a batch gives it.
        component: How it combines the two horizontals; `rotd100` is the length of their vector.
        variables: What a scenario may give.
        ranges: Of its data. Outside them it warns.
    """

    name: str  # also that of its table, NAME.csv
    source: str
    equation: Equation
    component: Combination
    variables: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]]
    defaults: Mapping[str, float] = field(default_factory=dict)  # where they differ from the usual ones
    depth_is_of_centre: bool = False  # of the fault, not of the focus
    given: Mapping[str, Any] = field(default_factory=dict)  # for rows of observations that lack it

    @property
    def periods_s(self) -> list[float]:
        return [float(name) for name in coefficient_table(self.name) if name[0].isdigit()]

    @property
    def measures(self) -> list[str]:
        peaks = [name for name in ("pga", "pgv", "jma_intensity") if name in coefficient_table(self.name)]
        return [*peaks, *(("sa", "psa") if self.periods_s else ())]

    def assuming(self, **given: Any) -> "PublishedModel":
        """The same model, with values for the rows that lack their own, such as `earthquake_type`."""
        return replace(self, given={name: value for name, value in given.items() if value is not None})

    def select(
        self,
        measure: str | None = None,
        *,
        direction: str | None = None,
        ground_class: GroundClass | None = None,
        periods_s: Sequence[float] | None = None,
    ) -> list["PublishedRelation"]:
        """A relation for each period. The measure is `pga` by default, or `sa` if there are periods."""
        name: Any = measure or ("sa" if periods_s else "pga")
        if name not in self.measures or direction == "vertical":
            raise InputError(
                f"Model {self.name!r} does not give {direction or 'horizontal'} {name}; it gives horizontal "
                f"{', '.join(self.measures)}."
            )
        table = coefficient_table(self.name)
        own = Measure(name=name, component=None if name == "jma_intensity" else self.component)
        if name not in SPECTRAL:
            if periods_s:
                raise InputError(f"Periods apply to measure psa or sa, not {name}.")
            return [PublishedRelation(self, own, ((1.0, table[name]),))]
        known = self.periods_s
        return [
            PublishedRelation(
                self, replace(own, period_s=period_s, damping=0.05), self._rows(period_s, known)
            )
            for period_s in periods_s or known
        ]

    def predict(
        self,
        scenario: Mapping[str, ArrayLike],
        measure: str | None = None,
        *,
        periods_s: Sequence[float] | None = None,
        probability: float = 0.5,
    ) -> Prediction:
        """The median and band in gal or cm/s, for many sites at once. A spectrum has a row for each period.

        Args:
            scenario: Values or arrays of `magnitude` (moment), `distance_km` (to the fault), and any of the
                model's other `variables`. The result's `assumed` lists those that were left to their
                defaults.
            measure: `pga` by default, or `sa` if there are periods.
            probability: The share of observations that the band holds.
        """
        for name in scenario.keys() - set(self.variables):
            raise InputError(f"Model {self.name!r} has no variable {name!r}.{suggest(name, self.variables)}")
        relations = self.select(measure, periods_s=None if periods_s is None else list(periods_s))
        return self._predict(
            relations, scenario, probability, by_period=relations[0].measure.name in SPECTRAL
        )

    def _predict(
        self,
        relations: Sequence["PublishedRelation"],
        scenario: Mapping[str, ArrayLike],
        probability: float,
        by_period: bool = False,
    ) -> Prediction:
        inputs, assumed, warnings = complete_inputs(scenario, self.variables, self.defaults)
        median, lower, upper, sigmas = np.empty((4, len(relations), inputs.count))
        z, measure = band_deviations(probability), relations[0].measure
        for i, relation in enumerate(relations):
            level, sigma = relation.evaluate(inputs)
            median[i], sigmas[i] = np.exp(math.log(10) * level) if measure.logarithmic else level, sigma
            if measure.logarithmic:
                lower[i], upper[i] = median[i] / (factor := 10 ** (z * sigma)), median[i] * factor
            else:
                lower[i], upper[i] = level - z * sigma, level + z * sigma
        if not np.isfinite(median).all():
            raise InputError(
                f"Model {self.name!r} is infinite at 0 km from a deep earthquake. Give the distance to the "
                "fault itself, which is at least the depth of its top."
            )
        rows = slice(None) if by_period else 0
        return Prediction(
            median=median[rows],
            lower=lower[rows],
            upper=upper[rows],
            sigma=sigmas[rows],
            includes_event_term=False,
            includes_station_term=False,
            warnings=[*warnings, *self._warnings(inputs)],
            assumed=assumed,
        )

    def _warnings(self, inputs: Inputs) -> Iterable[str]:
        return *range_warnings(self.ranges, vars(inputs)), *unlikely_warnings(inputs)

    def _rows(self, period_s: float, known: list[float]) -> tuple[tuple[float, Coefficients], ...]:
        if not known[0] <= period_s <= known[-1]:
            raise InputError(
                f"Model {self.name!r} has no period {period_s:g} s: it covers {known[0]:g} to {known[-1]:g} "
                "s, and is never extrapolated. Ask for periods in that range, or use another model."
            )
        table, after = coefficient_table(self.name), bisect.bisect_left(known, period_s)
        if known[after] == period_s:
            return ((1.0, table[f"{period_s:g}"]),)
        shorter, longer = known[after - 1 : after + 1]
        share = math.log(period_s / shorter) / math.log(longer / shorter)
        return (1 - share, table[f"{shorter:g}"]), (share, table[f"{longer:g}"])


@dataclass(frozen=True, eq=False)
class PublishedRelation:
    """One measure of a published model."""

    model: PublishedModel
    measure: Measure
    rows: tuple[tuple[float, Coefficients], ...]  # one of its table, or two with their weights
    ground_class: None = None

    @property
    def variables(self) -> tuple[str, ...]:
        return self.model.variables

    def evaluate(self, inputs: Inputs) -> tuple[Floats, Floats]:
        with np.errstate(divide="ignore", invalid="ignore"):
            (level, sigma), *longer = (
                self.model.equation(self.measure.name, c, inputs) for _, c in self.rows
            )
            for other_level, other_sigma in longer:
                share = self.rows[1][0]
                level, sigma = level + share * (other_level - level), sigma + share * (other_sigma - sigma)
        return level, sigma

    def predict(
        self,
        scenario: Mapping[str, ArrayLike],
        *,
        probability: float = 0.5,
        event: str | None = None,
        station: str | None = None,
    ) -> Prediction:
        found = self.model._predict([self], scenario, probability)
        if event or station:
            found.warnings.append("A published model has no terms for an event or a station.")
        return found

    def predict_rows(self, observations: Observations) -> RowPrediction:
        model = self.model
        used, dropped, scenario, warnings = row_inputs(
            observations, model.variables, model.given, model.defaults, model.depth_is_of_centre
        )
        found = self.predict(scenario)
        return RowPrediction(
            used=used,
            dropped=dropped,
            level=self.measure.to_scale(found.median),
            sigma=found.sigma,
            warnings=[*warnings, *found.warnings],
            scenario={name: scenario[name] for name in ("magnitude", "distance_km")},
        )


@cache
def coefficient_table(name: str) -> dict[str, Coefficients]:
    """The rows of NAME.csv beside this file, by measure or period."""
    rows = csv.DictReader((files(__package__) / f"{name}.csv").read_text().splitlines())
    return {row["measure"]: {key: float(x) for key, x in row.items() if key != "measure"} for row in rows}
