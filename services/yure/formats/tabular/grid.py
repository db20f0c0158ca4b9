"""A table as one array of numbers, with the rows of words above it."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yure.errors import InputError
from yure.formats.input_file import LONGEST_LINE, InputFile
from yure.formats.readers.fields import refuse_cut_ending
from yure.formats.tabular.cell_values import WORD, CellValues
from yure.formats.tabular.titles import stated_count, stated_step
from yure.formats.tabular.whole_sheet import WholeSheet, read_whole_sheet
from yure.formats.text import plain
from yure.record import Floats

_MEANT_AS_NUMBER = re.compile(r"(?i)[-+(]?\d*+[.,]\d++\S{0,4}|-?inf(inity)?|#[A-Z/0]+[!?]|\*{3,}")
_LONGEST_HEADER = 200  # rows


@dataclass(frozen=True)
class SampleGrid:
    values: Floats  # a row for each sample; NaN where a cell is empty
    lines: NDArray[np.int64]  # each row's line in the file
    numbers: list[int]  # each column's place in the file, from 1
    above: list[list[str]]  # titles and column names
    clocks: frozenset[int] = frozenset()  # the places of columns that held times of day, now seconds

    @property
    def titles(self) -> str:
        return "\n".join(" ".join(row)[:LONGEST_LINE] for row in self.above)


def column_grid(sheet: WholeSheet) -> SampleGrid:
    """The columns that hold mostly numbers, over the rows from the first number to the last."""
    source, values, lines, skip_rows = sheet.source, sheet.values, sheet.lines, sheet.skip_rows
    numeric = np.isfinite(values) & (lines > skip_rows)[:, None]
    filled = numeric.sum(axis=0)
    # A column with many bad cells is one of numbers all the same, so that its fault gets named.
    written = filled + (values == WORD).sum(axis=0)
    used = (filled > 0.2 * filled.max()) & (written > 0.5 * filled.max())
    wordy = (values[:, used] == WORD).any(axis=1)
    if used.sum() == 1:
        wordy[_numbered_titles(values, lines, int(used.argmax()), skip_rows, source.notes)] = True
    first, last = sample_rows(sheet, numeric[:, used].sum(axis=1) > 0, np.asarray(wordy), used)
    if used.sum() == 1 and numeric[first, np.argmax(used) + 1 :][:1].any():
        line = lines[first]
        raise InputError(
            f"Line {line} has more numbers than the rest. If it is a title, give skip_rows: {line}."
        )
    while first and lines[first - 1] > skip_rows and np.isnan(values[first - 1]).all():
        if re.fullmatch("-+", "".join(sheet.row_words(first - 1))):  # a rule, or a row of no units
            break
        first -= 1  # a missing first sample is no title
    are_whole = not (values[first:last, used] % 1 > 0).any()
    is_sample = first and _may_be_sample(sheet.cells, lines[first - 1], are_whole)
    if is_sample and lines[first - 1] > skip_rows and not sheet.sizes:
        line = lines[first - 1]
        source.notes.append(
            f"Line {line}, {' '.join(sheet.cells.words[line])!r:.40}, holds a number but was read as a "
            f"title. Mend it if it is a sample; otherwise skip_rows: {line} ends this warning."
        )
    places = 1 + sheet.first_column + np.arange(len(used))
    for place in places[~used & (numeric[first:last].sum(axis=0) > 20)]:
        source.notes.append(f"Column {place} is mostly empty, and was passed over.")
    body, clocks = values[first:last, used], frozenset(sheet.cells.clocks)
    return SampleGrid(body, lines[first:last], places[used].tolist(), sheet.rows_above(first), clocks)


def sample_rows(
    sheet: WholeSheet, numeric: NDArray[np.bool_], wordy: NDArray[np.bool_], used: NDArray[np.bool_]
) -> tuple[int, int]:
    """The first row of samples and the one after the last, given which rows have numbers and which words."""
    source, values, lines = sheet.source, sheet.values, sheet.lines
    rows = np.flatnonzero(numeric & ~wordy)
    if not len(rows) or np.count_nonzero(lines > sheet.skip_rows) > 5 + 4 * len(rows):
        raise InputError("It is in no format that yure reads: most of its lines are not columns of numbers.")
    first, last = int(rows[0]), int(rows[-1]) + 1

    def words(row: int) -> list[str]:
        line = sheet.row_words(row)[sheet.first_column :]
        return [line[c] for c in np.flatnonzero(used & (values[row] == WORD)) if c < len(line)] or ["a word"]

    def is_damaged(row: int) -> bool:
        cells = np.count_nonzero(~np.isnan(values[row, used]))
        return bool(wordy[row] and not sheet.sizes and all(map(_MEANT_AS_NUMBER.fullmatch, words(row)))) or (
            cells == used.sum() > 3 and len(words(row)) == 1 and bool(re.search(r"\d", words(row)[0]))
        )

    while first and lines[first - 1] > sheet.skip_rows and is_damaged(first - 1):
        first -= 1  # a damaged first sample is no title
    if len(among := first + np.flatnonzero(wordy[first:last])):
        fault = f"Line {lines[among[0]]} has {words(among[0])[0]!r:.40} where a number should be."
        # Only the end of a header is worth skipping to: all its lines are words, and none follows it.
        is_title = (values[among] == WORD).sum(axis=1) > np.isfinite(values[among]).sum(axis=1)
        worded = all(re.search(r"[^\W\deEdD]{2}|\|", " ".join(words(row))) for row in among[:_LONGEST_HEADER])
        if among[-1] < min(_LONGEST_HEADER, len(lines) // 3) and is_title[-1] and worded:
            fault += f" If the numbers above it belong to a header, give skip_rows: {lines[among[-1]]}."
        raise InputError(fault)
    if last < len(values):
        closing = " ".join(sheet.row_words(last))
        if last + 1 < len(values) or not re.fullmatch(r"(?i)\W*(end|eof)\b\D*|/&.*|\W+", closing):
            source.notes.append(
                f"Line {lines[last]} and those after it are not samples, and were passed over."
            )
    elif source.head:
        refuse_cut_ending(source.text, 80)  # fewer lines could be of one length by chance
    return first, last


def _numbered_titles(
    values: Floats, lines: NDArray[np.int64], column: int, skip_rows: int, notes: list[str]
) -> list[int]:
    """Rows such as `1940 El Centro` and `1559 points`, above or below a lone column of samples."""
    numbers = values[:, column]
    numeric = np.isfinite(numbers) & (lines > skip_rows)
    beside_words = numeric & (values == WORD).any(axis=1)
    bare = np.flatnonzero(numeric & ~beside_words)
    if len(bare) <= beside_words.sum():  # a unit or a label on every row
        return []
    has_fractions = np.mean(numbers[bare] % 1 != 0) > 0.5
    outer = [row for row in np.flatnonzero(beside_words).tolist() if not bare[0] < row < bare[-1]]
    titles = [row for row in outer if has_fractions and numbers[row] and numbers[row] % 1 == 0]
    for row in [row for row in outer if row not in titles][:1]:
        notes.append(f"Line {lines[row]} has words beside its {numbers[row]:g}, which was read as a sample.")
    return titles


def _may_be_sample(cells: CellValues, line: int, among_integers: bool) -> bool:
    """Of the row above the samples: it starts as a number does, or has a number like theirs."""
    row = [plain(cell[:LONGEST_LINE]) for cell in cells.words.get(line, []) if cell]
    if (
        not row
        or row[0].startswith(("#", "%", "!"))
        or stated_step(" ".join(row))
        or stated_count(" ".join(row))
    ):
        return False
    like = r"[-+]?\d+" if among_integers else r"[-+]?\w?\d*[.,]\d+(?:[eEdD][-+]?\d+)?"
    has_one = any(re.fullmatch(like, cell) for cell in row)
    return has_one or bool(re.match(r"[-+]?\d*[.,]\d", row[0])) or math.isfinite(cells.number(row[0]))


def agency_columns(
    source: InputFile, header_lines: int, skip_columns: int, count: int, *, whole: bool = True
) -> Floats:
    """The columns under a header of known length. If they must be `whole`, no value may be missing."""
    grid = column_grid(read_whole_sheet(source, header_lines))
    wanted = list(range(skip_columns + 1, skip_columns + count + 1))
    if not set(wanted) <= set(grid.numbers):
        raise InputError(f"It does not hold the {count} columns of numbers that its header names.")
    values = grid.values[:, [grid.numbers.index(place) for place in wanted]]
    for row in np.flatnonzero(np.isnan(values).any(axis=1) & whole)[:1]:
        raise InputError(f"Line {grid.lines[row]} lacks a value: the file is cut short or damaged.")
    return values.T
