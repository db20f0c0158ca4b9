"""A record as one CSV file."""

from collections.abc import Iterator

import numpy as np

from yure.formats.writers.printing import csv_rows
from yure.formats.writers.series import named_series
from yure.record import Record


def motion_csv(record: Record, unit: str = "gal") -> bytes:
    """`time_s`, then each component's acceleration, velocity and displacement, as `ns_gal,ns_cm_s,ns_cm`.

    An observed record that is still raw has no integrals, since they would drift.
    """
    series = named_series(record, unit)
    header = ",".join(["time_s", *series]) + "\n"
    return header.encode() + csv_rows(record.time_step_s, np.column_stack(list(series.values())))


def files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, bytes]]:
    yield f"{stem}.csv", motion_csv(record, unit)
