"""What the words above a table, and its file's name, say of its columns."""

import re
from dataclasses import dataclass

from yure.errors import InputError
from yure.formats.labels import Direction, Measure, Unit, find_direction, find_unit
from yure.formats.tabular.cells import parse_number
from yure.formats.text import plain

NO_WAVEFORM = "it holds a spectrum or a curve, and no waveform"
_TIME = re.compile(
    r"(relative|elapsed|date)?[ _]*(t|times?|timestamp|s|secs?|seconds?|ms|zeit|temps|tiempo|tempo)"
    r"|.{0,2}時間|時刻|日時|秒"
)
_SECONDS = dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1.0) | {"ms": 1e-3, "msec": 1e-3}
_PLAINLY_DIRECTIONS = (
    r"n-?s|e-?w|u-?d|南北|東西|上下|鉛直|h[nhl]?[12]|vertical|radial|transverse|longitudinal"
)
_FILLERS = r"acc\w*|vel\w*|dis\w*|comp\w*|ch(an\w*)?|dir\w*|axis|ground"
_MEASURES: dict[Measure, str] = {
    "acceleration": r"\bacc|加速度",
    "velocity": r"\bvel|速度",
    "displacement": r"\bdisp?(\b|l)|変位",
}
_NOT_MOTION = re.compile(
    r"\b(strain|stress|arias|intensity|ratio|temp(erature)?|pressure)\b|ひずみ|応力|温度"
)
_NOT_TIME = re.compile(r"^depth\b|\b(period|freq\w*|hz|psa|sa|sv|sd)\b|周期|振動数|周波数")


@dataclass(frozen=True)
class Heading:
    text: str = ""
    is_time: bool = False
    seconds: float | None = None  # in the unit of a time column, if it is stated
    direction: Direction | None = None
    unit: Unit | None = None
    measure: Measure | None = None
    is_other: bool = False  # a strain, a temperature or the like


def read_headings(above: list[list[str]], places: list[int]) -> list[Heading]:
    """Of the columns at some places, from the last row above them, or the last two if one holds units."""
    width = places[-1]
    rows = [_rejoined(row) if len(row) > width else row for row in above[-2:]]
    names, lower = ([row[p - 1] if p <= len(row) else "" for p in places] for row in [[], [], *rows][-2:])
    units = [cell.strip("()[]- ") for cell in lower]
    if (
        len(rows) == 2
        and len(rows[0]) == width
        and all(not u or u in _SECONDS or find_unit(u) for u in units)
    ):
        names = [_with_unit(name, unit) for name, unit in zip(names, units, strict=True)]
    else:
        names = lower
    headings = [_heading(name, is_first=index == 0 and len(names) > 1) for index, name in enumerate(names)]
    is_plain = (headings[0].is_time and len(places) > 1) or all(heading.direction for heading in headings)
    is_title = rows and len(rows[-1]) != width and not is_plain
    return [Heading()] * len(places) if is_title else headings


def is_time_heading(text: str) -> bool:
    name = _name_and_unit(plain(text).casefold().strip("#%! "))[0]
    return bool(_TIME.fullmatch(name))


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and not _name_and_unit(name.casefold())[1] else name


def _rejoined(words: list[str]) -> list[str]:
    """A row that was split at spaces, with `Time` and `(s)` together again."""
    cells: list[str] = []
    for word in words:
        if cells and word.startswith(("(", "[")) and not cells[-1].endswith((")", "]")):
            cells[-1] += f" {word}"
        elif word not in ("#", "%", "!"):
            cells.append(word)
    return cells


def _heading(text: str, is_first: bool) -> Heading:
    """Of a column: `Time (s)`, `ns_gal`, `Acc. E-W [m/s^2]`, `加速度(gal)`."""
    lower = plain(text).casefold().strip("#%! ")
    name, unit_text = _name_and_unit(lower)
    if is_first and _NOT_TIME.search(lower.replace("_", " ")) and not re.search(r"\d *\(?hz", lower):
        raise InputError(f"Its first column is {text!r:.40}: {NO_WAVEFORM}.")
    if _TIME.fullmatch(name or unit_text) and (is_first or len(name) > 1) and not find_unit(unit_text):
        if unit_text and unit_text not in _SECONDS and ":" not in unit_text:
            raise InputError(f"Its time is in {unit_text!r:.20}; seconds and ms can be read.")
        return Heading(text, is_time=True, seconds=_SECONDS.get(unit_text or name))
    unit = find_unit(unit_text)
    spaced = name.replace("_", " ")
    measure = next((measure for measure, word in _MEASURES.items() if re.search(word, spaced)), None)
    return Heading(
        text,
        direction=_direction_in(name) or (None if unit else _direction_in(unit_text)),
        unit=unit,
        measure=unit.measure if unit else measure,
        is_other=bool(_NOT_MOTION.search(spaced)),
    )


def _name_and_unit(text: str) -> tuple[str, str]:
    if bracketed := re.fullmatch(r"(.*?) *[(\[]([^()\[\]]*)[)\]]", text):
        return bracketed[1], bracketed[2].strip()
    for cut in (0, *(mark.end() for mark in re.finditer(r"[ _,/]+", text[:100]))):
        name, rest = text[:cut].rstrip(" _,/"), text[cut:]
        is_scaled = re.search(r"[.^*×]\W*\d+$|\b10+$", name)  # as in 0.1 gal, which is no plain gal
        if (find_unit(rest) and not is_scaled) or (rest in _SECONDS and _TIME.fullmatch(name)):
            return name, rest
    return text, ""


def _direction_in(name: str) -> Direction | None:
    """The one direction that a name mentions. `acc up` is vertical, but `scaled up` is not."""
    name = re.sub(r"^a(?:cc)?(?=[xyz]$)", "", name)
    if parse_number(name) is None and (whole := find_direction(name)):
        return whole
    words = re.findall(r"n-s|e-w|u-d|南北|東西|上下|鉛直|h[nhl]?[12](?!\d)|[a-z]+", name)
    words = [word for word in words if not re.fullmatch(_FILLERS, word)]
    is_alone = len(words) == 1 and words[0] != name and not re.search(r"\d", name)
    found = {find_direction(word) for word in words if is_alone or re.fullmatch(_PLAINLY_DIRECTIONS, word)}
    return found.pop() if len(found) == 1 else None


def split_file_name(name: str, may_be_velocity: bool = False) -> tuple[str, Direction | None]:
    """The record's name and the direction, of `Hachinohe-NS.csv`, `wave.ud` or `01 V.txt`."""
    stem = re.sub(r"(?i)\.(txt|csv|tsv|dat|asc|acc|prn|mat|xls[xm]|np[yz])$", "", plain(name)) or name
    word = r"n-?s|e-?w|u-?d|(?-i:UP)|h[12]|(?<=[-_.])[xyzne]$|(?<=[-_. ])(?-i:[ZNE])$|vert(?:ical)?$"
    word += r"|(?<=[-_. ])v$" * (not may_be_velocity)
    found = list(re.finditer(rf"(?i)(?:^|[-_. ]+|(?<=\d))({word})(?=$|[-_. ])|[-_. ]*(南北|東西|上下)", stem))
    if len(found) != 1:
        return stem, None
    rest = (stem[: found[0].start()] + stem[found[0].end() :]).strip("-_. ")
    return rest or "record", find_direction(found[0][1] or found[0][2])
