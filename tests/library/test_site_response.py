"""Soil columns against pyStrata, SHAKE91, OpenSees, closed forms and a vertical array."""

import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from support.columns import SOFT, case, case_record, record_of, rock_motion
from support.data import DATA, needs_data
from yure.errors import InputError
from yure.measures import response_spectrum
from yure.record import Component, Station
from yure.signal.integration import motion
from yure.site import ColumnMethod, ColumnPoint, site_response, soil_profile
from yure.site.response import equivalent_linear

LINEAR, NONLINEAR = ColumnMethod(method="linear"), ColumnMethod(method="nonlinear")
SURFACE, WITHIN = ColumnPoint(0), ColumnPoint(wave_type="within")
HD = {"model": "hardin_drnevich", "reference_strain": 0.001}
FKSH11 = [
    {"thickness_m": h, "vs_m_s": vs, "density_t_m3": 2.0, "curve": {"model": "linear", "damping": 0.025}}
    for h, vs in ((1, 110), (33, 250), (22, 1200), (30, 490), (32, 700), (None, 700))
]


def uniform(damping=0.05, thickness_m=20):
    soil = {"thickness_m": thickness_m, "vs_m_s": 200, "density_t_m3": 1.8}
    rock = {"vs_m_s": 800, "density_t_m3": 2.25, "curve": {"model": "linear", "damping": 0}}
    return [soil | {"curve": {"model": "linear", "damping": damping}}, rock]


def run(local, record=None, **more):
    step = {"kind": "site_response", "records": local.add(record or rock_motion()), "profile": SOFT} | more
    return local.run(column=step)["column"]


def psa(record, periods_s):
    gal = np.pad(record.components[0].samples, (0, 1000))
    return response_spectrum(gal, record.time_step_s, periods_s, interpolation="band_limited")


@pytest.mark.parametrize("name", case("linear-transfer")["profiles"])
def test_transfer_functions_are_pystratas(name):
    written = case("linear-transfer")
    own, hz = written["profiles"][name], np.array(written["frequency_hz"], dtype=float)
    each = zip([*own["thickness_m"], None], own["vs_m_s"], own["density_t_m3"], own["damping"], strict=True)
    profile = soil_profile(
        {
            "thickness_m": h,
            "vs_m_s": vs,
            "density_t_m3": rho,
            "curve": {"model": "linear", "damping": damping},
        }
        for h, vs, rho, damping in each
    )
    outcrop = site_response(rock_motion(), profile, LINEAR).small_strain_transfer(hz)
    within = site_response(rock_motion(), profile, LINEAR, input=WITHIN).small_strain_transfer(hz)
    assert abs(outcrop) == approx(own["surface_over_outcrop"], rel=1e-5)
    assert np.angle(outcrop) == approx(own["phase_of_that_rad"], abs=1e-5)
    assert abs(within) == approx(own["surface_over_within"], rel=1e-5)


