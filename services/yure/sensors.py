"""Which records come from one sensor. Whatever groups, averages or fits by station asks here."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from yure.geodesy import KM_PER_DEGREE, distance_and_azimuth
from yure.record import Header, Record, RecordEntry, Sensor

LEVEL_WORDS: dict[Sensor, str] = {"surface": "", "borehole": " borehole", "structure": " in a structure"}
_NIED = "BO"  # the FDSN code of K-NET and KiK-net
_NETWORKS = {"K-NET": _NIED, "KIK-NET": _NIED, "NIED": _NIED, "XX": None, "": None}  # XX means unknown
_SAME_PLACE_KM = 0.03  # a hand-held GPS receiver's error
_SAME_PLACE_IN_JAPAN_KM = 1.0  # its permanent stations' coordinates moved by 450 m with the datum of 2002
_SAME_DEPTH_M = 0.5


@dataclass(frozen=True)
class _Identity:
    """None is not known, and agrees with any value. No location is a location of its own, as in SEED."""

    level: Sensor
    network: str | None
    location: str
    depth_m: float | None
    place: tuple[float, float] | None


def station_key(header: Header) -> str:
    """Equal for all records that `sensor_names` must see together, so a step's jobs may be split by it."""
    return (header.station.code or header.name).casefold()


def entry_of(record: Record) -> RecordEntry:
    """Without the samples, so that a station's results do not hold all its records in memory."""
    header = {name: getattr(record, name) for name in Header.__dataclass_fields__}
    return RecordEntry(
        **header, id=record.id, component_names=record.component_names, sample_count=record.sample_count
    )


def same_sensor(one: Header, other: Header) -> bool:
    """Whether two records have one station code, and nothing that is known of their sensors differs."""
    return (
        bool(one.station.code and other.station.code)
        and station_key(one) == station_key(other)
        and _agree(_identity(one), _identity(other))
    )


def same_station(one: Header, other: Header) -> bool:
    """Whether two records have one station code, network and place, whichever of its sensors made them."""
    first, second = (replace(_identity(x), level="surface", location="", depth_m=None) for x in (one, other))
    return bool(one.station.code) and station_key(one) == station_key(other) and _agree(first, second)


def sensor_names(headers: Sequence[Header], *, with_level: bool = True) -> list[str | None]:
    """A name for each record's sensor: equal for one sensor, and different for two. None with no code.

    A sensor is known by its network, station code, location code, depth and place. Its name is the
    station's code, with as much more as tells it from the others here: `AA.PSD`, `PSD.10`, `PSD at 30 m`.

    Args:
        headers: Records, or their entries in a catalogue.
        with_level: Whether to end with "borehole" or "in a structure" where that applies. Without it,
            a name tells a sensor only from others at its own level.
    """
    identities = [_identity(header) for header in headers]
    by_code: dict[tuple[str, Sensor], dict[_Identity, str]] = {}
    for header, identity in zip(headers, identities, strict=True):
        if code := header.station.code:
            by_code.setdefault((station_key(header), header.sensor), {}).setdefault(identity, code)
    names = {key: _names(min(found.values()), list(found)) for (key, found) in by_code.items()}
    return [
        names[station_key(header), header.sensor][identity] + LEVEL_WORDS[header.sensor] * with_level
        if header.station.code
        else None
        for header, identity in zip(headers, identities, strict=True)
    ]


