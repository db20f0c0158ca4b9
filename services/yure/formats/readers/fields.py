"""The pieces that agencies' text formats are made of: header fields, times, and blocks of numbers."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from yure.errors import InputError
from yure.formats.tabular.cells import parse_number
from yure.record import Event, Floats, Station

JST = timezone(timedelta(hours=9), "JST")
NUMBER = r"[+-]?(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][+-]?\d++)?"


def search(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(pattern, text, re.IGNORECASE | re.MULTILINE)


def need(pattern: str, text: str, what: str) -> re.Match[str]:
    if match := search(pattern, text):
        return match
    raise InputError(f"Its header does not give {what}: the file is cut short or damaged.")


def header_cells(line: str, count: int) -> list[str]:
    """The first cells of a line in a CSV header, which a spreadsheet may have saved with semicolons."""
    mark = next((mark for mark in ";\t" if mark in line), ",")
    return [cell.strip(' "').replace(",", ".") for cell in line.split(mark) + [""] * count][:count]


def positive(text: str | None, what: str) -> float:
    value = parse_number(text or "")
    if value is None or not 1e-30 < value < 1e30:
        raise InputError(f"Its header gives {text or 'nothing'!r:.40} as {what}.")
    return value


def moment(*parts: float | str, zone: timezone = UTC) -> datetime:
    """Year, month, day, hour, minute and seconds, as a time in UTC."""
    try:
        year, month, day, hour, minute, seconds = map(float, parts)
        if not (1800 < year < 2200 and 0 <= seconds < 61):
            raise ValueError
        whole = datetime(int(year), int(month), int(day), int(hour), int(minute), tzinfo=zone)
    except (ValueError, OverflowError):
        raise InputError(f"Its header gives {' '.join(map(str, parts)):.60}, which is no time.") from None
    return (whole + timedelta(seconds=seconds)).astimezone(UTC)


def written_moment(text: str, zone: timezone = UTC) -> datetime:
    """A time written from the year down, with any marks between; the seconds may be left out."""
    parts = re.findall(r"\d+(?:\.\d+)?", text)
    return moment(*parts, *["0"] * (len(parts) == 5), zone=zone)


def full_year(digits: str) -> int:
    """Strong motion was first recorded in 1933."""
    return int(digits) + (0 if len(digits) == 4 else 1900 if int(digits) >= 33 else 2000)


def clock(time: datetime, zone: timezone = UTC) -> str:
    return f"{time.astimezone(zone):%Y-%m-%d %H:%M:%S %Z}"


def event_of(
    title: str | None = None,
    origin_time: datetime | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    depth_km: float | None = None,
    magnitude: float | None = None,
    zone: timezone = UTC,
) -> Event:
    """An event named as in "2021-02-13 23:08 JST M7.1". Values that cannot be true count as unknown."""
    latitude, longitude = _place(latitude, longitude)
    magnitude = _within(magnitude, -3, 10)
    when = f"{origin_time.astimezone(zone):%Y-%m-%d %H:%M %Z}" if origin_time else None
    size = f"M{magnitude:.1f}" if magnitude is not None and (title or when) else None
    return Event(
        name=" ".join(part for part in (title and title[:120], when, size) if part) or None,
        origin_time=origin_time,
        latitude_deg=latitude,
        longitude_deg=longitude,
        depth_km=_within(depth_km, -10, 800),
        magnitude=magnitude,
    )


def station_of(
    code: str | None,
    network: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation_m: float | None = None,
) -> Station:
    latitude, longitude = _place(latitude, longitude)
    return Station(
        code=(code or "").strip()[:120] or None,
        network=(network or "").strip()[:40] or None,
        latitude_deg=latitude,
        longitude_deg=longitude,
        elevation_m=_within(elevation_m, -12000, 9000),
    )


def _within(value: float | None, low: float, high: float) -> float | None:
    return float(value) if value is not None and low <= value <= high else None


def _place(latitude: float | None, longitude: float | None) -> tuple[float | None, float | None]:
    place = _within(latitude, -90, 90), _within(longitude, -180, 360)
    return (None, None) if None in place or place == (0, 0) else place  # 0, 0 is written for unknown


def numbers(text: str, start: int = 0, end: int | None = None, width: int | None = None) -> Floats:
    """The numbers in `text[start:end]`: between spaces or, with `width`, in Fortran's fields of that size."""
    block = text[start:end]
    try:
        lines = [line.rstrip() for line in block.split("\n")] if width else []
        if width and all(len(line) % width == 0 for line in lines):
            values = np.frombuffer("".join(lines).encode(), f"S{width}").astype(np.float64)
        else:
            values = np.array(block.split(), dtype=np.float64)
        if "_" in block or not np.isfinite(values).all():
            raise ValueError
    except ValueError:
        values = _numbers_one_by_one(block, text.count("\n", 0, start) + 1)
    if end is None or end >= len(text):
        refuse_cut_ending(block)
    return values


