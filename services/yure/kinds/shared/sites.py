"""A site, as the kinds that work around a fault take it."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, model_validator

from yure.kinds.core.kind import Name
from yure.parameters import Either, FormLayout, Way
from yure.record import Station

Degrees = Annotated[float, Field(ge=-360, le=360)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
PLACED = Either("give either distance_km and azimuth_deg, or latitude_deg and longitude_deg")


class NamedSite(Way):
    layout = FormLayout(filled_in="name")

    name: Name
    """Unique among the sites."""

    @model_validator(mode="before")
    @classmethod
    def _named(cls, written: Any) -> Any:
        if not isinstance(written, dict) or "name" in written:
            return written
        units = {"distance_km": "km", "azimuth_deg": "deg", "latitude_deg": "N", "longitude_deg": "E"}
        words = [f"{written[key]} {unit}" for key, unit in units.items() if written.get(key) is not None]
        return {"name": " ".join(words) or "site", **written}

    @property
    def station(self) -> Station:
        return Station(code=self.name, **self.model_dump(include={"latitude_deg", "longitude_deg"}))


class SiteByDistance(NamedSite):
    """By distance and azimuth."""

    marked_by = "distance_km"
    distance_km: Annotated[float, Field(ge=0, le=2000)]
    """From the point above the fault's centre."""
    azimuth_deg: Degrees
    """From that point to the site, clockwise from north."""


class SiteByCoordinates(NamedSite):
    """By coordinates, if the fault has them."""

    marked_by = "latitude_deg"
    latitude_deg: Latitude
    """North of the equator."""
    longitude_deg: Degrees
    """East of Greenwich."""


SiteParameters = Annotated[SiteByDistance | SiteByCoordinates, PLACED]


def require_distinct_names(sites: Sequence[NamedSite]) -> None:
    name, uses = Counter(site.name.casefold() for site in sites).most_common(1)[0]
    if uses > 1:
        raise ValueError(f"{uses} sites are named {name}; give each its own name")
