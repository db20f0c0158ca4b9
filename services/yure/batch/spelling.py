"""Names in any letter case, and numbers in full-width digits or with Fortran's exponent.

Only what validation has refused is respelt, so text that is valid as it stands is never changed.
"""

import copy
import re
from collections.abc import Collection
from typing import Any

from pydantic import ValidationError

from yure.parameters import fold

_QUOTED = re.compile(r"'([^']*)'|([^\s,']+)")


def fold_keys(mapping: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
    """Keys that are known apart from their case, in the known spelling; unless that would merge two."""
    folded = {fold(key) if fold(key) in known else key: value for key, value in mapping.items()}
    return folded if len(folded) == len(mapping) else mapping


def respell_references(value: Any, steps: dict[str, str]) -> Any:
    """Each "@Name" in its step's own spelling. `steps` has the names by their folded forms."""
    if isinstance(value, dict):
        return {key: respell_references(inner, steps) for key, inner in value.items()}
    if isinstance(value, list):
        return [respell_references(inner, steps) for inner in value]
    if isinstance(value, str) and value[:1] in ("@", "＠") and fold(value[1:]) in steps:
        return "@" + steps[fold(value[1:])]
    return value


def respell(written: dict[str, Any], error: ValidationError, fields: Collection[str]) -> dict[str, Any]:
    """A copy with each refused name or value in its plain spelling, where it has one."""
    written = copy.deepcopy(written)
    for detail in error.errors(include_url=False):
        holder, key = locate(written, detail["loc"])
        if holder is None:
            continue
        value = holder[key]
        if detail["type"] == "extra_forbidden" or detail["loc"][-1] == "[key]":
            plain = fold(str(key))
            if (plain in fields or detail["loc"][-1] == "[key]") and plain not in holder:
                holder[plain] = holder.pop(key)
        elif isinstance(value, str) and value == detail["input"]:
            holder[key] = _plain_value(value, detail["type"], str(detail.get("ctx", {}).get("expected", "")))
    return written


def locate(written: Any, loc: tuple[str | int, ...]) -> tuple[Any, Any]:
    """The last container on an error's path, which also holds the names of union branches."""
    holder = key = None
    for part in loc:
        in_list = isinstance(written, list) and isinstance(part, int) and part < len(written)
        if in_list or (isinstance(written, dict) and part in written):
            holder, key, written = written, part, written[part]
    return holder, key


def _plain_value(text: str, fault: str, expected: str) -> Any:
    plain = fold(text).replace("−", "-")
    if fault == "literal_error":
        for word, number in _QUOTED.findall(expected):
            if word and fold(word) == plain:
                return word
            if number == plain and number.isdigit():
                return int(number)
    if fault in ("float_parsing", "int_parsing") and re.fullmatch(
        r"[-+]?(\d{1,99}(\.\d*)?|\.\d+)([de][-+]?\d+)?", plain
    ):
        return float(plain.replace("d", "e")) if re.search("[.de]", plain) else int(plain)
    return text
