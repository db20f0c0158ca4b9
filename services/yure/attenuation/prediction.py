"""What a ground-motion model is to `predict`, `residuals` and targets, whether fitted or published."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from yure.attenuation.measure import Measure
from yure.attenuation.observed.observations import Dropped, Observations
from yure.attenuation.published.inputs import VS30_OF_CLASS_M_S
from yure.errors import InputError, suggest
from yure.record import Floats, GroundClass
from yure.site.ground_classes import CLASS_NAMES


@dataclass(frozen=True, kw_only=True, eq=False)
class Prediction:
    """The median for each scenario, and the band around it if the relation has a scatter."""

    median: Floats
    lower: Floats | None
    upper: Floats | None
    sigma: float | Floats | None  # in log10; an array where it depends on the scenario
    includes_event_term: bool
    includes_station_term: bool
    warnings: list[str]
    assumed: dict[str, float | str] = field(default_factory=dict)  # defaults taken for what was not given


@dataclass(frozen=True, kw_only=True, eq=False)
class RowPrediction:
    """What a relation gives for those rows of some observations that have all that it needs."""

    used: Observations
    dropped: list[Dropped]
    level: Floats  # log10 of the median
    sigma: float | Floats | None
    warnings: list[str]
    scenario: Mapping[str, Floats] = field(
        default_factory=dict
    )  # magnitude and distance, if not the rows' own


class GroundMotionRelation(Protocol):
    """One measure as a function of a scenario."""

    @property
    def measure(self) -> Measure: ...
    @property
    def ground_class(self) -> GroundClass | None: ...
    @property
    def variables(self) -> Sequence[str]:
        """The names in a scenario that it depends on."""

    def predict(
        self,
        scenario: Mapping[str, ArrayLike],
        *,
        probability: float = 0.5,
        event: str | None = None,
        station: str | None = None,
    ) -> Prediction: ...
    def predict_rows(self, observations: Observations) -> RowPrediction: ...


class GroundMotionModel(Protocol):
    """Relations that belong together: for several measures, periods or ground classes."""

    @property
    def name(self) -> str: ...
    @property
    def measures(self) -> Sequence[str]: ...
    def select(
        self,
        measure: str | None = None,
        *,
        direction: str | None = None,
        ground_class: GroundClass | None = None,
        periods_s: Sequence[float] | None = None,
    ) -> Sequence[GroundMotionRelation]: ...


def scenario_for(
    name: str,
    relation: GroundMotionRelation,
    values: Mapping[str, ArrayLike | None],
    variables: Mapping[str, ArrayLike] | None,
    ground_class: GroundClass | None,
) -> dict[str, ArrayLike]:
    """The `values` given, the class if it is a term, and `variables`, which the model must take.

    For a model that goes by Vs30, a class stands for its usual Vs30.
    """
    needed = relation.variables
    for variable in variables or ():
        if variable not in needed:
            raise InputError(f"Model {name!r} has no variable {variable!r}.{suggest(variable, needed)}")
    given = {**values, "ground_class": ground_class if "ground_class" in needed else None}
    if (
        ground_class
        and "ground_class" not in needed
        and "vs30_m_s" in needed
        and given.get("vs30_m_s") is None
    ):
        given["vs30_m_s"] = None if relation.ground_class else VS30_OF_CLASS_M_S[ground_class]
    return {key: value for key, value in given.items() if value is not None} | dict(variables or {})


def ignores_class(relation: GroundMotionRelation, ground_class: GroundClass | None) -> bool:
    by_ground = relation.ground_class or {"ground_class", "vs30_m_s"} & set(relation.variables)
    return bool(ground_class) and not by_ground


def relation_label(period_s: float | None, ground_class: GroundClass | None) -> str:
    """What tells a relation from the others of its measure."""
    parts = [
        f"{period_s:g} s" if period_s else "",
        f"class {CLASS_NAMES[ground_class]}" if ground_class else "",
    ]
    return ", ".join(filter(None, parts)) or "all ground"


def band_deviations(probability: float) -> float:
    """z, such that ± z σ holds that share of a normal distribution."""
    if not 0 < probability < 1:
        raise InputError("A band's probability lies between 0 and 1.")
    return NormalDist().inv_cdf(0.5 + probability / 2)


def range_warnings(ranges: Mapping[str, tuple[float, float]], values: Mapping[str, ArrayLike]) -> list[str]:
    """A warning for each variable that leaves the range of a model's data."""
    warnings = []
    for name, (low, high) in ranges.items():
        given = np.ravel(values.get(name, []))
        outside = given[(given < low - 1e-9) | (given > high + 1e-9)]
        if outside.size:
            found = " and ".join(f"{x:.4g}" for x in np.unique([outside.min(), outside.max()]))
            span = f"{low:.4g} to {high:.4g}" if low < high else f"{low:.4g} only"
            warnings.append(
                f"The model is extrapolated: its data have {name} {span}, and it is used at {found}."
            )
    return warnings
