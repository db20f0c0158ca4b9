"""Records as files for other programs, each with its provenance beside it."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from importlib import import_module
from itertools import chain
from typing import Any

from yure.errors import InputError, require_choice
from yure.formats import sidecar
from yure.formats.readers.seed_channels import require_obspy
from yure.formats.writers.file_names import DistinctNames, safe_name
from yure.formats.writers.series import column_name, own_unit
from yure.formats.writers.table import EXPORTS, ExportFormat, ExportUnit
from yure.record import Record
from yure.signal.integration import acceleration


def export_records(
    records: Iterable[Record],
    format: ExportFormat,
    unit: ExportUnit | None = None,
    *,
    provenance: Callable[[Record], Mapping[str, Any]] = lambda record: {},
) -> Iterator[tuple[str, bytes]]:
    """Records as files for other programs: each file's name and content, made one record at a time.

    Each record also gets a `.provenance.json`, with which `read` restores it whole. A record that the
    format cannot hold gives a `.skipped.txt` file with the reason.

    Args:
        records: Taken one at a time, so a generator will do.
        format: csv, npz, at2, knet, mseed or columns.
        unit: Of acceleration: gal, g or m/s2. By default g for at2, else gal.
        provenance: Gives what to note of how a record was made.
    """
    return ((name, b"".join(pieces)) for name, pieces in export_pieces(records, format, unit, provenance))


def export_pieces(
    records: Iterable[Record],
    format: ExportFormat,
    unit: ExportUnit | None,
    provenance: Callable[[Record], Mapping[str, Any]],
) -> Iterator[tuple[str, Iterable[bytes]]]:
    """`export_records` for streaming: take all of a file's pieces before asking for the next file."""
    require_choice("format", format, ExportFormat)
    require_choice("unit", unit or "gal", ExportUnit)
    export = EXPORTS[format]
    if export.of_supports:
        raise InputError(f"{export.title} takes a structure's supports together: use export_{format}.")
    if unit and unit not in export.units:
        raise InputError(f"{export.title} is always in {export.units[0]}. For {unit}, choose another format.")
    if export.needs_obspy:
        require_obspy()
    return _exported(records, format, unit or export.units[0], provenance)


def _exported(
    records: Iterable[Record], format: str, unit: str, provenance: Callable[[Record], Mapping[str, Any]]
) -> Iterator[tuple[str, Iterable[bytes]]]:
    export, stems = EXPORTS[format], DistinctNames()
    writer = import_module(f"yure.formats.writers.{export.module}")
    for record in records:
        stem = stems.new(safe_name(record.name))
        try:
            written = _as_acceleration(record) if export.acceleration_only else record
            files = writer.files(written, unit, stem)
            files = chain(iter([next(files)]), files)
        except InputError as error:
            yield f"{stem}.skipped.txt", [f"{error}\n".encode()]
            continue
        own = own_unit(written, unit)
        columns = {name: column_name(name, own) for name in record.component_names if export.named_columns}
        digests = {}
        for name, content in files:
            digests[name] = hashlib.sha256()
            yield name, sidecar.summed([content] if isinstance(content, bytes) else content, digests[name])
            del content  # before the next is made
        sums = {name: digest.hexdigest() for name, digest in digests.items()}
        yield (
            stem + sidecar.SUFFIX,
            [sidecar.write_sidecar(written, format, own, sums, columns, provenance(record))],
        )
        del record, written


def _as_acceleration(record: Record) -> Record:
    if record.quantity == "acceleration":
        return record
    components = tuple(
        replace(c, samples=acceleration(record, c.name), initial_velocity_cm_s=float(c.samples[0]))
        for c in record.components
    )
    return replace(record, quantity="acceleration", components=components)
