"""The `process` kind, on motions whose right answer is known."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from support.data import DATA, needs_data
from support.local import Local
from yure.errors import InputError
from yure.kinds.core.kind import Limits
from yure.record import Component, Event, Flag, Record, Station
from yure.signal.integration import motion

TIME = np.arange(10_001) / 100
START = datetime(2020, 1, 1, tzinfo=UTC)


def packet(frequency_hz, peak=100):
    return peak * np.exp(-(((TIME - 35) / 5) ** 2)) * np.sin(2 * np.pi * frequency_hz * (TIME - 35))


def fling(offset_cm):
    """One cycle of a sine, from 33 to 37 s, that leaves this displacement."""
    return np.where(abs(TIME - 35) <= 2, offset_cm * 2 * np.pi / 16 * np.sin(2 * np.pi * (TIME - 33) / 4), 0)


def record(gal, **header):
    return Record(name="R", time_step_s=0.01, start_time=START, components=(Component("ns", gal),), **header)


def process(local, source, *operations):
    result = local.run(p={"kind": "process", "records": local.add(source), "operations": operations})["p"]
    return local.record(result.items[0]["record_id"]), result


@pytest.mark.parametrize(
    "operation",
    [
        {"baseline": {}},
        {"baseline": {"method": "polynomial"}},
        {"filter": {"low_cut_hz": 0.1, "high_cut_hz": 20}},
    ],
)
def test_a_corrected_record_gives_back_the_true_displacement(local, operation):
    flags = (Flag("offset", "It is offset."), Flag("clipping", "It is clipped."))
    raw = record(packet(1) + 30 + 0.0005 * TIME, raw=True, amended=True, flags=flags)
    made, result = process(local, raw, operation)
    found, true = motion(made, "ns"), motion(record(packet(1)), "ns")
    assert found.displacement_cm == approx(true.displacement_cm, abs=0.02 * true.displacement_cm.max())
    assert (found.velocity_cm_s[-1], found.displacement_cm[-1]) == approx((0, 0), abs=1e-6)
    assert (made.origin, made.raw, made.amended, made.flags) == ("processed", False, False, flags[1:])
    assert not result.warnings and len(local.figures("p")) == 1


@pytest.mark.parametrize("end_s", [35.3, 36, 36.6])
def test_a_record_cut_in_mid_motion_is_stopped_without_a_wide_swing(local, end_s):
    cut = record(packet(1)[: round(100 * end_s)], raw=True)
    true_cm = 100 / (2 * np.pi) ** 2
    assert process(local, cut, {"baseline": {}})[1].items[0]["pgd_cm"]["ns"] < 2 * true_cm


@pytest.mark.parametrize("method", ["mean", "pre_event"])
def test_removing_a_level_leaves_the_record_raw(local, method):
    made, result = process(local, record(packet(1) + 30, raw=True), {"baseline": {"method": method}})
    assert made["ns"].samples == approx(packet(1), abs=1e-3)
    assert made.raw and "ns 30 gal" in result.items[0]["done"][0]


@pytest.mark.parametrize("times", [{}, {"shaking_start_s": 32, "shaking_end_s": 38}])
def test_a_permanent_offset_survives_a_tilt(local, times):
    tilt = 0.1 * ((TIME >= 32) & (TIME < 38)) + 0.4 * (TIME >= 38)
    raw = record(packet(2, 300) + fling(80) + tilt + 12, raw=True)
    made, result = process(local, raw, {"baseline": {"method": "keep_offset", **times}})
    stated = float(re.search(r"± ([\d.]+) cm", result.items[0]["done"][0])[1])
    assert stated < 10
    assert motion(made, "ns").displacement_cm[6000:] == approx(80, abs=0.4 if times else 2 * stated)
    assert motion(made, "ns").velocity_cm_s[-1] == approx(0, abs=1e-6)
    assert not result.warnings


@needs_data
def test_two_sensors_agree_on_the_uplift_at_noto_and_a_tilted_one_is_flagged(local):
    steps = local.run(
        r={"kind": "import", "files": local.upload(*(DATA / "kiknet/2024-01-01_noto").glob("ISKH01*"))},
        p={"kind": "process", "records": "@r", "operations": [{"baseline": {"method": "keep_offset"}}]},
    )
    one, other = (item["final_displacement_cm"]["ud"] for item in steps["p"].items)
    assert one == approx(other, rel=0.1) and one > 100
    assert any("poorly determined: ns" in warning for warning in steps["p"].warnings)


def test_a_filter_has_half_the_gain_at_its_corner_and_no_delay(local):
    made, _ = process(local, record(packet(1) + packet(10) + packet(40)), {"filter": {"high_cut_hz": 10}})
    assert made["ns"].samples == approx(packet(1) + packet(10, 50), abs=0.7)


def test_a_corner_at_the_nyquist_frequency_is_refused_never_skipped(local):
    with pytest.raises(InputError, match=r"R, operation 2 \(filter\).*Nyquist"):
        process(local, record(packet(1)), {"taper": {}}, {"filter": {"low_cut_hz": 2, "high_cut_hz": 50}})


@pytest.mark.parametrize(
    "operation",
    [
        {"resample": {"time_step_s": 0.004}},
        {"resample": {"time_step_s": 0.03}},
        {"filter": {"high_cut_hz": 5}},
        {"pad": {"before_s": 3, "after_s": 20}},
        {"trim": {"start_s": 35.2}},
    ],
)
def test_other_operations_keep_an_offset(local, operation):
    made, result = process(local, record(packet(2) + fling(80)), operation)
    assert motion(made, "ns").displacement_cm[-1000:] == approx(80, rel=0.001)
    assert not result.warnings


def test_trimming_moves_the_clock_and_says_where_the_record_ends(local):
    source = record(packet(1), flags=(Flag("gap", "A gap at 30 s."),))
    made, result = process(local, source, {"trim": {"start_s": 20, "end_s": 500}})
    assert made.start_time == START + timedelta(seconds=20)
    assert np.array_equal(made["ns"].samples, packet(1)[2000:])
    assert result.items[0]["done"] == ["Kept 20 to 100 s, where the record ends."]
    assert "moved by +20 s" in made.flags[0].message


def test_a_taper_that_spoils_the_baseline_is_reported(local):
    made, result = process(local, record(fling(80)), {"taper": {"share": 0.4}})
    assert made["ns"].samples[3400] == approx(fling(80)[3400] * np.sin(np.pi * 34 / 80) ** 2)
    assert "no longer ends at rest" in result.warnings[0]


def test_rotation(local):
    pulse = 100 * np.hanning(101)
    pair = (Component("h1", pulse, 30), Component("h2", 0 * pulse, 120))
    source = Record(name="R", time_step_s=0.01, components=pair)
    assert process(local, source, {"rotate": {"azimuth_deg": 0}})[1].items[0]["pga_gal"] == approx(
        {"ns": 86.60, "ew": 50}, abs=0.005
    )
    located = replace(
        source, station=Station(latitude_deg=0, longitude_deg=1), event=Event(latitude_deg=0, longitude_deg=0)
    )
    radial, _ = process(local, located, {"rotate": {"to": "radial"}})
    assert (radial["h1"].azimuth_deg, radial["h1"].samples[50], radial["h2"].samples[50]) == approx(
        (90, 50, -86.6025)
    )
    with pytest.raises(InputError, match="coordinates"):
        process(local, source, {"rotate": {"to": "radial"}})
    with pytest.raises(InputError, match="known azimuth"):
        process(
            local,
            replace(source, components=(Component("h1", pulse), Component("h2", pulse))),
            {"rotate": {"azimuth_deg": 0}},
        )


@pytest.mark.parametrize("field", ["pga_gal", "pgv_cm_s"])
def test_scaling_to_a_peak(local, field):
    assert process(local, record(packet(1)), {"scale": {field: 50}})[1].items[0][field] == approx({"ns": 50})


def test_counts_can_be_trimmed_and_filtered_but_not_integrated(local):
    counts = record(packet(1), quantity="counts", raw=True)
    made, result = process(local, counts, {"trim": {"end_s": 60}}, {"filter": {"low_cut_hz": 0.2}})
    assert (made.quantity, made.sample_count, result.items[0]["pga_gal"]) == ("counts", 6001, {})
    with pytest.raises(InputError, match="uncalibrated"):
        process(local, counts, {"scale": {"pga_gal": 100}})


def test_velocity_becomes_acceleration_and_that_is_said(local):
    made, result = process(local, record(packet(1), quantity="velocity"), {"scale": {"factor": -2}})
    assert motion(made, "ns").velocity_cm_s == approx(-2 * packet(1), abs=0.1)
    assert "Differentiated" in result.items[0]["done"][0]


@pytest.mark.parametrize(
    "operation, words",
    [
        ({}, "one operation"),
        ({"taper": {}, "trim": {"end_s": 5}}, "one operation"),
        ({"filter": {}}, "low_cut_hz, high_cut_hz"),
        ({"filter": {"low_cut_hz": 5, "high_cut_hz": 1}}, "below"),
        ({"baseline": {"method": "mean", "degree": 2}}, "takes no degree"),
        ({"scale": {"factor": 0}}, "no motion"),
        ({"trim": {"start_s": 200}}, "leave nothing"),
        ({"resample": {"time_step_s": 0.0001}}, "limit of 100,000"),
        ({"pad": {"after_s": 5000}}, "limit of 100,000"),
        ({"baseline": {"method": "keep_offset", "shaking_end_s": 99}}, "well before"),
    ],
)
def test_what_cannot_be_done_is_refused(operation, words):
    with pytest.raises(InputError, match=words):
        process(Local(Limits(record_samples=100_000)), record(packet(1)), operation)


def test_a_mean_that_sets_a_corrected_record_adrift_is_warned_of(local):
    """Cut at its top speed, the motion's mean is that speed over the length, and taking it out runs away."""
    operations = {"trim": {"start_s": 35}}, {"baseline": {"method": "mean"}}
    made, result = process(local, record(packet(1)), *operations)
    assert motion(made, "ns").displacement_cm[-1] == approx(-100 / (2 * np.pi) * 65 / 2, rel=0.01)
    assert "no longer ends at rest" in result.warnings[0]
    assert not process(local, record(packet(1)), operations[1])[1].warnings
