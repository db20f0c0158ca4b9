"""The pieces that agencies' text formats are made of: header fields, times, and blocks of numbers."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from itertools import pairwise

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, InputFile
from yure.formats.tabular.cells import parse_number
from yure.formats.tabular.fixed_width import separated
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
    if parts and len(parts[0]) == 2 and parts[0].isdigit():
        parts[0] = str(full_year(parts[0]))
    return moment(*parts, *["0"] * (len(parts) == 5), zone=zone)


def full_year(digits: str) -> int:
    """Strong motion was first recorded in 1933."""
    return int(digits) + (0 if len(digits) == 4 else 1900 if int(digits) >= 33 else 2000)


def clock(time: datetime, zone: timezone = UTC) -> str:
    return f"{time.astimezone(zone):%Y-%m-%d %H:%M:%S %Z}"


def event_of(
    name: str | None = None,
    origin_time: datetime | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    depth_km: float | None = None,
    magnitude: float | None = None,
    zone: timezone = UTC,
    is_mw: object = False,
) -> Event:
    """An event named as in "2021-02-13 23:08 JST M7.1". Values that cannot be true count as unknown."""
    latitude, longitude = _place(latitude, longitude)
    magnitude = _within(magnitude, -3, 10)
    when = f"{origin_time.astimezone(zone):%Y-%m-%d %H:%M %Z}" if origin_time else None
    size = f"M{magnitude:.1f}" if magnitude is not None and (name or when) else None
    return Event(
        name=" ".join(part for part in (name and name[:120], when, size) if part) or None,
        origin_time=origin_time,
        latitude_deg=latitude,
        longitude_deg=longitude,
        depth_km=_within(depth_km, -10, 800),
        magnitude=magnitude,
        moment_magnitude=magnitude if is_mw else None,
    )


def station_of(
    code: str | None,
    network: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation_m: float | None = None,
    location: str | None = None,
    depth_m: float | None = None,
) -> Station:
    latitude, longitude = _place(latitude, longitude)
    return Station(
        code=(code or "").strip()[:120] or None,
        network=(network or "").strip()[:40] or None,
        latitude_deg=latitude,
        longitude_deg=longitude,
        elevation_m=_within(elevation_m, -12000, 9000),
        location=(location or "").strip(" -")[:60] or None,
        sensor_depth_m=_within(depth_m, -1000, 12000) or None,
    )


def _within(value: float | None, low: float, high: float) -> float | None:
    return float(value) if value is not None and low <= value <= high else None


def _place(latitude: float | None, longitude: float | None) -> tuple[float | None, float | None]:
    place = _within(latitude, -90, 90), _within(longitude, -180, 360)
    return (None, None) if None in place or place == (0, 0) else place  # 0, 0 is written for unknown


def numbers(text: str, start: int = 0, end: int | None = None, width: int | None = None) -> Floats:
    """The numbers in `text[start:end]`: between spaces, or in Fortran's fields, of a `width` if known."""
    block = text[start:end]
    if is_last := end is None or end >= len(text):
        closing = re.search(r"\n[ */&=-]*(?:end|eof)\b[^\n]*\s*\Z", block[-300:], re.IGNORECASE)
        block = block[: 1 - len(closing[0])] if closing else block
    try:
        lines = [line.rstrip() for line in block.split("\n")] if width else []
        if width and all(len(line) % width == 0 for line in lines):
            values = np.frombuffer("".join(lines).encode(), f"S{width}").astype(np.float64)
        else:
            values = np.array(block.split(), dtype=np.float64)
        if "_" in block or not np.isfinite(values).all():
            raise ValueError
    except ValueError:
        values = _numbers_one_by_one(separated(block, width), text.count("\n", 0, start) + 1)
    if is_last:
        refuse_cut_ending(block)
    return values


def _numbers_one_by_one(block: str, first_line: int) -> Floats:
    with suppress(ValueError):
        if "_" not in block and np.isfinite(found := np.array(block.split(), dtype=np.float64)).all():
            return found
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


