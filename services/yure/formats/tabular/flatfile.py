"""Flatfiles: tables with a row for each observation, from CSV, TSV or xlsx."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

from yure.errors import InputError
from yure.formats.tabular.cells import Decimal, Row, is_missing, parse_number, read_sheet
from yure.formats.text import find_encoding, guess_warning, plain
from yure.table import Cell, Table

MISSING = (-999.0, -9999.0, -99999.0)
MOST_CELLS = 20_000_000
_CODE = re.compile(r"0\d+|\d{16,}")  # digits that a number would not keep
_CODE_COLUMN = re.compile(
    r"(sta(tion)?|stn|site|net(work)?|event|evt|eq|earthquake|record|loc(ation)?)"
    r"[ _.-]?(code|id|name|no|number)?"
    r"|(\w+[ _.])?(code|id|name)|観測点.*|.*コード|地震(名|番号)",
    re.IGNORECASE,
)
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # a spreadsheet's
_UNIT = re.compile(r"(.*\d)\s*(km|m|cm|s|sec|g|gal|Gal|c?m/s(?:2|\^2)?|kine)")
_UNSEEN = re.compile(r"[\x00-\x08\x0e-\x1f\u200b\ufeff]")
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum|mean|average|合計|小計|平均|計", re.IGNORECASE)


@dataclass(frozen=True)
class Flatfile:
    table: Table
    warnings: list[str]


def read_flatfile(
    name: str,
    content: bytes,
    *,
    missing: Collection[float | str] = MISSING,
    header_line: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
) -> Flatfile:
    """A table, and all that was left out of it or changed. Empty cells, NA and the like are always missing.

    A column that is mostly numbers holds numbers, and keeps any other cell as text. The rest hold text.
    """
    found = read_sheet(content, encoding=encoding, decimal=decimal, sheet=sheet)
    rows, room = [], MOST_CELLS
    for row in found.rows:
        rows.append(row)
        if (room := room - len(row[1])) < 0:
            raise InputError(f"It has more than {MOST_CELLS:,} cells. Keep the columns that you need.")
    warnings: list[str] = []
    if (
        not encoding
        and not content.startswith(b"PK")
        and not (guess := find_encoding(content)).startswith("utf")
    ):
        warnings.append(guess_warning(guess))
    header, body = _header_and_body(rows, header_line, found.decimal, warnings)
    width = max(len(header), *(len(cells) for _, cells in body))
    if width * len(body) > MOST_CELLS:
        raise InputError(f"It has more than {MOST_CELLS:,} cells. Keep the columns that you need.")
    columns: dict[str, list[Cell]] = {}
    strays = []
    by_column = zip_longest(*(cells for _, cells in body), fillvalue="")
    for number, (title, written) in enumerate(zip_longest(header, by_column, fillvalue=""), start=1):
        cells: Sequence[str] = written or [""] * len(body)
        unit = None
        if not (holds_codes := bool(_CODE_COLUMN.fullmatch(_tidy(title)))):
            cells, unit = _less_unit(cells, found.decimal)
        if unit:
            warnings.append(f"Every value of {title!r} ends in {unit}; the numbers are taken as they are.")
        values, odd = _column(cells, found.decimal, missing, holds_codes)
        title = _tidy(title) or (f"column {number}" if any(cells) else "")
        if title and columns.get(title) != values:
            unique = _unused(title, columns)
            if unique != title:
                warnings.append(f"Two columns are named {title!r}; the later one is now {unique!r}.")
            columns[unique] = values
            if odd is not None:
                strays.append(f"{unique} ({cells[odd][:30]!r} in line {body[odd][0]})")
    values_read = (cell for values in columns.values() for cell in values if cell is not None)
    if not any(
        isinstance(cell, float) or _number(str(cell), found.decimal) is not None for cell in values_read
    ):
        raise InputError("It holds no numbers.")
    if strays:
        more = f" and {len(strays) - 3} more" if len(strays) > 3 else ""
        warnings.append(
            f"Text stands among the numbers of {', '.join(strays[:3])}{more}. That is fine for a code; where "
            "a fit needs a number, it drops the row."
        )
    return Flatfile(Table(name=name, columns=columns), warnings)


def read_facts(
    content: bytes, *, encoding: str | None = None, decimal: Decimal | None = None
) -> dict[str, Cell]:
    """A file with a name and a value on each line, such as an earthquake's description."""
    found = read_sheet(content, encoding=encoding, decimal=decimal)
    pairs = (cells for _, cells in found.rows if len(cells) > 1)
    return {_tidy(c[0]): _column(c[1:2], found.decimal, MISSING)[0][0] for c in pairs if c[0]}


