"""PEER's AT2 and VT2 files, in the NGA-West2 header style and the older one."""

import re
from dataclasses import replace

from yure.formats.input_file import LONGEST_LINE, Channel, Format, InputFile, Tie
from yure.formats.labels import HORIZONTAL, find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER
from yure.record import Event, Station

_SIZE = (
    rf"^[ \t]*(?:NPTS *= *(?P<count>\d+)[ ,]*DT *= *(?P<step>{NUMBER})(?![\d,]\d)"
    rf"|(?P<old_count>\d+)[ \t,]+(?P<old_step>{NUMBER})[ \t]+NPTS[ ,]+DT).*"
)
_TITLE = re.compile(r"(.*?)[, ]+(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b[^,]*,(.*)")  # earthquake, date, station
OUR_TITLE = "yure export in the form of a PEER STRONG MOTION RECORD"


def _header(text: str) -> tuple[list[str], re.Match[str]]:
    """The three lines of words, and the line with the count and the step."""
    size = fields.need(_SIZE, text[:2000], "NPTS and DT")
    lines = [line.strip()[:LONGEST_LINE] for line in text[: size.start()].split("\n") if line.strip()]
    return ["", "", "", *lines][-3:], size


def _title_and_direction(line: str) -> tuple[str, str]:
    title, comma, direction = re.sub(r"\s*\([^()]*\)$", "", line).rpartition(",")
    return (title.strip(), direction.strip()) if comma else (line, "")


def _read(source: InputFile) -> list[Channel]:
    (origin, line, content), size = _header(source.text)
    samples = fields.counted(
        fields.numbers(source.text, size.end()), float(size["count"] or size["old_count"])
    )
    stated = fields.search(r"UNITS OF +(\S+?)[.,]?(?:\s|$)", content)
    title, label = _title_and_direction(line)
    event, station, name = Event(), Station(), title or source.name
    if origin != OUR_TITLE and (parts := _TITLE.fullmatch(title)):
        year = fields.full_year(parts[4])
        event = fields.event_of(f"{parts[1]} {year}-{int(parts[2]):02}-{int(parts[3]):02}")
        station = fields.station_of(parts[5])
        name = f"{station.code}, {event.name}"
    channel = Channel(
        name=name,
        key=title or source.path,
        direction=find_direction(label.lstrip("-")) or HORIZONTAL,
        samples=samples,
        unit=find_unit(stated[1]) if stated else None,
        time_step_s=fields.positive(size["step"] or size["old_step"], "the time step"),
        raw_is_known=origin.upper().startswith(("PEER", "PACIFIC")),
        station=station,
        event=event,
    )
    is_velocity = channel.unit and channel.unit.measure == "velocity" and event.name
    return [replace(channel, name=f"{name}, velocity") if is_velocity else channel]


FORMATS = [
    Format(
        "PEER",
        lambda source: (
            fields.search(_SIZE, source.head[:2000]) and fields.search("UNITS OF|PEER", source.head[:2000])
        ),
        lambda source: [Tie(_title_and_direction(_header(source.head)[0][1])[0] or source.path)],
        _read,
    )
]
