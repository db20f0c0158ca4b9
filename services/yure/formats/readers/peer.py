"""PEER's AT2 and VT2 files, in the NGA-West2 header style and the older one."""

import re
from collections.abc import Iterator
from dataclasses import replace

from yure.errors import InputError
from yure.formats.input_file import LONGEST_LINE, Channel, Format, Source, Tie
from yure.formats.labels import HORIZONTAL, direction_label, find_direction, find_unit, parse_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER
from yure.formats.writers.printing import fortran_lines
from yure.record import Event, Record, Station

_SIZE = (
    rf"^[ \t]*(?:NPTS *= *(?P<count>\d+)[ ,]*DT *= *(?P<step>{NUMBER})(?![\d,]\d)"
    rf"|(?P<old_count>\d+)[ \t,]+(?P<old_step>{NUMBER})[ \t]+NPTS[ ,]+DT).*"
)
_TITLE = re.compile(r"(.*?)[, ]+(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b[^,]*,(.*)")  # earthquake, date, station
_OUR_TITLE = "yure export in the form of a PEER STRONG MOTION RECORD"


def _header(text: str) -> tuple[list[str], re.Match[str]]:
    """The three lines of words, and the line with the count and the step."""
    size = fields.need(_SIZE, text[:2000], "NPTS and DT")
    lines = [line.strip()[:LONGEST_LINE] for line in text[: size.start()].split("\n") if line.strip()]
    return ["", "", "", *lines][-3:], size


def _title_and_direction(line: str) -> tuple[str, str]:
    title, comma, direction = re.sub(r"\s*\([^()]*\)$", "", line).rpartition(",")
    return (title.strip(), direction.strip()) if comma else (line, "")


def _read(source: Source) -> list[Channel]:
    (origin, line, content), size = _header(source.text)
    samples = fields.counted(
        fields.numbers(source.text, size.end()), float(size["count"] or size["old_count"])
    )
    stated = fields.search(r"UNITS OF +(\S+?)[.,]?(?:\s|$)", content)
    title, label = _title_and_direction(line)
    event, station, name = Event(), Station(), title or source.name
    if origin != _OUR_TITLE and (parts := _TITLE.fullmatch(title)):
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


PEER = Format(
    "PEER",
    lambda source: (
        fields.search(_SIZE, source.head[:2000]) and fields.search("UNITS OF|PEER", source.head[:2000])
    ),
    lambda source: [Tie(_title_and_direction(_header(source.head)[0][1])[0] or source.path)],
    _read,
)


def peer_files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, bytes]]:
    """An AT2 file for each component, or a VT2 file if the record holds velocity."""
    if record.quantity == "counts":
        raise InputError(f"Record {record.name} is in uncalibrated counts, which PEER's format cannot hold.")
    for component in record.components:
        direction = {"ns": "360", "ew": "90", "ud": "UP"}.get(component.name)
        direction = direction or direction_label(component.name, component.azimuth_deg)
        header = (
            f"{_OUR_TITLE}\n"
            f"{' '.join(record.name.split()):.250}, {direction}\n"
            f"{record.quantity.upper()} TIME SERIES IN UNITS OF {unit.upper()}\n"
            f"NPTS={record.sample_count:7d}, DT={record.time_step_s:8.12g} SEC\n"
        )
        suffix = "AT2" if record.quantity == "acceleration" else "VT2"
        values = component.samples / parse_unit(unit).factor
        yield f"{stem}.{component.name}.{suffix}", header.encode() + fortran_lines(values, 5)
