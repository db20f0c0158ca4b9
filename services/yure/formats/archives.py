"""Zip and tar archives and compressed files, nested or not, unpacked one member at a time.

Nothing is ever written under a member's name, so an archive cannot reach outside itself.
"""

import bz2
import errno
import gzip
import io
import lzma
import re
import shutil
import stat
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any, BinaryIO, cast

from yure.errors import InputError
from yure.formats.input_file import MAX_FILE_MB
from yure.formats.text import decode_text

MAX_MEMBERS = 200_000
_CHUNK = 1 << 20
_COMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b\x08": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\x00": lzma.open}
# NIED's plots, and what file managers leave behind.
_CLUTTER = re.compile(
    r"\.ps(\.gz)?$|\.(wave|rsp|(knt|kik|all)_\w+)\.(png|gif|pdf)$"
    r"|(^|/)(__MACOSX/|\._|~\$|\.DS_Store$|Thumbs\.db$|desktop\.ini$)",
    re.IGNORECASE,
)
_DAMAGE = (
    OSError, ValueError, OverflowError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile,
)  # fmt: skip


class OverLimit(InputError):
    """The whole step is too large. To go on with the files that came first would pass for success."""


@dataclass
class Unpacker:
    """Holds all of one step's archives to one allowance."""

    unpacked_mb: int = 8192
    depth: int = 4
    skipped: list[str] = field(default_factory=list)
    corrupt: list[str] = field(default_factory=list)  # archives whose members came out, but cannot be trusted
    _bytes: int = 0
    _members: int = 0

    def files(self, path: str, stream: BinaryIO, level: int = 0) -> Iterator[tuple[str, BinaryIO]]:
        """The file itself, or all that it holds. A stream is valid until the next is asked for."""
        if _CLUTTER.search(path):
            return
        start = stream.read(512)
        stream.seek(0)
        opener = next((opener for mark, opener in _COMPRESSORS.items() if start.startswith(mark)), None)
        is_zip = start.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not _is_document(stream)
        if not (opener or is_zip or _is_tar(start)):
            yield path, stream
            return
        try:
            if level >= self.depth:
                raise InputError(f"Archives are nested more than {self.depth} deep.")
            before = self._members
            members = (
                self._zip(path, stream)
                if is_zip
                else self._stream(path, opener(stream) if opener else stream)
            )
            for name, member in members:
                with self._spooled(member) as copy:
                    yield from self.files(name, cast(BinaryIO, copy), level + 1)
            if self._members == before:
                raise InputError("The archive is empty.")
        except OverLimit:
            raise
        except InputError as error:
            self.skipped.append(f"{path}: {error}")
        except (EOFError, tarfile.TarError):
            self.skipped.append(
                f"{path}: The archive is cut short or damaged; any files before the fault were read."
            )
        except _DAMAGE as error:
            if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):  # no fault of the archive's
                raise
            self.corrupt.append(f"{path}/")
            self.skipped.append(f"{path}: The archive is cut short or damaged ({error!s:.80}).")

    def check(self, size: int) -> None:
        if self._bytes + size > self.unpacked_mb << 20:
            raise OverLimit(
                f"The step's archives unpack to more than {self.unpacked_mb:,} MB. Import them in several "
                "steps, or raise YURE_MAX_UNPACKED_MB."
            )

    def spend(self, size: int) -> None:
        self.check(size)
        self._bytes += size

    def _spooled(self, member: "IO[bytes] | _Metered") -> IO[bytes]:
        copy = tempfile.SpooledTemporaryFile(16 * _CHUNK)  # noqa: SIM115 (the caller closes it)
        try:
            shutil.copyfileobj(member, copy, _CHUNK)
        except BaseException:
            copy.close()
            raise
        copy.seek(0)
        return copy

    def _zip(self, path: str, stream: BinaryIO) -> Iterator[tuple[str, "_Metered"]]:
        with zipfile.ZipFile(stream) as archive:
            for member in archive.infolist():
                # Without the UTF-8 flag, a name is in the code page of the computer that zipped it.
                name = (
                    member.filename if member.flag_bits & 0x800 else _decoded(member.filename.encode("cp437"))
                )
                is_file = not stat.S_ISLNK(member.external_attr >> 16)
                if member.is_dir() or not (name := self._member_path(path, name, is_file)):
                    continue
                if member.flag_bits & 1:
                    self.skipped.append(f"{name}: It has a password.")
                elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    # zipfile expands the others without any bound on memory.
                    self.skipped.append(
                        f"{name}: It is not compressed by Deflate. Zip it again in the usual way."
                    )
                else:
                    self.check(member.file_size)
                    with archive.open(member) as opened:
                        yield name, _Metered(opened, self)

    def _stream(self, path: str, stream: IO[bytes]) -> Iterator[tuple[str, "IO[bytes] | _Metered"]]:
        is_tar = _is_tar(stream.read(512))
        stream.seek(0)
        metered = _Metered(stream, self)
        if not is_tar:
            self._members += 1
            metered.most = MAX_FILE_MB << 20
            yield re.sub(r"(?i)\.(gz|bz2|xz)$", "", path), metered
            return
        with tarfile.open(fileobj=cast(BinaryIO, metered), mode="r:") as archive:
            for member in archive:
                self.check(member.size)
                name = _decoded(member.name.encode("utf-8", "surrogateescape"))
                is_file = member.isfile() and not member.issparse()
                if not member.isdir() and (name := self._member_path(path, name, is_file)):
                    yield name, cast(IO[bytes], archive.extractfile(member))
        if metered.last != bytes(512):  # tarfile stops at a bad header without a word
            raise EOFError
        while metered.read(_CHUNK):  # to the checksum
            pass

    def _member_path(self, archive: str, name: str, is_file: bool) -> str:
        """Empty for a member that is passed over."""
        self._members += 1
        if self._members > MAX_MEMBERS:
            raise OverLimit(
                f"The step's archives hold more than {MAX_MEMBERS:,} files. Import them in several steps."
            )
        parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
        if not parts or ".." in parts or re.match(r"[/\\]|[A-Za-z]:", name):
            self.skipped.append(f"{archive}: Its member {name!r:.100} points outside the archive.")
        elif len(name) > 400 or re.search(r"[\x00-\x1f]", name):
            self.skipped.append(f"{archive}: Its member {name!r:.100} has no usable name.")
        elif not is_file:
            self.skipped.append(f"{archive}: Its member {name!r:.100} is a link or a device, not a file.")
        elif not _CLUTTER.search(path := "/".join([archive, *parts])):
            return path
        return ""


