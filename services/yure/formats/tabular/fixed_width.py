"""Fortran's fixed-width text, in which a number that fills its field touches the one before it."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from yure.formats.tabular.cells import parse_number, sample_lines

_NUMERIC_LINE = re.compile(r"[ \t.+\-eEdD]*+\d[ \t\d.+\-eEdD]*+")
_BETWEEN_SIGNS = re.compile(r"[-+]?(?:[\d.]++(?:[eEdD][-+]?(?:\d\d(?=\d*+\.)|\d++))?|\S)")
_TOUCHING = re.compile(r"[\d.][-+]|\.[\deEdD+-]*+\.")
_LONE_SIGN = re.compile(r"(?<!\S)([-+]) +(?=[\d.])")
_FORMAT = re.compile(
    r"(?<![\w.])(?:\d?P,?)?(\d{0,2})\(?(?:\dP)?(?:(?:ES|[FEGD])(\d\d?)\.(\d\d?)|(?<=\d)I(\d\d?))(?![\w.]\w)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class FortranFormat:
    """Such as 8F10.5."""

    per_line: int
    width: int
    decimals: int


def stated_format(titles: str) -> FortranFormat | None:
    for found in _FORMAT.finditer(titles):
        width, decimals = int(found[2] or found[4]), int(found[3] or 0)
        if decimals < width and 3 <= width <= 30:
            return FortranFormat(int(found[1] or 1), width, decimals)
    return None


def separated(text: str, width: int | None = None) -> str:
    """The text with a space between any two numbers, and NaN in a blank field. Lines keep their places.

    Fields end where the numbers of the usual line end, or else at multiples of a stated `width`.
    """
    sample = [line.rstrip() for line in sample_lines(text)]
    numeric = [line for line in sample if _NUMERIC_LINE.fullmatch(line)]
    if not numeric or 4 * len(numeric) < len(sample) or 2 * sum("\t" in x for x in numeric) > len(numeric):
        return text
    if _has_lone_signs(numeric):
        return _LONE_SIGN.sub(r" \1", text)
    edges = _field_edges(numeric, width)
    if len(edges) < 2 and not _TOUCHING.search(text):
        return text
    lines, last_end = text.split("\n"), edges[-1] if edges else -1
    for number, line in enumerate(lines):
        is_plain = len(line.split()) == len(edges) and len(line.rstrip()) == last_end
        if not is_plain and _NUMERIC_LINE.fullmatch(line):
            lines[number] = _cut(line.rstrip(), edges) or _cut_by_shape(line)
    return "\n".join(lines)


def _has_lone_signs(lines: list[str]) -> bool:
    """As in `+ 0.081`. A lone minus may also mark a missing value, and then counts as a column."""
    counts = {len(_LONE_SIGN.sub(r" \1", line).split()) for line in lines[1:-1]}
    signs = {"".join(_LONE_SIGN.findall(line)) for line in lines}
    return len(counts) == 1 and (len(signs) > 1 or "+" in signs.pop())


def _field_edges(lines: list[str], width: int | None) -> list[int]:
    [(length, count)] = Counter(map(len, lines)).most_common(1)
    if length > 1000:
        return []
    usual = [line for line in lines if len(line) == length]
    plain = [line for line in usual if all(piece.count(".") < 2 for piece in _BETWEEN_SIGNS.findall(line))]
    ends = [[piece.end() for piece in _BETWEEN_SIGNS.finditer(line)] for line in plain]
    edges = sorted({end for own in ends for end in own})
    if width and length % width == 0 and all(end % width == 0 for end in edges):
        return list(range(width, length + 1, width))
    is_fixed = count > 2 and 2 * count > len(lines) and len(edges) == max(map(len, ends), default=0)
    return edges if is_fixed else []


def _cut(line: str, edges: list[int]) -> str | None:
    """None if the line does not fit the fields."""
    if len(line) not in edges:
        return None
    cells = [line[start:end] for start, end in pairwise([0, *edges]) if end <= len(line)]
    if any(not cell.isspace() and (" " in cell.lstrip() or parse_number(cell) is None) for cell in cells):
        return None
    return " ".join(cell.strip() or "NaN" for cell in cells)


def _cut_by_shape(line: str) -> str:
    """Numbers with points part at their signs, and where those of equal decimals run together."""
    words = []
    for word in line.split():
        pieces = [word]
        if word.count(".") > 1 and (last := re.search(r"\.(\d+)([eEdD][-+]\d\d)?$", word)):
            one = rf"[-+]?\d*\.\d{{{len(last[1])}}}" + r"[eEdD][-+]\d\d" * bool(last[2])
            pieces = _BETWEEN_SIGNS.findall(word)
            if any(piece.count(".") != 1 for piece in pieces):
                pieces = re.findall(one, word)
                # Numbers touch without a sign only where each fills its field, so they are equally long.
                pieces = pieces if len(set(map(len, pieces[1:]))) == 1 else []
        words += pieces if "".join(pieces) == word else [word]
    return " ".join(words)
