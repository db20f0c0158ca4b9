"""Small flatfiles and records for the tests of regional models."""

import csv
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from yure.record import Component, Event, Record, Station
from yure.table import Table


def reference_rows(name):
    text = (Path(__file__).parents[1] / f"library/reference/scenario/{name}.csv").read_text()
    return list(csv.DictReader(text.splitlines()))


def table_of(name="made", **columns):
    """Columns from lists or arrays; numbers become floats, as they are on import."""

    def cell(value):
        return value if value is None else str(value) if isinstance(value, str) else float(value)

    return Table(name=name, columns={key: [cell(x) for x in values] for key, values in columns.items()})


def simulated(events=30, stations=40, rows=600, tau=0.15, phi_s2s=0.2, phi=0.2, offset_km=30, seed=1):
    """Columns drawn from X = 10 · 10^(0.5 M) · (Δ + offset)^−1.5."""
    random = np.random.default_rng(seed)
    event, station = np.divmod(random.choice(events * stations, rows, replace=False), stations)
    magnitude = random.uniform(5, 8, events).round(1)[event]
    distance_km = np.exp(random.uniform(0, 5.7, rows))
    level = 1 + 0.5 * magnitude - 1.5 * np.log10(distance_km + offset_km) + random.normal(0, phi, rows)
    level += random.normal(0, tau, events)[event] + random.normal(0, phi_s2s, stations)[station]
    return {
        "event": [f"E{i}" for i in event],
        "station": [f"S{i}" for i in station],
        "magnitude": magnitude,
        "distance_km": distance_km,
        "value": 10**level,
    }


def fit_table(local, columns, /, **parameters):
    """The result of an `attenuation_fit` step on some columns, which are in gal unless it says otherwise."""
    step = {"kind": "attenuation_fit", "table": local.add(table_of(**columns)), "unit": "gal", **parameters}
    return local.run(fit=step)["fit"]


def burst(peak_gal, frequency_hz=2.0):
    """20 s at 100 Hz of a sine under a smooth envelope, which leaves no velocity behind."""
    times_s = 0.01 * np.arange(2001) - 10
    return peak_gal * np.cos(2 * np.pi * frequency_hz * times_s) * np.exp(-((times_s / 2.5) ** 2))


def observed(code, day, magnitude, distance_km, ground_class=None, sensor="surface", **samples):
    return Record(
        name=f"{code} day {day}",
        time_step_s=0.01,
        sensor=sensor,
        station=Station(code=code, ground_class=ground_class),
        event=Event(
            origin_time=datetime(2020, 1, day, tzinfo=UTC), magnitude=magnitude, depth_km=10.0 + 7 * day % 30
        ),
        stated_distance_km=distance_km,
        components=tuple(Component(name, values) for name, values in samples.items()),
    )


def shaking(centre_s=12.0, onset_s=5.0, duration_s=60.0, seed=0, noise=1e-4):
    """Noise under an envelope that starts sharply at `onset_s`, at 100 Hz, with a peak of some 100 gal."""
    random = np.random.default_rng(seed)
    after = np.maximum(0.01 * np.arange(round(100 * duration_s)) - onset_s, 0) / centre_s
    envelope = (after > 0) * (0.1 * np.exp(-after) + after**2 * np.exp(2 - 2 * after**1.5))
    return 30 * (envelope + noise) * random.standard_normal(after.size)
