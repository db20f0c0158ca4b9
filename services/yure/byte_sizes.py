"""Sizes in bytes, for people."""


def size_text(size_bytes: float) -> str:
    """In the units of the settings, where a megabyte is 2^20 bytes."""
    unit = min(max(int(size_bytes).bit_length() - 1, 10) // 10, 4)
    number = size_bytes / 1024**unit
    return f"{number:,.{1 if 0 < number < 10 else 0}f} {' kMGT'[unit]}B"
