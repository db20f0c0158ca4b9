"""Files that are sent as they are made: their names, and spreadsheets."""

import csv
import io
import itertools
import re
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Sequence
from typing import Any
from urllib.parse import quote

from fastapi import Request
from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from yure import json_text
from yure.formats.writers.file_names import safe_name
from yure_api.problems import documented
from yure_api.turns import turn_of
from yure_api.zip_stream import PIECE_BYTES

ZIP, CSV = "application/zip", "text/csv"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def sends(media_type: str, *refusals: int) -> dict[str, Any]:
    """For the decorator of a route that answers with a file."""
    content = {media_type: {"schema": {"type": "string", "format": "binary"}}}
    return {
        "response_class": StreamingResponse,
        "responses": {200: {"description": "The file.", "content": content}, **documented(*refusals)},
    }


def attachment(pieces: Iterable[bytes], media_type: str, name: str) -> StreamingResponse:
    rest = iter(pieces)
    first = next(rest, b"")  # so that a refusal is still an error document, not a broken file
    headers = {"Content-Disposition": disposition(name)}
    return _InTurns(itertools.chain([first], rest), headers=headers, media_type=media_type)


def disposition(name: str) -> str:
    """By RFC 6266: the name as it is, apart from what file systems refuse, and in ASCII for old clients."""
    whole = "".join(c if c.isprintable() and c not in '<>:"/\\|?*' else "_" for c in name)[-150:].strip(". ")
    plain = (
        whole if re.fullmatch(r"[\w .+()-]+", whole, re.ASCII) else ".".join(map(safe_name, whole.split(".")))
    )
    exact = f"; filename*=UTF-8''{quote(whole, safe='')}" if whole and whole != plain else ""
    return f'attachment; filename="{plain}"{exact}'


class _InTurns(StreamingResponse):
    """Each piece is made in its user's turn, and sent outside it."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def in_turns(pieces: AsyncIterator[Any]) -> AsyncIterator[Any]:
            while True:
                async with turn_of(Request(scope)):
                    piece = await anext(pieces, None)
                if piece is None:
                    return
                yield piece

        self.body_iterator = in_turns(aiter(self.body_iterator))
        await super().__call__(scope, receive, send)


def spreadsheet(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[bytes]:
    """CSV with every digit, and the byte-order mark by which Excel knows UTF-8."""
    text = io.StringIO()
    text.write("\ufeff")
    writer = csv.writer(text)
    for row in itertools.chain([header], rows):
        writer.writerow(map(_cell, row))
        if text.tell() >= PIECE_BYTES:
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
