"""The fast path for NIED's counts, which are most of what yure ever parses."""

import numpy as np

from yure.record import Floats


def aligned_integers(block: str) -> Floats | None:
    """Integers right-aligned in 8 columns with a space after each, as NIED's are; None for anything else.

    Each field is taken as one 64-bit word, whose digits are summed in pairs, then fours, then all eight.
    """
    text = np.frombuffer(block.encode().replace(b"\n", b""), np.uint8)
    count, rest = divmod(text.size, 9)
    digits = text - np.uint8(ord("0"))
    is_digit, is_minus, is_space = digits < 10, text == ord("-"), text == ord(" ")
    if rest or not count or not (is_digit | is_minus | is_space).all():
        return None
    endings = np.count_nonzero(~(is_space[:-1] | is_digit[1:]))  # a field of any other form has two
    if endings != count or not (is_digit[7::9].all() and is_space[8::9].all()):
        return None
    digits *= is_digit
    sums = np.ndarray(count, "<u8", digits, strides=9).copy()
    for bits, factor, mask in (
        (8, 10, 0x00FF00FF00FF00FF),
        (16, 100, 0xFFFF0000FFFF),
        (32, 10_000, 0xFFFFFFFF),
    ):
        sums *= (factor << bits) + 1
        sums >>= bits
        sums &= mask
    values = sums.view(np.int64)
    values *= 1 - 2 * (np.ndarray(count, "<u8", is_minus, strides=9) != 0).view(np.int8)
    return values.astype(np.float64)
