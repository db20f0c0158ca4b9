"""A nested result as plain tables, for spreadsheets and data frames."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from yure.record import DIRECTIONS

FieldPath = tuple[str, ...]
FlatRow = dict[FieldPath, Any]
_Axes = dict[FieldPath, list[float]]

_NAMING = (("name",), ("station",), ("support",), ("supports",), ("distance_m",))  # the first found serves
_AXIS = re.compile(r"periods_s|frequency_hz|time_s|\w+_depth_m|yield_coefficients")


def flat_tables(
    result: Mapping[str, Any], summary: Mapping[str, Any] | None = None
) -> dict[FieldPath, list[FlatRow]]:
    """The result's single values as one row under `()`, and a table for each axis and each list of entries.

    A curve belongs to the last axis before it that has its length, such as `periods_s`. Where the results
    of a step share an axis, it stands in their `summary`.
    """
    tables: dict[FieldPath, list[FlatRow]] = {}
    shared = {path: value for path, value in _leaves(summary or {}) if _is_axis(path, value)}
    _spread(result, (), shared, tables)
    return tables


def naming(row: FlatRow) -> FlatRow:
    """The value by which a reader knows a row, to repeat in the tables that belong to it."""
    return next(({path: row[path]} for path in _NAMING if path in row), {})


def _spread(
    result: Mapping[str, Any], at: FieldPath, axes: _Axes, tables: dict[FieldPath, list[FlatRow]]
) -> None:
    row: FlatRow = {}
    tables.setdefault(at, []).append(row)
    curves: dict[FieldPath, _Axes] = {}
    for path, value in _leaves(result):
        if not isinstance(value, list):
            row[path] = value
        elif isinstance(value[0], dict):
            for entry in value:
                _spread(entry, at + path, axes, tables)
        elif _is_axis(path, value):
            axes = {name: values for name, values in axes.items() if name != path} | {path: value}
        elif axis := _axis_of(path, value, axes):
            curves.setdefault(axis, {axis: axes[axis]})[path] = value
        elif list(map(type, value)) == [float, float]:
            row[(*path, "from")], row[(*path, "to")] = value
        else:
            row[path] = value
    for axis, columns in curves.items():
        own = {at + path: name for path, name in naming(row).items()} if at else {}
        points = (
            own | dict(zip(columns, point, strict=True)) for point in zip(*columns.values(), strict=True)
        )
        tables.setdefault(at + axis, []).extend(points)


def _leaves(mapping: Mapping[str, Any], prefix: FieldPath = ()) -> Iterator[tuple[FieldPath, Any]]:
    """A mapping of named entries, such as each station's term, comes as a list of them."""
    for key, value in mapping.items():
        path = (*prefix, str(key))
        if not isinstance(value, dict):
            yield from [(path, value)] if value is not None and value != [] else []
        elif path[0] == "sweep" or value.keys() <= {*DIRECTIONS} or {*map(type, value.values())} != {dict}:
            yield from _leaves(value, path)
        else:
            yield path, [{"name": name, **entry} for name, entry in value.items()]


def _are_numbers(values: Any) -> bool:
    return isinstance(values, list) and all(isinstance(x, int | float | None) for x in values)


def _is_axis(path: FieldPath, value: Any) -> bool:
    return bool(_AXIS.fullmatch(path[-1])) and path[0] != "sweep" and _are_numbers(value)


def _axis_of(path: FieldPath, values: list[Any], axes: _Axes) -> FieldPath | None:
    if path[0] == "sweep" or any("range" in name for name in path) or not _are_numbers(values):
        return None
    within = (axis for axis in reversed(axes) if path[: len(axis) - 1] == axis[:-1])
    return next((axis for axis in within if len(axes[axis]) == len(values)), None)
