"""Soil curves, profiles, boring logs and Toro's random profiles."""

import io

import numpy as np
import openpyxl
import pytest
from pytest import approx

from support.columns import SOFT, case, rock_motion
from support.data import DATA, ROOT, needs_data
from yure.errors import InputError
from yure.site import random_profile, read_boring_log, soil_profile
from yure.site.curves import Darendeli, HardinDrnevich, TabulatedCurve
from yure.site.soils import soil_named

LOG = (ROOT / "examples/boring-log.csv").read_bytes()


def described(profile):
    return [
        (one.thickness_m, round(one.vs_m_s, 3), round(one.density_t_m3, 3), one.soil)
        for one in profile.layers
    ]


@pytest.mark.parametrize("wanted", case("darendeli")["curves"])
def test_darendelis_curves_are_pystratas(wanted):
    curve = Darendeli(**{name: wanted[name] for name in ("pi", "ocr", "mean_stress_kpa")})
    g_ratio, damping = curve(np.array(case("darendeli")["strain"]))
    assert (g_ratio, damping) == (approx(wanted["g_ratio"], rel=1e-5), approx(wanted["damping"], rel=1e-5))
    assert (np.diff(curve(np.r_[0, np.geomspace(1e-12, 1, 500)])[1]) >= 0).all()


def test_a_hyperbola_and_a_table_in_per_cent():
    halfway = HardinDrnevich(reference_strain=0.002, h_max=0.2, h_min=0.04)(np.array([0.002]))
    assert np.ravel(halfway) == approx([0.5, 0.12])
    table = TabulatedCurve(
        strain_g=[0.001, 0.1],
        g_ratio=[1, 0.4],
        strain_h=[0.01, 1],
        damping=[2, 20],
        strain_unit="percent",
        damping_unit="percent",
    )
    assert np.ravel(table(np.array([0, 1e-4, 1e-3, 0.5]))) == approx(
        [1, 0.7, 0.4, 0.4, 0.02, 0.02, 0.11, 0.2]
    )
    with pytest.raises(InputError, match="leave strain_unit out"):
        TabulatedCurve(strain_g=[1e-6, 1e-3], g_ratio=[1, 0.3], damping=[0, 0.1], strain_unit="percent")


def test_n_values_give_the_reference_sites_speeds_and_curves():
    for found, wanted in zip(
        soil_profile(SOFT).layers, soil_profile(case("eql-soft")["input"]["profile"]).layers, strict=True
    ):
        assert (found.vs_m_s, found.curve) == (approx(wanted.vs_m_s), wanted.curve)
    ends = [{"thickness_m": 1, "soil": "clay", "n_value": n} for n in (0, 40)]
    speeds = [layer.vs_m_s for layer in soil_profile([*ends, {"soil": "sand", "n_value": 60}]).layers]
    assert speeds == approx([50, 100 * 25 ** (1 / 3), 300])


def test_the_water_table_gives_darendelis_stresses():
    written = case("eql-deep")["input"]["profile"]
    bare = [layer | {"curve": layer["curve"] | {"mean_stress_kpa": None}} for layer in written[:-1]]
    found = [
        layer.curve.mean_stress_kpa
        for layer in soil_profile([*bare, written[-1]], water_table_m=10).layers[:-1]
    ]
    assert found == approx([layer["curve"]["mean_stress_kpa"] for layer in written[:-1]], rel=1e-3)


def test_t_g_stops_at_engineering_bedrock_and_vs30_runs_into_the_half_space():
    speeds = ((5, 100), (2, 400), (5, 200), (8, 500), (None, 1000))
    profile = soil_profile({"thickness_m": h, "vs_m_s": vs} for h, vs in speeds)
    assert (profile.ground_period_s, profile.ground_class) == (approx(4 * (0.05 + 0.005 + 0.025)), 2)
    assert profile.vs30_m_s == approx(30 / (0.08 + 0.016 + 0.01))


@pytest.mark.parametrize(
    ("soil", "names"),
    [
        ("sand", "Silty SAND|sand with silt|シルト質砂|礫混じり細砂|砂質土|盛土|As1|SM"),
        ("clay", "sandy silt|peat|砂質シルト|粘性土|関東ローム|Ac2|CH|盛土（粘性土）"),
        ("gravel", "sandy gravel|砂礫|砂利|Dg|GW"),
        ("rock", "sandstone|mudstone|砂岩|泥岩|土丹"),
    ],
)
def test_a_logs_words_name_a_soil(soil, names):
    assert {soil_named(name) for name in names.split("|")} == {soil}


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


SAME = [
    b"thickness_m,soil,n_value\n2.5,sand,8\n10,clay,1\n,gravel,50\n",
    b"Bridge 7, boring 2\n\nN-value;Soil type;Depth\n-;-;(m)\n"
    b"8;Sand;2,5\n1;Clay;12,5\n>50;Gravel;15\nLogged in May\n",
    b"Top (cm)\tBottom (cm)\tSoil\tSPT N\n0\t250\tsand\t8\n250\t1250\tclay\t1\n1250\t1400\tgravel\t50/12\n",
    b"depth,soil,N\n0,sand,8\n2.5,clay,1\n12.5,gravel,50\n",
    "No.,層厚(m),深度(m),土質名,Ｎ値\n1,2.5,2.5,細砂,8\n2,10,12.5,シルト,1\n3,2,14.5,砂礫,50以上\n合計,14.5\n".encode(
        "cp932"
    ),
    workbook(
        [
            ["柱状図"],
            ["層厚", "土質", "N値"],
            [2.5, "砂", 8],
            [10, "粘土", 1],
            [1, "砂礫", 55],
            [1, "砂礫", 60],
        ]
    ),
]


