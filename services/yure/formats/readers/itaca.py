"""The first version of the Italian Accelerometric Archive, such as `.cor.acc`. Later ones are ESM's."""

import re

from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import find_direction, find_unit
from yure.formats.readers import fields

_TITLE = r"^ *(\w+) time series in +(\S+).*\n"


def _recording(head: str) -> Recording:
    header = fields.labelled(head[: fields.need(_TITLE, head, "the line above its samples").start()])
    code = header.get("STATION CODE / NAME", "").partition("/")[0].strip()
    network = header.get("NETWORK", "").partition(" ")[0]
    origin_time = fields.written_moment(header.get("EVENT DATE & TIME", ""))
    raw = not re.search(r"[1-9]", header.get("FILTER CUT-OFF FREQUENCY (HZ)", ""))
    velocity = bool(fields.search("^ *Velocity time series", head))
    return Recording(
        name=fields.title(
            ".".join(filter(None, (network, code))),
            origin_time,
            raw and "unprocessed",
            velocity and "velocity",
        ),
        time_step_s=fields.positive(header.get("TIME INCREMENT (S)"), "the time increment"),
        count=round(fields.positive(header.get("NUMBER OF DATA"), "the number of data")),
        raw=raw,
        station=fields.station_of(code, network),
        event=fields.event_of(None, origin_time),
    )


def _read(source: InputFile) -> list[Channel]:
    head, recording = source.head, _recording(source.head)
    title = fields.need(_TITLE, source.text[:10_000], "the line above its samples")
    samples = fields.samples(source, fields.numbers(source.text, title.end(), width=14), recording.count)
    peak = fields.search(r"^ *PG[AV] *\((.*?)\) *: *(\S+)", head)
    direction = find_direction(fields.labelled(head).get("ORIENTATION", ""))
    stated = (peak[2], find_unit(peak[1])) if peak else None
    return [recording.channel(direction, samples, find_unit(title[2]), stated_peak=stated)]


FORMATS = [
    Format(
        "ITACA 1",
        lambda source: source.begins("Event Date & Time *:") and fields.search(_TITLE, source.head),
        lambda source: [_recording(source.head)],
        _read,
    )
]
