"""What an item about a whole record says of it first."""

from typing import Any

from yure.kinds.core.kind import Result
from yure.record import GroundClass, Record, Sensor


class RecordFacts(Result):
    record_id: str
    """The record. Equal contents have equal ids."""
    name: str
    """Its name."""
    station: str | None
    """The station's code."""
    sensor: Sensor
    """At the surface, in a borehole or in a structure."""
    ground_class: GroundClass | None
    """The station's, if it is known."""
    event: str | None
    """The earthquake's name."""
    magnitude: float | None
    """The earthquake's magnitude."""
    depth_km: float | None
    """Its focal depth."""
    distance_km: float | None
    """Epicentral distance."""
    network: str | None = None
    """Whose station it is. With the four below, it tells the sensor from others of its code."""
    location: str | None = None
    """Which of the station's sensors it is: a SEED location code, or words such as Roof."""
    sensor_depth_m: float | None = None
    """Below the ground; negative above it."""
    station_latitude_deg: float | None = None
    """North of the equator."""
    station_longitude_deg: float | None = None
    """East of Greenwich."""


def record_facts(record: Record) -> dict[str, Any]:
    """The fields of `RecordFacts`."""
    return {
        "record_id": record.id,
        "name": record.name,
        "station": record.station.code,
        "sensor": record.sensor,
        "ground_class": record.station.ground_class,
        "event": record.event.name,
        "magnitude": record.event.magnitude,
        "depth_km": record.event.depth_km,
        "distance_km": record.distance_km,
        "network": record.station.network,
        "location": record.station.location,
        "sensor_depth_m": record.station.sensor_depth_m,
        "station_latitude_deg": record.station.latitude_deg,
        "station_longitude_deg": record.station.longitude_deg,
    }
