"""The arrays in a MAT-file of level 5, which MATLAB 5 to 7 and Octave write.

SciPy's reader trusts a file's type codes and sizes, so that a damaged file can crash the process.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import MAX_FILE_MB

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}  # of text
_MATRIX, _COMPRESSED = 14, 15
_STRUCT, _TEXT, _NUMERIC = 2, 4, range(6, 16)
_COMPLEX = 0x800


def matlab_arrays(content: bytes, notes: list[str]) -> dict[str, Any]:
    """Real arrays and text by name, with those of a structure under its fields' names."""
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("It is a MAT-file of version 7.3, which is HDF5. Save it again with the option -v7.")
    order, room = "<" if content[126:128] == b"IM" else ">", MAX_FILE_MB << 20
    arrays: dict[str, Any] = {}
    try:
        for kind, data in _elements(memoryview(content)[128:], order):
            if kind == _COMPRESSED:
                unpacker = zlib.decompressobj()
                unpacked = unpacker.decompress(data, max(room, 1))
                if (room := room - len(unpacked)) <= 0:
                    raise InputError(f"It unpacks to more than {MAX_FILE_MB} MB.")
                [(kind, data)] = _elements(memoryview(unpacked if unpacker.eof else b""), order)
            if kind == _MATRIX:
                for name, array in _variables(data, order, "", 0, notes):
                    arrays[name if name not in arrays else f"{name} {len(arrays) + 1}"] = array
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, struct.error, zlib.error):
        raise InputError("It is a MAT-file that is cut short or damaged.") from None
    return arrays


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and bytes. One of four bytes or fewer shares a word with its size."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if start + size > len(data):
            raise ValueError
        yield kind, data[start : start + size]
        at = end


def _variables(
    data: memoryview, order: str, field: str, depth: int, notes: list[str]
) -> Iterator[tuple[str, Any]]:
    if not data:
        return

    def numbers(element: tuple[int, memoryview]) -> Any:
        return np.frombuffer(element[1], order + _TYPES[element[0]])

    flags, *rest = _elements(data, order)
    [bits, *_] = struct.unpack_from(f"{order}I", flags[1])
    if bits & 0xFF > _NUMERIC[-1]:  # an object, such as a table, whose elements are laid out otherwise
        notes.append("It holds a table or another object of MATLAB's, which was passed over.")
        return
    dimensions, own, *rest = rest
    shape, name = numbers(dimensions).astype(int).tolist(), field or bytes(own[1]).decode("latin-1")[:64]
    if bits & 0xFF == _TEXT:
        yield (
            name,
            np.array(
                "".join(
                    chr(code) if 32 <= code < 0xD800 else " " for code in numbers(rest[0])[:300].astype(int)
                )
            ),
        )
    elif bits & 0xFF in _NUMERIC and not bits & _COMPLEX and name:
        yield name, numbers(rest[0]).reshape(shape, order="F")
    elif bits & 0xFF == _STRUCT and math.prod(shape) == 1 and depth < 4:
        [length], names = numbers(rest[0]).astype(int), bytes(rest[1][1])
        for at, (_, inner) in zip(range(0, len(names), length), rest[2:], strict=True):
            label = names[at : at + length].split(b"\0")[0].decode("latin-1")[:64]
            yield from _variables(inner, order, label, depth + 1, notes)
    elif name:
        notes.append(f"Its variable {name!r} is no real array, and was passed over.")
