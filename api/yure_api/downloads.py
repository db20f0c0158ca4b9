"""Files that are sent as they are made: zip archives and spreadsheets."""

import csv
import io
import itertools
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from fastapi.responses import StreamingResponse

from yure import json_text
from yure.formats.writers.file_names import safe_name

ZIP, CSV = "application/zip", "text/csv"
_PIECE_BYTES = 2**18


def sends(media_type: str) -> dict[str, Any]:
    """For the decorator of a route that answers with a file."""
    content = {media_type: {"schema": {"type": "string", "format": "binary"}}}
    return {
        "response_class": StreamingResponse,
        "responses": {200: {"description": "The file.", "content": content}},
    }


def attachment(pieces: Iterable[bytes], media_type: str, name: str, suffix: str) -> StreamingResponse:
    rest = iter(pieces)
    first = next(rest, b"")  # so that a refusal is still an error document, not a broken file
    headers = {"Content-Disposition": f'attachment; filename="{safe_name(name)}{suffix}"'}
    return StreamingResponse(itertools.chain([first], rest), headers=headers, media_type=media_type)


class _Pipe(io.RawIOBase):
    """Collects what `zipfile` writes. It cannot seek, so `zipfile` writes in one pass."""

    def __init__(self) -> None:
        self.held = bytearray()

    def write(self, data: Any) -> int:
        self.held += data
        return len(data)


def zipped(files: Iterable[tuple[str, bytes]], *, compress: bool = True) -> Iterator[bytes]:
    pipe = _Pipe()
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(pipe, "w", method, compresslevel=1) as archive:
        for name, content in files:
            archive.writestr(name, content)
            if len(pipe.held) >= _PIECE_BYTES:
                yield bytes(pipe.held)
                pipe.held.clear()
    yield bytes(pipe.held)


def spreadsheet(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[bytes]:
    """CSV with every digit, and the byte-order mark by which Excel knows UTF-8."""
    text = io.StringIO()
    text.write("\ufeff")
    writer = csv.writer(text)
    for row in itertools.chain([header], rows):
        writer.writerow(map(_cell, row))
        if text.tell() >= _PIECE_BYTES:
            yield text.getvalue().encode(errors="replace")
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode(errors="replace")


def nested_spreadsheet(read: Callable[[], Iterable[dict[str, Any]]]) -> Iterator[bytes]:
    """Nested values under dotted names. Reads twice, to know the columns without holding the rows."""
    names = dict.fromkeys(name for row in read() for name, value in _flat(row) if value is not None)
    return spreadsheet(list(names), (map(dict(_flat(row)).get, names) for row in read()))


def _flat(value: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, inner in value.items():
        if isinstance(inner, dict):
            yield from _flat(inner, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", inner


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return json_text.dumps(value) if value else ""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return value
