"""Columns by name, for the rows of some tables or for scenarios, and what is wrong with each row."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yure.attenuation.observed.expression import Expression, quoted
from yure.errors import InputError, suggest
from yure.record import Floats
from yure.table import Cell, Table

Mask = NDArray[np.bool_]
Labels = NDArray[np.str_]  # "" is missing
Codes = NDArray[np.intp]  # each row's group, numbered from 0 with none unused
Faults = dict[str, Mask]  # the rows that each reason applies to

_HUGE = 1e36  # some programs write 1e38 for no value, and a square of much more overflows

parsed = lru_cache(maxsize=1024)(Expression)


@dataclass(frozen=True, eq=False)
class Variables:
    """Some rows of tables laid end to end. A role, such as `magnitude`, is an expression in their columns."""

    tables: Sequence[Table]
    index: NDArray[np.intp]
    roles: Mapping[str, str] = field(default_factory=dict)
    condition: str | None = None  # that chose the rows; those where it has no value are still among them
    _read: dict[tuple[str, str], Any] = field(default_factory=dict, repr=False)  # shared by all subsets
    _last: dict[str, Any] = field(default_factory=dict, init=False, repr=False)  # each expression's value

    @classmethod
    def of(cls, tables: Sequence[Table], roles: Mapping[str, str] | None = None) -> "Variables":
        plain = cls(tables, np.arange(sum(table.row_count for table in tables)))
        return replace(plain, roles={role: plain.checked(text) for role, text in (roles or {}).items()})

    @classmethod
    def of_values(cls, values: Mapping[str, ArrayLike]) -> "Variables":
        """Numbers, words and arrays, broadcast together."""
        arrays = np.broadcast_arrays(np.zeros(1), *map(np.ravel, values.values()))[1:]
        columns = {name: array.tolist() for name, array in zip(values, arrays, strict=True)}
        return cls.of([Table(name="the scenario", columns=columns or {"": [None]})])

    def __len__(self) -> int:
        return self.index.size

    def __contains__(self, name: str) -> bool:
        return name in self.roles or all(_title(table, name) for table in self.tables)

    def where(self, chosen: Mask) -> "Variables":
        return self if chosen.all() else replace(self, index=self.index[chosen])

    def checked(self, text: str) -> str:
        """A user's column or arithmetic as an expression, once all that it names is known to be here."""
        known = [*self.roles, *dict.fromkeys(name for table in self.tables for name in table.columns)]
        try:
            expression = parsed(quoted(text) if text in self else text)
        except InputError as error:
            raise InputError(f"{error}{suggest(text, known)}") from None
        for name in expression.names:
            if name not in self:
                table = next(table for table in self.tables if not _title(table, name))
                names = list(table.columns)
                listed = f" It has {', '.join(names[:20])}{' and more' * (len(names) > 20)}."
                hint = suggest(name, [*self.roles, *names]) or suggest(text, names) or listed
                raise InputError(f"There is no column {name!r} in {table.name}.{hint}")
        return expression.text

    def numbers(
        self, text: str, faults: Faults | None = None, constants: Mapping[str, float] | None = None
    ) -> Floats:
        """An expression's value in each row, NaN where it has none. The reasons are added to `faults`."""
        used = {name: value for name, value in (constants or {}).items() if name in parsed(text).names}
        if text not in self._last or self._last[text][0] != used:
            found: Faults = {}
            values = self._evaluate(text, self.roles, found, used)
            values.flags.writeable = False
            self._last[text] = used, values, {reason: rows for reason, rows in found.items() if rows.any()}
        _, values, found = self._last[text]
        if faults is not None:
            faults |= found
        return values

    def labels(self, name: str) -> Labels:
        """A role or a column as text."""
        labels, codes = self.groups(name)
        return labels[codes]

    def groups(self, name: str) -> tuple[Labels, Codes]:
        """The distinct labels of a role or a column, in order, and the number of each row's."""
        column = parsed(self.roles[name]).column if name in self.roles else name
        return _grouped(self.numbers(name).tolist()) if column is None else self._groups(column)

    def _evaluate(
        self, text: str, roles: Mapping[str, str], faults: Faults, constants: Mapping[str, float]
    ) -> Floats:
        lacking = np.zeros(len(self), dtype=bool)

        def numbers(name: str) -> Floats | float:
            if name in constants:
                return constants[name]
            values = (
                self._evaluate(roles[name], {}, faults, {}) if name in roles else self._numbers(name, faults)
            )
            lacking[np.isnan(values)] = True
            return values

        def labels(name: str) -> Labels:
            words = np.take(*(self.groups(name) if name in roles else self._groups(name)))
            faults[f"{name} is missing"] = words == ""
            lacking[words == ""] = True
            return words

        values = np.broadcast_to(parsed(text).evaluate(numbers, labels), len(self))
        undefined, reason = ~(abs(values) < _HUGE) & ~lacking, f"{text} has no finite value"
        faults[reason] = undefined | faults.get(reason, False)  # a role may bear its column's name
        lacking |= undefined
        return np.where(lacking, np.nan, values) if lacking.any() else values.astype(np.float64)

    def _cells(self, name: str) -> list[Cell]:
        return [cell for table in self.tables for cell in table.columns[_title(table, name) or name]]

    def _groups(self, name: str) -> tuple[Labels, Codes]:
        if ("groups", name) not in self._read:
            self._read["groups", name] = _grouped(self._cells(name))
        labels, codes = self._read["groups", name]
        present = np.bincount(codes[self.index], minlength=labels.size) > 0
        return labels[present], (np.cumsum(present) - 1)[codes[self.index]]

    def _numbers(self, name: str, faults: Faults) -> Floats:
        if ("numbers", name) not in self._read:
            self._read["numbers", name] = _as_numbers(name, self._cells(name))
        values, is_text, example = self._read["numbers", name]
        faults[f"{name} holds text, such as {example!r}"] = is_text[self.index]
        faults[f"{name} is missing"] = (np.isnan(values) & ~is_text)[self.index]
        return values[self.index]


