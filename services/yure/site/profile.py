"""Level layers of soil on a half-space."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.record import Floats, GroundClass, Header
from yure.site.curves import Curve, Darendeli, LinearSoil, curve_from
from yure.site.ground_classes import ground_class, ground_period_s
from yure.site.soils import BEDROCK_VS_M_S, SOILS, Soil, soil_named
from yure.units import G_GAL

_ROCK_VS_M_S = 700.0  # from which a layer of no stated soil stays linear
_LAYER_KEYS = ("thickness_m", "vs_m_s", "density_t_m3", "soil", "n_value", "curve", "sublayers")


@dataclass(frozen=True, kw_only=True)
class Layer:
    """A layer with nothing left to assume."""

    thickness_m: float  # infinite for the half-space
    vs_m_s: float
    density_t_m3: float
    curve: Curve
    soil: Soil | None = None
    n_value: float | None = None
    sublayers: int | None = None
    curve_is_guessed: bool = False

    @property
    def is_bedrock(self) -> bool:
        by_blows = self.soil and (self.n_value or 0) >= SOILS[self.soil].bedrock_n_value
        return bool(by_blows) or self.vs_m_s >= BEDROCK_VS_M_S


@dataclass(frozen=True)
class SoilProfile:
    """Layers from the top. The last is the half-space."""

    layers: tuple[Layer, ...]
    warnings: tuple[str, ...] = ()  # about the file that it was read from

    @cached_property
    def tops_m(self) -> Floats:
        return np.cumsum([0.0, *(layer.thickness_m for layer in self.layers[:-1])])

    @property
    def depth_m(self) -> float:
        """To the half-space."""
        return float(self.tops_m[-1])

    @property
    def ground_period_s(self) -> float:
        """T_G = 4 Σ H / Vs, down to where the ground becomes engineering bedrock and stays so."""
        soft = list(self.layers[:-1])
        while soft and soft[-1].is_bedrock:
            soft.pop()
        return ground_period_s([one.thickness_m for one in soft], [one.vs_m_s for one in soft])

    @property
    def ground_class(self) -> GroundClass:
        return ground_class(self.ground_period_s)

    @property
    def vs30_m_s(self) -> float:
        return 30 / self.travel_time_s(30)

    def travel_time_s(self, depth_m: float) -> float:
        """Of a shear wave from there to the surface, at small strain."""
        within_m = np.clip(depth_m - self.tops_m, 0, [layer.thickness_m for layer in self.layers])
        return float((within_m / [layer.vs_m_s for layer in self.layers]).sum())

    def named(self, index: int) -> str:
        """A layer, as a message calls it."""
        if index == len(self.layers) - 1:
            return "the half-space"
        soil = f"{self.layers[index].soil}, " if self.layers[index].soil else ""
        return f"layer {index + 1} ({soil}{self.tops_m[index]:.4g}-{self.tops_m[index + 1]:.4g} m)"


def soil_profile(layers: Iterable[Mapping[str, Any]], *, water_table_m: float | None = None) -> SoilProfile:
    """A profile from its layers as a batch writes them, with what they leave out filled in.

    Vs = 100 N^⅓ in clay and 80 N^⅓ in sand, by the Japan Road Association's specifications for highway
    bridges. The result has `ground_period_s`, `ground_class` and `vs30_m_s`.

    Args:
        layers: From the top. Each has `thickness_m`, except the last, which is the half-space; and `vs_m_s`,
            or `soil` and `n_value`. It may have `density_t_m3`, `curve` and a number of `sublayers`.
        water_table_m: Its depth, for Darendeli's curves where they have no `mean_stress_kpa`.
    """
    written = [{key: value for key, value in layer.items() if value is not None} for layer in layers]
    if not written or "thickness_m" in written[-1]:
        raise InputError(
            "The profile has no half-space. End it with a layer that has no thickness_m, such as "
            "{vs_m_s: 400}."
        )
    filled, above_t_m2, top_m = [], 0.0, 0.0
    for number, one in enumerate(written, 1):
        try:
            layer = _layer(one, is_half_space=number == len(written))
            half_m = layer.thickness_m / 2 if number < len(written) else 0
            if isinstance(layer.curve, Darendeli) and layer.curve.mean_stress_kpa is None:
                if water_table_m is None and not layer.curve_is_guessed:
                    raise InputError("Darendeli's curves need mean_stress_kpa, or give water_table_m.")
                afloat_t_m2 = max(top_m + half_m - (water_table_m or 0), 0)
                vertical_kpa = (above_t_m2 + layer.density_t_m3 * half_m - afloat_t_m2) * G_GAL / 100
                layer = replace(layer, curve=replace(layer.curve, mean_stress_kpa=max(vertical_kpa / 1.5, 1)))
        except InputError as error:
            raise InputError(f"Layer {number} of the profile: {error}") from None
        filled.append(layer)
        above_t_m2, top_m = above_t_m2 + 2 * half_m * layer.density_t_m3, top_m + 2 * half_m
    return SoilProfile(tuple(filled))


def station_profile(
    record: Header, *, half_space: Mapping[str, Any] | None = None, water_table_m: float | None = None
) -> SoilProfile:
    """The profile that a record's station was given at import, as `soil_profile` fills it in.

    Args:
        record: Any record of the station.
        half_space: A layer to put under the station's, if they end without one.
        water_table_m: Its depth, for Darendeli's curves.
    """
    layers: list[Mapping[str, Any]] = list(record.station.soil_profile)
    if not layers:
        raise InputError(f"The station of {record.name} has no soil_profile. Give it one at import.")
    if "thickness_m" in layers[-1]:
        if not half_space:
            raise InputError(
                f"The soil_profile of {record.name} has no half-space. Give half_space, such as "
                "{vs_m_s: 400}."
            )
        layers.append(half_space)
    return soil_profile(layers, water_table_m=water_table_m)


def _layer(written: dict[str, Any], is_half_space: bool) -> Layer:
    for key in sorted(written.keys() - set(_LAYER_KEYS)):
        raise InputError(f"A layer has no {key}; it takes {', '.join(_LAYER_KEYS)}.")
    if not is_half_space and not 0 < written.get("thickness_m", 0) < math.inf:
        raise InputError("It needs a thickness_m above zero. Only the last, the half-space, has none.")
    soil = soil_named(written["soil"]) if "soil" in written else None
    vs_m_s, n_value = written.get("vs_m_s"), written.get("n_value")
    if vs_m_s is None:
        if soil is None or n_value is None or not n_value >= 0:
            raise InputError("It needs vs_m_s, or its soil and an n_value of 0 or more.")
        is_bedrock = is_half_space and n_value >= SOILS[soil].bedrock_n_value
        vs_m_s = BEDROCK_VS_M_S if is_bedrock else SOILS[soil].vs_m_s(n_value)
    if not 10 <= vs_m_s <= 5000:
        raise InputError(f"No ground has a shear-wave speed of {vs_m_s:g} m/s. vs_m_s is from 10 to 5,000.")
    density = written.get("density_t_m3", SOILS[soil].density_t_m3 if soil else 1.8 if vs_m_s < 300 else 2.0)
    if not 0.8 <= density <= 3.5:
        raise InputError(
            f"No ground has a density of {density:g} t/m³. Divide kN/m³ by 9.81, kg/m³ by 1,000."
        )
    curve = written.get("curve")
    if curve is None and (is_half_space or (soil is None and vs_m_s >= _ROCK_VS_M_S)):
        curve = LinearSoil()
    elif curve is None and soil:
        curve = SOILS[soil].curve
    if written.get("sublayers", 1) < 1:
        raise InputError("sublayers is 1 or more.")
    return Layer(
        thickness_m=float(written.get("thickness_m", math.inf)),
        vs_m_s=float(vs_m_s),
        density_t_m3=float(density),
        curve=curve_from(curve) if isinstance(curve, Mapping) else curve or Darendeli(pi=15),
        soil=soil,
        n_value=n_value,
        sublayers=written.get("sublayers"),
        curve_is_guessed=curve is None,
    )
