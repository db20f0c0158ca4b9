"""COSMOS strong-motion files, format 1.20, volumes 0 to 2. Header values are numbered from 1, as it does."""

import re
from dataclasses import dataclass
from datetime import datetime

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Tie
from yure.formats.labels import (
    COUNTS,
    DOWN,
    FIRST,
    HORIZONTAL,
    SECOND,
    UP,
    Direction,
    Unit,
    find_direction,
    find_unit,
)
from yure.formats.readers import fields
from yure.record import Floats
from yure.units import G_GAL

_LAYOUT = r"Format *= *\( *\d*[IFEG](\d+).*\n"
_UNKNOWN = -999
_DIRECTIONS = {
    400: UP,
    401: DOWN,
    402: UP,
    500: FIRST,
    501: SECOND,
    600: FIRST,
    601: SECOND,
    700: FIRST,
    701: SECOND,
}


@dataclass(frozen=True)
class _Values:
    values: Floats

    def __getitem__(self, number: int) -> float | None:
        known = number <= len(self.values) and self.values[number - 1] != _UNKNOWN
        return float(self.values[number - 1]) if known else None


def _line(pattern: str, text: str, start: int, end: int, what: str) -> re.Match[str]:
    if found := re.compile(pattern, re.IGNORECASE | re.MULTILINE).search(text, start, end):
        return found
    raise InputError(f"A channel has no line that announces its {what}: the file is cut short or damaged.")


def _block(text: str, line: re.Match[str], end: int, what: str) -> Floats:
    return fields.counted(fields.numbers(text, line.end(), end, int(line[2][:3])), float(line[1]), what)


def _direction(integers: _Values, header: str) -> Direction:
    code = integers[54]
    if code is not None and 1 <= code <= 360:
        return Direction(azimuth_deg=code % 360)
    written = fields.search(r"^Sta Chan.*?: *(\w+)", header), fields.search(r"<SCNL> *\w+\.(\w+)", header)
    stated = [_DIRECTIONS.get(int(code or 0)), *(find_direction(word[1]) for word in written if word)]
    return next(filter(None, stated), HORIZONTAL)


def _calibration(integers: _Values, reals: _Values) -> Unit:
    """Of an accelerometer's counts: microvolts per count, over volts per g and the gain."""
    microvolts, volts_per_g = reals[22], reals[42]
    if integers[2] != 1 or not microvolts or not volts_per_g:
        return COUNTS
    return Unit("acceleration", G_GAL * 1e-6 * microvolts / volts_per_g / (reals[47] or 1))


def _origin_time(header: str) -> datetime | None:
    found = fields.search(r"^Origin: *(\d{4}/\d+/\d+,? +\d+:\d+:[\d.]+) *UTC", header)
    return fields.written_moment(found[1]) if found else None


def _station(header: str) -> tuple[str | None, str]:
    """Network and code."""
    found = fields.need(r"^Statn No: *([\d -]*?) *Code: *(?:(\w*) ?- ?(\w+))?", header, "the station")
    return found[2], found[3] or found[1]


def _channel(text: str, start: int, end: int) -> Channel:
    first = _line(rf"^ *(\d+) +Integer.header.*{_LAYOUT}", text, start, end, "integers")
    second = _line(rf"^ *(\d+) +Real.header.*{_LAYOUT}", text, first.end(), end, "real values")
    third = _line(r"^ *\d+ +Comment", text, second.end(), end, "comments")
    data = _line(rf"^ *(\d+) +[^|\n]*units *=.*{_LAYOUT}", text, third.end(), end, "samples")
    integers = _Values(_block(text, first, second.start(), "header integers"))
    reals = _Values(_block(text, second, third.start(), "header reals"))
    header = text[start : data.start()]

    unit = find_unit(fields.need(r"units *= *([^(,]*)", data[0], "the unit")[1])
    is_counts = unit == COUNTS
    clock = [integers[40], integers[42], integers[43], integers[44], integers[45], reals[30]]
    start_time = None if None in clock else fields.moment(*(value or 0 for value in clock))
    network, code = _station(header)
    title = fields.search(r"^(?:Record of +)?(.*?) +Earthquake of", header)
    location = fields.search(r"^Sta Chan.*Location:(.*)", header)
    seed = fields.search(r"<SCNL> *\w+\.(\w\w)\w\.\w+\.(\w*)", header)
    raw = integers[1] != 2
    sensor = ".".join(filter(None, (network, code, seed and seed[2], seed and seed[1])))
    when = _origin_time(header) or start_time
    kind = "uncorrected" * raw, "velocity" * (integers[2] == 2)
    magnitude = reals[13] or reals[14] or reals[15] or reals[16]  # moment, surface-wave, local, other
    return Channel(
        name=" ".join(
            filter(
                None, (sensor, location and location[1].strip(), fields.clock(when) if when else None, *kind)
            )
        ),
        direction=_direction(integers, header),
        samples=_block(text, data, end, "samples"),
        unit=_calibration(integers, reals) if is_counts else unit,
        from_counts=is_counts,
        time_step_s=fields.positive(str(reals[62] or ""), "the time step in ms") / 1000,
        raw=raw,
        start_time=start_time,
        station=fields.station_of(code, network, reals[1], reals[2], reals[3]),
        event=fields.event_of(
            title and title[1], _origin_time(header), reals[10], reals[11], reals[12], magnitude
        ),
        initial_velocity_cm_s=0.0 if raw or integers[2] != 1 else reals[68] or 0.0,
        initial_displacement_cm=0.0 if raw else reals[69] or 0.0,
    )


def _refuse_spectra(source: InputFile) -> None:
    if fields.search(r"\A.*spectr", source.head):
        raise InputError("It is COSMOS Volume 3, which holds spectra and no waveform. Volumes 0 to 2 do.")


def _read(source: InputFile) -> list[Channel]:
    _refuse_spectra(source)
    channels = [_channel(source.cards, *part) for part in fields.sections(source.cards, r"^ *End-of-data.*")]
    # A Volume 2 may follow each acceleration with its integrals.
    return [c for c in channels if c.unit and c.unit.measure == "acceleration"] or channels


def _ties(source: InputFile) -> list[Tie]:
    _refuse_spectra(source)
    return [Tie(f"{_station(source.head)} {_origin_time(source.head)}")]


FORMATS = [
    Format(
        "COSMOS", lambda source: re.match(r"(?i)\s*.{0,40}\(Format v\d+\.\d+ with", source.head), _ties, _read
    )
]
