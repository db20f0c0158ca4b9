"""Iai and Tsuchida's synthesis, against the formulas' values, cutde's offsets and SciPy's instruments."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from yure.attenuation import MORIKAWA_FUJIWARA_2013
from yure.broadband import Donor, Fault, Scenario, Site, noda_uwabe_gal, synthesise
from yure.broadband.bands import BANDS, fault_gain
from yure.broadband.peaks import combined_swing, long_period_seismograph
from yure.errors import InputError
from yure.kinds.shared.fault_and_sites import M8_FAULT
from yure.measures import response_spectrum
from yure.record import Component, Event, Record, Station
from yure.signal.integration import motion
from yure.signal.processing import filter_band
from yure.signal.rotation import rotate

SITES = np.genfromtxt(Path(__file__).parent / "reference/m8-sites.csv", delimiter=",", names=True)
M8 = Scenario(fault=Fault(**M8_FAULT), magnitude_jma=8.0, magnitude_surface=8.2)
START = datetime(2020, 1, 1, tzinfo=UTC)


def earthquake(name="donor", seconds=200, step_s=0.01, magnitude=7.5, distance_km=100, names=None, **header):
    """A P wave at 15 s and an S wave at 27 s, from an epicentre due east."""
    time_s = step_s * np.arange(round(seconds / step_s))
    envelope = 0.001 + 0.15 * (time_s > 15) * (time_s < 27) + (time_s >= 27) * np.exp(-(time_s - 27) / 25)
    noise = np.random.default_rng(4).standard_normal((3, time_s.size))
    gal = 200 * envelope * signal.sosfilt(signal.butter(2, 6, fs=1 / step_s, output="sos"), noise) + 7
    header = {"sensor": "borehole", "raw": True, "start_time": START} | header
    return Record(
        name=name,
        time_step_s=step_s,
        station=Station(
            code=name, latitude_deg=0, longitude_deg=140, ground_class=header.pop("ground", None)
        ),
        event=Event(latitude_deg=0, longitude_deg=140 + distance_km / 111.195, magnitude=magnitude),
        components=tuple(map(Component, names or ("ns", "ew", "ud"), gal)),
        **header,
    )


def run(local, donor=None, **more):
    step = {
        "kind": "broadband",
        "fault": M8_FAULT,
        "magnitude_jma": 8.0,
        "magnitude_surface": 8.2,
        "sites": [{"name": "port", "distance_km": 100, "azimuth_deg": 0}],
    }
    if donor:
        step["donors"] = dict.fromkeys(BANDS, local.add(donor))
    return local.run(motions=step | more)["motions"]


def test_the_four_gains_add_to_one():
    hz = np.r_[0, np.geomspace(1e-3, 50, 2000)]
    gains = [fault_gain(hz), *(band.gain(hz) for band in BANDS.values())]
    assert sum(gains) == approx(1, abs=1e-12)
    assert np.min(gains) >= 0
    assert [
        BANDS[name].gain(np.array(1 / period)) for name, period in zip(BANDS, (0.5, 4, 20), strict=True)
    ] == [1] * 3


def test_the_papers_24_sites(local):
    sites = [{"distance_km": row["distance_km"], "azimuth_deg": row["azimuth_deg"]} for row in SITES]
    result = run(local, earthquake(), sites=sites)
    assert len(local.figures("motions")) == 6
    for item, row in zip(result.items, SITES, strict=True):
        wanted = row["noda_uwabe_pga_gal"], row["tsuboi_cm"], row["surface_wave_cm"]
        assert tuple(item["targets"].values()) == approx(wanted, rel=1e-4)
        for name, axis in (("ns", "north"), ("ew", "east")):
            whole = motion(local.record(item["record_id"]), name)
            assert whole.displacement_cm[-1] == approx(
                100 * row[f"full_space_{axis}_m"], rel=0.002, abs=0.005
            )
            assert abs(whole.velocity_cm_s[-1]) < 1e-8
            bands = [local.record(band["record_id"])[name].samples for band in item["bands"].values()]
            assert np.allclose(sum(bands), whole.acceleration_gal)


def test_the_vertical_and_the_half_space_offset_arrive_in_a_short_motion(local):
    [item] = run(local, earthquake(), vertical=True, half_space_offset=True, duration_s=100).items
    ends = [motion(local.record(item["record_id"]), name).displacement_cm[-1] for name in ("ns", "ew", "ud")]
    assert ends == approx([-23.695, 0, -5.253], abs=0.02)
    assert item["pga_gal"]["ud"] > 100


def test_each_scaled_donor_gives_its_target_on_its_instrument(local):
    donor = earthquake()
    [item] = run(local, donor, sites=[{"distance_km": 100, "azimuth_deg": 45}], ground_coefficient=2).items
    assert item["targets"]["middle_cm"] == approx(23.442 / 2, rel=1e-4)
    # The epicentre was at 90° and is now at 225°, so north is what lay at −135°.
    gal = np.array([c.samples - c.samples.mean() for c in rotate(donor, -135).horizontals])

    def written(band, period_s, damping, gain):
        w = 2 * np.pi / period_s
        assert item["bands"][band]["rotation_deg"] == approx(135)
        traces = [signal.lsim(([gain], [1, 2 * damping * w, w * w]), row, donor.times_s)[1] for row in gal]
        return item["bands"][band]["factor"] * np.array(traces)

    smac = written("short", 0.14, 1, (2 * np.pi / 0.14) ** 2)
    assert abs(smac).max(axis=1).mean() == approx(item["targets"]["short_gal"], rel=0.01)
    assert combined_swing(written("middle", 6, 0.55, 1), 0.01) == approx(
        item["targets"]["middle_cm"], rel=0.01
    )
    padded = np.fft.rfft(gal, 2**17) * np.r_[0, long_period_seismograph(np.fft.rfftfreq(2**17, 0.01)[1:])]
    peaks = item["bands"]["long"]["factor"] * abs(np.fft.irfft(padded)).max(axis=1)
    assert np.hypot(*peaks) == approx(item["targets"]["long_cm"], rel=0.01)


def test_only_swings_of_five_seconds_or_less_count():
    time_s = np.arange(0, 60, 0.01)
    quick, slow = (np.sin(2 * np.pi * time_s / period) for period in (4, 8))
    assert combined_swing(np.array([3 * quick, 4 * quick]), 0.01) == approx(5)
    assert combined_swing(np.array([3 * quick, 40 * slow]), 0.01) == approx(3)


@pytest.mark.parametrize("step_s", [0.01, 0.005])
def test_a_wave_keeps_its_size_and_its_direction_to_the_source(step_s):
    """Three tones that point at an epicentre to the east come out pointing at one to the south."""
    time_s = np.arange(0, 400, 0.01)
    tones = {"short": 10, "middle": 1 / 4, "long": 1 / 20}
    donors = []
    for band, hz in tones.items():
        gal = signal.windows.tukey(time_s.size, 0.5) * np.sin(2 * np.pi * hz * time_s)
        record = replace(earthquake(), components=(Component("ns", 0 * gal), Component("ew", gal)))
        donors.append(Donor(record, band, step_s, s_onset_s=10))
    made = synthesise(M8, Site(100, 0), donors, 420)
    for band, scaled in made.recorded.items():
        north, east = abs(scaled.acceleration_gal).max(axis=1) / scaled.factor
        sampled = 0.951 if (band, step_s) == ("short", 0.01) else 1  # ten samples a cycle miss the crest
        assert (north, east) == approx((sampled, 0), abs=0.005)
    assert made.recorded["long"].factor / (2 * np.pi / 20) ** 2 == approx(18.213, rel=0.01)


def test_the_s_onset_is_picked_and_put_at_the_s_arrival(local):
    [item] = run(local, earthquake()).items
    short, s_time_s = item["bands"]["short"], item["s_arrival_s"] - item["p_arrival_s"]
    assert short["s_onset_s"] == approx(27, abs=0.2)
    gal = abs(local.record(short["record_id"])["ns"].samples)
    assert 0.01 * np.argmax(gal > 0.35 * gal.max()) == approx(s_time_s, abs=0.4)
    [given] = run(local, earthquake(), s_onset_s={"short": 20}).items
    assert [given["bands"][band]["shift_s"] for band in BANDS] == approx([s_time_s - 20] * 3, abs=0.01)


def test_a_stronger_rupture_later_on_is_not_the_s_onset():
    record = earthquake()
    louder = np.where(record.times_s > 60, 15, 1)
    components = tuple(replace(c, samples=(c.samples - 7) * louder) for c in record.components)
    assert Donor(replace(record, components=components), "short", 0.01).s_onset_s == approx(27, abs=0.2)


def test_a_long_period_record_takes_its_onset_from_the_same_motion(local):
    slow = earthquake(step_s=0.05, start_time=START - timedelta(seconds=40))
    donors = dict.fromkeys(BANDS, local.add(earthquake())) | {"long": local.add(slow)}
    [item] = run(local, donors=donors).items
    assert item["bands"]["long"]["s_onset_s"] == approx(67, abs=0.2)


def test_a_known_fault_is_turned_towards_the_scenarios_fault(local):
    sites = [{"distance_km": 100, "azimuth_deg": 15}]  # the nearest point is due south, the centre is not
    [item] = run(local, earthquake(), sites=sites, donor_fault_azimuth_deg={"short": 70}).items
    assert [item["bands"][band]["rotation_deg"] for band in ("short", "long")] == approx([110, 105])


def test_donors_are_proposed_for_each_site(local):
    stored = [
        earthquake("soil", magnitude=8, sensor="surface", ground=3),
        earthquake("rock", magnitude=7.2, distance_km=60, sensor="surface", ground=1),
        earthquake("deep", magnitude=7.2, distance_km=220),
        earthquake("brief", magnitude=8, distance_km=200, seconds=50, sensor="surface"),
        earthquake("upright", magnitude=8, names=["ud"]),
        replace(
            earthquake("dead", magnitude=8),
            components=tuple(Component(n, np.zeros(9000)) for n in ("ns", "ew")),
        ),
    ]
    for record in stored:
        local.add(record)
    result = run(local, sites=[{"distance_km": r, "azimuth_deg": 0} for r in (60, 200)])
    chosen = [[item["bands"][band]["donor"] for band in BANDS] for item in result.items]
    assert chosen == [["rock", "soil", "soil"], ["deep", "brief", "soil"]]
    assert result.items[0]["bands"]["short"]["why"].endswith("record: M7.2, 60 km, on class I ground")
    assert len(result.parts[0].candidates.ids) == 4


@pytest.mark.parametrize(
    ("donor", "more", "message"),
    [
        (earthquake(sensor="surface"), {}, "not known to be from rock"),
        (earthquake(magnitude=4), {}, "far from the scenario"),
        (earthquake(names=["h1", "h2"]), {}, "was not rotated"),
        (earthquake(seconds=59.98), {}, "two tapers of 30 s"),
        (earthquake(), {"s_onset_s": {"short": 60}}, "strong before its S onset"),
        (
            earthquake(),
            {"fault": M8_FAULT | {"dip_deg": 90}, "sites": [{"distance_km": 10, "azimuth_deg": 90}]},
            "nearer the epicentre",
        ),
        (
            earthquake(),
            {"sites": [{"distance_km": 10, "azimuth_deg": 0}], "allow_source_region": True},
            "source region",
        ),
    ],
)
def test_doubts_are_told(local, donor, more, message):
    assert message in " ".join(run(local, donor, **more).warnings)


def test_the_table_is_never_extrapolated():
    assert noda_uwabe_gal(6.25, 2.5) == approx((400 + 310) / 2)
    for magnitude, distance_km in ((5.9, 50), (8.6, 50), (7, 301)):
        with pytest.raises(InputError, match="never extrapolated"):
            noda_uwabe_gal(magnitude, distance_km)


@pytest.mark.parametrize(
    ("donor", "more", "message"),
    [
        (earthquake(), {"magnitude_jma": 9}, "magnitude_jma"),
        (earthquake(), {"sites": [{"distance_km": 400, "azimuth_deg": 0}]}, "never extrapolated"),
        (earthquake(), {"sites": [{"distance_km": 10, "azimuth_deg": 0}]}, "insist with allow_source_region"),
        (
            earthquake(),
            {"sites": [{"distance_km": 0, "azimuth_deg": 0}], "allow_source_region": True},
            "infinite",
        ),
        (earthquake(), {"duration_s": 60}, "Set duration_s to"),
        (earthquake(), {"s_onset_s": {"long": 500}}, "outside record"),
        (earthquake(), {"candidates": {}}, "does not apply"),
        (earthquake(seconds=45), {}, "too short for the long band"),
        (earthquake(names=["ns", "ew"]), {"vertical": True}, "has no vertical"),
        (earthquake(names=["ns"]), {}, "lacks a horizontal"),
        (
            replace(earthquake(), components=(earthquake()["ns"], Component("ew", np.zeros(20_000)))),
            {},
            "silent horizontal",
        ),
        (earthquake(quantity="counts"), {}, "uncalibrated"),
        (None, {"s_onset_s": {"short": 5}}, "needs its record in donors.short"),
        (None, {}, "no record matches"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(local, donor, more, message):
    with pytest.raises(InputError, match=message):
        run(local, donor, **more)


def test_a_long_donor_that_was_high_passed_is_warned_of(local):
    def long_band(donor):
        result = run(local, donor)
        [item] = result.items
        band = local.record(item["bands"]["long"]["record_id"])
        peak_cm = np.hypot(*(abs(motion(band, name).displacement_cm).max() for name in ("ns", "ew")))
        return peak_cm / item["targets"]["long_cm"], "little near 20 s" in " ".join(result.warnings)

    share, warned = long_band(earthquake())
    assert share < 1.4 and not warned
    share, warned = long_band(filter_band(earthquake(), 0.1, None)[0])
    assert share > 1.4 and warned


def test_a_motion_is_set_beside_the_model_and_a_large_departure_is_warned_of(local):
    result = run(local, earthquake(), sites=[{"distance_km": 50, "azimuth_deg": 0}], duration_s=200)
    [item] = result.items
    spectrum, record = item["spectrum"], local.record(item["record_id"])
    at = spectrum["periods_s"].index(2)
    scenario = {
        "magnitude": item["moment_magnitude"],
        "distance_km": item["fault_distance_km"],
        "vs30_m_s": 400,
    }
    median = MORIKAWA_FUJIWARA_2013.predict(scenario | {"earthquake_type": "interface"}, periods_s=[2]).median
    assert spectrum["model_gal"][at] == approx(median.item() / 1.25, rel=1e-4)
    own = [response_spectrum(c.samples, 0.01, [2], response="sa") for c in record.horizontals]
    assert spectrum["motion_gal"][at] == approx(np.sqrt(np.prod(own)), rel=1e-4)
    assert spectrum["highest_ratio"] > 6 and record.ground_level == "bedrock"
    assert "over 6 times Morikawa and Fujiwara's median" in " ".join(result.warnings)
    assert "half_space_offset: true" in " ".join(result.warnings) and "Mw" not in " ".join(result.warnings)


def test_a_magnitude_that_the_fault_contradicts_is_warned_of():
    small = Fault(**M8_FAULT | {"length_km": 12, "width_km": 8, "slip_m": 0.4})
    [warning] = replace(M8, fault=small).warnings
    assert "Mw 6.0, but magnitude_jma is 8 and magnitude_surface is 8.2" in warning
    assert Scenario(fault=small, magnitude_jma=6.3, magnitude_surface=6).warnings == []


def test_a_donor_from_an_smac_b2_is_corrected_back_to_the_ground(local):
    ground, w = earthquake(seconds=100, step_s=0.002), 2 * np.pi / 0.14
    written = [
        signal.lsim(([w**2], [1, 2 * w, w**2]), c.samples - 7, ground.times_s)[1] for c in ground.components
    ]
    smac = replace(ground, name="SMAC", components=tuple(map(Component, ground.component_names, written)))
    common = {"duration_s": 100, "s_onset_s": {"short": 27}}
    true = run(local, ground, shortest_period_s=0.1, **common).items[0]["bands"]["short"]
    corrected = run(local, smac, smac_b2_donor=True, **common).items[0]["bands"]["short"]
    assert corrected["donor_peak"] == approx(true["donor_peak"], rel=0.005)
    wanted, found = (local.record(band["record_id"])["ns"].samples for band in (true, corrected))
    assert abs(found - wanted).max() < 0.01 * abs(wanted).max()
    power, hz = abs(np.fft.rfft(wanted)) ** 2, np.fft.rfftfreq(wanted.size, 0.01)
    assert power[hz > 12.6].sum() < 1e-6 * power[(hz > 8) & (hz < 10)].sum()
    noisy = run(local, smac, smac_b2_donor=True, shortest_period_s=0.02, **common)
    assert "Set shortest_period_s to 0.1" in " ".join(noisy.warnings)
