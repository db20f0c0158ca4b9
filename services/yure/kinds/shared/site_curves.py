"""What `hv` and `microtremor_hv` share: records grouped by station and sensor, and the curve they give."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import Field

from yure.errors import InputError
from yure.formats.grouping import grouped
from yure.kinds.core.kind import Plan, Result, Store
from yure.kinds.core.references import Records
from yure.kinds.core.splitting import OverRecords, by_records
from yure.kinds.shared.ranges import rounded
from yure.model import Model
from yure.record import Floats, RecordEntry, Sensor
from yure.sensors import LEVEL_WORDS, repeat_warnings, repeats, same_station, sensor_names, station_key
from yure.site.hv.ratio import MeanCurve, Peak


class OverStations(OverRecords):
    sensor: Literal["surface", "borehole", "structure", "both"] | None = None
    """Which sensors get a curve; they are never mixed. By default the surface's, if the station has one."""
    frequency_count: Annotated[int, Field(ge=16, le=4096)] = 512
    """How many frequencies, evenly spaced in their logarithm."""


class PeakResult(Result):
    frequency_hz: float
    """Where the peak is."""
    period_s: float
    """The same, as a period."""
    ratio: float
    """Its height."""


class SiteCurve(Result):
    station: str
    """The station's code, with what tells the sensor from its namesakes; or else the record's name."""
    sensor: Sensor
    """The one sensor that all these records come from."""
    model_id: str | None
    """A site model with the predominant frequency, for the supports of `multipoint`; None with no peak."""
    horizontals: str
    """How the two horizontals were combined."""
    smoothed: str
    """Whether power or amplitude was smoothed."""
    peak: PeakResult | None
    """The highest peak of the mean curve."""
    frequency_hz: list[float]
    """The curve's frequencies, ascending."""
    ratio: list[float]
    """The geometric mean of the H/V curves."""
    log_std: list[float] | None
    """The standard deviation of their natural logarithms; None for a single curve."""

    @property
    def label(self) -> str:
        return self.station + LEVEL_WORDS[self.sensor]


P = TypeVar("P", bound=OverStations)


def stations(parameters: OverStations, store: Store) -> dict[tuple[str, Sensor], list[RecordEntry]]:
    """The records of each sensor that the parameters ask for, by its name and level."""
    entries = store.entries(parameters.records.ids)
    groups: dict[tuple[str, Sensor], list[RecordEntry]] = {}
    for entry, name in zip(entries, sensor_names(entries, with_level=False), strict=True):
        groups.setdefault((name or entry.name, entry.sensor), []).append(entry)
    surfaces = [own[0] for (_, level), own in groups.items() if level == "surface"]
    by_code = {station_key(same[0]): same for same in grouped(surfaces, station_key)}

    def wanted(entry: RecordEntry) -> bool:
        if parameters.sensor is None:
            above = by_code.get(station_key(entry), ())
            return entry.sensor == "surface" or not any(same_station(entry, other) for other in above)
        return parameters.sensor in (entry.sensor, "both")

    return {key: own for key, own in groups.items() if wanted(own[0])}


def by_stations(parameters: P, store: Store) -> Plan[P]:
    groups = stations(parameters, store)
    if not groups:
        raise InputError(f"None of the records comes from a {parameters.sensor} sensor.")
    warnings, ids = [], []
    if parameters.sensor is None:
        if left_out := len(parameters.records.ids) - sum(map(len, groups.values())):
            warnings.append(
                f"Records of boreholes or structures were left out ({left_out}), since their stations have "
                "surface records. Give sensor: both for their curves too."
            )
        warnings += [
            f"{station} has only {level} records, so its curve is not that of the ground surface."
            for station, level in groups
            if level != "surface"
        ]
    for entries in groups.values():
        again = repeats(entries)
        warnings += repeat_warnings(entries, again)
        ids += [entry.id for index, entry in enumerate(entries) if index not in again]
    chosen = parameters.model_copy(update={"records": Records(ids)})
    return Plan(by_records(chosen, store, together=station_key).parts, warnings)


def station_frequencies(
    range_hz: tuple[float, float], count: int, entries: Sequence[RecordEntry], warnings: list[str]
) -> Floats:
    """The frequencies asked for, as far as all of a station's usable records hold them."""
    frequency_hz = np.geomspace(*range_hz, count)
    usable = [e for e in entries if len(e.component_names) == 3 and 0.5 / e.time_step_s >= frequency_hz[2]]
    coarsest = max(usable, key=lambda entry: entry.time_step_s, default=None)
    if coarsest is None or (nyquist_hz := 0.5 / coarsest.time_step_s) >= range_hz[1]:
        return frequency_hz
    warnings.append(
        f"The curve of {coarsest.station.code or coarsest.name} ends at {nyquist_hz:g} Hz, "
        f"the Nyquist frequency of record {coarsest.name}."
    )
    return np.geomspace(range_hz[0], nyquist_hz, count)


def peak_fields(peak: Peak) -> dict[str, Any]:
    return {"frequency_hz": peak.frequency_hz, "period_s": peak.period_s, "ratio": peak.ratio}


def site_curve(
    key: tuple[str, Sensor], curve: MeanCurve, peak: Peak | None, source: str, horizontals: str
) -> tuple[dict[str, Any], list[Model]]:
    """The fields of a `SiteCurve` that come from the curve, and the site's model if it has a peak."""
    station, sensor = key
    models = []
    if peak:
        data = {"station": station, "sensor": sensor, "predominant_frequency_hz": peak.frequency_hz}
        name = f"{station}, {sensor}: H/V of {source}"
        models.append(
            Model(type="site", name=name, data=data | {"peak_ratio": peak.ratio, "horizontals": horizontals})
        )
    fields = {
        "station": station,
        "sensor": sensor,
        "horizontals": horizontals,
        "model_id": models[0].id if models else None,
        "frequency_hz": rounded(curve.frequency_hz),
        "ratio": rounded(curve.ratio),
        "log_std": None if curve.log_std is None else rounded(curve.log_std),
    }
    return fields, models
