"""Response spectra, smoothing and resampling, against closed forms, SciPy and PEER's published spectra."""

import gzip
import json

import numpy as np
import pytest
import scipy.signal
from pytest import approx

from support.data import DATA, needs_data
from yure.errors import InputError
from yure.signal.oscillator import paired_spectra, response_spectrum, rotated_peak, rotated_spectrum
from yure.signal.resampling import resample
from yure.signal.smoothing import fourier_amplitude, konno_ohmachi, parzen
from yure.units import G_GAL

PERIODS = np.array([0.013, 0.02, 0.047, 0.1, 0.31, 1, 4, 15])


def burst(seed, count=1001):
    return np.random.default_rng(seed).normal(size=count) * np.hanning(count) * 100


def plain_peak(gal, step, period, damping, response):
    """SciPy's state-space simulation of the same straight-line input, with each step really split."""
    omega, parts = 2 * np.pi / period, int(np.ceil(10 * step / period - 1e-9))
    times = step / parts * np.arange(parts * gal.size + 1)
    ground = np.interp(times, step * np.arange(gal.size + 1), np.r_[0, gal])
    motion = [-(omega**2), -2 * damping * omega]
    reading = {"sd": [1, 0], "psv": [omega, 0], "psa": [omega**2, 0], "sv": [0, 1], "sa": motion}[response]
    return abs(scipy.signal.lsim(([[0, 1], motion], [[0], [-1]], [reading], [[0]]), ground, times)[1]).max()


@pytest.mark.parametrize("response", ["psa", "sa", "psv", "sv", "sd"])
@pytest.mark.parametrize("damping", [0, 0.05, 0.7])
def test_the_filter_bank_equals_a_plain_simulation(response, damping):
    gal = burst(1, 303) + 20
    wanted = [plain_peak(gal, 0.01, period, damping, response) for period in PERIODS]
    assert response_spectrum(gal, 0.01, PERIODS, damping, response=response) == approx(wanted, rel=1e-7)


def test_a_long_period_at_a_fine_step_keeps_its_precision():
    step_response = 1 + np.exp(-0.05 * np.pi / np.sqrt(1 - 0.05**2))
    assert response_spectrum(np.ones(200_000), 0.0002, [50])[0] == approx(step_response, rel=1e-5)


def test_a_sine_at_resonance():
    gal = 0.1 * G_GAL * np.sin(2 * np.pi * np.arange(6001) / 100)
    found = [response_spectrum(gal, 0.01, [1], response=response)[0] for response in ("psa", "psv", "sd")]
    assert found == approx([G_GAL, 156.1, 24.84], rel=0.005)


@pytest.mark.parametrize("response", ["psa", "sa", "sv"])
def test_band_limited_spectra_are_right_up_to_the_nyquist_frequency(response):
    gal, periods = np.pad(burst(2), 200), np.geomspace(0.005, 5, 40)
    fine = scipy.signal.resample(gal, 128 * gal.size)
    wanted = response_spectrum(fine, 0.01 / 128, periods, response=response)
    found = response_spectrum(gal, 0.01, periods, response=response, interpolation="band_limited")
    assert found == approx(wanted, rel=0.01)
    assert (response_spectrum(gal, 0.01, periods, response=response) / wanted).min() < 0.85


@pytest.mark.parametrize("second", [burst(4), 0.3 * burst(3), np.zeros(1001)])
def test_rotd_equals_rotating_one_angle_at_a_time(second):
    first, angles = burst(3), np.radians(np.arange(180))
    each = [response_spectrum(np.cos(a) * first + np.sin(a) * second, 0.01, PERIODS) for a in angles]
    found = rotated_spectrum(first, second, 0.01, PERIODS)
    assert found.rotd50 == approx(np.median(each, axis=0), rel=1e-8)
    assert found.rotd100 == approx(np.max(each, axis=0), rel=1e-8)


