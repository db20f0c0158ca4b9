"""Named arrays as tables, and NumPy's npy and npz files, in which nothing is ever unpickled."""

import io
import math
import warnings
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yure.errors import InputError
from yure.formats.input_file import MAX_FILE_MB
from yure.formats.readers.fields import counted
from yure.formats.tabular.grid import SampleGrid

_SHORTEST = 32  # beside longer ones, an array of fewer values holds settings


def array_grids(arrays: dict[str, Any], notes: list[str]) -> list[SampleGrid]:
    """A table for each length of array. An array's longer axis is time, and its name heads its column.

    A single value, such as `dt`, is a title.
    """
    named: list[tuple[str, NDArray[np.generic]]] = []
    titles = []
    for name, array in arrays.items():
        if array.dtype.names:
            named += [(field, array[field].ravel()) for field in array.dtype.names]
        elif array.size == 1:
            titles.append([f"{name} = {array.item()}"])
        elif array.ndim > 2 or (array.ndim == 2 and min(array.shape) > 1000):
            raise InputError(f"It holds an array of shape {array.shape}, which is no table of samples.")
        elif array.size in array.shape:
            named.append((name, array.ravel()))
        else:
            named += [("", row) for row in (array.T if len(array) > array.shape[1] else array)]
    named = [(name, values) for name, values in named if values.size]
    if not named or any(values.dtype.kind not in "fiu" for _, values in named):
        raise InputError("It does not hold arrays of real numbers.")
    grids, longest = [], max(values.size for _, values in named)
    for size in dict.fromkeys(values.size for _, values in named):
        places = [place for place, (_, values) in enumerate(named, 1) if values.size == size]
        names = ["" if name.startswith("arr_") or values.size != size else name for name, values in named]
        if size < min(longest, _SHORTEST):
            notes.append(f"Arrays of {size} values ({', '.join(filter(None, names)):.60}) were passed over.")
            continue
        table = np.column_stack([named[place - 1][1].astype(np.float64) for place in places])
        if np.isinf(table).any() or np.isnan(table).all():
            raise InputError("It holds values that are not finite numbers.")
        grids.append(SampleGrid(table, np.arange(1, size + 1), places, [*titles, [], names[: places[-1]]]))
    return grids


def numpy_arrays(content: bytes) -> dict[str, Any]:
    try:
        if not content.startswith(b"PK"):
            return {"": _array(content)}
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if sum(m.file_size for m in members) > MAX_FILE_MB << 20 or any(
                m.compress_type > 8 for m in members
            ):
                raise InputError(f"It may unpack to more than {MAX_FILE_MB} MB.")
            return {
                m.filename.removesuffix(".npy"): _array(archive.open(m).read(m.file_size)) for m in members
            }
    except InputError:
        raise
    except Exception as error:  # NumPy's header parser lets through whatever Python's raises
        raise InputError(f"It is a damaged NumPy file ({error!s:.80}).") from None


def _array(content: bytes) -> NDArray[np.generic]:
    """Unlike `numpy.load`, this never allots the memory that a header claims."""
    stream, npy = io.BytesIO(content), np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):
        shape, fortran_order, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError("It holds Python objects, which are not safe to load. Save plain arrays of numbers.")
    values = np.frombuffer(content, dtype, (len(content) - stream.tell()) // dtype.itemsize, stream.tell())
    return counted(values, math.prod(shape), "values").reshape(shape, order="F" if fortran_order else "C")
