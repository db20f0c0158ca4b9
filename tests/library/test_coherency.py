"""Array analysis recovers what made a field, and the direction of a real earthquake."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from support.data import DATA, needs_data
from support.fields import line_of_supports
from yure.errors import InputError
from yure.geodesy import distance_and_azimuth
from yure.multipoint import HarichandranVanmarcke
from yure.record import Component, Record, Station

RINGS = [{"name": "C"}] + [
    {"name": f"R{radius}-{k}", "east_m": radius * np.sin(turn), "north_m": radius * np.cos(turn)}
    for radius in (40, 200, 1000)
    for k, turn in enumerate(radius + 2 * np.pi * np.arange(4) / 4)
]


def analyse(local, supports=RINGS, analysis=None, **changes):
    field = {
        "kind": "multipoint",
        "supports": supports,
        "predominant_frequency_hz": 2.5,
        "rms_gal": 50,
        "coherency": "harichandran_vanmarcke",
        "apparent_velocity_m_s": 1800,
        "propagation_azimuth_deg": 235,
        "time_step_s": 0.02,
        "realisations": 20,
    }
    array = {"kind": "coherency", "records": "@field", "positions": supports} | (analysis or {})
    again = {**field, "coherency": "@array", "apparent_velocity_m_s": None, "propagation_azimuth_deg": None}
    return local.run(field=field | changes, array=array, again=again | {"realisations": 1})


@pytest.mark.parametrize("constants", [{}, {"a": 0.5, "alpha": 0.08, "k_m": 9000, "f0_hz": 2, "b": 2}])
def test_it_recovers_a_harichandran_vanmarcke_field(local, constants):
    results = analyse(local, coherency={"model": "harichandran_vanmarcke", **constants}, duration_s=80)
    [item], true = results["array"].items, HarichandranVanmarcke(**constants)
    assert item["apparent_velocity_m_s"] == approx(1800, rel=0.01)
    assert item["propagation_azimuth_deg"] == approx(235, abs=0.5)
    assert item["constants"] == approx(vars(true), rel=0.15)
    grid = np.geomspace(40, 2000, 9)[:, None], np.geomspace(0.5, 10, 9)
    assert HarichandranVanmarcke(**item["constants"])(*grid) == approx(true(*grid), abs=0.02)
    assert not results["array"].warnings
    assert results["again"].summaries[0]["apparent_velocity_m_s"] == item["apparent_velocity_m_s"]
    assert len(local.figures("array")) == 1


def test_it_recovers_a_luco_wong_field_from_one_realisation(local):
    coherency = {"model": "luco_wong", "incoherence_s_m": 1.5e-4}
    options = {"analysis": {"model": "luco_wong"}, "coherency": coherency, "realisations": 1}
    items = [analyse(local, seed=seed, **options)["array"].items[0] for seed in range(8)]
    assert [item["constants"]["incoherence_s_m"] for item in items] == approx([1.5e-4] * 8, rel=0.15)
    assert np.sqrt(np.mean([(item["apparent_velocity_m_s"] / 1800 - 1) ** 2 for item in items])) < 0.04
    item = items[1]
    far = item["curves"][-1]
    assert np.mean(far["lagged"][-5:]) == approx(np.mean(item["noise_floor"][-5:]), rel=0.35)
    assert np.mean(far["plane_wave"][-5:]) == approx(0, abs=0.06)


def test_a_line_of_stations_sees_only_the_wave_along_it(local):
    result = analyse(local, line_of_supports(5, 80), propagation_azimuth_deg=330)["array"]
    assert result.items[0]["apparent_velocity_m_s"] == approx(3600, rel=0.03)
    assert result.items[0]["propagation_azimuth_deg"] == approx(270)
    assert "in a line" in result.warnings[0]


def plane_wave(local, noise=0.0):
    """A sum of sines that goes east at 500 m/s, on recorders that start at different times."""
    random = np.random.default_rng(0)
    hz, phases = random.uniform(1, 8, (300, 1)), random.uniform(0, 7, (300, 1))
    records = []
    for i, (east_m, north_m, late_s) in enumerate(
        [(0, 0, 0), (50, 10, 1.004), (20, 70, 2.517), (-40, 30, 0.2)]
    ):
        time_s = late_s + 0.01 * np.arange(3000) - east_m / 500
        gal = np.sin(2 * np.pi * hz * time_s + phases).sum(axis=0) + noise * random.standard_normal(3000)
        records.append(
            Record(
                name=f"S{i}",
                time_step_s=0.01,
                start_time=datetime(2020, 1, 1, tzinfo=UTC) + timedelta(seconds=late_s),
                station=Station(latitude_deg=north_m / 111_195, longitude_deg=east_m / 111_195),
                components=(Component("ud", gal),),
            )
        )
    return records


def run(local, records, **more):
    return local.run(array={"kind": "coherency", "records": [local.add(r) for r in records], **more})["array"]


def test_records_are_put_on_one_clock_and_an_odd_one_is_left_out(local):
    records = plane_wave(local)
    result = run(
        local, [*records, replace(records[0], name="odd", time_step_s=0.02)], frequency_range_hz=[1, 8]
    )
    [item] = result.items
    assert (item["apparent_velocity_m_s"], item["propagation_azimuth_deg"]) == approx((500, 90), rel=0.005)
    assert np.min([curves["plane_wave"] for curves in item["curves"]]) > 0.99
    assert result.warnings == ["odd: its time step, quantity or azimuth is not that of the others."]


def test_unrelated_motions_are_flagged(local):
    assert "hardly coherent" in run(local, plane_wave(local, noise=1e4)).warnings[0]


@pytest.mark.parametrize(
    ("change", "more", "message"),
    [
        ({"station": Station()}, {}, "give positions"),
        ({"station": Station(latitude_deg=1, longitude_deg=1)}, {}, "at one place"),
        ({}, {"component": "ns"}, "no motion in ns"),
        ({}, {"window_range_s": [5, 500]}, "Set window_range_s"),
        ({}, {"window_range_s": [5, 4]}, "a later end"),
        ({}, {"frequency_range_hz": [1, 80]}, "Nyquist"),
        ({}, {"frequency_range_hz": [1, 1.1]}, "too few cycles"),
    ],
)
def test_bad_input_is_refused(local, change, more, message):
    with pytest.raises(InputError, match=message):
        run(local, [replace(record, **change) for record in plane_wave(local)], **more)


@needs_data
def test_the_p_wave_at_yellowknife_comes_from_the_sea_of_okhotsk(local):
    taup = pytest.importorskip("obspy.taup")
    results = local.run(
        records={"kind": "import", "files": local.upload(DATA / "array")},
        whole={"kind": "coherency", "records": "@records"},
    )
    record = local.record(results["records"].items[0]["record_id"])
    event, station = record.event, record.station
    distance_km, back_deg = distance_and_azimuth(
        station.latitude_deg, station.longitude_deg, event.latitude_deg, event.longitude_deg
    )
    ray = taup.TauPyModel("iasp91").get_travel_times(event.depth_km, distance_km / 111.195, ["P"])[0]
    arrival_s = (event.origin_time - record.start_time).total_seconds() + ray.time
    records = [local.record(item["record_id"]) for item in results["records"].items]
    [item] = run(
        local, records, window_range_s=[arrival_s - 5, arrival_s + 40], frequency_range_hz=[0.3, 3]
    ).items
    assert item["stations"] == results["whole"].items[0]["stations"] == 18
    assert item["propagation_azimuth_deg"] == approx(back_deg - 180, abs=3)
    assert item["apparent_velocity_m_s"] == approx(111_195 / ray.ray_param_sec_degree, rel=0.05)
