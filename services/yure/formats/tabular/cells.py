"""CSV, TSV, spaced columns and xlsx, as people save them, as rows of text cells."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from yure.errors import InputError, suggest
from yure.formats.text import decode_text, plain, unix_lines

Decimal = Literal[".", ","]
Row = tuple[int, list[str]]  # its line in the file, from 1, and its cells without spaces around them

MAX_WORKBOOK_MB = 512  # unpacked
OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "nan", "-nan", "null", "none"}
# Fortran writes 1.5D-03, and drops the letter before an exponent of three digits: 1.5-103.
_NUMBER = re.compile(r"([+-]?(?:\d++\.?\d*+|\.\d++))(?:[eEdD]([+-]?\d++))?", re.ASCII)
_FORTRAN_LONG = re.compile(r"([+-]?\d?\.\d++)([+-]\d{3})", re.ASCII)
_SPACED = re.compile(r" *+[-+]?[\d.][\d.eE+-]*+(?: ++[-+]?[\d.][\d.eE+-]*+)++ *")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:[. ']\d{3})+(?:,\d*)?"),
}


@dataclass(frozen=True)
class Sheet:
    """`rows` can be gone through once. It leaves out empty rows, and the empty cells that end a row."""

    rows: Iterator[Row]
    decimal: Decimal = "."


def read_sheet(
    content: bytes, *, encoding: str | None = None, decimal: Decimal | None = None, sheet: str | None = None
) -> Sheet:
    """Text, or the one sheet of a workbook that holds numbers, or the sheet named. Title rows stay in."""
    if content.startswith(OLD_EXCEL_MARK):
        raise InputError("It is in the old .xls form, or has a password. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _workbook_sheet(content, sheet, decimal)
    return text_sheet(unix_lines(decode_text(content, encoding)), decimal)


def text_sheet(text: str, decimal: Decimal | None = None) -> Sheet:
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)  # Excel's hint
    sample = sample_lines(text)
    delimiter = declared[1] if declared else _delimiter(sample, decimal)
    cells = [cell for line in sample for _, row in _text_rows([line], delimiter) for cell in row]
    lines = (line[0] for line in re.finditer(".*\n|.+", text))
    rows = (row for row in _text_rows(lines, delimiter) if not (declared and row[0] == 1))
    return Sheet(rows, decimal or _decimal_mark(cells))


def parse_number(cell: str, decimal: Decimal = ".") -> float | None:
    """The finite number that a cell spells, or None."""
    cell = plain(cell).strip()
    if cell.startswith(("+ ", "- ")):  # as loggers align their signs
        cell = cell[0] + cell[1:].lstrip()
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub("[, ']" if decimal == "." else "[. ']", "", cell)
    if decimal == ",":
        cell = "" if "." in cell else cell.replace(",", ".")
    if not (match := _NUMBER.fullmatch(cell) or _FORTRAN_LONG.fullmatch(cell)):
        return None
    value = float(f"{match[1]}e{match[2] or 0}")
    return value if math.isfinite(value) else None


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds a usual word for a missing value."""
    return plain(cell).strip().casefold() in _MISSING


