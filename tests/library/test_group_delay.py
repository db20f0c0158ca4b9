"""Picking the first motion, measuring group delay, and regressing it."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from support.data import DATA, needs_data
from support.regional import observed, shaking
from yure.errors import InputError
from yure.formats import read
from yure.phase import (
    DelayObservation,
    Delays,
    fit_delays,
    group_delay,
    measure_delays,
    record_window,
    running_spectrum,
)
from yure.phase.delay import BAND_CENTRES_HZ
from yure.signal.filters import band_pass
from yure.signal.picking import first_motion_s

ESTIMATORS = ["phase_difference", "weighted_derivative"]


def impulse(at_s, duration_s=20):
    return 100.0 * (np.arange(100 * duration_s) == round(100 * at_s))


def region(local, days=(1, 2, 3, 4)):
    records = [
        observed(
            f"S{i}",
            day,
            5 + day / 2,
            km,
            1 + (i == 0 and day == 1),
            **{c: shaking(2 * day + km / 30, seed=(day, i, n)) for n, c in enumerate(("ns", "ew"))},
        )
        for day in days
        for i, km in enumerate([20, 60, 150])
    ]
    return [local.add(record) for record in records]


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_an_impulse_has_its_own_time_at_every_frequency(local, estimator):
    assert group_delay(impulse(15), 0.01, estimator)[1] == approx(15)
    assert group_delay(impulse(0), 0.01, estimator)[1] == approx(0, abs=1e-9)
    step = {
        "kind": "group_delay",
        "records": local.add(observed("A", 1, 7, 50, ns=impulse(15) + 3)),
        "estimator": estimator,
    }
    for window in ({}, {"window_s": 20}):
        [item] = local.run(delay={**step, "first_motion_s": 0, **window})["delay"].items
        assert item["components"]["ns"]["band_mean_s"] == approx([15] * 10) and item["std_s"] == approx(
            0, abs=1e-6
        )
    assert len(local.figures("delay")) == 2


def test_the_weighted_mean_is_the_centroid_of_energy():
    samples = shaking()
    _, delay_s, weight = group_delay(samples, 0.01, "weighted_derivative")
    assert np.average(delay_s, weights=weight) == approx(
        np.average(0.01 * np.arange(6000), weights=samples**2)
    )


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_each_band_of_a_chirp_arrives_when_it_should(estimator):
    hz = np.fft.rfftfreq(4096, 0.01)
    chirp = np.fft.irfft(np.exp(-2j * np.pi * (5 * hz + hz**2)) * (hz < 15))  # a delay of 5 + 2 f
    found = measure_delays(chirp, 0.01, estimator)
    assert found.band_mean_s == approx(5 + 2 * BAND_CENTRES_HZ, abs=0.1)
    assert found.std_s == approx(2 * 9.8 / np.sqrt(12), rel=0.01)
    times_s, shown_hz = np.arange(0, 30, 0.5), np.arange(1, 10.0)
    assert times_s[running_spectrum(chirp, 0.01, times_s, shown_hz).argmax(axis=1)] == approx(
        5 + 2 * shown_hz, abs=0.5
    )


def test_the_running_spectrum_of_an_impulse_is_flat_at_its_area():
    impulse, times_s = (np.arange(2000) == 1000) * 3 / 0.01, np.arange(0, 20, 0.5)
    found = running_spectrum(impulse, 0.01, times_s, 0.25 * np.arange(1, 41))
    assert found[:, 20] == approx(3, rel=1e-3) and found[:, 21] == approx(1.5, rel=0.02)
    assert not found[:, :18].any()


def test_the_window_ends_at_the_seventh_small_half_cycle_in_a_row():
    peaks = [1, 100, 50, *[5] * 6, 6, *[5] * 7, 90, 1, 1]
    half = np.sin(np.pi * (np.arange(51) + 0.5) / 51)
    samples = np.concatenate([*(size * (-1) ** i * half for i, size in enumerate(peaks)), np.zeros(400)])
    record = observed("A", 1, 7, 50, ns=samples)
    window = record_window(record, "ns", 0)
    assert (window.samples.size, window.padded_s, window.complete) == (17 * 51, approx(10.24), True)
    assert not record_window(observed("A", 1, 7, 50, ns=samples[:500]), "ns", 0).complete


def test_first_motion():
    for onset_s in (2, 15):
        record = observed("A", 1, 7, 50, ns=shaking(onset_s=onset_s, noise=0.003) + 40)
        assert first_motion_s(replace(record, raw=True)) == approx(onset_s, abs=0.1)
    assert first_motion_s(observed("A", 1, 7, 50, ns=shaking(onset_s=8, noise=0))) == approx(8, abs=0.1)
    assert first_motion_s(observed("A", 1, 7, 50, ns=shaking(onset_s=-1))) == 0
    with pytest.raises(InputError, match="silent"):
        first_motion_s(observed("A", 1, 7, 50, ns=np.ones(100)))


def stages(*levels_gal, seconds=10):
    """A raw record of noise whose RMS steps through some levels."""
    size = np.repeat(levels_gal, 100 * seconds)
    return replace(
        observed("A", 1, 7, 50, ns=size * np.random.default_rng(3).normal(size=size.size)), raw=True
    )


@pytest.mark.parametrize(
    ("operation", "onset_s"),
    [({"baseline": {}}, 10), ({"taper": {}}, 10), ({"pad": {"before_s": 7}}, 17)],
)
def test_processing_does_not_move_the_first_motion(local, operation, onset_s):
    weak = local.add(stages(0.05, 2, 10, *[1] * 12))
    results = local.run(
        made={"kind": "process", "records": [weak], "operations": [operation]},
        delay={"kind": "group_delay", "records": "@made"},
    )
    assert results["delay"].items[0]["first_motion_s"] == approx(onset_s, abs=0.1)


@pytest.mark.parametrize(
    ("record", "onset_s", "words"),
    [
        (stages(0.01, 1, 0.5, 0.4, 30, 100, 10, seconds=8), 32, "shakes faintly from 8"),
        (stages(0.01, 1, 30, 100, 10), 10, "shakes faintly from 10"),
        (stages(10, 100, 10), 0, "no clear first motion"),
        (stages(0.5, 4, 0.5), 10, "not the S wave"),
    ],
    ids=["foreshock", "faint start", "triggered late", "weak and triggered late"],
)
def test_a_doubtful_first_motion_is_warned_of(local, record, onset_s, words):
    ids = [local.add(record)]
    results = local.run(
        delay={"kind": "group_delay", "records": ids},
        score={"kind": "residuals", "model": "nakao", "records": ids},
    )
    if onset_s:
        results |= local.run(
            made={"kind": "phase_synthesis", "magnitude": 7, "distance_km": 50, "amplitude_from": ids}
        )
        [level] = local.run(
            p={"kind": "process", "records": ids, "operations": [{"baseline": {"method": "pre_event"}}]}
        )["p"].items
        assert words in local.record(level["record_id"]).flags[-1].message
    assert results["delay"].items[0]["first_motion_s"] == approx(onset_s, abs=0.1)
    assert all(words in " ".join(result.warnings) for result in results.values())


@needs_data
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("folder", ["geonet", "esm"])
def test_an_agency_filter_does_not_move_the_first_motion(folder):
    """The unprocessed record is the reference. The two are put on one clock by their vertical peaks."""
    records = [r for r in read(DATA / "other-formats" / folder) if r.station.code in ("WTMC", "AQU")]
    raw, filtered = sorted(records, key=lambda record: not record.raw)
    slow = [band_pass(r["ud"].samples - r["ud"].samples.mean(), r.time_step_s, 1, 3) for r in (raw, filtered)]
    shift_s = filtered.times_s[slow[1].argmax()] - raw.times_s[slow[0].argmax()]
    assert first_motion_s(filtered) == approx(first_motion_s(raw) + shift_s, abs=0.3)


@needs_data
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_two_sensors_agree_on_the_first_motion():
    pytest.importorskip("obspy")
    records = sorted(read(DATA / "kiknet/FKSH11_ten-events_mseed", unit="g"), key=lambda r: r.start_time)
    onsets_s = np.array([r.start_time.timestamp() + first_motion_s(r) for r in records]).reshape(10, 2)
    assert np.ptp(onsets_s, axis=1).max() < 1
    assert first_motion_s(*read(DATA / "other-formats/smc")) == 0


def test_one_unusable_record_or_component_sinks_no_other(local):
    good = observed("A", 1, 7, 50, ns=shaking(), ew=np.zeros(6000))
    ids = [
        local.add(r)
        for r in (
            good,
            replace(good, name="slow", time_step_s=0.1),
            observed("B", 1, 7, 50, ns=np.zeros(500)),
        )
    ]
    result = local.run(delay={"kind": "group_delay", "records": ids})["delay"]
    assert [list(item["components"]) for item in result.items] == [["ns"]]
    for words in (
        "Component ew of record A day 1 is silent",
        "slow: Group delay is measured up to 10 Hz",
        "B day 1 is silent",
    ):
        assert words in " ".join(result.warnings)


@needs_data
def test_nied_records_have_the_papers_spread_and_start_at_their_trigger(local):
    files = local.upload(DATA / "knet/2021-02-13_fukushima-oki", DATA / "knet/2021-08-14_noto")
    results = local.run(
        records={"kind": "import", "files": files}, delay={"kind": "group_delay", "records": "@records"}
    )
    items = results["delay"].items
    assert np.median([item["std_s"] / item["mean_s"] for item in items]) == approx(0.5, abs=0.08)
    # K-NET keeps 15 s before its trigger, which a strong P wave sets off at once.
    assert [item["first_motion_s"] for item in items if item["magnitude"] > 7] == approx([15] * 22, abs=2)
    assert len(local.figures("delay")) == 3


def test_a_fit_recovers_the_coefficients_behind_its_data():
    random, observations = np.random.default_rng(0), []
    for m, km, depth in random.uniform([5.5, 20, 5], [8, 300, 80], (60, 3)):
        band_s = 2.844 * m + 11.65 * np.log10(km) - 0.573 * m * np.log10(BAND_CENTRES_HZ + 0.5) - 23.534
        mean_s = 2 * m + 0.05 * km + random.normal(0, 0.01)
        delays = Delays(mean_s=mean_s, std_s=0.503 * mean_s + 1.323, band_mean_s=band_s, band_std_s=band_s)
        observations.append(DelayObservation(delays=delays, magnitude=m, distance_km=km, depth_km=depth))
    fit = fit_delays(observations)
    assert list(fit.relation.coefficients.values()) == approx([-23.534, 2.844, 11.65, -0.573])
    assert (fit.relation.spread.alpha, fit.relation.spread.beta_s) == approx((0.503, 1.323))
    assert fit.band_forms["magnitude"].aic_rank == 1 and len(fit.band_forms) == 3
    assert len(fit.mean_forms) == 63 and {"magnitude", "distance"} <= fit.mean_forms[0].coefficients.keys()
    assert (
        len(fit.mean_forms[0].coefficients)
        < 7
        == len(min(fit.mean_forms, key=lambda f: f.correlation_rank).coefficients)
    )
    assert len(fit_delays([replace(o, depth_km=None) for o in observations]).mean_forms) == 31


def test_a_fitted_model_is_used_as_the_published_one_is(local):
    ids, scenario = region(local), {"model": "@fit", "magnitude": 6.5, "distance_km": 60}
    results = local.run(
        fit={"kind": "group_delay_fit", "records": ids},
        at={"kind": "predict", **scenario},
        score={"kind": "residuals", "model": ["@fit", "nakao"], "records": ids},
        motions={"kind": "phase_synthesis", **scenario},
    )
    assert [(item["ground_class"], item["observations"]) for item in results["fit"].items] == [
        (None, 24),
        (1, 22),
    ]
    assert "No fit for class 2" in " ".join(results["fit"].warnings)
    assert results["fit"].items[0]["adopted"]["correlation"] > 0.7
    assert np.mean([item["bias"] for item in results["score"].items[:10]]) == approx(0, abs=1e-9)
    assert results["motions"].summaries[0]["model"]["band_mean_s"] == approx(
        [i["mean_s"] for i in results["at"].items]
    )
    assert len(local.figures("fit")) == 4 and local.figures("score")


def test_one_earthquake_names_the_remedy(local):
    step = {"kind": "group_delay_fit", "records": region(local, [2])}
    with pytest.raises(InputError, match=r"fixed: \{magnitude: 2.844\}"):
        local.run(fit=step)
    fit = local.run(fit={**step, "fixed": {"magnitude": 2.844}})["fit"].items[0]
    assert fit["adopted"]["coefficients"]["magnitude"] == 2.844


def test_a_doubtful_window_is_warned_of(local):
    twice = observed("A", 1, 7, 50, ns=shaking(3) + 0.7 * shaking(3, onset_s=35))
    late = observed("B", 1, 7, 50, ns=shaking()[1200:])
    step = {"kind": "group_delay", "records": [local.add(twice), local.add(late)]}
    lull, start = local.run(step=step)["step"].warnings
    assert "A day 1 ns ends in a lull" in lull and "B day 1 has no clear first motion" in start
    assert not local.run(step=step | {"first_motion_s": 0, "window_s": 20})["step"].warnings
