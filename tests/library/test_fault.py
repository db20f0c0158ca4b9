"""Haskell's fault against Pyrocko's waveforms, cutde's offsets and a plain sum of the formula."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from yure.broadband import Fault, Site, fault_motion, half_space_offset_cm
from yure.broadband.cells import Cells
from yure.errors import InputError
from yure.kinds.shared.fault_and_sites import M8_FAULT
from yure.record import Record
from yure.signal.integration import motion

REFERENCE = Path(__file__).parent / "reference"
SITES = np.genfromtxt(REFERENCE / "m8-sites.csv", delimiter=",", names=True)  # offsets from cutde 26.3.6
AXES = {"ns": "north", "ew": "east", "ud": "up"}
M8 = Fault(**M8_FAULT)
SMALL = Fault(
    length_km=12, width_km=6, centre_depth_km=5, strike_deg=33, dip_deg=70, rake_deg=-145, slip_m=0.8,
    rise_time_s=1, rupture_speed_strike_km_s=2.6, vp_km_s=5.6, vs_km_s=3.1,
)  # fmt: skip


def series(made, step_s, quantity="displacement_cm"):
    record = Record(name="fault", time_step_s=step_s, components=made.components)
    return np.array([getattr(motion(record, name), quantity) for name in AXES])


def run(local, sites=({"distance_km": 100, "azimuth_deg": 0},), fault=None, **more):
    step = {"kind": "fault_motion", "fault": M8_FAULT | (fault or {}), "sites": sites, **more}
    return local.run(motions=step)["motions"]


@pytest.mark.parametrize("step_s", [0.01, 0.05, 0.25])
def test_waveforms_agree_with_pyrocko(local, step_s):
    reference = np.genfromtxt(REFERENCE / "m8-haskell-waveforms.csv", delimiter=",", names=True)
    places = [(50, 0), (100, 225), (200, 90)]
    sites = [{"name": f"r{r}_az{az:03}", "distance_km": r, "azimuth_deg": az} for r, az in places]
    for item in run(local, sites, time_step_s=step_s).items:
        record = local.record(item["record_id"])
        wanted = 100 * np.array([reference[f"{item['site']}_{axis}_m"] for axis in AXES.values()])
        found = [
            np.interp(reference["time_s"], record.times_s, motion(record, c).displacement_cm) for c in AXES
        ]
        assert abs(found - wanted).max() < 0.01 * abs(wanted).max()


@pytest.mark.parametrize("medium", ["full_space", "half_space"])
def test_offsets_and_distances_agree_with_cutde(local, medium):
    sites = [{"distance_km": row["distance_km"], "azimuth_deg": row["azimuth_deg"]} for row in SITES]
    result = run(local, sites, half_space_offset=medium == "half_space", time_step_s=0.25, duration_s=150)
    for item, row in zip(result.items, SITES, strict=True):
        wanted = [100 * row[f"{medium}_{axis}_m"] for axis in AXES.values()]
        ends = [motion(local.record(item["record_id"]), name).displacement_cm[-1] for name in AXES]
        assert ends == approx(wanted, abs=0.001 + 0.001 * np.abs(wanted).max())
        assert list(item["offset_cm"].values()) == approx(ends, abs=1e-5)
        assert item["fault_distance_km"] == approx(row["fault_distance_km"], abs=0.001)


def test_strike_slip_offset_agrees_with_okadas_check_list():
    """Okada (1985), Table 2, case 2: x = 2, y = 3, d = 4, dip 70°, L = 3, W = 2, with λ = μ."""
    dip = np.radians(70)
    fault = replace(
        SMALL, length_km=3, width_km=2, centre_depth_km=4 - np.sin(dip), strike_deg=90, rake_deg=0,
        slip_m=0.01, vp_km_s=3**0.5, vs_km_s=1,
    )  # fmt: skip
    east, north = 2 - 1.5, 3 - np.cos(dip)
    site = Site(np.hypot(east, north), np.degrees(np.arctan2(east, north)))
    assert half_space_offset_cm(fault, site) == approx([-4.298e-3, -8.689e-3, -2.747e-3], rel=0.002)


def plain_displacement_cm(fault, site, time_s, along=90, up=45):
    """Equation 4.29 for each cell at each instant, with the tensors written out."""
    strike, dip, rake = np.radians([fault.strike_deg, fault.dip_deg, fault.rake_deg])
    s = np.array([np.cos(strike), np.sin(strike), 0])
    n = np.array([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)])
    w = np.cross(n, s)
    slip = np.cos(rake) * s + np.sin(rake) * w
    moment, eye = np.outer(slip, n) + np.outer(n, slip), np.eye(3)
    xi, eta = np.meshgrid((np.arange(along) + 0.5) / along, (np.arange(up) + 0.5) / up)
    xi, eta = fault.length_km * xi.reshape(-1, 1), fault.width_km * eta.reshape(-1, 1)
    place = (xi - fault.length_km / 2) * s + (eta - fault.width_km / 2) * w + [0, 0, fault.centre_depth_km]
    r = np.linalg.norm(site.position_km - place, axis=1, keepdims=True)
    g = (site.position_km - place) / r
    ggg = np.einsum("cn,cp,cq,pq->cn", g, g, g, moment)
    gp, gq = np.einsum("cp,nq,pq->cn", g, eye, moment), np.einsum("cq,np,pq->cn", g, eye, moment)
    a, b, rise = fault.vp_km_s, fault.vs_km_s, fault.rise_time_s
    t = time_s - xi / fault.rupture_speed_strike_km_s - eta / (fault.rupture_speed_dip_km_s or np.inf)

    def ramp(t):
        return np.clip(t / rise, 0, 1)

    def rate(t):
        return ((t > 0) & (t < rise)) / rise

    lags = [r / a + share * (r / b - r / a) for share in (np.arange(16) + 0.5) / 16]
    near = sum(lag * ramp(t - lag) for lag in lags) * (r / b - r / a) / 16
    total = (
        ((15 * ggg - 3 * gp - 3 * gq) / r**4).T @ near
        + ((6 * ggg - gp - gq) / (a * r) ** 2).T @ ramp(t - r / a)
        - ((6 * ggg - gp - 2 * gq) / (b * r) ** 2).T @ ramp(t - r / b)
        + (ggg / (a**3 * r)).T @ rate(t - r / a)
        - ((ggg - gq) / (b**3 * r)).T @ rate(t - r / b)
    )
    area = fault.length_km * fault.width_km / (along * up)
    return 100 * fault.slip_m * b**2 * area / (4 * np.pi) * total * [[1], [1], [-1]]


@pytest.mark.parametrize(
    ("fault", "site"),
    [(SMALL, Site(3, 250)), (SMALL, Site(25, 70)), (replace(SMALL, rupture_speed_dip_km_s=2), Site(9, 160))],
)
def test_binning_equals_the_plain_sum(fault, site):
    wanted = plain_displacement_cm(fault, site, 0.1 * np.arange(200))
    found = series(fault_motion(fault, site, 2000, 0.01), 0.01)[:, ::10]
    assert abs(found - wanted).max() < 0.01 * abs(wanted).max()


def test_the_chosen_cells_are_fine_enough_for_acceleration():
    site = Site(50, 135)
    chosen = fault_motion(M8, site, 4000, 0.02)
    finer = fault_motion(M8, site, 4000, 0.02, _cells=Cells.seen_from(M8, site, chosen.cells.largest_km / 3))
    gal, better = (series(made, 0.02, "acceleration_gal") for made in (chosen, finer))
    assert abs(gal - better).max() < 0.05 * abs(better).max()


def test_cells_shrink_near_a_shallow_fault_and_the_two_walls_part_by_the_slip():
    fault = replace(SMALL, dip_deg=90, rake_deg=0, strike_deg=0, centre_depth_km=3.001, width_km=6)
    east, west = (half_space_offset_cm(fault, Site(0.05, azimuth))[0] for azimuth in (90, 270))
    assert east - west == approx(80, rel=0.04)
    assert Cells.seen_from(fault, Site(0.05, 90), np.inf).count < 100_000


def test_rupture_from_the_other_end_mirrors_the_motion():
    first = series(fault_motion(M8, Site(100, 60), 2000, 0.05), 0.05)
    mirrored = series(fault_motion(replace(M8, first_corner="bottom_end"), Site(100, 300), 2000, 0.05), 0.05)
    assert mirrored * [[1], [-1], [1]] == approx(first, abs=1e-4)


@pytest.mark.parametrize("corner", ["bottom_start", "top_end"])
@pytest.mark.parametrize("site", [Site(50, 270), Site(200, 300), Site(100, 90)])
def test_arrivals_are_the_earliest_over_the_fault(site, corner):
    fault = replace(M8, first_corner=corner, rupture_speed_dip_km_s=9)
    start, along, _, up = fault.corners_km
    xi, eta = np.meshgrid(np.linspace(0, 1, 400), np.linspace(0, 1, 200))
    places = start + xi[..., None] * (along - start) + eta[..., None] * (up - start)
    for speed in (6, 3.5):
        times = 100 * xi / 4.243 + 50 * eta / 9 + np.linalg.norm(places - site.position_km, axis=-1) / speed
        assert fault.first_arrival_s(site, speed) == approx(times.min(), abs=0.001)


def test_a_site_by_coordinates_equals_one_by_distance(local):
    sites = [
        {"latitude_deg": 35 + 100 / 111.195, "longitude_deg": 140},
        {"distance_km": 100, "azimuth_deg": 0},
    ]
    first, second = run(local, sites, {"latitude_deg": 35, "longitude_deg": 140}).items
    assert first["pgd_cm"] == approx(second["pgd_cm"], rel=1e-6)
    assert local.record(first["record_id"]).distance_km == approx(100)


def test_a_motion_that_is_cut_short_or_blurred_is_flagged(local):
    assert "Set duration_s to" in run(local, duration_s=20).warnings[-1]
    assert "blurs a rise time" in run(local, time_step_s=1).warnings[-1]
    assert not run(local, half_space_offset=True).warnings
    assert len(local.figures("motions")) == 3


def test_the_half_space_offset_is_shown_beside_the_papers_and_warned_of(local):
    sites = [{"distance_km": km, "azimuth_deg": deg} for km in (50, 100) for deg in range(0, 360, 45)]
    paper, mended = (
        run(local, sites, time_step_s=0.1),
        run(local, sites, time_step_s=0.1, half_space_offset=True),
    )
    for own, other in zip(paper.items, mended.items, strict=True):
        assert own["half_space_offset_cm"] == approx(other["offset_cm"], abs=1e-4)
    assert paper.items[0]["moment_magnitude"] == approx(7.73, abs=0.01)  # 3.3e10 Pa × 5,000 km² × 3 m
    assert sorted("the other way" in warning for warning in paper.warnings) == [False, True]
    assert mended.warnings == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fault": {"centre_depth_km": 10}}, "breaks the surface.*more than 12.5"),
        ({"fault": {"vs_km_s": 6}}, "must be below vp_km_s"),
        ({"fault": {"latitude_deg": 35}}, "both latitude_deg and longitude_deg"),
        ({"sites": [{"distance_km": 50}]}, "azimuth_deg: This is required"),
        ({"sites": [{"latitude_deg": 35, "longitude_deg": 140}]}, "the fault needs latitude_deg"),
        ({"sites": [{"distance_km": 50, "azimuth_deg": 0}] * 2}, "2 sites are named"),
        ({"highest_frequency_hz": 20}, "10 at most"),
        ({"highest_frequency_hz": 100, "time_step_s": 0.001}, "Lower highest_frequency_hz"),
        ({"duration_s": 10_000, "time_step_s": 0.001}, "the limit is"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(local, changes, message):
    with pytest.raises(InputError, match=message):
        run(local, **changes)
