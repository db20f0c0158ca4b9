"""Every format that records are exported in. The command reads this at its start, so it loads no NumPy."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

ExportUnit = Literal["gal", "g", "m/s2"]


@dataclass(frozen=True)
class Export:
    """A format. Its module, in this folder, has `files(record, unit, stem)`, which yields names and contents.

    A content is bytes or, if it can be large, an iterator of them. A refusal comes before the first file.
    """

    title: str
    module: str
    units: tuple[ExportUnit, ...] = ("gal", "g", "m/s2")  # the first is the default
    named_columns: bool = False  # its one file has a column for each component, such as ns_gal
    acceleration_only: bool = False
    needs_obspy: bool = False
    of_supports: bool = False  # written for all of a structure's supports together, not record by record


EXPORTS = {
    "csv": Export("CSV", "motion_csv", named_columns=True),
    "npz": Export("NumPy", "npz", named_columns=True),
    "at2": Export("PEER AT2", "peer", units=("g", "gal", "m/s2")),
    "knet": Export("K-NET ASCII", "knet", units=("gal",), acceleration_only=True),
    "mseed": Export("miniSEED", "miniseed", needs_obspy=True),
    "columns": Export("Plain columns", "columns"),
    "opensees": Export("OpenSees", "opensees", units=(), of_supports=True),
}

if TYPE_CHECKING:
    ExportFormat = str
else:
    ExportFormat = Literal[tuple(EXPORTS)]
