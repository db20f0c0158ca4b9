"""GeoNet's accelerograms, V1A and V2A. Header values are numbered from 1, as GNS Science does."""

import re
from datetime import timedelta

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Tie
from yure.formats.labels import HORIZONTAL, find_direction, parse_unit
from yure.formats.readers import fields

_FIRST_LINE = r"^ *(Un)?corrected accelerogram +(\S+).*(?:GNS|Geological)"
_HEADER_VALUES = 100  # 40 integers, then 60 reals
_CM_PER_MM = 0.1


def _channel(text: str, first_line: re.Match[str], end: int) -> Channel:
    section = text[first_line.start() : end]
    words = fields.need(r"^ *Displacement.*\n", section[:4000], "the line on displacement")
    header = section[: words.end()]
    values = fields.numbers(text, first_line.start() + words.end(), end, width=8)
    if len(values) < _HEADER_VALUES:
        raise InputError("It ends within a header.")
    value = dict(enumerate(values[:_HEADER_VALUES].tolist(), 1))
    counts = [value[34], value[35], value[36]]  # of acceleration, velocity and displacement
    if any(count < 0 or count % 1 for count in counts):
        raise InputError("Its header gives no number of samples.")
    samples = fields.counted(values[_HEADER_VALUES:], sum(counts), "values")
    count, velocities, displacements = map(int, counts)

    def degrees(first: int) -> float:
        return value[first] + value[first + 1] / 60 + value[first + 2] / 3600

    step = fields.positive(str(value[66]), "the time step")
    origin_time = fields.moment(*(value[n] for n in range(1, 6)), value[6] / 10) if value[1] else None
    start_time = None
    if value[9]:
        start_time = fields.moment(value[9], value[10], value[19], value[20], value[39], value[40] / 1000)
        start_time -= timedelta(seconds=min(max(value[32] * step, 0), 3600))  # padding for the filter
    size = fields.search(r"Depth.*km +M\w* *(\d\.\d+)", header)
    code = fields.need(r"^ *Site +(\w+)", header, "the site")[1]
    component = fields.need(r"^ *Component +(\S+)", header, "the component")[1]
    raw = bool(first_line[1])
    when = fields.clock(origin_time) if origin_time else first_line[2]
    name = f"NZ.{code} {when}" + " uncorrected" * raw
    return Channel(
        name=name,
        key=f"{name} {first_line[2]}",
        direction=find_direction(component) or HORIZONTAL,
        samples=samples[:count],
        unit=parse_unit("mm/s2"),
        time_step_s=step,
        raw=raw,
        start_time=start_time,
        station=fields.station_of(code, "NZ", -degrees(21), degrees(24)),
        event=fields.event_of(
            None, origin_time, -degrees(11), degrees(14), value[17], float(size[1]) if size else None
        ),
        initial_velocity_cm_s=_CM_PER_MM * samples[count] if velocities else 0.0,
        initial_displacement_cm=_CM_PER_MM * samples[count + velocities] if displacements else 0.0,
    )


def _read(source: InputFile) -> list[Channel]:
    firsts = list(re.finditer(_FIRST_LINE, source.cards, re.IGNORECASE | re.MULTILINE))
    ends = [*(first.start() for first in firsts[1:]), len(source.cards)]
    return [_channel(source.cards, first, end) for first, end in zip(firsts, ends, strict=False)]


FORMATS = [
    Format(
        "GeoNet",
        lambda source: fields.search(_FIRST_LINE, source.head.lstrip()[:120]),
        lambda source: [Tie(fields.need(_FIRST_LINE, source.head, "its name")[2])],
        _read,
    )
]
