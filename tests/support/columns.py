"""Soil columns that other programs have solved, and the records that they were given."""

import json
from pathlib import Path

import numpy as np

from support.data import DATA
from yure.formats import read
from yure.record import Component, Record
from yure.signal.pulses import acceleration_of_pulse

REFERENCE = Path(__file__).parents[1] / "library/reference/site"
SOFT = [
    {"thickness_m": 2, "soil": "sand", "n_value": 5},
    {"thickness_m": 4, "soil": "sand", "n_value": 10},
    {"thickness_m": 10, "soil": "clay", "n_value": 2},
    {"thickness_m": 6, "soil": "clay", "n_value": 5},
    {"thickness_m": 5, "soil": "sand", "n_value": 20},
    {"thickness_m": 3, "soil": "sand", "n_value": 35},
    {"vs_m_s": 350},
]


def case(name):
    return json.loads((DATA / "site" if "fksh11" in name else REFERENCE).joinpath(f"{name}.json").read_text())


def case_record(written):
    path = DATA / written["file"]
    if path.name == "DIAM.ACC":
        gal = np.array(" ".join(path.read_text().splitlines()[3:]).split(), dtype=float)[:1900]
        gal *= 98.0665 / abs(gal).max()
    else:
        unit = {"Hachinohe-NS.csv": {"unit": "gal"}, "Elcentro.dat": {"unit": "g"}}.get(path.name, {})
        gal = read([path], **unit)[0].components[0].samples
    if "FKSH11" in path.name:
        gal = (gal - gal.mean())[:12000]
    assert gal.size == written["samples"]
    return record_of(gal * written["then_scaled_by"], written["dt_s"])


def record_of(gal, step_s=0.01, **header):
    header = {"name": "rock", "origin": "generated"} | header
    return Record(time_step_s=step_s, components=(Component("h1", gal),), **header)


def rock_motion(pga_gal=100, seed=0, seconds=20, step_s=0.01, **header):
    """Noise from 0.3 to 8 Hz that starts and ends at rest."""
    count = round(seconds / step_s)
    hz = np.fft.rfftfreq(count, step_s)
    shape = 1 / (1 + (hz / 0.6) ** 2) / (1 + (hz / 7) ** 8) * hz**2 / (hz**2 + 0.09)
    cm = np.fft.irfft(np.fft.rfft(np.random.default_rng(seed).standard_normal(count)) * shape, count)
    gal = acceleration_of_pulse(
        cm * np.sin(np.pi * np.clip(1.4 * np.arange(count) / count, 0, 1)) ** 4, step_s
    )
    return record_of(gal * pga_gal / abs(gal).max(), step_s, **header)
