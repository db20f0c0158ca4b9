"""GeoNet's accelerograms, V1A and V2A. Header values are numbered from 1, as GNS Science does."""

import re
from dataclasses import replace
from datetime import timedelta

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import HORIZONTAL, Unit, find_direction
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER
from yure.formats.readers.placing import level_of, unnamed_channels

_FIRST_LINE = r"^ *(Un)?corrected accelerogram +(\S+).*(?:GNS|Geological)"
_CM_PER_MM = 0.1


def _header(text: str, start: int) -> tuple[str, dict[int, float], int]:
    """The words, the 40 integers and 60 reals after them, and where the samples begin."""
    words = fields.need(r"^ *Displacement.*\n", text[start : start + 4000], "the line on displacement")
    end = fields.line_after(text, start + words.end(), 10)
    values = fields.counted(
        fields.numbers(text[: end + 1] + " ", start + words.end(), end, 8), 100, "header values"
    )
    return text[start : start + words.end()], dict(enumerate(values.tolist(), 1)), end


def _recording(header: str, value: dict[int, float]) -> Recording:
    def place(label: str, first: int) -> tuple[float, float]:
        south, east = (value[n] + value[n + 1] / 60 + value[n + 2] / 3600 for n in (first, first + 3))
        return -south, -east if fields.search(rf"^ *{label}.*\dS +[\d ]+W\b", header) else east

    step = fields.positive(str(value[66]), "the time step")
    origin_time = fields.moment(*(value[n] for n in range(1, 6)), value[6] / 10) if value[1] else None
    start_time = None
    if value[9] and value[40] >= 0 and (value[9], value[10]) != (1970, 1):  # which stands for unknown
        start_time = fields.moment(value[9], value[10], value[19], value[20], value[39], value[40] / 1000)
        start_time -= timedelta(seconds=min(max(value[32] * step, 0), 3600))  # padding for the filter
    size = fields.search(r"Depth.*km +M\w* *(\d\.\d+)", header)
    first = fields.need(_FIRST_LINE, header, "its name")
    site = fields.need(r"^ *Site +(\w+)(.*)\n(.*)", header, "the site")
    code = "" if "unknown" in site[2] else site[1]
    # 20 is a station's one strong-motion sensor. Those in buildings and boreholes have other numbers.
    numbered = re.fullmatch(r"\d{8}_\d{6}_\w+_(\w\w)", first[2])
    location = numbered[1] if numbered and numbered[1] != "20" else ""
    level, depth_m = level_of(site[3]) if location else ("surface", None)
    sensor = ".".join(filter(None, ("NZ", code or first[2], location)))
    return Recording(
        name=fields.title(sensor, origin_time or first[2], bool(first[1]) and "uncorrected"),
        key=f"{first[2]} {first[1]}",
        time_step_s=step,
        count=round(min(abs(value[34]), 1e9)),
        raw=bool(first[1]),
        start_time=start_time,
        sensor=level,
        station=fields.station_of(code, "NZ", *place("Site", 21), None, location, depth_m),
        event=fields.event_of(None, origin_time, *place("Epicentre", 11), value[17], size and float(size[1])),
    )


def _channel(source: InputFile, start: int, end: int) -> Channel:
    header, value, data = _header(source.cards, start)
    counts = [value[34], value[35], value[36]]  # of acceleration, velocity and displacement
    if any(count < 0 or count % 1 for count in counts):
        raise InputError("Its header gives no number of samples.")
    samples = fields.counted(fields.numbers(source.cards, data, end, width=8), sum(counts), "values")
    count, velocities, displacements = map(int, counts)
    component = fields.search(r"^ *Component +(\S+)", header)
    scale = fields.search(rf"in units of +({NUMBER}) *mm/s/s", header)
    peak = fields.search(rf"^ *Acceleration: *peak +({NUMBER}) *mm/s/s", header)
    return _recording(header, value).channel(
        component and find_direction(component[1]),
        samples[:count],
        Unit("acceleration", _CM_PER_MM * (fields.positive(scale[1], "the scale") if scale else 1)),
        stated_peak=peak and (peak[1], Unit("acceleration", _CM_PER_MM)),
        initial_velocity_cm_s=_CM_PER_MM * samples[count] if velocities else 0.0,
        initial_displacement_cm=_CM_PER_MM * samples[count + velocities] if displacements else 0.0,
    )


def _read(source: InputFile) -> list[Channel]:
    channels = fields.each_channel(source, _FIRST_LINE, lambda *span: _channel(source, *span))
    if placed := next(
        (channel for channel in channels if channel.station.code), None
    ):  # old files may name it once
        channels = [
            c if c.station.code else replace(c, name=placed.name, station=placed.station) for c in channels
        ]
    if len(channels) > 1 and all(channel.direction == HORIZONTAL for channel in channels):
        return unnamed_channels(source, channels, [str(number + 1) for number in range(len(channels))])
    return channels


FORMATS = [
    Format(
        "GeoNet",
        lambda source: fields.search(_FIRST_LINE, source.head.lstrip()[:120]),
        lambda source: [_recording(*_header(source.head, 0)[:2])],
        _read,
    )
]