class _Metered:
    """A stream whose bytes, read or skipped, count against the allowance."""

    def __init__(self, stream: IO[bytes], unpacker: Unpacker) -> None:
        self._stream, self._unpacker = stream, unpacker
        self.most: int | None = None
        self.last = b""

    def read(self, size: int = -1) -> bytes:
        if not 0 <= size <= 4 * _CHUNK:  # only a header that misstates its length asks for more
            raise EOFError
        self.last = self._stream.read(size)
        self._unpacker.spend(len(self.last))
        if self.most and self.tell() > self.most:
            raise InputError(f"It unpacks to more than {self.most >> 20} MB.")
        return self.last

    def seek(self, position: int, whence: int = io.SEEK_SET) -> int:
        self._unpacker.spend(abs(position - self.tell()))
        return self._stream.seek(position, whence)

    def tell(self) -> int:
        return self._stream.tell()

    def seekable(self) -> bool:
        return True


def zip_names(stream: BinaryIO) -> list[str]:
    """Empty if it is no whole zip file."""
    try:
        with zipfile.ZipFile(stream) as archive:
            return archive.namelist()
    except _DAMAGE:
        return []
    finally:
        stream.seek(0)


def is_npz(names: list[str]) -> bool:
    return bool(names) and all(name.endswith(".npy") and "/" not in name for name in names)


def _is_document(stream: BinaryIO) -> bool:
    """Workbooks and NumPy's npz files are zip files too."""
    names = zip_names(stream)
    return is_npz(names) or "[Content_Types].xml" in names or "mimetype" in names


def _is_tar(start: bytes) -> bool:
    if len(start) < 512 or 0 not in start[:100]:
        return False
    try:
        tarfile.TarInfo.frombuf(start, "utf-8", "surrogateescape")
    except tarfile.HeaderError:
        return False
    return True


def _decoded(name: bytes) -> str:
    try:
        return decode_text(name)
    except InputError:
        return name.decode("latin-1")
