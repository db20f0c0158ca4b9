"""Stored records as files for other programs."""

import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.writers.export import export_records
from yure.formats.writers.opensees import opensees_files
from yure.formats.writers.table import EXPORTS, ExportFormat, ExportUnit
from yure.record import Record, component_to_json, header_to_json
from yure_api import reading
from yure_db.store import SqlStore


def exported(
    store: SqlStore, items: Iterable[dict[str, Any]], format: ExportFormat, unit: ExportUnit | None
) -> Iterator[tuple[str, bytes]]:
    """The files for the records of some items."""

    def provenance(record: Record) -> dict[str, Any]:
        found = store.database.read(reading.provenance, record.id)
        return {"record_id": record.id, **(found.model_dump(mode="json") if found else {})}

    with_records = [item for item in items if item.get("record_id")]
    if not with_records:
        raise InputError("There are no records here to export. The items can be had as CSV.")
    if not EXPORTS[format].of_supports:
        ids = dict.fromkeys(item["record_id"] for item in with_records)
        yield from export_records(map(store.record, ids), format, unit, provenance=provenance)
        return
    if unit:
        raise InputError(
            "An OpenSees export takes no unit: its snippets have a factor for the model's units."
        )
    for folder, ids in _support_sets(with_records).items():
        records = [store.record(id) for id in ids]
        yield from ((folder + name, content) for name, content in opensees_files(records))
        yield folder + "provenance.json", json.dumps([provenance(r) for r in records], indent=1).encode()


def _support_sets(items: Sequence[dict[str, Any]]) -> dict[str, dict[str, None]]:
    """The records that act on a structure together: those of one case and one realisation."""
    cases: dict[str, int] = {}
    sets: dict[str, dict[str, None]] = {}
    for item in items:
        case = cases.setdefault(json.dumps(item.get("sweep")), len(cases))
        folder = f"case_{case}/" if "sweep" in item else ""
        folder += f"realisation_{item['realisation']}/" if "realisation" in item else ""
        sets.setdefault(folder, {})[item["record_id"]] = None
    return sets


def waveform_files(store: SqlStore, ids: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    """Records exactly as stored, for programs."""
    for id in dict.fromkeys(ids):
        record = store.record(id)
        samples = io.BytesIO()
        np.save(samples, np.array([c.samples for c in record.components]))
        details = {
            "header": header_to_json(record),
            "components": [component_to_json(c) for c in record.components],
        }
        yield f"{id}.json", json.dumps(details).encode()
        yield f"{id}.npy", samples.getvalue()
