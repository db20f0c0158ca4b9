"""Which of a table's columns is time, and which are motion."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from yure.errors import InputError, suggest
from yure.formats.labels import EAST, FIRST, NORTH, UP, Direction, find_direction, make_a_record
from yure.formats.tabular.grid import (
    SampleGrid,
)
from yure.formats.tabular.headings import Heading, read_headings
from yure.formats.tabular.titles import (
    stated_order,
)
from yure.formats.timing import rises
from yure.record import Floats


@dataclass(frozen=True)
class TableColumn:
    place: int
    heading: Heading
    values: Floats
    direction: Direction | None = None


def table_columns(grid: SampleGrid) -> list[TableColumn]:
    columns = []
    headings = read_headings(grid.above, grid.numbers)
    for place, heading, values in zip(grid.numbers, headings, grid.values.T, strict=True):
        if place in grid.clocks:
            heading = Heading(heading.text, is_time=True, seconds=1.0)
        columns.append(TableColumn(place, heading, values, heading.direction))
    return columns


def chosen_columns(
    columns: list[TableColumn], wanted: Mapping[str, int | str]
) -> tuple[TableColumn | None, list[TableColumn]]:
    found = {}
    for role, label in wanted.items():
        matches = [
            c for c in columns if c.place == label or c.heading.text.casefold() == str(label).casefold()
        ]
        if len(matches) != 1:
            listed = ", ".join(f"{c.place} {c.heading.text}".strip() for c in columns[:12])
            hint = suggest(str(label), [c.heading.text for c in columns]) or f" Its columns are {listed}."
            raise InputError(f"It has {len(matches) or 'no'} columns of numbers called {label!r}.{hint}")
        found[role] = replace(matches[0], direction=find_direction(role))
    return found.pop("time", None), list(found.values())


def recognised_columns(
    columns: list[TableColumn], grid: SampleGrid
) -> tuple[TableColumn | None, list[TableColumn]]:
    """The time column, if there is one, and the columns of motion."""
    times = [column for column in columns if column.heading.is_time]
    motions = [column for column in columns if not (column.heading.is_time or column.heading.is_other)]
    if len(motions) > 1 and not motions[0].heading.unit and (np.diff(motions[0].values) == 1).all():
        motions.pop(0)  # a count of the samples
    if motions and not times and not motions[0].heading.unit and rises(motions[0].values):
        times.append(motions.pop(0))
    for best in ("acceleration", "velocity"):  # integrals beside an acceleration add nothing
        if any(column.heading.measure == best for column in motions):
            motions = [column for column in motions if column.heading.measure in (best, None, "counts")]
            break
    if not motions:
        raise InputError("It has times, but no column of motion.")
    time = times[-1] if times else None
    directions = [column.direction for column in motions]
    if len(motions) > 1 and not all(column.heading.text for column in motions):
        along = not times or rises(motions[1].values)
        wrapped = " If they are one series that runs along each line, give wrapped: true." * along
        # Choosing columns from a wrapped series would keep one sample in so many.
        is_ragged = along and (len(motions) > 3 or np.isnan(motions[-1].values[-1]))
        choose = (
            " If each is a motion, head them with names."
            if is_ragged
            else f" {columns_advice(time, motions, grid)}"
        )
        raise InputError(f"It has {len(motions)} columns of motion, not all with names.{wrapped}{choose}")
    if len(motions) > 1 and any(directions) and not make_a_record(directions):
        listed = ", ".join(column.heading.text for column in motions[:8])
        raise InputError(
            f"Its columns ({listed:.200}) are not plainly the components of one record. "
            f"{columns_advice(time, motions, grid)}"
        )
    if len(motions) == 1 and re.match(r"(?i)[uvsw]\b", motions[0].heading.text):  # alone, these are symbols
        motions = [replace(motions[0], direction=None)]
    values = motions[0].values
    if len(columns) == 1 and len(values) > 20:
        for count in (x for x in values[:4].tolist() if x % 1 == 0 and 0 < len(values) - x <= 4):
            line = grid.lines[len(values) - round(count) - 1]
            raise InputError(f"One of its first numbers is the count of its samples. Give skip_rows: {line}.")
    return time, motions


def columns_advice(time: TableColumn | None, motions: list[TableColumn], grid: SampleGrid) -> str:
    """With this file's own columns, and with whatever its headings or titles say of their directions."""
    own = [column.direction for column in motions]
    stated: Sequence[Direction | None] = stated_order(grid.titles, len(motions)) or own
    roles = {"time": time.place} if time else {}
    known = [{NORTH: "ns", EAST: "ew", UP: "ud"}.get(direction or FIRST) for direction in stated]
    spare = ["h1", "h2"][len({"ns", "ew"} & set(known)) :] + ["ud"] * ("ud" not in known)
    for column, role in zip(motions, known, strict=True):
        if role or spare:
            roles.setdefault(role or spare.pop(0), column.place)
    listed = ", ".join(f"{role}: {place}" for role, place in roles.items())
    order = "" if all(known) else ", if that is their order: nothing in the file says so"
    return f"Say which is which, as in columns: {{{listed}}}{order}."
