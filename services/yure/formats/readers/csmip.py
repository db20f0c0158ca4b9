"""Volumes 1 and 2 in the layout of California's CSMIP, which SCSN and Chile's RENADIC write too."""

import re
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import Unit, find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import NUMBER
from yure.formats.readers.placing import level_of
from yure.record import Event, Floats

_FIRST_LINE = r"^ *(?:Response and Fourier|(?:Un)?corrected accelerogram)"
_BLOCK = re.compile(
    r"^ *(\d+) +(?:points of (acc|vel|dis)\w* data equally spaced|(acc)elerogram points) at(.*)\n",
    re.IGNORECASE | re.MULTILINE,
)
_INTEGERS = r"^(?:[ \d-]{4}\d){16} *$"  # the first line of the numeric header
_DATE = r"\D{0,20}?(\d\d?)/ ?(\d\d?)/(\d{4}|\d\d)[, ]+"
_TIME = _DATE + r"(\d\d?): ?(\d\d?): *(\d\d?(?:\.\d*)?|\.\d+) *\(?(UTC|GMT|P[DS]T)"
_ZONES = {"PDT": timezone(timedelta(hours=-7)), "PST": timezone(timedelta(hours=-8))}
UNEVEN = "Its samples are not evenly spaced, as in Volume 1 of a digitised film. Volume 2 can be read."


def _time(label: str, header: str) -> datetime | None:
    if not (found := fields.search(label + _TIME, header)):
        return None
    month, day, year, *clock, zone = found.groups()
    return fields.moment(fields.full_year(year), month, day, *clock, zone=_ZONES.get(zone.upper(), UTC))


def _event(header: str) -> Event:
    depth = fields.search(rf"Hypocenter.*H *= *({NUMBER}) *km", header)
    sizes = (fields.search(rf"Hypocenter.*\b{scale} *[=:] *(\d\.\d+)", header) for scale in ("Mw", "ML", "M"))
    magnitude = next((float(size[1]) for size in sizes if size), None)
    place = fields.degrees("Hypocenter", header)
    depth_km = float(depth[1]) if depth and place != (0, 0) else None  # RENADIC writes zeros for unknown
    return fields.event_of(None, _time("Origin", header), *place, depth_km, magnitude or None)


def _recording(header: str) -> Recording:
    """Of one channel, but for its time step."""
    if fields.search(r"\A\s*Response", header):
        raise InputError("It is CSMIP Volume 3, which holds spectra and no waveform. Volumes 1 and 2 do.")
    station = fields.need(r"Station (?:No|Id)\. *(\w+\b(?!\.\d))?(.*)\n(.*)", header, "the station")
    place_name = re.split(r" {3}|S/N", station[3].strip())[0].strip()
    seed = fields.search(r"^ *\w+\.(\w\w)\.\w+\.(\w\w|--)\.\w\w\b", header)
    code = station[1] or place_name
    network = seed[1] if seed else "CE" if station[1] else None
    written = fields.search(r"^.*Location: *(.*?)(?: {3}.*)?$", header)
    location = written[1].strip() if written else ""
    level, depth_m = level_of(location)
    if re.search(r"(?i)\d-story|bridge\b|overpass|\bdam\b", place_name):
        many = fields.search(r"Chns +of +(\d{1,3})", station[2])
        level, depth_m = level_of(location, "structure" if many and int(many[1]) > 3 else "surface")
    seed_location = seed[2].strip("-") if seed else ""
    start_time = _time("(?:Start|Trigger) time", header)
    raw = bool(fields.search(r"\A\s*Un", header))
    sensor = ".".join(filter(None, (network, code, seed_location)))
    size = fields.search(r"Record Length *= *(\d+)", header)
    return Recording(
        name=fields.title(sensor, location, start_time, raw and "uncorrected"),
        time_step_s=1,
        count=int(size[1][:6]) + 1 if size else 0,
        raw=raw,
        start_time=start_time,
        sensor=level,
        station=fields.station_of(
            code, network, *fields.degrees("Station", station[0]), None, location or seed_location, depth_m
        ),
        event=_event(header),
    )


