"""A rectangular fault, and where a site lies from it. Vectors are north, east and down, in km."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from yure.errors import InputError, require_choice
from yure.geodesy import distance_and_azimuth
from yure.record import Floats
from yure.source.rectangle import Rectangle
from yure.source.scaling import magnitude_of

Corner = Literal["bottom_start", "bottom_end", "top_start", "top_end"]


@dataclass(frozen=True)
class Site:
    """A point on the surface, seen from the epicentre, which is above the fault's centre.

    Args:
        azimuth_deg: From the epicentre to the site, clockwise from north.
        name: What warnings call it.
    """

    distance_km: float
    azimuth_deg: float
    name: str = ""

    def __post_init__(self) -> None:
        if not (0 <= self.distance_km < math.inf and math.isfinite(self.azimuth_deg)):
            raise InputError("A site needs a distance of 0 or more, and an azimuth.")

    @property
    def label(self) -> str:
        return self.name or f"{self.distance_km:g} km {self.azimuth_deg:g} deg"

    @property
    def position_km(self) -> Floats:
        azimuth = math.radians(self.azimuth_deg)
        return self.distance_km * np.array([math.cos(azimuth), math.sin(azimuth), 0.0])


@dataclass(frozen=True, kw_only=True)
class Fault(Rectangle):
    """Haskell's (1969) source: a buried rectangle of uniform slip that rises linearly, in a uniform medium.

    A point ξ along strike and η along dip from the first corner breaks at ξ/C1 + η/C2.

    Args:
        strike_deg: Clockwise from north, with the fault dipping to the right (Aki and Richards).
        rake_deg: The hanging wall's direction of slip: 0 is left-lateral, and 90 a thrust.
        rupture_speed_strike_km_s: C1.
        rupture_speed_dip_km_s: C2.
    """

    rake_deg: float
    slip_m: float
    rise_time_s: float
    rupture_speed_strike_km_s: float
    rupture_speed_dip_km_s: float | None = None  # with none, the front is a line across the width
    vp_km_s: float = 6.0
    vs_km_s: float = 3.5
    first_corner: Corner = "bottom_start"

    def __post_init__(self) -> None:
        sizes = self.length_km, self.width_km, self.rise_time_s, self.rupture_speed_strike_km_s, self.vs_km_s
        require_choice("first_corner", self.first_corner, Corner)
        dip_speed_km_s = 1 if self.rupture_speed_dip_km_s is None else self.rupture_speed_dip_km_s
        if not all(size > 0 for size in (*sizes, dip_speed_km_s)):
            raise InputError("A fault's length, width, rise time and speeds must be above zero.")
        if self.vs_km_s >= math.sqrt(0.75) * self.vp_km_s:  # else the bulk modulus is not positive
            raise InputError(
                f"vs_km_s ({self.vs_km_s:g}) must be below vp_km_s ({self.vp_km_s:g}), and in a solid is "
                "under 0.866 times it. Check that they are not swapped."
            )
        if self.top_depth_km < 1e-6:
            raise InputError(
                "The fault breaks the surface, and this model needs it buried. Make centre_depth_km more "
                f"than {self.centre_depth_km - self.top_depth_km:.4g}, or reduce width_km or dip_deg."
            )

    @property
    def moment_magnitude(self) -> float:
        """From M₀ = ρ β² · area · slip, with a density of 2.7 g/cm³."""
        return magnitude_of(2.7e15 * self.vs_km_s**2 * self.area_km2 * self.slip_m)

    @property
    def corners_km(self) -> Floats:
        """The first corner, then the others in turn."""
        turn = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * self._senses
        return turn * self.half_sides_km @ self.axes[:2] + [0, 0, self.centre_depth_km]

    @property
    def _senses(self) -> Floats:
        return np.array([-1.0 if word in self.first_corner else 1.0 for word in ("end", "top")])

    @property
    def slowness_s_km(self) -> Floats:
        """Of the rupture, along strike and up dip."""
        return self._senses / [self.rupture_speed_strike_km_s, self.rupture_speed_dip_km_s or np.inf]

    def rupture_time_s(self, along_km: Floats, up_km: Floats) -> Floats:
        """At points measured from the centre."""
        slowness = self.slowness_s_km
        return abs(slowness) @ self.half_sides_km + slowness[0] * along_km + slowness[1] * up_km

    def local_km(self, site: Site) -> Floats:
        """A site's place on the fault's own axes, from its centre."""
        return self.axes @ (site.position_km - [0, 0, self.centre_depth_km])

    def path_to_nearest_km(self, site: Site) -> Floats:
        """The vector from a site to the nearest point of the fault."""
        local, limits = self.local_km(site), np.r_[self.half_sides_km, 0]
        return (np.clip(local, -limits, limits) - local) @ self.axes

    def distance_km(self, site: Site) -> float:
        return float(np.linalg.norm(self.path_to_nearest_km(site)))

    def lies_under(self, site: Site) -> bool:
        """Whether the site is inside the fault's outline. The edge is outside."""
        strike = self.axes[0]
        along_km, across_km = abs(np.array([strike, [-strike[1], strike[0], 0]]) @ site.position_km)
        half_span_km = self.width_km / 2 * abs(math.cos(math.radians(self.dip_deg)))
        return bool(along_km < self.length_km / 2 - 1e-3 and across_km < half_span_km - 1e-3)

    def first_arrival_s(self, site: Site, speed_km_s: float) -> float:
        """The earliest, over the fault, that a wave of this speed reaches the site."""
        (along, up, off), (half_length, half_width) = self.local_km(site), self.half_sides_km
        up_km = np.linspace(-half_width, half_width, 2001)
        aside_km = np.hypot(up_km - up, off)
        # On each line along strike, the first wave leaves at the critical angle, as a head wave does.
        sine = np.clip(speed_km_s * self.slowness_s_km[0], -1 + 1e-15, 1 - 1e-15)
        along_km = np.clip(along - aside_km * sine / np.sqrt(1 - sine**2), -half_length, half_length)
        travel_s = np.hypot(along_km - along, aside_km) / speed_km_s
        return float((self.rupture_time_s(along_km, up_km) + travel_s).min())

    def rest_time_s(self, site: Site) -> float:
        """When the last S wave has passed the site."""
        along_km, up_km = np.meshgrid(*np.outer(self.half_sides_km, [-1, 1]))
        along, up, off = self.local_km(site)
        travel_s = np.sqrt((along_km - along) ** 2 + (up_km - up) ** 2 + off**2) / self.vs_km_s
        return float((self.rupture_time_s(along_km, up_km) + travel_s).max()) + self.rise_time_s


