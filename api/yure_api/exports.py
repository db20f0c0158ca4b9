"""Stored records as files for other programs, with one record in memory at a time."""

import io
import json
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.writers.export import export_pieces
from yure.formats.writers.opensees import export_opensees
from yure.formats.writers.table import EXPORTS, ExportFormat, ExportUnit
from yure.record import Record, component_to_json, header_to_json
from yure_api import reading
from yure_api.zip_stream import PIECE_BYTES, Content
from yure_db.store import SqlStore


@dataclass(frozen=True)
class _Unloaded(Sequence[Record]):
    store: SqlStore
    ids: Sequence[str]

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, index: Any) -> Any:
        return self.store.record(self.ids[index])


def exported(
    store: SqlStore, items: Iterable[dict[str, Any]], format: ExportFormat, unit: ExportUnit | None
) -> Iterator[tuple[str, Content]]:
    """The files for the records of some items."""

    def provenance(id: str) -> dict[str, Any]:
        found = store.database.read(reading.provenance, id)
        return {"record_id": id, **(found.model_dump(mode="json") if found else {})}

    sets = _support_sets(item for item in items if item.get("record_id"))
    if not sets:
        raise InputError("There are no records here to export. The items can be had as CSV.")
    if not EXPORTS[format].of_supports:
        records = map(store.record, dict.fromkeys(chain(*sets.values())))
        yield from export_pieces(records, format, unit, lambda record: provenance(record.id))
        return
    if unit:
        raise InputError(
            "An OpenSees export takes no unit: its snippets have a factor for the model's units."
        )
    for folder, listed in sets.items():
        ids = list(dict.fromkeys(listed))
        for name, content in export_opensees(_Unloaded(store, ids)):
            yield folder + name, content
            del content  # before the next is made
        yield folder + "provenance.json", _json_list(map(provenance, ids))


def _support_sets(items: Iterable[dict[str, Any]]) -> dict[str, list[str]]:
    """The records that act on a structure together: those of one case and one realisation."""
    cases: dict[str, int] = {}
    sets: dict[str, list[str]] = {}
    for item in items:
        case = cases.setdefault(json.dumps(item.get("sweep")), len(cases))
        folder = f"case_{case}/" if "sweep" in item else ""
        folder += f"wave_{item['wave']}/" if item.get("wave") is not None else ""
        folder += f"realisation_{item['realisation']}/" if "realisation" in item else ""
        sets.setdefault(folder, []).append(item["record_id"])
    return sets


def _json_list(values: Iterable[Any]) -> Iterator[bytes]:
    for i, value in enumerate(values):
        yield f"{',' if i else '['}\n{textwrap.indent(json.dumps(value, indent=1), ' ')}".encode()
    yield b"\n]"


def waveform_files(store: SqlStore, ids: Iterable[str]) -> Iterator[tuple[str, Content]]:
    """Records exactly as stored, for programs."""
    for id in dict.fromkeys(ids):
        record = store.record(id)
        details = {
            "header": header_to_json(record),
            "components": [component_to_json(c) for c in record.components],
        }
        yield f"{id}.json", json.dumps(details).encode()
        yield f"{id}.npy", _npy(record)
        del record


def _npy(record: Record) -> Iterator[bytes]:
    layout = {"descr": "<f8", "fortran_order": False, "shape": (len(record.components), record.sample_count)}
    np.lib.format.write_array_header_1_0(header := io.BytesIO(), layout)
    yield header.getvalue()
    for component in record.components:
        for start in range(0, record.sample_count, PIECE_BYTES):
            yield component.samples[start : start + PIECE_BYTES].astype("<f8", copy=False).tobytes()
