"""Uploaded files, kept in chunks so that neither storing nor reading holds one whole."""

import hashlib
import io
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, BinaryIO

import sqlalchemy as sa

from yure.identity import content_id
from yure_db import objects
from yure_db.database import Database
from yure_db.encoding import compress, decompress
from yure_db.objects import Encoded
from yure_db.stopwatch import STORAGE

CHUNK_BYTES = 4 * 2**20


class FileWriter:
    """Commits files a few megabytes at a time, so that SQLite's one writer is never held for long.

    A thread compresses and commits each lot while the caller reads or unpacks the next.
    """

    def __init__(self, database: Database, owner: str) -> None:
        self._database, self._owner = database, owner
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

        def save(connection: sa.Connection) -> None:
            objects.save_blobs(connection, blobs)
            objects.save(connection, files, self._owner)

        self._database.write(save)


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
