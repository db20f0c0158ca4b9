"""The recipe, the sum, the grounds and the `finite_fault` kind."""

from dataclasses import replace

import numpy as np
import pytest

from support.regional import reference_rows, table_of
from yure.errors import InputError
from yure.finite_fault import (
    AmplifiedGround,
    GenericGround,
    GreensFunction,
    Medium,
    Patch,
    Rectangle,
    Rupture,
    Site,
    SourceModel,
    finite_fault_motion,
    recipe_source,
    site_at_distance,
    usual_fault,
)
from yure.kinds.finite_fault import run as kind
from yure.measures import response_spectrum
from yure.record import Event
from yure.signal import motion
from yure.source.scaling import magnitude_of, moment_n_m

FAULT = {"length_km": 40, "width_km": 16, "centre_depth_km": 10, "strike_deg": 0, "dip_deg": 90}
STEP = {"kind": "finite_fault", "moment_magnitude": 6.8, "fault": FAULT, "distance_km": 20}
AREA = {"along_strike_km": 0, "down_dip_km": 8, "length_km": 10, "width_km": 10}
FLAT = {"frequency_hz": [0.01, 50], "amplification": [2, 2]}


def one_patch(moment, level, **patch):
    area = AREA | {"down_dip_km": 5}
    return SourceModel(
        fault=Rectangle(**FAULT | {"length_km": 10, "width_km": 10}),
        patches=[Patch(**area, moment_n_m=moment, short_period_level_n_m_s2=level, **patch)],
        moment_magnitude=magnitude_of(moment),
        earthquake_type="crustal",
        medium=Medium.usual("crustal"),
        hypocentre=(-5, 10),
    )


@pytest.mark.parametrize("row", reference_rows("recipe"), ids=lambda row: f"{row['type']}-{row['length_km']}")
def test_the_recipe_is_the_broadband_platforms(row):
    x = {name: float(value) for name, value in row.items() if name not in ("type", "source")}
    fault = Rectangle(
        length_km=x["length_km"], width_km=x["width_km"], centre_depth_km=30, strike_deg=0, dip_deg=30
    )
    source = recipe_source(
        None if row["type"] == "crustal" else magnitude_of(x["moment_n_m"]), row["type"], fault=fault
    )
    *asperities, background = source.patches
    slips = [source.medium.slip_m(patch.moment_n_m, patch.area_km2) for patch in source.patches]
    stresses = [p.short_period_level_n_m_s2 / source.medium.level_per_mpa(p.area_km2) for p in source.patches]
    assert len(asperities) == x["asperities"]
    assert sum(patch.moment_n_m for patch in source.patches) == pytest.approx(x["moment_n_m"], rel=0.002)
    assert fault.area_km2 - background.area_km2 == pytest.approx(x["asperity_area_km2"], rel=0.002)
    assert slips[0] == pytest.approx(x["first_asperity_slip_m"], rel=0.002)
    assert slips[-1] == pytest.approx(x["background_slip_m"], abs=0.006)
    assert (stresses[0], stresses[-1]) == pytest.approx(
        (x["asperity_stress_mpa"], x["background_stress_mpa"]), rel=0.002
    )


@pytest.mark.parametrize(
    "fill, column, tolerance", [(False, "plain_cm_s", 0.005), (True, "filled_cm_s", 0.05)]
)
def test_the_sum_is_that_of_a_literal_series(fill, column, tolerance):
    rupture = Rupture(one_patch(1e19, 1.14742e19), fill_spectrum=fill, scatter_cells=False)
    for row in reference_rows("summation"):
        site_km, hz = (
            np.array([float(row["along_strike_km"]), float(row["across_strike_km"]), 0]),
            float(row["frequency_hz"]),
        )
        cm_s = (
            abs(rupture.displacement_spectrum(site_km, 1001, 0.01)[round(100 * hz)]) * (2 * np.pi * hz) ** 2
        )
        assert cm_s * np.sqrt(2.7 * 3.4 / 7.8) == pytest.approx(float(row[column]), rel=tolerance), row


