"""Plots of records: what they draw is held to values known beforehand."""

import json
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from yure.errors import InputError
from yure.figures.plotting import View, plot
from yure.language import in_language
from yure.matching import eurocode8, jra2017, notification1461
from yure.measures import measure_record
from yure.record import Component, Event, FaultPlane, Record, Station
from yure.units import G_GAL

TIMES = np.arange(6000) / 100
SINE = 0.1 * G_GAL * np.sin(2 * np.pi * TIMES)
NOISE = 100 * np.random.default_rng(1).normal(size=(3, 3000)) * np.hanning(3000)


def made(name="R", step=0.01, facts=None, **samples):
    components = tuple(Component(*each) for each in samples.items())
    return Record(name=name, time_step_s=step, components=components, **facts or {})


def at(code, latitude, longitude, gal=100, **event):
    station = Station(code=code, latitude_deg=latitude, longitude_deg=longitude)
    return made(code, facts={"station": station, "event": Event(**event)}, ns=gal / G_GAL * 10 * SINE[:500])


WHOLE = replace(
    at("A", 38.3, 141), components=made(ns=NOISE[0], ew=NOISE[1], ud=NOISE[2]).components, raw=True
)


def curves(drawn):
    return {t["name"]: (np.array(t["x"], float), np.array(t["y"], float)) for t in drawn["data"] if t["name"]}


def notes(drawn):
    return drawn["layout"]["title"].get("subtitle", {}).get("text", "")


@pytest.mark.parametrize("view", get_args(View))
def test_every_view_is_a_figure_that_plotly_accepts_in_either_language(view):
    from plotly.graph_objects import Figure

    english = plot(WHOLE, view)
    with in_language("ja"):
        japanese = plot(WHOLE, view)
    Figure(json.loads(json.dumps(english, allow_nan=False)))
    assert not japanese["layout"]["title"]["text"].isascii()
    assert [t["y"] for t in japanese["data"]] == [t["y"] for t in english["data"]]


@pytest.mark.parametrize(
    ("view", "damping", "peak"),
    [
        ("psa", 0.05, G_GAL),
        ("psv", 0.05, 156.1),
        ("tripartite", 0.05, 156.1),
        ("sd", 0.05, 24.84),
        ("sd", 0.1, 12.42),
    ],
)
def test_a_sine_resonates_as_theory_says(view, damping, peak):
    periods, values = curves(plot(made(ns=SINE), view, damping=damping))["NS"]
    assert values[periods == 1] == pytest.approx([peak], rel=0.005)


@pytest.mark.parametrize("view", ["sa", "sv"])
def test_the_spectra_are_those_that_a_job_measures(view):
    measured, drawn = measure_record(WHOLE), curves(plot(WHOLE, view))
    assert list(drawn) == ["NS", "EW", "UD", "RotD50", "RotD100"]
    for name, (periods, values) in drawn.items():
        np.testing.assert_allclose(periods[::4], measured.periods_s)
        wanted = (measured.sa_gal if view == "sa" else measured.sv_cm_s)[name.lower()]
        np.testing.assert_allclose(values[::4], wanted, rtol=1e-4)


def test_the_slanting_lines_are_of_the_values_written_on_them():
    labels = plot(made(ns=SINE), "tripartite")["layout"]["annotations"]
    assert {label["text"].split()[1] for label in labels} == {"gal", "cm"}
    for label in labels:
        value, unit = label["text"].split()
        omega, velocity = 2 * np.pi / 10 ** label["x"], 10 ** label["y"]
        assert float(value) == pytest.approx(velocity * omega if unit == "gal" else velocity / omega)


def test_a_target_is_converted_and_any_difference_is_said():
    target = notification1461(level=2)
    drawn = plot(WHOLE, "sd", target=target, damping=0.02)
    periods, values = curves(drawn)[target.name]
    assert values[periods == 0.5] == pytest.approx([800 * (0.5 / 2 / np.pi) ** 2], rel=1e-4)
    assert "is for 5% damping" in notes(drawn)
    assert "(T/2π)²" in notes(drawn)
    assert "absolute acceleration" in notes(plot(WHOLE, "psa", target=target))
    assert "vertical" in notes(plot(WHOLE, "sa", target=target, component="ud"))
    own = plot(WHOLE, "sa", target=jra2017(level=1, ground_class=1, damping=0.2))
    assert ("20% damping" in own["layout"]["title"]["text"], notes(own)) == (True, "")
    written_to_4_s = eurocode8(ag_g=0.3, ground_type="A")
    assert curves(plot(WHOLE, "psa", target=written_to_4_s))[written_to_4_s.name][0].max() == 4


