"""Intensity measures and the `measures` kind."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from support.data import DATA, needs_data
from yure import measures
from yure.errors import InputError
from yure.formats import export_records
from yure.kinds.shared.ranges import rounded
from yure.measures.intensity import intensity_of_level
from yure.phase import measure_delays, record_window
from yure.record import Component, Event, Record, Station
from yure.units import G_GAL


def shaking(seed, count=3000):
    return np.random.default_rng(seed).normal(size=count) * np.hanning(count) ** 4 * 100


def record(name="R", step=0.01, header=None, **samples):
    samples = samples or {"ns": shaking(1), "ew": shaking(2), "ud": shaking(3)}
    components = tuple(Component(*pair) for pair in samples.items())
    return Record(name=name, time_step_s=step, components=components, **(header or {}))


def measure(local, *records, **parameters):
    return local.run(m={"kind": "measures", "records": [local.add(r) for r in records], **parameters})["m"]


def measure_files(local, paths, **parameters):
    steps = local.run(
        r={"kind": "import", "files": local.upload(*paths)},
        m={"kind": "measures", "records": "@r", **parameters},
    )
    return steps["m"].items


@pytest.mark.parametrize(
    "level, intensity, name", [(60.0, 4.5, "5-lower"), (59.8, 4.4, "4"), (0.4, 0.1, "0"), (603, 6.5, "7")]
)
def test_intensity_is_rounded_and_then_cut(level, intensity, name):
    assert intensity_of_level(level) == intensity
    assert measures.jma_class(intensity) == name


def test_intensity_of_a_circular_wave():
    """At 1 Hz the filter's gain is 0.996, so 100 gal gives 2 log10(99.6) + 0.94 = 4.94."""
    angle, fade = 2 * np.pi * np.arange(6000) / 100, np.hanning(6000)
    assert (
        measures.jma_intensity([100 * fade * np.sin(angle), 100 * fade * np.cos(angle), 0 * angle], 0.01)
        == 4.9
    )


@needs_data
@pytest.mark.parametrize(
    "file, intensity, name",
    [
        ("AA06EA01", 5.1, "5-upper"),
        ("Q4149CF2", 5.7, "6-lower"),
        ("Q4169D2004", 4.6, "5-lower"),
        ("miyagi_6_2", 6.2, "6-upper"),
    ],
)
def test_intensity_of_jma_records(local, file, intensity, name):
    [item] = measure_files(local, [DATA / f"jma/{file}.csv"], responses=[], fourier="none")
    assert (item["jma_intensity"], item["jma_class"]) == (intensity, name)


@needs_data
@pytest.mark.parametrize(
    "folder, pga_g, pgv, psa_g",
    [("rsn763_loma-prieta", 0.33673, 27.366, 0.189451), ("rsn323_coalinga", 0.04495, 5.1401, 0.084833)],
)
def test_rotd50_agrees_with_the_nga_west2_flatfile(local, folder, pga_g, pgv, psa_g):
    [item] = measure_files(local, [DATA / "peer" / folder], periods_s=[1])
    found = item["pga_gal"]["rotd50"], item["pgv_cm_s"]["rotd50"], item["psa_gal"]["rotd50"][0]
    assert found == approx((pga_g * G_GAL, pgv, psa_g * G_GAL), rel=0.001)


def test_energy_of_large_integer_counts_does_not_overflow():
    counts = np.resize(np.array([100_000, -100_000], dtype=np.int32), 501)
    assert measures.arias_intensity_m_s(counts * 0.001, 0.01) == approx(0.801, abs=0.0005)
    assert measures.arias_intensity_m_s(counts, 0.01) == approx(0.801e6, rel=0.001)
    assert measures.cumulative_absolute_velocity_cm_s(counts * 0.001, 0.01) == approx(500)
    assert measures.significant_duration_s(counts, 0.01) == approx(4.5)


def test_si_of_an_impulse_is_its_velocity():
    gal = np.zeros(20_000)
    gal[10] = 30 / 0.0002
    assert measures.si_value_cm_s(gal, 0.0002) == approx(30, rel=0.002)


