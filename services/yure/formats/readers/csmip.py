"""Volumes 1 and 2 of the California Strong Motion Instrumentation Program, with any number of channels."""

import re
from datetime import datetime

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Tie
from yure.formats.labels import HORIZONTAL, find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER
from yure.record import Event, Floats

_FIRST_LINE = r"(?i)\s*(Response and Fourier|(Un)?corrected accelerogram)"
_BLOCK = re.compile(
    r"^ *(\d+) +(?:points of (accel|veloc|displ) data equally spaced|(accel)erogram points) at(.*)\n",
    re.IGNORECASE | re.MULTILINE,
)
_PLACE = r"(\d+\.\d+) *([NS]),? *(\d+\.\d+) *([EW])"
_TIME = r"\D{0,20}?(\d\d?)/ ?(\d\d?)/(\d{4}|\d\d), *(\d\d?): ?(\d\d?): ?(\d\d?(?:\.\d*)?) *(?:UTC|GMT)"


def _time(label: str, header: str) -> datetime | None:
    if not (found := fields.search(label + _TIME, header)):
        return None
    month, day, year, *clock = found.groups()
    return fields.moment(fields.full_year(year), month, day, *clock)


def _place(label: str, header: str) -> tuple[float | None, float | None]:
    if not (found := fields.search(f"{label}.*?{_PLACE}", header)):
        return None, None
    return float(found[1]) * (-1 if found[2] in "Ss" else 1), float(found[3]) * (
        -1 if found[4] in "Ww" else 1
    )


def _event(header: str) -> Event:
    depth = fields.search(rf"Hypocenter.*H *= *({NUMBER}) *km", header)
    sizes = (fields.search(rf"Hypocenter.*\b{scale} *[=:] *(\d\.\d+)", header) for scale in ("Mw", "ML", "M"))
    magnitude = next((float(size[1]) for size in sizes if size), None)
    place = _place("Hypocenter", header)
    return fields.event_of(
        None, _time("Origin", header), *place, float(depth[1]) if depth else None, magnitude
    )


def _station_code(header: str) -> str:
    return fields.need(r"Station No\. *(\w+)", header, "the station's number")[1]


def _block(text: str, line: re.Match[str], end: int) -> Floats:
    layout = fields.search(r"\(\d+[fe](\d+)\.", line[4])
    values = fields.numbers(text, line.end(), end, int(layout[1]) if layout else 10)
    return fields.counted(values, float(line[1]))


def _channel(text: str, start: int, end: int) -> Channel:
    blocks = list(_BLOCK.finditer(text, start, end))
    if not blocks:
        raise InputError(
            "A channel has no evenly spaced samples: the file is cut short, or is Volume 1 of a digitised "
            "film, whose Volume 2 can be read."
        )
    header, about = text[start : blocks[0].start()], blocks[0][4]
    ends = [*(block.start() for block in blocks[1:]), end]
    series = {(b[2] or b[3]).lower(): _block(text, b, stop) for b, stop in zip(blocks, ends, strict=True)}
    if "accel" not in series:
        raise InputError("A channel holds no acceleration.")
    spacing = fields.need(rf"^ *({NUMBER}) *(pts/)?sec", about, "the time step")
    value = fields.positive(spacing[1], "the time step")
    unit = fields.search(r"(?:units of|units:|, in) +([\w/]+)", about)
    channel = fields.need(r"^ *Chan +\d+: *(\S+)(.*)", header, "the channel's direction")
    location = fields.search(r"^.*Location: *(.*?)(?: {3}.*)?$", header)
    raw = bool(blocks[0][3])
    code, start_time, event = _station_code(header), _time("(?:Start|Trigger) time", header), _event(header)
    parts = (
        "CE." + code,
        location and location[1],
        start_time and fields.clock(start_time),
        raw and "uncorrected",
    )
    return Channel(
        name=" ".join(part for part in parts if part),
        direction=find_direction(channel[1]) or HORIZONTAL,
        samples=series["accel"],
        unit=find_unit(unit[1]) if unit else None,
        time_step_s=1 / value if spacing[2] else value,
        raw=raw,
        start_time=start_time,
        station=fields.station_of(code, "CE", *_place(r"Station No\.", header)),
        event=event,
        initial_velocity_cm_s=float(series["veloc"][0]) if len(series.get("veloc", ())) else 0.0,
        initial_displacement_cm=float(series["displ"][0]) if len(series.get("displ", ())) else 0.0,
    )


def _refuse_spectra(source: InputFile) -> None:
    if fields.search(r"\A\s*Response", source.head):
        raise InputError("It is CSMIP Volume 3, which holds spectra and no waveform. Volumes 1 and 2 do.")


def _read(source: InputFile) -> list[Channel]:
    _refuse_spectra(source)
    return [_channel(source.cards, start, end) for start, end in fields.sections(source.cards, r"^ */&.*")]


def _ties(source: InputFile) -> list[Tie]:
    _refuse_spectra(source)
    return [Tie(f"{_station_code(source.head)} {_time('(?:Start|Trigger) time', source.head)}")]


FORMATS = [Format("CSMIP", lambda source: re.match(_FIRST_LINE, source.head), _ties, _read)]
