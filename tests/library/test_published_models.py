"""The published models for Japan: against others' values, and in predict, residuals and targets."""

from dataclasses import replace

import numpy as np
import pytest

from support.regional import burst, observed, reference_rows, table_of
from yure.attenuation import (
    KANNO_2006,
    MORIKAWA_FUJIWARA_2013,
    SI_MIDORIKAWA_1999,
    ZHAO_2006,
    fault_distances_km,
)
from yure.errors import InputError
from yure.geodesy import KM_PER_DEGREE
from yure.record import Event, FaultPlane, Station
from yure.targets.predicted import predicted_spectrum

MF = MORIKAWA_FUJIWARA_2013
M7 = {"magnitude": 7, "distance_km": 30, "earthquake_type": "crustal", "vs30_m_s": 400}
PLANE = {
    "latitude_deg": 35, "longitude_deg": 135, "centre_depth_km": 10, "length_km": 40, "width_km": 16,
    "strike_deg": 90, "dip_deg": 90,
}  # fmt: skip


@pytest.mark.parametrize(
    "model, tolerance", [(SI_MIDORIKAWA_1999, 1e-4), (MF, 1e-4), (KANNO_2006, 0.002), (ZHAO_2006, 0.005)]
)
def test_a_model_gives_its_check_values(model, tolerance):
    for row in reference_rows(model.name.replace("_", "-") + "-values"):
        scenario = {
            name: float(row[name]) for name in ("depth_km", "vs30_m_s", "d1400_m", "rake_deg") if name in row
        }
        scenario |= {"magnitude": float(row["mw"]), "distance_km": float(row["rupture_distance_km"])}
        scenario |= (
            {"earthquake_type": row["type"]}
            if "type" in row
            else {"depth_km": 10 + 50 * (row["class"] == "deep")}
        )
        if row.get("region"):
            scenario |= {
                "volcanic_front": row["region"],
                "volcanic_front_km": float(row["volcanic_front_km"]),
            }
        if (name := row["measure"])[0].isdigit():
            found = model.predict(scenario, periods_s=[float(name)])
        else:
            found = model.predict(scenario, name.replace("jma", "jma_intensity"))
        assert found.median.item() == pytest.approx(float(row["median"]), rel=tolerance), row
        for column, factor in (("sigma", 1), ("sigma_log10", 1), ("sigma_ln", np.log(10))):
            if column in row:
                assert factor * found.sigma.item() == pytest.approx(float(row[column]), rel=tolerance), row


def test_distances_to_a_fault_are_openquakes():
    for row in reference_rows("rupture-distances"):
        x = {name: float(value) for name, value in row.items() if name != "fault"}
        dip, towards = np.radians([x["dip_deg"], x["strike_deg"] + 90])
        away_deg = x["width_km"] / 2 * np.cos(dip) / KM_PER_DEGREE
        latitude = x["top_centre_latitude_deg"] + away_deg * np.cos(towards)
        east_deg = (
            away_deg * np.sin(towards) / np.cos(np.radians((latitude + x["top_centre_latitude_deg"]) / 2))
        )
        plane = FaultPlane(
            latitude_deg=latitude,
            longitude_deg=x["top_centre_longitude_deg"] + east_deg,
            centre_depth_km=x["top_depth_km"] + x["width_km"] / 2 * np.sin(dip),
            strike_deg=x["strike_deg"] + east_deg * np.sin(np.radians(latitude)),  # meridians converge
            **{name: x[name] for name in ("length_km", "width_km", "dip_deg")},
        )
        far = replace(plane, latitude_deg=0)
        found = fault_distances_km([far, plane], x["site_latitude_deg"], x["site_longitude_deg"])
        np.testing.assert_allclose(
            found, [x["rupture_distance_km"], x["joyner_boore_distance_km"]], rtol=0.005, atol=0.1
        )


def test_arrays_give_what_single_scenarios_do():
    types, km = ["crustal", "intraslab", "interface"], [0, 80, 40]
    for model in (MF, KANNO_2006, ZHAO_2006):
        together = model.predict(M7 | {"earthquake_type": types, "distance_km": km}, periods_s=[0.2, 1])
        for i in range(3):
            alone = model.predict(
                M7 | {"earthquake_type": types[i], "distance_km": km[i]}, periods_s=[0.2, 1]
            )
            np.testing.assert_allclose(together.upper[:, i], alone.upper[:, 0])


