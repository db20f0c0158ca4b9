"""Fields that keep a given motion, and supports matched to their own spectra."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from support.data import DATA, needs_data
from support.fields import ensemble, harichandran_vanmarcke, lagged_coherency, line_of_supports
from yure.broadband import Fault, Site, fault_motion
from yure.errors import InputError
from yure.kinds.shared.fault_and_sites import M8_FAULT
from yure.record import Component, Record
from yure.signal.integration import motion
from yure.signal.pulses import acceleration_of_pulse

SUPPORTS = line_of_supports(4, 150)
WAVE = {"kind": "multipoint", "supports": SUPPORTS, "apparent_velocity_m_s": 1000, "seed": 3}
PUBLISHED = {"coherency": "harichandran_vanmarcke"}
CLASS_II = {"code": "jra2017", "level": 2, "motion_type": 1, "ground_class": 2}
CLASS_III = CLASS_II | {"ground_class": 3}
PERIODS = np.geomspace(0.1, 5, 83)
WANTED_GAL = {
    2: 100 * np.minimum(np.minimum(21.53 * PERIODS ** (1 / 3), 13), 11.7 / PERIODS),
    3: 100 * np.minimum(np.minimum(17.19 * PERIODS ** (1 / 3), 12), 16.8 / PERIODS),
}


def shaking(seed=0, seconds=80, strong_s=40, names=("ns",)):
    """At rest for 10 s, then shaking from 0.2 to 12 Hz, then at rest."""
    time_s = 0.01 * np.arange(100 * seconds)
    noise = np.random.default_rng(seed).standard_normal((len(names), time_s.size))
    cm = signal.sosfiltfilt(signal.butter(1, [0.2, 0.7], "band", fs=100, output="sos"), 60 * noise)
    cm = signal.sosfiltfilt(signal.butter(2, 12, fs=100, output="sos"), cm)
    gal = acceleration_of_pulse(cm * np.sin(np.pi * np.clip((time_s - 10) / strong_s, 0, 1)) ** 4, 0.01)
    return Record(
        name="given", time_step_s=0.01, origin="generated", components=tuple(map(Component, names, gal))
    )


def run(local, given, **more):
    ids = {name: local.add(record) for name, record in given.items()}
    return local.run(field=WAVE | {"given": ids} | more)["field"]


def absolute_sa(gal):
    peaks = []
    for w in 2 * np.pi / PERIODS:
        b, a, _ = signal.cont2discrete(([0.1 * w, w * w], [1, 0.1 * w, w * w]), 0.01, "foh")
        peaks.append(abs(signal.lfilter(b[0], a, gal)).max())
    return np.array(peaks)


def energy_times_s(gal):
    energy = np.cumsum(gal**2)
    return 0.01 * np.searchsorted(energy, np.array([0.05, 0.5, 0.95]) * energy[-1])


@pytest.mark.parametrize(("at", "azimuth"), [("P0", 90), ("P2", 90), ("P0", 270)])
def test_the_given_motion_is_kept_and_the_rest_have_its_coherency_timing_and_rest(local, at, azimuth):
    record = shaking()
    result = run(local, {at: record}, realisations=100, propagation_azimuth_deg=azimuth, **PUBLISHED)
    given, rows = (
        record["ns"].samples,
        {s["name"]: ensemble(local, result, s["name"], "ns") for s in SUPPORTS},
    )
    assert np.array_equal(rows[at][7][: given.size], given)
    delays = {item["support"]: item["delay_s"] for item in result.items}
    for one, other in ((at, "P1"), (at, "P3"), ("P1", "P3")):
        apart_m = 150 * abs(int(one[1]) - int(other[1]))
        for hz in (1, 2, 5):
            found = lagged_coherency(rows[one], rows[other], 0.01, hz, delays[other] - delays[one])
            assert abs(found - harichandran_vanmarcke(apart_m, hz)) < 0.1
    times_s = np.mean([energy_times_s(gal) for gal in rows["P3"]], axis=0)
    assert times_s == approx(energy_times_s(given) + delays["P3"] - delays[at], abs=0.5)
    last = motion(local.record(result.items[-1]["record_id"]), "ns")
    assert (last.velocity_cm_s[-1], last.displacement_cm[-1]) == approx((0, 0), abs=1e-6)
    assert abs(last.acceleration_gal[:900]).max() < 0.01 * abs(given).max()
    assert not result.warnings


def test_relative_displacement_is_what_the_coherency_implies(local):
    record = shaking()
    result = run(local, {"P0": record}, realisations=60, **PUBLISHED)
    cm = np.array([motion(local.record(item["record_id"]), "ns").displacement_cm for item in result.items])
    hz, power = np.fft.rfftfreq(8000, 0.01), abs(np.fft.rfft(cm[0, :8000])) ** 2
    wanted = 2 * power @ (1 - harichandran_vanmarcke(150, hz) * np.cos(2 * np.pi * hz * 0.15)) / power.sum()
    assert ((cm[1::4] - cm[::4]) ** 2).sum() / (cm[::4] ** 2).sum() == approx(wanted, rel=0.1)


def test_every_realisation_of_a_brief_motion_has_its_energy(local):
    record = shaking(seconds=20, strong_s=3)
    energies = (ensemble(local, run(local, {"P0": record}, realisations=40), "P3", "ns") ** 2).sum(axis=1)
    assert energies / (record["ns"].samples ** 2).sum() == approx(1, abs=0.1)


def test_supports_keep_a_permanent_offset(local):
    fling = fault_motion(Fault(**M8_FAULT), Site(50, 135), 8000, 0.01)
    shakes = shaking(names=("ns", "ew", "ud")).components
    both = [
        replace(c, samples=c.samples + shake.samples)
        for c, shake in zip(fling.components, shakes, strict=True)
    ]
    result = run(local, {"P1": replace(shaking(), components=tuple(both))})
    for item in result.items:
        ends = [motion(local.record(item["record_id"]), c.name).displacement_cm[-1] for c in both]
        assert ends == approx([-5.340, 2.806, 20.324], abs=0.02)


def test_a_support_between_two_given_ones_follows_both(local):
    options = {
        "predominant_frequency_hz": 2,
        "rms_gal": 80,
        "duration_s": 200,
        "realisations": 10,
    } | PUBLISHED
    true = [local.record(item["record_id"]) for item in local.run(true=WAVE | options)["true"].items]
    results = [
        run(local, {"P0": true[k], "P2": true[k + 2]}, seed=100 + k, **PUBLISHED) for k in range(0, 40, 4)
    ]
    rows = [
        np.vstack([ensemble(local, one, name)[:, :20000] for one in results]) for name in ("P0", "P1", "P2")
    ]
    assert np.array_equal(rows[2][0], true[2]["h1"].samples)
    for pair in (rows[:2], rows[1:]):
        assert abs(lagged_coherency(*pair, 0.01, 2, 0.15) - harichandran_vanmarcke(150, 2)) < 0.06
    assert rows[1].std() == approx(rows[0].std(), rel=0.06)


def test_a_support_at_the_given_place_gets_the_given_motion(local):
    result = run(
        local, {"A": shaking()}, supports=[{"name": "A"}, {"name": "B"}, {"name": "C", "east_m": 100}]
    )
    assert np.array_equal(ensemble(local, result, "A", "ns"), ensemble(local, result, "B", "ns"))


@pytest.mark.parametrize("method", ["conditional", "spectral"])
def test_each_support_is_matched_to_its_own_spectrum(local, method):
    supports = [SUPPORTS[0], SUPPORTS[1], SUPPORTS[2] | {"target": CLASS_III}]
    matched = {"kind": "spectrum_match", "records": local.add(shaking()), "target": CLASS_II}
    given = {"given": {"P0": "@matched"}} if method == "conditional" else {}
    result = local.run(matched=matched, field=WAVE | given | {"supports": supports, "target": CLASS_II})[
        "field"
    ]
    for item, ground in zip(result.items, (2, 2, 3), strict=True):
        record = local.record(item["record_id"])
        whole = motion(record, record.component_names[0])
        ratio = absolute_sa(whole.acceleration_gal) / WANTED_GAL[ground]
        assert ratio == approx(1, abs=0.1)
        assert np.sqrt(np.mean((ratio - 1) ** 2)) < 0.03
        assert abs(whole.displacement_cm[-1]) < 0.01
        assert item["within_tolerance"] is (None if item["given"] else True)
    first, second = (local.record(item["record_id"]).components[0].samples for item in result.items[:2])
    survived = np.corrcoef(first[:-15], second[15:])[0, 1]  # the second is 0.15 s late
    assert result.items[1]["coherency"]["achieved"] == approx(survived, abs=0.04)
    assert survived > 0.5
    assert len(local.figures("field")) == 5


def test_with_full_coherency_a_support_gets_the_given_motion_late_at_every_frequency(local):
    gal = np.diff(shaking()["ns"].samples, 4, prepend=[0] * 4)  # most of this is above 15 Hz
    record = replace(shaking(), components=(Component("ns", gal),))
    result = run(local, {"P0": record}, coherency={"model": "luco_wong", "incoherence_s_m": 0})
    late = ensemble(local, result, "P3", "ns")[0, 45:]
    assert abs(late - gal).max() < 0.005 * abs(gal).max()


def test_a_raw_record_is_kept_and_its_drift_cancels_between_supports(local):
    clean = shaking()
    raw = replace(clean, raw=True, components=(Component("ns", clean["ns"].samples + 3),))
    drifting, steady = run(local, {"P0": raw}), run(local, {"P0": clean})
    assert np.array_equal(ensemble(local, drifting, "P0", "ns")[0, :8000], raw["ns"].samples)
    apart = [result.items[2]["relative_displacement_cm"]["ns"] for result in (drifting, steady)]
    assert apart[0] == approx(apart[1], rel=0.1)
    assert "is raw" in drifting.warnings[0]


def test_shaking_that_is_cut_off_upstream_is_flagged(local):
    assert "cut off" in run(local, {"P3": shaking(strong_s=10)}, apparent_velocity_m_s=30).warnings[0]


@needs_data
def test_real_records_spread_with_their_energy_and_peaks(local):
    files = local.upload(
        DATA / "peer/rsn763_loma-prieta", DATA / "other-formats/geonet", DATA / "jma/AA06EA01.csv"
    )
    for item in local.run(records={"kind": "import", "files": files})["records"].items:
        record = local.record(item["record_id"])
        result = run(local, {"P0": record}, realisations=3)
        name = record.component_names[0]
        energies = (ensemble(local, result, "P3", name) ** 2).sum(axis=1) / (record[name].samples ** 2).sum()
        assert energies == approx(1, abs=0.15)
        assert result.items[3]["pga_gal"][name] == approx(result.items[0]["pga_gal"][name], rel=0.4)


SILENT = replace(shaking(), components=(Component("ns", np.zeros(8000)),))


@pytest.mark.parametrize(
    ("given", "more", "message"),
    [
        ({"Q0": shaking()}, {}, "not one of the supports"),
        ({"P0": replace(SILENT, components=(Component("ns", np.ones(9)),))}, {}, "64 samples"),
        ({"P0": SILENT}, {}, "silent"),
        ({"P0": shaking()}, {"rms_gal": 50}, "does not apply"),
        ({"P0": shaking()}, {"method": "spectral"}, "does not apply to method spectral"),
        ({"P0": shaking()}, {"components": ["ew"]}, "no ew component"),
        ({"P0": shaking()}, {"apparent_velocity_m_s": 1e-4}, "to cross the supports"),
        ({"P0": shaking()}, {"period_range_s": [0.1, 2]}, "without a target"),
        ({"P0": shaking()}, {"target": CLASS_II, "period_range_s": [0.01, 2]}, "cannot carry"),
        ({"P0": shaking()}, {"target": {"periods_s": [0.1, 5], "sa_gal": [100, 0]}}, "greater than 0"),
        ({"P0": shaking()}, {"supports": [SUPPORTS[0] | {"target": CLASS_II}]}, "takes no target"),
        (
            {"P0": shaking()},
            {"supports": [SUPPORTS[0], SUPPORTS[1] | {"predominant_frequency_hz": 1}]},
            "P0 needs",
        ),
        ({"P0": shaking()}, {"coherency": {"fitted": "hokkaido"}}, "needs the model of a coherency step"),
        ({"P0": shaking(), "P1": shaking(seconds=70)}, {}, "one clock"),
        ({"P0": shaking(), "P1": replace(shaking(1), raw=True)}, {}, "is raw"),
        ({"A": shaking(), "B": shaking(1)}, {"supports": [{"name": "A"}, {"name": "B"}]}, "at one place"),
        ({"P0": replace(shaking(), quantity="counts")}, {}, "uncalibrated"),
    ],
)
def test_bad_input_is_refused_with_its_cause(local, given, more, message):
    with pytest.raises(InputError, match=message):
        run(local, given, **more)
