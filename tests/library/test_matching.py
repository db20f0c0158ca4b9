"""Design spectra and spectrum matching, judged by SciPy's oscillator at periods that were not fitted."""

import numpy as np
import pytest
import scipy.signal
from pytest import approx

from support.data import DATA, needs_data
from yure.errors import InputError
from yure.matching import asce7, eurocode8, jra2017, match_record, match_spectrum, notification1461, tabulated
from yure.measures import response_spectrum
from yure.record import Component, Event, Record
from yure.signal.baseline import high_pass_to_rest, shift_end
from yure.signal.integration import motion
from yure.table import Table
from yure.units import G_GAL

BRIDGE = {"code": "jra2017", "level": 2, "motion_type": 1, "ground_class": 2}
JRA_CASES = [(level, kind, ground) for level, kind in ((1, None), (2, 1), (2, 2)) for ground in (1, 2, 3)]


def seed_gal(seed, count=4000, step=0.01):
    time = step * np.arange(count)
    noise = scipy.signal.lfilter([1], [1, -0.85], np.random.default_rng(seed).normal(size=count))
    return high_pass_to_rest(3 * noise * time**2 * np.exp(-time / 4), step, 0.1)


def record(header=None, **samples):
    samples = samples or {"ns": seed_gal(1), "ew": seed_gal(2), "ud": seed_gal(3)}
    components = tuple(Component(*pair) for pair in samples.items())
    return Record(name="Seed", time_step_s=0.01, components=components, **(header or {}))


def match(local, seed, target=BRIDGE, **parameters):
    result = local.run(
        m={"kind": "spectrum_match", "records": local.add(seed), "target": target, **parameters}
    )["m"]
    return local.record(result.items[0]["record_id"]), result


def check_fit(gal, step, target, range_s=(0.1, 5)):
    periods, peaks = np.geomspace(*range_s, 83), []
    for omega in 2 * np.pi / periods:
        poles = [1, 2 * target.damping * omega, omega**2]
        b, a, _ = scipy.signal.cont2discrete(
            (poles[1 if target.response == "sa" else 2 :], poles), step, "foh"
        )
        peaks.append(abs(scipy.signal.lfilter(b[0], a, gal)).max())
    errors = peaks / target(periods) - 1
    assert abs(errors).max() < 0.1 and np.sqrt(np.mean(errors**2)) < 0.03


def check_at_rest(made):
    for name in made.component_names:
        one = motion(made, name)
        for values in (one.velocity_cm_s, one.displacement_cm):
            assert abs(values[-1]) < 0.01 * abs(values).max()


@pytest.mark.parametrize("level, kind, ground", JRA_CASES)
def test_the_branches_of_the_bridge_spectra_meet(level, kind, ground):
    values = jra2017(level=level, motion_type=kind, ground_class=ground)(np.geomspace(0.01, 10, 20_000))
    assert abs(np.diff(np.log(values))).max() < 0.012


def test_values_of_the_codes():
    assert jra2017(level=1, ground_class=1)([0.02, 0.5, 2]) == approx([160, 200, 110])
    assert jra2017(level=2, motion_type=1, ground_class=2, zone_factor=1.2)([0.125, 0.5, 3]) == approx(
        [1291.8, 1560, 468]
    )
    assert jra2017(level=2, motion_type=2, ground_class=1)([0.125, 0.5, 8]) == approx([1115.75, 2000, 34.5])
    assert notification1461(level=2, zone_factor=0.9)([0.1, 0.4, 2]) == approx([558, 720, 230.4])
    assert eurocode8(ag_g=0.2, ground_type="C")([0.1, 0.4, 1.2, 4]) / G_GAL == approx(
        [0.4025, 0.575, 0.2875, 0.043125]
    )
    assert eurocode8(ag_g=0.2, ground_type="D", spectrum_type=2, damping=0.1)([0.2]) / G_GAL == approx(
        0.9 * (2 / 3) ** 0.5
    )
    assert eurocode8(ag_g=0.2, ground_type="C", vertical=True)([0.1, 2]) / G_GAL == approx([0.54, 0.02025])
    assert asce7(sds_g=1, sd1_g=0.5, long_period_s=4)([0.05, 0.3, 2, 8]) / G_GAL == approx(
        [0.7, 1, 0.25, 0.03125]
    )
    assert tabulated([4, 0, 1], [25, 200, 400])([0.5, 2]) == approx([300, 100])