def test_a_point_source_has_the_omega_squared_spectrum_and_arrives_on_time():
    source = one_patch(1e17, 1e17 * (2 * np.pi) ** 2, cells=(1, 1), start_s=3)
    made = [
        finite_fault_motion(Rupture(source, 1, k), Site(40, 90), AmplifiedGround(**FLAT)) for k in range(60)
    ]
    gal = np.array([c.samples for one in made for c in one.record.components])
    hz, km = np.fft.rfftfreq(gal.shape[1], 0.01), np.hypot(40, 10)
    power = (0.01 * abs(np.fft.rfft(gal))) ** 2
    path = (
        0.89
        / (4 * np.pi * 2700 * 3400**3)
        * np.exp(-np.pi * hz * km / (166 * np.maximum(hz, 1) ** 0.76 * 3.4))
        / (1e3 * km)
    )
    wanted = 100 * 2 * 1e17 * (2 * np.pi * hz) ** 2 / (1 + hz**2) * path
    for low in (0.2, 1, 5, 15):
        band = (hz > low) & (hz < 2 * low)
        assert np.sqrt(np.mean(power[:, band] / wanted[band] ** 2)) == pytest.approx(1, abs=0.06)
    assert made[0].start_s == pytest.approx(3 + km / 3.4 - 8)
    assert (gal[:, :750] ** 2).sum() < 0.005 * (gal**2).sum() < 0.01 * (gal[:, 800:1300] ** 2).sum()


@pytest.mark.parametrize(
    "earthquake_type, magnitude, km",
    [
        ("crustal", 6, 10),
        ("crustal", 7.5, 50),
        ("intraslab", 7, 100),
        ("interface", 8, 60),
        ("interface", 9, 100),
    ],
)
def test_generic_ground_has_the_level_of_morikawa_and_fujiwara(local, earthquake_type, magnitude, km):
    step = {
        "kind": "finite_fault",
        "moment_magnitude": magnitude,
        "earthquake_type": earthquake_type,
        "distance_km": km,
    }
    result = local.run(m=step | {"realisations": 8, "vs30_m_s": 500, "time_step_s": 0.02})["m"]
    misfit = np.log(result.summaries[0]["ratio_to_model"])
    assert abs(misfit.mean()) < 0.35 and abs(misfit).max() < 0.7 and result.warnings == []
    assert [item["rupture_distance_km"] for item in result.items] == pytest.approx([km] * 8, abs=0.001)
    record = local.record(result.items[0]["record_id"])
    moved = motion(record, "h1")
    assert (
        abs(moved.displacement_cm[-1]) < 1e-6 * abs(moved.displacement_cm).max()
        and record.ground_level == "bedrock"
    )


def test_rupture_towards_a_site_is_stronger_and_shorter_than_away(local):
    sites = [{"distance_km": 30, "azimuth_deg": 0}, {"distance_km": 30, "azimuth_deg": 180}]
    start = {"along_strike_km": -20, "down_dip_km": 10}
    items = local.run(
        m=STEP
        | {"distance_km": None, "sites": sites, "hypocentre": start, "asperities": [AREA], "realisations": 6}
    )["m"].items
    values = np.array([(item["pgv_cm_s"]["h1"], item["significant_duration_s"]) for item in items])
    velocity, duration = values[::2].mean(axis=0) / values[1::2].mean(axis=0)
    assert velocity > 1.3 and duration < 0.7


def test_motions_do_not_depend_on_the_split_and_a_notebook_makes_the_same(local, monkeypatch):
    sites = [
        {"name": f"S{i}", "distance_km": 20 + i, "azimuth_deg": 70 * i, "vs30_m_s": 200 + 100 * i}
        for i in range(5)
    ]
    step = STEP | {"distance_km": None, "sites": sites, "realisations": 2, "seed": 7}
    whole = local.run(m=step)["m"]
    assert len(local.figures("m")) == 7
    monkeypatch.setattr(kind, "JOB_SAMPLES", 1)
    monkeypatch.setattr(kind, "pack", lambda things, _: [things[:2], things[2:]])
    monkeypatch.setattr(kind, "by_realisations", lambda p, _, split=kind.by_realisations: split(p, 1e9))
    parts = local.run(m=step)["m"]
    assert (len(whole.parts), len(parts.parts)) == (1, 4) and parts.items == whole.items
    assert parts.summaries[0]["ratio_to_model"] == pytest.approx(whole.summaries[0]["ratio_to_model"])
    starts = [item["hypocentre_along_strike_km"] for item in whole.items]
    assert len(set(starts[:5])) == len(set(starts[5:])) == 1 and starts[0] != starts[5]
    rupture = Rupture(recipe_source(6.8, fault=Rectangle(**FAULT)), 7, 1)
    made = finite_fault_motion(rupture, Site(23, 210, "S3"), GenericGround(vs30_m_s=500))
    assert (made.record.id, made.warnings) == (whole.items[8]["record_id"], [])