def _title(table: Table, name: str) -> str | None:
    """The column of that name or else the only one that differs from it in case or spacing alone."""
    if name in table.columns:
        return name
    alike = [title for title in table.columns if _folded(title) == _folded(name)]
    return alike[0] if len(alike) == 1 else None


def _folded(name: str) -> list[str]:
    """Import tidies a header's spaces and full-width letters, but users copy it from their file."""
    return unicodedata.normalize("NFKC", name).casefold().split()


def _grouped(cells: Sequence[Cell]) -> tuple[Labels, Codes]:
    distinct = list(set(cells))
    labels, codes = np.unique([_label(cell) for cell in distinct], return_inverse=True)
    code_of = dict(zip(distinct, codes.tolist(), strict=True))
    return labels, np.fromiter(map(code_of.__getitem__, cells), np.intp, len(cells))


def _as_numbers(name: str, cells: list[Cell]) -> tuple[Floats, Mask, str]:
    """The numbers, which cells are text instead, and the first of those."""
    try:
        return np.array(cells, dtype=np.float64), np.zeros(len(cells), dtype=bool), ""
    except ValueError:
        values = np.array([_number(cell) for cell in cells])
    is_text = np.isnan(values) & np.array([cell is not None for cell in cells])
    example = str(cells[is_text.argmax()])[:40]
    if is_text.sum() > np.isfinite(values).sum():
        raise InputError(
            f"Column {name!r} holds text, such as {example!r}, where numbers are needed. "
            f"To make a term of a category, compare it: {quoted(name)} == {example!r}."
        )
    return values, is_text, example


def _number(cell: Cell) -> float:
    try:
        return np.nan if cell is None else float(cell)
    except ValueError:
        return np.nan


def _label(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell[:200]
    return "" if cell is None or math.isnan(cell) else f"{cell:.15g}"
