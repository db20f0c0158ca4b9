"""The `hv` kind: a station's H/V ratio over one or many earthquakes."""

from functools import partial
from typing import Any

import numpy as np

from yure.kinds.core.kind import Kind, Outcome, Store, each_usable
from yure.kinds.hv.figures import figures
from yure.kinds.hv.parameters import HvParameters
from yure.kinds.hv.results import HvEarthquake, HvItem, HvPeak, OrbitReach
from yure.kinds.shared.ranges import rounded
from yure.kinds.shared.site_curves import (
    PeakResult,
    by_stations,
    peak_fields,
    site_curve,
    station_frequencies,
    stations,
)
from yure.record import Floats, Record
from yure.signal.processing import ground_acceleration
from yure.site import earthquake_hv, predominant_peaks
from yure.site.hv.earthquake import EarthquakeRatio, ranges_where
from yure.site.hv.orbit import displacement_orbit
from yure.site.hv.ratio import Peak
from yure.site.hv.station import MeanEarthquakeRatio, mean_earthquake_hv


def run(parameters: HvParameters, store: Store) -> Outcome:
    items, models, warnings, skipped = [], [], list[str](), list[str]()
    for key, entries in stations(parameters, store).items():
        frequency_hz = station_frequencies(
            parameters.frequency_range_hz, parameters.frequency_count, entries, warnings
        )
        analyse = partial(_earthquake, parameters, frequency_hz)
        if each := list(each_usable(store, [entry.id for entry in entries], analyse, skipped)):
            mean = mean_earthquake_hv(
                [ratio for ratio, _ in each], min_signal_to_noise=parameters.min_signal_to_noise, name=key[0]
            )
            fields, site = site_curve(key, mean.curve, mean.peak, "earthquakes", parameters.horizontals)
            items.append(_item(parameters, fields, mean, [result for _, result in each]))
            models += site
            warnings += mean.warnings
    return Outcome(items=items, models=models, warnings=warnings, skipped=skipped)


def _earthquake(
    parameters: HvParameters, frequency_hz: Floats, record: Record
) -> tuple[EarthquakeRatio, HvEarthquake]:
    settings = {"window_s", "window_start_s", "bandwidth_hz", "horizontals", "smoothed"}
    found = earthquake_hv(record, frequency_hz, **parameters.model_dump(include=settings))
    margin = found.signal_to_noise
    noisy = None if margin is None else ranges_where(frequency_hz, margin < parameters.min_signal_to_noise)
    short, long = (
        peak and PeakResult(**peak_fields(peak)) for peak in predominant_peaks(frequency_hz, found.ratio)
    )
    pga_gal = reach = None
    if record.quantity != "counts":
        pga_gal = {name: abs(ground_acceleration(record, name)).max() for name in record.component_names}
        orbit = displacement_orbit(record, start_s=found.window_start_s, duration_s=found.window_s)
        reach = OrbitReach(peak_cm=orbit.peak_cm, azimuth_deg=orbit.azimuth_deg)
    return found, HvEarthquake(
        record_id=record.id,
        name=record.name,
        event=record.event.name,
        magnitude=record.event.magnitude,
        distance_km=record.distance_km,
        window_start_s=found.window_start_s,
        window_s=found.window_s,
        pga_gal=pga_gal,
        orbit=reach,
        short_period_peak=short,
        long_period_peak=long,
        noisy_ranges_hz=noisy,
        ratio=rounded(found.ratio),
    )


def _item(
    parameters: HvParameters, fields: dict[str, Any], mean: MeanEarthquakeRatio, each: list[HvEarthquake]
) -> HvItem:
    curve = mean.curve

    def described(peak: Peak | None) -> HvPeak | None:
        if peak is None:
            return None
        at = np.searchsorted(curve.frequency_hz, peak.frequency_hz)
        spread = None if curve.log_std is None else curve.log_std[at]
        return HvPeak(**peak_fields(peak), log_std=spread, noisy=bool(mean.noisy[at]))

    short, long = map(described, predominant_peaks(curve.frequency_hz, curve.ratio))
    return HvItem(
        **fields,
        smoothed=parameters.smoothed,
        peak=described(mean.peak),
        short_period_peak=short,
        long_period_peak=long,
        noisy_ranges_hz=ranges_where(curve.frequency_hz, mean.noisy),
        earthquake_count=len(each),
        earthquakes=each,
    )


KIND = Kind(
    name="hv",
    title="H/V of earthquakes",
    family="Sites and regions",
    parameters=HvParameters,
    item=HvItem,
    run=run,
    figures=figures,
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
    prominent=("records", "window_s", "frequency_range_hz", "horizontals"),
    example={"records": "@records"},
    sources=(
        "Murao and Nosaka, 富山県における地震動 H/V スペクトル比を用いた振動特性の推定 "
        "(site vibration characteristics in Toyama from the H/V ratio of earthquake records)",
    ),
)