@needs_data
@pytest.mark.parametrize(
    "name",
    [
        *("soft", "soft-voigt", "soft-sugito", "soft-kausel", "soft-deconvolution"),
        *("deep", "shake91-example", "shake91-gilroy", "fksh11-borehole"),
    ],
)
def test_the_equivalent_linear_method_is_pystratas(name):
    given, wanted = (case(f"eql-{name}")[part] for part in ("input", "result"))
    method = ColumnMethod(
        strain_ratio=given["strain_ratio"],
        frequency_dependence=name[5:] if name in ("soft-sugito", "soft-kausel") else None,
        complex_modulus="voigt" if "voigt" in name else "constant_size",
    )
    input = SURFACE if given["applied_at"] == "surface" else ColumnPoint(None, given["wave_field"].split()[0])
    outputs = [SURFACE, ColumnPoint(), WITHIN]
    made = site_response(
        case_record(given["record"]), soil_profile(given["profile"]), method, input=input, outputs=outputs
    )
    peaks = [abs(record["h1"].samples).max() for record in made.records]
    assert peaks == approx(
        [wanted[f"{x}_pga_gal"] for x in ("surface", "base_outcrop", "base_within")], rel=1e-3
    )
    spectral = 0.01 if method.frequency_dependence else 0.003  # their response begins before time 0
    for key, record in (("surface_psa_gal", made.records[0]), ("base_outcrop_psa_gal", made.records[1])):
        if key in wanted:
            assert psa(record, wanted["periods_s"]) == approx(wanted[key], rel=spectral)
    found = made.components["h1"]
    assert made.boundary_depth_m == approx(wanted["boundary_depth_m"], rel=1e-5)
    assert found.peak_strain == approx(wanted["peak_strain"], rel=2e-3)
    assert found.peak_acceleration_gal == approx(wanted["peak_within_acceleration_gal"], rel=2e-3)
    assert found.peak_displacement_cm == approx(wanted["peak_displacement_from_base_cm"], rel=2e-3)
    if "g_ratio" in wanted:
        assert np.r_[found.g_ratio, found.damping] == approx(wanted["g_ratio"] + wanted["damping"], rel=2e-3)
    assert found.change.max() < 1e-4


@needs_data
def test_shake91s_printed_example():
    written = case("eql-shake91-example")
    given, printed = written["input"], written["shake91_printed"]
    made = site_response(
        case_record(given["record"]), soil_profile(given["profile"]), ColumnMethod(strain_ratio=0.5)
    )
    assert made.components["h1"].peak_acceleration_gal / 980.665 == approx(
        printed["peak_within_acceleration_g"], rel=1e-3
    )
    assert made.components["h1"].peak_strain == approx(printed["peak_strain"], rel=5e-3)


@needs_data
def test_the_nonlinear_column_is_opensees():
    given, wanted = (case("nonlinear-soft-kobe")[part] for part in ("input", "result"))
    made = site_response(case_record(given["record"]), soil_profile(given["profile"]), NONLINEAR)
    found = made.components["h1"]
    assert abs(made.record["h1"].samples).max() == approx(wanted["surface_pga_gal"], rel=0.01)
    assert found.peak_strain == approx(wanted["peak_strain"], rel=0.01)
    assert psa(made.record, wanted["periods_s"]) == approx(wanted["surface_psa_gal"], rel=0.02)
    assert found.strength_kpa[0] == approx(1.8 * 136.79808**2 * 0.001 * 100 / 101)
    assert (found.peak_stress_kpa < found.strength_kpa).all()


@pytest.mark.parametrize("input", [ColumnPoint(), WITHIN])
def test_one_layer_follows_its_closed_form_however_short_the_record(input):
    """The record stops in full swing, and lightly damped ground rings on far beyond it."""
    gal = rock_motion()["h1"].samples[:700] * np.minimum(np.arange(700)[::-1] / 20, 1)
    made = site_response(record_of(gal), soil_profile(uniform(0.01)), LINEAR, input=input)
    omega, speed = 2 * np.pi * np.fft.rfftfreq(2**17, 0.01), 200 * np.sqrt(np.sqrt(1 - 4e-4) + 0.02j)
    radiating = 1j * 1.8 * speed / (2.25 * 800) * (input != WITHIN)
    base = np.fft.rfft(gal, 2**17) / (np.cos(omega * 20 / speed) + radiating * np.sin(omega * 20 / speed))
    wanted, found = np.fft.irfft(base)[: made.record.sample_count], made.components["h1"]
    assert made.record["h1"].samples == approx(wanted, abs=0.005 * abs(wanted).max())
    assert abs(wanted[-20:]).max() < 0.15 * abs(wanted).max()
    middle_m = made.boundary_depth_m[-2:].mean()
    strain = np.fft.irfft(base * np.sinc(omega * middle_m / speed / np.pi) * middle_m / speed**2 / 100)
    assert found.peak_strain[-1] == approx(abs(strain).max(), rel=0.005)
    assert found.peak_stress_kpa[-1] == approx(1.8 * 200**2 * abs(strain).max(), rel=0.005)