def place_site(
    fault: Fault, centre_deg: tuple[float, float], site_deg: tuple[float, float], name: str = ""
) -> tuple[Fault, Site]:
    """Put a fault and a site that are given by coordinates on one plane, whose north is the site's own.

    Meridians converge, so the fault comes back turned by the change of azimuth along the great circle.

    Args:
        fault: The source.
        centre_deg: The latitude and longitude of the fault's centre.
        site_deg: Those of the site.
        name: What warnings call the site.
    """
    distance_km, outward_deg = distance_and_azimuth(*centre_deg, *site_deg)
    back_deg = distance_and_azimuth(*site_deg, *centre_deg)[1]
    arriving_deg = (back_deg + 180) % 360 if distance_km > 1e-6 else outward_deg
    turned = replace(fault, strike_deg=fault.strike_deg + arriving_deg - outward_deg)
    return turned, Site(distance_km, arriving_deg, name)


def site_at_distance(
    fault: Rectangle, rupture_distance_km: float, azimuth_deg: float, name: str = ""
) -> Site:
    """A site at a given distance from the nearest point of a fault, for a scenario that has no map.

    Args:
        fault: The source.
        rupture_distance_km: No less than the depth of the fault's top.
        azimuth_deg: From the epicentre or, if even that is too far from the fault, from above its top edge.
        name: What results call the site.
    """
    if not rupture_distance_km >= fault.top_depth_km:
        deepest_km = fault.centre_depth_km - fault.top_depth_km + rupture_distance_km
        raise InputError(
            f"No site can be {rupture_distance_km:g} km from this fault, whose top is "
            f"{fault.top_depth_km:.3g} km deep. Give a distance of {math.ceil(fault.top_depth_km)} km or "
            f"more, or put its centre at a depth of {math.floor(10 * deepest_km) / 10:g} km or less."
        )
    near = fault.distances_km(0, 0)[0] > rupture_distance_km
    start = complex(*fault.points_km(0, 0)[0, :2]) if near else 0j  # north + i east
    low, high = 0.0, rupture_distance_km + fault.length_km + fault.width_km
    for _ in range(4):  # the distance only rises along the ray, so each pass narrows it a hundredfold
        steps = np.linspace(low, high, 101)
        places = start + steps * np.exp(1j * math.radians(azimuth_deg))
        found_km = fault.distances_km(abs(places), np.angle(places, deg=True))[0]
        last = int(np.clip(np.count_nonzero(found_km <= rupture_distance_km) - 1, 0, 99))
        low, high = steps[last : last + 2]
    return Site(float(abs(places[last])), float(np.angle(places[last], deg=True) % 360), name)