@pytest.mark.parametrize(
    "target",
    [
        *(
            jra2017(level=level, motion_type=kind, ground_class=ground)
            for level, kind, ground in JRA_CASES[::2]
        ),
        notification1461(level=2),
        eurocode8(ag_g=0.3, ground_type="B", damping=0.02),
        eurocode8(ag_g=0.1, ground_type="A", spectrum_type=2, damping=0.2),
        asce7(sds_g=1, sd1_g=0.6, long_period_s=8),
    ],
    ids=lambda target: target.name,
)
def test_every_code_is_met_and_nothing_is_left_behind(target):
    found = match_spectrum(seed_gal(1), 0.01, target)
    check_fit(found.acceleration_gal, 0.01, target, target.default_range_s)
    added = motion(record(ns=found.acceleration_gal - seed_gal(1)), "ns")
    assert (added.velocity_cm_s[-1], added.displacement_cm[-1]) == approx((0, 0), abs=1e-5)
    assert found.misfit.within_tolerance


@needs_data
@pytest.mark.parametrize(
    "pattern, options, level, kind, ground",
    [
        ("knet/2021-02-13_fukushima-oki/MYG002*", {}, 2, 1, 2),
        ("knet/2011-03-11_tohoku/*", {}, 1, None, 3),
        ("kiknet/2024-01-01_noto/ISKH01*2", {}, 2, 2, 3),
        ("kiknet/2011-06-30_nagano/*2", {}, 2, 2, 1),
        ("peer/rsn763_loma-prieta/*", {}, 2, 2, 2),
        ("other-formats/plain-text/Elcentro.dat", {"unit": "g"}, 2, 1, 1),
        ("other-formats/geonet/*.V2A", {}, 1, None, 1),
    ],
)
def test_real_seeds(local, pattern, options, level, kind, ground):
    spectrum = {"level": level, "motion_type": kind, "ground_class": ground}
    [item] = local.run(
        r={"kind": "import", "files": local.upload(*DATA.glob(pattern)), **options},
        m={"kind": "spectrum_match", "records": "@r", "target": {"code": "jra2017", **spectrum}},
    )["m"].items
    made = local.record(item["record_id"])
    for component in made.horizontals:
        check_fit(component.samples, made.time_step_s, jra2017(**spectrum))
    check_at_rest(made)
    assert item["within_tolerance"]


def test_the_phase_is_kept():
    matched = match_spectrum(seed_gal(4), 0.01, eurocode8(ag_g=0.3, ground_type="C")).acceleration_gal
    turn = np.angle(np.fft.rfft(matched) * np.fft.rfft(seed_gal(4)).conj())
    frequency = np.fft.rfftfreq(4000, 0.01)
    assert np.cos(turn[(frequency > 0.25) & (frequency < 10)]).mean() > 0.9


def slow_wave_and_shaking():
    time = np.arange(30_000) / 100
    slow = 3 * np.sin(2 * np.pi * (time - 150) / 20) * np.exp(-(((time - 150) / 35) ** 2))
    return slow, slow + np.pad(seed_gal(1), (12_000, 14_000))


@pytest.mark.parametrize("raw", [False, True])
def test_a_motion_matched_to_its_own_spectrum_is_unchanged(local, raw):
    gal, periods = slow_wave_and_shaking()[1], np.geomspace(0.05, 10, 120)
    own = {
        "periods_s": periods.tolist(),
        "sa_gal": response_spectrum(gal, 0.01, periods, response="sa").tolist(),
    }
    made, result = match(local, record({"raw": raw}, ns=gal), own, period_range_s=[0.05, 10])
    assert np.array_equal(made["ns"].samples, gal) and not result.warnings


