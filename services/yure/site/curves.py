"""How a soil's stiffness falls, and its damping rises, with shear strain. All are fractions, not per cent.

A curve is a frozen dataclass. Its fields, and its docstring's Args, are also its form in a batch.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Protocol

import numpy as np
from pydantic import Field

from yure.errors import InputError, require_choice
from yure.record import Floats

Share = Literal["fraction", "percent"]
_Values = Annotated[Sequence[float], Field(min_length=2, max_length=5000)]
_MOST_DAMPING = 0.5  # the complex modulus has no real part beyond it
_LARGEST_REFERENCE = 0.02  # twice a peat's
_ATMOSPHERE_KPA = 101.325


class Curve(Protocol):
    @property
    def reference_strain(self) -> float:
        """Where G/G₀ is a half; infinite for a soil that stays linear."""

    def __call__(self, strain: Floats) -> tuple[Floats, Floats]:
        """G/G₀ and the damping ratio."""


@dataclass(frozen=True, kw_only=True)
class LinearSoil:
    """Stiffness and damping that strain does not change, as in rock.

    Args:
        damping: A share of critical.
    """

    damping: float = 0.02

    def __post_init__(self) -> None:
        _require_damping("damping", self.damping)

    @property
    def reference_strain(self) -> float:
        return np.inf

    def __call__(self, strain: Floats) -> tuple[Floats, Floats]:
        return np.ones_like(strain), np.full_like(strain, self.damping)


@dataclass(frozen=True, kw_only=True)
class HardinDrnevich:
    """Hardin and Drnevich's hyperbola.

    G/G₀ = 1 / (1 + γ/γr) and h = h_min + (h_max − h_min)(1 − G/G₀). See Hardin and Drnevich (1972).

    Args:
        reference_strain: γr, as a fraction: about 0.001 for sand and 0.0018 for clay.
        h_max: The damping that large strains approach.
        h_min: The damping in weak shaking.
    """

    reference_strain: float
    h_max: float = 0.2
    h_min: float = 0.02

    def __post_init__(self) -> None:
        if not 1e-6 < self.reference_strain < _LARGEST_REFERENCE:
            raise InputError(
                f"No soil has a reference_strain of {self.reference_strain:g}. It is a fraction, not per "
                "cent: 0.1% is 0.001."
            )
        _require_damping("h_max", self.h_max)
        _require_damping("h_min", self.h_min)
        if self.h_min > self.h_max:
            raise InputError("h_min is above h_max.")

    def __call__(self, strain: Floats) -> tuple[Floats, Floats]:
        g_ratio = 1 / (1 + strain / self.reference_strain)
        return g_ratio, self.h_max - (self.h_max - self.h_min) * g_ratio


@dataclass(frozen=True, kw_only=True)
class Darendeli:
    """Darendeli's curves, from plasticity and confining stress.

    G/G₀ = 1 / (1 + (γ/γr)^0.919), with γr = (0.0352 + 0.001 PI OCR^0.3246) σ^0.3483 in per cent and σ in
    atmospheres. Damping is Masing's, scaled, at 1 Hz and 10 cycles. See Darendeli (2001), Development of a
    new family of normalized modulus reduction and material damping curves.

    Args:
        pi: The plasticity index; 0 for clean sand.
        ocr: The overconsolidation ratio.
        mean_stress_kpa: The mean effective stress. By default two thirds of the vertical one at the
            layer's middle, which needs the water table.
    """

    pi: Annotated[float, Field(ge=0, le=500)] = 0
    ocr: Annotated[float, Field(ge=1, le=100)] = 1
    mean_stress_kpa: Annotated[float, Field(ge=0.1, le=1e6)] | None = None

    def __post_init__(self) -> None:
        if not (
            self.pi >= 0 and self.ocr >= 1 and (self.mean_stress_kpa is None or self.mean_stress_kpa > 0)
        ):
            raise InputError("Darendeli's curves need a pi of 0 or more, an ocr of 1 or more, and a stress.")

    @property
    def _atmospheres(self) -> float:
        if self.mean_stress_kpa is None:
            raise InputError("Darendeli's curves need mean_stress_kpa, or a profile with a water table.")
        return self.mean_stress_kpa / _ATMOSPHERE_KPA

    @property
    def reference_strain(self) -> float:
        return (0.0352 + 0.001 * self.pi * self.ocr**0.3246) * self._atmospheres**0.3483 / 100

    def __call__(self, strain: Floats) -> tuple[Floats, Floats]:
        a, x = 0.919, strain / self.reference_strain
        held = np.clip(x, 1e-4, 55.4)  # the formula cancels below this, and turns down above
        masing = (
            100 / np.pi * (4 * (held - np.log1p(held)) * (1 + held) / held**2 - 2) * np.minimum(x / held, 1)
        )
        c1 = -1.1143 * a**2 + 1.8618 * a + 0.2523
        c2 = 0.0805 * a**2 - 0.0710 * a - 0.0095
        c3 = -0.0005 * a**2 + 0.0002 * a + 0.0003
        scaling = (0.6329 - 0.00566 * np.log(10)) * (1 + held**a) ** -0.1
        least = (0.8005 + 0.0129 * self.pi * self.ocr**-0.1069) * self._atmospheres**-0.2889
        return 1 / (1 + x**a), (least + scaling * masing * (c1 + masing * (c2 + masing * c3))) / 100


@dataclass(frozen=True, kw_only=True)
class TabulatedCurve:
    """A table of your own, as from a laboratory.

    It is straight between its points in the logarithm of strain, and flat beyond its ends.

    Args:
        strain_g: The strains of `g_ratio`, ascending.
        g_ratio: G/G₀ at each.
        damping: The damping at each of `strain_h`.
        strain_h: The strains of `damping`, if they are not the same.
        strain_unit: Of both lists of strains. Most published tables are in per cent.
        damping_unit: Of `damping`.
    """

    strain_g: _Values
    g_ratio: _Values
    damping: _Values
    strain_h: _Values | None = None
    strain_unit: Share = "fraction"
    damping_unit: Share = "fraction"

    def __post_init__(self) -> None:
        require_choice("strain_unit", self.strain_unit, Share)
        require_choice("damping_unit", self.damping_unit, Share)
        for name in ("strain_g", "g_ratio", "damping", "strain_h"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, tuple(map(float, values)))
        for name, strains in (("g_ratio", self.strain_g), ("damping", self.strain_h or self.strain_g)):
            if len(strains) != len(getattr(self, name)):
                raise InputError(
                    f"The table has {len(strains)} strains for {len(getattr(self, name))} of {name}."
                )
            if not (np.diff([0, *strains]) > 0).all():
                raise InputError("A table's strains must be above zero, and ascend.")
        if not 0 < min(self.g_ratio) <= max(self.g_ratio) <= 1.05:
            raise InputError("g_ratio is G/G₀, above 0 and up to 1.")
        for value in self._points[3][[self._points[3].argmin(), self._points[3].argmax()]]:
            _require_damping("damping", value, ", or give damping_unit: percent")
        softens = min(self.g_ratio) <= 0.5
        if self.last_strain > 0.5 or (softens and self.reference_strain >= _LARGEST_REFERENCE):
            raise InputError(
                f"The table's strains run to {100 * self.last_strain:g}%, and are too large for a soil. "
                "If they are in per cent, give strain_unit: percent."
            )
        if softens and self.reference_strain < 2e-5:
            raise InputError(
                f"No soil loses half its stiffness by a strain of {self.reference_strain:.2g}. "
                "If the table's strains are fractions, leave strain_unit out."
            )

    @cached_property
    def _points(self) -> tuple[Floats, Floats, Floats, Floats]:
        strain, damping = (
            0.01 if unit == "percent" else 1.0 for unit in (self.strain_unit, self.damping_unit)
        )
        log_g, log_h = (
            np.log(np.multiply(x, strain)) for x in (self.strain_g, self.strain_h or self.strain_g)
        )
        return log_g, np.array(self.g_ratio), log_h, np.multiply(self.damping, damping)

    @property
    def last_strain(self) -> float:
        return float(np.exp(min(self._points[0][-1], self._points[2][-1])))

    @property
    def reference_strain(self) -> float:
        log_g, g_ratio, _, _ = self._points
        return float(np.exp(np.interp(-0.5, -np.minimum.accumulate(g_ratio), log_g)))

    def __call__(self, strain: Floats) -> tuple[Floats, Floats]:
        log_g, g_ratio, log_h, damping = self._points
        logs = np.log(np.maximum(strain, 1e-30))
        return np.interp(logs, log_g, g_ratio), np.interp(logs, log_h, damping)


CURVES: dict[str, Callable[..., Curve]] = {
    "hardin_drnevich": HardinDrnevich,
    "darendeli": Darendeli,
    "table": TabulatedCurve,
    "linear": LinearSoil,
}


def curve_from(written: Mapping[str, Any]) -> Curve:
    """From `model` and its constants, as a batch writes them."""
    if written.get("model") not in CURVES:
        raise InputError(f"A curve's model is one of {', '.join(CURVES)}, not {written.get('model')!r}.")
    return CURVES[written["model"]](**{name: x for name, x in written.items() if name != "model"})


def written_curve(curve: Curve) -> dict[str, Any]:
    """The inverse of `curve_from`."""
    model = next(name for name, form in CURVES.items() if form is type(curve))
    return {"model": model} | {name: x for name, x in vars(curve).items() if name[0] != "_" and x is not None}


def _require_damping(name: str, value: float, remedy: str = "") -> None:
    if not 0 <= value < _MOST_DAMPING:
        raise InputError(
            f"{name} is {value:g}, but is a share of critical, from 0 to below {_MOST_DAMPING}. "
            f"Write 2% as 0.02{remedy}."
        )
