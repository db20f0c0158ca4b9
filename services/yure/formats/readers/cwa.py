"""Text files of Taiwan's Central Weather Administration, once the CWB. Their first column of motion is up."""

import re
from datetime import datetime, timedelta, timezone

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER
from yure.formats.tabular.grid import agency_columns

_TAIWAN = timezone(timedelta(hours=8), "UTC+8")


def _number(label: str, head: str) -> float | None:
    return float(found[1]) if (found := fields.search(rf"^#{label}[^:\n]*: *({NUMBER})", head)) else None


def _time(label: str, head: str) -> datetime | None:
    if not (found := fields.search(rf"^#{label} *(?:\((?:GMT|UTC)([-+]\d\d?)?\w*\))? *: *(\d.*)", head)):
        return None
    hours = int(found[1] or 0) if "(" in found[0] else 8
    return fields.written_moment(found[2], timezone(timedelta(hours=min(max(hours, -23), 23))))


def _recording(head: str) -> Recording:
    code = fields.need(r"^#StationCode *: *(\S+)", head, "the station")[1]
    rate_hz = fields.positive(str(_number("SampleRate", head)), "the sampling rate")
    start_time = _time("StartTime", head)
    north, east, depth, size = (
        _number(label, head) for label in ("EpicenterLat", "EpicenterLon", "Depth", "Magnitude")
    )
    return Recording(
        name=fields.title(f"TW.{code}", start_time, zone=_TAIWAN),
        time_step_s=1 / rate_hz,
        count=round(min(rate_hz * (_number("RecordLength", head) or 0), 1e9)),
        raw=True,
        start_time=start_time,
        station=fields.station_of(code, "TW", _number("StationLat", head), _number("StationLon", head)),
        event=fields.event_of(None, _time("Origin ?Time", head), north, east, depth, size, _TAIWAN),
    )


def _read(source: InputFile) -> list[Channel]:
    head, recording = source.head, _recording(source.head)
    sequence = fields.need(r"^#DataSequence *: *Time(.*)", head, "the order of its columns")
    if not (labels := re.findall(r"(\w+) *\(([-+])\)", sequence[1])):
        raise InputError("Its header names no columns.")
    unit = find_unit(fields.need(r"^#AmplitudeUnit *: *([^\s.]+)", head, "the unit")[1])
    last = list(re.finditer("^#", head, re.MULTILINE))[-1]
    times, *columns = agency_columns(source, head.count("\n", 0, last.start()) + 1, 0, len(labels) + 1)
    step = recording.time_step_s
    if abs(times - times[0] - step * np.arange(times.size)).max() > 0.5 * step + 0.0005:
        raise InputError(
            f"Its times do not follow its rate of {1 / step:g} Hz: rows are missing or repeated."
        )
    if recording.count not in (0, times.size):
        source.notes.append(
            f"It holds {times.size:,} samples, but its header's length makes {recording.count:,}."
        )
    channels = []
    for (label, sign), samples in zip(labels, columns, strict=True):
        ends = fields.search(rf"^#AmplitudeMAX\. *{label} *: *({NUMBER})[ ~]+({NUMBER})", head)
        peak = (
            (max(ends.groups(), key=lambda end: abs(fields.first_number(end) or 0)), None) if ends else None
        )
        signed = -samples if sign == "-" else samples
        channels.append(recording.channel(find_direction(label), signed, unit, stated_peak=peak))
    return channels


FORMATS = [
    Format(
        "Taiwan CWA",
        lambda source: source.begins("#StationCode *:") and "#datasequence" in source.head.casefold(),
        lambda source: [_recording(source.head)],
        _read,
    )
]