def test_periods_are_interpolated_in_logarithms_and_never_extrapolated():
    first, between, second = ZHAO_2006.predict(M7, periods_s=[2, 5**0.5, 2.5]).median[:, 0]
    assert between == pytest.approx(np.sqrt(first * second))
    with pytest.raises(InputError, match=r"covers 0.05 to 5 s"):
        ZHAO_2006.predict(M7, periods_s=[6])


def test_the_ground_and_the_scatter_of_the_national_maps():
    bare = {"magnitude": 7, "distance_km": [10, 50], "earthquake_type": "crustal"}
    on_rock = SI_MIDORIKAWA_1999.predict(bare, "pgv")
    on_bedrock = SI_MIDORIKAWA_1999.predict(bare | {"vs30_m_s": 400, "scatter": "national_maps"}, "pgv")
    np.testing.assert_allclose(on_bedrock.median / on_rock.median, 1.41, atol=0.005)
    np.testing.assert_allclose(on_bedrock.sigma, [0.23, 0.20])
    great = {
        "magnitude": 8.3,
        "distance_km": [22, 190],
        "earthquake_type": "interface",
        "scatter": "national_maps",
    }
    np.testing.assert_allclose(MF.predict(great).sigma, [0.15, 0.20])


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"earthquake_type": "intraslab", "magnitude": 8, "distance_km": 10}, "No site can be 10 km"),
        ({"magnitude": 9}, "extrapolated"),
        ({"depth_km": 60, "distance_km": 70}, "taken as crustal"),
        ({"earthquake_type": None}, "No earthquake_type"),
    ],
)
def test_predict_only_warns_of_an_unlikely_scenario(local, changes, words):
    step = {"kind": "predict", "model": "zhao_2006"} | M7
    results = local.run(sound=step, odd=step | changes)
    assert results["sound"].warnings == []
    assert words in " ".join(results["odd"].warnings) and results["odd"].items[0]["median"] > 0


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"earthquake_type": "intraslab", "distance_km": 0}, "infinite at 0 km"),
        ({"measure": "pgv"}, "it gives horizontal pga, sa, psa"),
        ({"direction": "vertical"}, "does not give vertical"),
        ({"measure": "pga", "periods_s": [1]}, "Periods apply"),
        ({"model": MF.name, "volcanic_front": "northeast"}, "both volcanic_front and"),
        ({"fault": PLANE}, "both fault and sites"),
    ],
)
def test_predict_refuses_what_has_no_answer(local, changes, words):
    with pytest.raises(InputError, match=words):
        local.run(p={"kind": "predict", "model": "zhao_2006"} | M7 | changes)


def test_predict_says_what_it_gives_and_assumes(local):
    step = {"kind": "predict", "model": MF.name, "magnitude": 7, "distance_km": 30, "periods_s": [1]}
    [pseudo], [absolute] = (r.items for r in local.run(a=step | {"measure": "psa"}, b=step).values())
    assert pseudo["median"] == absolute["median"]
    assert (pseudo["measure"], pseudo["model_measure"], pseudo["component"]) == ("psa", "sa", "rotd100")
    assert pseudo["assumed"] == {"vs30_m_s": 350, "d1400_m": 300, "earthquake_type": "crustal"}


def test_each_model_takes_its_own_distance_to_sites_around_a_fault(local):
    sites = [
        {"distance_km": 15, "azimuth_deg": 90, "vs30_m_s": 200},
        {"latitude_deg": 35.2, "longitude_deg": 135},
    ]
    step = {"kind": "predict", "model": [MF.name, "hokkaido"], "fault": PLANE, "sites": sites}
    result = local.run(p=step | M7 | {"distance_km": None, "magnitude": [6.5, 7]})["p"]
    _, _, over, north, _, _, epicentral, _ = result.items
    assert (over["distance_km"], over["joyner_boore_distance_km"]) == pytest.approx((2, 0), abs=1e-9)
    assert north["distance_km"] == pytest.approx(np.hypot(0.2 * KM_PER_DEGREE, 2))
    assert over["median"] == pytest.approx(MF.predict(M7 | {"distance_km": 2, "vs30_m_s": 200}).median[0])
    assert epicentral["distance_km"] == 15
    assert ["JMA's magnitude" in warning for warning in result.warnings] == [True]
    assert len(local.figures("p")[0]["data"]) == 4


def recorded(local, event, **station):
    """Two equal horizontals in phase, whose vector is √2 times either."""
    record = observed("A", 1, 7.3, 22.0, ns=burst(100), ew=burst(100))
    station = Station(code="A", latitude_deg=35.2, longitude_deg=135, **station)
    return local.add(replace(record, station=station, event=Event(magnitude=7.3, depth_km=12, **event)))


