"""Random fields, judged by SciPy's spectral estimates against the published formulas."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from support.fields import ensemble, harichandran_vanmarcke, lagged_coherency, line_of_supports
from yure.errors import InputError
from yure.kinds.multipoint import run as multipoint
from yure.measures import response_spectrum
from yure.multipoint import (
    CloughPenzien,
    GotoKameda,
    HarichandranVanmarcke,
    LucoWong,
    RoundedCoherency,
    WaveField,
)
from yure.multipoint.autoregression import fit_autoregression, run_autoregression
from yure.multipoint.spectral import CoherentNoise
from yure.record import Component, Record
from yure.signal.integration import motion

SUPPORTS = [
    {"name": "A1", "east_m": 0, "north_m": 0},
    {"name": "P1", "east_m": 100, "north_m": 0},
    {"name": "P2", "east_m": 400, "north_m": 300},
]
FIELD = {
    "kind": "multipoint",
    "supports": SUPPORTS,
    "predominant_frequency_hz": 2,
    "rms_gal": 50,
    "coherency": "harichandran_vanmarcke",
    "apparent_velocity_m_s": 1000,
    "propagation_azimuth_deg": 90,
}
METHODS = pytest.mark.parametrize("method", ["ar", "spectral"])


def run(local, **changes):
    step = {name: value for name, value in (FIELD | changes).items() if value is not None}
    return local.run(field=step)["field"]


def field_of(count, spacing_m, coherency):
    positions = [(spacing_m * i, 0) for i in range(count)]
    return WaveField(
        positions_m=positions, apparent_velocity_m_s=1000, propagation_azimuth_deg=90, coherency=coherency
    )


def test_harichandran_vanmarcke_gives_the_tabulated_values():
    table = [[0.92427, 0.83013, 0.56055], [0.68544, 0.43548, 0.15780], [0.49082, 0.24678, 0.08007]]
    found = HarichandranVanmarcke()(np.array([[100], [500], [1000]]), np.array([0.5, 2, 5]))
    assert found == approx(np.array(table), abs=6e-6)


def test_goto_kameda_has_unit_variance_and_peaks_at_the_predominant_frequency():
    hz = np.linspace(0, 60, 6001)
    assert np.trapezoid(GotoKameda(3)(hz), hz) == approx(1)
    assert hz[GotoKameda(3)(hz).argmax()] == approx(3)


@METHODS
@pytest.mark.parametrize(("peak_hz", "step_s", "azimuth"), [(2, 0.01, 90), (4.5, 0.02, 215)])
def test_a_stationary_field_has_the_target_statistics(local, method, peak_hz, step_s, azimuth):
    wave = {"predominant_frequency_hz": peak_hz, "time_step_s": step_s, "propagation_azimuth_deg": azimuth}
    result = run(local, method=method, envelope="none", duration_s=160, realisations=20, **wave)
    first, last = ensemble(local, result, "A1"), ensemble(local, result, "P2")
    delay_s = (400 * np.sin(np.radians(azimuth)) + 300 * np.cos(np.radians(azimuth))) / 1000
    for hz in (1, 2, 5):
        found = lagged_coherency(first, last, step_s, hz, delay_s)
        assert abs(found - harichandran_vanmarcke(500, hz)) < 0.06
    assert last.std() == approx(50, rel=0.02)
    hz, power = signal.welch(last, fs=1 / step_s, nperseg=1024)
    target = 50**2 * 128 / (3 * peak_hz) * (hz / peak_hz) ** 4 * np.exp(-4 * hz / peak_hz)
    for low in (0.25, 0.5, 1, 2):
        band = (hz >= low * peak_hz) & (hz < 2 * low * peak_hz)
        assert power.mean(0)[band].sum() == approx(target[band].sum(), rel=0.08)


@METHODS
@pytest.mark.parametrize("envelope", ["none", "default"])
def test_the_summary_reports_achieved_against_target(local, method, envelope):
    [summary] = run(local, method=method, envelope=envelope, duration_s=80, realisations=100).summaries
    hz = np.array(summary["frequency_hz"])
    strong = (hz > 1) & (hz < 8)
    assert summary["realisations"] == 100
    for curves in summary["spectra"]:
        ratio = np.divide(curves["achieved_gal2_hz"], curves["target_gal2_hz"])
        assert ratio[strong] == approx(1, abs=0.15)
    for curves in summary["coherency"]:
        assert curves["target"] == approx(harichandran_vanmarcke(curves["distance_m"], hz), abs=0.005)
        assert np.subtract(curves["achieved"], curves["target"])[strong] == approx(0, abs=0.1)


@METHODS
def test_a_stationary_motion_does_not_drift(local, method):
    result = run(local, method=method, envelope="none", duration_s=600)
    rms_cm = 50 * np.sqrt(2 / 3) / (np.pi * 2) ** 2  # the integral of the displacement spectrum
    for item in result.items:
        assert motion(local.record(item["record_id"]), "h1").displacement_cm.std() == approx(rms_cm, rel=0.1)


@pytest.mark.parametrize("changes", [{"method": "ar"}, {}, {"spectrum": "clough_penzien"}])
def test_enveloped_motions_start_and_end_at_rest_and_the_envelope_travels(local, changes):
    result = run(local, apparent_velocity_m_s=100, components=3, **changes)
    for item in result.items:
        for name in ("h1", "h2", "ud"):
            for values in vars(motion(local.record(item["record_id"]), name)).values():
                quiet = values[: round(100 * item["delay_s"]) + 1]
                assert abs(quiet).max() < 0.005 * abs(values).max()
                assert abs(values[-1]) < 1e-9
    assert [item["delay_s"] for item in result.items] == approx([0, 1, 4])


@METHODS
def test_supports_at_one_place_move_alike(local, method):
    supports = [{"name": "A"}, {"name": "B"}, {"name": "C", "east_m": 100}]
    result = run(local, method=method, supports=supports)
    a, b, c = (ensemble(local, result, name) for name in "ABC")
    assert np.array_equal(a, b)
    assert not np.allclose(a, c, atol=10)
    assert result.items[1]["relative_displacement_cm"] == {"h1": 0}


@METHODS
def test_a_realisation_does_not_depend_on_the_split_or_on_other_components(local, method):
    together = run(local, method=method, realisations=4, components=2)
    alone = run(local, method=method, first_realisation=2)
    assert np.array_equal(ensemble(local, together, "P1")[2], ensemble(local, alone, "P1")[0])
    order = [(item["realisation"], item["support"]) for item in together.items]
    assert order == [(k, name) for k in range(4) for name in ("A1", "P1", "P2")]


def test_the_summary_does_not_depend_on_the_split(local, monkeypatch):
    whole = run(local, realisations=6, duration_s=1000)
    monkeypatch.setattr(multipoint, "JOB_SAMPLES", 1)
    parts = run(local, realisations=6, duration_s=1000)
    assert len(parts.parts) > len(whole.parts)
    [one], [other] = whole.summaries, parts.summaries
    assert one["coherency"][1]["achieved"] == approx(other["coherency"][1]["achieved"])
    assert one["neighbours"][1]["mean_cm"] == approx(other["neighbours"][1]["mean_cm"])


def test_relative_displacement_is_that_of_the_records(local):
    result = run(local, realisations=3)
    rows = [motion(local.record(item["record_id"]), "h1").displacement_cm for item in result.items]
    cm = np.reshape(rows, (3, 3, -1))
    apart = abs(cm[:, :, None] - cm[:, None]).max(axis=-1)
    assert result.items[5]["relative_displacement_cm"]["h1"] == approx(apart[1, 1, 2])
    [widest] = result.summaries[0]["relative_displacement"]
    assert (widest["largest_cm"], widest["mean_cm"]) == approx((apart.max(), apart.max(axis=(1, 2)).mean()))
    assert widest["realisation"] == apart.max(axis=(1, 2)).argmax()


def test_a_peak_is_reached_by_one_factor_for_all_supports(local):
    plain, scaled = run(local, components=3), run(local, components=3, rms_gal=None, pga_gal=300)
    peaks = np.array([[list(item["pga_gal"].values()) for item in one.items] for one in (plain, scaled)])
    assert peaks[1].mean(axis=0) == approx([300, 300, 150])
    assert np.ptp(peaks[1] / peaks[0], axis=0) == approx(0, abs=1e-9)


def test_a_vertical_alone_has_the_size_or_the_spectrum_that_is_given(local):
    peaks = [item["pga_gal"]["ud"] for item in run(local, components=["ud"], rms_gal=None, pga_gal=300).items]
    assert np.mean(peaks) == approx(300)
    target = {"code": "eurocode8", "ag_g": 0.2, "ground_type": "A", "vertical": True}
    matched = {"target": target, "rms_gal": None, "predominant_frequency_hz": None, "supports": SUPPORTS[:1]}
    gal = ensemble(local, run(local, components=["ud"], **matched), "A1", "ud")[0]
    assert response_spectrum(gal, 0.01, [0.12]) == approx(3 * 0.9 * 0.2 * 980.665, rel=0.1)
    with pytest.raises(InputError, match="a step of its own"):
        run(local, components=3, **matched)


def test_clough_penzien_and_luco_wong(local):
    options = {"spectrum": "clough_penzien", "coherency": {"model": "luco_wong", "incoherence_s_m": 4e-4}}
    result = run(local, envelope="none", duration_s=160, realisations=20, **options)
    first, second = ensemble(local, result, "A1"), ensemble(local, result, "P1")
    for hz in (1, 3, 6):
        wanted = np.exp(-((4e-4 * 2 * np.pi * hz * 100) ** 2))
        assert abs(lagged_coherency(first, second, 0.01, hz, 0.1) - wanted) < 0.05
    ground, low = 2 * np.pi * 2, 2 * np.pi * 0.2
    hz = np.array([0.1, 0.5, 2, 10])
    filters = [([1.2 * ground, ground**2], [1, 1.2 * ground, ground**2]), ([1, 0, 0], [1, 1.2 * low, low**2])]
    gains = [abs(signal.freqs(*one, 2 * np.pi * hz)[1]) ** 2 for one in filters]
    assert CloughPenzien(2)(hz) == approx(gains[0] * gains[1])
    assert first.std() == approx(50, rel=0.02)


def test_a_record_lends_its_spectrum_and_strength(local):
    noise = np.random.default_rng(0).standard_normal(20000)
    gal = signal.sosfilt(signal.butter(4, [3, 6], "band", fs=200, output="sos"), 300 * noise)
    donor = local.add(Record(name="donor", time_step_s=0.005, components=(Component("ns", gal),)))
    options = {"predominant_frequency_hz": None, "rms_gal": None, "envelope": "none", "realisations": 10}
    samples = ensemble(local, run(local, spectrum_from=donor, **options), "P1")
    hz, power = signal.welch(samples, fs=100, nperseg=1024)
    assert samples.std() == approx(gal.std(), rel=0.05)
    assert power[:, (hz > 2.5) & (hz < 7)].sum() > 0.95 * power.sum()


@pytest.mark.parametrize("coherency", [HarichandranVanmarcke(), LucoWong(), RoundedCoherency()])
def test_interpolated_factors_give_the_coherency_at_every_frequency(coherency):
    field, hz = field_of(8, 60, coherency), np.linspace(0, 50, 2000)
    noise = CoherentNoise(field, hz)
    factors = np.array([noise.mix(unit, np.tile(np.arange(8), (4000, 1))).real for unit in np.eye(8)]).T
    assert factors @ factors.mT == approx(field.coherency_matrix(hz), abs=2e-4)


@pytest.mark.parametrize(("count", "spacing_m", "peak_hz"), [(5, 100, 2), (8, 0.5, 0.5), (4, 2000, 8)])
def test_the_autoregression_is_stable_and_accurate(count, spacing_m, peak_hz):
    model = fit_autoregression(field_of(count, spacing_m, HarichandranVanmarcke()), GotoKameda(peak_hz), 0.01)
    companion = np.eye(count * len(model.coefficients), k=-count)
    companion[:count] = np.concatenate(model.coefficients, axis=1)
    assert abs(np.linalg.eigvals(companion)).max() == approx(model.largest_root, abs=0.005)
    assert model.largest_root < 0.99
    assert model.spectrum_error < 0.02
    assert model.coherency_error < 0.01


def plain_autoregression(coefficients, noise):
    series = noise.copy()
    for step in range(len(series)):
        for lag in range(1, min(step, len(coefficients)) + 1):
            series[step] += coefficients[lag - 1] @ series[step - lag]
    return series


@pytest.mark.parametrize(("order", "width", "steps"), [(1, 1, 5), (7, 3, 101), (20, 30, 67)])
def test_running_it_equals_the_plain_sum(order, width, steps):
    random = np.random.default_rng(1)
    coefficients = random.normal(0, 0.5 / np.sqrt(order * width), (order, width, width))
    noise = random.standard_normal((steps, width))
    assert run_autoregression(coefficients, noise) == approx(plain_autoregression(coefficients, noise))


def test_the_stored_coefficients_reproduce_the_field(local):
    result = run(local, method="ar")
    data = local.model(result.summaries[0]["model_id"]).data
    assert result.items[0]["model_id"] == result.summaries[0]["model_id"]
    assert data["delays_s"] == approx([0, 0.1, 0.4])
    noise = np.random.default_rng(2).multivariate_normal(np.zeros(3), data["noise_covariance_cm2"], 60000)
    cm = run_autoregression(np.array(data["coefficients"]), noise)
    assert cm.std(axis=0) == approx(50 * np.sqrt(2 / 3) / (np.pi * 2) ** 2, rel=0.03)
    found = lagged_coherency(cm[None, :, 0], cm[None, :, 2], data["time_step_s"], 2, 0)
    assert abs(found - 0.43548) < 0.05


def test_results_stay_small_for_many_supports(local):
    result = run(local, supports=line_of_supports(120, 10), duration_s=10)
    [summary] = result.summaries
    assert len(result.items) == 120
    assert (len(summary["spectra"]), len(summary["coherency"])) == (6, 5)
    assert len(local.figures("field")[0]["data"]) == 10


def test_one_support_is_enough(local):
    [item] = run(local, supports=[{"name": "A"}], method="ar").items
    assert len(local.figures("field")) == 4
    assert item["neighbour"] is None
    assert item["pga_gal"]["h1"] > 50


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"supports": [{"name": "P1"}, {"name": "p1", "east_m": 5}]}, "2 supports are named P1"),
        ({"apparent_velocity_m_s": 0}, "apparent_velocity_m_s: Input should be greater than 0"),
        ({"apparent_velocity_m_s": None}, "apparent_velocity_m_s"),
        ({"apparent_velocity_m_s": 1}, "takes 400 s to cross"),
        ({"pga_gal": 100}, "not both"),
        ({"rms_gal": None}, "rms_gal or pga_gal"),
        ({"predominant_frequency_hz": None}, "predominant_frequency_hz"),
        ({"predominant_frequency_hz": 30}, "cannot carry"),
        ({"predominant_frequency_hz": 0.05}, "too short"),
        ({"method": "ar", "spectrum": "clough_penzien"}, "use method spectral"),
        ({"method": "conditional"}, "does not apply"),
        ({"ground_damping": 0.3}, "does not apply"),
        ({"vertical_ratio": 0.6}, "without a ud"),
        ({"components": ["h1", "h1"]}, "different horizontals"),
        ({"coherency": "lucowong"}, "luco_wong"),
        ({"coherency": {"model": "luco_wong", "k_m": 100}}, "takes no k_m"),
        ({"envelope": {"rise_s": 20, "strong_s": 30}}, "needs a tenth to decay"),
        ({"duration_s": 1e5, "time_step_s": 1e-4}, "a realisation"),
    ],
)
def test_bad_input_is_refused_with_its_cause(local, changes, message):
    with pytest.raises(InputError, match=message):
        run(local, **changes)


def test_supports_with_no_positions_are_warned_of(local):
    assert "at one place" in run(local, supports=[{"name": "A1"}, {"name": "A2"}]).warnings[0]
