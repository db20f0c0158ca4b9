"""The `hv` kind: a station's H/V ratio over one or many earthquakes."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from yure.kinds.core.kind import Kind, NonNegative, Outcome, Result, Store, each_usable
from yure.kinds.shared.ranges import Range, rounded
from yure.kinds.shared.site_curves import (
    OverStations,
    PeakResult,
    SiteCurve,
    by_stations,
    peak_fields,
    site_curve,
    station_frequencies,
    stations,
)
from yure.measures.common import at_right_angles
from yure.model import Model
from yure.record import Floats, Record, RecordEntry, Sensor
from yure.signal.integration import filtered_motion, usable_motion
from yure.signal.processing import ground_acceleration
from yure.site import earthquake_hv, highest_peak, mean_curve, predominant_peaks, signal_to_noise
from yure.site.hv.earthquake import ranges_where
from yure.site.hv.ratio import Horizontals, Peak, Smoothed


class HvParameters(OverStations):
    """A station's predominant periods, from the H/V spectral ratio of its earthquake records."""

    window_s: Annotated[float, Field(ge=2, le=3600)] = 80
    """How much of each record to use. A shorter record is used whole."""
    window_start_s: NonNegative | None = None
    """Where the window starts, from the record's start. By default, where it holds the most energy."""
    bandwidth_hz: Annotated[float, Field(ge=0.01, le=5)] = 0.2
    """Of the Parzen window."""
    horizontals: Horizontals = "vector_sum"
    """The paper's √(NS² + EW²), or Geopsy's `squared_average`, which is √2 times smaller."""
    smoothed: Smoothed = "power"
    """Ohsaki smooths power; Geopsy and hvsrpy smooth amplitude."""
    frequency_range_hz: Range = (0.1, 20)
    """The curve's ends, between which peaks are sought."""
    min_signal_to_noise: Annotated[float, Field(ge=0, le=1000)] = 3
    """Frequencies where the motion stands less than this above the noise before it are flagged."""


class HvPeak(PeakResult):
    log_std: float | None
    """The spread of the earthquakes' ratios there: the standard deviation of their natural logarithms."""
    noisy: bool
    """It lies where the motion does not stand above the noise."""


class Orbit(Result):
    peak_cm: float
    """The largest horizontal displacement in the window; above 0.1 Hz for a recording."""
    azimuth_deg: float | None
    """Its axis, clockwise from north, from 0 to 180; None if the sensor's azimuth is not known."""


class Earthquake(Result):
    record_id: str
    """The record used."""
    name: str
    """Its name."""
    event: str | None
    """The earthquake's name."""
    magnitude: float | None
    """The earthquake's magnitude."""
    distance_km: float | None
    """Epicentral distance."""
    window_start_s: float
    """Where the window starts."""
    window_s: float
    """The length used."""
    pga_gal: dict[str, float] | None
    """Each component's peak acceleration; None for counts."""
    orbit: Orbit | None
    """The reach of the horizontal displacement orbit; None for counts."""
    short_period_peak: PeakResult | None
    """The highest peak at periods up to 1 s."""
    long_period_peak: PeakResult | None
    """The highest peak at periods above 1 s."""
    noisy_ranges_hz: list[tuple[float, float]] | None
    """Where the motion does not stand above the noise; None if no noise was recorded before it."""
    ratio: list[float]
    """This earthquake's curve, at the station's frequencies."""


class HvItem(SiteCurve):
    peak: HvPeak | None
    """The highest peak of the mean curve: the site's predominant period."""
    short_period_peak: HvPeak | None
    """The highest peak of the mean curve at periods up to 1 s."""
    long_period_peak: HvPeak | None
    """The highest peak of the mean curve at periods above 1 s."""
    noisy_ranges_hz: list[tuple[float, float]]
    """Where at least half of the earthquakes whose noise is known do not stand above it."""
    earthquake_count: int
    """How many records the mean is of."""
    earthquakes: list[Earthquake]
    """Each record's own result."""


@dataclass(frozen=True)
class _Analysed:
    result: Earthquake
    ratio: Floats
    signal_to_noise: Floats | None


def run(parameters: HvParameters, store: Store) -> Outcome:
    items, models, warnings, skipped = [], [], list[str](), list[str]()
    for key, entries in stations(parameters, store).items():
        frequency_hz = station_frequencies(
            parameters.frequency_range_hz, parameters.frequency_count, entries, warnings
        )
        analyse = partial(_analyse, parameters, frequency_hz, warnings)
        if analysed := list(each_usable(store, [entry.id for entry in entries], analyse, skipped)):
            item, site = _station(parameters, key, frequency_hz, analysed, warnings)
            items.append(item)
            models += site
            used = {one.result.record_id for one in analysed}
            warnings += _simultaneous([entry for entry in entries if entry.id in used])
    return Outcome(items=items, models=models, warnings=warnings, skipped=skipped)


