"""One nested result, such as an item, a summary or a model, laid out for reading."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from yure.batch.key_numbers import show
from yure.language import _
from yure.record import DIRECTIONS
from yure_api.web.wording import MOST_LISTED, label, shown

_Path = tuple[str, ...]
_MOST_IN_A_CELL, _MOST_COLUMNS, _MOST_POINTS = 8, 10, 600
_AXIS = re.compile(r"(period|frequenc|time|distance)")


@dataclass(frozen=True)
class Grid:
    title: str
    header: list[str]
    rows: list[list[str]]
    total: int  # of rows, before any were left out


@dataclass(frozen=True)
class Digest:
    facts: dict[str, list[tuple[str, str]]] = field(default_factory=dict)  # by heading; the first has none
    grids: list[Grid] = field(default_factory=list)
    curves: list[Grid] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def digest(result: dict[str, Any]) -> Digest:
    found = Digest(facts={"": []})
    by_direction: dict[_Path, dict[str, Any]] = {}
    series: dict[_Path, list[Any]] = {}
    for path, value in _leaves(result):
        if isinstance(value, dict):
            by_direction[path] = value
        elif _fits_a_cell(value):
            heading, name = (label(path[:-1]), path[-1:]) if path[1:] else ("", path)
            found.facts.setdefault(heading, []).append((label(name), _cell(value, path[-1])))
        elif all(isinstance(x, int | float | None) for x in value):
            series[path] = value
        elif all(isinstance(x, dict) for x in value) and (grid := _rows(path, value)):
            found.grids.append(grid)
        else:
            found.left_out.append(label(path[:2]))
    if by_direction:
        names = [name for name in DIRECTIONS if any(name in each for each in by_direction.values())]
        rows = [
            [label(path), *(_cell(each.get(name)) for name in names)] for path, each in by_direction.items()
        ]
        found.grids.insert(0, Grid(_("By component"), [_("Quantity"), *map(label, names)], rows, len(rows)))
    found.curves.extend(_curves(series))
    if not found.facts[""]:
        del found.facts[""]
    return found


def _leaves(mapping: dict[str, Any], prefix: _Path = ()) -> Iterator[tuple[_Path, Any]]:
    """A value for each component stays together. A list of one mapping is that mapping."""
    for key, value in mapping.items():
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict):
            value = value[0]
        if isinstance(value, dict) and _is_matrix(value):
            value = [{"": label((name,)), **row} for name, row in value.items()]
        if isinstance(value, dict) and not (value.keys() <= set(DIRECTIONS) and _fits_a_cell(value)):
            yield from _leaves(value, (*prefix, key))
        elif value not in (None, [], {}):
            yield (*prefix, key), value


def _rows(path: _Path, entries: list[dict[str, Any]]) -> Grid | None:
    """None if the entries hold little but curves."""
    leaves = [dict(_leaves(entry)) for entry in entries[:MOST_LISTED]]
    rows = [{name: _cell(x, name[-1]) for name, x in each.items() if _fits_a_cell(x)} for each in leaves]
    names = list(dict.fromkeys(name for row in rows for name in row))
    if len(names) < min(3, len(leaves[0])):
        return None
    if len(names) > _MOST_COLUMNS >= len(entries):  # few and wide: one column for each
        turned = [[label(name), *(row.get(name, "") for row in rows)] for name in names]
        return Grid(
            label(path),
            ["", *(_("No. {number}", number=i + 1) for i in range(len(rows)))],
            turned,
            len(turned),
        )
    cells = [[row.get(name, "") for name in names] for row in rows]
    return Grid(label(path), list(map(label, names)), cells, len(entries))


def _curves(series: dict[_Path, list[Any]]) -> Iterator[Grid]:
    """An axis, such as the periods, makes one table with the series of its length that follow it."""
    tables: list[dict[_Path, list[Any]]] = []
    length = 0
    for path, values in series.items():
        if len(values) != length or _AXIS.match(path[-1]):
            tables.append({})
        tables[-1][path], length = values, len(values)
    for table in tables:
        rows = list(zip(*table.values(), strict=True))
        title = ", ".join(dict.fromkeys(label(path[:1]) for path in table))
        yield Grid(
            title, list(map(label, table)), [list(map(show, r)) for r in rows[:_MOST_POINTS]], len(rows)
        )


def _is_matrix(mapping: dict[str, Any]) -> bool:
    """Several rows of the same few numbers, such as a covariance."""
    rows = list(mapping.values())
    flat = all(isinstance(row, dict) and _fits_a_cell(row) for row in rows)
    return flat and len(rows) > 1 and all(row.keys() == rows[0].keys() for row in rows)


def _fits_a_cell(value: Any) -> bool:
    if not isinstance(value, dict | list):
        return True
    inner = list(value.values()) if isinstance(value, dict) else value
    return len(inner) <= _MOST_IN_A_CELL and not any(isinstance(x, dict | list) for x in inner)


def _cell(value: Any, name: str = "") -> str:
    if isinstance(value, list):
        return ", ".join(shown(name, x) or _("none") for x in value)
    return shown(name, value)