@pytest.mark.parametrize("input", [ColumnPoint(), WITHIN])
def test_the_nonlinear_column_is_linear_in_weak_shaking(input):
    """Rayleigh's damping is 2% at the first and third modes, and less between them."""
    soil = uniform(0.02)
    layers = [soil[0] | {"curve": HD, "sublayers": 40}, soil[1]]
    record, outputs = rock_motion(0.01, step_s=0.005), [SURFACE, ColumnPoint(10)]
    stepped = site_response(record, soil_profile(layers), NONLINEAR, input=input, outputs=outputs)
    linear = site_response(record, soil_profile(soil), LINEAR, input=input, outputs=outputs)
    for one, other in zip(stepped.records, linear.records, strict=True):
        assert psa(one, [0.3, 0.4, 1, 3]) == approx(psa(other, [0.3, 0.4, 1, 3]), rel=0.03)


@pytest.mark.parametrize(
    "curve",
    [
        {"model": "darendeli", "pi": 20, "mean_stress_kpa": 100},
        {
            "model": "table",
            "strain_g": [1e-6, 1e-4, 1e-3, 0.03],
            "g_ratio": [1, 0.9, 0.5, 0.03],
            "damping": [0.02] * 4,
        },
    ],
)
def test_the_nonlinear_column_keeps_to_any_backbone(curve):
    profile = soil_profile([uniform()[0] | {"curve": curve}, uniform()[1]])
    found = site_response(rock_motion(120), profile, NONLINEAR).components["h1"]
    assert found.g_ratio.min() < 0.8
    assert found.g_ratio == approx(profile.layers[0].curve(found.peak_strain)[0], rel=0.03)


