"""Numbers as text, by table look-up on whole arrays: many times as fast as formatting each."""

from decimal import Decimal
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from yure.record import Floats

Bytes = NDArray[np.uint8]  # text in which zero bytes are padding
_LARGEST_EXPONENT = 300
_BLOCK_ROWS = 2048  # a block stays in the processor's cache
_SMALLEST = 1e-99  # less prints as zero, which keeps exponents to two digits


def csv_rows(time_step_s: float, columns: Floats, first: int = 0) -> bytes:
    """A line for each row from the `first` on: its time, then its values to eight significant digits."""
    times = _time_column(time_step_s, first, len(columns))
    blocks = []
    for start in range(0, len(columns), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        cells = _scientific(columns[rows], b",", b"\0").reshape(-1, 16 * columns.shape[1])
        ends = np.full((len(cells), 1), ord("\n"), np.uint8)
        blocks.append(np.hstack([times[rows], cells, ends]).tobytes().translate(None, b"\0"))
    return b"".join(blocks)


def fortran_lines(values: Floats, per_line: int) -> bytes:
    """Eight significant digits in fields 15 wide, as Fortran's 1PE15.7."""
    size = per_line * 8 * _BLOCK_ROWS
    return b"".join(_lines(values[start : start + size], per_line) for start in range(0, len(values), size))


def _lines(values: Floats, per_line: int) -> bytes:
    cells = _scientific(values, b" ", b" ")
    cells[:, 11] = ord("E")
    padded = np.zeros((-(-len(values) // per_line) * per_line, 16), np.uint8)
    padded[: len(values)] = cells
    lines = padded.reshape(-1, 16 * per_line)
    return np.column_stack([lines, np.full(len(lines), ord("\n"), np.uint8)]).tobytes().translate(None, b"\0")


@cache
def _tables(lead: bytes, plus: bytes) -> tuple[NDArray[np.uint32], ...]:
    def words(texts: list[bytes]) -> NDArray[np.uint32]:
        return np.array(texts, "S4").view(np.uint32)

    return (
        words([b"%s%s%d." % (lead, sign, digit) for sign in (plus, b"-") for digit in range(10)]),
        words([b"%04d" % n for n in range(10_000)]),
        words([b"%03de" % n for n in range(1000)]),
        words([b"%+03d" % n for n in range(-_LARGEST_EXPONENT, 309)]),
    )


@cache
def _scales() -> Floats:
    """What brings a number of each exponent to eight digits before the point."""
    return np.array([float(f"1e{7 - n}") for n in range(-_LARGEST_EXPONENT, 309)])


def _scientific(values: Floats, lead: bytes, plus: bytes) -> Bytes:
    """Sixteen bytes for each value, as four words: `,-1.` `2345` `678e` `+02`."""
    values = values.ravel()
    size = np.abs(values)
    zero = size < _SMALLEST
    size[zero] = 1.0
    exponent = (np.log10(size) + _LARGEST_EXPONENT).astype(np.intp)
    digits = (size * _scales()[exponent] + 0.5).astype(np.uint32)
    carried = digits >= 100_000_000  # 9.99999996 rounds to 10
    digits[carried] = 10_000_000
    exponent += carried
    digits[zero] = 0
    leading = digits // 1000
    first = leading // 10_000
    parts = (
        first + np.uint32(10) * (values <= -_SMALLEST),
        leading - 10_000 * first,
        digits - 1000 * leading,
    )
    words = np.empty((len(values), 4), np.uint32)
    for i, (table, index) in enumerate(zip(_tables(lead, plus), (*parts, exponent), strict=True)):
        words[:, i] = table.take(index)
    return words.view(np.uint8)


@lru_cache(maxsize=8)  # an ensemble's motions share one time column
def _time_column(time_step_s: float, first: int, count: int) -> Bytes:
    step = Decimal(f"{time_step_s:.10g}")
    decimals = max(0, -int(step.as_tuple().exponent))
    texts = np.array([b"%.*f" % (decimals, time_step_s * i) for i in range(first, first + count)])
    return texts.view(np.uint8).reshape(count, -1)
