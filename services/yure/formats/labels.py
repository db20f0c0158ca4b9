"""Units and directions, in the many ways that files spell them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from yure.errors import InputError
from yure.formats.text import plain
from yure.units import G_GAL

Measure = Literal["acceleration", "velocity", "displacement", "counts"]


@dataclass(frozen=True)
class Unit:
    measure: Measure
    factor: float  # to gal, cm/s or cm


GAL, COUNTS = Unit("acceleration", 1.0), Unit("counts", 1.0)
_LENGTHS_CM = {"nm": 1e-7, "um": 1e-4, "mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54, "ft": 30.48}
_UNITS = {
    "gal": GAL,
    "mgal": Unit("acceleration", 1e-3),
    "g": Unit("acceleration", G_GAL),
    "mg": Unit("acceleration", G_GAL / 1000),
    "ug": Unit("acceleration", G_GAL / 1e6),
    "%g": Unit("acceleration", G_GAL / 100),
    "g/10": Unit("acceleration", G_GAL / 10),
    "kine": Unit("velocity", 1.0),
    "mkine": Unit("velocity", 1e-3),
    "counts": COUNTS,
    **{f"{name}/s2": Unit("acceleration", cm) for name, cm in _LENGTHS_CM.items()},
    **{f"{name}/s": Unit("velocity", cm) for name, cm in _LENGTHS_CM.items()},
    **{name: Unit("displacement", cm) for name, cm in _LENGTHS_CM.items()},
}
_SPELLINGS = (
    (r"\s|\^|\*\*", ""),
    (r"sec(ond)?s?", "s"),
    ("_", "/"),
    ("^cms/", "cm/"),
    (r"/s/s$|/ss$|[*·.]?s-2$", "/s2"),
    (r"[*·.]?s-1$", "/s"),
    ("^μ", "u"),
    ("^count$", "counts"),
    ("^(gals|ガル)$", "gal"),
    ("^g's$", "g"),
)


def find_unit(text: str) -> Unit | None:
    """The unit that the whole of `text` spells."""
    text = plain(text).casefold()
    for pattern, usual in _SPELLINGS:
        text = re.sub(pattern, usual, text)
    return _UNITS.get(text)


def parse_unit(text: str) -> Unit:
    """A unit that a user gives. It may start with a factor, as in `0.01 gal`."""
    if unit := find_unit(text):
        return unit
    scaled = re.fullmatch(r" *(\d*\.?\d+(?:[eE][-+]?\d{1,2})?)[ *]*(.+)", plain(text))
    if scaled and (unit := find_unit(scaled[2])) and unit != COUNTS and 0 < float(scaled[1]) < 1e100:
        return Unit(unit.measure, float(scaled[1]) * unit.factor)
    raise InputError(f"{text!r:.40} is not a unit of ground motion, such as gal, g, m/s2, cm/s or counts.")


@dataclass(frozen=True)
class Direction:
    """Where a channel's positive values point, as far as its file says."""

    vertical: bool = False
    azimuth_deg: float | None = None
    order: Literal[1, 2] | None = None  # of a horizontal that is called the first or the second
    down: bool = False


NORTH, EAST = Direction(azimuth_deg=0), Direction(azimuth_deg=90)
UP, DOWN = Direction(vertical=True), Direction(vertical=True, down=True)
FIRST, SECOND, HORIZONTAL = Direction(order=1), Direction(order=2), Direction()
_WORDS = {
    NORTH: "n ns sn north northsouth 南北",
    EAST: "e ew we east eastwest 東西",
    Direction(azimuth_deg=180): "s south",
    Direction(azimuth_deg=270): "w west",
    UP: "u ud up updown v z ver vrt vert vertical 上下 鉛直",
    DOWN: "dn dwn down",
    FIRST: "h1 x l r ln lng lon long longitudinal rad radl radial fn",
    SECOND: "h2 y t tr trn tra tran trans transverse tang tangential fp",
}
_DIRECTIONS = {word: direction for direction, words in _WORDS.items() for word in words.split()}


def find_direction(text: str) -> Direction | None:
    """The direction that the whole of `text` spells: NS, Up, 270, N28W, radial, HNE, H1 30."""
    text = plain(text).casefold().strip()
    if match := re.fullmatch(r"(?:h([12]) +)?(\d{1,3}(?:\.\d+)?) *(?:deg\w*|°)?", text):
        order = {"1": FIRST, "2": SECOND}.get(match[1], HORIZONTAL).order
        return Direction(azimuth_deg=float(match[2]) % 360, order=order) if float(match[2]) <= 360 else None
    if match := re.fullmatch(r"([ns]) *(\d{1,2}(?:\.\d+)?) *([ew])", text):
        turn = float(match[2]) if match[1] + match[3] in ("ne", "sw") else -float(match[2])
        return Direction(azimuth_deg=(turn + (180 if match[1] == "s" else 0)) % 360)
    if match := re.fullmatch("[bcdehms][hnlg]([nez12rt])", text):  # a SEED channel
        return _DIRECTIONS.get(match[1]) or _DIRECTIONS[f"h{match[1]}"]
    return _DIRECTIONS.get(re.sub(r"[-_/ ]|成分|方向", "", text))


def describe(direction: Direction) -> str:
    if direction.vertical:
        return "down" if direction.down else "up"
    return "horizontal" if direction.azimuth_deg is None else f"{direction.azimuth_deg:g}°"


def make_a_record(directions: Sequence[Direction | None]) -> bool:
    """Whether they differ, and are at most two horizontals and a vertical."""
    verticals = sum(bool(direction and direction.vertical) for direction in directions)
    return (
        len(set(directions) - {None}) == len(directions)
        and verticals <= 1
        and len(directions) - verticals <= 2
    )


def direction_label(name: str, azimuth_deg: float | None) -> str:
    """A component's direction for a file's header, in a form that `find_direction` reads back."""
    if name in ("h1", "h2"):
        return name.upper() + ("" if azimuth_deg is None else f" {azimuth_deg:.6f}".rstrip("0").rstrip("."))
    return "-".join(name.upper())
