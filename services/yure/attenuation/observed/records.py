"""Observations taken from records."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from warnings import warn

import numpy as np

from yure.attenuation.events import event_labels
from yure.attenuation.measure import SPECTRAL, Measure
from yure.attenuation.observed.namesakes import namesake_warnings
from yure.attenuation.observed.observations import Observations
from yure.attenuation.observed.tables import table_variables
from yure.attenuation.observed.variables import Variables, parsed
from yure.errors import InputError, suggest
from yure.measures import (
    arias_intensity_m_s,
    cumulative_absolute_velocity_cm_s,
    jma_intensity,
    response_spectrum,
    rotated_spectrum,
    si_value_cm_s,
    significant_duration_s,
)
from yure.measures.common import at_right_angles
from yure.record import Event, Floats, Header, Record, RecordEntry
from yure.sensors import entry_of, repeat_warnings, repeats, sensor_names
from yure.signal.integration import filtered_motion, usable_motion
from yure.signal.oscillator import Response, rotated_peak
from yure.signal.processing import ground_acceleration
from yure.source.rectangle import fault_distances_km
from yure.table import Cell, Table

_OF_ACCELERATION = {
    "si": si_value_cm_s,
    "arias": arias_intensity_m_s,
    "cav": cumulative_absolute_velocity_cm_s,
    "significant_duration": significant_duration_s,
}


@dataclass(frozen=True, kw_only=True, eq=False)
class RecordValues:
    """What a regression keeps of a record, so that the records need not be in memory together."""

    record_id: str
    name: str
    event: Event
    entry: RecordEntry
    columns: dict[str, Cell]
    values: dict[str, Floats]  # by component; one for each period

    @classmethod
    def of(cls, record: Record, values: dict[str, Floats]) -> "RecordValues":
        station, event, distance_km = record.station, record.event, record.distance_km
        known = distance_km is not None and event.depth_km is not None
        columns: dict[str, Cell] = {
            "magnitude": event.magnitude,
            "distance_km": distance_km,
            "depth_km": event.depth_km,
            "hypocentral_distance_km": float(np.hypot(distance_km or 0, event.depth_km or 0))
            if known
            else None,
            "ground_class": station.ground_class,
            "ground_period_s": station.ground_period_s,
            **{name: getattr(station, name) for name in ("elevation_m", "vs30_m_s", "d1400_m")},
            **{name: getattr(event, name) for name in ("moment_magnitude", "earthquake_type", "rake_deg")},
            "station_latitude_deg": station.latitude_deg,
            "station_longitude_deg": station.longitude_deg,
            **dict.fromkeys(("rupture_distance_km", "joyner_boore_distance_km", "fault_depth_km")),
        }
        if event.fault and station.latitude_deg is not None and station.longitude_deg is not None:
            rupture_km, outline_km = fault_distances_km(
                event.fault, station.latitude_deg, station.longitude_deg
            )
            columns["rupture_distance_km"], columns["joyner_boore_distance_km"] = (
                float(rupture_km),
                float(outline_km),
            )
            columns["fault_depth_km"] = float(np.mean([plane.centre_depth_km for plane in event.fault]))
        return cls(
            record_id=record.id,
            name=record.name,
            event=event,
            entry=entry_of(record),
            columns=columns,
            values=values,
        )


def read_record(
    record: Record, measure: Measure, periods_s: Sequence[float] = (), low_cut_hz: float | None = None
) -> RecordValues:
    """A measure of one record. Without `low_cut_hz`, only a raw record is filtered before integration."""
    step = record.time_step_s
    if measure.name == "other":
        raise InputError("Measure `other` is for tables only.")
    if measure.name == "jma_intensity":
        if len(record.components) < 3:
            raise InputError(f"Record {record.name} lacks one of the three components that intensity needs.")
        gal = [ground_acceleration(record, name) for name in record.component_names]
        return RecordValues.of(record, {"": np.array([jma_intensity(gal, step)])})

    combination = "each" if measure.direction == "vertical" else measure.component or "each"
    names = ["ud"] if measure.direction == "vertical" else [c.name for c in record.horizontals]
    if len(names) < (1 if combination == "each" else 2):
        raise InputError(f"Record {record.name} has {'only one' if names else 'no'} horizontal component.")
    rotated = combination in ("rotd50", "rotd100")
    aligned = at_right_angles(record) if rotated else record
    if rotated:
        names = [c.name for c in aligned.horizontals]
    series = [_series(aligned, name, measure, low_cut_hz) for name in names]
    response: Response = "sa" if measure.name == "sa" else "psa"
    damping = 0.05 if measure.damping is None else measure.damping

    if rotated:
        if measure.name in _OF_ACCELERATION:
            raise InputError(f"Component {combination} is for peaks and spectra, not {measure.name}.")
        if measure.name in SPECTRAL:
            found = rotated_spectrum(series[0], series[1], step, periods_s, damping, response=response)
            return RecordValues.of(record, {"": getattr(found, combination)})
        return RecordValues.of(record, {"": np.array([rotated_peak(*series)[combination == "rotd100"]])})
    if measure.name in SPECTRAL:
        values = np.array([response_spectrum(x, step, periods_s, damping, response=response) for x in series])
    elif measure.name in _OF_ACCELERATION:
        values = np.array([[_OF_ACCELERATION[measure.name](x, step)] for x in series])
    else:
        values = np.array([[abs(x).max()] for x in series])
    # A dead channel holds only its offset's rounding error, whose logarithm would swamp a fit.
    values[[np.ptp(record[name].samples) == 0 for name in names]] = 0
    if combination == "each":
        return RecordValues.of(record, dict(zip(names, values, strict=True)))
    return RecordValues.of(
        record, {"": values.max(axis=0) if combination == "larger" else np.sqrt(values.prod(axis=0))}
    )


def _series(record: Record, name: str, measure: Measure, low_cut_hz: float | None) -> Floats:
    if measure.name not in ("pgv", "pgd"):
        return ground_acceleration(record, name)
    motion = filtered_motion(record, name, low_cut_hz) if low_cut_hz else usable_motion(record, name)
    return motion.velocity_cm_s if measure.name == "pgv" else motion.displacement_cm


def readings_table(readings: Sequence[RecordValues]) -> Table:
    """A row for each component of each reading, with its earthquake."""
    events = event_labels([reading.event for reading in readings])
    sensors = sensor_names([reading.entry for reading in readings])
    rows = [
        {"row": f"{reading.name} {component}".strip(), "record": reading.record_id, "event": event}
        | {"station": sensor}
        | reading.columns
        for reading, event, sensor in zip(readings, events, sensors, strict=True)
        for component in reading.values
    ]
    return Table(name="the records", columns={name: [row[name] for row in rows] for name in rows[0]})


def observe_readings(
    readings: Sequence[RecordValues],
    measure: Measure,
    periods_s: Sequence[float] = (),
    keep: str | None = None,
) -> list[Observations]:
    """The observations at each period, or the one set of a measure that has none."""
    variables = table_variables([readings_table(readings)], {"station": "station"}, keep)
    periods: Sequence[float | None] = list(periods_s) or [None]
    values = np.array([row for reading in readings for row in reading.values.values()])[variables.index]
    return [
        Observations(
            measure=replace(measure, period_s=period_s),
            values=column,
            variables=variables,
            faults={"the value is not known": np.isnan(column)},
            records=variables.labels("record"),
        )
        for period_s, column in zip(periods, values.T, strict=True)
    ]


def observe_records(records: Iterable[Record], *, measure: Measure | None = None) -> Observations:
    """Measure some records, to fit a relation to them or score one on them.

    Magnitudes, distances and stations come from their headers. Records that are near in origin time, place
    and magnitude count as one earthquake.

    Args:
        records: Taken one at a time, so a generator saves memory.
        measure: By default, the peak acceleration of each horizontal component.
    """
    measure = measure or Measure(component="each")
    periods_s = [measure.period_s] if measure.period_s else []
    if (measure.name in SPECTRAL) != bool(periods_s):
        raise InputError("A spectral measure needs its period_s, and no other measure has one.")
    readings = [read_record(record, measure, periods_s) for record in records]
    if not readings:
        raise InputError("There are no records to observe.")
    again = repeats(entries := [reading.entry for reading in readings])
    for message in repeat_warnings(entries, again):
        warn(message, stacklevel=2)
    return observe_readings([r for i, r in enumerate(readings) if i not in again], measure, periods_s)[0]


def inconsistencies(observations: Observations) -> list[str]:
    """Warnings of a table's station that appears twice for one earthquake, of magnitudes that disagree,
    and of text in the rows' condition that no row has."""
    events, stations = observations.labels("event"), observations.labels("station")
    magnitudes = observations.numbers("magnitude")
    warnings = namesake_warnings(observations.variables) if observations.records is None else []
    if condition := observations.variables.condition:
        everything = Variables.of(observations.variables.tables, observations.variables.roles)
        for name, word in parsed(condition).words:
            if word not in (known := everything.groups(name)[0].tolist()):
                warnings.append(f"No row has {name} {word!r}, which `keep` names.{suggest(word, known)}")
    if events is not None and stations is not None and observations.records is None:
        counts = Counter(zip(stations.tolist(), events.tolist(), strict=True))
        if twice := [f"{pair[0]} in {pair[1]}" for pair, count in counts.items() if count > 1 and all(pair)]:
            warnings.append(
                f"A station appears more than once for one earthquake, and counts each time: {_some(twice)}."
            )
    if events is not None and magnitudes is not None:
        known = np.isfinite(magnitudes) & (events != "")
        sizes = Counter(
            event for event, _ in set(zip(events[known].tolist(), magnitudes[known].tolist(), strict=True))
        )
        if mixed := sorted(event for event, count in sizes.items() if count > 1):
            warnings.append(f"One earthquake has several magnitudes, each used as given: {_some(mixed)}.")
    return warnings


def fingerprint(record: Record) -> Hashable:
    """What a record's samples keep through an export and an import."""
    samples = record.components[0].samples
    return record.sample_count, f"{samples.std():.5g} {np.ptp(samples):.5g}"


def copies(records: Sequence[tuple[Header, Hashable]]) -> list[str]:
    """A warning of records that share a station and an earthquake, or the fingerprint given with each."""
    first: dict[Hashable, int] = {}
    pairs = []
    events = event_labels([header.event for header, _ in records])
    sensors = sensor_names([header for header, _ in records])
    for i, ((header, samples), event, sensor) in enumerate(zip(records, events, sensors, strict=True)):
        when = event or header.start_time or header.event.magnitude
        place = (sensor, when) if sensor else (header.name, when, header.distance_km)
        if (earliest := min(first.setdefault(key, i) for key in ((*place, header.sensor), samples))) < i:
            pairs.append(f"{records[earliest][0].name} with {header.name}")
    return [
        f"One recording seems to be here more than once, and counts each time: {_some(pairs, '; ')}. Leave "
        "out copies, such as another format, the velocity or a processed version."
    ] * bool(pairs)


def _some(names: list[str], mark: str = ", ") -> str:
    return mark.join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
