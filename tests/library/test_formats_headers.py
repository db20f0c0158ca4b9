"""What a header says of direction, depth, scale and time is used, and a contradiction is named."""

import re
from datetime import UTC

import numpy as np
import pytest
from pytest import approx

from support import format_agencies as more
from support import format_samples as samples
from support.format_agencies import noise, trace, written
from support.format_samples import NS, only_record, read_files, refusal

COUNTS = noise(500)


def azimuths(record):
    return {c.name: c.azimuth_deg for c in record.horizontals}


def sac(channel="HNN", values=COUNTS, **header):
    return {channel: written("SAC", trace(values, channel, **header))}


def with_xml(code, xml, **options):
    return read_files({"a": written("MSEED", trace(COUNTS, code)), "b": xml}, **options)


def test_turning_one_axis_turns_the_sensor_and_skew_axes_are_flagged():
    files = {"a": samples.nied_csv()}
    assert azimuths(only_record(files, azimuths_deg={"ew": 60})) == {"h1": 330, "h2": 60}
    assert [flag.code for flag in only_record(files, azimuths_deg={"ns": 30, "ew": 90}).flags] == ["skew"]
    stated = {label: samples.peer(direction=label) for label in ("10", "80")}
    assert "10° and 80°" in only_record(stated).flags[0].message


def test_a_users_azimuths_mend_channels_that_claim_one_direction():
    files = sac("HN1", cmpaz=0, cmpinc=90) | sac("HN2", noise(500, 1), cmpaz=0, cmpinc=90)
    reading = read_files(files, unit="counts", azimuths_deg={"h1": 30, "h2": 120})
    assert [azimuths(each.record) for each in reading.records] == [{"h1": 30, "h2": 120}]
    assert "cannot point as stated" in reading.warnings[0]


@pytest.mark.parametrize(
    "channel, header, name, words",
    [
        ("HNZ", {"cmpinc": 90, "cmpaz": 0}, "ud", "vertical by its name, but horizontal by its angle"),
        ("HNE", {"cmpinc": 0, "cmpaz": 90}, "ew", "horizontal by its name, but vertical"),
        ("HN1", {"cmpinc": 0}, "ud", "read as vertical"),
        ("HNN", {"cmpinc": 90, "cmpaz": 90}, "ew", "azimuth of 90° was used"),
    ],
)
def test_a_code_and_an_angle_that_disagree_are_named(channel, header, name, words):
    reading = read_files(sac(channel, **header), unit="counts")
    assert reading.records[0].record.component_names == (name,) and words in reading.warnings[0]


def test_sacs_optional_fields():
    record = only_record(sac("HN1", cmpaz=25, stdp=100, dist=42.5), unit="counts")
    assert (azimuths(record), record.sensor, record.station.sensor_depth_m) == ({"h1": 25}, "borehole", 100)
    assert record.distance_km == 42.5 and only_record(sac(stdp=-30), unit="counts").sensor == "structure"
    assert only_record(sac("HNZ", cmpinc=180), unit="counts")["ud"].samples == approx(-COUNTS)


def test_sacs_scale_is_applied_or_asked_about():
    def scaled(scale, values=COUNTS):
        each = trace(values)
        each.stats.calib = scale
        return {"a": written("SAC", each)}

    assert only_record(scaled(1e-5), unit="m/s2")["ns"].samples == approx(COUNTS / 1000)
    advice = re.search(r"SCALE.*unit: (\S+ m/s2) to divide", refusal(scaled(1e5), unit="m/s2"))
    assert only_record(scaled(1e5), unit=advice[1])["ns"].samples == approx(COUNTS / 1000)
    assert "SCALE of 100000 was not applied" in read_files(scaled(1e5, NS), unit="gal").warnings[0]


def test_a_sensitivity_is_held_against_the_instruments_code():
    xml = samples.stationxml(channels=[("HNN", 0, 0)])
    [message] = with_xml("HNN", xml.replace("M/S**2", "M/S")).skipped
    assert "HNN" in message and "accelerometer" in message
    advised = only_record(
        {"a": written("MSEED", trace(COUNTS))}, unit=re.search(r"unit: (\S+ gal)", message)[1]
    )
    assert advised["ns"].samples == approx(with_xml("HNN", xml).records[0].record["ns"].samples)
    per_metre = with_xml("HNN", xml.replace("M/S**2", "M")).records[0].record
    assert per_metre["ns"].samples == approx(COUNTS / 1000 * (2 * np.pi) ** 2)
    assert "seismometer's code" in with_xml("HHN", xml.replace("HNN", "HHN")).warnings[0]


