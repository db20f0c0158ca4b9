"""What a relation predicts."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from yure.errors import InputError, require_choice
from yure.record import Floats
from yure.units import G_GAL

MeasureName = Literal[
    "pga", "pgv", "pgd", "psa", "sa", "si", "arias", "cav", "significant_duration", "jma_intensity", "other"
]  # fmt: skip
Direction = Literal["horizontal", "vertical"]
Combination = Literal["each", "larger", "geometric_mean", "rotd50", "rotd100"]
Unit = Literal["gal", "cm/s2", "m/s2", "g", "%g", "cm/s", "m/s", "mm/s", "g.s", "cm", "m", "mm", "s"]

SPECTRAL = ("psa", "sa")
# Each way to combine two horizontals over their geometric mean, as usual in Japanese records.
_OVER_GEOMETRIC_MEAN = {"larger": 1.11, "rotd100": 1.25}
_VECTOR_PEAK_OVER_GEOMETRIC_MEAN = 1.17
_ACCELERATION = {"gal": 1, "cm/s2": 1, "m/s2": 100, "g": G_GAL, "%g": G_GAL / 100}
_VELOCITY = {"cm/s": 1, "m/s": 100, "mm/s": 0.1}
# Each measure's title, and the units that it may come in, with their factors. The first is yure's.
_MEASURES: dict[str, tuple[str, dict[str, Any]]] = {
    "pga": ("peak acceleration", _ACCELERATION),
    "pgv": ("peak velocity", _VELOCITY),
    "pgd": ("peak displacement", {"cm": 1, "m": 100, "mm": 0.1}),
    "psa": ("pseudo-spectral acceleration", _ACCELERATION),
    "sa": ("absolute spectral acceleration", _ACCELERATION),
    "si": ("SI value", _VELOCITY),
    "arias": ("Arias intensity", {"m/s": 1, "cm/s": 0.01}),
    "cav": ("cumulative absolute velocity", _VELOCITY | {"g.s": G_GAL}),
    "significant_duration": ("significant duration", {"s": 1}),
    "jma_intensity": ("JMA instrumental intensity", {}),
    "other": ("value", {}),
}


@dataclass(frozen=True, kw_only=True)
class Measure:
    """A measure of ground motion, and how it is taken from a record. Values are in gal, cm/s or cm.

    Args:
        name: pga, pgv, pgd, psa, sa, si, arias, cav, significant_duration, jma_intensity or other.
        component: How two horizontals count: `each` as an observation of its own, or combined into one.
        period_s: Of `psa` or `sa`.
        damping: Likewise, as a share of critical; 0.05 by default.
    """

    name: MeasureName = "pga"
    direction: Direction = "horizontal"
    component: Combination | None = None  # None where it is not known, as in a flatfile
    period_s: float | None = None
    damping: float | None = None
    linear: bool = False  # relations are in the value itself, not its logarithm

    def __post_init__(self) -> None:
        require_choice("A measure's name", self.name, MeasureName)
        require_choice("direction", self.direction, Direction)
        if self.component is not None:
            require_choice("component", self.component, Combination)

    @property
    def unit(self) -> str | None:
        return next(iter(_MEASURES[self.name][1]), None)

    @property
    def title(self) -> str:
        period = f" at {self.period_s:g} s" if self.period_s else ""
        direction = "" if self.unit is None else f"{self.direction} "
        return f"{direction}{_MEASURES[self.name][0]}{period}"

    @property
    def logarithmic(self) -> bool:
        """Whether relations are in its log10. Intensity is a logarithm already."""
        return not self.linear and self.name != "jma_intensity"

    @property
    def over_geometric_mean(self) -> float:
        """What it usually is, over the geometric mean of the two horizontals."""
        if (self.name, self.component) == ("pga", "rotd100"):
            return _VECTOR_PEAK_OVER_GEOMETRIC_MEAN
        return _OVER_GEOMETRIC_MEAN.get(self.component or "", 1.0)

    def to_scale(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.log10(values) if self.logarithmic else values

    def from_scale(self, levels: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return 10.0**levels if self.logarithmic else levels

    def factor_from(self, unit: str | None) -> float:
        """What turns a value in `unit` into yure's."""
        title, units = _MEASURES[self.name]
        if not units and unit is not None:
            raise InputError(f"Measure {self.name} is taken as it is: leave out `unit`.")
        if units and unit not in units:
            fault = f"{unit} is not a unit of {title}" if unit else "A table does not say its unit"
            raise InputError(f"{fault}: give `unit` as one of {', '.join(units)}, or another `measure`.")
        return units.get(unit or "", 1)
