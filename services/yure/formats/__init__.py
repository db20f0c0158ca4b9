"""Records from files and into files; see docs/formats.md."""

from yure.formats.disk import read, read_table
from yure.formats.readers.miniseed import to_obspy
from yure.formats.writers.export import export_records

__all__ = ["export_records", "read", "read_table", "to_obspy"]