def spaced_series(
    source: InputFile, start: int, end: int
) -> tuple[str, dict[str, Floats], float, Unit | None]:
    """A channel's header, its series by `acc`, `vel` and `dis`, and the acceleration's step and unit."""
    text = source.cards
    blocks = list(_BLOCK.finditer(text, start, end))
    series, about = {}, {}
    for line, stop in zip(blocks, [*(block.start() for block in blocks[1:]), end], strict=False):
        name, layout = (line[2] or line[3]).lower(), fields.search(r"\(\d+[fe](\d\d?)\.", line[4])
        values = fields.numbers(text, line.end(), stop, int(layout[1]) if layout else 10)
        series[name], about[name] = fields.samples(source, values, float(line[1])), line[4]
    if "acc" not in series:
        raise InputError("It holds no acceleration, or is cut short.")
    spacing = fields.need(rf"^ *({NUMBER}) *(pts/)?sec", about["acc"], "the time step")
    value = fields.positive(spacing[1], "the time step")
    unit = fields.search(r"(?:units of|units:|, in) +([\w/]+)", about["acc"])
    step = 1 / value if spacing[2] else value
    return text[start : blocks[0].start()], series, step, find_unit(unit[1]) if unit else None


def _pairs(source: InputFile, start: int, end: int) -> tuple[str, dict[str, Floats], float, Unit | None]:
    """The older Volume 1: after 7 lines of integers and 7 of reals, a time before each sample."""
    text = source.cards
    header = text[start : start + fields.need(_INTEGERS, text[start:end], "its integers").start()]
    count = float(fields.need(r"No\. of Points *= *(\d+)", header, "the number of samples")[1])
    values = fields.numbers(text, fields.line_after(text, start + len(header), 14), end, 7)
    times, samples = fields.counted(values, 2 * count, "times and samples").reshape(-1, 2).T
    step = round((times[-1] - times[0]) / (count - 1), 6) if count > 1 else 0
    if step <= 0 or abs(times - times[0] - step * np.arange(count)).max() > 0.0006 + 0.05 * step:
        raise InputError(UNEVEN)
    unit = fields.search(r"Units of .* sec and +([\w/]+)", header)
    return text[start : start + len(header)], {"acc": samples}, step, find_unit(unit[1]) if unit else None


def stated_peak(header: str) -> tuple[str, Unit | None] | None:
    peak = fields.search(rf"Peak acceleration *= *({NUMBER}) *([\w/]+)", header) or fields.search(
        rf"(?<!Uncor )Max *= *({NUMBER}) *([\w/]+)", header
    )
    return (peak[1], unit) if peak and (unit := find_unit(peak[2])) else None


def _channel(source: InputFile, start: int, end: int) -> Channel:
    layout = spaced_series if _BLOCK.search(source.cards, start, end) else _pairs
    header, series, step, unit = layout(source, start, end)
    recording = _recording(header)
    label = fields.need(r"^ *Chan +\d+: *(\S+)", header, "the channel's direction")[1]
    integers = fields.search(rf"{_INTEGERS}\n.{{75}}([ \d]{{4}}\d)", header)  # the 32nd
    if recording.sensor == "structure" and integers and 0 < int(integers[1].replace(" ", "")) < 360:
        source.notes.append(
            f"Its structure's reference north is {integers[1].strip()}°. Azimuths were taken as written; if "
            "they are measured from that, correct them with azimuths_deg."
        )
    first = {name: float(values[0]) for name, values in series.items() if len(values)}
    return recording.channel(
        find_direction(label),
        series["acc"],
        unit,
        time_step_s=step,
        stated_peak=stated_peak(header),
        initial_velocity_cm_s=first.get("vel", 0.0),
        initial_displacement_cm=first.get("dis", 0.0),
    )


def _read(source: InputFile) -> list[Channel]:
    _recording(source.head)
    return fields.each_channel(source, _FIRST_LINE, lambda *span: _channel(source, *span), r"^ */&.*")


FORMATS = [
    Format(
        "CSMIP",
        lambda source: re.match(_FIRST_LINE, source.head.lstrip(), re.IGNORECASE),
        lambda source: [_recording(source.head)],
        _read,
    )
]
