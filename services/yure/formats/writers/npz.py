"""A record as NumPy's npz, with an array for each column of its CSV."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from yure.formats.writers.series import named_series
from yure.record import Record


def files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, bytes]]:
    arrays: dict[str, Any] = {"time_s": record.times_s, **named_series(record, unit)}
    np.savez(buffer := io.BytesIO(), **arrays)
    yield f"{stem}.npz", buffer.getvalue()
