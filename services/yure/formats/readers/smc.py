"""The US Geological Survey's SMC files. Header values are numbered from 1, as the format does."""

import re
from datetime import timedelta

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Tie
from yure.formats.labels import HORIZONTAL, find_direction, parse_unit
from yure.formats.readers import fields
from yure.formats.readers.seed_channels import orientation
from yure.record import Flag

_UNITS = {"1": "gal", "2": "gal", "3": "cm/s", "4": "cm"}  # by the digit that starts the file
_TEXT_LINES, _INTEGER_LINES, _REAL_LINES = 11, 6, 10


def _lines(text: str) -> list[re.Match[str]]:
    count = _TEXT_LINES + _INTEGER_LINES + _REAL_LINES
    lines = list(re.finditer(r".*\n", text[:10_000]))
    lines = (
        [line for line in lines if line[0].strip()] if "*" in text[:1000] else lines
    )  # * is its empty line
    if len(lines) < count:
        raise InputError("It ends within its header.")
    return lines[:count]


def _station_and_event(text: str) -> tuple[str, str]:
    lines = _lines(text)
    station = fields.search(r"station *=(.*?)(?:component *=|$)", lines[5][0])
    return (station[1].strip() if station else ""), " ".join(lines[3][0].split())


def _read(source: InputFile) -> list[Channel]:
    text = source.cards
    lines = _lines(text)
    volume = lines[0][0].strip()[:1]
    if volume not in _UNITS:
        raise InputError(f"It is an SMC file that holds no waveform ({lines[0][0].strip():.40}).")
    middle = lines[_TEXT_LINES + _INTEGER_LINES].start()
    integers = fields.counted(
        fields.numbers(text, lines[_TEXT_LINES].start(), middle, 10), 48, "header integers"
    )
    reals = fields.counted(fields.numbers(text, middle, lines[-1].end(), 15), 50, "header reals")

    def integer(number: int) -> float | None:
        return None if integers[number - 1] == -32768 else float(integers[number - 1])

    def real(number: int) -> float | None:
        return None if abs(reals[number - 1]) > 1e37 else float(reals[number - 1])

    if real(2) is None:
        raise InputError("Its samples are not evenly spaced. The corrected volume of the record can be read.")
    comments = re.compile(r"(?:\s*\|.*\n)*").match(text, lines[-1].end())
    samples = fields.numbers(text, comments.end() if comments else 0, width=10)
    start_time = None
    if integer(2) and integer(3) and None not in (integer(4), integer(5)) and 1 <= integers[2] <= 366:
        seconds = (integer(6) or 0) + (integer(7) or 0) / 1000
        start_time = fields.moment(integers[1], 1, 1, integers[3], integers[4], seconds)
        start_time += timedelta(days=integers[2] - 1)

    place, earthquake = _station_and_event(text)
    if dated := re.fullmatch(r"(\d{4}) (\d\d?) (\d\d?) (\d\d):?(\d\d)(.*)", earthquake):
        earthquake = (
            f"{dated[6]} {dated[1]}-{int(dated[2]):02}-{int(dated[3]):02} {dated[4]}:{dated[5]} UTC".strip()
        )
    written = fields.search(r"component *=(.*)", lines[5][0])
    from_up_deg = integer(13)
    direction = orientation(integer(14), None if from_up_deg is None else from_up_deg - 90)
    code = f"{integers[29]:.0f}" if integer(30) else place
    kind = {"1": ", uncorrected", "3": ", velocity"}.get(volume, "")
    channel = Channel(
        name=f"{place or code}, {earthquake}{kind}",
        direction=direction or (written and find_direction(written[1])) or HORIZONTAL,
        samples=fields.counted(samples, integers[16]),
        unit=parse_unit(_UNITS[volume]),
        time_step_s=1 / fields.positive(str(real(2)), "the sampling rate"),
        raw=volume == "1",
        raw_is_known=volume == "1",  # a corrected file drifts if the filter's padding was cut off
        start_time=start_time,
        station=fields.station_of(code, "USGS", real(11), real(12), real(13)),
        event=fields.event_of(earthquake, None, real(3), real(4), real(5), real(6) or real(7) or real(8)),
        flags=(Flag("agency", "The USGS marks it as having a problem; see its comments."),)
        * (integer(18) == 1),
    )
    return [channel]


FORMATS = [
    Format(
        "USGS SMC",
        lambda source: re.match(
            r"(?i)\s*\d ((UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA|FOURIER AMPL)",
            source.head,
        ),
        lambda source: [Tie(repr(_station_and_event(source.head)))],
        _read,
    )
]
