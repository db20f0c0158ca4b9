"""Many items as tables."""

import statistics
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from yure.batch.key_numbers import key_numbers
from yure.language import _
from yure.record import DIRECTIONS
from yure_api.web.wording import label, shown


@dataclass(frozen=True)
class ItemTable:
    groups: list[tuple[str, list[str]]]  # each heading, and the components under it, if any
    rows: list[list[str]]


@dataclass(frozen=True)
class Spread:
    """One key number over many items."""

    name: str
    count: int
    least: float
    median: float
    greatest: float


def item_table(items: Sequence[dict[str, Any]], columns: Sequence[str]) -> ItemTable:
    """The key numbers, with a column for each component."""
    parents = dict(_by_component(items, columns))
    header, rows = key_numbers(items, list(parents))
    rows = [[shown(path, text) for path, text in zip(header, row, strict=True)] for row in rows]
    groups: dict[str, list[str]] = {}
    for path in header:
        parent = parents.get(path, path)
        groups.setdefault(parent, []).extend([label(path.rpartition(".")[2])] if parent != path else [])
    return ItemTable([(label(path), components) for path, components in groups.items()], rows)


def overview(
    items: Iterable[dict[str, Any]], columns: Sequence[str]
) -> tuple[list[Spread], list[tuple[str, str]]]:
    """Each key number's spread, and how often each yes-or-no one is yes. The items are not held."""
    numbers = {
        f"{path}.{name}".rstrip("."): array("d") for path in columns for name in ("", *DIRECTIONS[:-1])
    }
    answers = {path: Counter[bool]() for path in columns}
    for item in items:
        for path in columns:
            value = _at(item, path)
            if type(value) is bool:
                answers[path][value] += 1
            parts = (
                {f"{path}.{name}": x for name, x in value.items()}
                if isinstance(value, dict)
                else {path: value}
            )
            for part, x in parts.items():
                if type(x) is float and part in numbers:
                    numbers[part].append(x)
    return (
        [
            Spread(label(path), len(xs), min(xs), statistics.median(xs), max(xs))
            for path, xs in numbers.items()
            if xs
        ],
        [
            (label(path), _("{yes:,} yes, {no:,} no", yes=n[True], no=n[False]))
            for path, n in answers.items()
            if n
        ],
    )


def _by_component(items: Sequence[dict[str, Any]], columns: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The path of each column, with the path that it was opened from."""
    for path in columns:
        keys = {key for item in items if isinstance(value := _at(item, path), dict) for key in value}
        if keys and keys <= set(DIRECTIONS):
            yield from ((f"{path}.{name}", path) for name in DIRECTIONS[:-1] if name in keys)
        else:
            yield path, path


def _at(value: Any, path: str) -> Any:
    for key in path.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return value