@pytest.mark.parametrize("count", [2, 127, 130, 5003])
@pytest.mark.parametrize("response", ["sd", "sv", "sa"])
def test_rotating_by_blocks_loses_no_peak_at_any_length(count, response):
    first, second = np.random.default_rng(count).normal(size=(2, count)) * np.linspace(0.1, 1, count) ** 4

    def alone(gal):
        return response_spectrum(gal, 0.01, PERIODS, response=response)

    each = [alone(np.cos(a) * first + np.sin(a) * second) for a in np.radians(np.arange(180))]
    one, other, found = paired_spectra(first, second, 0.01, PERIODS, 0.05, response, "linear")
    wanted = [alone(first), alone(second), np.median(each, axis=0), np.max(each, axis=0)]
    assert np.array([one, other, found.rotd50, found.rotd100]) == approx(np.array(wanted), rel=1e-7)


def test_a_circular_orbit_is_the_same_in_every_direction():
    angle = np.linspace(0, 2 * np.pi, 3601)
    assert rotated_peak(np.cos(angle), np.sin(angle)) == approx((1, 1))


@needs_data
def test_spectra_agree_with_peer():
    folder = DATA / "peer/rsn8883_with-spectra"
    published = json.loads(gzip.decompress((folder / "peer_nga_west2.json.gz").read_bytes()))[0]
    pair = [
        np.array((folder / name).read_text().split("\n", 4)[4].split(), float) for name in published["fnames"]
    ]
    for spectra in published["spectra"]:
        found = rotated_spectrum(*pair, 0.005, published["period"], spectra["damping"])
        assert found.rotd50 == approx(spectra["rotd50"], rel=5e-5)
    assert response_spectrum(pair[0], 0.005, published["period"]) == approx(spectra["h1"], rel=5e-5)


@pytest.mark.parametrize(
    "gal, step, periods, damping",
    [
        ([1, np.nan], 0.01, [1], 0.05),
        ([1, 2], 0, [1], 0.05),
        ([1, 2], 0.01, [0], 0.05),
        ([1, 2], 0.01, [], 0.05),
        ([1, 2], 0.01, [1], 5),
    ],
)
def test_what_has_no_spectrum_is_refused(gal, step, periods, damping):
    with pytest.raises(InputError):
        response_spectrum(gal, step, periods, damping)


@pytest.mark.parametrize(
    "smooth, width", [(parzen, 0.2), (parzen, 0.001), (konno_ohmachi, 40), (konno_ohmachi, 5)]
)
def test_a_flat_spectrum_stays_flat_to_both_ends(smooth, width):
    frequency = np.fft.rfftfreq(60_000, 0.01)
    assert smooth(
        frequency, np.full((2, frequency.size), 3.0), np.geomspace(0.001, 50, 300), width
    ) == approx(3)


def test_the_windows_have_their_published_shapes():
    frequency = np.arange(20_001) * 0.001
    line, near = (frequency == 10) / 0.001, 10 + np.array([0, 0.05, 0.1, 0.2])
    u = 280 / (151 * 0.2)
    assert parzen(frequency, line, near, 0.2) == approx(
        0.75 * u * np.sinc(u * (near - 10) / 2) ** 4, rel=0.005
    )
    values = np.random.default_rng(0).random(frequency.size)
    x = 40 * np.log10(frequency[1:] / 3.0005)
    weights = np.where(abs(x) < np.pi, (np.sin(x) / x) ** 4, 0)
    assert konno_ohmachi(frequency, values, np.array([3.0005])) == approx(
        np.average(values[1:], weights=weights)
    )


def test_the_fourier_amplitude_of_a_gaussian():
    frequency, amplitude = fourier_amplitude(np.exp(-np.pi * np.linspace(-10, 10, 2001) ** 2), 0.01)
    assert amplitude == approx(np.exp(-np.pi * frequency**2), abs=1e-9)


@pytest.mark.parametrize("step", [0.001, 0.004, 0.01, 1 / 49.9986, 0.05])
def test_resampling_keeps_a_wave_and_a_trend(step):
    def wave(t):
        return np.sin(2 * np.pi * 3 * t) * np.sin(np.pi * t / 20) ** 2 + 0.1 * t + 5

    found = resample(wave(0.01 * np.arange(2001)), 0.01, step)
    assert 20 - step < step * (found.size - 1) <= 20 + 1e-9
    assert found == approx(wave(step * np.arange(found.size)), abs=1e-5)


def test_resampling_does_not_alias():
    high = np.sin(2 * np.pi * 26 * 0.01 * np.arange(2001)) * np.hanning(2001)
    assert abs(resample(high, 0.01, 0.02)).max() < 1e-4
