"""A zip archive in one pass and in constant memory, by PKWARE's APPNOTE.

`zipfile` keeps about a kilobyte for each member until the end, and an export may have a million.
"""

import struct
import tempfile
import time
import zlib
from collections.abc import Iterable, Iterator

Content = bytes | Iterable[bytes]
PIECE_BYTES = 2**18
_VERSION, _MADE_ON_UNIX, _FULL = 45, 0x300, 0xFFFFFFFF
_FLAGS = 0x808  # names are UTF-8, and sizes follow the data
_READABLE_FILE = 0o100644 << 16


def zipped(files: Iterable[tuple[str, Content]], *, compress: bool = True) -> Iterator[bytes]:
    """Each file is under 4 GB; the archive may be larger."""
    held = bytearray()
    for part in _parts(files, compress):
        held += part
        if len(held) >= PIECE_BYTES:
            yield bytes(held)
            held.clear()
    yield bytes(held)


def _parts(files: Iterable[tuple[str, Content]], compress: bool) -> Iterator[bytes | memoryview]:
    year, month, day, hour, minute, second = time.localtime()[:6]
    when = hour << 11 | minute << 5 | second // 2, (year - 1980) << 9 | month << 5 | day
    common = struct.pack("<5H", _VERSION, _FLAGS, zlib.DEFLATED if compress else 0, *when)
    offset = count = 0
    with tempfile.SpooledTemporaryFile(4 * PIECE_BYTES) as directory:
        for path, content in files:
            name = path.encode()
            yield (header := b"PK\3\4" + common + struct.pack("<12xHH", len(name), 0) + name)
            packer, crc, size, packed = zlib.compressobj(1, wbits=-15) if compress else None, 0, 0, 0
            for piece in _small([content] if isinstance(content, bytes) else content):
                data = packer.compress(piece) if packer else piece
                crc, size, packed = zlib.crc32(piece, crc), size + len(piece), packed + len(data)
                yield data
            rest = packer.flush() if packer else b""
            yield rest + b"PK\7\x08" + (sizes := struct.pack("<3L", crc, packed + len(rest), size))
            far = struct.pack("<HHQ", 1, 8, offset) if offset >= _FULL else b""
            place = struct.pack("<HH6xLL", len(name), len(far), _READABLE_FILE, min(offset, _FULL))
            directory.write(
                b"PK\1\2" + struct.pack("<H", _MADE_ON_UNIX | _VERSION) + common + sizes + place + name + far
            )
            offset, count = offset + len(header) + packed + len(rest) + 16, count + 1
            content = piece = data = b""  # before the next file is made
        size = directory.tell()
        directory.seek(0)
        yield from iter(lambda: directory.read(PIECE_BYTES), b"")
    if count >= 0xFFFF or offset + size >= _FULL:
        yield b"PK\6\6" + struct.pack("<QHH8x4Q", 44, _VERSION, _VERSION, count, count, size, offset)
        yield b"PK\6\7" + struct.pack("<4xQL", offset + size, 1)
    few = min(count, 0xFFFF)
    yield b"PK\5\6" + struct.pack("<4xHHLL2x", few, few, size, min(offset, _FULL))


def _small(pieces: Iterable[bytes]) -> Iterator[bytes | memoryview]:
    for piece in (memoryview(each) for each in pieces):
        yield from (piece[start : start + PIECE_BYTES] for start in range(0, len(piece), PIECE_BYTES))