def _numbers_one_by_one(block: str, first_line: int) -> Floats:
    values: list[float | None] = []
    for number, line in enumerate(block.split("\n"), first_line):
        for word in line.replace(",", " ").split():
            whole = parse_number(word)  # else a full field has left no space before a minus sign
            parts = (
                [whole] if whole is not None else list(map(parse_number, re.split(r"(?<=[\d.])(?=-)", word)))
            )
            if None in parts:
                raise InputError(f"Line {number} has {word!r:.40} where a number should be.")
            values += parts
    return np.array(values, dtype=np.float64)


def aligned_integers(block: str) -> Floats | None:
    """Integers right-aligned in 8 columns with a space after each, as NIED's are; None for anything else.

    Each field is taken as one 64-bit word, whose digits are summed in pairs, then fours, then all eight.
    """
    text = np.frombuffer(block.encode().replace(b"\n", b""), np.uint8)
    count, rest = divmod(text.size, 9)
    digits = text - np.uint8(ord("0"))
    is_digit, is_minus, is_space = digits < 10, text == ord("-"), text == ord(" ")
    if rest or not count or not (is_digit | is_minus | is_space).all():
        return None
    endings = np.count_nonzero(~(is_space[:-1] | is_digit[1:]))  # a field of any other form has two
    if endings != count or not (is_digit[7::9].all() and is_space[8::9].all()):
        return None
    digits *= is_digit
    sums = np.ndarray(count, "<u8", digits, strides=9).copy()
    for bits, factor, mask in (
        (8, 10, 0x00FF00FF00FF00FF),
        (16, 100, 0xFFFF0000FFFF),
        (32, 10_000, 0xFFFFFFFF),
    ):
        sums *= (factor << bits) + 1
        sums >>= bits
        sums &= mask
    values = sums.view(np.int64)
    values *= 1 - 2 * (np.ndarray(count, "<u8", is_minus, strides=9) != 0).view(np.int8)
    return values.astype(np.float64)


def refuse_cut_ending(text: str, lines: int = 4) -> None:
    """1.5E-04 cut to 1.5E-0 is still a number, but is shorter than the last of each of the lines above."""
    last_lines = text[-200 * lines :].split("\n")[1:][-lines - 1 :]
    endings = (re.search(r"(?:[.,]\d*(?:[eEdD][+-]?\d*)?)?$", line.rstrip()) for line in last_lines)
    *above, last = [len(ending[0]) for ending in endings if ending] or [0]
    if len(above) == lines and len(set(above)) == 1 and last < above[0] and not text[-1].isspace():
        raise InputError(f"It is cut short in the middle of its last number, {text[-40:].split()[-1]!r}.")


def counted(values: Floats, count: float, what: str = "samples") -> Floats:
    """The values, if they are as many as the header says."""
    if len(values) != count:
        fault = "is cut short" if len(values) < count else "is too long"
        raise InputError(f"It {fault}: it holds {len(values):,} {what}, and its header says {count:,.0f}.")
    return values


def sections(text: str, end_line: str) -> Iterator[tuple[int, int]]:
    """Where each channel of a file starts and ends, given the line that closes one."""
    start = 0
    for closing in re.finditer(end_line, text, re.IGNORECASE | re.MULTILINE):
        yield start, closing.start()
        start = closing.end()
    if text[start:].strip(" \t\n\0"):
        raise InputError("It is cut short: its last channel has no end-of-data line.")