def test_several_records_have_their_names_and_their_mean_and_none_is_lost_in_silence():
    records = [
        made("Same", ns=SINE, ew=4 * SINE),
        made("Same", ns=6 * SINE),
        made("Upright", ud=SINE),
        made("Bare", facts={"quantity": "counts"}, ns=SINE),
    ]
    drawn = plot(iter(records), "psa")
    peaks = {name: y[x == 1][0] / G_GAL for name, (x, y) in curves(drawn).items()}
    assert peaks == pytest.approx({"Same": 2, "Same (2) NS": 6, "Arithmetic mean of 2": 4}, rel=0.005)
    assert "Upright: Left out. It has no horizontal" in notes(drawn)
    assert "Bare: Left out. It is in uncalibrated counts" in notes(drawn)
    assert list(curves(plot(records[:2], "psa", component="each")))[:3] == [
        "Same NS",
        "Same EW",
        "Same (2) NS",
    ]
    assert list(curves(plot(records[:2], "acceleration"))) == ["Same EW", "Same (2) NS"]


def test_a_mean_of_surface_and_borehole_records_says_so():
    assert notes(plot([WHOLE, WHOLE], "sa")) == ""
    assert "mixes sensors: borehole, surface" in notes(plot([WHOLE, replace(WHOLE, sensor="borehole")], "sa"))


def test_a_mean_stops_where_one_record_has_no_spectrum():
    periods, mean = curves(plot([made(ns=SINE), made(step=0.1, ns=SINE[::10])], "sa"))["Arithmetic mean of 2"]
    assert periods[np.isfinite(mean)].min() == 0.1


@pytest.mark.parametrize("view", ["acceleration", "velocity", "energy", "sa", "fourier"])
def test_a_sensors_offset_is_not_motion(view):
    offset = replace(WHOLE, components=made(ns=NOISE[0] + 500).components)
    [plain, moved] = (next(iter(curves(plot(r, view)).values()))[1] for r in (WHOLE, offset))
    np.testing.assert_allclose(moved, plain, rtol=1e-3)


def test_velocity_is_differentiated_and_counts_are_called_counts():
    velocity = made(facts={"quantity": "velocity"}, ns=10 * np.sin(2 * np.pi * TIMES) * np.hanning(6000))
    assert abs(curves(plot(velocity))["NS"][1]).max() == pytest.approx(20 * np.pi, rel=0.005)
    counts = made(facts={"quantity": "counts"}, ud=SINE + 1e5)
    drawn = plot(counts)
    assert drawn["layout"]["yaxis"]["title"]["text"] == "counts"
    assert drawn["layout"]["title"]["text"] == "R: As recorded"
    assert abs(curves(drawn)["UD"][1]).max() == pytest.approx(0.1 * G_GAL, rel=1e-4)
    for view in ("velocity", "sa", "fourier", "energy", "orbit"):
        with pytest.raises(InputError, match="R: It is in uncalibrated counts"):
            plot(counts, view)
    assert "drifts" in notes(plot(made(ns=NOISE[0] + 5), "displacement"))


def test_a_steady_motion_builds_up_evenly_and_peaks_at_its_frequency():
    drawn = plot(made(ns=SINE, ew=0 * SINE), "energy")
    [(name, (times, share))] = curves(drawn).items()
    assert name == "NS: 4.62 m/s; 5–95% in 54 s"  # π / 2g · 98.07² / 2 · 60 s
    np.testing.assert_allclose(share, times / 0.6, atol=0.2)
    assert "EW does not move" in notes(drawn)
    frequencies, amplitudes = curves(plot(made(ns=SINE), "fourier"))["NS"]
    assert frequencies[amplitudes.argmax()] == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize(("azimuths", "east", "north"), [((30, 120), 50, 86.6), ((None, None), 0, 100)])