@pytest.mark.parametrize("method", [ColumnMethod(), NONLINEAR])
@pytest.mark.parametrize("step_s", [0.01, 0.02])
def test_an_output_integrates_to_the_displacement_by_depth_and_comes_to_rest(method, step_s):
    made = site_response(
        rock_motion(250, step_s=step_s), soil_profile(SOFT), method, outputs=[SURFACE, WITHIN]
    )
    top, base = (motion(record, "h1") for record in made.records)
    found = made.components["h1"]
    assert abs(top.displacement_cm - base.displacement_cm).max() == approx(
        found.peak_displacement_cm[0], rel=0.02
    )
    left_cm = 0 if found.permanent_cm is None else found.permanent_cm[0]
    assert (top.velocity_cm_s[-1], top.displacement_cm[-1]) == approx((0, left_cm), abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_mixed_passes_end_where_plain_ones_do(seed, monkeypatch):
    random = np.random.default_rng(seed)
    layers = [
        {
            "thickness_m": random.uniform(2, 9),
            "soil": random.choice(["sand", "clay"]),
            "n_value": random.uniform(1, 30),
        }
        for _ in range(5)
    ]
    arguments = (
        rock_motion(300, seed),
        soil_profile([*layers, {"vs_m_s": 500}]),
        ColumnMethod(most_passes=500),
    )
    mixed = site_response(*arguments).components["h1"]
    monkeypatch.setattr(equivalent_linear, "_mixed", lambda history, used, found: found)
    plain = site_response(*arguments).components["h1"]
    assert mixed.peak_strain == approx(plain.peak_strain, rel=0.01)
    assert mixed.passes < plain.passes


def test_outputs_remember_what_they_are_and_go_back_in_as_that(local):
    outputs = ["surface", {"depth_m": 12.4}, "within", "bedrock"]
    result = run(local, outputs=outputs)
    top, middle, base, rock = (local.record(item["record_id"]) for item in result.items)
    assert [(r.depth_m, r.wave_type, r.ground_level, r.sensor) for r in (top, middle, base, rock)] == [
        (0, "outcrop", "surface", "surface"),
        (12.4, "within", None, "borehole"),
        (30, "within", "bedrock", "borehole"),
        (30, "outcrop", "bedrock", "surface"),
    ]
    assert (top.station.ground_class, result.warnings) == (3, [])
    peak = abs(top["h1"].samples).max()
    for record in (middle, base, rock):
        again = run(local, record)
        found = local.record(again.items[0]["record_id"])["h1"].samples
        assert found[:2000] == approx(top["h1"].samples[:2000], abs=0.01 * peak)
        assert not again.warnings
    [down] = run(local, top, input="surface").items
    assert local.record(down["record_id"])["h1"].samples[:2000] == approx(rock_motion()["h1"].samples, abs=3)
    assert "counted twice" in run(local, top).warnings[0]
    assert "for the other" in run(local, base, input="bedrock").warnings[0]
    assert len(local.figures("column")) == 4


def test_a_point_in_the_half_space_sees_the_wave_earlier():
    record, outputs = rock_motion(), [ColumnPoint(100, "outcrop")]
    made = site_response(record, soil_profile(uniform()), replace(LINEAR, cut_off_hz=50), outputs=outputs)
    assert made.record["h1"].samples[:1990] == approx(record["h1"].samples[10:], abs=0.05)


def test_a_raw_record_loses_its_offset_and_keeps_its_vertical(local):
    gal = rock_motion()["h1"].samples
    both = (Component("ns", gal + 10), Component("ud", gal / 2 - 3))
    [raw], [clean] = run(local, replace(rock_motion(), raw=True, components=both)).items, run(local).items
    assert raw["peak_strain"] == {"ns": approx(clean["peak_strain"]["h1"], rel=1e-4)}
    assert raw["pga_gal"] == approx({"ns": clean["pga_gal"]["h1"], "ud": 50}, rel=0.01)
    assert raw["pgd_cm"]["ns"] == approx(clean["pgd_cm"]["h1"], rel=0.05)
    assert not local.record(raw["record_id"]).raw


def test_a_batch_gives_what_a_notebook_does(local):
    result = run(local, rock_motion(400), method="nonlinear")
    made, [item] = site_response(rock_motion(400), soil_profile(SOFT), NONLINEAR), result.items
    assert (item["record_id"], result.warnings) == (made.record.id, list(made.warnings))
    assert item["equivalent_linear_psa_gal"] == run(local, rock_motion(400)).items[0]["psa_gal"]
    assert (item["ground_period_s"], item["ground_class"]) == (approx(0.7471, abs=1e-4), 3)
    assert item["vs30_m_s"] == approx(4 * 30 / 0.7471, rel=1e-4)


def test_an_ensemble_is_spread_over_jobs_and_does_not_depend_on_them(local):
    record, few = rock_motion(20, seconds=10), [SOFT[2] | {"sublayers": 2}, SOFT[-1]]
    long = replace(record, components=(Component("h1", np.pad(record["h1"].samples, (0, 99_000))),))
    whole = run(local, long, profile=few, realisations=5, seed=7, method="linear")
    assert (len(whole.parts), len(local.figures("column"))) == (3, 5)
    [alone] = run(local, long, profile=few, first_realisation=3, seed=7, method="linear").items
    assert alone["record_id"] == whole.items[3]["record_id"]
    logs = np.log([np.divide(item["psa_gal"]["h1"], item["input_psa_gal"]["h1"]) for item in whole.items])
    assert whole.summaries[0]["amplification"] == approx(np.exp(logs.mean(axis=0)))
    assert whole.summaries[0]["amplification_sigma_ln"] == approx(logs.std(axis=0))
    assert len({item["layers"][0]["vs_m_s"] for item in whole.items}) == 5


def test_a_stations_own_profile(local):
    record = replace(rock_motion(), station=Station(code="X", soil_profile=tuple(SOFT[:-1])))
    with pytest.raises(InputError, match=r"no half-space\. Give half_space"):
        run(local, record, profile="station")
    [item] = run(local, record, profile="station", half_space=SOFT[-1]).items
    assert item["peak_strain"] == run(local).items[0]["peak_strain"]


SHORT_TABLE = {"model": "table", "strain_g": [1e-6, 1e-4], "g_ratio": [1, 0.9], "damping": [0.02, 0.04]}


@pytest.mark.parametrize(
    ("pga_gal", "more", "message", "advice"),
    [
        (100, {"most_passes": 2}, r"did not converge in 2 passes.* in layer \d", {"most_passes": 50}),
        (450, {}, r"0\.\d+% at 9.5 m, in layer 3 \(clay, 6-16 m\). Above 0.4%", {"method": "nonlinear"}),
        (450, {}, "compare", {"frequency_dependence": "kausel"}),
        (900, {}, "in layer 3 .* outside the equivalent-linear method", {"method": "nonlinear"}),
        (250, {"method": "linear"}, "in layer 3 .* beyond method linear", {"method": "equivalent_linear"}),
        (
            100,
            {"profile": [SOFT[2] | {"curve": SHORT_TABLE}, SOFT[-1]]},
            "end of its table",
            {"profile": SOFT},
        ),
        (
            50,
            {"profile": [{"thickness_m": 9, "vs_m_s": 150}, SOFT[-1]]},
            "No soil or curve",
            {"profile": SOFT},
        ),
        (50, {"profile": [SOFT[0], {"vs_m_s": 200}]}, "too soft for the bedrock", {"profile": SOFT}),
        (200, {"input": "surface", "cut_off_hz": 45}, "multiplies some frequencies", {"cut_off_hz": 10}),
    ],
)
def test_a_doubt_is_named_and_its_advice_ends_it(local, pga_gal, more, message, advice):
    assert re.search(message, " ".join(run(local, rock_motion(pga_gal), **more).warnings))
    assert not run(local, rock_motion(pga_gal), **more | advice).warnings


def layers(**changes):
    return [{"thickness_m": 10, "vs_m_s": 150, "soil": "sand"} | changes, {"vs_m_s": 400}]


PER_CENT = {
    "model": "table",
    "strain_g": [1e-4, 0.01, 0.1, 1],
    "g_ratio": [1, 0.8, 0.3, 0.06],
    "damping": [0.01] * 4,
}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"profile": SOFT[:-1]}, "no half-space"),
        ({"profile": [SOFT[-1]]}, "no soil between"),
        ({"profile": [SOFT[-1], *SOFT]}, "Layer 1 .* needs a thickness_m"),
        ({"profile": layers(vs_m_s=0)}, "vs_m_s: Input should be greater than 0"),
        ({"profile": layers(thickness_m=0)}, "thickness_m: Input should be greater than 0"),
        ({"profile": layers(vs_m_s=0.15)}, "Layer 1 .* 0.15 m/s"),
        ({"profile": layers(vs_m_s=None)}, "soil and an n_value"),
        ({"profile": layers(density_t_m3=18)}, "Divide kN/m³"),
        ({"profile": layers(soil="cheese")}, "one of sand, clay"),
        ({"profile": layers(thickness_m=9000)}, "more than 2,000 sublayers"),
        ({"profile": layers(curve=HD | {"reference_strain": 0.1})}, "not per cent"),
        ({"profile": layers(curve=HD | {"h_max": 21})}, "Write 2% as 0.02"),
        ({"profile": layers(curve=PER_CENT)}, "strain_unit: percent"),
        ({"profile": layers(curve={"model": "darendeli"})}, "water_table_m"),
        ({"profile": "station"}, "has no soil_profile"),
        ({"profile": uniform(0), "input": "within"}, "no damping"),
        ({"profile": layers(curve=HD | {"h_min": 0}), "input": "within"}, "no damping"),
        ({"input": "within", "method": "nonlinear", "viscous_damping": 0}, "no damping"),
        ({"profile": layers(thickness_m=150), "input": "surface"}, "deconvolution blows up"),
        ({"input": "surface", "method": "nonlinear"}, "cannot carry a motion downwards"),
        ({"outputs": [{"depth_m": 9, "wave_type": "outcrop"}], "method": "nonlinear"}, "no outcrop motion"),
        ({"method": "linear", "frequency_dependence": "sugito"}, "is for method equivalent_linear"),
        ({"input": "rock"}, "one of surface, bedrock"),
        ({"half_space": {"vs_m_s": 400}}, "is for profile: station"),
    ],
)
def test_bad_input_is_refused_with_its_cause(local, more, message):
    with pytest.raises(InputError, match=message):
        run(local, **more)


