"""yure's numeric library. It needs no database, queue or server; see docs/library.md."""

from typing import TYPE_CHECKING

from yure.lazy import on_first_use
from yure.version import __version__

__all__ = ["InputError", "Record", "__version__", "measure_record", "plot", "read", "read_table", "to_pandas"]

if TYPE_CHECKING:
    from yure.errors import InputError
    from yure.figures.notebook import plot
    from yure.formats.disk import read, read_table
    from yure.frames import to_pandas
    from yure.measures.record import measure_record
    from yure.record import Record
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        InputError="errors",
        Record="record",
        measure_record="measures.record",
        plot="figures.notebook",
        read="formats.disk",
        read_table="formats.disk",
        to_pandas="frames",
    )
