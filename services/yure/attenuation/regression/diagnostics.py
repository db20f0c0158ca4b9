"""How a relation stands against observations: its own, or others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from yure.attenuation.forms import linear_form
from yure.attenuation.measure import Measure
from yure.attenuation.observed.observations import Dropped, Observations
from yure.attenuation.observed.variables import Codes
from yure.attenuation.prediction import GroundMotionRelation, band_deviations
from yure.attenuation.published.jra_1990 import JRA_1990
from yure.attenuation.regression.fitting import RelationFit, fit_relation
from yure.attenuation.regression.linear import correlation, least_squares
from yure.attenuation.relation import Relation, Term
from yure.errors import InputError
from yure.record import Floats, GroundClass

_MOST_FOLDS = 30


@dataclass(frozen=True)
class Trend:
    """A straight line through residuals."""

    slope: float
    """Of the line."""
    standard_error: float
    """Of the slope."""
    p_value: float
    """Of so steep a slope if there were none; under 0.05 suggests a real trend."""


@dataclass(frozen=True)
class Normality:
    """Whether residuals could be from a normal distribution."""

    test: str
    """Which test was used."""
    p_value: float
    """Under 0.05 suggests that they are not."""
    skewness: float
    """0 for a normal distribution."""
    excess_kurtosis: float
    """Likewise; positive where the tails are heavier."""


@dataclass(frozen=True, kw_only=True)
class Score:
    """Residuals, observed less predicted, in a few numbers."""

    observations: int
    """The rows scored."""
    bias: float
    """Their mean: positive where the model predicts too little."""
    sigma: float | None
    """Their standard deviation about that mean."""
    rms: float
    """Their root mean square, which counts both."""
    correlation: float | None
    """Of predicted with observed."""


@dataclass(frozen=True, kw_only=True)
class CodeScore(Score):
    """The 1990 road-bridge formula for one ground class, on the same data."""

    ground_class: GroundClass
    """Whose formula it is."""
    own_class_only: bool
    """Whether it was scored on stations of that class. Where no class is known, it is scored on all."""


@dataclass(frozen=True, kw_only=True)
class CrossValidation:
    """The error on earthquakes that were left out of the fit."""

    folds: int
    """How many fits were made, each without one earthquake or, of more than thirty, every thirtieth."""
    error: Score
    """Of the median, on the earthquakes left out."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Residuals:
    """Observed less predicted log10 values, and the parts of them that belong to events and stations."""

    used: Observations
    total: Floats
    event_terms: Floats | None = None  # of each row
    station_terms: Floats | None = None
    dropped: Sequence[Dropped] = ()
    model_sigma: float | Floats | None = None  # that the model claims, perhaps for each row
    warnings: Sequence[str] = ()
    scenario: Mapping[str, Floats] = field(
        default_factory=dict
    )  # magnitude and distance as the model took them

    @classmethod
    def of(cls, relation: Relation, used: Observations) -> "Residuals":
        return cls(
            used=used,
            total=used.levels - relation.level(used.variables),
            event_terms=_of_rows(relation.event_terms, used, "event"),
            station_terms=_of_rows(relation.station_terms, used, "station"),
        )

    @property
    def within(self) -> Floats:
        """What the terms leave."""
        return self.total - sum(
            terms for terms in (self.event_terms, self.station_terms) if terms is not None
        )

    def score(self) -> Score:
        return Score(
            observations=self.total.size,
            bias=float(self.total.mean()),
            sigma=float(self.total.std(ddof=1)) if self.total.size > 1 else None,
            rms=float(np.sqrt(np.mean(self.total**2))),
            correlation=correlation(self.used.levels - self.total, self.used.levels),
        )

    def share_in_band(self, probability: float) -> float | None:
        """Of the rows, inside the model's band that should hold a share `probability`."""
        if self.model_sigma is None or not np.any(self.model_sigma):
            return None
        return float(np.mean(abs(self.total) <= band_deviations(probability) * self.model_sigma))

    def magnitude_trend(self) -> Trend | None:
        """Of the earthquakes' mean residuals, so that a well-recorded one counts once."""
        x, y, events = self._against(self._numbers("magnitude"))
        if events is not None:
            x, y = (np.bincount(events, values) / np.bincount(events) for values in (x, y))
        return _trend(x, y, np.zeros(x.size, dtype=np.intp))

    def distance_trend(self) -> Trend | None:
        """With log10 of the distance, within each earthquake. Pooled least squares can leave one there."""
        distance_km = self._numbers("distance_km")
        x, y, events = self._against(None if distance_km is None else np.log10(np.maximum(distance_km, 1)))
        return _trend(x, y, np.zeros(x.size, dtype=np.intp) if events is None else events)

    def normality(self) -> Normality | None:
        values = self.within
        if values.size < 8 or np.ptp(values) < 1e-9:
            return None
        few = values.size <= 5000  # Shapiro and Wilk's probabilities go no further
        return Normality(
            test="Shapiro-Wilk" if few else "D'Agostino-Pearson",
            p_value=float((scipy.stats.shapiro if few else scipy.stats.normaltest)(values).pvalue),
            skewness=float(scipy.stats.skew(values)),
            excess_kurtosis=float(scipy.stats.kurtosis(values)),
        )

    def _numbers(self, role: str) -> Floats | None:
        return self.scenario[role] if role in self.scenario else self.used.numbers(role)

    def _against(self, x: Floats | None) -> tuple[Floats, Floats, Codes | None]:
        """Where x is known: x, the residuals less any station terms, and the events."""
        if x is None or not (known := np.isfinite(x)).any():
            return np.zeros(0), np.zeros(0), None
        y = self.total if self.station_terms is None else self.total - self.station_terms
        return x[known], y[known], self.used.where(known).event_codes()