@pytest.mark.parametrize("model, gal", [(MF, 100 * 2**0.5), (ZHAO_2006, 100), (SI_MIDORIKAWA_1999, 100)])
def test_records_are_scored_in_the_models_component_and_at_the_distance_to_their_fault(local, model, gal):
    event = {"moment_magnitude": 7, "earthquake_type": "crustal", "fault": (FaultPlane(**PLANE),)}
    result = local.run(
        r={"kind": "residuals", "model": model.name, "records": recorded(local, event, vs30_m_s=400)}
    )["r"]
    depth_km = 10 if model is SI_MIDORIKAWA_1999 else 12
    median = model.predict(
        M7 | {"distance_km": np.hypot(0.2 * KM_PER_DEGREE, 2), "depth_km": depth_km}
    ).median[0]
    assert result.items[0]["bias"] == pytest.approx(np.log10(gal / median), abs=1e-3)
    assert result.items[0]["component"] == model.component
    assert not [warning for warning in result.warnings if model.name in warning]


def test_what_stands_in_is_said_and_the_advice_ends_it(local):
    step = {"kind": "residuals", "model": MF.name, "records": recorded(local, {})}
    facts = {"moment_magnitude": 7, "earthquake_type": "crustal", "fault": PLANE, "vs30_m_s": 400}
    bare, told = local.run(bare=step, told=step | facts).values()
    for words in ("JMA's", "hypocentre", "taken as crustal", "350 m/s"):
        assert words in " ".join(bare.warnings) and words not in " ".join(told.warnings)
    median = MF.predict({"magnitude": 7.3, "distance_km": np.hypot(22, 12)}).median[0]
    assert bare.items[0]["bias"] == pytest.approx(np.log10(100 * 2**0.5 / median), abs=1e-3)
    assert local.table(told.items[0]["table_id"]).columns["magnitude"] == [7]


def test_a_flatfile_is_scored_at_its_own_periods_and_converted_to_the_models_component(local):
    km = np.array([10, 30, 90, np.nan])
    gal = (
        MF.predict(
            M7 | {"distance_km": [10, 30, 90, 1], "earthquake_type": "interface"}, periods_s=[0.3, 1]
        ).median
        / 1.25
    )
    table = table_of(
        Mw=[7] * 4, R=km, kind=["Interface"] * 4, **{"T0.3": gal[0], "T1.0": gal[1], "T20.0": gal[1]}
    )
    columns = {
        "value": "T{period}",
        "moment_magnitude": "Mw",
        "rupture_distance_km": "R",
        "earthquake_type": "kind",
    }
    step = {"kind": "residuals", "model": MF.name, "table": local.add(table), "unit": "gal", "measure": "psa"}
    step |= {"columns": columns, "vs30_m_s": 400}
    told, bare = local.run(told=step | {"component": "geometric_mean"}, bare=step).values()
    assert [(item["period_s"], item["observations"]) for item in told.items] == [(0.3, 3), (1, 3)]
    assert told.items[0]["rms"] < 1e-9 and "multiplied by 1.25" in " ".join(told.warnings)
    assert bare.items[0]["bias"] == pytest.approx(-np.log10(1.25)) and "`component`" in " ".join(
        bare.warnings
    )
    assert local.figures("told")


def test_a_target_has_the_models_level_scatter_and_component():
    facts = {"earthquake_type": "crustal", "vs30_m_s": 400}
    found = MF.predict(M7, periods_s=[0.33, 2])
    target = predicted_spectrum(MF, 7, 30, epsilon=1, variables=facts)
    np.testing.assert_allclose(target([0.33, 2]), (found.median * 10**found.sigma)[:, 0])
    np.testing.assert_allclose(target.sigma_ln([0.33, 2]), np.log(10) * found.sigma[:, 0])
    assert (target.component, target.response, target.warnings) == ("rotd100", "sa", ())
    single = predicted_spectrum(MF, 7, 30, epsilon=1, variables=facts, geometric_mean=True)
    assert (target(1) / single(1), single.component) == (pytest.approx(1.25), "geometric_mean")
    by_class = predicted_spectrum(MF, 7, 30, ground_class=2)
    assert "Vs30 300 m/s" in by_class.name
    with pytest.raises(InputError, match="gives no spectrum"):
        predicted_spectrum(SI_MIDORIKAWA_1999, 7, 30)
