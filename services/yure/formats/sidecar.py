"""The provenance file beside an export. It holds all of a record but its samples, so nothing is lost."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from yure.errors import InputError
from yure.formats.input_file import InputFile
from yure.formats.text import decode_text
from yure.record import Record, component_to_json, header_to_json
from yure.version import __version__

SUFFIX = ".provenance.json"


class _Strict(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True, defer_build=True)


class ExportedComponent(_Strict):
    name: str
    azimuth_deg: float | None
    initial_velocity_cm_s: float
    initial_displacement_cm: float
    file: str
    column: str | None = None


class Sidecar(_Strict):
    yure_export: Literal[1]
    record_id: str
    format: str
    unit: str
    time_step_s: float
    sample_count: int
    components: list[ExportedComponent] = Field(min_length=1, max_length=3)
    sha256: dict[str, str]
    record: dict[str, Any]


def checksum(content: bytes) -> str:
    """SHA-256 without carriage returns, which come and go as text moves between systems."""
    return hashlib.sha256(content.replace(b"\r", b"")).hexdigest()


def summed(pieces: Iterable[bytes], digest: "hashlib._Hash") -> Iterator[bytes]:
    """A file's pieces, which make its `checksum` in `digest` as they pass."""
    for piece in pieces:
        digest.update(piece.replace(b"\r", b""))
        yield piece


def write_sidecar(
    record: Record,
    format: str,
    unit: str,
    files: Mapping[str, str],
    columns: Mapping[str, str],
    provenance: Mapping[str, Any],
) -> bytes:
    """`files` has each one's checksum: one for the record, or one for each component in order."""
    names = list(files) * (len(record.components) // len(files))
    components = [
        component_to_json(c) | {"file": name} | ({"column": columns[c.name]} if columns else {})
        for c, name in zip(record.components, names, strict=True)
    ]
    document = {
        "yure_export": 1,
        "yure_version": __version__,
        "record_id": record.id,
        "format": format,
        "unit": unit,
        "time_step_s": record.time_step_s,
        "sample_count": record.sample_count,
        "components": components,
        "sha256": dict(files),
        "record": header_to_json(record),
        "provenance": provenance,
    }
    return json.dumps(document, indent=1, ensure_ascii=False, default=str).encode() + b"\n"


def is_sidecar(source: InputFile) -> bool:
    return bool(re.match(r'\s*\{\s*"yure_export"', source.head))


def read_sidecar(source: InputFile) -> Sidecar:
    try:
        return Sidecar.model_validate_json(decode_text(source.content))
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(f"The provenance file is damaged: {where} {fault['msg']:.100}.") from None
