"""An earthquake's source as patches on a fault."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from yure.errors import InputError, require_choice
from yure.record import EarthquakeType
from yure.source.rectangle import Rectangle
from yure.source.scaling import (
    RUPTURE_SPEED_SHARE,
    SETTINGS,
    magnitude_of,
)

Point = tuple[float, float]  # km along strike from the fault's centre, and down dip from its top
EDGE_KM = 0.05


@dataclass(frozen=True, kw_only=True)
class Area:
    """A rectangle on a fault, such as an asperity.

    Args:
        along_strike_km: Of its centre, from the fault's centre.
        down_dip_km: Of its centre, from the fault's top edge.
    """

    along_strike_km: float
    down_dip_km: float
    length_km: float
    width_km: float

    @property
    def area_km2(self) -> float:
        return self.length_km * self.width_km

    def gap_km(self, other: "Area") -> float:
        """Negative where the two overlap."""
        return max(
            abs(self.along_strike_km - other.along_strike_km) - (self.length_km + other.length_km) / 2,
            abs(self.down_dip_km - other.down_dip_km) - (self.width_km + other.width_km) / 2,
        )


@dataclass(frozen=True, kw_only=True)
class Patch(Area):
    """A part of a fault that radiates an ω² spectrum.

    Args:
        short_period_level_n_m_s2: A, the plateau of its acceleration source spectrum: M₀ (2π f_c)², or
            4π β² · stress · √(area / π).
        rise_time_s: By default, half its width over the rupture's speed.
        cells: How many it is cut into along strike and down dip; about 25 in all by default. (1, 1) makes
            a point source.
        start: Where its own rupture begins. By default the front from the hypocentre sweeps over it.
        start_s: When; by default, as that front arrives there.
        around: Areas left out of it, as asperities are of the background.
    """

    name: str = "Patch"
    moment_n_m: float
    short_period_level_n_m_s2: float
    rise_time_s: float | None = None
    cells: tuple[int, int] | None = None
    start: Point | None = None
    start_s: float | None = None
    around: tuple[Area, ...] = ()

    @property
    def area_km2(self) -> float:
        return super().area_km2 - sum(hole.area_km2 for hole in self.around)

    @property
    def corner_frequency_hz(self) -> float:
        return math.sqrt(self.short_period_level_n_m_s2 / self.moment_n_m) / (2 * math.pi)


@dataclass(frozen=True, kw_only=True)
class Medium:
    """The rock around a source, and the path's loss.

    Args:
        q: The quality factor at 1 Hz and below. Above, it is q · f^q_exponent.
    """

    vs_km_s: float
    density_g_cm3: float
    q: float = 166.0
    q_exponent: float = 0.76

    @classmethod
    def usual(cls, earthquake_type: EarthquakeType) -> "Medium":
        """β and ρ of 3.4 km/s and 2.7 g/cm³ in the crust, and else 4.0 and 3.0."""
        require_choice("earthquake_type", earthquake_type, EarthquakeType)
        usual = SETTINGS[earthquake_type]
        return cls(vs_km_s=usual.vs_km_s, density_g_cm3=usual.density_g_cm3)

    def level_per_mpa(self, area_km2: float) -> float:
        """The short-period level of a patch, in N·m/s², for each MPa of its stress."""
        return 4e15 * math.pi * self.vs_km_s**2 * math.sqrt(area_km2 / math.pi)

    def slip_m(self, moment_n_m: float, area_km2: float) -> float:
        return moment_n_m / (1e15 * self.density_g_cm3 * self.vs_km_s**2 * area_km2)


@dataclass(frozen=True, kw_only=True)
class SourceModel:
    """An earthquake as patches on a fault. `recipe_source` makes one, or give your own patches.

    Args:
        patches: The first sets the length of the noise that gives the phase, so put an asperity first.
        moment_magnitude: Of the whole earthquake. Patches that model only its strong motion hold less.
        hypocentre: In km along strike from the centre, and down dip from the top. Without it, each
            realisation starts three quarters of the way down, at random within the middle 80% of the length.
        rupture_speed_km_s: By default 0.72 of the S wave's.
    """

    fault: Rectangle
    patches: Sequence[Patch]
    moment_magnitude: float
    earthquake_type: EarthquakeType
    medium: Medium
    hypocentre: Point | None = None
    rupture_speed_km_s: float | None = None
    cautions: tuple[str, ...] = ()  # of whatever made it, repeated in its warnings

    def __post_init__(self) -> None:
        require_choice("earthquake_type", self.earthquake_type, EarthquakeType)
        if not self.patches or not all(
            p.moment_n_m > 0 and p.short_period_level_n_m_s2 > 0 for p in self.patches
        ):
            raise InputError(
                "A source needs patches, each with a moment and a short-period level above zero."
            )
        if self.hypocentre:
            _require_on(self.fault, "The hypocentre", *self.hypocentre)
        for patch in self.patches:
            _require_on(
                self.fault,
                patch.name,
                patch.along_strike_km,
                patch.down_dip_km,
                patch.length_km,
                patch.width_km,
            )
            if patch.start:
                _require_on(self.fault, f"The start of {patch.name}", *patch.start)
        held = magnitude_of(sum(patch.moment_n_m for patch in self.patches))
        if held > self.moment_magnitude + 0.1:
            raise InputError(
                f"The patches hold the moment of Mw {held:.2f}, more than the earthquake's "
                f"{self.moment_magnitude:g}. Check that moments are in N·m (1 N·m is 1e7 dyne·cm), or raise "
                "moment_magnitude."
            )
        if not 0 < self.speed_km_s < 1.8 * self.medium.vs_km_s:
            raise InputError("A rupture's speed is above zero, and below the P wave's.")

    @property
    def speed_km_s(self) -> float:
        return (
            RUPTURE_SPEED_SHARE * self.medium.vs_km_s
            if self.rupture_speed_km_s is None
            else self.rupture_speed_km_s
        )

    @property
    def warnings(self) -> list[str]:
        return list(self._warnings())

    def _warnings(self) -> Iterator[str]:
        fault, crustal = self.fault, self.earthquake_type == "crustal"
        yield from self.cautions
        if crustal and fault.centre_depth_km > 30:
            yield "A crustal fault is seldom centred below 30 km. Check earthquake_type and the depth."
        if self.earthquake_type == "intraslab" and fault.centre_depth_km < 20:
            yield "An intraslab fault is seldom centred above 20 km. Check earthquake_type and the depth."
        for patch in self.patches:
            if (mpa := patch.short_period_level_n_m_s2 / self.medium.level_per_mpa(patch.area_km2)) > 300:
                yield f"{patch.name} has a stress of {mpa:.3g} MPa; 5 to 100 is usual. Check its units."


def _require_on(
    fault: Rectangle, what: str, along: float, down: float, length: float = 0, width: float = 0
) -> None:
    over = (
        abs(np.array([along, down - fault.width_km / 2]))
        + np.array([length, width]) / 2
        - fault.half_sides_km
    )
    if not over.max() <= EDGE_KM:
        raise InputError(
            f"{what} lies {over.max():.3g} km outside the fault, which runs from {-fault.length_km / 2:.4g} "
            f"to {fault.length_km / 2:.4g} km along strike and from 0 to {fault.width_km:.4g} km down dip. "
            f"Move it{': its place is that of its centre' * bool(length)}."
        )
