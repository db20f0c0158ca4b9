"""PEER's AT2 and VT2 files, in the header styles of NGA-West2, NGA-East and the older database."""

import re
from dataclasses import replace

from yure.formats.input_file import LONGEST_LINE, Channel, Format, InputFile, Recording
from yure.formats.labels import Direction, find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER

_SIZE = (
    rf"^[ \t]*(?:NPTS *= *(?P<count>\d+)[ ,]*DT *= *(?P<step>{NUMBER})(?![\d,]\d)"
    rf"|(?P<old_count>\d+)[ \t,]+(?P<old_step>{NUMBER})[ \t]+NPTS[ ,]+DT).*"
)
_TITLE = re.compile(
    r"(?P<event>.*?)[, ]+(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b"
    r"(?:(?:, *(?=\d\d?:)| +)(?P<hour>\d\d?):?(?P<minute>\d\d)\b)?[^,]*,(?P<station>.*)"
)
OUR_TITLE = "yure export in the form of a PEER STRONG MOTION RECORD"


def titled(recording: Recording, line: str, *, ours: bool = False) -> tuple[Recording, Direction | None]:
    """With what the line `earthquake, date, station, direction` says."""
    line = re.sub(r"[\s,]*\([^()]*\)$", "", line[:LONGEST_LINE])
    title, comma, label = (part.strip() for part in line.rpartition(","))
    title, label = (title, label.lstrip("-")) if comma else (line, "")
    location = None
    if seed := re.fullmatch(r"([A-Z][HNL][NEZ12])\.?(\w\w|--)", label):  # a channel and its location code
        label, location = seed[1], seed[2].strip("-")
    recording = replace(
        recording, name=title or recording.name, key=f"{title or recording.key} {location or ''}"
    )
    if not ours and (parts := _TITLE.fullmatch(title)):
        date = f"{fields.full_year(parts[4])}-{int(parts[2]):02}-{int(parts[3]):02}"
        clock = (
            f"{int(parts['hour']):02}:{parts['minute']}" if parts["hour"] else None
        )  # tells aftershocks apart
        event = fields.event_of(fields.title(parts["event"], date, clock))
        station = fields.station_of(parts["station"], location=location)
        sensor = ".".join(filter(None, (station.code, location, seed and label[:2])))
        name = f"{sensor}, {event.name}"
        recording = replace(recording, name=name, key=name, event=event, station=station)
    return recording, find_direction(label)


def _header(source: InputFile, text: str) -> tuple[Recording, Direction | None, str, int]:
    """With the line that states the unit, and where the samples begin."""
    size = fields.need(_SIZE, text[:2000], "NPTS and DT")
    lines = [line.strip()[:LONGEST_LINE] for line in text[: size.start()].split("\n") if line.strip()]
    origin, line, content = ["", "", "", *lines][-3:]
    recording = Recording(
        name=source.name,
        key=source.path,
        time_step_s=fields.positive(size["step"] or size["old_step"], "the time step"),
        count=int((size["count"] or size["old_count"])[:12]),
        raw_is_known=origin.upper().startswith(("PEER", "PACIFIC")),
    )
    return *titled(recording, line, ours=origin == OUR_TITLE), content, size.end()


def _read(source: InputFile) -> list[Channel]:
    recording, direction, content, start = _header(source, source.text)
    samples = fields.samples(source, fields.numbers(source.text, start), recording.count)
    stated = fields.search(r"UNITS OF +(\S+?)[.,]?(?:\s|$)", content)
    unit = find_unit(stated[1]) if stated else None
    peak = fields.search(rf"PGA *= *({NUMBER}) *G\b", content)
    is_velocity = unit and unit.measure == "velocity" and recording.event.name
    name = recording.name + ", velocity" * bool(is_velocity)
    return [
        recording.channel(direction, samples, unit, name=name, stated_peak=peak and (peak[1], find_unit("g")))
    ]


FORMATS = [
    Format(
        "PEER",
        lambda source: (
            fields.search(_SIZE, source.head[:2000]) and fields.search("UNITS OF|PEER", source.head[:2000])
        ),
        lambda source: [_header(source, source.head)[0]],
        _read,
    )
]