def _of_rows(terms: dict[str, Term], used: Observations, role: str) -> Floats | None:
    if not terms or role not in used.variables.roles:
        return None
    labels, codes = used.variables.groups(role)
    return np.array([terms[label].value if label in terms else 0.0 for label in labels.tolist()])[codes]


def _trend(x: Floats, y: Floats, groups: Codes) -> Trend | None:
    """One slope, with a constant for each group."""
    counts = np.bincount(groups)
    freedom = x.size - counts.size - 1
    if freedom < 1:
        return None
    x, y = (values - (np.bincount(groups, values) / counts)[groups] for values in (x, y))
    if abs(x).max() < 1e-9 or abs(y).max() < 1e-9:
        return None
    line = least_squares(x[:, None], y, spent=counts.size)
    slope, error = float(line.coefficients[0]), float(np.sqrt(line.covariance[0, 0]))
    return Trend(slope, error, float(2 * scipy.special.stdtr(freedom, -abs(slope) / max(error, 1e-300))))


def residuals_on(relation: GroundMotionRelation, observations: Observations) -> Residuals:
    """Score a relation, fitted or published, on any observations of its measure.

    A residual is log10(observed / median), with no event or station term. Rows that lack something that the
    relation needs are left out, and listed in the result's `dropped`.

    Args:
        relation: One of a model's, from its `select`.
        observations: From `observe_records` or `observe_table`.
    """
    rows = relation.predict_rows(observations)
    total = rows.used.levels - rows.level
    return Residuals(
        used=rows.used,
        total=total,
        dropped=rows.dropped,
        model_sigma=rows.sigma,
        warnings=rows.warnings,
        scenario=rows.scenario,
    )


def in_component(observations: Observations, wanted: Measure, warnings: list[str]) -> Observations:
    """A table's values in a model's horizontal component, by the usual ratio between the two."""
    own = observations.measure
    if (factor := wanted.over_geometric_mean / own.over_geometric_mean) != 1:
        warnings.append(
            f"The table's {own.component} values are multiplied by {factor:.3g}, the usual ratio, to stand "
            f"for the model's component, {wanted.component}."
        )
    return replace(observations, values=factor * observations.values)


def rows_of_class(
    name: str, ground_class: GroundClass, observations: Observations, warnings: list[str]
) -> Observations | None:
    """What one class's relation is scored on: its own stations, or all if no class is known."""
    if not (classes := observations.ground_classes()).any():
        warnings.append(f"No ground class is known, so each of {name}'s is scored on all the data.")
        return observations
    if ground_class not in classes:
        return None
    if unknown := np.count_nonzero(classes == 0):
        warnings.append(f"{name} is not scored on rows with no ground class: {unknown} of {classes.size}.")
    return observations.where(classes == ground_class)


def split_residuals(residuals: Residuals, station_terms: bool) -> tuple[Residuals, RelationFit]:
    """Residuals as a bias, event terms, perhaps station terms, and a remainder, by REML."""
    values = replace(residuals.used, measure=Measure(name="other", linear=True), values=residuals.total)
    fit = fit_relation(values, linear_form([]), "reml", station_terms=station_terms)
    return replace(
        residuals,
        event_terms=_of_rows(fit.relation.event_terms, residuals.used, "event"),
        station_terms=_of_rows(fit.relation.station_terms, residuals.used, "station"),
    ), fit


def compare_with_code(
    used: Observations, ground_class: GroundClass | None, warnings: list[str]
) -> list[CodeScore]:
    """Each class's formula on the stations of that class or, if no class is known, on them all."""
    measure, classes = used.measure, used.ground_classes()
    if measure.name not in ("pga", "pgv", "pgd") or not {"magnitude", "distance_km"} <= set(
        used.variables.roles
    ):
        return []
    scores = []
    for relation in JRA_1990.select(measure.name, direction=measure.direction, ground_class=ground_class):
        assert relation.ground_class
        total = used.levels - relation.level(used.variables)
        rows = np.isfinite(total) & ((classes == relation.ground_class) | (not classes.any()))
        if rows.any():
            warnings += filter(None, [relation.caution])
            score = Residuals(used=used.where(rows), total=total[rows]).score()
            scores.append(
                CodeScore(
                    **vars(score), ground_class=relation.ground_class, own_class_only=bool(classes.any())
                )
            )
    return scores


def cross_validate(fit: RelationFit) -> CrossValidation:
    """The error, in log10, on earthquakes that the fit has not seen.

    Each earthquake is left out in turn or, of more than thirty, every thirtieth. The median alone predicts.

    Args:
        fit: From `fit_relation`, on rows whose earthquakes are known.
    """
    used, relation = fit.used, fit.relation
    if used.event_codes() is None:
        raise InputError("Cross-validation needs to know each row's event.")
    names, codes = used.variables.groups("event")
    folds = min(names.size, _MOST_FOLDS)
    if folds < 2:
        raise InputError("Cross-validation needs more than one earthquake.")
    total = np.empty(len(used))
    for fold in range(folds):
        out = codes % folds == fold
        try:
            rest = fit_relation(
                used.where(~out), relation.form, fit.method, station_terms=bool(relation.station_terms)
            )
        except InputError as error:
            raise InputError(f"Cross-validation fails without event {names[fold]}. {error}") from None
        total[out] = used.levels[out] - rest.relation.level(used.variables.where(out))
    return CrossValidation(folds=folds, error=Residuals(used=used, total=total).score())
