"""Records as files for other programs, each with its provenance beside it."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from yure.errors import InputError, require_choice
from yure.formats import sidecar
from yure.formats.labels import parse_unit
from yure.formats.readers.miniseed import miniseed_bytes, require_obspy
from yure.formats.readers.nied import knet_files
from yure.formats.readers.peer import peer_files
from yure.formats.writers.printing import csv_rows, fortran_lines
from yure.record import Floats, Record
from yure.signal.integration import acceleration, motion

ExportFormat = Literal["csv", "npz", "at2", "knet", "mseed", "columns"]
ExportUnit = Literal["gal", "g", "m/s2"]

_WITH_INTEGRALS = {"gal": ("gal", "cm/s", "cm"), "g": ("g", "cm/s", "cm"), "m/s2": ("m/s2", "m/s", "m")}


def safe_name(text: str) -> str:
    """A file name of ASCII letters, digits, hyphens and underscores, which every system and solver takes."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    name = re.sub(r"[^A-Za-z0-9-]+", "_", letters.replace(":", ""))[:100].strip("_-") or "record"
    return f"{name}_" if re.fullmatch(r"(?i)con|prn|aux|nul|com\d|lpt\d", name) else name  # Windows' devices


def motion_csv(record: Record, unit: ExportUnit = "gal") -> bytes:
    """`time_s`, then each component's acceleration, velocity and displacement, as `ns_gal,ns_cm_s,ns_cm`.

    An observed record that is still raw has no integrals, since they would drift.
    """
    series = _series(record, unit)
    header = ",".join(["time_s", *series]) + "\n"
    return header.encode() + csv_rows(record.time_step_s, np.column_stack(list(series.values())))


def export_records(
    records: Iterable[Record],
    format: ExportFormat,
    unit: ExportUnit | None = None,
    *,
    provenance: Callable[[Record], Mapping[str, Any]] = lambda record: {},
) -> Iterator[tuple[str, bytes]]:
    """Names and contents of files, made one record at a time. The unit is g for AT2, else gal, unless given.

    A record that the format cannot hold gives a `.skipped.txt` file with the reason.
    """
    require_choice("format", format, ExportFormat)
    require_choice("unit", unit or "gal", ExportUnit)
    if format == "knet" and unit not in (None, "gal"):
        raise InputError(f"K-NET ASCII is always in gal. For {unit}, choose another format.")
    if format == "mseed":
        require_obspy()
    return _exported(records, format, unit or ("g" if format == "at2" else "gal"), provenance)


def _exported(
    records: Iterable[Record],
    format: ExportFormat,
    unit: ExportUnit,
    provenance: Callable[[Record], Mapping[str, Any]],
) -> Iterator[tuple[str, bytes]]:
    repeats: dict[str, int] = {}  # in lower case, as some file systems see names
    for record in records:
        stem = base = safe_name(record.name)
        while stem.lower() in repeats:
            repeats[base.lower()] += 1
            stem = f"{base}_{repeats[base.lower()]}"
        repeats[stem.lower()] = 1
        try:
            written = _as_acceleration(record) if format == "knet" else record
            files = dict(_files(written, format, unit, stem))
        except InputError as error:
            yield f"{stem}.skipped.txt", f"{error}\n".encode()
            continue
        own_unit = _own_unit(written, unit)
        has_columns = format in ("csv", "npz")
        columns = {name: _column_name(name, own_unit) for name in record.component_names if has_columns}
        yield from files.items()
        beside = sidecar.write_sidecar(written, format, own_unit, files, columns, provenance(record))
        yield stem + sidecar.SUFFIX, beside


def _files(record: Record, format: ExportFormat, unit: ExportUnit, stem: str) -> Iterator[tuple[str, bytes]]:
    own_unit = _own_unit(record, unit)
    match format:
        case "csv":
            yield f"{stem}.csv", motion_csv(record, unit)
        case "npz":
            buffer = io.BytesIO()
            arrays: dict[str, Any] = {"time_s": record.times_s, **_series(record, unit)}
            np.savez(buffer, **arrays)
            yield f"{stem}.npz", buffer.getvalue()
        case "at2":
            yield from peer_files(record, own_unit, stem)
        case "knet":
            yield from knet_files(record, stem, keep_mean=True)
        case "mseed":
            yield f"{stem}.mseed", miniseed_bytes(record, own_unit)
        case "columns":
            for component in record.components:
                values = component.samples / parse_unit(own_unit).factor
                yield f"{stem}.{_column_name(component.name, own_unit)}.txt", fortran_lines(values, 1)


def _own_unit(record: Record, unit: ExportUnit) -> str:
    """Of the quantity that the record holds."""
    return {"acceleration": unit, "velocity": _WITH_INTEGRALS[unit][1], "counts": "counts"}[record.quantity]


def _column_name(component: str, unit: str) -> str:
    return f"{component}_{unit.replace('/', '_')}"


def _series(record: Record, unit: ExportUnit) -> dict[str, Floats]:
    series: dict[str, Floats] = {}
    for component in record.components:
        if record.quantity == "counts" or (record.raw and record.origin == "observed"):
            given = {_own_unit(record, unit): component.samples}
        else:
            whole = motion(record, component.name)
            three = whole.acceleration_gal, whole.velocity_cm_s, whole.displacement_cm
            given = dict(zip(_WITH_INTEGRALS[unit], three, strict=True))
        for name, values in given.items():
            factor = parse_unit(name).factor
            series[_column_name(component.name, name)] = values if factor == 1 else values / factor
    return series


def _as_acceleration(record: Record) -> Record:
    if record.quantity == "acceleration":
        return record
    components = tuple(
        replace(c, samples=acceleration(record, c.name), initial_velocity_cm_s=float(c.samples[0]))
        for c in record.components
    )
    return replace(record, quantity="acceleration", components=components)
