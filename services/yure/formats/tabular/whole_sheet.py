"""All the rows of a file of samples, before it is known which are titles and how many tables there are."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from yure.errors import InputError
from yure.formats.input_file import LONGEST_LINE, InputFile
from yure.formats.tabular.cell_values import WORD, CellValues
from yure.formats.tabular.cells import parse_number, read_sheet, text_sheet
from yure.formats.tabular.fixed_width import separated, stated_format
from yure.formats.tabular.headings import is_time_heading
from yure.formats.tabular.titles import stated_step
from yure.formats.text import plain
from yure.record import Floats


@dataclass(frozen=True)
class WholeSheet:
    """Every row that is not empty. A cell is a number, NaN if it is missing, or `WORD`."""

    source: InputFile
    values: Floats
    lines: NDArray[np.int64]
    cells: CellValues
    skip_rows: int
    first_column: int = 0  # of `values`, in the file
    sizes: str = ""  # a title made of a first line that held the count and the step

    def row_words(self, row: int) -> list[str]:
        words = self.cells.words.get(self.lines[row], [])
        return [plain(word[:LONGEST_LINE]) for word in words[: self.first_column + self.values.shape[1]]]

    def rows_above(self, row: int) -> list[list[str]]:
        rows = map(self.row_words, range(min(row, 5000)))
        return [[self.sizes], []] * bool(self.sizes) + [
            words
            for words in rows
            if not re.fullmatch(r"[-=_+|#*]*", "".join(words))  # no rules
        ]


def read_whole_sheet(source: InputFile, skip_rows: int) -> WholeSheet:
    options = source.options
    if source.start.startswith(b"PK"):
        sheet = read_sheet(source.content, decimal=options.decimal, sheet=options.sheet)
    else:
        stated = stated_format(source.head[:2000])
        sheet = text_sheet(separated(source.text, stated.width if stated else None), options.decimal)
    cells = CellValues(sheet.decimal)
    values, lines = cells.convert(sheet.rows)
    if not (np.isfinite(values) & (lines > skip_rows)[:, None]).any():
        if np.isfinite(values).any():
            raise InputError(f"skip_rows: {skip_rows} leaves none of its numbers.")
        raise InputError("It is in no format that yure reads: it has no header that we know, and no numbers.")
    return WholeSheet(source, values, lines, cells, skip_rows)


def without_sizes(sheet: WholeSheet) -> WholeSheet:
    """With a first line such as `11800 0.005`, or a line for each of the two, turned into a title."""
    values = sheet.values
    bare = np.flatnonzero(np.isfinite(values).any(axis=1) & ~(values == WORD).any(axis=1))
    if len(bare) < 4:
        return sheet
    titles = [[row] for row in range(max(bare[0] - 5, 0), bare[0])]
    for rows in (bare[:2].tolist(), bare[:1].tolist(), *titles):
        numbers, words = _numbers_and_words(sheet, rows)
        counts, steps = [x for x in numbers if x >= 8 and x % 1 == 0], [x for x in numbers if 0 < x <= 0.5]
        if len(counts) != 1 or len(steps) > 1 or len(numbers) != len(counts + steps):
            continue
        body = bare[bare > rows[-1]]
        total, width = np.isfinite(values[body]).sum(), np.isfinite(values[body[0]]).sum()
        under = values[body, np.isfinite(values[body[0]]).argmax()]
        fits = counts[0] in (len(body), total) or (
            width > 2 and (0 < total - counts[0] < width or 2 * counts[0] == total)
        )
        # A count that is wrong is still no sample, if its line is unlike those under it.
        stands_out = len(rows) == len(steps) == 1 and (width != 2 or counts[0] > 20 * abs(under[:20]).max())
        if words:
            if not fits or stated_step(" ".join(sheet.row_words(rows[0]))):
                continue
            is_usual = steps and steps[0] <= 0.05 and round(1 / steps[0], 6) % 1 == 0
            if steps := steps if is_usual and not sheet.source.options.time_step_s else []:
                told = f"The {steps[0]:g} in line {sheet.lines[rows[0]]} was taken for the time step"
                sheet.source.notes.append(f"{told}. Giving time_step_s settles it.")
        elif not (stands_out or (fits and (steps or (under % 1 > 0).any()))):
            continue
        kept = np.setdiff1d(np.arange(len(values)), rows if rows[0] in bare else [])
        sizes = f"NPTS = {counts[0]:.0f}" + "".join(f", DT = {step!r}" for step in steps)
        return replace(sheet, values=values[kept], lines=sheet.lines[kept], sizes=sizes)
    return sheet


def _numbers_and_words(sheet: WholeSheet, rows: list[int]) -> tuple[list[float], list[str]]:
    """A line of sizes may have another separator than the samples. A Fortran format is no word."""
    cells = sheet.values[rows]
    if not (cells == WORD).any():
        return cells[np.isfinite(cells)].tolist(), []
    tokens = re.findall(r"[^\s,;]+", " ".join(sheet.row_words(rows[0])))
    numbers = [x for x in map(parse_number, tokens) if x is not None]
    return numbers, [token for token in tokens if parse_number(token) is None and not stated_format(token)]


def warn_of_skipped_samples(sheet: WholeSheet) -> None:
    """However `skip_rows` came to be given, it never takes samples away in silence."""
    skipped = sheet.values[sheet.lines <= sheet.skip_rows]
    numbers = np.isfinite(skipped)
    rows = numbers.sum(axis=1) > (skipped == WORD).sum(axis=1)
    if rows.any():
        lines = sheet.lines[: len(rows)][rows]
        which = (
            f"line {lines[0]}" if len(lines) == 1 else f"{len(lines):,} lines from {lines[0]} to {lines[-1]}"
        )
        sheet.source.notes.append(
            f"skip_rows left out {which}, with numbers up to {abs(skipped[rows][numbers[rows]]).max():g} "
            "that look like samples. If they are, skip fewer rows."
        )


def tables_side_by_side(sheet: WholeSheet) -> list[WholeSheet]:
    """A table starts at a rising column that has an empty one before it, or that is headed as time."""
    values = sheet.values
    filled = np.isfinite(values).sum(axis=0)
    starts = [0]
    for column in np.flatnonzero(filled > 2).tolist():
        rows = np.flatnonzero(np.isfinite(values[:, column]))
        if (filled[starts[-1] : column] > 2).sum() < 2 or not (filled[column + 1 : column + 2] > 2).any():
            continue
        headed = (sheet.row_words(row)[column : column + 1] for row in range(max(rows[0] - 2, 0), rows[0]))
        is_time = any(is_time_heading(word) for words in headed for word in words)
        if (is_time or not filled[column - 1]) and (np.diff(values[rows, column]) > 0).mean() > 0.98:
            starts.append(column)
    if len(starts) == 1:
        return [sheet]
    tables = []
    for start, end in pairwise([*starts, values.shape[1]]):
        cells = ~np.isnan(values[:, start:end])
        rows, columns = (1 + np.flatnonzero(cells.any(axis=axis))[-1] for axis in (1, 0))
        part = values[:rows, start : start + columns]
        tables.append(replace(sheet, values=part, lines=sheet.lines[:rows], first_column=start))
    return tables
