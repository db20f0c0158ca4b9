"""Records from files and into files; see docs/formats.md."""

from yure.formats.disk import read, read_table
from yure.formats.export import export_records
from yure.formats.seed import to_obspy

__all__ = ["export_records", "read", "read_table", "to_obspy"]
