"""A file for each component, with a bare value on each line."""

from collections.abc import Iterator

from yure.formats.labels import parse_unit
from yure.formats.writers.printing import fortran_lines
from yure.formats.writers.series import column_name, own_unit
from yure.record import Record


def files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, bytes]]:
    unit = own_unit(record, unit)
    for component in record.components:
        values = component.samples / parse_unit(unit).factor
        yield f"{stem}.{column_name(component.name, unit)}.txt", fortran_lines(values, 1)