@pytest.mark.parametrize("content", SAME, ids=range(len(SAME)))
def test_a_log_as_people_write_it(content):
    wanted = [(2.5, 160, 1.8, "sand"), (10, 100, 1.6, "clay"), (np.inf, 300, 2.0, "gravel")]
    assert described(read_boring_log(content)) == wanted


def test_a_logs_own_speeds_weights_and_plasticity_are_used():
    content = b"H (m),Vs (m/s),Unit weight (kN/m3),PI\n4,150,17.652,30\n6,320,19.613,NP\n9,450,20.594,\n"
    profile = read_boring_log(content, water_table_m=0)
    assert described(profile) == [(4, 150, 1.8, None), (6, 320, 2.0, None), (np.inf, 450, 2.1, None)]
    assert [layer.curve.pi for layer in profile.layers[:2]] == [30, 0]
    deeper = read_boring_log(content, water_table_m=0, half_space={"vs_m_s": 700})
    assert (deeper.depth_m, deeper.layers[-1].vs_m_s) == (19, 700)


@needs_data
def test_kik_nets_logs():
    plain, in_km_s = (
        read_boring_log(DATA / f"site/kiknet-layout/{x}_soil_image.txt") for x in ("ABSH01", "NGNH07")
    )
    assert [one[:2] for one in described(plain)] == [
        (2, 180),
        (8, 700),
        (8, 1150),
        (52, 1720),
        (np.inf, 1870),
    ]
    assert [one[1] for one in described(in_km_s)] == [160, 750, 1870, 1630]
    assert (plain.warnings, "km/s" in in_km_s.warnings[0]) == ((), True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"depth,soil,N\n3,sand,8\n9,clay,4\n", "no half-space"),
        (b"a,b\n1,2\n", "row of headings"),
        (b"depth,soil,N\n", "has 0"),
        (b"depth,soil,N\n3,sand,8\n3,clay,4\n9,sand,50\n", "line 3 .* no thickness"),
        (b"thickness,depth,vs\n3,3,100\n4,9,200\n,,400\n", "Line 3 .* add up to 7"),
        (b"depth,soil,N\n3,sand,many\n9,sand,50\n", "Line 2 .* 'many'"),
        (b"depth,soil,N\n3,sand,\n9,sand,50\n", "Layer 1 .* n_value"),
        (b"depth,soil,N\n3,cheese,4\n9,sand,50\n", "'cheese' is not known"),
        (b"depth,soil,N,N value\n3,sand,4,5\n9,sand,50,50\n", "two columns"),
        (b"thickness,vs\n3,0\n,400\n", "Layer 1 .* 0 m/s"),
    ],
)
def test_a_bad_log_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read_boring_log(content)


def test_a_step_reads_a_log(local):
    step = {"kind": "site_response", "records": local.add(rock_motion())}
    [item] = local.run(s=step | {"profile": {"boring_log": local.add_file("b1.csv", LOG)}})["s"].items
    assert (item["ground_period_s"], item["input_depth_m"]) == (approx(0.7471, abs=1e-4), 30)
    with pytest.raises(InputError, match=r"b2\.csv: .* no half-space"):
        local.run(s=step | {"profile": {"boring_log": local.add_file("b2.csv", LOG[: LOG.index(b"27,")])}})


def test_random_profiles_have_toros_scatter_and_correlation():
    median = soil_profile([*({"thickness_m": 3, "vs_m_s": 250} for _ in range(10)), {"vs_m_s": 600}])
    drawn = [random_profile(median, realisation=k) for k in range(3000)]
    logs = np.log([[layer.vs_m_s / 250 for layer in one.layers[:-1]] for one in drawn])
    assert (logs.mean(axis=0), logs.std(axis=0)) == (approx(0, abs=0.02), approx(0.31, rel=0.04))
    assert np.corrcoef(logs[:, 5], logs[:, 6])[0, 1] == approx(0.69042, abs=0.025)  # at 18 m, 3 m apart
    assert {one.layers[-1].vs_m_s for one in drawn} == {600}
    measured = random_profile(median, sigma_ln=0.1, realisation=5)
    assert np.log(measured.layers[3].vs_m_s / 250) == approx(logs[5, 3] * 0.1 / 0.31)


def test_random_interfaces_come_at_toros_rate():
    drawn = [random_profile(soil_profile(SOFT), vary_layering=True, realisation=k) for k in range(1500)]
    depths_m = np.concatenate([one.tops_m[1:-1] for one in drawn])
    for top_m, bottom_m in ((0, 10), (10, 30)):
        grid_m = np.linspace(top_m, bottom_m)
        found = ((depths_m > top_m) & (depths_m < bottom_m)).sum() / len(drawn)
        assert found == approx(np.trapezoid(1.98 * (grid_m + 10.86) ** -0.89, grid_m), rel=0.07)
    assert [one.depth_m for one in drawn] == approx([30] * len(drawn))
