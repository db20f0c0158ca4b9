"""Records, models and tables as rows and blobs, losslessly. This is the stored format: it only grows."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import zstandard

from yure import json_text
from yure.identity import content_id
from yure.model import Model
from yure.record import Component, Record, RecordEntry, component_to_json, header_fields, header_to_json
from yure.table import Table
from yure_db.objects import Encoded
from yure_db.stopwatch import STORAGE

_BLOCK_CELLS = 100_000  # a table is stored in blocks of rows, so that a page can be read without the rest


@STORAGE.running()
def compress(content: bytes | memoryview) -> bytes:
    return zstandard.ZstdCompressor(level=1, write_checksum=True).compress(content)


@STORAGE.running()
def decompress(data: bytes) -> bytes:
    return zstandard.ZstdDecompressor().decompress(data)


@STORAGE.running()
def encode_record(record: Record, measures: dict[str, float | None]) -> Encoded:
    header, digests = header_to_json(record), [c.digest for c in record.components]
    same_recording = (digests, record.time_step_s, record.quantity)
    return Encoded(
        id=record.id,
        type="record",
        name=record.name,
        details={
            "header": header,
            "components": [component_to_json(c) for c in record.components],
            "sample_count": record.sample_count,
        },
        digests=digests,
        blobs={c.digest: compress(c.samples.astype("<f8", copy=False).data) for c in record.components},
        searchable={
            "recording": content_id("rec", *same_recording) if record.origin == "observed" else record.id,
            "amended": record.amended,
            "origin": record.origin,
            "name": record.name.casefold(),
            "station": record.station.code and record.station.code.casefold(),
            "event": record.event.name and record.event.name.casefold(),
            "sensor": record.sensor,
            "ground_class": record.station.ground_class,
            "magnitude": record.event.magnitude,
            "distance_km": record.distance_km,
            **measures,
        },
        tags=sorted({tag.casefold() for tag in record.tags}),
    )


@STORAGE.running()
def decode_record(details: dict[str, Any], blobs: Iterable[bytes]) -> Record:
    components = tuple(
        Component(samples=np.frombuffer(decompress(blob), "<f8"), **fields)
        for fields, blob in zip(details["components"], blobs, strict=True)
    )
    return Record(components=components, **header_fields(details["header"]))


def decode_entry(id: str, details: dict[str, Any]) -> RecordEntry:
    names = tuple(component["name"] for component in details["components"])
    header = header_fields(details["header"])
    return RecordEntry(id=id, component_names=names, sample_count=details["sample_count"], **header)


def encode_model(model: Model) -> Encoded:
    return _as_json(model.id, "model", model.name, {"type": model.type}, [model.data])


def decode_model(name: str, details: dict[str, Any], blob: bytes) -> Model:
    return Model(type=details["type"], name=name, data=json_text.loads(decompress(blob)))


def encode_table(table: Table) -> Encoded:
    rows = max(_BLOCK_CELLS // max(len(table.columns), 1), 1)
    details = {"columns": list(table.columns), "row_count": table.row_count, "block_rows": rows}
    blocks = (
        {name: cells[start : start + rows] for name, cells in table.columns.items()}
        for start in range(0, max(table.row_count, 1), rows)
    )
    return _as_json(table.id, "table", table.name, details, blocks)


def decode_table(name: str, blobs: Sequence[bytes]) -> Table:
    columns = json_text.loads(decompress(blobs[0]))
    for blob in blobs[1:]:
        for column, cells in json_text.loads(decompress(blob)).items():
            columns[column] += cells
    return Table(name=name, columns=columns)


@STORAGE.running()
def _as_json(id: str, type: str, name: str, details: dict[str, Any], values: Iterable[Any]) -> Encoded:
    digests, blobs = [], {}
    for value in values:
        content = json.dumps(value, separators=(",", ":"), allow_nan=False).encode()
        digests.append(hashlib.sha256(content).hexdigest())
        blobs[digests[-1]] = compress(content)
    return Encoded(id=id, type=type, name=name, details=details, digests=digests, blobs=blobs)
