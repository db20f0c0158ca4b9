"""What a user writes of a `finite_fault` step's earthquake."""

import math
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from yure.finite_fault import Area, Medium, Patch, SourceModel, recipe_source, usual_fault
from yure.kinds.core.kind import Name, Parameters
from yure.kinds.shared.planes import Kilometres, RectangleParameters
from yure.parameters import Either, FormLayout, Way
from yure.record import EarthquakeType
from yure.source.patches import Point
from yure.source.scaling import magnitude_of

_Cells = Annotated[int, Field(ge=1, le=30)]


class PointOnFault(Parameters):
    """A point on the fault."""

    along_strike_km: Annotated[float, Field(ge=-2000, le=2000)]
    """From the fault's centre."""
    down_dip_km: Annotated[float, Field(ge=-2000, le=2000)]
    """From the fault's top edge."""

    @property
    def point(self) -> Point:
        return self.along_strike_km, self.down_dip_km


class AreaOnFault(PointOnFault):
    """A rectangle on the fault, placed by its centre."""

    length_km: Kilometres
    """Along strike."""
    width_km: Kilometres
    """Along dip."""


class _PatchWay(Way, AreaOnFault):
    layout = FormLayout(shown="name along_strike_km down_dip_km length_km width_km moment_n_m")

    name: Name | None = None
    """What the result calls it."""
    moment_n_m: Annotated[float, Field(ge=1e13, le=1e24)]
    """Its seismic moment."""
    rise_time_s: Annotated[float, Field(ge=0.01, le=100)] | None = None
    """By default half its width over the rupture's speed; for ports, half that is usual."""
    cells: tuple[_Cells, _Cells] | None = None
    """Its cells along strike and down dip; about 25 in all by default. [1, 1] is a point source."""
    start: PointOnFault | None = None
    """Where its own rupture begins. By default the front from the hypocentre sweeps over it."""
    start_s: Annotated[float, Field(ge=0, le=600)] | None = None
    """When; by default, as that front arrives there."""

    def level(self, medium: Medium) -> float:
        raise NotImplementedError

    def built(self, number: int, medium: Medium) -> Patch:
        return Patch(
            **self.model_dump(
                include={*AreaOnFault.model_fields, "moment_n_m", "rise_time_s", "cells", "start_s"}
            ),
            name=self.name or f"Patch {number}",
            short_period_level_n_m_s2=self.level(medium),
            start=self.start.point if self.start else None,
        )


class PatchByStress(_PatchWay):
    """By its stress."""

    marked_by = "stress_mpa"
    stress_mpa: Annotated[float, Field(ge=0.01, le=1000)]
    """Its stress drop."""

    def level(self, medium: Medium) -> float:
        return self.stress_mpa * medium.level_per_mpa(self.length_km * self.width_km)


class PatchByLevel(_PatchWay):
    """By its short-period level."""

    marked_by = "short_period_level_n_m_s2"
    short_period_level_n_m_s2: Annotated[float, Field(ge=1e14, le=1e23)]
    """The plateau of its acceleration source spectrum."""

    def level(self, medium: Medium) -> float:
        return self.short_period_level_n_m_s2


class PatchByCorner(_PatchWay):
    """By its corner frequency."""

    marked_by = "corner_frequency_hz"
    corner_frequency_hz: Annotated[float, Field(ge=0.001, le=20)]
    """Of its ω² spectrum."""

    def level(self, medium: Medium) -> float:
        return self.moment_n_m * (2 * math.pi * self.corner_frequency_hz) ** 2


_Patch = Annotated[
    PatchByStress | PatchByLevel | PatchByCorner,
    Either("give a patch its stress_mpa, short_period_level_n_m_s2 or corner_frequency_hz"),
]


