"""Kinemetrics' EVT files, from the K2, Etna and their like, through ObsPy."""

from dataclasses import replace
from typing import Any

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile
from yure.formats.labels import COUNTS, Unit, find_direction, make_a_record, parse_unit
from yure.formats.readers import fields
from yure.formats.readers.placing import level_at, oriented, unnamed_channels
from yure.formats.readers.seed_channels import obspy_traces, trace_recording
from yure.units import G_GAL


def _gal_per_count(header: Any) -> float | None:
    """Full scale in volts is 2²³ counts, and the sensitivity is in volts per g."""
    volts, volts_per_g = header.chan_fullscale, header.chan_sensitivity * (header.chan_gain or 1)
    return G_GAL * volts / 2**23 / volts_per_g if 1e-6 < volts < 1e6 and 1e-6 < volts_per_g < 1e6 else None


def _unit(source: InputFile, header: Any) -> Unit | None:
    """A recorder holds whatever constants were last typed into it, so they are applied only on request."""
    given, factor = source.options.unit, _gal_per_count(header)
    if factor and given and given.strip()[0].isalpha() and parse_unit(given).measure == "acceleration":
        return Unit("acceleration", factor)
    if factor and not given:
        source.notes.append(
            f"It was read in counts. Its header's constants give about {factor:.3g} gal a count: if they are "
            "those of its sensor, unit: gal applies them."
        )
    return None if given else COUNTS


def _read(source: InputFile) -> list[Channel]:
    channels, labels = [], []
    for number, trace in enumerate(obspy_traces(source, "KINEMETRICS_EVT", "Kinemetrics EVT"), 1):
        header = trace.stats.kinemetrics_evt
        label = "".join(filter(str.isalnum, header.chan_id)) or str(number)
        called = None if label.isdigit() else find_direction(label)
        if header.chan_altitude or header.chan_azimuth:  # both are 0 until someone sets them
            called = oriented(
                f"Channel {label}", called, header.chan_azimuth, -header.chan_altitude, source.notes
            )
        north, east, height = (round(x, 5) for x in (header.latitude, header.longitude, header.elevation))
        station = fields.station_of(trace.stats.station, None, north, east, height, None, -header.chan_up)
        trace.stats.channel = ""
        recording = replace(
            trace_recording(trace), seed_id=None, continuous=False, raw=True, raw_is_known=True
        )
        unit = _unit(source, header)
        own = {
            "station": station,
            "sensor": level_at(station.sensor_depth_m),
            "from_counts": unit is not None,
        }
        channels.append(recording.channel(called, trace.data.astype(float), unit, **own))
        labels.append(label)
    if not channels:
        raise InputError("It holds no channel.")
    directions = [channel.direction for channel in channels]
    is_oriented = all(make_a_record(directions[at : at + 3]) for at in range(0, len(channels), 3))
    return (
        channels if is_oriented and not source.options.columns else unnamed_channels(source, channels, labels)
    )


def _is_evt(source: InputFile) -> bool:
    return source.start[:1] == b"K" and source.start[16:19] == b"KMI"


FORMATS = [Format("Kinemetrics EVT", _is_evt, _read, _read)]