def test_content_outside_the_range_is_kept(local):
    gal = slow_wave_and_shaking()[1]
    made, _ = match(local, record(ns=gal))
    frequency = np.fft.rfftfreq(gal.size, 0.01)
    before, change = abs(np.fft.rfft(gal)), abs(np.fft.rfft(made["ns"].samples - gal))
    for outside in (frequency < 0.07, frequency > 25):
        assert np.linalg.norm(change[outside]) < 0.03 * np.linalg.norm(before[outside])


def with_a_ripple(hz, peak_gal):
    return seed_gal(1) + peak_gal * np.hanning(4000) ** 2 * np.sin(2 * np.pi * hz * np.arange(4000) / 100)


def test_strong_content_outside_the_range_is_kept_if_the_motion_can_fit_with_it(local):
    gal, line = with_a_ripple(20, 330), 800  # by itself, over half the target at 0.1 s
    made, result = match(local, record(ns=gal), {"code": "jra2017", "level": 1, "ground_class": 1})
    assert result.items[0]["within_tolerance"]
    assert np.fft.rfft(made["ns"].samples)[line] == approx(np.fft.rfft(gal)[line], rel=0.1)
    assert "above the whole target" in " ".join(result.warnings)
    assert "turned down" not in " ".join(result.warnings)


def test_it_is_turned_down_if_the_motion_cannot(local):
    target = {"code": "jra2017", "level": 1, "ground_class": 1}
    _, result = match(local, record(ns=with_a_ripple(20, 20_000)), target)
    assert result.items[0]["within_tolerance"] and "turned down" in " ".join(result.warnings)
    assert result.items[0]["components"]["ns"]["changed_range_s"][1] == approx(8.25)


@needs_data
def test_a_wide_range_that_one_pass_misses_is_met(local):
    files = local.upload(DATA / "other-formats/plain-text/Hachinohe-NS.csv")
    [item] = local.run(r={"kind": "import", "files": files, "unit": "gal"})["r"].items
    spectrum = {"ag_g": 0.2, "ground_type": "A", "spectrum_type": 2}
    seed = local.record(item["record_id"])
    made, _ = match(local, seed, {"code": "eurocode8", **spectrum}, period_range_s=[0.08, 10])
    check_fit(made.components[0].samples, 0.02, eurocode8(**spectrum), (0.08, 10))


def test_a_small_offset_that_processing_left_is_kept(local):
    gal = seed_gal(1)
    offset_cm = 0.02 * abs(motion(record(ns=gal), "ns").displacement_cm).max()
    made, _ = match(local, record({"origin": "processed"}, ns=shift_end(gal, 0.01, np.r_[0, offset_cm], 10)))
    assert motion(made, "ns").displacement_cm[-1] == approx(offset_cm, rel=1e-3)


def test_a_raw_motion_is_corrected_even_if_it_was_generated(local):
    made, _ = match(local, record({"raw": True, "origin": "generated"}, ns=seed_gal(1) + 5))
    check_at_rest(made)


def test_a_spectrum_for_the_other_direction_is_pointed_out(local):
    code = {"code": "eurocode8", "ag_g": 0.3, "ground_type": "A"}
    seed = record(ns=seed_gal(1), ud=seed_gal(2))
    told = " ".join(match(local, seed, code | {"vertical": True}, vertical_target=code)[1].warnings)
    assert "matched to a vertical spectrum" in told and "Add vertical: true" in told


@pytest.mark.parametrize("origin", ["generated", "processed", "observed"])
@pytest.mark.parametrize("target", [BRIDGE, {"code": "jra2017", "level": 1, "ground_class": 1}])
def test_a_deliberate_offset_is_kept(local, origin, target):
    time = np.arange(6000) / 100
    fling = np.where(abs(time - 12) <= 4, 100 * 2 * np.pi / 64 * np.sin(2 * np.pi * (time - 8) / 8), 0)
    gal = np.pad(seed_gal(1), (0, 2000)) + fling
    made, result = match(local, record({"origin": origin}, ns=gal, ud=-gal), target)
    assert [motion(made, name).displacement_cm[-1] for name in ("ns", "ud")] == approx([100, -100], rel=1e-3)
    assert result.items[0]["within_tolerance"] and result.items[0]["baseline_correction"] is None