@pytest.fixture(scope="module")
def small():
    """A point source of Mw 5 with a corner at 1.2 Hz, 30 km east of the fault, on ground that doubles it."""
    source = one_patch(moment_n_m(5), moment_n_m(5) * (2.4 * np.pi) ** 2, cells=(1, 1))
    made = finite_fault_motion(Rupture(source), Site(30, 90), AmplifiedGround(**FLAT))
    return replace(made.record, sensor="borehole")


def test_a_greens_function_gives_back_the_ground_that_made_it(small):
    rupture, site = Rupture(recipe_source(7)), Site(30, 90)
    empirical = finite_fault_motion(
        rupture, site, GreensFunction(record=small, corner_frequency_hz=1.2, low_cut_hz=0.05)
    )
    by_phase = finite_fault_motion(rupture, site, AmplifiedGround(**FLAT, phase_from=small))
    assert abs(np.log(empirical.beside_model.ratio / by_phase.beside_model.ratio).mean()) < 0.1
    assert empirical.warnings == by_phase.warnings == []
    energy = np.cumsum(empirical.record["h1"].samples ** 2)
    onset_s = empirical.start_s + 0.01 * energy.searchsorted(0.01 * energy[-1])
    assert -1 < onset_s - rupture.arrivals_s(site.position_km)[0] < 4


def test_a_greens_function_is_only_scaled_where_the_source_differs_in_moment_alone(small):
    source = one_patch(moment_n_m(6), moment_n_m(6) * (2.4 * np.pi) ** 2, cells=(1, 1))
    ground = GreensFunction(record=small, corner_frequency_hz=1.2, low_cut_hz=0.02)
    made = finite_fault_motion(Rupture(source), Site(30, 90), ground).record
    for name in ("h1", "h2"):
        large, own = (response_spectrum(r[name].samples, 0.01, [0.1, 0.3, 1, 3]) for r in (made, small))
        assert large == pytest.approx(10**1.5 * own, rel=0.04)


def test_a_greens_function_needs_its_size_and_says_what_stands_in(local, small):
    def warnings(record, **given):
        step = STEP | {"greens_function": {"record": local.add(record), **given}}
        return " ".join(local.run(m=step)["m"].warnings)

    with pytest.raises(InputError, match=r"size .* is not known.* moment_magnitude"):
        warnings(replace(small, event=Event(depth_km=10)))
    with pytest.raises(InputError, match="its hypocentral_distance_km"):
        warnings(replace(small, event=Event(magnitude=5)))
    with pytest.raises(InputError, match="no smaller"):
        warnings(small, moment_magnitude=7)
    by_header = replace(small, event=Event(magnitude=5, depth_km=10))
    assert "JMA's" in warnings(by_header) and "give its corner_frequency_hz" in warnings(by_header)
    assert warnings(by_header, moment_magnitude=5, corner_frequency_hz=1.2) == ""
    assert "times as strong" in warnings(small, moment_magnitude=3, corner_frequency_hz=1.2)
    assert "soil yields" in warnings(replace(small, sensor="surface"), corner_frequency_hz=1.2)
    hum = 0.3 * np.sin(2 * np.pi * 0.15 * small.times_s)
    noisy = replace(small, components=tuple(replace(c, samples=c.samples + hum) for c in small.components))
    assert "raise low_cut_hz" in warnings(noisy, corner_frequency_hz=1.2)
    assert "raise low_cut_hz" not in warnings(noisy, corner_frequency_hz=1.2, low_cut_hz=0.3)


def test_a_sites_own_amplification_comes_as_pairs_or_as_a_table(local):
    pairs = [[0.1, 1], [1, 5], [10, 1]]
    by_hz, by_s = (
        table_of(H=[1, 5, 1], Freq=[0.1, 1, 10]),
        table_of(**{"周期(s)": [0.1, 1, 10], "倍率": [1, 5, 1]}),
    )
    steps = {
        f"s{i}": STEP | {"amplification": x} for i, x in enumerate([pairs, local.add(by_hz), local.add(by_s)])
    }
    sites = [
        {"name": "20 km", "distance_km": 20, "azimuth_deg": 0, **own}
        for own in ({}, {"name": "B", "vs30_m_s": 600})
    ]
    *alike, mixed = local.run(**steps, mixed=steps["s0"] | {"distance_km": None, "sites": sites}).values()
    assert len({result.items[0]["record_id"] for result in alike}) == 1 and alike[0].warnings == []
    assert [item["vs30_m_s"] for item in mixed.items] == [None, 600]


