"""Supports on their own ground, the strain between them, and several waves in one step."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from support.columns import SOFT, rock_motion
from support.fields import harichandran_vanmarcke, line_of_supports
from yure.errors import InputError
from yure.formats import export_records
from yure.matching import jra2017, match_record, notification1461
from yure.measures import response_spectrum
from yure.model import Model
from yure.multipoint import (
    AutoregressiveSampler,
    GotoKameda,
    HarichandranVanmarcke,
    RoundedCoherency,
    SingleLayer,
    Support,
    SupportLayout,
    WaveField,
    random_field,
    spread_records,
)
from yure.record import Component
from yure.signal.integration import motion
from yure.site import ColumnMethod, site_response, soil_profile

IN_STEP = {"apparent_velocity_m_s": 1e9, "coherency": {"model": "luco_wong", "incoherence_s_m": 0}}
FIRM = [{"thickness_m": 8, "soil": "sand", "n_value": 20}, {"vs_m_s": 350}]
ROCK_AND_SOFT = [{"name": "rock"}, {"name": "soft", "east_m": 50, "profile": SOFT}]
CLASS_II = {"code": "jra2017", "level": 1, "ground_class": 2}


def run(local, supports, given=None, **more):
    ids = {"given": {name: local.add(record) for name, record in given.items()}} if given else {}
    return local.run(field={"kind": "multipoint", "supports": supports, **IN_STEP, **ids, **more})["field"]


def samples(local, result):
    return [local.record(item["record_id"]).components[0].samples for item in result.items]


def layers(*frequencies_hz):
    return [
        {"name": f"P{i}", "east_m": 50 * i, "predominant_frequency_hz": hz}
        for i, hz in enumerate(frequencies_hz)
    ]


def one_layer(hz, peak_hz, alpha=0.25):
    root = np.sqrt(1 + 0.14j)
    k = np.pi / 2 * hz / peak_hz / root
    return 1 / (np.cos(k) + 1j * alpha * root * np.sin(k))


def filtered(gal, transfer, count):
    return np.fft.irfft(np.fft.rfft(gal, 2**14) * transfer(np.fft.rfftfreq(2**14, 0.01)))[:count]


@pytest.mark.parametrize("method", ["equivalent_linear", "nonlinear"])
def test_a_support_gets_what_its_column_alone_would_give(local, method):
    record = rock_motion(200)
    both = replace(record, components=(*record.components, Component("ud", record["h1"].samples / 2)))
    result = run(local, ROCK_AND_SOFT, {"rock": both}, given_on="bedrock", site_response={"method": method})
    rock, soft = (local.record(item["record_id"]) for item in result.items)
    alone = site_response(record, soil_profile(SOFT), ColumnMethod(method=method))
    assert rock["h1"].samples[:2000] == approx(record["h1"].samples, abs=1e-3)
    assert soft["h1"].samples[:1900] == approx(alone.record["h1"].samples[:1900], abs=0.3)
    assert soft["ud"].samples == approx(rock["ud"].samples, abs=0.02)
    assert result.items[1]["largest_strain"] == approx(alone.largest_strain, rel=1e-3)
    assert (rock.ground_level, soft.ground_level, soft.station.ground_class) == ("bedrock", "surface", 3)
    end = motion(soft, "h1")
    assert (end.velocity_cm_s[-1], end.displacement_cm[-1]) == approx((0, 0), abs=1e-6)
    assert not result.warnings


def test_a_motion_goes_down_through_one_layer_and_up_through_another(local):
    record = rock_motion(50)
    given, same, soft = samples(local, run(local, layers(5, 5, 1), {"P0": record}))
    assert np.array_equal(given[:2000], record["h1"].samples)
    assert same == approx(given, abs=0.01)
    assert soft == approx(filtered(given, lambda hz: one_layer(hz, 1) / one_layer(hz, 5), soft.size), abs=0.2)
    firm, soft = samples(local, run(local, layers(5, 1), {"P0": record}, given_on="bedrock"))
    assert firm == approx(filtered(given, lambda hz: one_layer(hz, 5), soft.size), abs=0.2)


def test_a_motion_on_a_column_is_kept_and_gives_back_its_bedrock(local):
    record = rock_motion(150)
    top = site_response(record, soil_profile(SOFT)).record
    supports = [
        *ROCK_AND_SOFT,
        {"name": "twin", "east_m": 51, "profile": SOFT},
        {"name": "firm", "profile": FIRM},
    ]
    result = run(local, supports, {"soft": top})
    rock, soft, twin, firm = samples(local, result)
    assert np.array_equal(soft[: top.sample_count], top["h1"].samples)
    assert twin == approx(soft, abs=0.01)
    periods_s = [0.2, 0.5, 1, 3]
    for found, wanted in ((rock, record), (firm, site_response(record, soil_profile(FIRM)).record)):
        spectra = [response_spectrum(gal, 0.01, periods_s) for gal in (found, wanted["h1"].samples)]
        assert spectra[0] == approx(spectra[1], rel=0.02)
    assert not result.warnings


def test_two_given_motions_on_different_ground_agree_on_the_bedrock(local):
    record = rock_motion(50)
    made = run(local, layers(6, 1.5, 3), {"P0": record}, given_on="bedrock")
    firm, soft, between = (local.record(item["record_id"]) for item in made.items)
    found = samples(local, run(local, layers(6, 1.5, 3), {"P1": soft, "P0": firm}))
    assert np.array_equal(found[1][: soft.sample_count], soft["h1"].samples)
    assert found[2][: between.sample_count] == approx(between["h1"].samples, abs=1)


@pytest.mark.parametrize(
    ("peak", "horizontals", "used"), [(4, None, 4), (4, "vector_sum", 2.83), (30, None, 6), (1, None, 1.5)]
)
def test_the_height_of_an_h_over_v_peak_is_used_within_bounds(local, peak, horizontals, used):
    data = {"predominant_frequency_hz": 2.0, "peak_ratio": peak, "horizontals": horizontals}
    site = local.add(Model(type="site", name="soft", data=data))
    supports = [{"name": "rock"}, {"name": "soft", "predominant_frequency_hz": site}]
    result = run(local, supports, {"rock": rock_motion(20)}, given_on="bedrock")
    rock, soft = (abs(np.fft.rfft(gal, 5000)[100]) for gal in samples(local, result))  # at 2 Hz
    assert result.items[1]["amplification"] == approx(used, rel=0.01)
    assert soft / rock == approx(used, rel=0.02)


@pytest.mark.parametrize("envelope", ["default", "none"])
@pytest.mark.parametrize("supports", [layers(8, 1), ROCK_AND_SOFT])
def test_random_supports_share_one_bedrock_motion_and_sizes_are_the_surfaces(local, supports, envelope):
    options = {"spectrum": "clough_penzien", "envelope": envelope, "duration_s": 20}
    result = run(local, supports, pga_gal=200, components=["h1", "ud"], **options)
    peaks = np.mean([list(item["pga_gal"].values()) for item in result.items], axis=0)
    assert peaks == approx([200, 100], rel=0.002)
    firm, soft = (motion(local.record(item["record_id"]), "h1") for item in result.items)
    assert 0.9 < soft.displacement_cm.std() / firm.displacement_cm.std() < 3.5
    assert np.corrcoef(firm.displacement_cm[:-20], soft.displacement_cm[20:])[0, 1] > 0.7  # and it is later
    assert result.summaries[0]["under_grounds"]


def test_the_shared_spectrum_takes_the_steps_frequency_or_the_highest(local):
    for more, peak_hz in (({}, 4), ({"predominant_frequency_hz": 2}, 2)):
        result = run(local, layers(4, 1), rms_gal=10, envelope="none", duration_s=600, **more)
        firm, soft = samples(local, result)
        assert (firm.std() + soft.std()) / 2 == approx(10, rel=0.03)
        hz = np.fft.rfftfreq(soft.size, 0.01)
        bedrock = abs(np.fft.rfft(soft * np.hanning(soft.size)) / one_layer(hz, 1))[hz < 25] ** 2
        assert np.average(hz[hz < 25], weights=bedrock) == approx(1.25 * peak_hz, rel=0.03)  # a gamma's mean


def test_one_frequency_for_all_is_the_surfaces(local):
    common = run(local, line_of_supports(2, 50), predominant_frequency_hz=2, rms_gal=50)
    assert np.array_equal(samples(local, common), samples(local, run(local, layers(2, 2), rms_gal=50)))
    assert not common.summaries[0]["under_grounds"]


def test_a_target_for_bedrock_is_met_under_the_columns(local):
    result = run(local, ROCK_AND_SOFT, target={"code": "notification1461", "level": 1})
    rock, soft = (local.record(item["record_id"]) for item in result.items)
    assert result.items[0]["within_tolerance"] and result.items[1]["target"].endswith("on bedrock")
    assert result.items[1]["pga_gal"]["h1"] == approx(
        abs(site_response(rock, soil_profile(SOFT)).record["h1"].samples).max(), rel=0.02
    )
    assert (soft.ground_level, result.warnings) == ("surface", [])


def test_ground_that_is_counted_twice_is_warned_of(local):
    seed = rock_motion(seconds=40)
    surface = match_record(seed, jra2017(level=1, ground_class=2)).record
    bedrock = match_record(seed, notification1461(level=1)).record
    on_soft = [{"name": "soft", "profile": SOFT}, {"name": "rock", "east_m": 50}]
    for given, more, message in (
        ({"soft": surface}, {"given_on": "bedrock"}, "counted twice"),
        ({"rock": surface}, {}, "counted twice"),
        ({"soft": bedrock}, {}, "Add given_on: bedrock"),
        ({"rock": bedrock}, {"target": CLASS_II}, "counted twice"),
        (None, {"target": CLASS_II, "given_on": "bedrock"}, "counted twice"),
    ):
        assert message in " ".join(run(local, on_soft, given, **more).warnings)
    assert not run(local, on_soft, {"soft": bedrock}, given_on="bedrock").warnings


@pytest.mark.parametrize(
    ("supports", "pga_gal", "message", "advice"),
    [
        (
            layers(8, 1),
            400,
            "P1 is a linear layer",
            {"supports": ROCK_AND_SOFT, "given": {"rock": rock_motion(250)}},
        ),
        (
            ROCK_AND_SOFT,
            900,
            r"at soft strains .* layer 3 .* under site_response",
            {"site_response": {"method": "nonlinear"}},
        ),
    ],
)
def test_ground_beyond_its_method_is_warned_of(local, supports, pga_gal, message, advice):
    step = {"supports": supports, "given": {supports[0]["name"]: rock_motion(pga_gal)}, "given_on": "bedrock"}
    [warning] = run(local, **step, realisations=3).warnings
    assert re.search(message, warning)
    assert not run(local, **step | advice).warnings


def test_a_motion_that_never_went_through_its_ground_is_warned_of(local):
    gal = np.diff(rock_motion(20)["h1"].samples, 3, prepend=[0] * 3) * 10
    record = replace(rock_motion(), components=(Component("h1", gal),))
    assert "no motion of that ground" in run(local, layers(0.3, 8), {"P0": record}).warnings[0]
    assert not run(local, layers(0.3, 8), {"P0": record}, given_on="bedrock").warnings


def test_the_rounded_form_is_the_papers_from_200_m_and_1_hz_up():
    metres, hz = np.geomspace(200, 5000, 30)[:, None], np.geomspace(1, 20, 30)
    assert RoundedCoherency()(metres, hz) == approx(harichandran_vanmarcke(metres, hz), abs=0.065)
    at_m = (np.hypot(40, 30) - 30) / np.sqrt(1 + (0.8 / 0.5) ** 4)
    assert RoundedCoherency()(np.array([40.0, 0]), 0.5) == approx([harichandran_vanmarcke(at_m, 0.5), 1])
    field = WaveField(
        positions_m=np.random.default_rng(0).uniform(0, 300, (200, 2)),
        apparent_velocity_m_s=1,
        propagation_azimuth_deg=0,
    )
    assert np.linalg.eigvalsh(field.coherency_matrix([0, 0.1, 1, 10])).min() > 0
    few = replace(field, positions_m=[(0, 0), (50, 0)])
    assert AutoregressiveSampler(few, GotoKameda(2), 100, 0.01).field.coherency == HarichandranVanmarcke()


def test_the_default_strains_the_ground_finitely_and_the_published_model_is_warned_of(local):
    supports = [{"name": f"S{x}", "east_m": x} for x in (0, 1, 21, 101)]
    wave = {"kind": "multipoint", "supports": supports, "apparent_velocity_m_s": 1500}
    given = wave | {"given": {"S0": local.add(rock_motion())}}
    random = wave | {"predominant_frequency_hz": 2, "pga_gal": 100}
    for step in (given, random):
        sound, published = local.run(a=step, b=step | {"coherency": "harichandran_vanmarcke"}).values()
        for item in sound.items[1:]:
            assert 0.9 < item["relative_displacement_cm"]["h1"] / item["wave_passage_cm"]["h1"] < 3
        first = published.items[1]
        assert first["wave_passage_cm"]["h1"] == approx(published.items[0]["pgv_cm_s"]["h1"] / 1500, rel=0.02)
        assert first["relative_displacement_cm"]["h1"] > 8 * first["wave_passage_cm"]["h1"]
        assert (sound.warnings, "S0 and S1, 1 m apart" in published.warnings[0]) == ([], True)
    assert "coherency: rounded" in local.run(ar=random | {"method": "ar"})["ar"].warnings[0]
    assert not local.run(again=random | {"coherency": "rounded"})["again"].warnings


def test_several_waves_reach_every_support_each_with_its_own_random_part(local):
    waves = [rock_motion(), rock_motion(name="twin"), rock_motion(300, 1, seconds=12, step_s=0.02)]
    ids = [local.add(record) for record in waves]
    step = {"kind": "multipoint", "supports": line_of_supports(2, 200), "apparent_velocity_m_s": 1500}
    result = local.run(field=step | {"given": {"P0": ids}, "realisations": 2})["field"]
    order = [
        (item["wave"], item["realisation"], item["support"], item["given_record_id"]) for item in result.items
    ]
    assert order == [(w, k, name, ids[w]) for w in range(3) for k in range(2) for name in ("P0", "P1")]
    made = samples(local, result)
    assert all(
        np.array_equal(made[4 * w][: one.sample_count], one["h1"].samples) for w, one in enumerate(waves)
    )
    assert abs(made[1] - made[5]).max() > 20
    [summary] = result.summaries
    [pair] = summary["neighbours"]
    assert (summary["realisations"], summary["curve_realisations"], pair["wave"]) == (6, 2, 2)
    assert pair["mean_cm"] == approx(
        np.mean([item["relative_displacement_cm"]["h1"] for item in result.items[1::2]])
    )
    periods_s = np.geomspace(0.1, 5, 48)
    ratio = response_spectrum(made[1], 0.01, periods_s) / response_spectrum(made[0], 0.01, periods_s)
    assert result.items[1]["psa_over_given"] == approx([ratio.min(), ratio.max()], rel=1e-3)
    spectra = [figure for figure in local.figures("field") if "Response" in figure["layout"]["title"]["text"]]
    assert [[trace["name"] for trace in figure["data"]] for figure in spectra] == [["Given", "P0", "P1"]] * 3
    with pytest.raises(InputError, match="3 at P0, 1 at P1"):
        local.run(field=step | {"given": {"P0": ids, "P1": ids[0]}})


def test_a_notebook_gives_what_a_batch_does(local):
    supports = [Support("P0", ground=SingleLayer(5)), Support("P1", 50, ground=soil_profile(SOFT))]
    layout, written = (
        SupportLayout(supports, apparent_velocity_m_s=900),
        [*layers(5), {"name": "P1", "east_m": 50, "profile": SOFT}],
    )
    wave = {"apparent_velocity_m_s": 900, "coherency": None}
    for made, step in (
        (spread_records(layout, {"P0": rock_motion()}), run(local, written, {"P0": rock_motion()}, **wave)),
        (random_field(layout, GotoKameda(5), pga_gal=90), run(local, written, pga_gal=90, **wave)),
    ):
        assert [record.id for record in made.records] == [item["record_id"] for item in step.items]
        assert list(made.warnings) == step.warnings


def test_files_of_supports_named_in_japanese_stay_apart_and_in_order(local):
    supports = [{"name": name, "east_m": 40 * i} for i, name in enumerate(["左岸橋台", "橋脚", "右岸橋台"])]
    result = run(local, supports, predominant_frequency_hz=2, pga_gal=100, duration_s=5)
    names = [
        name for name, _ in export_records([local.record(item["record_id"]) for item in result.items], "csv")
    ]
    assert [name for name in names if name.endswith(".csv")] == ["01_r0.csv", "02_r0.csv", "03_r0.csv"]


@pytest.mark.parametrize(
    ("supports", "more", "message"),
    [
        ([ROCK_AND_SOFT[1] | {"predominant_frequency_hz": 2}], {}, "not both"),
        ([{"name": "A", "profile": SOFT[:-1]}], {}, "no half-space"),
        (
            [{"name": "A", "profile": [SOFT[0] | {"curve": {"model": "darendeli"}}, SOFT[-1]]}],
            {},
            "Support A: Layer 1",
        ),
        (ROCK_AND_SOFT, {"method": "ar"}, "use method spectral"),
        (layers(2), {"site_response": {"method": "linear"}}, "without a profile"),
        (layers(2), {"given_on": "bedrock"}, "without given or a target"),
        ([{"name": "A", "amplification": 3}], {}, "needs a predominant_frequency_hz"),
        (
            ROCK_AND_SOFT[1:],
            {"pga_gal": 3000, "duration_s": 8, "site_response": {"method": "nonlinear"}},
            "soften too much",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(local, supports, more, message):
    with pytest.raises(InputError, match=message):
        run(local, supports, **{"pga_gal": 100} | more)
