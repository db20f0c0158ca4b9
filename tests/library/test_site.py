"""H/V of earthquakes and microtremors, against known filters, independent figures and Geopsy."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from support.data import DATA, needs_data
from support.format_samples import only_record, table
from yure.errors import InputError
from yure.record import Component, Record, Station
from yure.site import (
    displacement_orbit,
    earthquake_hv,
    highest_peak,
    mean_curve,
    mean_earthquake_hv,
    microtremor_hv,
    sesame_criteria,
)

FREQUENCY = np.geomspace(0.1, 20, 200)


def resonance(frequency_hz, peak_hz, height=5):
    return 1 + (height - 1) * np.exp(-((np.log(np.maximum(frequency_hz, 1e-9) / peak_hz) / 0.25) ** 2))


def amplified(samples, step, peak_hz):
    return np.fft.irfft(
        np.fft.rfft(samples) * resonance(np.fft.rfftfreq(samples.size, step), peak_hz), samples.size
    )


def three(horizontal, vertical, step=0.01, code="S1", **header):
    components = (Component("ns", horizontal), Component("ew", horizontal), Component("ud", vertical))
    return Record(
        name=f"{code} record", time_step_s=step, station=Station(code=code), components=components, **header
    )


def earthquake(seed, peak_hz=2.5, step=0.01, duration_s=120, **header):
    time = np.arange(0, duration_s, step)
    vertical = np.random.default_rng(seed).normal(size=time.size) * (
        1e-3 + np.exp(-(((time - 0.6 * duration_s) / 6) ** 2))
    )
    return three(amplified(vertical, step, peak_hz), vertical, step, **header)


def ambient(peaks_hz):
    windows = np.random.default_rng(0).normal(size=(len(peaks_hz), 3000))
    horizontal = [amplified(window, 0.01, peak) for window, peak in zip(windows, peaks_hz, strict=True)]
    return three(np.ravel(horizontal), windows.ravel(), quantity="counts")


def run(local, kind, *records, **parameters):
    return local.run(s={"kind": kind, "records": [local.add(r) for r in records], **parameters})["s"]


@pytest.mark.parametrize("smoothed", ["power", "amplitude"])
@pytest.mark.parametrize(
    "horizontals, ratio", [("vector_sum", 5), ("squared_average", 12.5**0.5), ("geometric_mean", 12**0.5)]
)
def test_each_convention(horizontals, ratio, smoothed):
    vertical = earthquake(1)["ud"].samples
    components = (
        Component("ns", 3 * vertical + 50),
        Component("ew", -4 * vertical),
        Component("ud", vertical),
    )
    found = earthquake_hv(
        Record(name="R", time_step_s=0.01, components=components),
        FREQUENCY,
        horizontals=horizontals,
        smoothed=smoothed,
    )
    assert found.ratio == approx(ratio)
    assert highest_peak(FREQUENCY, np.full(200, 2.0)) is None


def test_earthquakes_at_mixed_rates_give_back_the_site(local):
    [item] = run(local, "hv", earthquake(1), earthquake(2, step=0.005), earthquake(3)).items
    assert item["ratio"] == approx(2**0.5 * resonance(np.array(item["frequency_hz"]), 2.5), rel=0.07)
    assert item["short_period_peak"]["period_s"] == approx(0.4, rel=0.03)
    each = np.log([one["ratio"] for one in item["earthquakes"]])
    assert item["earthquake_count"] == 3 and item["log_std"] == approx(each.std(axis=0, ddof=1), abs=1e-5)
    assert all(one["window_start_s"] < 60 and one["window_s"] == 80 for one in item["earthquakes"])
    assert item["earthquakes"][0]["orbit"]["azimuth_deg"] == approx(45)
    site = local.model(item["model_id"])
    assert (site.type, site.data["predominant_frequency_hz"]) == ("site", item["peak"]["frequency_hz"])
    assert len(local.figures("s")) == 2


def test_the_edge_of_a_range_is_not_a_peak():
    curve = resonance(FREQUENCY, 1.2)
    assert highest_peak(FREQUENCY, curve, below_hz=1) is None
    assert highest_peak(FREQUENCY, FREQUENCY) is None


def test_sensors_are_never_mixed(local):
    records = (
        earthquake(1),
        earthquake(1, 8, sensor="borehole"),
        earthquake(2, 8, code="S2", sensor="borehole"),
    )
    result = run(local, "hv", *records)
    assert [(i["station"], i["sensor"]) for i in result.items] == [("S1", "surface"), ("S2", "borehole")]
    assert "left out (1)" in result.warnings[0] and "S2 has only borehole" in result.warnings[1]
    both = run(local, "hv", *records, sensor="both").items
    assert [i["peak"]["frequency_hz"] for i in both] == approx([2.5, 8, 8], rel=0.03)
    with pytest.raises(InputError, match="borehole sensor"):
        run(local, "hv", records[0], sensor="borehole")


def test_two_records_of_one_sensor_and_time_count_once(local):
    start = datetime(2020, 1, 1, tzinfo=UTC)
    result = run(local, "hv", earthquake(1, start_time=start), earthquake(2, start_time=start))
    assert result.items[0]["earthquake_count"] == 1 and "counts once" in result.warnings[0]


@pytest.mark.parametrize("kind", ["hv", "microtremor_hv"])
@pytest.mark.parametrize(
    "first, second, names",
    [
        ({"network": "AA"}, {"network": "BB"}, ["AA.S1", "BB.S1"]),
        ({}, {"location": "10"}, ["S1", "S1.10"]),
        ({"sensor_depth_m": 1}, {"sensor_depth_m": 4}, ["S1 at 1 m", "S1 at 4 m"]),
        (
            {"latitude_deg": 35.0001, "longitude_deg": 139.0001},
            {"latitude_deg": 35.0011, "longitude_deg": 139.0001},
            ["S1 at 35.0001, 139.0001", "S1 at 35.0011, 139.0001"],
        ),
    ],
)
def test_namesakes_get_a_curve_each(local, kind, first, second, names):
    records = [
        replace(earthquake(1, hz), station=Station(code="S1", **facts))
        for hz, facts in ((2, first), (6, second))
    ]
    items = run(local, kind, *records).items
    assert [item["station"] for item in items] == names
    assert [item["peak"]["frequency_hz"] for item in items] == approx([2, 6], rel=0.05)
    with pytest.raises(InputError, match="A mean is of one sensor"):
        mean_earthquake_hv([earthquake_hv(record, FREQUENCY) for record in records])


def test_a_building_is_not_the_ground(local):
    result = run(local, "hv", earthquake(1), earthquake(1, 8, sensor="structure"))
    assert [item["sensor"] for item in result.items] == ["surface"] and "left out (1)" in result.warnings[0]


def test_a_notebook_gets_the_curve_the_warnings_and_the_orbit_of_a_batch(local):
    records = earthquake(1, duration_s=50), earthquake(2)
    result = run(local, "hv", *records)
    each = [earthquake_hv(record, np.geomspace(0.1, 20, 512)) for record in records]
    mean, [item] = mean_earthquake_hv(each), result.items
    assert item["ratio"] == approx(mean.curve.ratio, rel=1e-5) and result.warnings == mean.warnings != []
    assert displacement_orbit(records[0]).peak_cm == approx(item["earthquakes"][0]["orbit"]["peak_cm"])


def test_a_refusal_names_the_file_as_well_as_the_record(local):
    files = [local.add_file("survey/point17.csv", table("t,ns,ew,ud").replace(",ew,", ",temp,").encode())]
    with pytest.raises(InputError, match=r"no second horizontal.*survey/point17\.csv"):
        local.run(r={"kind": "import", "files": files, "unit": "gal"}, s={"kind": "hv", "records": "@r"})


@pytest.mark.parametrize("kind", ["hv", "microtremor_hv"])
@pytest.mark.parametrize(
    "kept, words", [((0, 1), r"no vertical \(ud\)"), ((0, 2), r"no second horizontal \(ew\)")]
)
def test_a_missing_component_is_named_and_sinks_no_other(local, kind, kept, words):
    whole = earthquake(1, code="Lame")
    lame = replace(whole, components=tuple(whole.components[i] for i in kept))
    with pytest.raises(InputError, match=f"Lame record has {words}"):
        run(local, kind, lame)
    assert [item["station"] for item in run(local, kind, lame, earthquake(2)).items] == ["S1"]


def test_short_coarse_and_dead_records_are_reported(local):
    result = run(local, "hv", earthquake(1, step=0.05, duration_s=50))
    assert "ends at 10 Hz" in result.warnings[0] and "has only 50 s" in result.warnings[1]
    with pytest.raises(InputError, match="starts at 500 s"):
        run(local, "hv", earthquake(1), window_start_s=500)
    with pytest.raises(InputError, match=r"ud .* is flat"):
        run(local, "hv", three(np.sin(np.arange(9000.0)), np.zeros(9000)))


def test_frequencies_in_the_noise_are_flagged(local):
    noise, source = np.random.default_rng(1).normal(size=(2, 12_000))
    high = np.fft.irfft(np.fft.rfft(source) * (np.fft.rfftfreq(12_000, 0.01) > 1))
    motion = noise + 100 * high * np.exp(-(((np.arange(12_000) - 6000) / 800) ** 2))
    [item] = run(local, "hv", three(motion / 100, (motion + np.roll(noise, 777)) / 100, raw=True)).items
    [(lowest, highest)] = item["noisy_ranges_hz"]
    assert lowest == 0.1 and 0.7 < highest < 1
    assert item["long_period_peak"]["noisy"] and not item["short_period_peak"]["noisy"]


@needs_data
def test_a_toyama_station_agrees_with_an_independent_computation(local):
    files = local.upload(*(DATA / "kiknet/2024-01-01_noto").glob("TYMH03*"))
    [item] = local.run(
        r={"kind": "import", "files": files}, s={"kind": "hv", "records": "@r", "window_start_s": 100}
    )["s"].items
    curve = np.interp([0.3, 0.5, 1, 2, 3, 5], item["frequency_hz"], item["ratio"])
    assert curve == approx([2.566, 4.827, 7.003, 11.395, 4.628, 1.493], rel=0.01)
    assert (item["short_period_peak"]["period_s"], item["long_period_peak"]["period_s"]) == approx(
        (0.412, 1.27), rel=0.01
    )


@needs_data
def test_ten_earthquakes_at_fksh11_repeat_the_periods_of_an_eleventh(local):
    steps = local.run(
        ten={"kind": "import", "files": local.upload(DATA / "kiknet/FKSH11_ten-events_mseed"), "unit": "g"},
        one={
            "kind": "import",
            "files": local.upload(*(DATA / "kiknet/2021-02-13_fukushima-oki").glob("FKSH11*2")),
        },
        mean={"kind": "hv", "records": "@ten"},
        other={"kind": "hv", "records": "@one"},
    )
    [mean], [other] = steps["mean"].items, steps["other"].items
    assert (mean["earthquake_count"], mean["sensor"]) == (10, "surface")
    assert mean["long_period_peak"]["period_s"] == approx(other["long_period_peak"]["period_s"], rel=0.15)


@needs_data
@pytest.mark.parametrize("recording, curve", [("C50", "c050"), ("C150", "c150")])
def test_microtremors_agree_with_geopsy(local, recording, curve):
    files = local.upload(DATA / f"microtremor/UT.STN11.A2_{recording}.miniseed")
    [item] = local.run(
        r={"kind": "import", "files": files, "unit": "counts"},
        s={"kind": "microtremor_hv", "records": "@r", "reject_windows": False},
    )["s"].items
    frequency, ratio, _, upper = np.loadtxt(DATA / f"microtremor/UT_STN11_{curve}.hv").T
    band = (frequency > 0.4) & (frequency < 20)
    assert np.interp(frequency[band], item["frequency_hz"], item["ratio"]) == approx(ratio[band], rel=0.025)
    spread = np.interp(frequency[band], item["frequency_hz"], np.exp(item["log_std"]))
    assert spread == approx((upper / ratio)[band], rel=0.03)
    assert item["peak"]["frequency_hz"] == approx(frequency[ratio.argmax()], rel=0.01)
    assert item["sesame"]["reliable"] and item["sesame"]["clear_peak"]


def test_an_outlying_window_is_rejected_everywhere(local):
    peaks = [2.0] * 20
    [kept] = run(local, "microtremor_hv", ambient([*peaks, 10]), window_s=30, reject_windows=False).items
    [item] = run(local, "microtremor_hv", ambient([*peaks, 10]), window_s=30).items
    assert item["windows"][-1]["rejected"] == "outlier" and item["window_count"] >= 19
    each = microtremor_hv(ambient([*peaks, 10]), np.geomspace(0.2, 20, 512), window_s=30).ratios
    left = each[[window["rejected"] is None for window in item["windows"]]]
    assert item["ratio"] == approx(np.exp(np.log(left).mean(axis=0)), rel=1e-5)
    assert (
        np.interp(10, item["frequency_hz"], item["ratio"])
        < 1.01
        < np.interp(10, kept["frequency_hz"], kept["ratio"])
    )
    assert item["sesame"]["reliable"] and item["sesame"]["clear_peak"]
    traces = local.figures("s")[0]["data"]
    assert next(t for t in traces if t["name"] == "Mean")["y"] == approx(item["ratio"], rel=1e-4)
    assert all(np.interp(10, t["x"], t["y"]) < 2 for t in traces if t["name"] == "Windows")
    assert any(np.interp(10, t["x"], t["y"]) > 4 for t in traces if t["name"] == "Rejected")


@pytest.mark.parametrize("unit", ["counts", "cm/s"])
def test_a_gap_that_import_has_bridged_is_left_out(unit):
    rows = np.random.default_rng(1).normal(size=(12_000, 3)) + 1000
    rows[2950:3100, 0] = rows[9000:9300, 2] = np.nan
    text = "ns,ew,ud\n" + "\n".join(",".join(map(str, row)) for row in rows)
    record = only_record({"a.csv": text}, unit=unit, time_step_s=0.01)
    ratios = microtremor_hv(record, FREQUENCY.tolist(), window_s=15).ratios
    assert np.flatnonzero(np.isnan(ratios[:, 0])).tolist() == [1, 2, 6]
    assert mean_curve(FREQUENCY, ratios).ratio == approx(np.exp(np.log(ratios[[0, 3, 4, 5, 7]]).mean(axis=0)))


def test_gaps_and_transients_are_left_out(local):
    horizontal, vertical = (ambient([2.0] * 8)[name].samples.copy() for name in ("ns", "ud"))
    vertical[4000:4300] = 0
    horizontal[10_000:10_200] *= 30
    result = run(
        local, "microtremor_hv", three(horizontal, vertical), window_s=30, max_sta_lta=5, reject_windows=False
    )
    assert [w["rejected"] for w in result.items[0]["windows"]][:5] == [None, "gap", None, "transient", None]
    assert "with a gap" in result.warnings[0]
    with pytest.raises(InputError, match="Every window"):
        run(local, "microtremor_hv", three(horizontal, 0 * vertical))
    with pytest.raises(InputError, match="less than one window"):
        run(local, "microtremor_hv", three(horizontal, vertical), window_s=600)


def test_sesame_fails_a_low_peak_and_too_few_cycles():
    curves = np.array([scale * resonance(FREQUENCY, 0.4, 1.5) for scale in (0.95, 1, 1.05)])
    found = sesame_criteria(FREQUENCY, curves, 20)
    assert [c.passed for c in found.reliability] == [False, False, True]
    assert [c.passed for c in found.clarity] == [False, False, False, True, True, True]
    assert not found.reliable and not found.clear_peak