def _header_and_body(
    rows: list[Row], header_line: int | None, decimal: Decimal, warnings: list[str]
) -> tuple[list[str], list[Row]]:
    """Titles above the header, and notes, totals and repeats of the header below it, are left out."""
    if len(rows) < 2:
        raise InputError("It needs a header row and at least one row under it.")

    def numeric(cells: Sequence[str]) -> int:
        return sum(parse_number(cell, decimal) is not None for cell in cells)

    filled = [sum(map(bool, cells)) for _, cells in rows[:200]]
    usual = Counter(count for count in filled if count > 1).most_common(1)
    least = max(2, math.ceil(0.6 * usual[0][0])) if usual else 1
    if header_line is None:
        wide = [i for i, count in enumerate(filled) if count >= least]
        uncommented = [i for i in wide if not rows[i][1][0].startswith("#")] or wide
        start = uncommented[0]
        if _is_data(rows[start][1], rows[start + 1 : start + 21], decimal):
            if start - 1 not in wide:
                raise InputError(
                    f"Line {rows[start][0]} looks like data, with no names of columns above it. "
                    "Add a header row, or give header_line."
                )
            start -= 1  # a header written as a comment
    else:
        start = next((i for i, (line, _) in enumerate(rows) if line == header_line), -1)
        if start < 0:
            raise InputError(f"Line {header_line} is empty, so it cannot be the header.")
    header, below = rows[start][1], rows[start + 1 :]
    comments = 2 * sum(cells[0].startswith("#") for _, cells in below) < len(below)  # else # is in the ids
    totals = [bool(_TOTAL.fullmatch(next(filter(None, cells)))) for _, cells in below]
    for i, (_, cells) in enumerate(below[:-5]):  # a full row amid the others is of a station called SUM
        totals[i] = totals[i] and not (cells[0].isupper() and sum(map(bool, cells)) == len(header))
    full = (i for i in reversed(range(len(below))) if sum(map(bool, below[i][1])) > 1 and not totals[i])
    last = max(next(full, len(below)), len(below) - 20)  # lone words after this row are notes
    body, left_out = [], []
    for i, (line, cells) in enumerate(below):
        first = cells[0] or next(filter(None, cells))
        note = i > last and not numeric(cells) and all(first not in other for _, other in below[: last + 1])
        units = i == 0 and len(below) > 1 and not numeric(cells) and numeric(below[1][1]) > 1
        comment = comments and cells[0].startswith("#") and not _ERROR.match(cells[0])
        if note or units or cells == header or comment or totals[i]:
            left_out.append(line)
        elif len(cells) > len(header):
            raise InputError(
                f"Line {line} has {len(cells)} cells, but the header in line {rows[start][0]} has "
                f"{len(header)}. Put quotes around a cell that holds the separator, name every column, or "
                "give header_line."
            )
        else:
            body.append((line, cells))
    if not body:
        raise InputError("It has no rows under its header.")
    if left_out:
        lines = ", ".join(map(str, left_out[:10])) + " and more" * (len(left_out) > 10)
        warnings.append(f"Left out as notes, units, totals or repeats of the header: line {lines}.")
    return [header[0].lstrip("# ") or header[0], *header[1:]], body


