"""The wave and the coherency in an array's records."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.geodesy import distance_and_azimuth
from yure.model import Model
from yure.multipoint.coherency import MODELS
from yure.multipoint.estimation import ArrayEstimate, estimate_array, fit_constants
from yure.record import Floats, Record
from yure.sensors import repeats, sensor_names

MOST_STATIONS = 100
Positions = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class FittedCoherency:
    """A coherency model that remembers between which distances it was fitted."""

    model: str
    constants: dict[str, float]
    distance_range_m: tuple[float, ...]

    def __call__(self, distance_m: Floats, frequency_hz: Floats) -> Floats:
        return MODELS[self.model](**self.constants)(distance_m, frequency_hz)


@dataclass(frozen=True, kw_only=True)
class ArrayAnalysis:
    event: str | None
    component: str
    stations: tuple[str, ...]
    realisations: int
    apparent_velocity_m_s: float
    propagation_azimuth_deg: float
    coherency: FittedCoherency
    estimate: ArrayEstimate  # what was measured, for each pair of stations
    left_out: tuple[str, ...]  # records, each with its reason
    warnings: tuple[str, ...]

    @property
    def model(self) -> Model:
        data = {
            **vars(self.coherency),
            "apparent_velocity_m_s": self.apparent_velocity_m_s,
            "propagation_azimuth_deg": self.propagation_azimuth_deg,
            "frequency_hz": self.estimate.frequency_hz.tolist(),
        }
        of = self.event or f"{len(self.stations)} stations"
        return Model(type="coherency", name=f"Coherency of {of}, {self.component}", data=data)


def analyse_array(
    records: Sequence[Record],
    *,
    positions_m: Positions | None = None,
    component: str | None = None,
    window_range_s: tuple[float, float] | None = None,
    frequency_range_hz: tuple[float, float] | None = None,
    model: str = "harichandran_vanmarcke",
    _left_out: list[str] | None = None,
) -> ArrayAnalysis:
    """The plane wave that crossed an array, and a coherency model fitted to what it leaves unexplained.

    γ_jk = Σ X_j X_k* / √(Σ |X_j|² Σ |X_k|²), over bands of the transforms X of windows that follow the wave.
    The model is fitted to atanh(Re γ). A `SupportLayout` takes the velocity, direction and `coherency`.

    Args:
        records: Of one earthquake, at 2 to 100 stations. Several of each station are pooled, in order.
        positions_m: East and north of each station, by its code, in place of its coordinates.
        component: By default the first that most records have.
        window_range_s: After the latest record begins. By default from 5% to 95% of the energy.
        frequency_range_hz: By default where the power is within 30 dB of its peak.
        model: The name of the form to fit, as in a batch.
    """
    if model not in MODELS:
        raise InputError(f"model is one of {', '.join(MODELS)}, not {model!r}.")
    names = Counter(name for record in records for name in record.component_names)
    name = component or max(names, key=names.__getitem__, default="")
    skipped = [] if _left_out is None else _left_out  # the caller's, so that it outlasts a refusal
    positions = {code.casefold(): place for code, place in (positions_m or {}).items()}
    stations = _by_station(records, name, positions, skipped)
    if not 2 <= len(stations) <= MOST_STATIONS:
        raise InputError(f"Coherency takes 2 to {MOST_STATIONS} stations, and {len(stations)} are usable.")
    sets = list(zip(*stations.values(), strict=False))
    samples, start_s = _on_one_clock(sets, name)
    estimate = estimate_array(
        samples,
        sets[0][0].time_step_s,
        _positions_m(stations, positions),
        start_s=start_s,
        window_range_s=window_range_s,
        frequency_range_hz=frequency_range_hz,
    )
    skipped += [
        f"{r.name}: other stations have fewer records." for own in stations.values() for r in own[len(sets) :]
    ]
    east, north = estimate.slowness_s_m.tolist()
    range_m = float(estimate.distance_m.min()), float(estimate.distance_m.max())
    return ArrayAnalysis(
        event=records[0].event.name,
        component=name,
        stations=tuple(stations),
        realisations=len(sets),
        apparent_velocity_m_s=1 / max(math.hypot(east, north), 1e-9),
        propagation_azimuth_deg=math.degrees(math.atan2(east, north)) % 360,
        coherency=FittedCoherency(model, fit_constants(estimate, MODELS[model]), range_m),
        estimate=estimate,
        left_out=tuple(skipped),
        warnings=tuple(_array_warnings(estimate)),
    )


def _by_station(
    records: Sequence[Record], name: str, positions: Positions, skipped: list[str]
) -> dict[str, list[Record]]:
    """The records that can be compared, in order."""

    def nature(record: Record) -> tuple[float, str, float | None]:
        return round(record.time_step_s, 9), record.quantity, record[name].azimuth_deg

    usual = Counter(nature(record) for record in records if name in record.component_names).most_common(1)
    stations: dict[str, list[Record]] = {}
    again, mixed = repeats(records), len({record.sensor for record in records}) > 1
    for index, (record, sensor) in enumerate(
        zip(records, sensor_names(records, with_level=mixed), strict=True)
    ):
        code = sensor or record.name
        if index in again:
            skipped.append(f"{record.name}: it repeats {records[again[index]].name}.")
        elif name not in record.component_names or not np.ptp(record[name].samples):
            skipped.append(f"{record.name}: it has no motion in {name}.")
        elif nature(record) != usual[0][0]:
            skipped.append(f"{record.name}: its time step, quantity or azimuth is not that of the others.")
        elif positions and code.casefold() not in positions:
            skipped.append(f"{record.name}: positions does not list {code}.")
        elif not positions and None in (record.station.latitude_deg, record.station.longitude_deg):
            skipped.append(f"{record.name}: its station has no coordinates; give positions.")
        else:
            stations.setdefault(code, []).append(record)
    return stations


def _positions_m(stations: dict[str, list[Record]], positions: Positions) -> Floats:
    if positions:
        return np.array([positions[code.casefold()] for code in stations])
    records = [own[0] for own in stations.values()]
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


def _array_warnings(estimate: ArrayEstimate) -> list[str]:
    warnings = []
    if estimate.in_line:
        warnings.append("The stations are in a line, so the velocity and direction are those along the line.")
    nearest = estimate.plane_wave[estimate.distance_m <= 1.5 * estimate.distance_m.min()].mean(axis=0)
    chance = 1 / np.sqrt(2 * estimate.averaged)
    if np.count_nonzero(nearest > np.maximum(2.5 * chance, 0.2)) < 3:
        warnings.append(
            "Even the nearest stations are hardly coherent, so the wave and the model mean little. "
            "Try a lower frequency_range_hz, or a window_range_s that holds one wave."
        )
    return warnings
