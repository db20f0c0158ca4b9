"""Uploaded files, kept in chunks so that neither storing nor reading holds one whole."""

import hashlib
import io
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any, BinaryIO

import sqlalchemy as sa

from yure.identity import content_id
from yure_db import objects
from yure_db.columns import Now, insert_new
from yure_db.database import Database
from yure_db.encoding import compress, decompress
from yure_db.jobs import Job, hold_unpacked
from yure_db.objects import Encoded
from yure_db.stopwatch import STORAGE
from yure_db.tables import loose_blobs
from yure_db.tables import objects as stored

CHUNK_BYTES = 4 * 2**20
_LOOSE_S = 900  # far longer than it takes to store the rest of a file


class FileWriter:
    """Commits files a few megabytes at a time, so that SQLite's one writer is never held for long.

    A thread compresses and commits each lot while the caller reads or unpacks the next.
    What a `job` unpacks belongs to its batch from the start, and so goes with it however the job ends.
    """

    def __init__(self, database: Database, owner: str, job: Job | None = None) -> None:
        self._database, self._owner, self._job = database, owner, job
        self._sizes: dict[str, int] = {}  # of the chunks as stored
        self._loose: set[str] = set()
        self._chunks: dict[str, bytes] = {}
        self._files: list[Encoded] = []
        self._waiting_bytes = 0
        self._thread = ThreadPoolExecutor(1)
        self._saving: Future[None] | None = None

    def add(self, name: str, stream: BinaryIO) -> str:
        """The file's id. It is stored by the next `flush`."""
        digests, size = [], 0
        while chunk := stream.read(CHUNK_BYTES):
            if self._waiting_bytes >= CHUNK_BYTES:
                self._wait()
                self._saving = self._thread.submit(self._save, *self._take_lot())
            digests.append(hashlib.sha256(chunk).hexdigest())
            self._chunks[digests[-1]] = chunk
            self._waiting_bytes += len(chunk)
            size += len(chunk)
        id = content_id("file", name, digests)
        details = {"size": size, "chunk_bytes": CHUNK_BYTES}
        self._files.append(Encoded(id=id, type="file", name=name, details=details, digests=digests))
        return id

    def flush(self) -> None:
        self._wait()
        if self._files or self._chunks:
            self._save(*self._take_lot())

    def _take_lot(self) -> tuple[dict[str, bytes], list[Encoded]]:
        lot = self._chunks, self._files
        self._chunks, self._files, self._waiting_bytes = {}, [], 0
        return lot

    @STORAGE.running()
    def _wait(self) -> None:
        if self._saving:
            self._saving.result()

    def _save(self, chunks: dict[str, bytes], files: list[Encoded]) -> None:
        blobs = {digest: compress(chunk) for digest, chunk in chunks.items()}
        self._sizes |= {digest: len(data) for digest, data in blobs.items()}
        files = [
            replace(
                file, unpacked=bool(self._job), saved_bytes=sum(self._sizes[d] for d in set(file.digests))
            )
            for file in files
        ]
        ids, settled = [file.id for file in files], {digest for file in files for digest in file.digests}
        ahead, followed = sorted(blobs.keys() - settled), sorted(self._loose & settled)

        def save(connection: sa.Connection) -> None:
            if stale := sorted({*ahead, *followed}):
                connection.execute(loose_blobs.delete().where(loose_blobs.c.digest.in_(stale)))
            if ahead:
                insert = insert_new(connection, loose_blobs).values(kept_until=Now() + _LOOSE_S)
                connection.execute(insert, [{"digest": digest} for digest in ahead])
            objects.save_blobs(connection, blobs)
            objects.save(connection, files, self._owner)
            if self._job:
                hold_unpacked(connection, self._job, ids)
            else:  # what was once unpacked is now an upload as well
                again = stored.update().where(stored.c.id.in_(ids), stored.c.unpacked)
                connection.execute(again.values(unpacked=False, owner=self._owner))

        self._database.write(save)
        self._loose = (self._loose - settled) | set(ahead)


def open_file(database: Database, id: str) -> BinaryIO:
    return io.BufferedReader(_Chunks(database, id, **database.read(objects.row, "file", id).details))


class _Chunks(io.RawIOBase):
    def __init__(self, database: Database, id: str, size: int, chunk_bytes: int) -> None:
        self._database, self._id, self._size, self._chunk_bytes = database, id, size, chunk_bytes
        self._offset = 0
        self._held = -1, memoryview(b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._offset = max(0, offset + (0, self._offset, self._size)[whence])
        return self._offset

    def readinto(self, buffer: Any) -> int:
        piece = self._take(len(buffer))
        buffer[: len(piece)] = piece
        return len(piece)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._take(self._size), b""))

    def _take(self, most: int) -> memoryview:
        if self._offset >= self._size:
            return memoryview(b"")
        position, start = divmod(self._offset, self._chunk_bytes)
        if self._held[0] != position:
            self._held = (
                position,
                memoryview(decompress(self._database.read(objects.blob_at, self._id, position))),
            )
        piece = self._held[1][start : start + most]
        self._offset += len(piece)
        return piece