def test_an_orbit_has_north_up_but_does_not_invent_it(azimuths, east, north):
    pulse = 100 * np.hanning(101)
    components = Component("h1", pulse, azimuths[0]), Component("h2", 0 * pulse, azimuths[1])
    drawn = plot(Record(name="R", time_step_s=0.01, components=components), "orbit")
    assert (max(drawn["data"][0]["x"]), max(drawn["data"][0]["y"])) == pytest.approx((east, north), abs=0.01)
    assert drawn["layout"]["yaxis"]["title"]["text"] == ("North (gal)" if east else "H1 (gal)")


@pytest.mark.parametrize(
    ("records", "options", "words"),
    [
        ([], {}, "no record"),
        ("FKS001", {}, "takes records, not a str"),
        (WHOLE, {"view": "spectra"}, "view is one of"),
        (WHOLE, {"view": "sa", "damping": 5}, "0.05 is 5%"),
        (WHOLE, {"damping": 0.02}, "apply to the views sa"),
        (WHOLE, {"view": "sa", "target": {"code": "asce7"}}, "TargetSpectrum"),
        (WHOLE, {"view": "fourier", "component": "rotd50"}, "of response spectra"),
        (WHOLE, {"component": "h1"}, "A: It has no H1"),
        (made(ns=SINE), {"view": "orbit"}, "two horizontal"),
        ([WHOLE, WHOLE], {"view": "orbit"}, "one record at a time"),
        (made(ns=SINE), {"view": "map"}, "latitude and longitude"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_its_reason(records, options, words):
    with pytest.raises(InputError, match=words):
        plot(records, **options)


@pytest.mark.parametrize("view", [view for view in get_args(View) if view not in ("energy", "map")])
def test_a_record_that_is_still_can_be_looked_at(view):
    json.dumps(plot(made(ns=0 * SINE, ew=0 * SINE), view), allow_nan=False)


def on_land(drawn, longitude, latitude):
    """By the number of coasts that lie to the east."""
    x, y = (np.array(drawn["data"][0][side], float) for side in "xy")
    crossed = np.flatnonzero((y[:-1] - latitude) * (y[1:] - latitude) < 0)
    return bool((x[crossed] > longitude).sum() % 2)


def test_a_map_has_stations_by_their_measure_with_the_epicentre_the_fault_and_the_coast():
    plane = FaultPlane(
        latitude_deg=38,
        longitude_deg=142,
        centre_depth_km=30,
        length_km=111.195,
        width_km=60,
        strike_deg=0,
        dip_deg=60,
    )
    event = {"latitude_deg": 38.1, "longitude_deg": 142.05, "fault": (plane,)}
    records = [at("A", 38.26789, 140.92345, 200, **event), at("B", 37.8, 140.5, 50), at("B", 37.8, 140.5, 80)]
    drawn = plot([*records, made(ns=SINE)], "map")
    [stations] = [trace for trace in drawn["data"] if trace["name"] == "Station"]
    assert (stations["text"], stations["x"]) == (["B", "A"], [140.5, 140.92345])
    assert stations["marker"]["color"] == pytest.approx([80, 200], rel=0.001)
    assert stations["customdata"] == [records[2].id, records[0].id]
    assert np.ravel(curves(drawn)["Epicentre"]).tolist() == [142.05, 38.1]
    x, y = curves(drawn)["Fault (thick along its top)"]
    assert y == pytest.approx([37.5, 38.5, 38.5, 37.5, 37.5])
    assert (x - 142) * 111.195 * np.cos(np.radians(y)) == pytest.approx([-15, -15, 15, 15, -15], abs=0.1)
    assert on_land(drawn, 140.5, 37.8012)
    assert not on_land(drawn, 142.05, 38.1012)
    assert "no place for their station: 1" in notes(drawn)


def test_a_map_across_the_date_line_stays_small():
    drawn = plot([at("West", -38.6, 178), at("East", -43.9, -176.5, 50)], "map")
    assert sorted(curves(drawn)["Station"][0]) == [178, 183.5]
    assert on_land(drawn, 176, -38.6012)
