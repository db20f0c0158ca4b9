"""A flatfile's rows that share a station code, though their other columns show different sensors."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

from yure.attenuation.observed.variables import Variables, parsed
from yure.formats.tabular.cells import parse_number
from yure.record import Header, Station
from yure.sensors import LEVEL_WORDS, sensor_names
from yure.table import Table

_NAMES = "sensor name"
# What yure's own flatfile and ESM's call them.
_COLUMNS = {
    "network": ("network", "network_code"),
    "location": ("location", "location_code"),
    "sensor_depth_m": ("sensor_depth_m",),
    "latitude_deg": ("station_latitude_deg", "st_latitude"),
    "longitude_deg": ("station_longitude_deg", "st_longitude"),
    "level": ("sensor",),
}


def by_sensor(variables: Variables) -> Variables:
    """In the flatfile of `measures`, `station` is made to tell sensors apart, as it does with records."""
    is_ours = all("record_id" in table.columns and "sensor" in table.columns for table in variables.tables)
    if (
        not is_ours
        or "station" not in variables.roles
        or parsed(variables.roles["station"]).column != "station"
    ):
        return variables
    names = iter(_sensors(variables))
    tables = [
        Table(
            name=table.name, columns=table.columns | {_NAMES: [next(names) for _ in range(table.row_count)]}
        )
        for table in variables.tables
    ]
    return replace(
        variables, tables=tables, roles={**variables.roles, "station": Variables.of(tables).checked(_NAMES)}
    )


def namesake_warnings(variables: Variables) -> list[str]:
    """In any other flatfile the user's column stands, but sensors are not pooled in silence."""
    if "station" not in variables.roles or any(_NAMES in table.columns for table in variables.tables):
        return []
    pairs = set(zip(variables.labels("station").tolist(), _sensors(variables), strict=True))
    counts = Counter(code for code, _ in pairs)
    pooled = sorted(name for code, name in pairs if name and counts[code] > 1)
    return [
        f"Sensors that share a station's code were taken for one: {'; '.join(pooled[:6])}"
        f"{' and more' * (len(pooled) > 6)}. To part them, name as `station` a column that does."
    ] * bool(pooled)


def _sensors(variables: Variables) -> Sequence[str | None]:
    present = {
        fact: next((name for name in names if name in variables), None) for fact, names in _COLUMNS.items()
    }
    columns = (variables.labels(name).tolist() if name else repeat("") for name in present.values())
    rows = list(zip(variables.labels("station").tolist(), *columns, strict=False))
    distinct = list(dict.fromkeys(rows))
    names = dict(zip(distinct, sensor_names([_header(*row) for row in distinct]), strict=True))
    return [names[row] for row in rows]


def _header(
    code: str, network: str, location: str, depth: str, latitude: str, longitude: str, level: Any
) -> Header:
    station = Station(
        code=code,
        network=network,
        location=location,
        sensor_depth_m=parse_number(depth),
        latitude_deg=parse_number(latitude),
        longitude_deg=parse_number(longitude),
    )
    return Header(
        name="", time_step_s=1, station=station, sensor=level if level in LEVEL_WORDS else "surface"
    )
