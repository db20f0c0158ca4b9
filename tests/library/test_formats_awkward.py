"""Real files in other layouts, against the peaks in their headers or those of a separate reading."""

import numpy as np
import obspy
import pytest
import scipy.io
from pytest import approx

from support.data import DATA, needs_data
from yure.formats import read

AWKWARD = DATA / "awkward"
pytestmark = [needs_data, pytest.mark.filterwarnings("ignore::UserWarning")]
THREE = {"columns": {"h1": 1, "h2": 2, "ud": 3}}


@pytest.mark.parametrize(
    "pattern, options, peaks, count, step, code",
    [
        ("afad/*", {}, {"ns": 13.2, "ew": 12.164, "ud": 9.8406}, 28683, 0.01, "0921"),
        ("asa/CUP*", {}, {"ns": 1.216, "ew": 1.189, "ud": 0.47}, 17502, 0.004, "CUP5"),
        ("asa/RAC*", {}, {"ns": 64.443, "ew": 72.801, "ud": 59.226}, 17880, 0.005, "RAC"),
        ("bhrc/*", {}, {"h1": 5.801, "h2": 12.942, "ud": 6.375}, 9472, 0.005, "Avin"),
        ("constructed/jmakobe*", {"wrapped": True}, {"ns": 818.02}, 2551, 0.02, None),
        ("constructed/jma_two*", {}, {"ns": 6.083, "ew": 4.951, "ud": 2.679}, 3000, 0.01, "E4E"),
        ("constructed/jma_5*", {}, {"ns": 6.083, "ew": 4.951, "ud": 2.679}, 3000, 0.01, "41407"),
        ("cosmos/CE*", {}, {"ns": 103.39, "ew": 57.881, "ud": 47.814}, 13400, 0.005, "23837"),
        ("cosmos/Cosmos*", {}, {"h1": 161.96}, 7000, 0.01, "J2236"),
        ("csmip/CE*", {}, {"ns": 103.39, "ew": 57.881, "ud": 47.814}, 13400, 0.005, "23837"),
        ("csmip/CI*", {}, {"ns": 461.89, "ew": 556.04, "ud": 354.02}, 35402, 0.01, "CCC"),
        ("csmip_v1_pairs/*", {}, {"h1": 15.691, "h2": 29.42, "ud": 7.9434}, 7000, 0.01, "COPIAPO"),
        ("cwb/*", {}, {"ns": 2.273, "ew": 1.017, "ud": 0.837}, 6000, 0.02, "EAS"),
        ("esm_name_none/*", {}, {"ew": 193.743}, 21000, 0.005, "4409"),
        ("evt/*", THREE, {"h1": 22142, "h2": 30404, "ud": 41420}, 5750, 0.004, "MEMA"),
        ("fixed_width_touching/*", {}, {"ns": 0.77132, "ew": 0.9427, "ud": 0.61635}, 9400, 0.005, "3779"),
        ("gcf/*", {}, {"ns": 49489}, 300, 0.01, "6018"),
        ("geonet/D*", THREE, {"h1": 5.83, "h2": 4.87, "ud": 1.99}, 1483, 0.01, "946A"),
        ("geonet/I*", {}, {"h1": 3.77, "h2": 5.32, "ud": 1.836}, 6601, 0.005, "465B"),
        ("matlab/el*", {"unit": "m/s2"}, {"h1": 341.7}, 2503, 0.02, None),
        ("matlab/strong*", {"unit": "gal"}, {"h1": 332.22}, 23800, 0.005, None),
        ("name_v_vertical/*", {}, {"h1": 413.66, "h2": 374.06, "ud": 490.65}, 5345, 0.01, None),
        ("peer_old_title/B*", {}, {"h1": 56.972}, 14488, 0.0029, "BAGNOLI IRPINO"),
        ("peer_old_title/T*", {}, {"h1": 130.07}, 8751, 0.004, "TCU138"),
        ("peer_seed_channel/*", {}, {"h1": 0.0025353, "h2": 0.0026717, "ud": 0.0018165}, 15306, 0.05, "CCM"),
        ("saf/*", {}, {"ns": 96064, "ew": 74292, "ud": 70721}, 45000, 0.02, "SRHV-02"),
        ("smc_type0/*", {}, {"ew": 41.355}, 1646, 0.02, "CARSON-CATSKILL AVE"),
        (
            "stationxml_displacement_units/*",
            {},
            {"ns": 29.515, "ew": 44.105, "ud": 45.652},
            33001,
            0.01,
            "HRU",
        ),
        ("text_columns/Chi*", {"unit": "g"}, {"h1": 179.33}, 11800, 0.005, None),
        ("text_columns/Holl*", {"unit": "m/s2"}, {"h1": 134.67}, 601, 0.02, None),
        ("text_columns/Test*", {"unit": "g"}, {"h1": 312.66}, 1560, 0.02, None),
        ("usc_v2/*", {}, {"h1": 6.359, "h2": 6.869, "ud": 9.492}, 573, 0.02, "0042"),
        ("win/*", {"columns": {"ns": "a100", "ud": "a101"}}, {"ns": 13879, "ud": 40951}, 6000, 0.01, None),
        ("wrapped_wrong_advice/*", {}, {"ns": 312.66}, 1559, 0.02, None),
        ("xlsx_deepsoil/*", {"sheet": "Input Motion"}, {"h1": 179.33}, 11800, 0.005, None),
    ],
    ids=lambda value: value if isinstance(value, str) and "/" in value else "",
)
def test_a_real_file_gives_its_peaks(pattern, options, peaks, count, step, code):
    [record] = read(AWKWARD.glob(pattern), **options)
    assert {c.name: abs(c.samples).max() for c in record.components} == approx(peaks, rel=1e-3)
    assert (record.sample_count, record.time_step_s, record.station.code) == (count, step, code)
    assert "header_peak" not in [flag.code for flag in record.flags]


def test_our_own_decoders_agree_with_obspy_and_scipy():
    [path] = (AWKWARD / "win").iterdir()
    assert np.array_equal([record["h1"].samples for record in read(path)], obspy.read(path))
    path = AWKWARD / "matlab/elcentro.mat"
    assert np.array_equal(read(path, unit="gal")[0]["h1"].samples, scipy.io.loadmat(path)["e"][1])


def test_an_evt_files_constants_are_applied_as_obspy_does():
    [path] = (AWKWARD / "evt").iterdir()
    theirs = obspy.read(path, apply_calib=True)[0].data * 100 * 9.80665 / 9.81
    assert read(path, unit="gal")[0]["h1"].samples == approx(theirs)
