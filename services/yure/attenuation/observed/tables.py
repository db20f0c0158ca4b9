"""Observations taken from flatfiles."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from yure.attenuation.measure import Measure
from yure.attenuation.observed.expression import quoted
from yure.attenuation.observed.namesakes import by_sensor
from yure.attenuation.observed.observations import Observations, class_numbers
from yure.attenuation.observed.variables import Faults, Variables
from yure.errors import InputError
from yure.formats.labels import find_unit
from yure.table import Table
from yure.units import G_GAL

_COORDINATES = ("station_latitude_deg", "station_longitude_deg", "event_latitude_deg", "event_longitude_deg")
_OF_PUBLISHED = (
    "moment_magnitude", "rupture_distance_km", "earthquake_type", "vs30_m_s", "d1400_m", "rake_deg",
    "volcanic_front_km",
)  # fmt: skip
_IMPLIED = ("magnitude", "distance_km", "depth_km", "event", "ground_class")


def table_variables(
    tables: Sequence[Table], columns: Mapping[str, str], keep: str | None = None
) -> Variables:
    """The rows for which `keep` holds, with the roles in `columns`: a column or arithmetic for each.

    A column that bears a role's own name needs no mention, except the station's. Without a distance,
    it is the epicentral one from the four coordinates.
    """
    plain = Variables.of(tables)
    roles = {role: role for role in _IMPLIED if role in plain}
    if "ground_class" in roles and -1 in class_numbers(
        plain.groups("ground_class")[0]
    ):  # another code's classes
        del roles["ground_class"]
    if "distance_km" not in columns and all(role in columns for role in _COORDINATES):
        roles["distance_km"] = (
            f"great_circle_km({', '.join(plain.checked(columns[c]) for c in _COORDINATES)})"
        )
    variables = Variables.of(
        tables, roles | {r: text for r, text in columns.items() if r not in _COORDINATES[2:]}
    )
    variables = by_sensor(variables)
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
    """A flatfile's rows as observations, to fit a relation to or score one on.

    Args:
        tables: From `read_table`. The rows of several are put together.
        columns: A column, or arithmetic on columns, for `value`, `magnitude`, `distance_km`, `event`,
            `station` and the other keys of the `attenuation_fit` kind's `columns`.
        unit: Of the values, such as "g". They are converted to gal, cm/s or cm.
        measure: What the values are; peak acceleration by default.
    """
    known = ("value", "station", *_IMPLIED, *_OF_PUBLISHED, *_COORDINATES)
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


def value_columns(
    variables: Variables, value: str, periods_s: Sequence[float] | None
) -> Mapping[float | None, str]:
    """The column for each period, from a pattern or from one name; a measure with no period is under None."""
    if "{period}" not in value:
        if len(periods_s or ()) > 1:
            raise InputError(
                'Several periods need a list of value columns, or a pattern such as "T{period}S".'
            )
        return {periods_s[0] if periods_s else None: value}
    found = columns_by_period(variables, value)
    if lacking := [period_s for period_s in periods_s or () if period_s not in found]:
        has = ", ".join(f"{period_s:g}" for period_s in found)
        raise InputError(f"No column like {value!r} is for {lacking[0]:g} s; the periods are {has}.")
    return {period_s: found[period_s] for period_s in periods_s or found}


def unit_warnings(name: str, unit: str | None, observations: Observations) -> Iterator[str]:
    """A wrong unit scales every prediction, and nothing else in a fit shows it. `name` is the column's."""
    ending = re.fullmatch(r"[^*/(\[]*?(?: *[(\[](.+)[)\]]|_(\w+))", name)
    stated, given = ending and find_unit(ending[1] or ending[2]), find_unit(unit or "")
    if stated and given and stated != given:
        yield f"Column {name!r} names another unit than {unit}, which was used. Check `unit`."
    elif observations.measure.unit == "gal" and np.mean(observations.values > 10 * G_GAL) > 0.1:
        yield f"Taken in {unit}, many values of {name!r} exceed 10 g. Check `unit`."
