"""A record: up to three aligned components of one sensor, observed or generated."""

import hashlib
import math
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import TypeAdapter

from yure.errors import InputError, require_choice
from yure.geodesy import distance_and_azimuth
from yure.identity import content_id
from yure.record_card import record_card

Floats = NDArray[np.float64]
Quantity = Literal["acceleration", "velocity", "counts"]  # in gal, cm/s, or not calibrated
Origin = Literal["observed", "processed", "generated"]
Sensor = Literal["surface", "borehole", "structure"]  # on the ground, under it, or in a building or the like
GroundClass = Literal[1, 2, 3]
GroundLevel = Literal["bedrock", "surface"]
WaveType = Literal["outcrop", "within"]  # twice the rising wave (2E), or the rising and the falling (E + F)
EarthquakeType = Literal["crustal", "interface", "intraslab"]  # in the crust, between plates, or in the slab

COMPONENT_NAMES = ("ns", "ew", "h1", "h2", "ud")  # in the order that a record keeps them
DIRECTIONS = (*COMPONENT_NAMES, "rotd50", "rotd100")  # by which results give a value for each
MAX_SAMPLES = 20_000_000  # in one component; a service may set a lower limit


@dataclass(frozen=True, kw_only=True)
class FaultPlane:
    """A rectangle that broke, placed by its centre. It dips to the right of its strike."""

    latitude_deg: float
    longitude_deg: float
    centre_depth_km: float
    length_km: float
    width_km: float
    strike_deg: float
    dip_deg: float


