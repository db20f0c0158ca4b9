"""JSON through Pydantic's core, which is five times as fast as `json` on lists of numbers."""

import json
from typing import Any

from pydantic_core import from_json, to_json


def dumps(value: Any) -> str:
    try:
        return to_json(value).decode()
    except ValueError:  # half a surrogate pair, or deep nesting, which only `json` takes
        return json.dumps(value, separators=(",", ":"))


def loads(text: str | bytes) -> Any:
    try:
        return from_json(text)
    except ValueError:  # likewise
        return json.loads(text)
