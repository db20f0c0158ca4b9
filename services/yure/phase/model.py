"""Group delay as a function of magnitude, distance and frequency."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import TypeAdapter

from yure.attenuation.prediction import range_warnings
from yure.errors import InputError
from yure.model import Model
from yure.phase.delay import BAND_CENTRES_HZ, BAND_EDGES_HZ, Delays, Estimator
from yure.record import Floats, GroundClass

# Each of magnitude M, epicentral distance X (km), depth D (km) and frequency f (Hz).
TERMS: dict[str, Callable[[Any, Any, Any, Any], Any]] = {
    "intercept": lambda m, x, d, f: np.ones_like(m),
    "magnitude": lambda m, x, d, f: m,
    "distance": lambda m, x, d, f: x,
    "depth": lambda m, x, d, f: d,
    "log_distance": lambda m, x, d, f: np.log10(x),
    "distance_squared": lambda m, x, d, f: x**2,
    "magnitude_distance": lambda m, x, d, f: m * x,
    "magnitude_log_frequency": lambda m, x, d, f: m * np.log10(f + 0.5),
    "distance_log_frequency": lambda m, x, d, f: x * np.log10(f + 0.5),
    "depth_log_frequency": lambda m, x, d, f: d * np.log10(f + 0.5),
}


@dataclass(frozen=True)
class DelaySpread:
    """The standard deviation of group delay against its mean: S = alpha μ + beta."""

    alpha: float
    """The slope."""
    beta_s: float
    """The intercept."""
    correlation: float | None
    """Of S with μ."""


@dataclass(frozen=True, kw_only=True)
class DelayRelation:
    ground_class: GroundClass | None  # None for all ground
    coefficients: dict[str, float]  # of the mean, by the names in TERMS
    spread: DelaySpread
    ranges: dict[str, tuple[float, float]]
    covariance: dict[str, dict[str, float]] | None = None

    @property
    def needs_depth(self) -> bool:
        return any("depth" in name for name in self.coefficients)

    def mean_s(
        self, magnitude: ArrayLike, distance_km: ArrayLike, depth_km: ArrayLike, frequency_hz: ArrayLike
    ) -> Floats:
        """The formula as it stands, even where it is negative."""
        values = np.broadcast_arrays(magnitude, distance_km, depth_km, frequency_hz)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.sum([c * TERMS[name](*values) for name, c in self.coefficients.items()], axis=0)


@dataclass(frozen=True, kw_only=True, eq=False)
class PredictedDelays:
    """μ and S at some frequencies, and how they are to be measured."""

    frequency_hz: Floats
    mean_s: Floats
    std_s: Floats
    estimator: Estimator
    warnings: list[str]

    @property
    def pooled(self) -> Delays:
        """As they would be measured over 0.2-10 Hz, if these are the ten bands."""
        widths_hz = np.diff(BAND_EDGES_HZ)
        mean_s = float(np.average(self.mean_s, weights=widths_hz))
        std_s = float(np.sqrt(np.average(self.std_s**2 + (self.mean_s - mean_s) ** 2, weights=widths_hz)))
        return Delays(mean_s=mean_s, std_s=std_s, band_mean_s=self.mean_s, band_std_s=self.std_s)


@dataclass(frozen=True)
class GroupDelayModel:
    """The mean and spread of group delay for any magnitude and distance, such as `NAKAO`.

    Args:
        relations: One for all ground, and perhaps one for each class, from `fit_delays`.
        estimator: How its delays were measured, and so how a synthetic motion's are checked.
    """

    name: str
    relations: list[DelayRelation]
    estimator: Estimator = "phase_difference"

    def relation(self, ground_class: GroundClass | None = None) -> DelayRelation:
        for relation in self.relations:
            if relation.ground_class == ground_class:
                return relation
        raise InputError(
            f"Model {self.name!r} has no relation for ground class {ground_class}. Leave ground_class out."
        )

    def predict(
        self,
        magnitude: float,
        distance_km: float,
        frequency_hz: ArrayLike = BAND_CENTRES_HZ,
        *,
        depth_km: float | None = None,
        ground_class: GroundClass | None = None,
    ) -> PredictedDelays:
        """By default at the ten bands' centres. A frequency outside them takes the nearest band's."""
        relation = self.relation(ground_class)
        if depth_km is None and relation.needs_depth:
            raise InputError(f"Model {self.name!r} needs depth_km.")
        if distance_km <= 0:
            raise InputError("Group delay goes by the logarithm of distance, which must be positive.")
        asked_hz = np.atleast_1d(np.asarray(frequency_hz, dtype=np.float64))
        used_hz = np.select(
            [asked_hz < BAND_EDGES_HZ[0], asked_hz > BAND_EDGES_HZ[-1]],
            list(BAND_CENTRES_HZ[[0, -1]]),
            asked_hz,
        )
        mean_s = relation.mean_s(magnitude, distance_km, depth_km or 0, used_hz)
        std_s = relation.spread.alpha * mean_s + relation.spread.beta_s
        for what, values in (("mean delay", mean_s), ("spread of delay", std_s)):
            if values.min() <= 0:
                raise InputError(
                    f"At M {magnitude:g} and {distance_km:g} km, model {self.name!r} gives a {what} of "
                    f"{values.min():.2g} s at {asked_hz[values.argmin()]:g} Hz, but it must be positive: no "
                    "wave arrives before the first motion. The formula fails close to small earthquakes; "
                    "use a larger magnitude or distance, or fit a model to records like this one with "
                    "group_delay_fit."
                )
        scenario: dict[str, Any] = {
            "magnitude": magnitude,
            "distance_km": distance_km,
            "depth_km": [] if depth_km is None else depth_km,
        }
        warnings = range_warnings(relation.ranges, scenario)
        if (used_hz != asked_hz).any():
            warnings.append(
                "The model covers 0.2 to 10 Hz; a frequency outside that takes the nearest band's delay."
            )
        return PredictedDelays(
            frequency_hz=asked_hz, mean_s=mean_s, std_s=std_s, estimator=self.estimator, warnings=warnings
        )

    def to_model(self) -> Model:
        return Model(type="group_delay", name=self.name, data=_adapter().dump_python(self, mode="json"))

    @classmethod
    def from_model(cls, model: Model) -> "GroupDelayModel":
        if model.type != "group_delay":
            raise InputError(f"{model.name!r} is a {model.type} model, where a group-delay model is needed.")
        return _adapter().validate_python(model.data)


@cache
def _adapter() -> TypeAdapter[GroupDelayModel]:
    return TypeAdapter(GroupDelayModel)


# Tables 5 and 2 of Nakao, Tamura and Matsumoto, with the sign of the mean turned. All classes share the mean.
_MEAN = {"intercept": -23.534, "magnitude": 2.844, "log_distance": 11.65, "magnitude_log_frequency": -0.573}
_SPREADS: dict[GroundClass | None, DelaySpread] = {
    None: DelaySpread(0.503, 1.323, 0.827),
    1: DelaySpread(0.523, 0.446, 0.855),
    2: DelaySpread(0.447, 2.114, 0.790),
    3: DelaySpread(0.630, -0.184, 0.875),
}
NAKAO = GroupDelayModel(
    "nakao",
    [
        DelayRelation(
            ground_class=ground_class, coefficients=_MEAN, spread=spread, ranges={"magnitude": (5.0, 7.9)}
        )
        for ground_class, spread in _SPREADS.items()
    ],
)


NAKAO_SOURCE = (
    "Nakao, Tamura and Matsumoto, 群遅延時間を用いた地震動の位相特性に関する検討 "
    "(the phase of ground motion seen through group delay time)"
)
