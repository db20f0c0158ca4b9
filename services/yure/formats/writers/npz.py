"""A record as NumPy's npz, with an array for each column of its CSV."""

import tempfile
import zipfile
from collections.abc import Iterator
from itertools import chain

import numpy as np

from yure.formats.writers.series import named_series
from yure.record import Record


def files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, Iterator[bytes]]]:
    yield f"{stem}.npz", _pieces(record, unit)


def _pieces(record: Record, unit: str) -> Iterator[bytes]:
    """As `np.savez`, which would need all the arrays at once."""
    with tempfile.SpooledTemporaryFile(2**23) as whole:
        with zipfile.ZipFile(whole, "w") as archive:
            for name, values in chain([("time_s", record.times_s)], named_series(record, unit)):
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, values, allow_pickle=False)
        whole.seek(0)
        yield from iter(lambda: whole.read(2**20), b"")
