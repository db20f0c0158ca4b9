"""Records from files and into files; see docs/formats.md."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["export_opensees", "export_records", "read", "read_table", "to_obspy"]

if TYPE_CHECKING:
    from yure.formats.disk import read, read_table
    from yure.formats.writers.export import export_records
    from yure.formats.writers.miniseed import to_obspy
    from yure.formats.writers.opensees import export_opensees
else:
    # On first use, so that the command can read the table of exports without loading NumPy.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = {
            "export_opensees": "writers.opensees",
            "export_records": "writers.export",
            "to_obspy": "writers.miniseed",
        }.get(name, "disk")
        return getattr(import_module(f"{__name__}.{module}"), name)

    def __dir__():
        return __all__