@dataclass(frozen=True, kw_only=True)
class Event:
    """An earthquake, as far as it is known. Every field may be left out.

    Attributes:
        latitude_deg: Of the epicentre, as is `longitude_deg`.
        depth_km: Of the hypocentre.
        fault: The planes that broke, from which distances to the fault are computed.
    """

    name: str | None = None
    origin_time: datetime | None = None  # with its time zone
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    depth_km: float | None = None
    magnitude: float | None = None  # on the agency's own scale: JMA's, in Japan
    moment_magnitude: float | None = None
    earthquake_type: EarthquakeType | None = None
    rake_deg: float | None = None
    fault: tuple[FaultPlane, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Station:
    """Where a record was made, as far as it is known. Every field may be left out.

    Attributes:
        code: Such as MYG004. It names one station only within its `network`.
        ground_class: The road-bridge code's: 1 is stiff and 3 is soft.
        ground_period_s: T_G = 4 Σ H / Vs, over the layers above bedrock.
    """

    code: str | None = None
    network: str | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    elevation_m: float | None = None
    ground_class: GroundClass | None = None
    ground_period_s: float | None = None  # T_G
    vs30_m_s: float | None = None  # the mean shear-wave speed of the top 30 m, by travel time
    d1400_m: float | None = None  # the depth at which that speed reaches 1,400 m/s
    location: str | None = None  # which of the station's sensors: a SEED location code, or words such as Roof
    sensor_depth_m: float | None = None  # below the ground; negative above it
    soil_profile: tuple[dict[str, Any], ...] = field(default=(), hash=False)  # layers, as a batch writes them


@dataclass(frozen=True)
class Flag:
    """A doubt about a record's quality, repeated by every step that uses the record.

    Attributes:
        code: A word for programs, such as `gap` or `spike`.
        message: A sentence for people.
    """

    code: str
    message: str


@dataclass(frozen=True, eq=False)
class Component:
    """One direction's samples, in the record's quantity. `ud` is positive up.

    Velocity and displacement are the trapezoidal integrals of the samples from the initial values,
    so the three always agree.
    """

    name: str
    samples: Floats
    azimuth_deg: float | None = None  # clockwise from north; always 0 for `ns` and 90 for `ew`
    initial_velocity_cm_s: float = 0.0
    initial_displacement_cm: float = 0.0

    def __post_init__(self) -> None:
        if self.name not in COMPONENT_NAMES:
            raise InputError(f"A component is named one of {', '.join(COMPONENT_NAMES)}, not {self.name!r}.")
        samples = np.array(self.samples, dtype=np.float64, order="C")
        if samples.ndim != 1 or not 2 <= samples.size <= MAX_SAMPLES:
            raise InputError(f"Component {self.name} needs one row of 2 to {MAX_SAMPLES:,} samples.")
        if not np.isfinite(samples).all():
            raise InputError(f"Component {self.name} has a sample that is not a finite number.")
        samples.flags.writeable = False
        azimuth = {"ns": 0, "ew": 90, "ud": None}.get(self.name, self.azimuth_deg)
        object.__setattr__(self, "samples", samples)
        object.__setattr__(self, "azimuth_deg", None if azimuth is None else float(azimuth) % 360)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the samples as little-endian doubles."""
        return hashlib.sha256(self.samples.astype("<f8", copy=False).data).hexdigest()


@dataclass(frozen=True, kw_only=True, eq=False)
class Header:
    """All that is known of a record apart from its samples."""

    name: str
    time_step_s: float
    quantity: Quantity = "acceleration"
    origin: Origin = "observed"
    raw: bool = False  # nobody has corrected the baseline, so plain integration would drift
    start_time: datetime | None = None  # with its time zone
    sensor: Sensor = "surface"
    station: Station = field(default_factory=Station)
    event: Event = field(default_factory=Event)
    stated_distance_km: float | None = None  # epicentral; stands before the one from coordinates
    tags: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()
    amended: bool = False  # a user supplied or corrected some of this at import
    ground_level: GroundLevel | None = None  # what a made motion stands for; `surface` has the soil in it
    wave_type: WaveType | None = None  # of a motion computed in a soil column
    depth_m: float | None = None  # where in that column
    source_file: str | None = None  # what it was first read from, for messages; no part of its id

    @property
    def distance_km(self) -> float | None:
        """Epicentral distance."""
        if self.stated_distance_km is not None:
            return self.stated_distance_km
        return path[0] if (path := self._path_to_epicentre()) else None

    @property
    def back_azimuth_deg(self) -> float | None:
        """The direction from the station to the epicentre."""
        return path[1] if (path := self._path_to_epicentre()) else None

    def _path_to_epicentre(self) -> tuple[float, float] | None:
        ends = [x for end in (self.station, self.event) for x in (end.latitude_deg, end.longitude_deg)]
        known = [x for x in ends if x is not None]
        return distance_and_azimuth(*known) if len(known) == 4 else None


@dataclass(frozen=True, kw_only=True, eq=False)
class RecordEntry(Header):
    """A stored record as a catalogue lists it, without its samples."""

    id: str
    component_names: tuple[str, ...]
    sample_count: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Record(Header):
    """Up to three aligned components of one sensor. It never changes: `dataclasses.replace` makes a new one.

    `record["ns"]` is a component, and `id` is a digest of all that the record holds.

    Attributes:
        quantity: What the samples are: `acceleration` in gal, `velocity` in cm/s, or uncalibrated `counts`.
        origin: `observed`, `processed` from a recording, or `generated`.
        raw: Nobody has corrected its baseline, so plain integration would drift.
        components: At most two horizontals and a vertical, of one length.
    """

    components: tuple[Component, ...]

    def __post_init__(self) -> None:
        require_choice("quantity", self.quantity, Quantity)
        require_choice("origin", self.origin, Origin)
        require_choice("sensor", self.sensor, Sensor)
        ordered = tuple(sorted(self.components, key=lambda c: COMPONENT_NAMES.index(c.name)))
        object.__setattr__(self, "components", ordered)
        object.__setattr__(self, "time_step_s", float(self.time_step_s))
        names = self.component_names
        if not (math.isfinite(self.time_step_s) and self.time_step_s > 0):
            raise InputError(f"Record {self.name} has a time step of {self.time_step_s} s.")
        if not names or len(set(names)) < len(names) or len(self.horizontals) > 2:
            raise InputError(f"Record {self.name} needs at most two horizontals and a vertical, not {names}.")
        if len({c.samples.size for c in ordered}) > 1:
            raise InputError(f"The components of record {self.name} differ in length.")

    def __getitem__(self, name: str) -> Component:
        for component in self.components:
            if component.name == name:
                return component
        has = ", ".join(self.component_names)
        raise InputError(f"Record {self.name} has no {name} component; it has {has}.")

    def __repr__(self) -> str:
        held = f"{self.sample_count:,} samples at {self.time_step_s:g} s"
        return f"<Record {self.name}: {', '.join(self.component_names)}; {held}>"

    def _repr_html_(self) -> str:
        facts = {
            "Station": self.station.code,
            "Earthquake": self.event.name,
            "Magnitude": self.event.magnitude,
            "Distance": None if self.distance_km is None else f"{self.distance_km:.0f} km",
            "Length": f"{self.sample_count * self.time_step_s:g} s at {self.time_step_s:g} s",
            "Doubts": " ".join(flag.message for flag in self.flags) or None,
        }
        unit = {"acceleration": "gal", "velocity": "cm/s"}.get(self.quantity, self.quantity)
        return record_card(self.name, facts, {c.name: c.samples for c in self.components}, unit)

    @property
    def component_names(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.components)

    @property
    def horizontals(self) -> tuple[Component, ...]:
        return tuple(c for c in self.components if c.name != "ud")

    @property
    def vertical(self) -> Component | None:
        return self["ud"] if "ud" in self.component_names else None

    @property
    def sample_count(self) -> int:
        return self.components[0].samples.size

    @property
    def times_s(self) -> Floats:
        return self.time_step_s * np.arange(self.sample_count, dtype=np.float64)

    @cached_property
    def id(self) -> str:
        header, digests = header_to_json(self), [c.digest for c in self.components]
        header.pop("source_file", None)
        if f".{self.station.location}." in self.name:  # the first release had it only there
            header.get("station", {}).pop("location", None)
        return content_id("rec", header, [component_to_json(c) for c in self.components], digests)


def checked_series(samples: ArrayLike, time_step_s: float, for_records: str | None = None) -> Floats:
    """For functions that take bare samples, the checks that a `Record` would have made.

    `for_records` names the function that does the same to a whole record.
    """
    if isinstance(samples, Record | Component):
        whole = f"For a record, use {for_records}; or give" if for_records else "Give"
        raise InputError(
            f"This function takes one row of samples, not a {type(samples).__name__}. {whole} it "
            "yure.signal.usable_motion(record, name).acceleration_gal and record.time_step_s."
        )
    series = np.asarray(samples, dtype=np.float64)
    if series.ndim != 1 or not series.size or not np.isfinite(series).all() or not 0 < time_step_s < math.inf:
        raise InputError("A motion needs one row of finite samples and a positive time step.")
    return series


@cache
def _header_adapter() -> TypeAdapter[Header]:
    return TypeAdapter(Header)


def header_to_json(header: Header) -> dict[str, Any]:
    """Defaults are left out, so that a field added later changes no stored id."""
    adapter = _header_adapter()
    plain = adapter.validate_python({name: getattr(header, name) for name in Header.__dataclass_fields__})
    return adapter.dump_python(plain, mode="json", exclude_defaults=True)


def header_fields(stored: dict[str, Any]) -> dict[str, Any]:
    """The inverse of `header_to_json`, as keyword arguments for a `Record` or a `RecordEntry`."""
    return vars(_header_adapter().validate_python(stored))


def component_to_json(component: Component) -> dict[str, Any]:
    """The keyword arguments that, with its samples, make this component."""
    return {
        "name": component.name,
        "azimuth_deg": component.azimuth_deg,
        "initial_velocity_cm_s": float(component.initial_velocity_cm_s),
        "initial_displacement_cm": float(component.initial_displacement_cm),
    }
