"""One series that runs along each line and on to the next, as Fortran writes a design wave."""

import numpy as np

from yure.errors import InputError
from yure.formats.labels import find_direction
from yure.formats.tabular.cell_values import WORD
from yure.formats.tabular.fixed_width import stated_format
from yure.formats.tabular.grid import SampleGrid, sample_rows
from yure.formats.tabular.headings import is_time_heading
from yure.formats.tabular.titles import stated_count, stated_direction
from yure.formats.tabular.whole_sheet import WholeSheet
from yure.formats.timing import rises
from yure.record import Floats


def says_it_is_wrapped(sheet: WholeSheet) -> bool:
    """Whether its titles state the count of all its numbers, or a format with five or more to a line."""
    numbers = np.isfinite(sheet.values) & ~(sheet.values == WORD).any(axis=1, keepdims=True)
    rows = np.flatnonzero(numbers.any(axis=1) & (sheet.lines > sheet.skip_rows))
    if len(rows) < 2 or (width := int(np.median(numbers[rows].sum(axis=1)))) < 2:
        return False
    above = sheet.rows_above(rows[0])
    if any(len(row) == width and all(map(_names_a_column, row)) for row in above[-2:]):
        return False
    titles = "\n".join(map(" ".join, above))
    count, stated = stated_count(titles), stated_format(titles)
    if count:
        # Less a last line's padding, a column of card numbers, or the times of pairs.
        per_line = (
            (width, width - 1, width / 2) if width > 3 else (width,) * (not rises(sheet.values[rows, 0]))
        )
        return any(0 <= each * len(rows) - count < 2 * each for each in per_line)
    return bool(stated and 5 <= stated.per_line <= width and not rises(sheet.values[rows, 0]))


def _names_a_column(cell: str) -> bool:
    return is_time_heading(cell) or bool(stated_direction(cell.upper()) or find_direction(cell))


def wrapped_grid(sheet: WholeSheet) -> SampleGrid:
    """With one column, or two if a time stands before each value."""
    values, notes = sheet.values, sheet.source.notes
    numeric = np.isfinite(values) & (sheet.lines > sheet.skip_rows)[:, None]
    first, last = sample_rows(
        sheet, numeric.sum(axis=1) > 0, (values == WORD).sum(axis=1) > 0, np.ones(values.shape[1], bool)
    )
    body, lines = values[first:last, np.isfinite(values[first:last]).any(axis=0)], sheet.lines[first:last]
    grid = SampleGrid(body, lines, [1], sheet.rows_above(first))
    _refuse_uneven_lines(grid)
    for row in np.flatnonzero(2 * numeric[:first].sum(axis=1) >= np.maximum(body.shape[1], 5))[-1:]:
        if np.mean(values[row, numeric[row]] % 1 > 0) > 0.5 or not (body % 1 > 0).any():
            notes.append(
                f"Line {sheet.lines[row]} is mostly numbers, but was read as a title. Mend it if they are "
                "samples."
            )
    body = _without_line_numbers(body, notes)
    series = body.ravel()[: np.flatnonzero(~np.isnan(body.ravel()))[-1] + 1]
    lines = np.repeat(lines, body.shape[1])[: series.size]

    stated = stated_format(grid.titles)
    if (
        stated
        and stated.decimals
        and not any("." in "".join(sheet.row_words(r)) for r in range(first, last)[:9])
    ):
        series = series / 10**stated.decimals
        notes.append(f"Its numbers have no point, so its format gives each {stated.decimals} decimals.")
    width = 2 if series.size % 2 == 0 and rises(series[::2]) and not rises(series[1::2]) else 1
    series, lines = series.reshape(-1, width), lines[::width]
    if count := stated_count(grid.titles):
        if len(series) < count:
            raise InputError(
                f"It holds {len(series):,} samples, and its title says {count:,}: it is cut short."
            )
        if (
            len(series) - count < 2 * body.shape[1] and not series[count:, -1].any()
        ):  # zeros fill the last line
            series, lines = series[:count], lines[:count]
    return SampleGrid(series, lines, [1, 2][:width], [*grid.above, [], []])


def _refuse_uneven_lines(grid: SampleGrid) -> None:
    """Only the last line may be short. Skipping is advised only for the lines above the first full one."""
    counts = np.isfinite(grid.values).sum(axis=1)
    usual = np.bincount(counts[:-1] if len(counts) > 1 else counts).argmax()
    for row in np.flatnonzero(np.r_[counts[:-1] != usual, counts[-1] > usual])[:1]:
        fault = f"Line {grid.lines[row]} has {counts[row]} numbers, where the usual line has {usual}."
        top = int((counts == usual).argmax())
        raise InputError(
            fault + f" If it is a title, give skip_rows: {grid.lines[top - 1]}." * bool(row < top)
        )


def _without_line_numbers(body: Floats, notes: list[str]) -> Floats:
    """A punched card ends with its own number, and some tables start each line with its time."""
    if len(body) < 5 or body.shape[1] < 4:
        return body
    if (np.diff(body[:-1, -1]) == 1).all():
        body = body.copy()
        end = np.flatnonzero(~np.isnan(body[-1]))[-1]
        if body[-1, end] == body[-2, -1] + 1:
            body[-1, end] = np.nan
        return body[:, :-1]
    if (np.diff(body[:, 0]) > 0).all() and not rises(body[:, 2]):
        notes.append("The first number of each line rises, so it was taken for a label, and left out.")
        return body[:, 1:]
    return body
