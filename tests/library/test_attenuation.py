"""The Hokkaido paper's fit, the published relations, and predicting and scoring with either."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from support.data import DATA, needs_data
from support.regional import burst, fit_table, observed, simulated, table_of
from yure.attenuation import (
    HOKKAIDO,
    AttenuationModel,
    fit_relation,
    ground_class,
    ground_period_s,
    observe_records,
    observe_table,
)
from yure.attenuation.events import event_labels
from yure.attenuation.observed.expression import Expression
from yure.batch.problems import InvalidBatch
from yure.errors import InputError
from yure.model import Model
from yure.record import Component, Event, Station
from yure.table import Table


def hokkaido_gal(magnitude, distance_km):
    return 7.505 * 10 ** (0.567 * magnitude) * (distance_km + 30) ** -1.446


def region(magnitudes=(6.5, 7.0, 7.6)):
    """Records whose horizontals are 1.25 and 0.8 times the Hokkaido median; the vertical is half."""
    return [
        observed(
            f"S{i}",
            day,
            m,
            km,
            1 + i % 2,
            **{c: burst(x * hokkaido_gal(m, km)) for c, x in (("ns", 1.25), ("ew", 0.8), ("ud", 0.5))},
        )
        for day, m in enumerate(magnitudes, start=1)
        for i, km in enumerate([20, 45, 100, 250])
    ]


def fit_records(local, records, **parameters):
    ids = [local.add(record) for record in records]
    return local.run(fit={"kind": "attenuation_fit", "records": ids, **parameters})["fit"]


def predict(local, **parameters):
    return local.run(at={"kind": "predict", "magnitude": 7, "distance_km": 100, **parameters})["at"]


@needs_data
def test_least_squares_on_nied_records(local):
    folders = [
        f
        for net in ("knet", "kiknet")
        for f in (DATA / net).iterdir()
        if any(f.glob("*.NS")) or any(f.glob("*.NS2"))
    ]
    results = local.run(
        records={"kind": "import", "files": local.upload(*folders)},
        fit={"kind": "attenuation_fit", "records": "@records"},
    )
    [fit] = results["fit"].items
    assert (fit["observations"], fit["events"]) == (114, 8)
    assert [fit["coefficients"][name] for name in "abc"] == approx([0.903, 0.772, -1.422], abs=1e-3)
    assert (fit["sigma"], fit["correlation"]) == approx((0.382, 0.921), abs=1e-3)
    assert "18 borehole" in results["fit"].warnings[0]


def test_a_fit_recovers_the_relation_behind_its_records(local):
    [fit] = fit_records(local, region()).items
    assert [fit["coefficients"][name] for name in "abc"] == approx([7.505, 0.567, -1.446])
    assert (fit["observations"], fit["events"], fit["stations"]) == (24, 3, 4)
    assert fit["sigma"] == approx(np.log10(1.25) * np.sqrt(24 / 21))
    assert fit["band"]["factor"] == approx(10 ** (0.67449 * fit["sigma"]), rel=1e-5)
    assert len(local.figures("fit")) == 3
    assert fit_relation(observe_records(region())).relation.coefficients["b"] == approx(0.567)


@pytest.mark.parametrize(
    ("parameters", "factor"),
    [
        ({"direction": "vertical"}, 0.5),
        ({"component": "larger"}, 1.25),
        ({"component": "geometric_mean"}, 1),
        ({"component": "rotd50"}, np.hypot(1.25, 0.8) * np.sqrt(0.5)),
        ({"measure": "pgv", "low_cut_hz": 0.2}, 1 / (4 * np.pi)),
        ({"measure": "pgd", "low_cut_hz": 0.2}, 1 / (4 * np.pi) ** 2),
        ({"measure": "psa", "periods_s": [0.01]}, 1),
        ({"measure": "sa", "periods_s": [0.01], "component": "rotd50"}, np.hypot(1.25, 0.8) * np.sqrt(0.5)),
    ],
)
def test_measures_and_components(local, parameters, factor):
    [fit] = fit_records(local, region(), **parameters).items
    assert fit["coefficients"]["a"] == approx(7.505 * factor, rel=0.012)
    assert ("0.2 Hz" in (fit["filter"] or "")) == ("low_cut_hz" in parameters)


def test_measures_that_are_not_peaks(local):
    """Arias intensity goes as the square of the amplitude, and JMA intensity as twice its logarithm."""
    for measure, power in {
        "arias": 2,
        "jma_intensity": 2,
        "si": 1,
        "cav": 1,
        "significant_duration": 0,
    }.items():
        [fit] = fit_records(local, region(), measure=measure).items
        assert fit["coefficients"]["b"] == approx(power * 0.567, abs=0.03)
        assert local.figures("fit")


def test_standard_errors_equal_scipys(local):
    columns = simulated()
    [fit] = fit_table(local, columns, fixed={"b": 0.5}).items
    line = stats.linregress(
        np.log10(columns["distance_km"] + 30), np.log10(columns["value"]) - 0.5 * columns["magnitude"]
    )
    assert fit["coefficients"]["c"] == approx(line.slope)
    assert fit["standard_errors"] == approx({"log10_a": line.intercept_stderr, "c": line.stderr})


def test_one_earthquake_names_the_remedy_even_if_its_headers_disagree(local):
    records = region([7.0])
    records[0] = replace(records[0], event=replace(records[0].event, magnitude=7.1))
    with pytest.raises(InputError, match=r"one earthquake.*fixed: \{b: 0.567\}"):
        fit_records(local, records)
    result = fit_records(local, records, fixed={"b": 0.567})
    assert "several magnitudes" in result.warnings[0] and "b" not in result.items[0]["standard_errors"]
    with pytest.raises(InputError, match=r"one magnitude.*fixed: \{b: 0.566\}"):
        fit_records(local, region([7.0, 7.0]), direction="vertical")


def test_unusable_records_sink_no_others(local):
    extra = [
        observed("UP", 1, 6.5, 50, ud=burst(10)),
        observed("NOM", 9, None, 50, ns=burst(10)),
        observed("DEAD", 1, 6.5, 50, ns=np.full(2001, 0.1)),
        observed("DEEP", 1, 6.5, 50, sensor="borehole", ns=burst(1)),
    ]
    result = fit_records(local, [*region(), *extra])
    assert result.items[0]["coefficients"]["a"] == approx(7.505)
    for words in (
        "UP day 1 has no horizontal",
        "magnitude is missing: NOM",
        "logarithm: DEAD",
        "1 borehole record",
    ):
        assert words in " ".join(result.warnings)
    assert fit_records(local, [*region(), *extra], sensor="both").items[0]["observations"] == 25


@pytest.mark.parametrize(
    "change",
    [
        {"origin": "processed"},
        {"name": "copy", "quantity": "velocity", "components": (Component("ns", burst(3)),)},
    ],
)
def test_one_recording_counts_once(local, change):
    records = region()
    result = fit_records(local, [*records, replace(records[0], **change)])
    assert result.items == fit_records(local, records).items and "counts once" in result.warnings[0]


def test_a_copy_that_has_lost_its_station_is_warned_of(local):
    records = region()
    warnings = fit_records(local, [*records, replace(records[0], name="copy", station=Station())]).warnings
    assert "more than once, and counts each time: S0 day 1 with " in warnings[0]


def test_by_ground_class_with_the_code_formulas(local):
    whole, first, second = fit_records(local, region(), by_ground_class=True).items
    assert [(fit["ground_class"], fit["observations"]) for fit in (whole, first, second)] == [
        (None, 24),
        (1, 12),
        (2, 12),
    ]
    [score] = first["code_comparison"]
    m, km = np.meshgrid([6.5, 7, 7.6], [20, 100])
    code_gal = 987.4 * 10 ** (0.216 * m) * (km + 30) ** -1.218
    assert (
        score["bias"] == approx(np.log10(hokkaido_gal(m, km) / code_gal).mean()) and score["own_class_only"]
    )
    assert whole["code_comparison"][0] == score and local.figures("fit")
    assert predict(local, model=whole["model_id"], ground_class=2).items[0]["ground_class"] == 2
    with pytest.raises(InputError, match="no relation for ground class 3"):
        predict(local, model=whole["model_id"], ground_class=3)


def test_ground_class_from_a_profile():
    assert ground_period_s([5, 10], [100, 200]) == approx(0.4)
    assert [ground_class(t) for t in (0, 0.199, 0.2, 0.599, 0.6)] == [1, 1, 2, 2, 3]
    assert ground_class(ground_period_s([15], [100])) == 3
    with pytest.raises(InputError, match="positive"):
        ground_period_s([5], [0])


def test_events_are_grouped_within_a_tolerance():
    first = Event(
        origin_time=datetime(2021, 2, 13, 14, 7, tzinfo=UTC),
        latitude_deg=37.7,
        longitude_deg=141.8,
        magnitude=7.1,
    )
    revised = replace(
        first, origin_time=first.origin_time + timedelta(seconds=50), latitude_deg=37.9, magnitude=7.3
    )
    others = [
        replace(first, latitude_deg=33),
        replace(first, magnitude=4),
        replace(first, origin_time=first.origin_time + timedelta(minutes=5)),
    ]
    events = [
        first,
        revised,
        *others,
        Event(name="Kobe"),
        Event(name="Kobe", magnitude=7),
        Event(magnitude=7),
    ]
    labels = event_labels(events)
    assert labels[0] == labels[1] and len(set(labels[1:5])) == 4 and labels[5:] == ["Kobe", "Kobe", None]
    assert event_labels(events[::-1]) == labels[::-1]


def test_published_relations(local):
    [peak] = predict(local, model="hokkaido").items
    spread = 10 ** (0.674 * 0.343)
    assert [peak[name] for name in ("lower", "median", "upper")] == approx(
        hokkaido_gal(7, 100) * np.array([1 / spread, 1, spread]), rel=1e-3
    )
    [code] = predict(local, model="jra1990", measure="pgv", direction="vertical", ground_class=2).items
    assert (code["median"], code["unit"], code["upper"]) == (
        approx(0.558 * 10 ** (0.374 * 7) * 130**-0.968),
        "cm/s",
        None,
    )
    [delay] = predict(local, model="nakao", frequency_hz=1).items
    assert (delay["mean_s"], delay["std_s"]) == approx((18.968, 10.864), abs=1e-3)


def test_predictions_warn(local):
    assert not predict(local, model="hokkaido").warnings
    assert (
        "magnitude 6.5 to 8.1, and it is used at 9"
        in predict(local, model="hokkaido", magnitude=9).warnings[0]
    )
    for number in (1, 2):
        warnings = predict(local, model="jra1990", measure="pgd", ground_class=number).warnings
        assert any("0.372" in warning for warning in warnings) == (number == 1)
    grid = predict(local, model="nakao", magnitude=[5, 7], distance_km=5)
    assert {item["magnitude"] for item in grid.items} == {7} and "must be positive" in grid.warnings[0]


def test_a_grid_of_several_models(local):
    result = predict(
        local, model=["hokkaido", "jra1990", "nakao"], magnitude=[7, 7.5], distance_km=[50, 100, 200]
    )
    assert len(result.items) == 6 * (1 + 3 + 10) and len(local.figures("at")) == 2
    assert [item["median"] for item in result.items[:6]] == approx(
        [hokkaido_gal(m, km) for m in (7, 7.5) for km in (50, 100, 200)]
    )
    assert predict(local, model="jra1990") and local.figures("at")


def test_a_model_survives_storage_and_is_refused_where_it_does_not_belong(local):
    assert AttenuationModel.from_model(HOKKAIDO.to_model()).relations == list(HOKKAIDO.relations)
    with pytest.raises(InputError, match="is a site model"):
        predict(local, model=local.add(Model(type="site", name="A", data={})))
    with pytest.raises(InputError, match="does not give horizontal psa; it gives horizontal pga"):
        predict(local, model="hokkaido", measure="psa")


def test_residuals_of_a_published_model(local):
    columns = simulated(40, 40, 1200)
    truth = 10 * 10 ** (0.5 * columns["magnitude"]) * (columns["distance_km"] + 30) ** -1.5
    errors = np.log10(columns["value"] / truth) + 0.3
    columns["value"] = hokkaido_gal(columns["magnitude"], columns["distance_km"]) * 10**errors / 980.665
    step = {"kind": "residuals", "model": "hokkaido", "unit": "g", "columns": {"station": "station"}}
    [score] = local.run(score={**step, "table": local.add(table_of(**columns))})["score"].items
    assert (score["bias"], score["sigma"]) == approx((errors.mean(), errors.std(ddof=1)))
    assert score["share_in_band"] == approx(np.mean(abs(errors) < 0.67449 * 0.343))
    assert (score["tau"], score["phi_s2s"], score["phi"]) == approx((0.15, 0.2, 0.2), abs=0.04)
    assert local.table(score["table_id"]).columns["residual"] == approx(errors, abs=1e-5)
    assert score["residuals"]["normality"]["p_value"] > 0.01 and len(local.figures("score")) == 2


def test_residuals_of_a_fit_use_its_own_measure(local):
    ids = [local.add(record) for record in region()]
    results = local.run(
        fit={
            "kind": "attenuation_fit",
            "records": ids,
            "measure": "sa",
            "periods_s": [0.2, 1],
            "damping": 0.02,
            "component": "larger",
        },
        own={"kind": "residuals", "model": "@fit", "records": ids},
        code={"kind": "residuals", "model": "jra1990", "records": ids},
    )
    assert [(i["period_s"], i["rms"]) for i in results["own"].items] == [
        (0.2, approx(0, abs=1e-9)),
        (1, approx(0, abs=1e-9)),
    ]
    assert [(i["ground_class"], i["observations"]) for i in results["code"].items] == [(1, 12), (2, 12)]
    assert local.figures("own")


def test_rows_are_chosen_and_bad_cells_named(local):
    columns = {name: list(values) for name, values in simulated().items()}
    columns["value"][:2], columns["magnitude"][2], columns["distance_km"][3] = [0, -4], "7?", -5
    columns["magnitude"][4:6] = 99, 1.7e38
    [fit] = fit_table(local, columns, keep="distance_km < 1000 and not event == 'none'").items
    assert {one["reason"]: one["rows"] for one in fit["dropped"]} == {
        "the value is not positive, so it has no logarithm": ["row 1", "row 2"],
        "the magnitude is not between -3 and 10": ["row 5"],
        "magnitude has no finite value": ["row 6"],
        "the distance is negative": ["row 4"],
        "magnitude holds text, such as '7?'": ["row 3"],
    }
    [near] = fit_table(local, simulated(), keep="10 < DISTANCE_KM <= 100").items
    assert 10 < near["ranges"]["distance_km"][0] < near["ranges"]["distance_km"][1] <= 100


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"columns": {"magnitude": "magnitud"}}, "no column 'magnitud' in made. Did you mean 'magnitude'"),
        ({"columns": {"value": "value (g)"}}, "no function 'value'.*Did you mean 'value'"),
        (
            {"terms": ["magnitude", "distance_km", "2 * magnitude - 1"]},
            "collinear with intercept, magnitude\\.",
        ),
        ({"terms": ["magnitude > 20"]}, "same in every row"),
        ({"terms": ["station"]}, "holds text.*station == 'S"),
        ({"terms": ["log(distance_km)"]}, "Write log10 or ln"),
        ({"terms": ["sqrt(-magnitude)"]}, "No row is usable.*no finite value"),
        ({"keep": "magnitude > 20"}, "No row meets"),
        ({"by_ground_class": True}, "No ground class is known"),
        ({"columns": {"ground_class": "event"}}, "A ground class is 1, 2, 3"),
    ],
)
def test_a_fault_in_the_columns_is_named(local, parameters, message):
    with pytest.raises(InputError, match=message):
        fit_table(local, simulated(), **parameters)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"unit": None}, "does not say its unit"),
        ({"unit": "cm/s"}, "not a unit of peak acceleration"),
        ({"fixed": {"d": 1}}, "no coefficient 'd'"),
        ({"form": "joyner_boore", "offset_km": 10}, "applies to form kawashima"),
        ({"form": "kawashima", "terms": []}, "either `form` or `terms`"),
        ({"measure": "psa"}, "needs `periods_s`"),
        ({"periods_s": [1]}, "apply to measure psa or sa"),
        ({"station_terms": True}, "needs method ml or reml"),
        ({"component": "larger"}, "applies to records only"),
        ({"columns": {"event_latitude_deg": "x"}}, "all four"),
    ],
)
def test_a_parameter_that_does_not_apply_is_refused_before_anything_runs(local, parameters, message):
    with pytest.raises(InvalidBatch, match=message):
        fit_table(local, simulated(), **parameters)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 + 3 * x ^ 2", 50),
        ("-x^2", -16),
        ("2^-1 + 1e1", 10.5),
        ("`a b` / x", 1),
        ("(x > 3) + (x > 2) - (not x)", 2),
        ("9^9^9^9", np.inf),
    ],
)
def test_arithmetic(text, value):
    assert Expression(text).evaluate(lambda name: np.float64(4), None) == value


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('true')",
        "(x).real",
        "x[0]",
        "lambda: 1",
        "[x for x in y]",
        "x if y else z",
        "'a' * 9",
        "f'{x}'",
        "(" * 240 + "x",
        "-" * 600 + "x",
        "x; y",
        "min(x)",
    ],
)
def test_nothing_but_arithmetic_is_accepted(text):
    with pytest.raises(InputError):
        Expression(text)


def test_keep_loses_no_row_and_no_typo_without_a_word(local):
    columns = simulated()
    columns["station"][0] = None
    result = fit_table(local, columns, keep="station != 's1'")
    assert [(d["reason"], d["rows"]) for d in result.items[0]["dropped"]] == [
        ("station is missing", ["row 1"])
    ]
    assert "No row has station 's1', which `keep` names. Did you mean 'S1'" in result.warnings[0]
    assert len(fit_table(local, columns, keep="station != 'S1'").warnings) == 1


def test_a_category_that_the_data_lack_is_warned_of(local):
    columns = simulated() | {"style": ["SS", "NF"] * 300}
    model = fit_table(local, columns, terms=["magnitude", "distance_km", "style == 'SS'"]).items[0][
        "model_id"
    ]
    assert not predict(local, model=model, variables={"style": "NF"}).warnings
    assert "no style 'ss'" in predict(local, model=model, variables={"style": "ss"}).warnings[0]


def test_ground_class_serves_as_a_term(local):
    terms = ["magnitude", "log10(distance_km + 30)", "ground_class == 2"]
    model = fit_records(local, region(), terms=terms).items[0]["model_id"]
    result = predict(local, model=model, ground_class=2)
    assert (result.items[0]["median"], result.warnings) == (approx(hokkaido_gal(7, 100), rel=1e-3), [])


@pytest.mark.parametrize(
    "name, unit, doubted",
    [("PGA (g)", "gal", True), ("pga_gal", "m/s2", True), ("pga", "g", True), ("PGA (cm/s2)", "gal", False)],
)
def test_a_doubtful_unit_is_warned_of(local, name, unit, doubted):
    columns = simulated()
    columns[name] = columns.pop("value")
    warnings = fit_table(local, columns, columns={"value": name}, unit=unit).warnings
    assert any("Check `unit`" in warning for warning in warnings) == doubted


def test_a_column_is_found_as_its_file_spells_it(local):
    columns = simulated()
    columns["PGA (max)"] = columns.pop("value")
    assert fit_table(local, columns, columns={"value": "PGA  （max）"}).items[0]["observations"] == 600


def test_rows_with_no_class_are_not_left_unscored_without_a_word(local):
    ids = [local.add(r) for r in (*region(), observed("X", 1, 6.5, 70, ns=burst(50)))]
    result = local.run(step={"kind": "residuals", "model": "jra1990", "records": ids})["step"]
    assert "no ground class: 1 of 25" in " ".join(result.warnings)


def test_a_table_with_no_value_column_named_says_how_to_name_it():
    table = Table(name="t", columns={"pga": [1.0], "magnitude": [7.0]})
    with pytest.raises(InputError, match=r"columns: \{value: …\}\. There are pga, magnitude"):
        observe_table(table, {}, "gal")
