"""COSMOS strong-motion files, format 1.20, volumes 0 to 2. Header values are numbered from 1, as it does."""

import re
from collections import defaultdict
from datetime import datetime

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import (
    COUNTS,
    DOWN,
    FIRST,
    SECOND,
    UP,
    Direction,
    Unit,
    describe,
    find_direction,
    find_unit,
)
from yure.formats.readers import fields
from yure.formats.readers.placing import level_at, level_of
from yure.record import Flag, Floats, Sensor
from yure.units import G_GAL

_Values = dict[int, float | None]  # None for any that is unknown
_FIRST_LINE = r"^.{0,40}\(Format v\d+\.\d+ with"
_LAYOUT = r"Format *=? *\( *\d*[IFEG](\d+).*\n"
_DIRECTIONS = {400: UP, 401: DOWN, 402: UP} | {
    500 + 100 * k + n: (FIRST, SECOND)[n] for k in range(3) for n in (0, 1)
}
_UNITS = {
    2: "g",
    4: "gal",
    5: "cm/s",
    6: "cm",
    7: "in/s2",
    8: "in/s",
    10: "gal",
    11: "mg",
    12: "ug",
    50: "counts",
}
_STRUCTURES = (
    5,
    *range(10, 21),
)  # of the station types: a building's base, buildings, bridges, dams and so on


def _line(pattern: str, text: str, start: int, end: int, what: str) -> re.Match[str]:
    if found := re.compile(pattern, re.IGNORECASE | re.MULTILINE).search(text, start, end):
        return found
    raise InputError(f"It has no line that announces its {what}: the file is cut short or damaged.")


def _block(text: str, line: re.Match[str], end: int) -> Floats:
    return fields.numbers(text, line.end(), end, int(line[2][:3]))


def _values(text: str, start: int, end: int) -> tuple[_Values, _Values, int]:
    """The header's integers and reals, and where its comments begin."""
    if fields.search(r"\A\s*.*spectr", text[start : start + 200]):
        raise InputError("It is COSMOS Volume 3, which holds spectra and no waveform. Volumes 0 to 2 do.")
    first = _line(rf"^ *(\d+) +Integer.header.*{_LAYOUT}", text, start, end, "integers")
    second = _line(rf"^ *(\d+) +Real.header.*{_LAYOUT}", text, first.end(), end, "real values")
    third = _line(r"^ *\d+ +Comment", text, second.end(), end, "comments")
    marks = fields.search(r"unspecified: *(.*)", text[start : first.start()])
    unknown = {-999, *map(fields.first_number, marks[1].split(",") if marks else ())} - {0}

    def numbered(line: re.Match[str], after: re.Match[str]) -> _Values:
        values = fields.counted(_block(text, line, after.start()), float(line[1]), "header values")
        return defaultdict(lambda: None, {n: x for n, x in enumerate(values.tolist(), 1) if x not in unknown})

    return numbered(first, second), numbered(second, third), third.end()


def _direction(integers: _Values, header: str, notes: list[str]) -> Direction | None:
    """From true north; else from the structure's reference north; else as the text calls it."""
    true, relative, reference = integers[54], integers[55], integers[20] or integers[21]
    words = fields.search(r"^Sta Chan?\b.*[: ](?!deg)(\w+) *(?:deg)? *\(R", header) or fields.search(
        r"^Sta Chan.*?: *(\w+)", header
    )
    seed = fields.search(r"<SCNL> *\w+\.(\w+)", header)
    written = next(filter(None, (find_direction(word[1]) for word in (words, seed) if word)), None)
    stated = (
        Direction(azimuth_deg=true % 360) if true and 1 <= true <= 360 else _DIRECTIONS.get(int(true or 0))
    )
    if stated and written and stated.vertical != written.vertical:
        notes.append(
            f"A channel is {describe(stated)} by its header's numbers, which were used, but not by its text."
        )
    if (not stated or stated.order) and relative and 1 <= relative <= 360:
        if reference and 1 <= reference <= 360:
            return Direction(azimuth_deg=(reference + relative) % 360)
        notes.append(
            "Its azimuths are from a structure's reference north, which it does not give, so were not used."
        )
        return FIRST if relative % 180 < 45 or relative % 180 >= 135 else SECOND
    return stated or _DIRECTIONS.get(int(relative or 0)) or written


def _unit(line: str, integers: _Values, notes: list[str]) -> Unit | None:
    written = find_unit(fields.need(r"units *= *([^(,]*)", line, "the unit")[1].strip(" ."))
    coded = find_unit(_UNITS.get(int(integers[3] or 0), ""))
    if written and coded and written != coded:
        notes.append("The unit above its samples, which was used, is not the one in its header's numbers.")
    return written or coded


def _calibration(integers: _Values, reals: _Values) -> Unit:
    """Of an accelerometer's counts: microvolts per count, over volts per g and the gain."""
    microvolts, volts_per_g = reals[22], reals[42]
    if integers[2] != 1 or not microvolts or not volts_per_g:
        return COUNTS
    return Unit("acceleration", G_GAL * 1e-6 * microvolts / volts_per_g / (reals[47] or 1))