def test_a_raw_seed_is_corrected_and_the_result_says_so(local):
    raw = record({"raw": True, "event": Event(magnitude=6)}, ns=seed_gal(1) + 40 + np.linspace(0, 0.1, 4000))
    made, result = match(local, raw)
    check_at_rest(made)
    assert (
        "high-passed at 0.1 Hz" in result.items[0]["baseline_correction"]
        and "corrected" in result.warnings[0]
    )
    assert (made.origin, made.raw, made.event) == ("generated", False, Event())
    assert "does not end at rest" in match(local, raw, correct_baseline=False)[1].warnings[0]


def test_what_becomes_of_the_vertical(local):
    seed = record(ns=seed_gal(1), ud=0.5 * seed_gal(1))
    followed, _ = match(local, seed)
    share = response_spectrum(followed["ud"].samples, 0.01, [0.2, 1, 3]) / response_spectrum(
        followed["ns"].samples, 0.01, [0.2, 1, 3]
    )
    assert share == approx(0.5, rel=0.2)
    assert np.array_equal(match(local, seed, vertical="keep")[0]["ud"].samples, seed["ud"].samples)
    assert match(local, seed, vertical="drop")[0].component_names == ("ns",)
    upright = {"ag_g": 0.3, "ground_type": "A", "vertical": True}
    matched, result = match(local, seed, vertical_target={"code": "eurocode8", **upright})
    check_fit(matched["ud"].samples, 0.01, eurocode8(**upright))
    assert result.items[0]["vertical"] == "matched" and any("written up to 4 s" in w for w in result.warnings)
    assert len(local.figures("m")) == 2


def test_scaling_first_makes_the_seeds_size_irrelevant(local):
    (one, first), (other, second) = (
        match(local, record(ns=k * seed_gal(1)), scale_first=True) for k in (1, 1 / 64)
    )
    assert second.items[0]["scale_factor"] == approx(64 * first.items[0]["scale_factor"])
    assert other["ns"].samples == approx(one["ns"].samples, abs=1)


def test_nothing_moves_before_the_first_motion(local):
    noise = np.random.default_rng(5).normal(size=(2, 5500)) * 0.02
    ns, ew = noise + 7 + np.pad([seed_gal(1)[200:], seed_gal(2)[200:]], ((0, 0), (1700, 0)))
    made, result = match(local, record({"raw": True}, ns=ns, ew=ew, ud=ew))
    assert result.items[0]["within_tolerance"] and not any(c.samples[:1690].any() for c in made.components)
    check_at_rest(made)
    alone = match_spectrum(np.pad(seed_gal(1), (1700, 0)), 0.01, notification1461(level=2))
    assert not alone.acceleration_gal[:1700].any()


@pytest.mark.parametrize("component, percentile", [("rotd50", 50), ("rotd100", 100)])
def test_a_pair_is_matched_by_its_rotated_spectrum_and_keeps_its_strong_direction(
    local, component, percentile
):
    seed, code = (
        record(ns=seed_gal(1), ew=0.5 * seed_gal(2), ud=seed_gal(3)),
        {"sds_g": 1, "sd1_g": 0.6, "long_period_s": 8},
    )
    made, result = match(local, seed, {"code": "asce7", **code}, component=component)
    periods, angles = np.geomspace(0.1, 5, 83), np.radians(np.arange(0, 180, 2))
    turned = [
        response_spectrum(np.cos(a) * made["ns"].samples + np.sin(a) * made["ew"].samples, 0.01, periods)
        for a in angles
    ]
    errors = np.percentile(turned, percentile, axis=0) / asce7(**code)(periods) - 1
    assert abs(errors).max() < 0.1 and np.sqrt(np.mean(errors**2)) < 0.03
    [item] = result.items
    assert item["within_tolerance"] and item["spectrum_gal"][component] == approx(item["target_gal"], rel=0.1)
    assert (
        made["ew"].samples.std() / made["ns"].samples.std() == approx(0.5, abs=0.1)
        and len(local.figures("m")) == 2
    )
    check_at_rest(made)
    with pytest.raises(InputError, match="needs two horizontals"):
        match(local, record(ns=seed_gal(1)), component=component)