def test_stationxml_that_does_not_fit_is_named():
    xml = samples.stationxml(channels=[("HNN", 0, 0)])
    assert "only at other times" in with_xml("HNN", xml.replace("2010", "2030")).skipped[0]
    assert "200 Hz" in with_xml("HNN", xml.replace("<Dip>", "<SampleRate>200</SampleRate><Dip>")).warnings[0]
    assert with_xml("HNN", xml.replace("<Depth>0", "<Depth>-12")).records[0].record.sensor == "structure"


def test_cosmos_azimuths_from_a_structures_north():
    record = only_record({"a": samples.cosmos({19: 10, 20: 320, 54: -999, 55: 90}, {52: 30})})
    assert (azimuths(record), record.sensor, record.station.sensor_depth_m) == ({"h1": 50}, "structure", -30)
    reading = read_files({"a": samples.cosmos({19: 10, 54: -999, 55: 90})})
    assert azimuths(reading.records[0].record) == {"h2": None} and "reference north" in reading.warnings[0]
    assert only_record({"a": samples.cosmos({19: 50}, {52: -30})}).sensor == "borehole"


@pytest.mark.parametrize(
    "location, level, depth_m",
    [
        ("Roof: Center", "structure", None),
        ("1st Floor: East Wall", "structure", None),
        ("Free Field", "surface", None),
        ("100 ft Depth", "borehole", 30.48),
    ],
)
def test_csmip_channels_in_a_building_are_not_the_surface(location, level, depth_m):
    record = only_record({"a": samples.csmip().replace("Hypocenter", f"Location: {location}\nHypocenter")})
    assert (record.sensor, record.station.location) == (level, location)
    assert record.station.sensor_depth_m == (depth_m and approx(depth_m))


def test_smc_channels_in_a_building_are_not_the_surface():
    record = only_record({"a": samples.smc({19: 1, 25: 12})})
    assert (record.sensor, record.station.location) == ("structure", "floor 12")
    assert only_record({"a": samples.smc({19: 3, 28: 0})}).sensor == "surface"


def test_saf_turns_with_its_north_and_knows_a_surveys_points_apart():
    record = only_record({"a": more.saf("NORTH_ROT = 20\nSTA_X = 120\nSTA_Y = 40\n")})
    assert (azimuths(record), record.station.location) == ({"h1": 20, "h2": 110}, "120 40")


def test_csmip_pairs_are_read_if_their_times_are_even():
    record = only_record({"a": more.csmip_pairs()})
    assert record["ns"].samples == approx(NS, abs=0.05) and record.start_time == more.START.datetime.replace(
        tzinfo=UTC
    )
    assert "not evenly spaced" in refusal({"a": more.csmip_pairs(0.01 * np.arange(100) ** 1.01)})


@pytest.mark.parametrize(
    "text",
    [
        samples.esm().replace("USER5", "PGA_CM/S^2: 9.755\nUSER5"),
        samples.csmip().replace("Hypocenter", "Peak acceleration = 9.755 cm/sec/sec\nHypocenter"),
        more.itaca().replace("PGA (m/s/s)", "PGA (cm/s/s)"),
        more.afad().replace("(N-S) ", "(N-S) 1"),
        more.usc().replace("ACCELERATION = ", "ACCELERATION = 1"),
    ],
    ids=lambda text: text[:12],
)
def test_a_peak_that_the_samples_do_not_have_is_flagged(text):
    assert "header_peak" in [flag.code for flag in only_record({"a": text}).flags]


def test_a_recording_far_from_its_earthquakes_time_is_named():
    reading = read_files({"a": samples.jma().replace("2020 01 01", "95 01 17")})
    assert (
        reading.records[0].record.start_time.year == 1995 and "one of the two is wrong" in reading.warnings[0]
    )


def test_peer_files_that_are_padded_or_closed_by_words_are_sound():
    text = samples.peer(np.r_[NS[:97], 0, 0, 0] / 980.665).replace("    100,", "     97,")
    assert only_record({"a": text + "*** End Data ***\n"}).sample_count == 97
