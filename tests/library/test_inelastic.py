"""Yielding oscillators against OpenSeesPy's stored results, and the sliding block against pySLAMMER's."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from support.data import DATA, needs_data
from yure.errors import InputError
from yure.formats import read
from yure.measures import Spring, hysteresis_loop, inelastic_spectrum, response_spectrum, sliding_block
from yure.measures.hysteresis import bilinear_force, new_springs, peak_oriented_force
from yure.record import Component, Record
from yure.signal.baseline import high_pass_to_rest
from yure.units import G_GAL

RULES = {"elastoplastic": "bilinear", "takeda_bilinear": "takeda"}


def reference(name):
    return json.loads((Path(__file__).parent / f"reference/{name}.json").read_text())


def real(case):
    file = case["record"]["file"]
    [record] = read(DATA / file, raw=False, unit="g" if file.endswith(".dat") else None)
    return record, record.component_names[0]


def spring_of(case):
    return Spring(hysteresis=RULES.get(case["model"], case["model"]), hardening=case["hardening"])


def shaking(seed=1):
    time = np.arange(2500) / 100
    return high_pass_to_rest(
        np.random.default_rng(seed).normal(size=2500) * 120 * time**2 * np.exp(-time / 2), 0.01, 0.2, 8
    )


def record(raw=False, step=0.01, **samples):
    components = tuple(Component(*pair) for pair in (samples or {"ns": shaking(), "ew": shaking(2)}).items())
    return Record(name="R", time_step_s=step, raw=raw, components=components)


@pytest.mark.parametrize("model, case", reference("hysteresis-loops")["models"].items())
@pytest.mark.parametrize("increments", [1, 200])
def test_the_springs_follow_opensees_however_long_a_move(model, case, increments):
    springs, x, q, forces = new_springs(1), 0.0, 0.0, []
    for turn in reference("hysteresis-loops")["displacement_at_each_turn"]:
        for move in [(turn - x) / increments] * increments:
            if case["unloading_exponent"] is None:
                q = bilinear_force(x, q, move, case["hardening"])
            else:
                q = peak_oriented_force(springs, 0, x, q, move, case["hardening"], case["unloading_exponent"])
            x += move
        forces.append(q)
    assert forces == approx(case["force"], abs=1e-3)


@needs_data
@pytest.mark.parametrize("name", ["elcentro", "kobe"])
def test_constant_strength_agrees_with_opensees(name):
    case = reference(f"inelastic-strength-{name}")
    for wanted in case["spectra"]:
        found = inelastic_spectrum(
            *real(case),
            case["periods_s"],
            yield_coefficient=wanted["yield_coefficient"],
            spring=spring_of(wanted),
        )
        assert found.peak_displacement_cm == approx(wanted["peak_displacement_cm"], rel=0.003)
        assert found.ductility == approx(wanted["ductility"], rel=0.003)
        died = found.periods_s <= 0.5  # within the reference's 10 s of rest
        errors = (
            found.residual_displacement_cm - wanted["last_displacement_cm"]
        ) / found.peak_displacement_cm
        assert abs(errors[died]).max() < 0.003


@needs_data
@pytest.mark.parametrize("name", ["elcentro", "kobe"])
def test_constant_ductility_agrees_with_opensees(name):
    case = reference(f"inelastic-ductility-{name}")
    for wanted in case["spectra"]:
        found = inelastic_spectrum(
            *real(case), case["periods_s"], ductility=wanted["ductility"], spring=spring_of(wanted)
        )
        assert found.yield_coefficient == approx(wanted["yield_coefficient"], rel=0.005)
        assert found.yield_coefficient * found.strength_ratio == approx(
            case["elastic_coefficient"], rel=0.003
        )


@needs_data
def test_of_five_strengths_that_give_one_ductility_the_largest_is_taken():
    found = inelastic_spectrum(*real(reference("inelastic-ductility-elcentro")), [2.25], ductility=4)
    assert found.yield_coefficient == approx([0.0421], rel=0.005)


def test_a_sudden_push_gives_the_closed_form():
    """Undamped and elastoplastic, under a steady force p: μ = 1 / (2 (1 − p / f_y))."""
    push = np.r_[np.full(400, 0.75 * G_GAL * 0.2), np.linspace(1, 0, 4000) * 0.75 * G_GAL * 0.2]
    found = inelastic_spectrum(
        record(ns=push), "ns", [0.5, 1], yield_coefficient=0.2, spring=Spring(damping=0)
    )
    assert found.ductility == approx(2, rel=1e-3) and found.cumulative_ductility == approx(1, rel=2e-3)
    assert found.residual_displacement_cm == approx(-found.peak_displacement_cm / 2, rel=2e-3)
    assert found.peak_acceleration_gal == approx(0.2 * G_GAL)


def test_one_that_never_yields_is_elastic():
    periods = [0.1, 0.4, 2]
    found = inelastic_spectrum(
        record(), "ns", periods, yield_coefficient=9, spring=Spring(hysteresis="takeda")
    )
    fine = np.interp(np.arange(0, 2499, 0.1), np.arange(2500), shaking())
    assert found.peak_displacement_cm == approx(
        response_spectrum(fine, 0.001, periods, response="sd"), rel=2e-3
    )
    assert found.peak_acceleration_gal == approx(
        response_spectrum(fine, 0.001, periods, response="sa"), rel=2e-3
    )
    assert not found.hysteretic_energy_cm2_s2.any() and not found.residual_displacement_cm.any()
    assert inelastic_spectrum(record(), "ns", periods, ductility=1).strength_ratio == approx(1)


@pytest.mark.parametrize("rules", ["bilinear", "clough", "takeda"])
def test_the_energy_put_in_is_that_damped_and_dissipated(rules):
    spring, long = Spring(hysteresis=rules, hardening=0.05), record(ns=np.pad(shaking(), (0, 3000)))
    found = inelastic_spectrum(long, "ns", 0.7, ductility=5, spring=spring)
    loop = hysteresis_loop(long, "ns", 0.7, found.yield_coefficient[0], spring)
    velocity = np.gradient(loop.displacement_cm, loop.time_s)
    put_in = -np.trapezoid(np.interp(loop.time_s, long.times_s, long["ns"].samples) * velocity, loop.time_s)
    damped = 0.1 * 2 * np.pi / 0.7 * np.trapezoid(velocity**2, loop.time_s)
    assert found.hysteretic_energy_cm2_s2 == approx(put_in - damped, rel=3e-3)
    assert found.residual_displacement_cm == approx(loop.displacement_cm[-1], abs=1e-3)
    assert found.ductility == approx(5, rel=0.01)


def test_loops_that_gain_energy_are_pointed_out():
    spring = Spring(hysteresis="takeda", hardening=0.1, unloading_exponent=0.5)
    weak, strong = (
        inelastic_spectrum(record(), "ns", 0.1, yield_coefficient=k, spring=spring) for k in (0.005, 0.3)
    )
    assert "gain energy" in weak.warnings[0] and not strong.warnings


@pytest.mark.parametrize("strength", [{"ductility": 4}, {"yield_coefficient": 0.1}, {"strength_ratio": 3}])
def test_the_kind_gives_each_horizontal_and_its_loops(local, strength):
    step = {
        "kind": "inelastic_spectrum",
        "records": local.add(record()),
        "periods_s": [1, 0.5],
        "loop_period_s": 1,
    }
    [item] = local.run(s=step | strength)["s"].items
    [(name, value)] = strength.items()
    assert item[name] == {"ns": approx([value] * 2, rel=1e-3), "ew": approx([value] * 2, rel=1e-3)}
    assert max(map(abs, item["loops"]["ew"]["displacement_cm"])) == approx(
        item["peak_displacement_cm"]["ew"][0], rel=1e-5
    )
    assert len(local.figures("s")) == 5
    local.run(s=step | strength | {"periods_s": [1], "loop_period_s": None})
    assert len(local.figures("s")) == 1


@pytest.mark.parametrize(
    "parameters, words",
    [
        ({"ductility": 0.8}, "at least 1"),
        ({"ductility": 2, "hardening": -0.05}, "negative hardening"),
        ({"ductility": 2, "hardening": 5}, "0.05 is 5%"),
        ({"ductility": 2, "damping": 5}, "0.05 is 5%"),
        ({"ductility": 2, "unloading_exponent": 0.5}, "only with hysteresis: takeda"),
        ({"ductility": 2, "yield_coefficient": 0.3}, "exactly one"),
        ({"ductility": 2, "components": ["ud"]}, "no ud component"),
    ],
)
def test_what_cannot_be_modelled_is_refused(local, parameters, words):
    with pytest.raises(InputError, match=words):
        local.run(s={"kind": "inelastic_spectrum", "records": local.add(record()), **parameters})


@needs_data
@pytest.mark.parametrize(
    "case", reference("sliding-block")["cases"], ids=lambda case: case["record"]["file"][-12:]
)
def test_the_block_agrees_with_pyslammer(case):
    rows = case["displacements"]
    found = sliding_block(*real(case), [row["yield_coefficient"] for row in rows])
    assert found.positive_cm == approx([row["positive"]["cm"] for row in rows], rel=1e-3, abs=1e-3)
    assert found.negative_cm == approx([row["negative"]["cm"] for row in rows], rel=1e-3, abs=1e-3)


def test_a_rectangular_pulse_slides_as_newmark_found():
    """A (A − a_y) t² / (2 a_y), whether or not the record lasts until the block has stopped."""
    for after in (1, 30_000):
        found = sliding_block(
            record(step=1e-4, ns=np.r_[0, np.full(5000, 300.0), np.zeros(after)]), "ns", 100 / G_GAL
        )
        assert (found.positive_cm, found.negative_cm) == (approx(75, rel=1e-3), 0)
        assert found.required_yield_coefficient(75) == approx(100 / G_GAL, rel=1e-3)


def test_the_block_is_exact_at_a_coarse_step():
    coarse = np.random.default_rng(3).normal(size=300) * 200
    fine = np.interp(np.arange(299 * 50 + 1) / 50, np.arange(300), coarse)
    one, other = (
        sliding_block(record(step=s, ns=gal), "ns", [0.02, 0.1, 0.3])
        for s, gal in ((0.05, coarse), (0.001, fine))
    )
    assert one.positive_cm == approx(other.positive_cm, rel=1e-9)


def test_a_slope_slides_when_the_ground_is_pushed_away_from_where_it_faces(local):
    eastward = np.r_[0, np.full(50, 300.0), np.full(300, -50.0), 0]
    step = {
        "kind": "sliding_block",
        "records": local.add(record(ns=0 * eastward, ew=eastward)),
        "yield_coefficients": [0.1],
    }
    west, east, north = (local.run(b=step | {"facing_azimuth_deg": a})["b"].items[0] for a in (270, 90, 0))
    assert west["positive_cm"]["facing"][0] > 10 and east["positive_cm"] == {"facing": [0]}
    assert north["larger_cm"] == [0] and len(local.figures("b")) == 2


def test_an_offset_is_corrected_or_pointed_out(local):
    def slid(made):
        return local.run(
            b={"kind": "sliding_block", "records": local.add(made), "allowed_displacement_cm": 5}
        )["b"]

    clean, raw, shifted = (
        slid(record(ns=shaking())),
        slid(record(True, ns=shaking() + 8)),
        slid(record(ns=shaking() + 8)),
    )
    assert raw.items[0]["larger_cm"] == approx(clean.items[0]["larger_cm"], rel=0.02, abs=0.01)
    assert "high-passed" in raw.items[0]["baseline_correction"] and not raw.warnings + clean.warnings
    assert "offset of 8 gal" in shifted.warnings[0] and len(local.figures("b")) == 2
    k = clean.items[0]["required_yield_coefficient"]
    assert sliding_block(record(ns=shaking()), "ns", k).larger_cm == approx(5, rel=1e-4)
