"""A profile cut into sublayers, the points in it where motions go in and come out, and what it does."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from yure.errors import InputError, require_choice
from yure.record import Floats, WaveType
from yure.site.curves import Curve
from yure.site.profile import SoilProfile

Complexes = NDArray[np.complex128]
MethodName = Literal["equivalent_linear", "linear", "nonlinear"]
FrequencyDependence = Literal["sugito", "kausel"]
ComplexModulus = Literal["constant_size", "voigt"]

MOST_SUBLAYERS = 2000
_SAME_DEPTH_M = 0.005


@dataclass(frozen=True, kw_only=True)
class ColumnMethod:
    """How a soil column is analysed.

    Args:
        method: `equivalent_linear` is SHAKE's, for strains up to about 0.4%. `linear` is for weak motion,
            and `nonlinear` follows the soil's hysteresis in time.
        frequency_dependence: For `equivalent_linear`: let weak frequencies see a stiffer soil, by Sugito's
            method (FDEL) or by Kausel and Assimaki's.
        strain_ratio: For `equivalent_linear`: the effective strain over the peak strain.
        most_passes: For `equivalent_linear`: where to give up on convergence.
        complex_modulus: G*/G is √(1 − 4h²) + 2ih, as in pyStrata; or with `voigt` 1 + 2ih, as in DEEPSOIL.
        viscous_damping: For `nonlinear`: Rayleigh damping, at the column's frequency and five times that.
        resolved_hz: A sublayer is at most a fifth of a wavelength at this frequency, unless its layer says.
        cut_off_hz: A deconvolution drops what lies above this, where it would multiply noise.
    """

    method: MethodName = "equivalent_linear"
    frequency_dependence: FrequencyDependence | None = None
    strain_ratio: Annotated[float, Field(ge=0.1, le=1)] = 0.65
    most_passes: Annotated[int, Field(ge=1, le=1000)] = 100
    complex_modulus: ComplexModulus = "constant_size"
    viscous_damping: Annotated[float, Field(ge=0, le=0.2)] = 0.02
    resolved_hz: Annotated[float, Field(ge=1, le=200)] = 25
    cut_off_hz: Annotated[float, Field(ge=0.1, le=1000)] = 10

    def __post_init__(self) -> None:
        require_choice("method", self.method, MethodName)
        require_choice("frequency_dependence", self.frequency_dependence or "sugito", FrequencyDependence)
        require_choice("complex_modulus", self.complex_modulus, ComplexModulus)
        if not (0 < self.strain_ratio <= 1 and 0 <= self.viscous_damping <= 0.2):
            raise InputError("strain_ratio is above 0 and up to 1, and viscous_damping from 0 to 0.2.")
        if not min(self.most_passes, self.resolved_hz, self.cut_off_hz) > 0:
            raise InputError("most_passes, resolved_hz and cut_off_hz must be above zero.")
        if self.frequency_dependence and self.method != "equivalent_linear":
            raise InputError(f"frequency_dependence is for method equivalent_linear, not {self.method}.")


@dataclass(frozen=True)
class ColumnPoint:
    """Where in the ground a motion is, and which motion it is.

    Args:
        depth_m: Below the surface; None is the top of the half-space.
        wave_type: `outcrop` is twice the rising wave (2E): what that ground would do with nothing on it.
            `within` is what a sensor there records (E + F). By default `outcrop` at the surface and at the
            top of the half-space, and `within` elsewhere.
    """

    depth_m: float | None = None
    wave_type: WaveType | None = None

    def __post_init__(self) -> None:
        require_choice("wave_type", self.wave_type or "outcrop", WaveType)
        if self.depth_m is not None and not 0 <= self.depth_m < math.inf:
            raise InputError("A depth is 0 or more, downwards from the surface.")

    def placed(self, profile: SoilProfile) -> "PlacedPoint":
        depth_m = profile.depth_m if self.depth_m is None else float(self.depth_m)
        at_an_end = min(depth_m, abs(depth_m - profile.depth_m)) < _SAME_DEPTH_M
        return PlacedPoint(depth_m, self.wave_type or ("outcrop" if at_an_end else "within"))


@dataclass(frozen=True)
class PlacedPoint:
    depth_m: float
    wave_type: WaveType

    def __str__(self) -> str:
        return f"{self.wave_type} at {self.depth_m:.4g} m" if self.depth_m else "at the surface"


SURFACE = PlacedPoint(0.0, "outcrop")


@dataclass(frozen=True, eq=False)
class SoilColumn:
    """Arrays of properties have a value for each sublayer, and then one for the ground under the last."""

    profile: SoilProfile
    boundaries_m: Floats
    reported: int  # sublayers down to the deepest point; one more is analysed under an outcrop in the soil

    @classmethod
    def cut(cls, profile: SoilProfile, points: Sequence[PlacedPoint], resolved_hz: float) -> "SoilColumn":
        """Down to the deepest point, since nothing under a motion matters to what is above it."""
        deepest = max(points, key=lambda point: (point.depth_m, point.wave_type == "outcrop"))
        boundaries = [0.0]
        for layer, top_m in zip(profile.layers, profile.tops_m, strict=True):
            is_rock = layer.thickness_m == math.inf
            thickness_m = deepest.depth_m - top_m if is_rock else layer.thickness_m
            if top_m > deepest.depth_m + _SAME_DEPTH_M or (is_rock and thickness_m < _SAME_DEPTH_M):
                break
            needed = math.ceil(thickness_m * 5 * resolved_hz / layer.vs_m_s - 1e-9)
            count = needed if is_rock else layer.sublayers or needed
            if len(boundaries) + count > MOST_SUBLAYERS + 1:
                raise InputError(
                    f"The column needs more than {MOST_SUBLAYERS:,} sublayers. Check that thicknesses are "
                    "in metres, or lower resolved_hz."
                )
            boundaries += (top_m + thickness_m * np.arange(1, count + 1) / count).tolist()
        for point in points:
            if abs(np.subtract(boundaries, point.depth_m)).min() > _SAME_DEPTH_M:
                boundaries.append(point.depth_m)
        boundaries_m = np.sort(boundaries)
        reported = int(abs(boundaries_m - deepest.depth_m).argmin())
        if not reported:
            raise InputError("There is no soil between the input and the output. Check their depths.")
        return cls(profile, boundaries_m[: reported + 1 + (deepest.wave_type == "outcrop")], reported)

    @cached_property
    def layer_of(self) -> NDArray[np.intp]:
        return np.searchsorted(self.profile.tops_m, self.boundaries_m + 1e-6) - 1

    @cached_property
    def thickness_m(self) -> Floats:
        return np.diff(self.boundaries_m)

    @cached_property
    def vs_m_s(self) -> Floats:
        return np.array([layer.vs_m_s for layer in self.profile.layers])[self.layer_of]

    @cached_property
    def density_t_m3(self) -> Floats:
        return np.array([layer.density_t_m3 for layer in self.profile.layers])[self.layer_of]

    @cached_property
    def curves(self) -> dict[Curve, list[int]]:
        """Each curve, and the rows that follow it."""
        rows: dict[Curve, list[int]] = {}
        for row, index in enumerate(self.layer_of):
            rows.setdefault(self.profile.layers[index].curve, []).append(row)
        return rows

    @property
    def period_s(self) -> float:
        return 4 * float((self.thickness_m / self.vs_m_s[:-1])[: self.reported].sum())

    def boundary(self, point: PlacedPoint) -> int:
        return int(abs(self.boundaries_m - point.depth_m).argmin())

    def softened(self, strain: Floats) -> tuple[Floats, Floats]:
        """G/G₀ and damping, for a row of strains in each sublayer. The half-space stays at small strain."""
        padded = np.zeros((self.layer_of.size, strain.shape[1]))
        padded[:-1] = strain
        padded[self.layer_of == len(self.profile.layers) - 1] = 0
        g_ratio, damping = padded, np.empty_like(padded)
        at_once = 1 + 500_000 // strain.shape[1]  # to save memory
        for curve, rows in self.curves.items():
            for start in range(0, len(rows), at_once):
                some = rows[start : start + at_once]
                g_ratio[some], damping[some] = curve(padded[some])
        return g_ratio, damping


@dataclass(frozen=True, kw_only=True, eq=False)
class ColumnResponse:
    """To one component. Values by sublayer are at its middle; peaks are read at the record's samples."""

    gal: Floats  # a row for each output, which goes on until the column is at rest
    relative_cm: Floats  # the outputs' displacement less the input's
    peak_strain: Floats
    peak_stress_kpa: Floats
    g_ratio: Floats  # at the effective strain; for `nonlinear`, the secant's at the peak
    damping: Floats | None  # None for `nonlinear`
    peak_acceleration_gal: Floats  # within, at each boundary
    peak_displacement_cm: Floats  # at each boundary, less that of the lowest
    strength_kpa: Floats | None = None  # for `nonlinear`
    permanent_cm: Floats | None = None  # for `nonlinear`: where each output is left, from the input
    downwards: bool = False  # it is a deconvolution
    passes: int | None = None  # for `equivalent_linear`
    change: Floats | None = None  # in G or h, by sublayer, that another pass would make
    transfer: Callable[[Floats, PlacedPoint], Complexes] | None = None  # from the input; None for `nonlinear`