def test_a_model_of_the_strongest_direction_is_matched_in_that(local):
    model = {
        "model": "morikawa_fujiwara_2013",
        "magnitude": 7,
        "distance_km": 20,
        "earthquake_type": "crustal",
        "vs30_m_s": 400,
    }
    [pair] = match(local, record(), model)[1].items
    assert "25% too strong" in match(local, record(), model, component="each")[1].warnings[0]
    advised = match(local, record(), model | {"component": "geometric_mean"})[1]
    assert (pair["component"], advised.items[0]["component"], advised.warnings) == ("rotd100", "each", [])
    assert np.mean(np.divide(advised.items[0]["spectrum_gal"]["rotd100"], pair["target_gal"])) == approx(
        1, abs=0.1
    )


def test_a_change_of_character_is_warned_of():
    time, noise = np.arange(9000) / 100, np.random.default_rng(1).normal(size=(3, 9000))
    slow = [high_pass_to_rest(row * np.hanning(9000), 0.01, 0.1, 1.5) for row in noise[:2]]
    burst = high_pass_to_rest(noise[2] * np.exp(-((time - 20) ** 2)), 0.01, 3)
    seed = record(ns=200 * burst + 10 * slow[0], ew=200 * burst + 10 * slow[1])
    told = " ".join(match_record(seed, jra2017(level=1, ground_class=3)).warnings)
    assert (
        "its duration from" in told
        and "its Arias intensity to" in told
        and "correlation of the horizontals" in told
    )


def test_a_type_one_target_asks_for_a_long_motion():
    noise = np.random.default_rng(1).normal(size=12_000) * np.hanning(12_000)
    long = high_pass_to_rest(scipy.signal.lfilter([40], [1, -0.85], noise), 0.01, 0.1)
    one, two = (jra2017(level=2, motion_type=kind, ground_class=2) for kind in (1, 2))
    assert "stands for a great earthquake" in match_record(record(ns=seed_gal(1)), one).warnings[0]
    assert (
        not match_record(record(ns=long), one).warnings + match_record(record(ns=seed_gal(1)), two).warnings
    )


def test_the_bridge_spectra_take_the_codes_correction_for_damping():
    usual = jra2017(level=1, ground_class=2)([0.1, 2])
    for damping, factor in ((0.02, 4 / 3), (0.1, 0.8)):
        target = jra2017(level=1, ground_class=2, damping=damping)
        assert target([0.1, 2]) == approx(factor * usual) and target.damping == damping


def test_a_miss_is_reported_with_its_size(local):
    notch = {"periods_s": [0.1, 0.5, 0.51, 0.52, 3], "psa_gal": [500, 500, 20, 500, 500]}
    _, result = match(local, record(ns=seed_gal(1)), notch)
    [item] = result.items
    assert not item["within_tolerance"] and item["worst_misfit"] > 0.1
    assert any("misses the target" in warning for warning in result.warnings)