def test_200_sublayers_under_300_s_stay_well_within_a_gigabyte():
    profile = soil_profile(layers(thickness_m=200, vs_m_s=300, sublayers=200))
    tracemalloc.start()
    made = site_response(rock_motion(20, seconds=300), profile, ColumnMethod(most_passes=2))
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    assert made.components["h1"].peak_strain.size == 200
    assert peak_mb < 400


@needs_data
def test_fksh11s_log_beside_its_records(local):
    ten = {"kind": "import", "files": local.upload(DATA / "kiknet/FKSH11_ten-events_mseed"), "unit": "g"}
    column = {"kind": "site_response", "records": "@ten", "profile": FKSH11, "input": {"depth_m": 115}}
    result = local.run(ten=ten, column=column | {"method": "linear", "resolved_hz": 2})["column"]
    ratio, table = (
        result.summaries[0]["borehole"],
        np.genfromtxt(DATA / "site/fksh11-ratio.csv", delimiter=",", names=True),
    )
    hz = np.array(ratio["frequency_hz"])
    assert (ratio["pairs"], len(result.items), len(local.figures("column"))) == (10, 10, 6)
    assert ratio["recorded"] == approx(
        np.interp(hz, table["frequency_hz"], table["observed_geometric_mean"]), rel=0.05
    )
    assert hz[np.argmax(ratio["recorded"] * (hz < 1.8))] == approx(1.39, abs=0.05)
    assert hz[np.argmax(ratio["computed"] * (hz < 1.8))] == approx(1.19, abs=0.02)
    assert ratio["misfit"] == approx(0.73, abs=0.05)


