"""The database as kinds and figures see it: `yure.kinds.core.kind.Store`."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

from yure.kinds.core.kind import Limits
from yure.model import Model
from yure.record import Record, RecordEntry
from yure.table import Table
from yure_db import encoding, objects
from yure_db.database import Database
from yure_db.files import FileWriter, open_file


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
        row, blobs = self.database.read(objects.with_blobs, "record", id)
        record = encoding.decode_record(row.details, blobs)
        self.flagged |= dict.fromkeys(flag_warnings(record))
        return record

    def model(self, id: str) -> Model:
        row, [blob] = self.database.read(objects.with_blobs, "model", id)
        return encoding.decode_model(row.name, row.details, blob)

    def table(self, id: str) -> Table:
        row, [blob] = self.database.read(objects.with_blobs, "table", id)
        return encoding.decode_table(row.name, blob)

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


def flag_warnings(record: Record) -> list[str]:
    return [f"{record.name}: {flag.message}" for flag in record.flags]
