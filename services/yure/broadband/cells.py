"""A fault divided into cells, each small enough to act as a point source."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from yure.record import Floats
from yure.source.fault import Fault, Site

_CELLS_PER_DISTANCE = 25  # the midpoint rule is then good to about 0.1%
_CHUNK = 16_384  # cells at a time, so that the work stays in the cache


@dataclass(frozen=True)
class Cells:
    """The edges of a grid along strike and up dip, from the fault's centre."""

    along_km: Floats
    up_km: Floats

    @classmethod
    def seen_from(cls, fault: Fault, site: Site, largest_km: float) -> "Cells":
        """No larger than `largest_km`, and smaller where the fault is near the site."""
        nearest = np.clip(fault.local_km(site)[:2], -fault.half_sides_km, fault.half_sides_km)
        distance_km = fault.distance_km(site)
        edges = []
        for half_km, nearest_km in zip(fault.half_sides_km, nearest, strict=True):
            reach = np.arcsinh((np.array([-half_km, half_km]) - nearest_km) / distance_km)
            place_km = nearest_km + distance_km * np.sinh(np.linspace(reach[0], reach[1], 400))
            by_distance_km = np.hypot(place_km - nearest_km, distance_km) / _CELLS_PER_DISTANCE
            per_km = 1 / np.minimum(by_distance_km, min(largest_km, half_km / 8))
            counted = np.r_[0, np.cumsum(np.diff(place_km) * (per_km[1:] + per_km[:-1]) / 2)]
            steps = np.linspace(0, counted[-1], int(np.ceil(counted[-1] - 1e-6)) + 1)
            edges.append(np.interp(steps, counted, place_km))
        return cls(*edges)

    @property
    def count(self) -> int:
        return (self.along_km.size - 1) * (self.up_km.size - 1)

    @property
    def largest_km(self) -> float:
        return float(max(np.diff(self.along_km).max(), np.diff(self.up_km).max()))

    def chunks(self) -> Iterator[tuple[Floats, Floats, Floats]]:
        """The centres along strike and up dip, and the areas, of some cells at a time."""
        along, up = ((edges[1:] + edges[:-1]) / 2 for edges in (self.along_km, self.up_km))
        lengths, widths = np.diff(self.along_km), np.diff(self.up_km)
        for start in range(0, self.count, _CHUNK):
            i, j = np.divmod(np.arange(start, min(start + _CHUNK, self.count)), up.size)
            yield along[i], up[j], lengths[i] * widths[j]