class MediumParameters(Parameters):
    """The rock around the source, and the path. Generic ground is calibrated with the defaults."""

    vs_km_s: Annotated[float, Field(ge=2, le=6)] | None = None
    """The S wave's speed: 3.4 in the crust, else 4.0."""
    density_g_cm3: Annotated[float, Field(ge=2, le=4)] | None = None
    """2.7 in the crust, else 3.0."""
    q: Annotated[float, Field(ge=10, le=10_000)] | None = None
    """The path's quality factor at 1 Hz and below; 166 by default."""
    q_exponent: Annotated[float, Field(ge=0, le=1.2)] | None = None
    """The power of frequency in it above 1 Hz; 0.76 by default."""


class EarthquakeParameters(Parameters):
    layout = FormLayout(
        questions={
            "Source model": {
                "The recipe, on a fault of the usual size": "moment_magnitude* depth_km asperities "
                "short_period_factor",
                "The recipe, on your own fault": "moment_magnitude fault* asperities short_period_factor",
                "Your own fault and patches": "moment_magnitude fault* patches*",
            }
        }
    )

    moment_magnitude: Annotated[float, Field(ge=4, le=9.5)] | None = None
    """Without it, that of the patches, or the usual one for the fault's area."""
    earthquake_type: EarthquakeType = "crustal"
    """In the crust, between the plates, or in the subducting slab."""
    fault: RectangleParameters | None = None
    """Without it, one of the usual size for the magnitude, striking north."""
    depth_km: Annotated[float, Field(gt=0, le=700)] | None = None
    """Of that usual fault's centre; by default 10, 30 or 60 km by type, or as much as its width needs."""
    hypocentre: PointOnFault | None = None
    """Where rupture starts. By default three quarters of the way down, and at random along strike."""
    asperities: Annotated[list[AreaOnFault], Field(min_length=1, max_length=20)] | None = None
    """Their places and sizes, which the recipe then gives moments and stresses. By default evenly spaced."""
    short_period_factor: Annotated[float, Field(ge=0.1, le=10)] = 1
    """On the recipe's short-period level, and so on every stress."""
    patches: Annotated[list[_Patch], Field(min_length=1, max_length=50)] | None = None
    """In place of the recipe: the whole source as your own patches on `fault`."""
    rupture_speed_km_s: Annotated[float, Field(ge=0.5, le=8)] | None = None
    """By default 0.72 of the S wave's."""
    medium: MediumParameters = MediumParameters()
    """Where it differs from the usual."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.fault and self.depth_km is not None:
            raise ValueError("a fault has its own centre_depth_km: leave out depth_km")
        if self.patches and (self.asperities or self.short_period_factor != 1):
            raise ValueError("patches replace the recipe: leave out asperities and short_period_factor")
        if self.patches and not self.fault:
            raise ValueError("patches need the `fault` that they lie on")
        self.source()
        return self

    def source(self) -> SourceModel:
        medium = replace(Medium.usual(self.earthquake_type), **self.medium.model_dump(exclude_none=True))
        fault, magnitude = self.fault.built() if self.fault else None, self.moment_magnitude
        hypocentre = self.hypocentre.point if self.hypocentre else None
        if self.patches and fault:
            patches = [patch.built(i + 1, medium) for i, patch in enumerate(self.patches)]
            return SourceModel(
                fault=fault,
                patches=patches,
                moment_magnitude=magnitude or magnitude_of(sum(patch.moment_n_m for patch in patches)),
                earthquake_type=self.earthquake_type,
                medium=medium,
                hypocentre=hypocentre,
                rupture_speed_km_s=self.rupture_speed_km_s,
            )
        source = recipe_source(
            magnitude,
            self.earthquake_type,
            fault=fault
            or (usual_fault(magnitude, self.earthquake_type, self.depth_km) if magnitude else None),
            asperities=[Area(**area.model_dump()) for area in self.asperities or ()],
            hypocentre=hypocentre,
            short_period_factor=self.short_period_factor,
            medium=medium,
        )
        return replace(source, rupture_speed_km_s=self.rupture_speed_km_s)