def _origin_time(header: str) -> datetime | None:
    found = fields.search(r"^Origin: *(\d+)/ ?(\d+)/(\d+),? +(\d+): ?(\d+): *([\d.]+) *(?:UTC|GMT)", header)
    if not found:
        return None
    first, second, third, *clock = found.groups()
    return fields.moment(
        *((first, second, third) if len(first) == 4 else (fields.full_year(third), first, second)), *clock
    )


def _level(integers: _Values, reals: _Values, location: str) -> tuple[Sensor, float | None]:
    """The 52nd real is the sensor's height above the station's reference point."""
    depth_m = -reals[52] if reals[52] else None
    in_structure = integers[19] in _STRUCTURES and not (
        level_at(depth_m) == "borehole" and "basement" not in location.casefold()
    )
    level, written_m = level_of(location, "structure" if in_structure else level_at(depth_m))
    return level, depth_m or written_m


def _recording(header: str, integers: _Values, reals: _Values) -> Recording:
    year = (
        integers[40]
        if (integers[40] or 100) >= 100
        else fields.full_year(f"{(integers[40] or 0) % 100:02.0f}")
    )
    clock = [year, integers[42], integers[43], integers[44], integers[45]]
    start_time = (
        None if None in (*clock, reals[30]) else fields.moment(*(x or 0 for x in (*clock, reals[30])))
    )
    found = fields.search(r"^Station: *(\w+)()()", header) or fields.need(  # as in version 1.00
        r"^Statn No: *([\d -]*?) *Code: *(?:(\w*) ?- ?(\w+))?", header, "the station"
    )
    network, code = found[2], found[3] or found[1]
    title = fields.search(r"^(?:Record of +)?(.*?) +Earthquake of", header)
    written = fields.search(r"^Sta Cha.*Location:(.*)", header)
    words = written[1].strip() if written else ""
    seed = fields.search(r"<SCNL> *\w+\.(\w\w)\w\.\w+\.(\w*)", header)
    sensor = ".".join(filter(None, (network, code, seed and seed[2], seed and seed[1])))
    level, depth_m = _level(integers, reals, words)
    # Words such as Ground tell a sensor apart only where the station has others.
    location = (seed and seed[2]) or (words if level != "surface" or (integers[23] or 0) > 3 else "")
    raw, step = integers[1] != 2, fields.positive(str(reals[62] or ""), "the time step in ms") / 1000
    magnitude = reals[13] or reals[14] or reals[15] or reals[16]  # moment, surface-wave, local, other
    origin_time = _origin_time(header)
    depth = f"at {depth_m:g} m" if depth_m and not words else None
    return Recording(
        name=fields.title(
            sensor,
            words,
            depth,
            origin_time or start_time,
            raw and "uncorrected",
            integers[2] == 2 and "velocity",
        ),
        time_step_s=step,
        count=round(min(abs(reals[63] or 60) / step, 1e9)),
        raw=raw,
        start_time=start_time,
        sensor=level,
        station=fields.station_of(code, network, reals[1], reals[2], reals[3], location, depth_m),
        event=fields.event_of(title and title[1], origin_time, reals[10], reals[11], reals[12], magnitude),
        flags=(Flag("agency", "Its header marks a problem that was not corrected."),) * (integers[76] == 2),
    )


def _channel(source: InputFile, start: int, end: int) -> Channel:
    text = source.cards
    integers, reals, comments = _values(text, start, end)
    if integers[2] not in (None, 1, 2, 3):
        raise InputError("It holds no acceleration or velocity, but a strain, a pressure or the like.")
    data = _line(rf"^ *(\d+) +[^|\n]*units *=.*{_LAYOUT}", text, comments, end, "samples")
    header = text[start : data.start()]
    recording, unit = _recording(header, integers, reals), _unit(data[0], integers, source.notes)
    if reals[31]:
        source.notes.append(f"Its header has a time correction of {reals[31]:g} s, which was not added.")
    is_counts, corrected = unit == COUNTS, not recording.raw
    return recording.channel(
        _direction(integers, header, source.notes),
        fields.samples(source, _block(text, data, end), float(data[1])),
        _calibration(integers, reals) if is_counts else unit,
        from_counts=is_counts,
        stated_peak=(f"{reals[64]:f}", None) if reals[64] else None,
        initial_velocity_cm_s=reals[68] or 0.0 if corrected and integers[2] == 1 else 0.0,
        initial_displacement_cm=reals[69] or 0.0 if corrected else 0.0,
    )


def _headers(source: InputFile) -> list[Recording]:
    return [_recording(source.head, *_values(source.head, 0, len(source.head))[:2])]


def _read(source: InputFile) -> list[Channel]:
    channels = fields.each_channel(
        source, _FIRST_LINE, lambda *span: _channel(source, *span), r"^ *(End-of-data|/&).*"
    )
    # A Volume 2 may follow each acceleration with its integrals.
    return [c for c in channels if c.unit and c.unit.measure == "acceleration"] or channels


FORMATS = [
    Format("COSMOS", lambda source: re.match(f"(?i){_FIRST_LINE}", source.head.lstrip()), _headers, _read)
]
