"""A record as one CSV file."""

import tempfile
from collections.abc import Iterator

import numpy as np

from yure.formats.writers.printing import csv_rows
from yure.formats.writers.series import named_series
from yure.record import Record

_PIECE_ROWS = 32_768


def motion_csv(record: Record, unit: str = "gal") -> bytes:
    """`time_s`, then each component's acceleration, velocity and displacement, as `ns_gal,ns_cm_s,ns_cm`.

    An observed record that is still raw has no integrals, since they would drift.
    """
    return b"".join(csv_pieces(record, unit))


def csv_pieces(record: Record, unit: str) -> Iterator[bytes]:
    """The columns of a long record wait in a temporary file, so that only one component's are in memory."""
    count, names = record.sample_count, ["time_s"]
    with tempfile.SpooledTemporaryFile(2**23) as columns:
        for name, values in named_series(record, unit):
            names.append(name)
            columns.write(np.ascontiguousarray(values).data)
            del values
        yield f"{','.join(names)}\n".encode()
        for first in range(0, count, _PIECE_ROWS):
            block = np.empty((min(_PIECE_ROWS, count - first), len(names) - 1))
            for column in range(block.shape[1]):
                columns.seek(8 * (column * count + first))
                block[:, column] = np.frombuffer(columns.read(8 * len(block)))
            yield csv_rows(record.time_step_s, block, first)


def files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, Iterator[bytes]]]:
    yield f"{stem}.csv", csv_pieces(record, unit)