@needs_data
def test_a_strong_record_is_compared_at_its_sensors_depth_and_cannot_be_deconvolved(local):
    files = local.upload(*(DATA / "kiknet/2021-02-13_fukushima-oki").glob("FKSH11*"))
    profile = case("eql-fksh11-borehole")["input"]["profile"]
    column = {"kind": "site_response", "records": "@pair", "profile": profile}
    [item] = local.run(pair={"kind": "import", "files": files}, column=column)["column"].items
    assert (item["input_depth_m"], item["input_wave_type"]) == (115.2, "within")
    assert item["recorded_pga_gal"] == approx({"ns": 229, "ew": 460}, rel=0.01)
    assert [item["pga_gal"][name] for name in ("ns", "ew")] == approx([157, 196], rel=0.01)
    down = column | {
        "outputs": [{"depth_m": 115, "wave_type": "within"}],
        "records": item["surface_record_id"],
        "input": "surface",
    }
    assert "multiplies some frequencies by 43" in local.run(down=down)["down"].warnings[1]
    with pytest.raises(InputError, match=r"blows up.*Lower cut_off_hz from 25, or use frequency_dependence"):
        local.run(down=down | {"cut_off_hz": 25})
    for advice in ({"cut_off_hz": 4}, {"cut_off_hz": 25, "frequency_dependence": "sugito"}):
        assert local.run(down=down | advice)["down"].items[0]["pga_gal"]["ew"] < 460
