"""The data that a relation is fitted to or scored on."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from yure.attenuation.measure import Measure
from yure.attenuation.observed.expression import quoted
from yure.attenuation.observed.variables import Codes, Faults, Labels, Mask, Variables
from yure.errors import InputError
from yure.record import Floats
from yure.table import Table

_COORDINATES = ("station_latitude_deg", "station_longitude_deg", "event_latitude_deg", "event_longitude_deg")
_IMPLIED = ("magnitude", "distance_km", "depth_km", "event", "ground_class")
_CLASSES = {"1": 1, "2": 2, "3": 3, "I": 1, "II": 2, "III": 3}


@dataclass(frozen=True)
class Dropped:
    """Rows left out for one reason."""

    reason: str
    """What is wrong with them."""
    count: int
    """How many."""
    rows: list[str]
    """The first 50. A table's row 1 is the one under its header."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Observations:
    """Values of one measure, in yure's unit, each with its magnitude, distance, event, station and so on."""

    measure: Measure
    values: Floats
    variables: Variables
    faults: Faults  # why some values are NaN
    records: Labels | None = None  # where several rows can come from one record

    def __len__(self) -> int:
        return self.values.size

    def where(self, chosen: Mask) -> "Observations":
        return replace(
            self,
            values=self.values[chosen],
            variables=self.variables.where(chosen),
            faults={reason: rows[chosen] for reason, rows in self.faults.items()},
            records=None if self.records is None else self.records[chosen],
        )

    @property
    def levels(self) -> Floats:
        """The values on the scale that relations use: log10, except for intensity."""
        return self.measure.to_scale(self.values)

    def labels(self, role: str) -> Labels | None:
        """Each row's `event` or `station`, if they are known."""
        return self.variables.labels(role) if role in self.variables.roles else None

    def event_codes(self) -> Codes | None:
        """Each row's earthquake as a number, if all are known."""
        if "event" not in self.variables.roles:
            return None
        labels, codes = self.variables.groups("event")
        return None if "" in labels else codes

    def numbers(self, role: str) -> Floats | None:
        """Each row's `magnitude`, `distance_km` or `depth_km`, if they are known."""
        return self.variables.numbers(role) if role in self.variables.roles else None

    def ground_classes(self) -> NDArray[np.intp]:
        """1, 2 or 3, and 0 where it is not known."""
        if "ground_class" not in self.variables.roles:
            return np.zeros(len(self), dtype=np.intp)
        names, codes = self.variables.groups("ground_class")
        classes = _classes(names)
        if -1 in classes:
            raise InputError(f"A ground class is 1, 2, 3, I, II or III, not '{names[classes.index(-1)]}'.")
        return np.array(classes, dtype=np.intp)[codes]

    def row_names(self, most: int | None = None) -> list[str]:
        tables, index = self.variables.tables, self.variables.index[:most]
        if self.records is not None:
            return self.variables.labels("row")[:most].tolist()
        starts = np.cumsum([0, *(table.row_count for table in tables)])
        which = np.searchsorted(starts, index, side="right") - 1
        prefixes = [f"{table.name} " if len(tables) > 1 else "" for table in tables]
        numbers = (index - starts[which] + 1).tolist()
        return [f"{prefixes[i]}row {number}" for i, number in zip(which.tolist(), numbers, strict=True)]

    def screened(
        self, expressions: Sequence[str], labelled: Sequence[str], constants: Mapping[str, float]
    ) -> tuple["Observations", list[Dropped]]:
        """The rows that have a usable value, all the `expressions` and all the roles in `labelled`."""
        faults = dict(self.faults)
        if self.measure.logarithmic:
            faults["the value is not positive, so it has no logarithm"] = self.values <= 0
        if "distance_km" in self.variables.roles and any("distance_km" in text for text in expressions):
            faults["the distance is negative"] = self.variables.numbers("distance_km") < 0
        if "magnitude" in self.variables.roles and any("magnitude" in text for text in expressions):
            faults["the magnitude is not between -3 and 10"] = (
                abs(self.variables.numbers("magnitude") - 3.5) > 6.5
            )
        for text in expressions:
            self.variables.numbers(text, faults, constants)
        if self.variables.condition:
            self.variables.numbers(self.variables.condition, faults)
        for role in labelled:
            faults[f"the {role} is not known"] = self.variables.labels(role) == ""
        usable = np.ones(len(self), dtype=bool)
        dropped = []
        for reason, rows in faults.items():
            if (lost := rows & usable).any():
                dropped.append(Dropped(reason, int(lost.sum()), self.where(lost).row_names(50)))
                usable &= ~lost
        if not usable.any():
            raise InputError(f"No row is usable: {'; '.join(d.reason for d in dropped)}.")
        return self.where(usable), dropped


