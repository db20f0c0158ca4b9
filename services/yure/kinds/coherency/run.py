"""The `coherency` kind: the wave and the coherency in array records, and a model for `multipoint`."""

import math
from collections import Counter
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from yure.errors import InputError
from yure.geodesy import distance_and_azimuth
from yure.kinds.core.kind import Kind, NonNegative, Outcome, Plan, Positive, Result, Store
from yure.kinds.core.references import Records
from yure.kinds.core.splitting import OverRecords
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.supports import CoherencyName, ComponentName, Position, check_distinct
from yure.model import Model
from yure.multipoint.coherency import MODELS
from yure.multipoint.estimation import ArrayEstimate, estimate_array, fit_coherency
from yure.record import Floats, Header, Record, RecordEntry

MOST_STATIONS = 100
MOST_SAMPLES = 50_000_000
_DISTANCE_GROUPS = 6


class ArrayCoherency(OverRecords):
    """Coherency, apparent velocity and direction from an array's records, as a model for `multipoint`."""

    records: Records
    """Made at one time at several stations. Each earthquake is fitted alone; realisations are pooled."""
    positions: Annotated[list[Position], Field(min_length=2, max_length=1000)] | None = None
    """The stations by code, in place of their coordinates. For simulated motions, the supports."""
    component: ComponentName | None = None
    """By default the first that most records have."""
    window_range_s: tuple[NonNegative, Positive] | None = None
    """Its start and end, after the latest record begins. By default from 5% to 95% of the energy."""
    frequency_range_hz: Range | None = None
    """By default where the power is within 30 dB of its peak."""
    model: CoherencyName = "harichandran_vanmarcke"
    """The form to fit."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window_range_s and self.window_range_s[0] >= self.window_range_s[1]:
            raise ValueError("window_range_s is a start and then a later end")
        check_distinct(self.positions or [])
        return self


class DistanceCurves(Result):
    """Means over pairs of stations that are about equally far apart."""

    distance_m: float
    """Their mean distance."""
    pairs: int
    """How many."""
    lagged: list[float]
    """The modulus of the coherency."""
    plane_wave: list[float]
    """Its real part once the wave's delay is taken out. The model is fitted to this."""
    fitted: list[float]
    """The model's."""


class CoherencyItem(Result):
    """One earthquake on one array."""

    model_id: str
    """For the `coherency` of a `multipoint` step."""
    event: str | None
    """The earthquake's name."""
    component: str
    """The one analysed."""
    stations: int
    """How many were used."""
    realisations: int
    """How many records of each station were pooled."""
    window_range_s: tuple[float, float]
    """As used."""
    apparent_velocity_m_s: float
    """Of the plane wave that fits best."""
    propagation_azimuth_deg: float
    """Where it goes, clockwise from north. Its source lies the opposite way."""
    model: str
    """The form that was fitted."""
    constants: dict[str, float]
    """Its constants, under the names that `multipoint` takes."""
    misfit: float
    """The RMS difference between the model and the plane-wave coherency, over all pairs and bands."""
    distance_range_m: tuple[float, float]
    """Of the pairs."""
    frequency_hz: list[float]
    """The middles of the bands."""
    noise_floor: list[float]
    """The lagged coherency that unrelated motions would show in each band."""
    curves: list[DistanceCurves]
    """From near pairs to far ones."""


def split(parameters: ArrayCoherency, store: Store) -> Plan[ArrayCoherency]:
    groups: dict[object, list[RecordEntry]] = {}
    for entry in store.entries(parameters.records.ids):
        groups.setdefault((entry.event.origin_time or entry.event.name, entry.sensor), []).append(entry)
    for group in groups.values():
        if (samples := sum(entry.sample_count for entry in group)) > MOST_SAMPLES:
            raise InputError(
                f"These records hold {samples:,} samples; the limit is {MOST_SAMPLES:,}. Use fewer."
            )
    return Plan(
        [parameters.model_copy(update={"records": Records([e.id for e in g])}) for g in groups.values()]
    )


def run(parameters: ArrayCoherency, store: Store) -> Outcome:
    records = [store.record(id) for id in parameters.records.ids]
    name = parameters.component or Counter(n for r in records for n in r.component_names).most_common(1)[0][0]
    skipped: list[str] = []
    stations = _by_station(records, name, parameters.positions, skipped)
    event = records[0].event.name
    try:
        if not 2 <= len(stations) <= MOST_STATIONS:
            raise InputError(
                f"Coherency takes 2 to {MOST_STATIONS} stations, and {len(stations)} are usable."
            )
        sets = list(zip(*stations.values(), strict=False))
        samples, start_s = _on_one_clock(sets, name)
        estimate = estimate_array(
            samples,
            sets[0][0].time_step_s,
            _positions_m(sets[0], parameters.positions),
            start_s=start_s,
            window_range_s=parameters.window_range_s,
            frequency_range_hz=parameters.frequency_range_hz,
        )
    except InputError as error:
        return Outcome(items=[], skipped=[*skipped, f"{event}: {error}" if event else str(error)])
    skipped += [
        f"{r.name}: other stations have fewer records." for own in stations.values() for r in own[len(sets) :]
    ]
    fitted = fit_coherency(estimate, MODELS[parameters.model])
    east, north = estimate.slowness_s_m.tolist()
    data = {
        "model": parameters.model,
        "constants": vars(fitted),
        "apparent_velocity_m_s": 1 / max(math.hypot(east, north), 1e-9),
        "propagation_azimuth_deg": math.degrees(math.atan2(east, north)) % 360,
        "distance_range_m": [float(estimate.distance_m.min()), float(estimate.distance_m.max())],
        "frequency_hz": estimate.frequency_hz.tolist(),
    }
    model = Model(
        type="coherency", name=f"Coherency of {event or f'{len(stations)} stations'}, {name}", data=data
    )
    predicted = fitted(estimate.distance_m[:, None], estimate.frequency_hz)
    item = CoherencyItem(
        **model.data,
        model_id=model.id,
        event=event,
        component=name,
        stations=len(stations),
        realisations=len(sets),
        window_range_s=estimate.window_range_s,
        misfit=np.sqrt(np.mean((estimate.plane_wave - predicted) ** 2)),
        noise_floor=estimate.noise_floor.tolist(),
        curves=_curves(estimate, predicted),
    )
    return Outcome(items=[item], models=[model], warnings=_doubts(estimate), skipped=skipped)


