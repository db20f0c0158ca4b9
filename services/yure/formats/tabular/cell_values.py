"""A sheet's cells as numbers."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from yure.errors import InputError
from yure.formats.tabular.cells import Decimal, Row, is_missing, parse_number
from yure.record import Floats

_MAX_CELLS = 40_000_000
WORD = np.inf  # stands for a cell that is neither a number nor missing
_CLOCK = re.compile(
    r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[ T]+)?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[+-][\d:]+)?"
)


class CellValues:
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
            self.words.update(block[row] for row in np.flatnonzero((values == WORD).any(axis=1)))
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
                return np.where(np.isinf(values), WORD, values)
        if 2 * joined.count(":") > len(cells):
            self.clocks.add(place)
        return np.array([self.number(cell) for cell in cells])

    def number(self, cell: str) -> float:
        if ":" in cell and (time := _CLOCK.fullmatch(cell)):
            try:
                day = date(int(time[1]), int(time[2]), int(time[3])).toordinal() if time[1] else 0
            except ValueError:
                return WORD
            self._first_day = self._first_day or day
            hours = 24 * (day - self._first_day) + int(time[4])
            return 3600 * hours + 60 * int(time[5]) + float(time[6].replace(",", "."))
        value = parse_number(cell, self.decimal) if cell else None
        return value if value is not None else np.nan if is_missing(cell) else WORD