def _classes(labels: Labels) -> list[int]:
    """0 for no label, and -1 for one that is no class."""
    return [_CLASSES.get(label.upper().removesuffix("種"), -1) if label else 0 for label in labels.tolist()]


def table_variables(
    tables: Sequence[Table], columns: Mapping[str, str], keep: str | None = None
) -> Variables:
    """The rows for which `keep` holds, with the roles in `columns`: a column or arithmetic for each.

    A column that bears a role's own name needs no mention, except the station's. Without a distance,
    it is the epicentral one from the four coordinates.
    """
    plain = Variables.of(tables)
    roles = {role: role for role in _IMPLIED if role in plain}
    if "ground_class" in roles and -1 in _classes(plain.groups("ground_class")[0]):  # another code's classes
        del roles["ground_class"]
    if "distance_km" not in columns and all(role in columns for role in _COORDINATES):
        roles["distance_km"] = (
            f"great_circle_km({', '.join(plain.checked(columns[c]) for c in _COORDINATES)})"
        )
    variables = Variables.of(
        tables, roles | {r: text for r, text in columns.items() if r not in _COORDINATES}
    )
    if keep is not None:
        variables = replace(variables, condition=(condition := variables.checked(keep)))
        variables = variables.where(variables.numbers(condition) != 0)
        if not len(variables):
            raise InputError(f"No row meets the condition {keep!r}.")
    return variables


def observe_column(variables: Variables, value: str, measure: Measure, unit: str | None) -> Observations:
    """The observations in one column, or in arithmetic on columns, converted from `unit`."""
    if value == "value" and value not in variables:
        some = ", ".join(list(variables.tables[0].columns)[:20])
        raise InputError(
            f"Say which column holds the measure, as in columns: {{value: …}}. There are {some}."
        )
    faults: Faults = {}
    values = measure.factor_from(unit) * variables.numbers(variables.checked(value), faults)
    return Observations(measure=measure, values=values, variables=variables, faults=faults)


def observe_table(
    tables: Table | Sequence[Table],
    columns: Mapping[str, str],
    unit: str | None,
    *,
    measure: Measure | None = None,
) -> Observations:
    """A flatfile's observations. `columns` has the keys of the `attenuation_fit` kind's `columns`."""
    known = ("value", "station", *_IMPLIED, *_COORDINATES)
    for role in sorted(columns.keys() - set(known)):
        raise InputError(f"columns has no key {role!r}; it takes {', '.join(known)}.")
    roles = {role: text for role, text in columns.items() if role != "value"}
    variables = table_variables([tables] if isinstance(tables, Table) else tables, roles)
    return observe_column(variables, columns.get("value", "value"), measure or Measure(), unit)


def columns_by_period(variables: Variables, pattern: str) -> dict[float, str]:
    """The columns whose names fit a pattern such as `T{period}S`, which finds T0.100S and T0_100S."""
    before, _, after = pattern.partition("{period}")
    fits = re.compile(rf"{re.escape(before)}(\d+(?:[._p]\d+)?){re.escape(after)}")
    numbers = {
        name: re.sub("[_p]", ".", m[1]) for name in variables.tables[0].columns if (m := fits.fullmatch(name))
    }
    # Where whole periods have decimals, as in T1_000, a name with none is something else: T90 is a duration.
    padded = any("." in number and float(number).is_integer() for number in numbers.values())
    found: dict[float, str] = {}
    for name, number in numbers.items():
        if float(number) and ("." in number or not padded):
            found.setdefault(float(number), quoted(name))
    if not found:
        raise InputError(f"No column of {variables.tables[0].name} has a name like {pattern!r}.")
    return dict(sorted(found.items()))