def _is_data(cells: list[str], following: list[Row], decimal: Decimal) -> bool:
    """Whether a row has numbers where those under it have. Periods can be names, but they ascend."""
    numbers = [parse_number(cell, decimal) for cell in cells]
    counts = Counter(
        i for _, row in following for i, cell in enumerate(row) if parse_number(cell, decimal) is not None
    )
    under = {i for i, count in counts.items() if 2 * count > len(following)}
    matched = [x for i, x in enumerate(numbers) if i in under and x is not None]
    periods = (
        matched == sorted(set(matched))
        and numbers[0] is None
        and (len(matched) > 2 or len(matched) < len(under))
    )
    return 2 * len(matched) > len(under) and not periods if under else None not in numbers


def _column(
    cells: Sequence[str], decimal: Decimal, missing: Collection[float | str], holds_codes: bool = False
) -> tuple[list[Cell], int | None]:
    """The values, and where the first text is if they are mostly numbers."""
    read: dict[str, Cell] = {}
    for cell in dict.fromkeys(cells):
        number = _number(cell, decimal)
        gone = cell in missing or (is_missing(cell) if number is None else number in missing)
        read[cell] = None if gone else _tidy(cell) if number is None or _CODE.fullmatch(cell) else number
    read |= {cell: _tidy(cell) for cell in _codes(read, missing, holds_codes)}
    words = {cell for cell, value in read.items() if isinstance(value, str) and not _CODE.fullmatch(cell)}
    values = [read[cell] for cell in cells]
    if not words:
        return values, None
    if 2 * sum(cell in words for cell in cells) > len(values) - values.count(None):
        return [None if read[cell] is None else _tidy(cell) for cell in cells], None
    return values, None if holds_codes else next(i for i, cell in enumerate(cells) if cell in words)


def _codes(read: dict[str, Cell], missing: Collection[float | str], holds_codes: bool) -> list[str]:
    """The cells that only look like numbers or missing values: stations 1E2 and NAN, events 1.10 and 1.1.

    Unless a column is named for codes, it must have no fractions, and spell one number in two ways.
    """
    spellings = Counter(value for value in read.values() if isinstance(value, float))
    twins = [cell for cell, value in read.items() if spellings[value] > 1 and not cell.isdecimal()]  # type: ignore[index]
    lettered = [
        cell for cell, value in read.items() if value is not None and re.fullmatch(r"\d+[DEde]\d+", cell)
    ]
    if not holds_codes and (
        not set(twins) & set(lettered) or any("." in cell or "," in cell for cell in read)
    ):
        return []
    twins = [cell for cell in twins if not re.fullmatch(r"\d+[.,]0", cell)]  # as some programs write integers
    return [*twins, *lettered, *["NAN"] * ("NAN" in read and "NAN" not in missing)]


def _less_unit(cells: Sequence[str], decimal: Decimal) -> tuple[Sequence[str], str | None]:
    """The cells without the unit that follows the number in all of them, if one does."""
    numbers, units = [], set()
    for cell in cells:
        match = _UNIT.fullmatch(plain(cell))
        if match and _number(match[1], decimal) is not None:
            units.add(match[2])
        elif not is_missing(cell):
            return cells, None
        numbers.append(match[1] if match else cell)
    return (numbers, units.pop()) if len(units) == 1 else (cells, None)


@lru_cache(maxsize=4096)
def _tidy(text: str) -> str:
    """Text names events and stations, so a difference that cannot be seen must not make two of one."""
    return " ".join(_UNSEEN.sub("", plain(text)).split())


def _number(cell: str, decimal: Decimal) -> float | None:
    if decimal == "." and "_" not in cell:
        try:  # ten times as fast, and nearly always enough
            return value if math.isfinite(value := float(cell)) else None
        except ValueError:
            pass
    return parse_number(cell, decimal)


def _unused(title: str, taken: Collection[str]) -> str:
    unique, count = title, 1
    while unique in taken:
        count += 1
        unique = f"{title}_{count}"
    return unique
