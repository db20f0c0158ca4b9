"""Records as PEER's AT2 and VT2 files."""

from collections.abc import Iterator

from yure.errors import InputError
from yure.formats.labels import direction_label, parse_unit
from yure.formats.readers.peer import OUR_TITLE
from yure.formats.writers.printing import fortran_lines
from yure.formats.writers.series import own_unit
from yure.record import Record


def files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, bytes]]:
    """An AT2 file for each component, or a VT2 file if the record holds velocity."""
    if record.quantity == "counts":
        raise InputError(f"Record {record.name} is in uncalibrated counts, which PEER's format cannot hold.")
    unit = own_unit(record, unit)
    for component in record.components:
        direction = {"ns": "360", "ew": "90", "ud": "UP"}.get(component.name)
        direction = direction or direction_label(component.name, component.azimuth_deg)
        header = (
            f"{OUR_TITLE}\n"
            f"{' '.join(record.name.split()):.250}, {direction}\n"
            f"{record.quantity.upper()} TIME SERIES IN UNITS OF {unit.upper()}\n"
            f"NPTS={record.sample_count:7d}, DT={record.time_step_s:8.12g} SEC\n"
        )
        suffix = "AT2" if record.quantity == "acceleration" else "VT2"
        values = component.samples / parse_unit(unit).factor
        yield f"{stem}.{component.name}.{suffix}", header.encode() + fortran_lines(values, 5)
