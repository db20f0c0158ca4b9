"""Records from files and into files; see docs/formats.md."""

from typing import TYPE_CHECKING

from yure.lazy import on_first_use

__all__ = ["export_opensees", "export_records", "read", "read_table", "to_obspy"]

if TYPE_CHECKING:
    from yure.formats.disk import read, read_table
    from yure.formats.writers.export import export_records
    from yure.formats.writers.miniseed import to_obspy
    from yure.formats.writers.opensees import export_opensees
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        export_opensees="writers.opensees",
        export_records="writers.export",
        read="disk",
        read_table="disk",
        to_obspy="writers.miniseed",
    )