def refuse_cut_ending(text: str, lines: int = 4) -> None:
    """1.5E-04 cut to 1.5E-0 is still a number, but is shorter than the last of each of the lines above."""
    last_lines = text[-200 * lines :].split("\n")[1:][-lines - 1 :]
    endings = (re.search(r"(?:[.,]\d*(?:[eEdD][+-]?\d*)?)?$", line.rstrip()) for line in last_lines)
    *above, last = [len(ending[0]) for ending in endings if ending] or [0]
    if last_lines[-1:] and (len(set(map(len, last_lines))) == 1 or re.search(r"[\s,;]0(\.0?)?$", text[-4:])):
        return  # right-aligned to the end, or a zero that is written short
    if len(above) == lines and len(set(above)) == 1 and last < above[0] and not text[-1].isspace():
        raise InputError(f"It is cut short in the middle of its last number, {text[-40:].split()[-1]!r}.")


def counted(values: Floats, count: float, what: str = "samples") -> Floats:
    """The values, if they are as many as the header says."""
    if len(values) != count:
        fault = "is cut short" if len(values) < count else "is too long"
        raise InputError(f"It {fault}: it holds {len(values):,} {what}, and its header says {count:,.0f}.")
    return values


def samples(source: InputFile, values: Floats, count: float) -> Floats:
    """Likewise, less any zeros that fill the last line. A row or two too many is kept, and noted."""
    extra = len(values) - count
    if 0 < extra < 10 and count > 0 and not values[int(count) :].any():
        return values[: int(count)]
    if not 0 < extra <= 2:
        return counted(values, count)
    source.notes.append(f"It holds {len(values):,} samples, and its header says {count:,.0f}. All were kept.")
    return values


def line_after(text: str, start: int, count: int) -> int:
    """Where the text goes on after so many lines that are not blank."""
    if found := re.compile(rf"(?:\s*+.+\n){{{count}}}").match(text, start):
        return found.end()
    raise InputError("It ends within a header.")


def each_channel(
    source: InputFile, first_line: str, read: Callable[[int, int], Channel], end_line: str | None = None
) -> list[Channel]:
    """`read` on the start and end of each channel. It ends at `end_line`, or where the next begins."""
    text, flags = source.cards, re.IGNORECASE | re.MULTILINE
    firsts, channels = re.compile(first_line, flags), list[Channel]()
    closings = list(re.finditer(end_line, text, flags)) if end_line else []
    spans = list(zip([0, *(x.end() for x in closings)], [x.start() for x in closings], strict=False))
    if text[(rest := closings[-1].end() if closings else 0) :].strip(" \t\n\0"):
        starts = [found.start() for found in firsts.finditer(text, rest)]
        spans += pairwise([*(starts[:1] or [rest] if end_line else starts), len(text)])
        if end_line:
            source.notes.append("Its last channel has no end-of-data line, so the file may be cut short.")
    for number, (start, end) in enumerate(spans, 1):
        with source.sparing_others(f"Channel {number}" * (len(spans) > 1)):
            channels.append(read(start, end))
    return channels


def labelled(header: str, mark: str = ":") -> dict[str, str]:
    """A header of `label : value` lines. Labels are in capitals, with single spaces."""
    pairs = (line.partition(mark) for line in header.split("\n"))
    return {" ".join(label.strip('#" \t').upper().split()): value.strip(' \t"') for label, _, value in pairs}


def first_number(text: str | None) -> float | None:
    return parse_number(found[0]) if (found := re.search(NUMBER, text or "")) else None


def degrees(label: str, text: str) -> tuple[float | None, float | None]:
    """The place after a label, written as `36.92N-27.44E` or as `33 46 34N, 118 24 40W`."""
    angle = r"(\d++\.\d++|\d++ ++\d++ ++\d++) *+(?:(?:LAT|LONG)\.? *)?"
    if not (found := search(rf"{label}.*?(?<![\d.]){angle}([NS])\W*+{angle}([EWO])", text)):
        return None, None
    north, east = (sum(float(x) / 60**i for i, x in enumerate(found[n].split())) for n in (1, 3))
    return north * (1 if found[2] in "Nn" else -1), east * (1 if found[4] in "Ee" else -1)


def title(*parts: str | datetime | bool | None, zone: timezone = UTC) -> str:
    """A record's name, of the parts that are known."""
    return " ".join(clock(part, zone) if isinstance(part, datetime) else str(part) for part in parts if part)
