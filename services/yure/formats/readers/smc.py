"""The US Geological Survey's SMC files. Header values are numbered from 1, as the format does."""

import re
from dataclasses import replace
from datetime import timedelta

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import find_direction, find_unit
from yure.formats.readers import fields
from yure.formats.readers.peer import titled
from yure.formats.readers.placing import level_at, oriented
from yure.record import Flag, Sensor

_Values = dict[int, float | None]  # None for any that is unknown
_VOLUMES = {"1": "gal", "2": "gal", "3": "cm/s", "4": "cm"}  # by the digit that starts the file
_TEXT_LINES, _INTEGER_LINES, _REAL_LINES = 11, 6, 10


def _header(text: str) -> tuple[list[str], _Values, _Values, re.Match[str]]:
    """The lines of text, the integers, the reals and the comments."""
    lines = list(re.finditer(r".*\n", text[:10_000]))
    if "*" in text[:1000]:  # its empty line
        lines = [line for line in lines if line[0].strip()]
    if len(lines) < _TEXT_LINES + _INTEGER_LINES + _REAL_LINES:
        raise InputError("It ends within its header.")
    words = [line[0].strip().strip("*") for line in lines[:_TEXT_LINES]]
    if words[0][:1] not in (*_VOLUMES, "0", ""):
        raise InputError(f"It is an SMC file that holds no waveform ({words[0]:.40}).")
    middle, end = (
        lines[_TEXT_LINES + _INTEGER_LINES].start(),
        lines[_TEXT_LINES + _INTEGER_LINES + _REAL_LINES - 1].end(),
    )
    integers = fields.counted(
        fields.numbers(text, lines[_TEXT_LINES].start(), middle, 10), 48, "header integers"
    )
    reals = fields.counted(fields.numbers(text, middle, end, 15), 50, "header reals")
    comments = re.compile(r"(?:\s*\|.*\n)*").match(text, end)
    assert comments
    return (
        words,
        {n: None if x == -32768 else x for n, x in enumerate(integers.tolist(), 1)},
        {n: None if abs(x) > 1e37 else x for n, x in enumerate(reals.tolist(), 1)},
        comments,
    )


def _level(integer: _Values, real: _Values) -> tuple[Sensor, str | None, float | None]:
    """With the place in the structure, and the depth. At a bridge or a dam, place 0 is the free field."""
    depth_m = -real[16] if real[16] else None
    place = {1: integer[25], 2: integer[27], 3: integer[28]}.get(int(integer[19] or 0))
    if not integer[19] or (integer[19] in (2, 3) and place == 0):
        return level_at(depth_m), (depth_m and f"at {depth_m:g} m") or None, depth_m
    return (
        "structure",
        None if place is None else f"{'floor' if integer[19] == 1 else 'place'} {place:g}",
        depth_m,
    )


def _converted_title(comments: str) -> str:
    """A file that was converted from PEER's format keeps that header among its comments."""
    return (
        found[1].strip() if (found := fields.search(r"^ *\| *P(?:EER|ACIFIC).*\n *\|(.*)", comments)) else ""
    )


def _recording(
    source: InputFile, words: list[str], integer: _Values, real: _Values, comments: str
) -> Recording:
    if real[2] is None:
        raise InputError("Its samples are not evenly spaced. The corrected volume of the record can be read.")
    start_time = None
    if (
        integer[2]
        and integer[3]
        and integer[4] is not None
        and integer[5] is not None
        and 1 <= integer[3] <= 366
    ):
        seconds = (integer[6] or 0) + (integer[7] or 0) / 1000
        start_time = fields.moment(integer[2], 1, 1, integer[4], integer[5], seconds) + timedelta(
            days=integer[3] - 1
        )
    station = fields.search(r"station *=(.*?)(?:component *=|$)", words[5])
    place, earthquake = station[1].strip() if station else "", " ".join(words[3].split())
    if dated := re.fullmatch(r"(\d{4}) (\d\d?) (\d\d?) (\d\d):?(\d\d)(.*)", earthquake):
        earthquake = (
            f"{dated[6]} {dated[1]}-{int(dated[2]):02}-{int(dated[3]):02} {dated[4]}:{dated[5]} UTC".strip()
        )
    code, volume = f"{integer[30]:.0f}" if integer[30] else place, words[0][:1]
    level, location, depth_m = _level(integer, real)
    kind = {"1": "uncorrected", "3": "velocity"}.get(volume)
    recording = Recording(
        name=", ".join(filter(None, (place or code, location, earthquake, kind))) or source.name,
        time_step_s=1 / fields.positive(str(real[2]), "the sampling rate"),
        count=round(min(abs(integer[17] or 0), 1e9)),
        raw=volume == "1",
        raw_is_known=volume == "1",  # a corrected file drifts if the filter's padding was cut off
        start_time=start_time,
        sensor=level,
        station=fields.station_of(code, "USGS", real[11], real[12], real[13], location, depth_m),
        event=fields.event_of(earthquake, None, real[3], real[4], real[5], real[6] or real[7] or real[8]),
        flags=(Flag("agency", "The USGS marks it as having a problem; see its comments."),)
        * (integer[18] == 1),
    )
    if not code and (title := _converted_title(comments)):
        return titled(recording, title)[0]
    if real[17] and real[12] and abs((recording.distance_km or 0) - real[17]) > 1000:
        turned = replace(recording, station=replace(recording.station, longitude_deg=-real[12]))
        if abs((turned.distance_km or 1e6) - real[17]) < 10 + 0.1 * real[17]:
            source.notes.append(
                "Its station's longitude has the wrong sign for its stated distance, and was turned."
            )
            return turned
    return recording


def _headers(source: InputFile) -> list[Recording]:
    words, integer, real, comments = _header(source.head)
    return [_recording(source, words, integer, real, comments[0])]


def _read(source: InputFile) -> list[Channel]:
    words, integer, real, comments = _header(source.cards)
    recording = _recording(source, words, integer, real, comments[0])
    values = fields.numbers(source.cards, comments.end(), width=14 if integer[47] == 8 else 10)
    written = fields.search(r"component *=(.*)", words[5])
    called = find_direction(written[1]) if written else titled(recording, _converted_title(comments[0]))[1]
    dip_deg = None if integer[13] is None else integer[13] - 90
    # Whatever unit a converted file's comments quote, the format's own is the centimetre.
    quoted = fields.search("(ACCEL|VELOC|DISPL)", comments[0])
    unit = _VOLUMES.get(words[0][:1]) or {"A": "gal", "V": "cm/s", "D": "cm"}.get(
        quoted[1][0].upper() if quoted else ""
    )
    peak = max(abs(real[30] or 0), abs(real[32] or 0))
    return [
        recording.channel(
            oriented("Its component", called, integer[14], dip_deg, source.notes),
            fields.samples(source, values, integer[17] or 0),
            find_unit(unit or ""),
            stated_peak=(f"{peak:f}", None) if real[30] and real[32] else None,
        )
    ]


def _is_smc(source: InputFile) -> bool:
    named = r"(?i)\s*\d ((UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER AMPL)"
    unnamed = r"(?i)\s*(0 UNKNOWN|\*).*\n(.*\n){10} +-32768"
    return bool(re.match(named, source.head) or re.match(unnamed, source.head))


FORMATS = [Format("USGS SMC", _is_smc, _headers, _read)]
