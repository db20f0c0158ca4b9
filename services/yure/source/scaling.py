"""How a fault's size and strength go with its moment, by type of earthquake.

The crustal relations are those of the Japanese government's recipe for strong-motion prediction, which
writes them in dyne·cm. The usual depths, dips and widths are ours.
"""

import math
from dataclasses import dataclass

from yure.errors import InputError, require_choice
from yure.record import EarthquakeType
from yure.source.rectangle import Rectangle

RUPTURE_SPEED_SHARE = 0.72  # of the S wave's
THIRD_STAGE_KM2 = 1800.0  # above this area, a crustal fault's slip grows no more
_DYNE_CM = 1e7  # in one N·m
_INTERFACE_STRESS_PA = 3e6


@dataclass(frozen=True)
class Setting:
    """What is usual for one type of earthquake."""

    vs_km_s: float
    density_g_cm3: float
    level: float  # the short-period level over the cube root of the moment in dyne·cm
    widest_km: float
    dip_deg: float
    depth_km: float  # of the centre
    shallowest_km: float  # of the top


SETTINGS: dict[EarthquakeType, Setting] = {
    "crustal":   Setting(3.4, 2.7, 2.46e10, 16,  90, 10, 2),
    "interface": Setting(4.0, 3.0, 4.02e10, 200, 20, 30, 5),
    "intraslab": Setting(4.0, 3.0, 9.84e10, 60,  45, 60, 20),
}  # fmt: skip


def moment_n_m(moment_magnitude: float) -> float:
    return 10 ** (1.5 * moment_magnitude + 9.1)


def magnitude_of(moment_n_m: float) -> float:
    return (math.log10(moment_n_m) - 9.1) / 1.5


def short_period_level(moment_n_m: float, earthquake_type: EarthquakeType) -> float:
    """A, the plateau of the acceleration source spectrum, in N·m/s²."""
    return SETTINGS[earthquake_type].level * (_DYNE_CM * moment_n_m) ** (1 / 3)


def usual_area_km2(moment_n_m: float, earthquake_type: EarthquakeType) -> float:
    dyne_cm = _DYNE_CM * moment_n_m
    if earthquake_type == "crustal":
        if moment_n_m < 7.5e18:
            return 2.23e-15 * dyne_cm ** (2 / 3)
        return 4.24e-11 * math.sqrt(dyne_cm) if moment_n_m <= 1.8e20 else moment_n_m / 1e17
    if earthquake_type == "interface":  # a circular crack
        return math.pi * (7 / 16 * moment_n_m / _INTERFACE_STRESS_PA) ** (2 / 3) / 1e6
    asperity_radius_m = 1e3 * math.sqrt(1.25e-16 * dyne_cm ** (2 / 3) / math.pi)
    level, vs_m_s = short_period_level(moment_n_m, earthquake_type), 1e3 * SETTINGS[earthquake_type].vs_km_s
    return math.pi * (7 * math.pi * moment_n_m * vs_m_s**2 / (4 * level * asperity_radius_m)) ** 2 / 1e6


def usual_moment_n_m(area_km2: float, earthquake_type: EarthquakeType) -> float:
    """The inverse of `usual_area_km2`."""
    if earthquake_type != "crustal":  # both are self-similar
        return 1e20 * (area_km2 / usual_area_km2(1e20, earthquake_type)) ** 1.5
    if area_km2 <= 400:
        return (area_km2 / 2.23e-15) ** 1.5 / _DYNE_CM
    return (area_km2 / 4.24e-11) ** 2 / _DYNE_CM if area_km2 <= THIRD_STAGE_KM2 else 1e17 * area_km2


def usual_fault(
    moment_magnitude: float, earthquake_type: EarthquakeType = "crustal", depth_km: float | None = None
) -> Rectangle:
    """A fault of the usual size for a magnitude, striking north.

    It is square until it is as wide as its type allows: 16 km in the crust, 200 km between plates and 60 km
    in the slab. These dip at 90°, 20° and 45°.

    Args:
        moment_magnitude: Of the earthquake.
        earthquake_type: crustal, interface or intraslab.
        depth_km: Of its centre. By default 10, 30 or 60 km, or as much more as its width needs.
    """
    require_choice("earthquake_type", earthquake_type, EarthquakeType)
    if not 0 <= moment_magnitude <= 10:
        raise InputError(f"A moment magnitude is from 0 to 10, not {moment_magnitude:g}.")
    usual, area_km2 = SETTINGS[earthquake_type], usual_area_km2(moment_n_m(moment_magnitude), earthquake_type)
    width_km = min(math.sqrt(area_km2), usual.widest_km)
    half_height_km = width_km / 2 * math.sin(math.radians(usual.dip_deg))
    return Rectangle(
        length_km=area_km2 / width_km,
        width_km=width_km,
        centre_depth_km=max(usual.depth_km, usual.shallowest_km + half_height_km)
        if depth_km is None
        else depth_km,
        strike_deg=0,
        dip_deg=usual.dip_deg,
    )