def _code(header: Header) -> str:
    return header.station.code or header.name


def _by_station(
    records: list[Record], name: str, positions: list[Position] | None, skipped: list[str]
) -> dict[str, list[Record]]:
    """The records that can be compared, in order."""
    placed = {position.name.casefold() for position in positions or []}

    def nature(record: Record) -> tuple[float, str, float | None]:
        return round(record.time_step_s, 9), record.quantity, record[name].azimuth_deg

    usual = Counter(nature(record) for record in records if name in record.component_names).most_common(1)
    stations: dict[str, list[Record]] = {}
    for record in records:
        if name not in record.component_names or not np.ptp(record[name].samples):
            skipped.append(f"{record.name}: it has no motion in {name}.")
        elif nature(record) != usual[0][0]:
            skipped.append(f"{record.name}: its time step, quantity or azimuth is not that of the others.")
        elif positions and _code(record).casefold() not in placed:
            skipped.append(f"{record.name}: positions does not list {_code(record)}.")
        elif not positions and None in (record.station.latitude_deg, record.station.longitude_deg):
            skipped.append(f"{record.name}: its station has no coordinates; give positions.")
        else:
            stations.setdefault(_code(record), []).append(record)
    return stations


def _positions_m(records: tuple[Record, ...], positions: list[Position] | None) -> Floats:
    if positions:
        by_code = {position.name.casefold(): (position.east_m, position.north_m) for position in positions}
        return np.array([by_code[_code(record).casefold()] for record in records])
    places = [(record.station.latitude_deg or 0, record.station.longitude_deg or 0) for record in records]
    distance_km, azimuth_deg = np.array([distance_and_azimuth(*places[0], *place) for place in places]).T
    return 1000 * (distance_km * [np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))]).T


def _on_one_clock(sets: list[tuple[Record, ...]], name: str) -> tuple[Floats, Floats]:
    """The samples that each set's records share in time, and by how much each row starts late."""
    step_s = sets[0][0].time_step_s
    early_s = np.zeros((len(sets), len(sets[0])))
    for row, records in zip(early_s, sets, strict=True):
        starts = [record.start_time for record in records if record.start_time]
        if 0 < len(starts) < len(records):
            raise InputError(
                "Only some of the records have a start time, so they cannot be put on one clock."
            )
        row[: len(starts)] = [(max(starts) - start).total_seconds() for start in starts]
    skips = np.round(early_s / step_s).astype(int)
    rows = [
        r[name].samples[n:]
        for records, own in zip(sets, skips, strict=True)
        for r, n in zip(records, own, strict=True)
    ]
    count = min(row.size for row in rows)
    if count < 64 or not all(np.ptp(row[:count]) for row in rows):
        raise InputError("The records do not overlap in time. Choose those of one earthquake on one array.")
    return np.reshape([row[:count] for row in rows], (*skips.shape, count)), skips * step_s - early_s


def _curves(estimate: ArrayEstimate, predicted: Floats) -> list[DistanceCurves]:
    logs = np.log(np.maximum(estimate.distance_m, 1e-3 * estimate.distance_m.max()))
    group = np.digitize(logs, np.linspace(logs.min(), logs.max(), _DISTANCE_GROUPS + 1)[1:-1])
    return [
        DistanceCurves(
            distance_m=estimate.distance_m[within].mean(),
            pairs=int(within.sum()),
            lagged=estimate.lagged[within].mean(axis=0).tolist(),
            plane_wave=estimate.plane_wave[within].mean(axis=0).tolist(),
            fitted=predicted[within].mean(axis=0).tolist(),
        )
        for within in group == np.unique(group)[:, None]
    ]


def _doubts(estimate: ArrayEstimate) -> list[str]:
    doubts = []
    if estimate.in_line:
        doubts.append("The stations are in a line, so the velocity and direction are those along the line.")
    nearest = estimate.plane_wave[estimate.distance_m <= 1.5 * estimate.distance_m.min()].mean(axis=0)
    chance = 1 / np.sqrt(2 * estimate.averaged)
    if np.count_nonzero(nearest > np.maximum(2.5 * chance, 0.2)) < 3:
        doubts.append(
            "Even the nearest stations are hardly coherent, so the wave and the model mean little. "
            "Try a lower frequency_range_hz, or a window_range_s that holds one wave."
        )
    return doubts


KIND = Kind(
    name="coherency",
    title="Coherency of an array",
    family="Sites and regions",
    parameters=ArrayCoherency,
    item=CoherencyItem,
    run=run,
    split=split,
    makes=("models",),
    memory_mb=lambda parameters, store: (
        1e-4 * sum(e.sample_count for e in store.entries(parameters.records.ids))
    ),
    columns=("event", "stations", "apparent_velocity_m_s", "propagation_azimuth_deg", "constants", "misfit"),
    example={"records": {"tag": "array"}, "frequency_range_hz": [0.5, 10]},
    sources=("Harichandran and Vanmarcke (1986), Journal of Engineering Mechanics 112(2), 154-174",),
)
