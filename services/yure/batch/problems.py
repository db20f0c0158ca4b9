"""Faults in a batch, each at its field and in a user's words."""

import typing
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel, ValidationError

from yure.errors import InputError, suggest
from yure.kinds.core.references import Path

_PLAINER = {
    "float_parsing": "Input should be a valid number",
    "int_parsing": "Input should be a whole number",
    "model_type": "Input should be a mapping, as in {name: value}",
}


@dataclass(frozen=True)
class Problem:
    path: Path
    message: str

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.path))}: {self.message}" if self.path else self.message


class InvalidBatch(InputError):
    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems = list(dict.fromkeys(problems))[:50]
        super().__init__("\n".join(map(str, self.problems)))

    @classmethod
    def at(cls, path: Path, message: str) -> "InvalidBatch":
        return cls([Problem(path, message)])


def explain(
    error: ValidationError, model: type[BaseModel], at: Path, swept: dict[str, Any]
) -> Iterator[Problem]:
    """Pydantic's errors, without its names for the branches of a union, and with the nearest field names."""
    fields = field_names(model)
    for detail in error.errors(include_url=False):
        last = len(detail["loc"]) - 1
        unknown = detail["type"] == "extra_forbidden"
        path = tuple(
            key
            for i, key in enumerate(detail["loc"])
            if (unknown and i == last) or not _is_branch(key, fields)
        )
        message = _PLAINER.get(detail["type"], detail["msg"].removeprefix("Value error, "))
        if unknown:
            own = [info.alias or name for name, info in model.model_fields.items()]
            near = suggest(str(path[-1]), own if len(path) == 1 else (f for f in fields if f[0] != "<"))
            message = f"There is no such field.{near}"
        elif detail["type"] == "missing":
            message = "This is required."
        elif detail["type"] != "value_error" and isinstance(detail["input"], str | int | float):
            message += f", not {detail['input']!r:.60}"
        elif detail["type"] in ("float_type", "int_type") and isinstance(detail["input"], list):
            message += ". To repeat the step for several values, put them under `sweep`"
        if message.split()[0].strip(",:") not in fields:  # a field's name keeps its spelling
            message = message[0].upper() + message[1:]
        message += "" if message[-1] in ".?" else "."
        dotted = ".".join(map(str, path))
        if name := next((name for name in swept if f"{dotted}.".startswith(f"{name}.")), None):
            yield Problem((*at, "sweep", name), message)
        else:
            yield Problem((*at, *path), message + (f" (With {swept}.)" if swept and not path else ""))


def truths_for_numbers(written: Any, taken: Any, at: Path) -> Iterator[Problem]:
    """Pydantic takes `true` for the number 1, so `low_cut_hz: true` would filter at 1 Hz."""
    if isinstance(written, bool) and type(taken) in (int, float):
        yield Problem(at, f"This is a number, not {str(written).lower()}.")
    elif isinstance(written, dict) and isinstance(taken, dict):
        for key, value in written.items():
            yield from truths_for_numbers(value, taken.get(key, taken.get(key.lower())), (*at, key))
    elif isinstance(written, list) and isinstance(taken, list | tuple):
        for i, pair in enumerate(zip(written, taken, strict=False)):
            yield from truths_for_numbers(pair[0], pair[1], (*at, i))


_TYPE_WORDS = {"int", "float", "str", "bool", "none"}


def _is_branch(key: str | int, fields: set[str]) -> bool:
    if not isinstance(key, str) or (key in fields and key[0] != "<"):
        return False
    return key in _TYPE_WORDS or key.startswith(("<", "constrained-")) or "[" in key or f"<{key}>" in fields


@cache
def field_names(model: type[BaseModel]) -> set[str]:
    """Every field name under a model and, in angle brackets, every model's name."""
    return _field_names(model, set())


def _field_names(annotation: Any, seen: set[type]) -> set[str]:
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return {name for inner in typing.get_args(annotation) for name in _field_names(inner, seen)}
    if annotation in seen:
        return set()
    seen.add(annotation)
    names = {f"<{annotation.__name__}>"}
    for name, info in annotation.model_fields.items():
        names |= {info.alias or name} | _field_names(info.annotation, seen)
    return names - {"root"}