def _analyse(
    parameters: HvParameters, frequency_hz: Floats, warnings: list[str], record: Record
) -> _Analysed:
    found = earthquake_hv(
        record,
        frequency_hz,
        window_s=parameters.window_s,
        window_start_s=parameters.window_start_s,
        bandwidth_hz=parameters.bandwidth_hz,
        horizontals=parameters.horizontals,
        smoothed=parameters.smoothed,
    )
    if found.window_s < parameters.window_s - record.time_step_s:
        warnings.append(
            f"Record {record.name} has only {found.window_s:g} s from {found.window_start_s:g} s on, "
            f"not {parameters.window_s:g} s; all of that was used."
        )
    margin = signal_to_noise(record, found)
    noisy = None if margin is None else ranges_where(frequency_hz, margin < parameters.min_signal_to_noise)
    short, long = (
        peak and PeakResult(**peak_fields(peak)) for peak in predominant_peaks(frequency_hz, found.ratio)
    )
    pga_gal = orbit = None
    if record.quantity != "counts":
        pga_gal = {name: abs(ground_acceleration(record, name)).max() for name in record.component_names}
        orbit = _orbit(record, found.window_start_s, found.window_s)
    result = Earthquake(
        record_id=record.id,
        name=record.name,
        event=record.event.name,
        magnitude=record.event.magnitude,
        distance_km=record.distance_km,
        window_start_s=found.window_start_s,
        window_s=found.window_s,
        pga_gal=pga_gal,
        orbit=orbit,
        short_period_peak=short,
        long_period_peak=long,
        noisy_ranges_hz=noisy,
        ratio=rounded(found.ratio),
    )
    return _Analysed(result, found.ratio, margin)


def orbit_cm(record: Record, start_s: float, duration_s: float) -> tuple[Floats, Floats, bool]:
    """Horizontal displacement in a window, and whether its two axes are north and east."""
    square = at_right_angles(record)
    start = round(start_s / record.time_step_s)
    window = slice(start, start + round(duration_s / record.time_step_s))
    integrated = filtered_motion if record.origin == "observed" else usable_motion
    first, second = (integrated(square, c.name).displacement_cm[window] for c in square.horizontals)
    azimuths = [np.radians(c.azimuth_deg) for c in square.horizontals if c.azimuth_deg is not None]
    if len(azimuths) < 2:
        return first, second, False
    return np.cos(azimuths) @ [first, second], np.sin(azimuths) @ [first, second], True


def _orbit(record: Record, start_s: float, duration_s: float) -> Orbit:
    north, east, oriented = orbit_cm(record, start_s, duration_s)
    radius = np.hypot(north, east)
    azimuth = np.degrees(np.arctan2(east[radius.argmax()], north[radius.argmax()])) % 180
    return Orbit(peak_cm=radius.max(), azimuth_deg=azimuth if oriented else None)


def _station(
    parameters: HvParameters,
    key: tuple[str, Sensor],
    frequency_hz: Floats,
    analysed: list[_Analysed],
    warnings: list[str],
) -> tuple[HvItem, list[Model]]:
    curve = mean_curve(frequency_hz, np.array([one.ratio for one in analysed]))
    margins = [one.signal_to_noise for one in analysed if one.signal_to_noise is not None]
    noisy = np.zeros(frequency_hz.size, dtype=bool)
    if margins:
        noisy = (np.array(margins) < parameters.min_signal_to_noise).mean(axis=0) >= 0.5

    def described(peak: Peak | None) -> HvPeak | None:
        if peak is None:
            return None
        at = np.searchsorted(frequency_hz, peak.frequency_hz)
        spread = None if curve.log_std is None else curve.log_std[at]
        return HvPeak(**peak_fields(peak), log_std=spread, noisy=bool(noisy[at]))

    short, long = map(described, predominant_peaks(frequency_hz, curve.ratio))
    warnings += [
        f"The peak of {key[0]} at {peak.period_s:.3g} s lies where the motion does not stand above the "
        "noise. Use stronger records, or narrow frequency_range_hz."
        for peak in (short, long)
        if peak and peak.noisy
    ]
    highest = highest_peak(frequency_hz, curve.ratio)
    fields, models = site_curve(key, curve, highest, "earthquakes", warnings)
    item = HvItem(
        **fields,
        horizontals=parameters.horizontals,
        smoothed=parameters.smoothed,
        peak=described(highest),
        short_period_peak=short,
        long_period_peak=long,
        noisy_ranges_hz=ranges_where(frequency_hz, noisy),
        earthquake_count=len(analysed),
        earthquakes=[one.result for one in analysed],
    )
    return item, models


def _simultaneous(entries: list[RecordEntry]) -> list[str]:
    """Records of one sensor cannot overlap, so these are copies, or sensors that were not told apart."""
    spans = sorted(
        (e.start_time, e.start_time + timedelta(seconds=e.sample_count * e.time_step_s), e.name)
        for e in entries
        if e.start_time
    )
    return [
        f"Records {first[2]} and {second[2]} cover the same time, and both are in the mean. "
        "If they come from different sensors, import them as such."
        for first, second in pairwise(spans)
        if second[0] < first[0] + (first[1] - first[0]) / 2
    ]


KIND = Kind(
    name="hv",
    title="H/V of earthquakes",
    family="Sites and regions",
    parameters=HvParameters,
    item=HvItem,
    run=run,
    split=by_stations,
    makes=("models",),
    columns=(
        "station",
        "sensor",
        "earthquake_count",
        "short_period_peak.period_s",
        "short_period_peak.ratio",
        "long_period_peak.period_s",
        "long_period_peak.ratio",
    ),
    example={"records": "@records"},
    sources=(
        "Murao and Nosaka, 富山県における地震動 H/V スペクトル比を用いた振動特性の推定 "
        "(site vibration characteristics in Toyama from the H/V ratio of earthquake records)",
    ),
)
