"""A fault's rectangle, and how far sites are from it. Vectors are north, east and down, in km."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError
from yure.geodesy import KM_PER_DEGREE
from yure.record import FaultPlane, Floats

_ROUNDING_KM = 0.05  # a fault that reaches the surface, written to a tenth of a km


@dataclass(frozen=True, kw_only=True)
class Rectangle:
    """A fault's size and attitude. The epicentre is taken to be above its centre.

    Args:
        length_km: Along strike.
        width_km: Along dip.
        strike_deg: Clockwise from north, with the fault dipping to the right.
        dip_deg: Down from the horizontal.
    """

    length_km: float
    width_km: float
    centre_depth_km: float
    strike_deg: float
    dip_deg: float

    def __post_init__(self) -> None:
        if not (self.length_km > 0 and self.width_km > 0 and 0 <= self.dip_deg <= 90):
            raise InputError("A fault needs a length and a width above zero, and a dip from 0 to 90 degrees.")
        if not self.top_depth_km >= -_ROUNDING_KM:
            least_km = math.ceil(10 * (self.centre_depth_km - self.top_depth_km)) / 10
            raise InputError(
                f"The fault's top is {-self.top_depth_km:.3g} km above the ground. Put its centre at a depth "
                f"of {least_km:g} km or more, or reduce its width or dip."
            )

    @classmethod
    def of(cls, plane: FaultPlane) -> "Rectangle":
        return cls(**{name: getattr(plane, name) for name in Rectangle.__dataclass_fields__})

    @property
    def area_km2(self) -> float:
        return self.length_km * self.width_km

    @property
    def top_depth_km(self) -> float:
        return self.centre_depth_km - self.width_km / 2 * abs(math.sin(math.radians(self.dip_deg)))

    @property
    def half_sides_km(self) -> Floats:
        return np.array([self.length_km, self.width_km]) / 2

    @cached_property
    def axes(self) -> Floats:
        """Rows along strike, up dip, and normal into the hanging wall."""
        (cos_strike, cos_dip), (sin_strike, sin_dip) = (
            turn(np.radians([self.strike_deg, self.dip_deg])) for turn in (np.cos, np.sin)
        )
        return np.array(
            [
                [cos_strike, sin_strike, 0],
                [cos_dip * sin_strike, -cos_dip * cos_strike, -sin_dip],
                [-sin_dip * sin_strike, sin_dip * cos_strike, -cos_dip],
            ]
        )

    def points_km(self, along_strike_km: ArrayLike, down_dip_km: ArrayLike) -> Floats:
        """A row for each point, which is measured along strike from the centre and down dip from the top."""
        on_plane = np.column_stack([along_strike_km, np.subtract(self.width_km / 2, down_dip_km)])
        return on_plane @ self.axes[:2] + [0, 0, self.centre_depth_km]

    def distances_km(self, distance_km: ArrayLike, azimuth_deg: ArrayLike) -> tuple[Floats, Floats]:
        """From sites around the epicentre: to the fault (rupture), and to its outline (Joyner-Boore)."""
        turn, dip = np.radians(np.subtract(azimuth_deg, self.strike_deg)), math.radians(self.dip_deg)
        across = np.multiply(distance_km, np.sin(turn))  # towards the side that it dips to
        beyond_end = np.maximum(abs(np.multiply(distance_km, np.cos(turn))) - self.length_km / 2, 0)
        down = across * math.cos(dip) - self.centre_depth_km * math.sin(dip)
        off = across * math.sin(dip) + self.centre_depth_km * math.cos(dip)
        beyond_side = np.maximum(abs(down) - self.width_km / 2, 0)
        beyond_outline = np.maximum(abs(across) - self.width_km / 2 * math.cos(dip), 0)
        return np.sqrt(beyond_end**2 + beyond_side**2 + off**2), np.hypot(beyond_end, beyond_outline)


def fault_distances_km(
    fault: FaultPlane | Sequence[FaultPlane], latitude_deg: ArrayLike, longitude_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """The rupture and Joyner-Boore distances of sites: to the fault, and to its outline on the surface.

    Each site is placed by its great-circle distance and azimuth from a plane's centre.

    Args:
        fault: One plane, or several, of which the nearest counts.
        latitude_deg: Of one site, or an array of them.
        longitude_deg: Likewise.
    """
    planes, end = [fault] if isinstance(fault, FaultPlane) else fault, np.radians(latitude_deg)
    if not planes:
        raise InputError("A fault needs at least one plane.")
    found = []
    for plane in planes:
        start, turn = (
            math.radians(plane.latitude_deg),
            np.radians(np.subtract(longitude_deg, plane.longitude_deg)),
        )
        level = np.cos(end) * np.cos(turn)
        east, north = np.cos(end) * np.sin(turn), math.cos(start) * np.sin(end) - math.sin(start) * level
        arc = np.arctan2(np.hypot(east, north), math.sin(start) * np.sin(end) + math.cos(start) * level)
        found.append(
            Rectangle.of(plane).distances_km(
                KM_PER_DEGREE * np.degrees(arc), np.degrees(np.arctan2(east, north))
            )
        )
    rupture_km, joyner_boore_km = np.min(found, axis=0)
    return rupture_km, joyner_boore_km