def test_patches_are_given_by_stress_level_or_corner_alike(local):
    level = 4 * np.pi * 3400**2 * 15e6 * np.sqrt(1e8 / np.pi)
    ways = [
        {"stress_mpa": 15},
        {"short_period_level_n_m_s2": level},
        {"corner_frequency_hz": np.sqrt(level / 5e18) / (2 * np.pi)},
    ]
    steps = {f"s{i}": STEP | {"patches": [AREA | {"moment_n_m": 5e18} | way]} for i, way in enumerate(ways)}
    *filled, plain = local.run(**steps, plain=steps["s0"] | {"fill_spectrum": False}).values()
    assert [r.items[0]["pga_gal"]["h1"] for r in filled] == pytest.approx(
        [filled[0].items[0]["pga_gal"]["h1"]] * 3
    )
    assert "fill_spectrum: false" in filled[0].warnings[0] and plain.warnings == []
    assert plain.items[0]["spectrum"]["motion_gal"][8] < 0.7 * filled[0].items[0]["spectrum"]["motion_gal"][8]
    assert local.figures("plain")


@pytest.mark.parametrize(
    "changes, words, remedy",
    [
        (
            {"fault": FAULT | {"centre_depth_km": 5}},
            "3 km above the ground.* 8 km or more",
            {"fault": FAULT | {"centre_depth_km": 8}},
        ),
        (
            {"asperities": [AREA | {"along_strike_km": 18}]},
            "Asperity 1 lies 3 km outside",
            {"asperities": [AREA]},
        ),
        (
            {"asperities": [AREA | {"length_km": 36}]},
            "hold all its moment",
            {"asperities": [AREA | {"length_km": 28}]},
        ),
        ({"asperities": [AREA, AREA]}, "overlap", None),
        ({"moment_magnitude": 8.5}, "goes with Mw 6.8", {"moment_magnitude": None}),
        ({"hypocentre": {"along_strike_km": 0, "down_dip_km": 20}}, "hypocentre lies 4 km outside", None),
        (
            {"fault": None, "earthquake_type": "intraslab", "distance_km": 40},
            "No site can be 40 km.* 45.1 km or less",
            {"depth_km": 45.1},
        ),
        ({"patches": [AREA | {"moment_n_m": 1e21, "stress_mpa": 10}]}, "dyne", None),
        ({"patches": [AREA | {"moment_n_m": 1e18}]}, "a patch its stress_mpa", None),
        ({"amplification": [[1, 2], [0.5, 3]]}, "ascend", None),
        ({"amplification": [[1, 2], [5, 3]], "vs30_m_s": 300}, "leave out vs30_m_s", None),
        (
            {"distance_km": None, "sites": [{"latitude_deg": 35, "longitude_deg": 135}]},
            "needs latitude_deg",
            None,
        ),
        ({"moment_magnitude": None, "fault": None}, "needs a moment_magnitude", None),
    ],
)
def test_bad_input_is_refused_with_a_remedy_that_works(local, changes, words, remedy):
    with pytest.raises(InputError, match=words):
        local.run(m=STEP | changes)
    if remedy:
        assert local.run(m=STEP | changes | remedy)["m"].items


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"moment_magnitude": 7.45}, "goes with Mw 6.8"),
        ({"moment_magnitude": 8, "fault": None}, "Mw 5.5 to 7.5"),
        ({"distance_km": 300}, "beyond the 200 km"),
        ({"amplification": [[0.1, 200], [10, 200]]}, "over 6 times"),
    ],
)
def test_what_is_unlikely_gets_one_warning(local, changes, words):
    assert [words in warning for warning in local.run(m=STEP | changes)["m"].warnings] == [True]


def test_any_usual_fault_has_sites_at_any_distance_that_its_depth_allows():
    random = np.random.default_rng(1)
    for _ in range(60):
        earthquake_type, magnitude = (
            random.choice(["crustal", "interface", "intraslab"]),
            random.uniform(4, 9.5),
        )
        fault = usual_fault(magnitude, earthquake_type)
        assert recipe_source(magnitude, earthquake_type).cautions == ()
        site = site_at_distance(
            fault, km := fault.top_depth_km + random.exponential(20), random.uniform(0, 360)
        )
        assert fault.distances_km(site.distance_km, site.azimuth_deg)[0] == pytest.approx(km, abs=0.001)
