"""Records and tables from files on this computer, for notebooks and scripts."""

import io
import os
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path

from yure.errors import InputError
from yure.formats.archives import Unpacker
from yure.formats.input_file import MAX_FILE_MB, InputFile, Options
from yure.formats.patterns import files_under, matching_paths
from yure.formats.reading import read_sources
from yure.formats.tabular.cells import Decimal
from yure.formats.tabular.flatfile import MISSING, read_flatfile
from yure.record import Record
from yure.table import Table

_Path = str | os.PathLike[str]


def read(
    paths: _Path | Iterable[_Path],
    *,
    unit: str | None = None,
    time_step_s: float | None = None,
    columns: Mapping[str, int | str] | None = None,
    skip_rows: int = 0,
    wrapped: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    azimuths_deg: Mapping[str, float] | None = None,
    raw: bool | None = None,
) -> list[Record]:
    """The records in files, folders and archives, in gal or cm/s, as the `import` kind reads them.

    Each file's format is known by its content. A file that cannot be read gives a Python warning with its
    defect. If none can, `InputError` is raised.

    Args:
        paths: A file, a folder or a pattern such as "downloads/**/FKS001*", or several of these.
        unit: For files that state none: gal, g, m/s2, cm/s and the like, or counts.
        time_step_s: For files that have neither a step nor a time column.
        columns: Each component's column in a table, by name or from 1, as {"time": 1, "ns": 2}.
        skip_rows: Lines at the top of a table that are no samples.
        wrapped: The numbers of a table are one component, running along each line and on to the next.
        sheet: The sheet of a workbook, if several hold numbers.
        encoding: Of text, such as cp932, if it is not found by itself.
        decimal: The decimal mark, if the numbers leave it open.
        azimuths_deg: Where horizontals point, clockwise from north, as {"h1": 30}.
        raw: Whether the baseline is still uncorrected. By default the file says, or else whether it drifts.
    """
    options = Options(
        unit=unit,
        time_step_s=time_step_s,
        columns=columns,
        skip_rows=skip_rows,
        wrapped=wrapped,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        azimuths_deg=azimuths_deg,
        raw=raw,
    )
    unpacker = Unpacker()
    sources = []
    for file in _files([paths] if isinstance(paths, str | os.PathLike) else paths):
        with file.open("rb") as stream:
            for name, member in unpacker.files(file.as_posix(), stream):
                content = member.read((MAX_FILE_MB << 20) + 1)  # a byte more than the readers take
                sources.append(InputFile(name, io.BytesIO(content), options))
    reading = read_sources((s for s in sources if not s.path.startswith(tuple(unpacker.corrupt))), options)
    skipped = [*unpacker.skipped, *reading.skipped]
    if not reading.records:
        raise InputError("\n".join(skipped) or "There are no files to read.")
    for message in (*skipped, *reading.warnings):
        warnings.warn(message, stacklevel=2)
    return [each.record for each in reading.records]


def _files(paths: Iterable[_Path]) -> Iterator[Path]:
    for written in paths:
        found = matching_paths(os.fspath(written), Path())
        if not found:
            raise InputError(f"There is no file or folder {written}.")
        for path in found:
            yield from (path / name for name in files_under(path)) if path.is_dir() else [path]


def read_table(
    path: _Path,
    *,
    missing: Collection[float | str] = MISSING,
    header_line: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
) -> Table:
    """A flatfile, with a row for each observation, from CSV, TSV or xlsx, as `import_table` reads it.

    Titles, notes and totals are left out, each with a Python warning.

    Args:
        path: The file.
        missing: What stands for a missing value, besides an empty cell, NA, NaN and the like.
        header_line: The line that names the columns, counted from 1. By default it is found.
        sheet: The sheet of a workbook, if several hold numbers.
        encoding: Of text, such as cp932, if it is not found by itself.
        decimal: The decimal mark, if the numbers leave it open.
    """
    file = Path(path)
    if not file.is_file():
        raise InputError(f"There is no file {file}.")
    found = read_flatfile(
        file.name,
        file.read_bytes(),
        missing=missing,
        header_line=header_line,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    for message in found.warnings:
        warnings.warn(f"{file.name}: {message}", stacklevel=2)
    return found.table
