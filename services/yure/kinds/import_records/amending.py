"""What a user supplies or corrects of a record's earthquake and station, at import."""

import re
from dataclasses import replace
from datetime import UTC
from typing import Annotated

from pydantic import AwareDatetime, Field, model_validator

from yure.formats.readers.fields import event_of
from yure.formats.readers.placing import level_at
from yure.kinds.core.kind import Name, NonNegative, Parameters
from yure.kinds.shared.planes import Planes, fault_planes
from yure.kinds.shared.soil import LayerParameters, layers_period_s
from yure.record import EarthquakeType, GroundClass, Record
from yure.site.ground_classes import ground_class


class PlaceFacts(Parameters):
    latitude_deg: Annotated[float, Field(ge=-90, le=90)] | None = None
    """North of the equator."""
    longitude_deg: Annotated[float, Field(ge=-180, le=360)] | None = None
    """East of Greenwich."""


class EventFacts(PlaceFacts):
    """An earthquake. What is left out stays as the file has it."""

    name: Name | None = None
    """What queries and fits call it."""
    origin_time: AwareDatetime | None = None
    """With its time zone, as in 2021-02-13T23:07:50+09:00."""
    depth_km: Annotated[float, Field(ge=-10, le=800)] | None = None
    """Of the hypocentre."""
    magnitude: Annotated[float, Field(ge=-3, le=10)] | None = None
    """On the scale that your models use."""
    moment_magnitude: Annotated[float, Field(ge=0, le=10)] | None = None
    """For the published models that take it; without it, `magnitude` stands in."""
    earthquake_type: EarthquakeType | None = None
    """In the crust, between the plates, or in the subducting slab."""
    rake_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    """The direction of slip: 0 is left-lateral, and 90 a thrust."""
    fault: Planes | None = None
    """Its plane, or a list of them, for each station's distance to the fault."""

    @model_validator(mode="after")
    def _possible_time(self) -> "EventFacts":
        if self.origin_time and not 1800 < self.origin_time.year < 2200:
            raise ValueError("origin_time must lie between the years 1800 and 2200")
        return self


class StationFacts(PlaceFacts):
    """A station. What is left out stays as the file has it."""

    code: Name | None = None
    """What queries and fits call it."""
    network: Name | None = None
    """Whose station it is."""
    location: Name | None = None
    """Tells this sensor from the station's others, as 10 or Roof does."""
    sensor_depth_m: Annotated[float, Field(ge=-1000, le=12_000)] | None = None
    """Below the ground, or negative above it. Unless `sensor` says otherwise, over 5 m is a borehole."""
    elevation_m: Annotated[float, Field(ge=-12_000, le=9000)] | None = None
    """Above sea level."""
    ground_class: GroundClass | None = None
    """1, 2 or 3, as in Japan's specifications for highway bridges."""
    ground_period_s: Annotated[NonNegative, Field(le=20)] | None = None
    """T_G, which gives the class."""
    vs30_m_s: Annotated[float, Field(ge=50, le=4000)] | None = None
    """The mean shear-wave speed of the top 30 m, by travel time."""
    d1400_m: Annotated[float, Field(ge=0, le=20_000)] | None = None
    """The depth at which that speed reaches 1,400 m/s."""
    soil_profile: Annotated[list[LayerParameters], Field(max_length=500)] | None = None
    """Layers from the top, for T_G, the class and `site_response`. A half-space has no thickness."""

    @model_validator(mode="after")
    def _one_ground(self) -> "StationFacts":
        if self.ground_period_s is not None and self.soil_profile is not None:
            raise ValueError("give ground_period_s or soil_profile, not both")
        period_s = self.period_s
        if period_s is not None and self.ground_class not in (None, ground_class(period_s)):
            raise ValueError(
                f"T_G = {period_s:.3g} s is class {ground_class(period_s)}, not {self.ground_class}"
            )
        return self

    @property
    def period_s(self) -> float | None:
        if (layers := self.soil_profile) is None:
            return self.ground_period_s
        return layers_period_s(layers)


def with_event(record: Record, facts: EventFacts) -> Record:
    given = {name: value for name, value in facts if value is not None}
    if facts.origin_time:
        given["origin_time"] = facts.origin_time.astimezone(UTC)
    if facts.fault:
        given["fault"] = fault_planes(facts.fault)
    event = replace(record.event, **given)
    if not event.name:
        event = replace(event, name=event_of(None, event.origin_time, magnitude=event.magnitude).name)
    elif facts.magnitude is not None and not facts.name:
        event = replace(event, name=re.sub(r" M-?\d+\.\d$", f" M{facts.magnitude:.1f}", event.name))
    return _moved(replace(record, event=event), facts)


def with_station(record: Record, facts: StationFacts) -> Record:
    given = {name: value for name, value in facts if value is not None and name != "soil_profile"}
    if facts.period_s is not None:
        given |= {"ground_period_s": facts.period_s, "ground_class": ground_class(facts.period_s)}
        given["soil_profile"] = tuple(layer.written for layer in facts.soil_profile or ())
    elif facts.ground_class not in (None, record.station.ground_class):
        given["ground_period_s"] = None
    name = record.name
    if facts.code and record.station.code:
        name = re.sub(rf"\b{re.escape(record.station.code)}\b", lambda _: facts.code or "", name, count=1)
    if facts.location and facts.location not in name:
        name = f"{name} ({facts.location})"
    if facts.sensor_depth_m is not None:
        record = replace(record, sensor=level_at(facts.sensor_depth_m))
    return _moved(replace(record, name=name, station=replace(record.station, **given)), facts)


def _moved(record: Record, place: PlaceFacts) -> Record:
    """A distance that the file stated gives way to one from corrected coordinates."""
    computed = replace(record, stated_distance_km=None)
    is_moved = place.latitude_deg is not None or place.longitude_deg is not None
    return computed if is_moved and computed.distance_km is not None else record
