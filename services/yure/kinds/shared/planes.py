"""A fault's rectangle, as the kinds take it."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from yure.errors import InputError
from yure.geodesy import distance_and_azimuth
from yure.kinds.core.kind import Parameters
from yure.kinds.shared.sites import Degrees, Latitude, SiteByDistance, SiteParameters
from yure.record import FaultPlane
from yure.source.fault import Site
from yure.source.rectangle import Rectangle

Kilometres = Annotated[float, Field(ge=0.001, le=2000)]


class RectangleParameters(Parameters):
    """A rectangular fault."""

    length_km: Kilometres
    """Along strike."""
    width_km: Kilometres
    """Along dip."""
    centre_depth_km: Kilometres
    """The depth of its centre. The epicentre is taken to be above it."""
    strike_deg: Degrees
    """Clockwise from north, with the fault dipping to the right."""
    dip_deg: Annotated[float, Field(ge=0, le=90)]
    """Down from the horizontal."""
    latitude_deg: Latitude | None = None
    """Of the centre; needed for sites given by coordinates."""
    longitude_deg: Degrees | None = None
    """Of the centre."""

    def built(self) -> Rectangle:
        return Rectangle(**self.model_dump(exclude={"latitude_deg", "longitude_deg"}))

    @property
    def planes(self) -> tuple[FaultPlane, ...]:
        """As an earthquake carries it, if it has coordinates."""
        fields = self.model_dump(include=set(FaultPlane.__dataclass_fields__))
        return () if self.latitude_deg is None else (FaultPlane(**fields),)

    def centre_for(self, site: SiteParameters) -> tuple[float, float]:
        if self.latitude_deg is None or self.longitude_deg is None:
            raise InputError(
                f"site {site.name} has coordinates, so the fault needs latitude_deg and longitude_deg"
            )
        return self.latitude_deg, self.longitude_deg

    def site(self, site: SiteParameters) -> Site:
        """As it is seen from the epicentre."""
        if isinstance(site, SiteByDistance):
            return Site(site.distance_km, site.azimuth_deg, site.name)
        path = distance_and_azimuth(*self.centre_for(site), site.latitude_deg, site.longitude_deg)
        if path[0] > 2000:
            raise InputError(f"site {site.name} is over 2000 km from the fault; check its coordinates")
        return Site(*path, site.name)

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError("give both latitude_deg and longitude_deg, or neither")
        self.built()
        return self


class PlaneParameters(RectangleParameters):
    """A rectangle that broke, placed by its centre."""

    centre_depth_km: Kilometres
    """The depth of its centre."""
    latitude_deg: Latitude
    """Of the centre."""
    longitude_deg: Degrees
    """Of the centre."""


def _listed(written: Any) -> Any:
    return [written] if isinstance(written, dict) else written


Planes = Annotated[list[PlaneParameters], Field(min_length=1, max_length=100), BeforeValidator(_listed)]


def fault_planes(written: list[PlaneParameters] | None) -> tuple[FaultPlane, ...]:
    return tuple(plane for each in written or () for plane in each.planes)
