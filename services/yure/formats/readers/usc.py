"""Volume II of the University of Southern California, which descends from Caltech's as CSMIP's does."""

import re

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import GAL, find_direction
from yure.formats.readers import fields
from yure.formats.readers.csmip import UNEVEN, spaced_series, stated_peak
from yure.formats.readers.fields import NUMBER
from yure.formats.readers.placing import level_of

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_SECOND_LINE = r"^ *FILE +\d+ +OF UNCORRECTED ACCELEROGRAM DATA.*\n"


def _number(label: str, header: str) -> float | None:
    return float(found[1]) if (found := fields.search(rf"{label} *= *({NUMBER})", header)) else None


def _recording(header: str) -> Recording:
    if not fields.search(r"\A\s*CORRECTED", header):
        raise InputError(
            UNEVEN if fields.search(r"\A\s*FILE", header) else "It holds spectra, and no waveform."
        )
    header = "\n".join(line[:72] for line in header.split("\n"))  # a card's last columns label it
    name = fields.need(rf"{_SECOND_LINE}(.*)", header, "the earthquake")[1].strip()
    when = fields.search(
        rf"({'|'.join(_MONTHS)})\w*\.? +(\d\d?), *(\d{{4}}) *- *(\d\d?)(\d\d) *(?:GMT|UTC)", header
    )
    origin = when and fields.moment(when[3], _MONTHS.index(when[1].upper()) + 1, when[2], when[4], when[5], 0)
    station = fields.need(r"^ *STATION +(USC)?(?:#|NO\.)? *(\w+).*\n(.*)", header, "the station")
    epicentre = fields.degrees("EPICENTER", header)
    event = fields.event_of(name, origin, *epicentre, None, _number("MAGNITUDE", header) or None)
    floor = fields.search(r"\b(?:ROOF|BASEMENT|\w+ FLOOR)\b", station[3])
    location = floor[0] if floor else ""
    return Recording(
        name=fields.title(".".join(filter(None, (station[1], station[2]))), location, origin or name),
        time_step_s=1,
        sensor=level_of(location)[0],
        station=fields.station_of(
            station[2], station[1], *fields.degrees("STATION", station[0]), None, location
        ),
        event=event,
        stated_distance_km=None if epicentre[0] else _number("EPICENTRAL DISTANCE", header) or None,
    )


def _channel(source: InputFile, start: int, end: int) -> Channel:
    header, series, step, unit = spaced_series(source, start, end)
    return _recording(header).channel(
        find_direction(fields.need(r"^ *COMP +(\S+)", header, "the component")[1]),
        series["acc"],
        unit or GAL,
        time_step_s=step,
        stated_peak=stated_peak(header),
        initial_velocity_cm_s=_number("INITIAL VELOCITY", header) or 0.0,
        initial_displacement_cm=_number("INITIAL DISPLACEMENT", header) or 0.0,
    )


def _read(source: InputFile) -> list[Channel]:
    _recording(source.head)
    return fields.each_channel(source, "^ *CORRECTED ACCELEROGRAM", lambda *span: _channel(source, *span))


FORMATS = [
    Format(
        "USC",
        lambda source: (
            re.search(_SECOND_LINE, source.head[:500], re.IGNORECASE | re.MULTILINE)
            and not fields.search(r"^ *Chan +\d+:", source.head)
        ),
        lambda source: [_recording(source.head)],
        _read,
    )
]
