"""A sheet's cells as one array of numbers, with the rows of words above them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from yure.errors import InputError
from yure.formats.input_file import LONGEST_LINE, InputFile
from yure.formats.readers.fields import refuse_cut_ending
from yure.formats.tabular.cells import Decimal, Row, is_missing, parse_number, read_sheet
from yure.formats.tabular.headings import stated_step
from yure.formats.text import plain
from yure.record import Floats

_MAX_CELLS = 40_000_000
_WORD = np.inf  # stands for a cell that is neither a number nor missing
_MEANT_AS_NUMBER = re.compile(r"(?i)[-+(]?\d*+[.,]\d++\S{0,4}|-?inf(inity)?|#[A-Z/0]+[!?]|\*{3,}")
_CLOCK = re.compile(
    r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[ T]+)?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[+-][\d:]+)?"
)


@dataclass(frozen=True)
class SampleGrid:
    values: Floats  # a row for each sample; NaN where a cell is empty
    lines: NDArray[np.int64]  # each row's line in the file
    numbers: list[int]  # each column's place in the file, from 1
    above: list[list[str]]  # titles and column names
    clocks: frozenset[int] = frozenset()  # the places of columns that held times of day, now seconds


def read_grid(source: InputFile, skip_rows: int = 0, ragged: bool = False) -> SampleGrid:
    """The columns that hold mostly numbers, over the rows from the first number to the last."""
    options = source.options
    sheet = read_sheet(
        source.content, encoding=options.encoding, decimal=options.decimal, sheet=options.sheet
    )
    cells = _Cells(sheet.decimal)
    values, lines = cells.convert(sheet.rows)
    numeric = np.isfinite(values) & (lines > skip_rows)[:, None]
    filled = numeric.sum(axis=0)
    if not filled.any():
        raise InputError("It is in no format that yure reads: it has no header that we know, and no numbers.")
    # A column with many bad cells is one of numbers all the same, so that its fault gets named.
    written = filled + (values == _WORD).sum(axis=0)
    used = filled > 0 if ragged else (filled > 0.2 * filled.max()) & (written > 0.5 * filled.max())
    wordy = (values[:, used] == _WORD).any(axis=1)
    if not ragged and used.sum() == 1:
        wordy[_numbered_titles(values, lines, int(used.argmax()), skip_rows, source.notes)] = True
    rows = np.flatnonzero(numeric[:, used].any(axis=1) & ~wordy)
    if not len(rows) or np.count_nonzero(lines > skip_rows) > 5 + 4 * len(rows):
        raise InputError("It is in no format that yure reads: most of its lines are not columns of numbers.")
    first, last = rows[0], rows[-1] + 1

    def words(row: int) -> list[str]:
        line = cells.words.get(lines[row], [])
        return [line[c] for c in np.flatnonzero(used & (values[row] == _WORD)) if c < len(line)] or ["a word"]

    while first and lines[first - 1] > skip_rows and all(map(_MEANT_AS_NUMBER.fullmatch, words(first - 1))):
        first -= 1  # a damaged first sample is no title
    for row in first + np.flatnonzero(wordy[first:last])[:1]:
        fix = f" If the samples begin after it, give skip_rows: {lines[row]}." if row - first < 20 else ""
        raise InputError(f"Line {lines[row]} has {words(row)[0]!r:.40} where a number should be.{fix}")
    if (
        not ragged and used.sum() == 1 and numeric[first, np.argmax(used) + 1 :][:1].any()
    ):  # as in `1559 0.02`
        line = lines[first]
        raise InputError(
            f"Line {line} has more numbers than the rest. If it is a title, give skip_rows: {line}."
        )
    while first and lines[first - 1] > skip_rows and np.isnan(values[first - 1]).all():
        first -= 1  # nor is a missing one
    are_whole = not (values[first:last, used] % 1 > 0).any()
    if first and lines[first - 1] > skip_rows and _may_be_sample(cells, lines[first - 1], are_whole):
        line = lines[first - 1]
        source.notes.append(
            f"Line {line}, {' '.join(cells.words[line])!r:.40}, holds a number but was read as a title. "
            f"Mend it if it is a sample; otherwise skip_rows: {line} ends this warning."
        )
    text = source.text if source.head else ""
    if last < len(values):
        source.notes.append(f"Line {lines[last]} and those after it are not samples, and were passed over.")
    elif text:
        refuse_cut_ending(text, 80)  # fewer lines could be of one length by chance
    for column in np.flatnonzero(~used & (numeric[first:last].sum(axis=0) > 20)):
        source.notes.append(f"Column {column + 1} is mostly empty, and was passed over.")
    above = [[plain(cell[:LONGEST_LINE]) for cell in cells.words.get(line, [])] for line in lines[:first]]
    above = [row for row in above if not re.fullmatch(r"[-=_+|#*]*", "".join(row))]  # rules
    places = [int(column) + 1 for column in np.flatnonzero(used)]
    return SampleGrid(values[first:last, used], lines[first:last], places, above, frozenset(cells.clocks))


def _numbered_titles(
    values: Floats, lines: NDArray[np.int64], column: int, skip_rows: int, notes: list[str]
) -> list[int]:
    """Rows such as `1940 El Centro` and `1559 points`, above or below a lone column of samples."""
    numbers = values[:, column]
    numeric = np.isfinite(numbers) & (lines > skip_rows)
    beside_words = numeric & (values == _WORD).any(axis=1)
    bare = np.flatnonzero(numeric & ~beside_words)
    if len(bare) <= beside_words.sum():  # a unit or a label on every row
        return []
    has_fractions = np.mean(numbers[bare] % 1 != 0) > 0.5
    outer = [row for row in np.flatnonzero(beside_words).tolist() if not bare[0] < row < bare[-1]]
    titles = [row for row in outer if has_fractions and numbers[row] and numbers[row] % 1 == 0]
    for row in [row for row in outer if row not in titles][:1]:
        notes.append(f"Line {lines[row]} has words beside its {numbers[row]:g}, which was read as a sample.")
    return titles


def _may_be_sample(cells: "_Cells", line: int, among_integers: bool) -> bool:
    """Of the row above the samples: it starts as a number does, or has a number like theirs."""
    row = [plain(cell[:LONGEST_LINE]) for cell in cells.words.get(line, []) if cell]
    if not row or row[0].startswith(("#", "%", "!")) or stated_step(" ".join(row)):
        return False
    like = r"[-+]?\d+" if among_integers else r"[-+]?\w?\d*[.,]\d+(?:[eEdD][-+]?\d+)?"
    has_one = any(re.fullmatch(like, cell) for cell in row)
    return has_one or bool(re.match(r"[-+]?\d*[.,]\d", row[0])) or math.isfinite(cells.number(row[0]))


def agency_columns(source: InputFile, header_lines: int, skip_columns: int, count: int) -> Floats:
    """The columns under a header of known length, where no value may be missing."""
    grid = read_grid(source, header_lines)
    wanted = list(range(skip_columns + 1, skip_columns + count + 1))
    if not set(wanted) <= set(grid.numbers):
        raise InputError(f"It does not hold the {count} columns of numbers that its header names.")
    values = grid.values[:, [grid.numbers.index(place) for place in wanted]]
    for row in np.flatnonzero(np.isnan(values).any(axis=1))[:1]:
        raise InputError(f"Line {grid.lines[row]} lacks a value: the file is cut short or damaged.")
    return values.T


class _Cells:
    """Converts rows a block at a time, so that only a block is ever held as strings."""

    def __init__(self, decimal: Decimal) -> None:
        self.decimal = decimal
        self.words: dict[int, list[str]] = {}  # by line: the first rows, and the first few with words
        self.clocks: set[int] = set()
        self._first_day: int | None = None

    def convert(self, rows: Iterator[Row]) -> tuple[Floats, NDArray[np.int64]]:
        blocks, lines, count, width = [], [], 0, 0
        while block := list(islice(rows, 512)):
            count, width = count + len(block), max(width, *(len(cells) for _, cells in block))
            if count * width > _MAX_CELLS:
                raise InputError(f"It has more than {_MAX_CELLS:,} cells.")
            self.words = self.words or dict(block)
            blocks.append(self._block(block))
            lines.append(np.array([line for line, _ in block]))
        values, row = np.full((count, width), np.nan), 0
        for part in blocks:
            values[row : row + len(part), : part.shape[1]] = part
            row += len(part)
        return values, np.concatenate(lines) if lines else np.empty(0, np.int64)

    def _block(self, block: list[Row]) -> Floats:
        width = max(len(cells) for _, cells in block)
        columns = zip(*(cells + [""] * (width - len(cells)) for _, cells in block), strict=True)
        values = np.column_stack([self._column(column, place) for place, column in enumerate(columns, 1)])
        if len(self.words) < 5000:
            self.words.update(block[row] for row in np.flatnonzero((values == _WORD).any(axis=1)))
        return values

    def _column(self, cells: tuple[str, ...], place: int) -> Floats:
        joined = "".join(cells)
        if "_" not in joined and not (self.decimal == "," and "." in joined):
            try:
                usual = cells if self.decimal == "." else [cell.replace(",", ".") for cell in cells]
                values = np.array(usual, dtype=np.float64)
            except ValueError:
                pass
            else:
                return np.where(np.isinf(values), _WORD, values)
        if 2 * joined.count(":") > len(cells):
            self.clocks.add(place)
        return np.array([self.number(cell) for cell in cells])

    def number(self, cell: str) -> float:
        if ":" in cell and (time := _CLOCK.fullmatch(cell)):
            try:
                day = date(int(time[1]), int(time[2]), int(time[3])).toordinal() if time[1] else 0
            except ValueError:
                return _WORD
            self._first_day = self._first_day or day
            hours = 24 * (day - self._first_day) + int(time[4])
            return 3600 * hours + 60 * int(time[5]) + float(time[6].replace(",", "."))
        value = parse_number(cell, self.decimal) if cell else None
        return value if value is not None else np.nan if is_missing(cell) else _WORD