@pytest.mark.parametrize("azimuths", [(30, 120), (None, None)])
def test_rotd_of_one_pulse_needs_no_azimuth(local, azimuths):
    pulse = 100 * np.hanning(201)
    components = (Component("h1", pulse, azimuths[0]), Component("h2", 0 * pulse, azimuths[1]))
    [item] = measure(local, Record(name="R", time_step_s=0.01, components=components)).items
    assert item["pga_gal"] == approx({"h1": 100, "h2": 0, "rotd50": 70.71, "rotd100": 100}, abs=0.005)
    assert "significant_duration_s.h2" in item["missing"]


def test_rotd_of_skewed_sensors_is_that_of_the_motion(local):
    north, east, angle = shaking(1), shaking(2), np.radians(60)
    skewed = (Component("h1", north, 0), Component("h2", np.cos(angle) * north + np.sin(angle) * east, 60))
    square, skew = measure(
        local, record(ns=north, ew=east), Record(name="S", time_step_s=0.01, components=skewed)
    ).items
    assert skew["psa_gal"]["rotd50"] == approx(square["psa_gal"]["rotd50"], rel=1e-4)
    assert skew["pgv_cm_s"]["rotd100"] == approx(square["pgv_cm_s"]["rotd100"])


def test_one_poor_record_sinks_no_other(local):
    counts = record("Counts", header={"quantity": "counts"})
    result = measure(local, record("A"), record("Upright", ud=shaking(5)), counts, record("B"))
    first, upright, last = result.items
    assert first["missing"] == last["missing"] == {}
    assert list(upright["psa_gal"]) == ["ud"] and upright["jma_intensity"] is None
    assert "only ud" in upright["missing"]["rotd50"] and "three" in upright["missing"]["jma_intensity"]
    assert "Counts is in uncalibrated counts" in result.warnings[-1]
    assert len(local.figures("m")) == 7


def test_a_record_said_to_be_corrected_that_drifts_is_warned_of(local):
    times = 0.01 * np.arange(6000)
    steady = 100 * np.cos(2 * np.pi * times) * np.exp(-(((times - 20) / 4) ** 2))
    assert not measure(local, record(ns=steady)).warnings
    [warning] = measure(local, record(ns=steady + 0.05)).warnings
    assert "displacement of R drifts" in warning
    assert not measure(local, record(ns=steady + 0.05), low_cut_hz=0.1).warnings


@given(st.lists(st.floats(1e-15, 1e5) | st.floats(-1e5, -1e-15)) | st.lists(st.floats(allow_nan=False)))
def test_curves_are_rounded_as_python_would_to_six_digits(values):
    for found, value in zip(rounded(values), values, strict=True):
        assert found == float(f"{found:.6g}") and found == approx(value, rel=5.0001e-6, abs=1e-320)


@pytest.mark.parametrize(
    "call",
    [
        lambda gal: record(header={"quantity": "Acceleration"}),
        lambda gal: measures.jma_class(np.nan),
        lambda gal: measures.jma_intensity([gal], 0.01),
        lambda gal: measures.jma_intensity([gal, gal, gal[1:]], 0.01),
        lambda gal: measures.significant_duration_s(gal, 0.01, start_share=5, end_share=95),
        lambda gal: measures.significant_duration_s(gal, -0.01),
        lambda gal: measures.arias_intensity_m_s(gal, -0.01),
        lambda gal: measures.cumulative_absolute_velocity_cm_s(np.append(gal, np.nan), 0.01),
        lambda gal: measures.response_spectrum(gal, 0.01, [1], response="PSA"),
        lambda gal: measures.response_spectrum(gal, 0.01, [1], interpolation="sinc"),
        lambda gal: measure_delays(gal, 0.01, "phase"),
        lambda gal: record_window(record(), "ns", -5),
        lambda gal: export_records([record()], "csv", "G"),
    ],
)
def test_a_call_that_would_give_a_wrong_number_is_refused(call):
    with pytest.raises(InputError):
        call(shaking(1))


