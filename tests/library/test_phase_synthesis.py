"""Motions from a model of group delay."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate

from support.data import DATA, needs_data
from support.regional import fit_table, observed, shaking, simulated
from yure.attenuation import MORIKAWA_FUJIWARA_2013, ZHAO_2006
from yure.batch.problems import InvalidBatch
from yure.errors import InputError
from yure.kinds.phase_synthesis.run import KIND
from yure.matching import jra2017
from yure.phase import NAKAO, PointSource, paper_synthesis, phase_scenario, record_window
from yure.phase.delay import BAND_CENTRES_HZ
from yure.phase.synthesis import _minimum_phase, _ShapedNoise
from yure.signal.filters import butterworth_gain
from yure.signal.oscillator import response_spectrum

JRA = {"code": "jra2017", "level": 2, "motion_type": 1, "ground_class": 2}


@pytest.fixture
def donor(local):
    return local.add(observed("A", 1, 7, 90, ns=shaking(), ew=0.5 * shaking(seed=1)))


def synthesise(local, **parameters):
    step = {"kind": "phase_synthesis", "magnitude": 7, "distance_km": 100, **parameters}
    return local.run(motions=step)["motions"]


def samples(local, result, name=None):
    records = [local.record(item["record_id"]) for item in result.items]
    return np.array([record[name or record.component_names[0]].samples for record in records])


def quartiles_s(motions, step_s=0.01):
    energy = np.cumsum(motions**2, axis=1)
    return step_s * np.mean(
        [np.searchsorted(row, row[-1] * np.array([0.25, 0.5, 0.75])) for row in energy], axis=0
    )


def band_energy(motions, step_s, low_hz, high_hz):
    """Twice the integral of the squared Fourier amplitude, averaged over the motions."""
    hz, power = (
        np.fft.rfftfreq(motions.shape[-1], step_s),
        abs(step_s * np.fft.rfft(np.atleast_2d(motions))) ** 2,
    )
    return 2 * hz[1] * power[:, (hz >= low_hz) & (hz < high_hz)].sum(axis=1).mean()


@needs_data
def test_the_papers_method_with_a_real_record(local):
    files = local.upload(*(DATA / "knet/2021-02-13_fukushima-oki").glob("MYG002*"))
    [record] = local.run(records={"kind": "import", "files": files})["records"].items
    result = synthesise(local, method="paper", amplitude_from=record["record_id"], realisations=12)
    first, middle, third = quartiles_s(samples(local, result, "ns"))
    assert (middle, third - first) == approx((17, 8.8), abs=1)
    assert result.summaries[0]["method_duration_s"] == approx(81.92)
    made = local.record(result.items[0]["record_id"])
    assert (made.origin, made.station.code, made.event.magnitude, made.distance_km) == (
        "generated",
        None,
        7,
        100,
    )


def test_the_papers_phase_has_the_models_delays_and_the_records_amplitude(local, donor):
    window, delays = record_window(local.record(donor), "ns", 5), NAKAO.predict(7, 100)
    synthesis = paper_synthesis(window, delays, 0.01)
    spectra = np.array([synthesis.draw(np.random.default_rng(k)) for k in range(30)])
    hz = np.fft.rfftfreq(8192, 0.01)
    assert abs(spectra[0, hz > 0.5]) == approx(abs(np.fft.rfft(window.samples, 8192))[hz > 0.5], rel=1e-4)
    for low, high, band in ((1, 2, 1), (9, 10, 9), (20, 30, 9)):
        turns = spectra[:, (hz > low) & (hz < high)]
        # Centred on the mean, so that no delay wraps around.
        offsets = np.angle(
            turns[:, :-1] / turns[:, 1:] * np.exp(-2j * np.pi * hz[1] * delays.mean_s[band])
        ) / (2 * np.pi * hz[1])
        assert (offsets.mean(), offsets.std()) == approx((0, delays.std_s[band]), abs=0.5)


def test_the_tuned_envelope_draw_equals_a_plain_one_in_double_precision():
    delays, source = NAKAO.predict(7, 100), PointSource(moment_magnitude=7, hypocentral_distance_km=100)
    noise = _ShapedNoise(source, delays, 0.01, 0.1)
    found = noise.synthesis(delays.mean_s, delays.std_s).draw(np.random.default_rng(3))
    count = noise.transform_count
    hz, white = np.fft.rfftfreq(count, 0.01), np.random.default_rng(3).standard_normal(noise.count)
    size = source(hz) * butterworth_gain(hz, 0.1, None, 2)
    plain = _minimum_phase(size, count) * sum(
        np.interp(hz, BAND_CENTRES_HZ, band) * np.fft.rfft(envelope * white, count)
        for band, envelope in zip(np.eye(10), noise.envelopes(delays.mean_s, delays.std_s), strict=True)
    )
    plain *= np.linalg.norm(size / 0.01) / np.linalg.norm(plain)
    assert (abs(found - plain) <= 1e-5 * size / 0.01).all()


def test_the_outputs_length_and_step_do_not_change_the_papers_timing(local, donor):
    step = {"method": "paper", "amplitude_from": donor, "realisations": 3}
    plain, long = (samples(local, synthesise(local, **step, **more)) for more in ({}, {"duration_s": 700}))
    assert (
        long.shape[1] == 70_000
        and (long[:, : plain.shape[1]] == plain).all()
        and not long[:, plain.shape[1] :].any()
    )
    fine = samples(local, synthesise(local, **step, time_step_s=0.005))
    assert abs(fine[:, ::2] - plain).max() < 0.01 * abs(plain).max()


@pytest.mark.parametrize(
    ("magnitude", "distance_km", "amplitude"), [(7, 100, "record"), (7.8, 200, "source"), (6.5, 12, "source")]
)
def test_envelope_motions_give_back_the_models_delays(local, donor, magnitude, distance_km, amplitude):
    """Measured by the `group_delay` kind, as any record would be."""
    given = {"amplitude_from": donor, "components": ["ns"]} if amplitude == "record" else {}
    scenario = {"magnitude": magnitude, "distance_km": distance_km}
    results = local.run(
        motions={"kind": "phase_synthesis", "realisations": 100, **scenario, **given},
        delays={"kind": "group_delay", "records": "@motions"},
    )
    model, items = NAKAO.predict(**scenario), results["delays"].items
    mean_s, std_s = (np.mean([item[name] for item in items]) for name in ("mean_s", "std_s"))
    assert mean_s == approx(model.mean_s.mean(), rel=0.1) and std_s == approx(model.std_s.mean(), rel=0.15)
    by_band = [found for item in items for found in item["components"].values()]
    assert np.mean([found["band_mean_s"] for found in by_band], axis=0) == approx(model.mean_s, rel=0.15)
    assert results["motions"].summaries[0]["simulated"]["mean_s"] == approx(mean_s, rel=1e-3)
    assert max(item["first_motion_s"] for item in items) < 0.05 * mean_s


@pytest.mark.parametrize(
    "more", [{}, {"method": "paper"}, {"duration_s": 30}, {"time_step_s": 0.02}, {"target": JRA}]
)
def test_motions_start_and_end_at_rest(local, more):
    [gal] = samples(local, synthesise(local, **more))
    cm_s = integrate.cumulative_trapezoid(gal, initial=0)
    for values in (gal, cm_s, integrate.cumulative_trapezoid(cm_s, initial=0)):
        assert abs(values[[0, 1, -2, -1]]).max() < 2e-3 * abs(values).max()


def test_the_envelope_method_keeps_a_records_amplitude(local, donor):
    result = synthesise(local, amplitude_from=donor, realisations=20)
    for name in ("ns", "ew"):
        recorded, made = local.record(donor)[name].samples, samples(local, result, name)
        for band in ((0.5, 3), (3, 10), (10, 50)):
            assert band_energy(made, 0.01, *band) == approx(band_energy(recorded, 0.01, *band), rel=0.08)
    assert abs(np.corrcoef(samples(local, result, "ns")[0], made[0])[0, 1]) < 0.1
    assert result.summaries[0]["observed"] and len(local.figures("motions")) == 4


def test_the_point_source_in_si_units():
    bare = {"q": 1e12, "kappa_s": 0, "site_amplification": [(1, 1)]}
    source = PointSource(moment_magnitude=6, hypocentral_distance_km=20, **bare)
    moment_n_m = 10 ** (1.5 * 6 + 9.05)
    corner_hz = (
        2.34 * 3500 / (2 * np.pi * (7 * moment_n_m / (16 * 10e6)) ** (1 / 3))
    )  # Brune's, from Eshelby's crack
    level_m_s = 0.55 * 2 / np.sqrt(2) * moment_n_m / (4 * np.pi * 2800 * 3500**3 * 20e3)
    hz = np.array([0.01, corner_hz, 30])
    assert source(hz) == approx(
        100 * level_m_s * (2 * np.pi * hz) ** 2 / (1 + (hz / corner_hz) ** 2), rel=0.005
    )
    assert replace(source, hypocentral_distance_km=160)(hz) == approx(source(hz) / 4)


@pytest.mark.parametrize("method", ["envelope", "paper"])
def test_magnitude_and_distance_are_enough(local, method):
    made = samples(
        local, synthesise(local, method=method, realisations=30, depth_km=20, source={"kappa_s": 0.02})
    )
    source = PointSource(moment_magnitude=7, hypocentral_distance_km=np.hypot(100, 20), kappa_s=0.02)
    for band in ((0.3, 1), (1, 4), (4, 20)):
        wanted = 2 * integrate.quad(lambda hz: source(np.array([hz]))[0] ** 2, *band, epsrel=1e-3)[0]
        assert band_energy(made, 0.01, *band) == approx(wanted, rel=0.1)


@pytest.mark.parametrize(
    ("vertical", "components", "said"),
    [
        (False, ["h1", "ud"], ["ud: matched to a horizontal"]),
        (True, None, ["h1: matched to a vertical"]),
        (True, ["ud"], []),
    ],
)
def test_a_target_for_the_other_direction_is_warned_of(local, vertical, components, said):
    target = {"code": "eurocode8", "ag_g": 0.3, "ground_type": "B", "vertical": vertical}
    warnings = synthesise(local, target=target, components=components).warnings
    assert [text.partition(" spectrum")[0] for text in warnings if "full level" in text] == said


def test_motions_fit_a_target(local):
    result = synthesise(local, target=JRA, components=["h1", "h2"], realisations=2)
    periods_s = np.geomspace(0.1, 5, 83)
    for gal in (*samples(local, result, "h1"), *samples(local, result, "h2")):
        ratio = response_spectrum(gal, 0.01, periods_s, response="sa") / jra2017(
            level=2, motion_type=1, ground_class=2
        )(periods_s)
        assert abs(ratio - 1).max() < 0.1 and np.sqrt(np.mean((ratio - 1) ** 2)) < 0.03
    assert result.items[0]["target_fit"]["h2"]["within_tolerance"] and len(local.figures("motions")) == 4


def test_a_realisation_does_not_depend_on_the_split(local, donor):
    whole = synthesise(local, amplitude_from=donor, realisations=4)
    parts = [
        synthesise(local, amplitude_from=donor, first_realisation=k, realisations=n)
        for k, n in ((0, 1), (1, 3))
    ]
    assert [item for part in parts for item in part.items] == whole.items
    combined = KIND.combine([KIND.summary(**part.summaries[0]) for part in parts])
    assert combined.simulated.band_std_s == approx(whole.summaries[0]["simulated"]["band_std_s"])
    assert np.array(combined.running_spectra.simulated_cm_s) == approx(
        np.array(whole.summaries[0]["running_spectra"]["simulated_cm_s"]), abs=0.01
    )
    assert (
        samples(local, synthesise(local, amplitude_from=donor, components=["ew"]))
        == samples(local, whole, "ew")[0]
    ).all()
    assert synthesise(local, amplitude_from=donor, seed=2).items[0] != whole.items[0]


def test_doubts_are_warned_of(local, donor):
    paper = {"method": "paper"}
    assert not synthesise(local, amplitude_from=donor, **paper).warnings
    for more, words in [
        ({"magnitude": 8.5, "distance_km": 300}, "extrapolated"),
        ({"magnitude": 6, "amplitude_from": donor}, "not scaled"),
        ({"duration_s": 30}, "cuts the shaking short"),
        ({"magnitude": 7.8, "distance_km": 15, "source": {}}, "point source overstates"),
        ({"ground_class": 3, "source": {}}, "amplitude is for rock"),
    ]:
        assert words in " ".join(synthesise(local, **paper, **more).warnings)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"magnitude": 5, "distance_km": 5}, "no wave arrives before the first motion"),
        ({"source": {}, "target": JRA}, "only one of"),
        ({"period_range_s": [0.1, 2]}, "applies to a target"),
        ({"target": JRA, "period_range_s": [0.01, 2], "time_step_s": 0.01}, "cannot carry"),
        ({"components": ["ud"]}, "for horizontal motion"),
        ({"components": ["ns", "h1"]}, "each once"),
        ({"model": "hokkaido"}, "is an attenuation model"),
    ],
)
def test_an_invalid_step_is_refused_before_it_runs(local, parameters, message):
    with pytest.raises(InvalidBatch, match=message):
        synthesise(local, **parameters)


def test_an_unusable_donor_or_duration_is_refused(local, donor):
    counts = local.add(replace(local.record(donor), quantity="counts"))
    for parameters, message in [
        ({"amplitude_from": counts}, "uncalibrated"),
        ({"amplitude_from": [donor, counts]}, "needs one record"),
        ({"amplitude_from": local.add(observed("B", 1, 7, 50, ns=np.zeros(900)))}, "silent"),
        ({"amplitude_from": donor, "components": ["ud"]}, "no ud component"),
        ({"duration_s": 5}, "ends before the strongest shaking"),
    ]:
        with pytest.raises(InputError, match=message):
            synthesise(local, **parameters)


def test_a_lull_in_the_donor_loses_no_energy_without_a_word(local):
    gal = shaking(3) + 0.7 * shaking(3, onset_s=35, seed=1)
    donor = local.add(observed("A", 1, 7, 100, ns=gal))
    [motion] = samples(local, synthesise(local, amplitude_from=donor))
    assert motion @ motion == approx(gal @ gal, rel=0.05)
    assert "weaker than the record" in synthesise(local, amplitude_from=donor, method="paper").warnings[0]


def mean_sa(local, result, periods_s):
    spectra = [response_spectrum(gal, 0.01, periods_s, response="sa") for gal in samples(local, result)]
    return np.exp(np.log(spectra).mean(axis=0))


@pytest.mark.parametrize(
    ("given", "vs30"),
    [({"earthquake_type": "intraslab", "ground_class": 3}, 170), ({"method": "paper", "vs30_m_s": 600}, 600)],
)
def test_the_default_amplitude_is_that_of_japanese_records(local, given, vs30):
    periods_s = [0.05, 0.1, 0.3, 1, 3, 5]
    result = synthesise(local, moment_magnitude=6.8, fault_distance_km=90, realisations=30, **given)
    scenario = {
        "magnitude": 6.8,
        "distance_km": 90,
        "earthquake_type": given.get("earthquake_type", "crustal"),
    }
    median = MORIKAWA_FUJIWARA_2013.predict(scenario | {"vs30_m_s": vs30}, periods_s=periods_s).median[:, 0]
    assert mean_sa(local, result, periods_s) == approx(median / 1.25, rel=0.12)
    assert "stands in" not in result.summaries[0]["amplitude"]["basis"]
    assert local.figures("motions")[1]["layout"]["title"]["text"].endswith("the model's median")


def test_what_stands_in_is_said_and_a_notebook_makes_the_same_motion(local):
    result = synthesise(local, seed=3)
    basis = result.summaries[0]["amplitude"]["basis"]
    assert "JMA's magnitude stands in" in basis and "a usual fault around the hypocentre" in basis
    made = phase_scenario(7, 100).realisation(3, 0)
    assert (made.record.id, made.warnings) == (
        result.items[0]["record_id"],
        result.warnings,
    ) and not made.warnings


def test_the_amplitude_may_be_another_models_or_a_fit_of_peaks(local):
    known = {"fault_distance_km": 90, "method": "paper", "realisations": 30}
    zhao = ZHAO_2006.predict({"magnitude": 7, "distance_km": 90}, periods_s=[0.2, 2]).median[:, 0]
    assert mean_sa(local, synthesise(local, amplitude_model="zhao_2006", **known), [0.2, 2]) == approx(
        zhao, rel=0.12
    )
    model = fit_table(local, simulated(tau=0, phi_s2s=0, phi=0.001)).items[0]["model_id"]
    peaks = [item["pga_gal"]["h1"] for item in synthesise(local, amplitude_model=model, **known).items]
    assert np.median(peaks) == approx(10 * 10**3.5 * 130**-1.5, rel=0.15)
    with pytest.raises(InvalidBatch, match="vs30_m_s is for a model's amplitude"):
        synthesise(local, vs30_m_s=300, source={})


def test_shaking_that_is_shorter_than_the_rupture_points_to_finite_fault(local):
    assert "Use finite_fault" in " ".join(synthesise(local, magnitude=7.6, distance_km=5).warnings)
    step = {"kind": "finite_fault", "moment_magnitude": 7.5, "distance_km": 5}
    followed = local.run(motions=step)["motions"]
    assert followed.items[0]["significant_duration_s"] > 15 and not followed.warnings
