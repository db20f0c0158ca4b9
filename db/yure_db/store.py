"""The database as kinds and figures see it: `yure.kinds.core.kind.Store`."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import BinaryIO

import sqlalchemy as sa

from yure.kinds.core.kind import Limits
from yure.model import Model
from yure.record import Record, RecordEntry
from yure.table import Cell, Table
from yure_db import encoding, objects, remembering
from yure_db.columns import Row
from yure_db.database import Database
from yure_db.files import FileWriter, open_file

_LONG_BYTES = 2**22


@dataclass
class SqlStore:
    database: Database
    limits: Limits = field(default_factory=Limits)
    writer: FileWriter | None = None  # only while a step is planned
    flagged: dict[str, None] = field(default_factory=dict)  # the loaded records' quality flags, in order

    def entries(self, ids: Sequence[str]) -> list[RecordEntry]:
        details = self.database.read(objects.details_of, ids)
        for id in ids:
            if "header" not in details.get(id, ()):
                raise objects.not_found("record", id)
        return [encoding.decode_entry(id, details[id]) for id in ids]

    def record(self, id: str) -> Record:
        record = self._load(id)
        self.flagged |= dict.fromkeys(flag_warnings(record))
        return record

    def remembered(self, ids: Sequence[str], name: str, compute: Callable[[Record], bytes]) -> list[bytes]:
        return remembering.recall(self.database, ids, name, lambda id: compute(self._load(id)))

    def model(self, id: str) -> Model:
        row, [blob] = self.database.read(objects.with_blobs, "model", id)
        return encoding.decode_model(row.name, row.details, blob)

    def table(self, id: str) -> Table:
        row, blobs = self.database.read(objects.with_blobs, "table", id)
        return encoding.decode_table(row.name, blobs)

    def table_rows(self, id: str, start: int = 0) -> Iterator[tuple[Cell, ...]]:
        """From a row on, with one block of them in memory at a time."""
        row = self.database.read(objects.row, "table", id)
        count = row.details["row_count"]
        block_rows = row.details.get("block_rows", max(count, 1))
        for first in range(start - start % block_rows, count, block_rows):
            blob = self.database.read(objects.blob_at, id, first // block_rows)
            rows = zip(*encoding.decode_table(row.name, [blob]).columns.values(), strict=True)
            yield from islice(rows, max(start - first, 0), None)

    def file_name(self, id: str) -> str:
        self.flush()
        return self.database.read(objects.row, "file", id).name

    def open_file(self, id: str) -> BinaryIO:
        self.flush()
        return open_file(self.database, id)

    def add_file(self, name: str, content: bytes) -> str:
        assert self.writer, "only a kind's `split` may add files"
        return self.writer.add(name, io.BytesIO(content))

    def flush(self) -> None:
        if self.writer:
            self.writer.flush()

    def _load(self, id: str) -> Record:
        def load(connection: sa.Connection) -> tuple[Row, Iterable[bytes]]:
            row = objects.row(connection, "record", id)
            if row.size_bytes < _LONG_BYTES and (blobs := objects.blobs_of(connection, id)):
                return row, blobs
            count = len(row.details["components"])  # fetched one by one, as they are decoded
            return row, (self.database.read(objects.blob_at, id, position) for position in range(count))

        row, blobs = self.database.read(load)
        return encoding.decode_record(row.details, blobs)


def flag_warnings(record: Record) -> list[str]:
    return [f"{record.name}: {flag.message}" for flag in record.flags]
