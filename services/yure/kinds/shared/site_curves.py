"""What `hv` and `microtremor_hv` share: records grouped by station and sensor, and the curve they give."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import Field

from yure.errors import InputError
from yure.kinds.core.kind import Plan, Result, Store
from yure.kinds.core.references import Records
from yure.kinds.core.splitting import OverRecords, by_records
from yure.kinds.shared.ranges import rounded
from yure.model import Model
from yure.record import Floats, Header, RecordEntry, Sensor
from yure.site.hv.ratio import MeanCurve, Peak


class OverStations(OverRecords):
    sensor: Literal["surface", "borehole", "both"] | None = None
    """Which sensors get a curve; they are never mixed. By default the surface's, or else the borehole's."""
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
    """The station's code, or the record's name if it has none."""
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
        return self.station + " borehole" * (self.sensor == "borehole")


P = TypeVar("P", bound=OverStations)


def station_of(header: Header) -> tuple[str, Sensor]:
    return header.station.code or header.name, header.sensor


def stations(parameters: OverStations, store: Store) -> dict[tuple[str, Sensor], list[RecordEntry]]:
    """The records of each station and sensor that the parameters ask for."""
    groups: dict[tuple[str, Sensor], list[RecordEntry]] = {}
    for entry in store.entries(parameters.records.ids):
        groups.setdefault(station_of(entry), []).append(entry)

    def wanted(station: str, sensor: Sensor) -> bool:
        if parameters.sensor is None:
            return sensor == "surface" or (station, "surface") not in groups
        return parameters.sensor in (sensor, "both")

    return {key: entries for key, entries in groups.items() if wanted(*key)}


def by_stations(parameters: P, store: Store) -> Plan[P]:
    groups = stations(parameters, store)
    ids = [entry.id for entries in groups.values() for entry in entries]
    if not ids:
        raise InputError(f"None of the records comes from a {parameters.sensor} sensor.")
    warnings = []
    if parameters.sensor is None:
        if left_out := len(parameters.records.ids) - len(ids):
            warnings.append(
                f"Borehole records were left out ({left_out}), since their stations have surface records. "
                "Give sensor: both for their curves too."
            )
        warnings += [
            f"{station} has only borehole records, so its curve is not that of the ground surface."
            for station, sensor in groups
            if sensor == "borehole"
        ]
    chosen = parameters.model_copy(update={"records": Records(ids)})
    return Plan(by_records(chosen, store, together=station_of).parts, warnings)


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
        f"The curve of {station_of(coarsest)[0]} ends at {nyquist_hz:g} Hz, "
        f"the Nyquist frequency of record {coarsest.name}."
    )
    return np.geomspace(range_hz[0], nyquist_hz, count)


def peak_fields(peak: Peak) -> dict[str, Any]:
    return {"frequency_hz": peak.frequency_hz, "period_s": peak.period_s, "ratio": peak.ratio}


def site_curve(
    key: tuple[str, Sensor], curve: MeanCurve, peak: Peak | None, source: str
) -> tuple[dict[str, Any], list[Model]]:
    """The fields of a `SiteCurve` that come from the curve, and the site's model if it has a peak."""
    station, sensor = key
    models = []
    if peak:
        data = {"station": station, "sensor": sensor, "predominant_frequency_hz": peak.frequency_hz}
        name = f"{station}, {sensor}: H/V of {source}"
        models.append(Model(type="site", name=name, data=data | {"peak_ratio": peak.ratio}))
    fields = {
        "station": station,
        "sensor": sensor,
        "model_id": models[0].id if models else None,
        "frequency_hz": rounded(curve.frequency_hz),
        "ratio": rounded(curve.ratio),
        "log_std": None if curve.log_std is None else rounded(curve.log_std),
    }
    return fields, models
