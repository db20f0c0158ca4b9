"""The Japan Meteorological Agency's strong-motion CSV."""

import re
from datetime import UTC, datetime, timedelta

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.fields import JST, NUMBER
from yure.formats.tabular.cells import parse_number
from yure.formats.tabular.grid import agency_columns
from yure.record import Event

_TIME = r"INITIAL TIME *=([\d /:.]*).*\n(?:[\s,;]*\n)?(.*)"
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=JST)  # the origin time is in days, as spreadsheets count them


def _site(head: str) -> tuple[str, Event]:
    """The station's code and place name; the numbers after them are the earthquake's, not the station's."""
    site, *cells = fields.header_cells(fields.need(r"SITE CODE *=(.*)", head, "the site")[1], 6)
    latitude, longitude, depth, magnitude, days = map(parse_number, cells)
    origin_time = None
    if days and 1 < days < 100_000:
        origin_time = (_DAY_ZERO + timedelta(seconds=round(86_400 * days, 1))).astimezone(UTC)
    return site, fields.event_of(None, origin_time, latitude, longitude, depth, magnitude, JST)


def _recording(head: str) -> Recording:
    site, event = _site(head)
    code, place = re.split(r"(?:(?<=^\w{3})|(?<=^\w{5}))(?=[^\x00-\x7f])|$", site, maxsplit=1, flags=re.ASCII)
    latitude, longitude = (fields.search(rf"{label}\. *= *({NUMBER})", head) for label in ("LAT", "LON"))
    rate = fields.need(rf"SAMPLING RATE *= *({NUMBER}) *Hz", head, "the sampling rate")[1]
    start_time = fields.written_moment(fields.need(_TIME, head, "the initial time")[1], JST)
    step = 1 / fields.positive(rate, "the sampling rate")
    return Recording(
        name=fields.title(code, place, start_time, zone=JST),
        key=site,
        time_step_s=step,
        count=round(min(300 / step, 1e9)),  # the header has no count, and this is the usual most
        raw=True,
        continuous=True,
        start_time=start_time,
        station=fields.station_of(
            code, "JMA", latitude and float(latitude[1]), longitude and float(longitude[1])
        ),
        event=event,
    )


def _read(source: InputFile) -> list[Channel]:
    head, recording = source.head, _recording(source.head)
    unit = fields.need(r"UNIT *= *([^(\s,;\"]*)", head, "the unit")[1]
    time = fields.need(_TIME, head, "the initial time")
    directions = [find_direction(label) for label in re.findall(r"[\w-]+", time[2])]
    if not directions or None in directions:
        raise InputError(f"Its columns are {time[2]!r:.40}, not NS, EW and UD.")
    columns = agency_columns(source, head.count("\n", 0, time.end()) + 1, 0, len(directions))
    if columns.shape[1] % max(round(1 / recording.time_step_s), 1):  # JMA's files hold whole seconds
        source.notes.append(
            f"It ends within a second, after {columns.shape[1]:,} samples, so it may be cut short."
        )
    return [recording.channel(*pair, find_unit(unit)) for pair in zip(directions, columns, strict=True)]


FORMATS = [
    Format(
        "JMA CSV",
        lambda source: source.begins(r"SITE CODE *="),
        lambda source: [_recording(source.head)],
        _read,
    )
]
