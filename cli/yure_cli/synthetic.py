"""A made-up K-NET download for the demo, since real records may not be shipped.

Each record is filtered noise. Its peak follows the Hokkaido relation with scatter, and its station has a
known resonance, so the demo's fit and H/V have something true to find.
"""

import math
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np

from yure.formats.writers.knet import knet_files
from yure.geodesy import distance_and_azimuth
from yure.record import Component, Event, Floats, Record, Station

SITE_FREQUENCIES_HZ = (4.5, 2.8, 1.6, 3.4, 2.2, 6.0, 1.3, 3.8)  # of SYN001 to SYN008
_STEP_S, _VP_KM_S, _VS_KM_S, _QUIET_S = 0.01, 6.0, 3.5, 8.0
_JST = timezone(timedelta(hours=9))
_STATIONS = [
    Station(code=f"SYN{i + 1:03}", latitude_deg=latitude, longitude_deg=longitude, elevation_m=10)
    for i, (latitude, longitude) in enumerate(
        [(36.70, 137.20), (36.71, 137.22), (36.72, 137.24), (36.55, 137.05),
         (36.95, 137.55), (36.30, 136.90), (37.20, 137.90), (36.10, 137.50)]
    )
]  # fmt: skip
_EVENTS = [
    Event(
        origin_time=datetime(2020, 1 + 2 * i, 15, 8, 30, tzinfo=_JST),
        magnitude=magnitude, latitude_deg=latitude, longitude_deg=longitude, depth_km=depth,
    )
    for i, (magnitude, latitude, longitude, depth) in enumerate(
        [(5.8, 36.75, 136.95, 10), (6.2, 36.30, 137.35, 12), (6.6, 37.15, 137.25, 14),
         (7.0, 36.50, 138.10, 16), (7.4, 37.35, 136.80, 18)]
    )
]  # fmt: skip


def write_downloads(folder: Path) -> None:
    """Five earthquakes at eight stations, as K-NET ASCII files whose memo says that they are synthetic."""
    random = np.random.default_rng(2020)
    for event in _EVENTS:
        target = folder / f"{event.origin_time:%Y%m%d%H%M%S}"
        target.mkdir(parents=True, exist_ok=True)
        event_term = random.normal(0, 0.06)
        for station, site_hz in zip(_STATIONS, SITE_FREQUENCIES_HZ, strict=True):
            for name, content in knet_files(_record(event, station, site_hz, event_term, random)):
                (target / name).write_bytes(content)


def _record(
    event: Event, station: Station, site_hz: float, event_term: float, random: np.random.Generator
) -> Record:
    assert event.magnitude and event.origin_time and event.depth_km
    ends = [x or 0.0 for end in (event, station) for x in (end.latitude_deg, end.longitude_deg)]
    distance_km, _ = distance_and_azimuth(*ends)
    p_s, s_s = (math.hypot(distance_km, event.depth_km) / speed for speed in (_VP_KM_S, _VS_KM_S))
    start_s = math.floor(p_s - _QUIET_S)
    times = start_s + _STEP_S * np.arange(round(20 * (event.magnitude - 1.8)) * 100, dtype=np.float64)
    shaking_s = 10 ** (0.31 * event.magnitude - 1.6) + distance_km / 80
    envelope = 0.25 * _pulse(times - p_s, shaking_s) + _pulse(times - s_s, shaking_s)
    frequency = np.fft.rfftfreq(times.size, _STEP_S)
    corner_hz = 10 ** (2.4 - 0.45 * event.magnitude)
    rock = frequency**2 / (corner_hz**2 + frequency**2) * np.exp(-np.pi * 0.035 * frequency)  # ω² and κ
    ratio = frequency / site_hz
    soil = 1 + 3 * (0.4 * ratio) ** 2 / ((1 - ratio**2) ** 2 + (0.4 * ratio) ** 2)  # 4 at resonance, else 1

    def shaped(gain: Floats) -> Floats:
        return np.fft.irfft(np.fft.rfft(envelope * random.standard_normal(times.size)) * gain, times.size)

    motions = {"ns": shaped(rock * soil), "ew": shaped(rock * soil), "ud": shaped(rock)}
    peak_gal = 7.505 * 10 ** (0.567 * event.magnitude) * (distance_km + 30) ** -1.446
    peak_gal *= 10 ** (event_term + random.normal(0, 0.12))
    scale = peak_gal / math.sqrt(abs(motions["ns"]).max() * abs(motions["ew"]).max())
    return Record(
        name=f"{station.code} synthetic",
        time_step_s=_STEP_S,
        raw=True,
        start_time=event.origin_time + timedelta(seconds=start_s),
        station=station,
        event=event,
        tags=("synthetic",),
        components=tuple(
            Component(name, scale * samples + random.normal(0, 0.003, times.size))
            for name, samples in motions.items()
        ),
    )


def _pulse(since_s: Floats, rise_s: float) -> Floats:
    """0 before time 0, 1 at `rise_s`, then dying away."""
    x = np.maximum(since_s, 0) / rise_s
    return x * np.exp(1 - x)