def test_a_raw_offset_is_not_motion(local):
    level = record(header={"raw": True}, ns=shaking(1))
    offset = record(header={"raw": True}, ns=shaking(1) + 500)
    one, other = measure(local, level, offset).items
    for field in ("pga_gal", "pgd_cm", "arias_m_s"):
        assert other[field] == approx(one[field])
    assert other["psa_gal"]["ns"] == approx(one["psa_gal"]["ns"], rel=1e-5)
    assert other["low_cut_hz"] == 0.1


def test_a_velocity_record_gives_the_same_measures(local):
    time = np.arange(4001) / 100
    fade, omega = np.exp(-(((time - 20) / 4) ** 2)), 2 * np.pi
    velocity = fade * np.sin(omega * time)
    gal = fade * omega * np.cos(omega * time) - (time - 20) / 8 * velocity
    one, other = measure(local, record(ns=gal), record(header={"quantity": "velocity"}, ns=velocity)).items
    assert other["sa_gal"]["ns"] == approx(one["sa_gal"]["ns"], rel=1e-4)
    assert other["pgv_cm_s"] == approx(one["pgv_cm_s"], rel=0.001)


@pytest.mark.parametrize("window", ["konno_ohmachi", "parzen"])
def test_an_impulse_has_a_flat_fourier_spectrum(local, window):
    [item] = measure(local, record(ns=300.0 * (np.arange(3000) == 900)), fourier=window).items
    assert item["fourier_cm_s"]["ns"] == approx([3] * 200)
    assert (item["frequency_hz"][0], item["frequency_hz"][-1]) == (0.1, 50)


def test_the_flatfile_keeps_periods_and_tiny_values_through_csv(local, tmp_path):
    tiny = record(header={"station": Station(code="S1"), "event": Event(magnitude=3)}, ns=1e-5 * shaking(1))
    [item] = measure(local, tiny, periods_s=[0.01, 0.02, 0.075]).items
    columns = local.table(item["table_id"]).columns
    with (tmp_path / "flat.csv").open("w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    [table] = local.run(t={"kind": "import_table", "files": local.upload(tmp_path / "flat.csv")})["t"].items
    again = local.table(table["table_id"]).columns
    assert [again[f"psa_gal_ns_{period}s"][0] for period in ("0.01", "0.02", "0.075")] == item["psa_gal"][
        "ns"
    ]
    assert (again["station"], again["magnitude"]) == (["S1"], [3])


def test_dampings_are_swept(local):
    light, heavy = measure(local, record(), periods_s=[0.3], sweep={"damping": [0.02, 0.2]}).items
    assert light["sd_cm"]["rotd50"][0] > 1.5 * heavy["sd_cm"]["rotd50"][0]


@pytest.mark.parametrize(
    "parameters",
    [
        {"damping": 5},
        {"periods_s": [1, 1]},
        {"periods_s": [-1]},
        {"bandwidth_hz": 0.4},
        {"frequency_range_hz": [5, 1]},
    ],
)
def test_bad_parameters_are_refused(local, parameters):
    with pytest.raises(InputError):
        measure(local, record(), **parameters)


def test_common_measures_are_those_of_the_larger_horizontal(local):
    [item] = measure(local, record()).items
    common = measures.common_measures(record())
    for field in ("pga_gal", "pgv_cm_s", "pgd_cm", "si_cm_s", "arias_m_s"):
        assert getattr(common, field) == max(item[field]["ns"], item[field]["ew"])
    assert common.jma_intensity == item["jma_intensity"]


@given(
    count=st.integers(2, 80),
    step=st.sampled_from([1e-6, 0.01, 1, 600]),
    size=st.sampled_from([0, 1e-200, 1, 1e200]),
    quantity=st.sampled_from(["acceleration", "velocity", "counts"]),
    raw=st.booleans(),
)
def test_common_measures_never_raise(count, step, size, quantity, raw):
    wave = size * np.sin(np.arange(count))
    found = measures.common_measures(
        record("R", step, {"quantity": quantity, "raw": raw}, ns=wave, ew=wave, ud=wave)
    )
    assert all(value is None or np.isfinite(value) for value in vars(found).values())
