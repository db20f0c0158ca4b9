"""Choosing and judging sets, against pygmm's stored values and spectra that are known by construction."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy
from pytest import approx

from support.data import DATA, needs_data
from yure.errors import InputError
from yure.formats import read_table
from yure.matching import jra2017, tabulated
from yure.measures import response_spectrum
from yure.record import Component, Event, Record, Station
from yure.selection import (
    SelectionCriteria,
    SetLimits,
    compare_with_recordings,
    compare_with_target,
    select_records,
    select_rows,
)
from yure.signal.baseline import high_pass_to_rest
from yure.table import Table
from yure.targets import conditional_mean
from yure.targets.conditional import spectral_correlation

PERIODS = np.geomspace(0.1, 5, 400)


def reference(name):
    with (Path(__file__).parent / f"reference/{name}.csv").open() as file:
        return list(csv.DictReader(file))


CMS = np.genfromtxt(
    Path(__file__).parent / "reference/conditional-mean-spectrum.csv", delimiter=",", names=True
)
MEDIAN = replace(
    tabulated(CMS["period_s"], CMS["median_gal"]),
    sigma_ln=lambda t: np.interp(np.log(t), np.log(CMS["period_s"]), CMS["sigma_ln"]),
)


def shaking(seed, redness=0.85, decay_s=3):
    time = np.arange(4000) / 100
    noise = scipy.signal.lfilter([1], [1, -redness], np.random.default_rng(seed).normal(size=4000))
    return high_pass_to_rest(10 * noise * time**2 * np.exp(-time / decay_s), 0.01, 0.1)


def record(name, size=1.0, seed=1, header=None, **shape):
    components = (
        Component("ns", size * shaking(seed, **shape)),
        Component("ew", size * shaking(seed + 100, **shape)),
    )
    return Record(
        name=name, time_step_s=0.01, components=components, station=Station(code=name), **(header or {})
    )


def own_spectrum(of):
    return np.sqrt(np.prod([response_spectrum(c.samples, 0.01, PERIODS) for c in of.horizontals], axis=0))


def quake(name, magnitude, distance_km):
    return {"event": Event(name=name, magnitude=magnitude), "stated_distance_km": distance_km}


OWN = {"periods_s": PERIODS.tolist(), "psa_gal": own_spectrum(record("A")).tolist()}
TARGET = tabulated(PERIODS, OWN["psa_gal"])
POOL = [
    record("white", 3, 2, quake("one", 6, 20), redness=-0.5),
    record("like", 2, 3, quake("two", 7, 50), decay_s=2),
    record("same", 0.5, 1, quake("two", 7, 120)),
    record("faint", 0.1, 1, quake("three", 5, 90)),
    record("deep", 1, 1, quake("three", 5, 90) | {"sensor": "borehole"}),
]


def select(local, records=POOL, **parameters):
    return local.run(
        s={"kind": "select", "records": list(map(local.add, records)), "target": OWN, **parameters}
    )["s"]


def test_the_correlation_and_the_conditional_mean_agree_with_pygmm():
    rows = np.array([list(map(float, row.values())) for row in reference("baker-jayaram-correlation")])
    assert spectral_correlation(rows[:, 0], rows[:, 1]) == approx(rows[:, 2], abs=1e-6)
    for level in ({"epsilon": 1}, {"design_gal": 426.964}):
        target = conditional_mean(MEDIAN, 1, **level)
        assert target(CMS["period_s"]) == approx(CMS["conditional_mean_gal"], rel=2e-5)
        assert target.sigma_ln(CMS["period_s"]) == approx(CMS["conditional_sigma_ln"], abs=2e-5)
    with pytest.raises(InputError, match="no standard deviation"):
        conditional_mean(TARGET, 1, epsilon=1)


def test_a_batch_names_the_conditional_mean_of_a_published_model(local):
    scenario = {
        "magnitude": 7,
        "distance_km": 20,
        "depth_km": 10,
        "earthquake_type": "crustal",
        "vs30_m_s": 400,
    }
    target = {"model": "zhao_2006", **scenario, "rake_deg": 0, "epsilon": 1, "conditioning_period_s": 1}
    step = select(local, target=target, scale_range=[0.01, 100])
    [summary] = step.summaries
    at = [summary["periods_s"].index(period) for period in (0.1, 1, 5)]
    assert np.take(summary["target_gal"], at) == approx(CMS["conditional_mean_gal"][[0, 7, 12]], rel=1e-3)
    assert [item["spectrum_gal"][at[1]] for item in step.items] == approx([426.964] * 3, rel=1e-3)
    assert "Target ± 1 σ" in [trace["name"] for trace in local.figures("s")[0]["data"]]


def test_the_nearest_in_shape_are_chosen_and_scaled(local):
    step = select(local, count=2)
    first, second = step.items
    assert (first["name"], second["name"]) == ("same scaled", "like scaled")
    assert first["scale_factor"] == approx(2, rel=5e-3) and first["rms_ln_misfit"] < 0.01
    assert local.record(first["record_id"])["ew"].samples == approx(
        first["scale_factor"] * POOL[2]["ew"].samples
    )
    assert step.summaries[0]["removed"] == {"not at the ground's surface": 1, "too weak for scale_range": 1}
    assert not step.warnings and len(local.figures("s")) == 3
    in_a_notebook = select_records(POOL, TARGET, SelectionCriteria(count=2)).chosen
    assert [one.record.id for one in in_a_notebook] == [first["record_id"], second["record_id"]]


@pytest.mark.parametrize(
    "limits, names",
    [
        ({"scale_range": [0.25, 12]}, {"same", "faint"}),
        ({"most_from_one_event": 1}, {"same", "white"}),
        ({"distance_range_km": [0, 60]}, {"like", "white"}),
        ({"magnitude_range": [5, 6.5], "scale_range": [0.1, 20]}, {"faint", "white"}),
        ({"duration_range_s": [9, 60]}, {"same", "white"}),
    ],
)
def test_each_limit_holds(local, limits, names):
    assert {item["station"] for item in select(local, count=2, **limits).items} == names


def test_too_few_candidates_are_refused_with_the_limits_that_removed_them(local):
    with pytest.raises(
        InputError, match=r"Only 1 of the 5 .* 2 outside magnitude_range; 1 beyond most_from_one"
    ):
        select(local, magnitude_range=[6.5, 8], most_from_one_event=1, count=2)
    with pytest.raises(InputError, match="1 with no magnitude for magnitude_range"):
        select(local, [record("unknown")], magnitude_range=[6, 8], count=1)
    assert (
        "far from the target's shape"
        in select(local, POOL[:1], count=1, target={"periods_s": [0.1, 5], "psa_gal": [300, 300]}).warnings[0]
    )


def test_records_can_be_left_unscaled_or_fitted_by_rotd100(local):
    assert [item["scale_factor"] for item in select(local, scale_range=[1, 1]).items] == [1, 1, 1]
    assert 1.4 < select(local, count=1, component="rotd100").items[0]["scale_factor"] < 1.75


def test_spectra_are_computed_once_for_all_targets(local):
    select(local, count=1)
    known = dict(local.memory)
    select(
        local,
        count=1,
        component="rotd50",
        target={"code": "asce7", "sds_g": 0.5, "sd1_g": 0.3, "long_period_s": 8},
    )
    assert local.memory == known and len(known) == len(POOL)


def test_a_chosen_raw_record_is_at_rest_and_feeds_matching_with_no_warning(local):
    shifted = tuple(replace(c, samples=np.pad(c.samples, (500, 0)) + 9) for c in POOL[2].components)
    code = {"code": "asce7", "sds_g": 0.5, "sd1_g": 0.4, "long_period_s": 8}
    steps = local.run(
        s={
            "kind": "select",
            "records": local.add(replace(POOL[2], raw=True, components=shifted)),
            "target": OWN,
            "count": 1,
        },
        m={"kind": "spectrum_match", "records": "@s", "target": code},
    )
    assert (
        "high-passed" in steps["s"].items[0]["baseline_correction"]
        and steps["s"].items[0]["pgd_cm"]["ns"] < 200
    )
    assert steps["m"].items[0]["within_tolerance"] and not steps["s"].warnings + steps["m"].warnings


@needs_data
def test_a_flatfile_gives_the_reference_set_and_then_the_targets_scatter():
    table = read_table(DATA / "flatfiles/nga_w2_selected.csv")
    table = replace(
        table, columns={name: cells for name, cells in table.columns.items() if name != "T0.750S"}
    )
    target, criteria = conditional_mean(MEDIAN, 1, epsilon=1), SelectionCriteria(count=11)
    nearest = select_rows(table, target, replace(criteria, match_scatter=False))
    wanted = [row for row in reference("selection") if row["set"] == "nearest"]
    assert [one.name for one in nearest.chosen] == [row["record_sequence_number"] for row in wanted]
    assert [one.scale_factor for one in nearest.chosen] == approx(
        [float(row["scale_factor"]) for row in wanted], rel=1e-3
    )
    assert nearest.candidates - sum(nearest.removed.values()) == 274
    for one in (target, MEDIAN):
        found = select_rows(table, one, replace(criteria, most_from_one_event=4))
        cost = (
            np.log(found.mean_gal / found.target_gal) ** 2 + 2 * (found.sigma_ln - found.target_sigma_ln) ** 2
        )
        events = [chosen.event for chosen in found.chosen]
        assert (
            cost.mean() < 0.005
            and max(map(events.count, events)) <= 4
            and len({c.index for c in found.chosen}) == 11
        )
        assert all(0.25 <= chosen.scale_factor <= 4 for chosen in found.chosen) and not found.warnings


@needs_data
def test_the_european_flatfile_needs_no_columns():
    table = read_table(DATA / "flatfiles/esm_flatfile_sample_file.csv")
    row = int(np.nanargmax(np.array(table.columns["rotD50_T1_000"], dtype=float)))
    target = tabulated([0.2, 0.25, 0.3], [2 * table.columns[f"rotD50_T0_{t}"][row] for t in (200, 250, 300)])
    [one] = select_rows(table, target, SelectionCriteria(count=1)).chosen
    assert (one.index, one.event, one.scale_factor) == (row, table.columns["event_id"][row], approx(2))


def test_a_table_of_ones_own_and_that_of_measures(local):
    table = local.add(
        Table(name="t", columns={"id": ["a", "b", "c"], "SA0.1": [1.0, 1.0, None], "SA5": [1.0, 0.1, 0.1]})
    )
    step = {
        "kind": "select",
        "table": table,
        "count": 1,
        "target": {"periods_s": [0.1, 5], "psa_gal": [200, 20]},
    }
    [item] = local.run(s=step | {"columns": {"value": "SA{period}", "name": "id"}, "unit": "m/s2"})["s"].items
    assert (item["name"], item["row"], item["scale_factor"]) == ("b", 2, approx(2)) and len(
        local.figures("s")
    ) == 1
    for more, words in (({}, "Say which columns"), ({"columns": {"value": "SA{period}"}}, "give `unit`")):
        with pytest.raises(InputError, match=words):
            local.run(s=step | more)
    measures = {"kind": "measures", "records": [local.add(one) for one in POOL[:3]]}
    assert local.run(m=measures, s=step | {"table": "@m", "target": OWN})["s"].items[0]["name"] == "same"


def test_a_set_is_judged_by_its_mean_and_by_each_motion(local):
    ids = [local.add(record(name, size)) for name, size in (("weak", 0.5), ("strong", 2))]
    limits = {
        "least_mean_ratio": 1.2,
        "least_ratio": 0.75,
        "greatest_correlation": 0.3,
        "least_duration_s": 5,
        "least_count": 2,
    }
    step = local.run(c={"kind": "compare", "records": ids, "target": OWN, "limits": limits})["c"]
    [summary] = step.summaries
    assert summary["mean_ratio"] == approx([1.25] * 200, rel=0.02) and step.items[0]["ratio"] == approx(
        [0.5] * 200, rel=0.02
    )
    assert summary["ln_residual_mean"] == approx([0] * 200, abs=0.02)
    assert summary["ln_residual_sigma"] == approx([2**0.5 * np.log(2)] * 200)
    assert [check["limit"] for check in summary["checks"] if not check["passed"]] == [
        "least_ratio"
    ] and summary["passed"] is False
    [warning] = step.warnings
    assert (
        "fails least_ratio: 0.75" in warning
        and f"in weak at {step.items[0]['least_ratio_period_s']:.3g} s" in warning
    )
    assert step.items[0]["correlation"] == approx(scipy.stats.pearsonr(shaking(1), shaking(101))[0])
    assert {"weak", "strong", "Mean", "Target"} <= {trace["name"] for trace in local.figures("c")[0]["data"]}
    motions = [local.record(id) for id in ids]
    assert compare_with_target(motions, TARGET, mean="geometric").mean_ratio == approx(np.ones(200), rel=0.02)
    each = compare_with_target(motions, TARGET, component="each", limits=SetLimits(least_count=3))
    assert [one.name for one in each.motions] == [
        "weak ns",
        "weak ew",
        "strong ns",
        "strong ew",
    ] and each.passed is False


def test_a_motion_that_cannot_be_measured_fails_the_set():
    lone = replace(POOL[0], components=POOL[0].components[:1])
    with pytest.raises(InputError, match=r"white: It has one horizontal"):
        compare_with_target([POOL[1], lone], jra2017(level=1, ground_class=1), component="rotd50")


def test_simulations_are_set_against_their_stations_recordings(local):
    recorded = [
        record("S1", 2),
        record("S1", 9, header={"sensor": "borehole"}),
        record("S2", 8),
        record("S9"),
    ]
    made = [record("s1", 0.5), record("s1", 2), record("S2"), record("S3")]
    step = local.run(
        c={
            "kind": "compare",
            "records": list(map(local.add, made)),
            "recordings": list(map(local.add, recorded)),
        }
    )["c"]
    [summary], two = step.summaries, np.log(2)
    assert summary["ln_residual_mean"] == approx([2 * two] * 200, rel=1e-5)  # of the stations' ln 2 and ln 8
    assert summary["ln_residual_confidence"] == approx([6.3138 * two] * 200, rel=1e-4)  # Student's t
    assert {name: one["mean"] for name, one in summary["peaks"].items()} == approx(
        {"pga": 2 * two, "pgv": 2 * two, "duration": 0}, abs=1e-9
    )
    assert (
        step.warnings == ["Left out 1 of the sites, which have no recording: S3."]
        and len(local.figures("c")) == 2
    )
    with pytest.raises(InputError, match="one earthquake"):
        compare_with_recordings(made, [*recorded, record("S2", 3)])
    with pytest.raises(InputError, match="Name each simulated site"):
        compare_with_recordings(made[3:], recorded)


def test_two_versions_of_one_recording_are_chosen_once():
    first = record("A", header=quake("one", 7, 30))
    other = replace(record("B", seed=5, redness=0.8), event=first.event)
    found = select_records(
        [first, replace(first, name="A, corrected"), other], TARGET, SelectionCriteria(count=2)
    )
    assert [one.record.station.code for one in found.chosen] == ["A", "B"]