def test_a_models_prediction_is_a_target(local, tmp_path):
    rows = ["magnitude,distance_km,T0.1,T1,T4"]
    for magnitude in (5, 6, 7, 8):
        for distance in (10, 30, 90):
            level = 10 ** (0.3 * magnitude) / (distance + 30) * 500
            rows.append(f"{magnitude},{distance},{level},{level / 2},{level / 10}")
    (tmp_path / "flat.csv").write_text("\n".join(rows))
    steps = local.run(
        t={"kind": "import_table", "files": local.upload(tmp_path / "flat.csv")},
        f={
            "kind": "attenuation_fit",
            "table": "@t",
            "measure": "psa",
            "unit": "gal",
            "columns": {"value": "T{period}"},
        },
        m={
            "kind": "spectrum_match",
            "records": local.add(record(ns=seed_gal(1))),
            "target": {"model": "@f", "magnitude": 9, "distance_km": 20},
        },
    )
    level = 10**2.7 * 10
    made = local.record(steps["m"].items[0]["record_id"])
    check_fit(made["ns"].samples, 0.01, tabulated([0.1, 1, 4], [level, level / 2, level / 10]), (0.1, 4))
    assert any("extrapolated" in warning for warning in steps["m"].warnings)


def test_nothing_given_for_a_models_target_is_ignored(local):
    grid = [(m, km, 1.0 + i % 3) for m in (5.0, 6.0, 7.0) for i, km in enumerate((10.0, 30.0, 90.0, 150.0))]
    columns = dict(
        zip(("magnitude", "distance_km", "ground_class"), map(list, zip(*grid, strict=True)), strict=True)
    )
    levels = [50 * 2**ground for *_, ground in grid]
    table = local.add(Table(name="t", columns=columns | {"T0.1": levels, "T4": levels}))
    fit = {
        "kind": "attenuation_fit",
        "table": table,
        "measure": "psa",
        "unit": "gal",
        "columns": {"value": "T{period}"},
    }

    def matched(fitting, **more):
        target = {"model": "@f", "magnitude": 6, "distance_km": 50, **more}
        seed = local.add(record(ns=seed_gal(1)))
        return local.run(f=fit | fitting, m={"kind": "spectrum_match", "records": seed, "target": target})[
            "m"
        ]

    assert matched({"terms": ["ground_class"]}, ground_class=3).items[0]["target_gal"] == approx([400] * 200)
    warnings = " ".join(matched({"direction": "vertical"}, ground_class=3).warnings)
    assert "is for all ground" in warnings and "matched to a vertical spectrum" in warnings
    with pytest.raises(InputError, match="no variable 'vs30'"):
        matched({}, variables={"vs30": 300})


@pytest.mark.parametrize(
    "parameters, words",
    [
        ({"target": {}}, "Give a code"),
        ({"target": {"periods_s": [0.1, 1], "sa_gal": [100, 0]}}, "greater than 0"),
        ({"target": {"periods_s": [0.1, 1, 2], "sa_gal": [100, 50]}}, "one acceleration for each"),
        ({"target": {"periods_s": [0.1, 1]}}, "either sa_gal"),
        (
            {"target": {"periods_s": [0.1, 1], "psa_gal": [9, 9]}, "period_range_s": [0.1, 2]},
            "covers periods",
        ),
        ({"target": BRIDGE | {"motion_type": None}}, "needs motion_type"),
        ({"target": BRIDGE | {"ag_g": 0.3}}, "takes no ag_g"),
        (
            {"target": {"code": "asce7", "sds_g": 1}},
            "sd1_g: This is required.\n.*long_period_s: This is required",
        ),
        ({"target": {"model": "hokkaido", "magnitude": 7, "distance_km": 50}}, "gives no spectrum"),
        ({"period_range_s": [0.02, 5]}, "time step of 0.01 s cannot carry"),
        ({"period_range_s": [0.1, 30]}, "40 s cannot carry"),
        ({"period_range_s": [5, 0.1]}, "lower end first"),
    ],
)
def test_what_cannot_be_matched_is_refused(local, parameters, words):
    with pytest.raises(InputError, match=words):
        match(local, record(), **parameters)


def test_a_silent_seed_and_a_lone_vertical_are_refused(local):
    with pytest.raises(InputError, match="ew of record Seed is silent"):
        match(local, record(ns=seed_gal(1), ew=np.zeros(4000)))
    with pytest.raises(InputError, match="only a vertical"):
        match(local, record(ud=seed_gal(1)))
    with pytest.raises(InputError, match="silent"):
        match_spectrum(np.zeros(4000), 0.01, notification1461(level=1))