def sample_lines(text: str) -> list[str]:
    """Up to 400 lines from the start, the middle and the end."""
    size = 30_000
    if len(text) <= 3 * size:
        lines = text.split("\n")
    else:
        middle = len(text) // 2
        lines = text[:size].split("\n")[:-1] + text[middle : middle + size].split("\n")[1:-1]
        lines += text[-size:].split("\n")[1:]
    lines = [line for line in lines if line.strip()]
    return lines[:: len(lines) // 400 + 1]


def _delimiter(lines: list[str], decimal: Decimal | None) -> str | None:
    """The mark between cells; None for runs of spaces."""
    bare = [re.sub(r'"[^"]*"', "x", line) for line in lines]
    bare = [line for line in bare if re.search(r"\d", line) and not line.lstrip().startswith("#")] or bare
    for mark in ";\t|；,，":
        holding = [line for line in bare if mark in (line.strip() if mark == "\t" else line)]
        if 2 * len(holding) <= len(bare):
            continue
        if mark == "\t" and all(line.count(",\t") == line.strip().count("\t") for line in holding):
            continue  # commas, each with a tab after it
        if mark == "\t" and 2 * sum(bool(re.search(r"\d +-?\d*\.\d", x)) for x in holding) > len(holding):
            return None  # tabs and spaces mixed
        return None if mark == "," and _commas_are_decimal(holding, decimal) else mark
    return None


def _commas_are_decimal(lines: list[str], decimal: Decimal | None) -> bool:
    """Whether `0,25` is one number or two."""
    number = r"[+-]?\d+(?:,\d+)?(?:[eEdD][+-]?\d+)?"
    fitting = [x for x in (plain(x).strip() for x in lines) if re.fullmatch(rf"{number}(?:\s+{number})*", x)]
    if decimal == "." or len(fitting) < 0.8 * len(lines):
        return False
    if decimal == "," or any(re.search(r",0\d|-0,|\s|[eEdD]", line) for line in fitting):
        return True
    firsts = [float(line.split(",")[0]) for line in fitting]
    if len(set(firsts)) == len(firsts):  # a count, with integers beside it
        return False
    raise InputError(
        f"{fitting[0]!r:.40} may be one number with a decimal comma, or two whole numbers. "
        'Say which, with decimal: "," or decimal: ".".'
    )


def _decimal_mark(cells: Iterable[str]) -> Decimal:
    votes: Counter[Decimal] = Counter()
    doubtful = None
    for cell in cells:
        if "," in cell or "." in cell:
            point, comma = parse_number(cell, "."), parse_number(cell, ",")
            if (point is None) != (comma is None):
                votes["," if point is None else "."] += 1
            elif point is not None and "," in cell:
                doubtful = cell
    if doubtful and not votes:
        raise InputError(
            f"The comma in {doubtful!r} may mark decimals or thousands. "
            'Say which is the decimal mark, with decimal: "," or decimal: ".".'
        )
    return "," if votes[","] > votes["."] else "."


def _text_rows(lines: Iterable[str], delimiter: str | None) -> Iterator[Row]:
    spaced = (re.sub(r"\s+", " ", line.strip()) if '"' in line else " ".join(line.split()) for line in lines)
    reader = csv.reader(
        lines if delimiter else spaced, delimiter=delimiter or " ", skipinitialspace=delimiter != "\t"
    )
    try:
        for cells in reader:
            if delimiter == "\t" and len(cells) == 1 and _SPACED.fullmatch(cells[0]):  # rows added by hand
                cells = cells[0].split()
            if row := _trimmed(list(map(str.strip, cells))):
                yield reader.line_num, row
    except (csv.Error, ValueError):
        raise InputError(
            f"Line {reader.line_num} cannot be split into cells: is a quote left open?"
        ) from None


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _workbook_sheet(content: bytes, wanted: str | None, decimal: Decimal | None) -> Sheet:
    sheets = _workbook_values(content, wanted)
    filled = [name for name, rows in sheets.items() if rows]
    numeric = [name for name in filled if sum(_has_number(row) for _, row in sheets[name][:200]) > 1]
    if len(numeric) > 1:
        raise InputError(f"Several sheets hold numbers: {', '.join(numeric)}. Name one, with sheet.")
    rows = sheets[(numeric or filled)[0]] if filled else []
    typed = [value for _, row in rows[:2000] for value in row if isinstance(value, str)]
    mark = decimal or _decimal_mark(typed)  # of numbers that were typed as text

    def text(value: object) -> str:
        if isinstance(value, float):
            return repr(value).replace(".", mark)
        return "" if value is None else str(value).strip()

    return Sheet(((line, row) for line, values in rows if (row := _trimmed(list(map(text, values))))), mark)


def _has_number(row: tuple[object, ...]) -> bool:
    return any(parse_number(str(value).replace(",", ".")) is not None for value in row)


def _workbook_values(content: bytes, wanted: str | None) -> dict[str, list[tuple[int, tuple[object, ...]]]]:
    import openpyxl

    sheets: dict[str, list[tuple[int, tuple[object, ...]]]] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_MB << 20:
                raise InputError(f"The workbook unpacks to more than {MAX_WORKBOOK_MB} MB.")
        with warnings.catch_warnings(action="ignore"):  # about styles
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            names = [sheet.title for sheet in book.worksheets]
            chosen = [name for name in names if wanted is None or name.casefold() == wanted.casefold()]
            if wanted and not chosen:
                hint = suggest(wanted, names) or f" It has {', '.join(names)}."
                raise InputError(f"The workbook has no sheet {wanted!r}.{hint}")
            room = 20_000_000
            for name in chosen:
                book[name].reset_dimensions()  # other programs misstate them
                sheets[name] = []
                for line, values in enumerate(book[name].iter_rows(values_only=True), 1):
                    if (room := room - len(values) - 1) < 0:
                        raise InputError("The workbook has more than 20,000,000 cells.")
                    if any(value is not None for value in values):
                        sheets[name].append((line, tuple(values)))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"It is not a readable xlsx workbook ({error!s:.80}).") from None
    return sheets