def repeats(records: Sequence[Record | RecordEntry]) -> dict[int, int]:
    """The records that repeat a recording, in another format or version, each with the one that stands.

    Two hold one recording if they are of one sensor and direction, and cover the same time or, where that is
    not known, name the same earthquake. The one that stands is calibrated, has the most components, has been
    corrected, or else comes first. Both are given as indices. Generated motions never repeat.
    """

    def rank(index: int) -> tuple[bool, int, bool]:
        record = records[index]
        return record.quantity == "counts", -len(record.component_names), record.raw

    names, found = sensor_names(records), {}
    standing: dict[tuple[str | None, object], list[int]] = {}
    for index in sorted(range(len(records)), key=rank):
        record = records[index]
        if not names[index] or record.origin == "generated":
            continue
        days = [int(time // 86_400) for time in _span(record) or ()]
        keys = [
            (names[index], key)
            for key in dict.fromkeys([*days, record.event.name, record.event.origin_time])
            if key is not None
        ]
        earlier = (other for key in keys for other in standing.get(key, ()))
        if (first := next((i for i in earlier if _one_recording(records[i], record)), None)) is not None:
            found[index] = first
        else:
            for key in keys:
                standing.setdefault(key, []).append(index)
    return found


def repeat_warnings(records: Sequence[Record | RecordEntry], again: dict[int, int]) -> list[str]:
    """Says which records were left out as `repeats`."""
    pairs = [f"{records[index].name}, for {records[first].name}" for index, first in sorted(again.items())]
    return [
        f"One recording counts once, so these were left out: {'; '.join(pairs[:5])}"
        + f"; and {len(pairs) - 5:,} more" * (len(pairs) > 5)
        + ". If they are of different sensors, import them with a station location each."
    ] * bool(pairs)


def _span(record: Record | RecordEntry) -> tuple[float, float] | None:
    if record.start_time is None:
        return None
    start = record.start_time.timestamp()
    return start, start + record.sample_count * record.time_step_s


def _one_recording(one: Record | RecordEntry, other: Record | RecordEntry) -> bool:
    names, other_names = set(one.component_names), set(other.component_names)
    if not names & other_names and min(len(names - {"ud"}), len(other_names - {"ud"})) < 2:
        return False
    if len(names) == len(other_names) == 1 and names <= {"h1", "h2"}:
        return False  # a lone horizontal is h1, whichever way it points
    if (first := _span(one)) and (second := _span(other)):
        shared = min(first[1], second[1]) - max(first[0], second[0])
        return shared >= 0.5 * min(first[1] - first[0], second[1] - second[0])
    if one.event.origin_time and other.event.origin_time:
        return one.event.origin_time == other.event.origin_time
    return bool(one.event.name) and one.event.name == other.event.name


def _identity(header: Header) -> _Identity:
    station = header.station
    network = (station.network or "").upper()
    latitude, longitude = station.latitude_deg, station.longitude_deg
    # The first release kept a SEED location code only in the record's name.
    named = re.match(rf"(?:\w+\.)?{re.escape(station.code or '')}\.(\w\w?)\.[A-Z]{{2}}\b", header.name)
    location = station.location or (named[1] if named else "")
    return _Identity(
        header.sensor,
        _NETWORKS.get(network, network),
        "" if (network, location) == ("NZ", "20") else location,  # GeoNet's usual sensor
        station.sensor_depth_m,
        None if latitude is None or longitude is None else (latitude, longitude),
    )


def _agree(one: _Identity, other: _Identity) -> bool:
    if (one.level, one.location) != (other.level, other.location):
        return False
    if one.network and other.network and one.network != other.network:
        return False
    if (
        None not in (one.depth_m, other.depth_m)
        and abs((one.depth_m or 0) - (other.depth_m or 0)) > _SAME_DEPTH_M
    ):
        return False
    if one.place is None or other.place is None:
        return True
    near_km = _SAME_PLACE_IN_JAPAN_KM if {one.network, other.network} & {_NIED, "JMA"} else _SAME_PLACE_KM
    rounding_km = max(_rounding_km(one.place), _rounding_km(other.place))
    return distance_and_azimuth(*one.place, *other.place)[0] <= near_km + rounding_km


def _rounding_km(place: tuple[float, float]) -> float:
    """How far writing it to two, three or four decimals may have moved a place."""
    decimals = next((n for n in (2, 3) if all(round(x, n) == x for x in place)), 4)
    return 0.71 * KM_PER_DEGREE / 10**decimals


def _names(code: str, identities: list[_Identity]) -> dict[_Identity, str]:
    """Of the records with one code and level. One that could be of several sensors joins none of them."""
    sensors: list[list[_Identity]] = []
    for identity in sorted(identities, key=lambda each: (list(vars(each).values()).count(None), repr(each))):
        fitting = [sensor for sensor in sensors if all(_agree(identity, known) for known in sensor)]
        if len(fitting) == 1:
            fitting[0].append(identity)
        else:
            sensors.append([identity])
    firsts = [sensor[0] for sensor in sensors]
    names = [code] * len(sensors)
    for longer in (
        lambda name, each: f"{each.network}.{name}" if each.network else name,
        lambda name, each: f"{name}.{each.location}" if each.location else name,
        lambda name, each: name if each.depth_m is None else f"{name} at {each.depth_m:g} m",
        lambda name, each: f"{name} at {each.place[0]:.7g}, {each.place[1]:.8g}" if each.place else name,
    ):
        tried = list(map(longer, names, firsts))
        parted = Counter(name for name, _ in set(zip(names, tried, strict=True)))
        names = [new if parted[old] > 1 else old for old, new in zip(names, tried, strict=True)]
    return {identity: name for sensor, name in zip(sensors, names, strict=True) for identity in sensor}
