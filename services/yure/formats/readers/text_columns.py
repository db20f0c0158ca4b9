"""Tables of samples with no agency's header: text, CSV, xlsx and NumPy, in one column or several."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from yure.errors import InputError, suggest
from yure.formats.archives import is_npz, zip_names
from yure.formats.input_file import LONGEST_LINE, Channel, Format, InputFile, Tie
from yure.formats.labels import FIRST, Direction, find_direction, parse_unit
from yure.formats.tabular.arrays import read_arrays
from yure.formats.tabular.grid import SampleGrid, read_grid
from yure.formats.tabular.headings import Heading, read_headings, split_file_name, stated_step, stated_unit
from yure.formats.timing import time_axis
from yure.record import Floats

_CHOOSE = "Say which is which, as in columns: {time: 1, ns: 2, ew: 3, ud: 4}."


@dataclass(frozen=True)
class _Column:
    place: int
    heading: Heading
    values: Floats
    direction: Direction | None = None


def _channels(source: InputFile, grid: SampleGrid) -> list[Channel]:
    options = source.options
    titles = "\n".join(" ".join(row)[:LONGEST_LINE] for row in grid.above)
    columns = _wrapped(grid) if options.wrapped else _columns(grid)
    time, motions = _chosen(columns, options.columns) if options.columns else _recognised(columns)
    step, places = stated_step(titles) or options.time_step_s, np.arange(len(motions[0].values))
    if time is not None:
        step, places = time_axis(time.values, time.heading.seconds, grid.lines, step)
        if (titled := stated_step(titles)) and not math.isclose(titled, step, rel_tol=1e-3):
            source.notes.append(f"Its title gives a step of {titled:g} s; its times' {step:g} s was used.")
    elif motions[0].values[0] == step and not grid.above and not options.skip_rows:
        source.notes.append("Its first sample equals the time step. If that is no sample, give skip_rows.")
    if step is None:
        raise InputError("It has neither a time column nor a stated step. Give time_step_s.")

    name, direction = split_file_name(source.name)
    is_one_record = len(motions) == 1 or all(column.direction for column in motions)
    if not is_one_record:
        source.notes.append(f"Its columns name no directions, so each became a record. {_CHOOSE}")
    common_unit = None if any(column.heading.unit for column in columns) else stated_unit(titles)
    channels = []
    for column in motions:
        heading = column.heading
        unit = heading.unit or common_unit
        used = unit or (parse_unit(options.unit) if options.unit else None)
        if used and heading.measure and used.measure not in (heading.measure, "counts"):
            raise InputError(
                f"Column {heading.text!r:.40} holds {heading.measure}, but its unit does not fit."
            )
        samples = np.full(places[-1] + 1, np.nan)
        samples[places] = _without_fillers(column.values, source)
        first = _first_values(columns, heading) if is_one_record else {}
        own_name = name if is_one_record else f"{name} {heading.text}"
        channel = Channel(
            name=own_name,
            key=f"{source.path if len(motions) > 1 else source.folder} {own_name.casefold()}",
            direction=column.direction or direction or FIRST,
            samples=samples,
            unit=unit,
            time_step_s=step,
            raw_is_known=False,
            initial_velocity_cm_s=first.get("velocity", 0.0) if heading.measure == "acceleration" else 0.0,
            initial_displacement_cm=first.get("displacement", 0.0),
        )
        channels.append(channel)
    return channels


def _without_fillers(values: Floats, source: InputFile) -> Floats:
    """−999 and its like are missing values, if nothing is lower and the samples are not all whole numbers."""
    known = values[~np.isnan(values)]
    if known.size and (lowest := known.min()) in (-999, -9999, -99999) and (known % 1).any():
        source.notes.append(f"Samples of {lowest:.0f} were taken as missing.")
        return np.where(values == lowest, np.nan, values)
    return values


def _columns(grid: SampleGrid) -> list[_Column]:
    columns = []
    headings = read_headings(grid.above, grid.numbers)
    for place, heading, values in zip(grid.numbers, headings, grid.values.T, strict=True):
        if place in grid.clocks:
            heading = Heading(heading.text, is_time=True, seconds=1.0)
        columns.append(_Column(place, heading, values, heading.direction))
    return columns


def _wrapped(grid: SampleGrid) -> list[_Column]:
    values = grid.values.ravel()
    values = values[: np.flatnonzero(~np.isnan(values))[-1] + 1]
    for hole in np.flatnonzero(np.isnan(values))[:1]:
        line = grid.lines[hole // grid.values.shape[1]]
        raise InputError(
            f"Line {line} has fewer numbers than the rest. If it is a title, give skip_rows: {line}."
        )
    if values.size % 2 == 0 and _rises(values[::2]) and not _rises(values[1::2]):  # a time before each value
        return [_Column(1, Heading(is_time=True), values[::2]), _Column(2, Heading(), values[1::2])]
    return [_Column(1, Heading(), values)]


def _chosen(columns: list[_Column], wanted: Mapping[str, int | str]) -> tuple[_Column | None, list[_Column]]:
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


def _recognised(columns: list[_Column]) -> tuple[_Column | None, list[_Column]]:
    """The time column, if there is one, and the columns of motion."""
    times = [column for column in columns if column.heading.is_time]
    motions = [column for column in columns if not column.heading.is_time]
    if len(motions) > 1 and not motions[0].heading.unit and (np.diff(motions[0].values) == 1).all():
        motions.pop(0)  # a count of the samples
    if not times and not motions[0].heading.unit and _rises(motions[0].values):
        times.append(motions.pop(0))
    for best in ("acceleration", "velocity"):  # integrals beside an acceleration add nothing
        if any(column.heading.measure == best for column in motions):
            motions = [column for column in motions if column.heading.measure in (best, None, "counts")]
            break
    if not motions:
        raise InputError("It has times, but no column of motion.")
    directions = [column.direction for column in motions]
    if len(motions) > 1 and not all(column.heading.text for column in motions):
        along = not times or _rises(motions[1].values)
        wrapped = " If they are one series that runs along each line, give wrapped: true." * along
        raise InputError(f"It has {len(motions)} columns of motion, not all with names. {_CHOOSE}{wrapped}")
    if len(motions) > 1 and any(directions) and not _make_a_record(directions):
        listed = ", ".join(column.heading.text for column in motions[:8])
        raise InputError(
            f"Its columns ({listed:.200}) are not plainly the components of one record. {_CHOOSE}"
        )
    if len(motions) == 1 and re.match(r"(?i)[uvsw]\b", motions[0].heading.text):  # alone, these are symbols
        motions = [replace(motions[0], direction=None)]
    values = motions[0].values
    if (
        len(columns) == 1
        and len(values) > 20
        and any(0 < len(values) - x <= 4 for x in values[:4] if x % 1 == 0)
    ):
        raise InputError(
            "One of its first numbers is the count of its samples. Give skip_rows to pass over it."
        )
    return (times[-1] if times else None), motions


def _make_a_record(directions: list[Direction | None]) -> bool:
    verticals = sum(bool(direction and direction.vertical) for direction in directions)
    return (
        len(set(directions) - {None}) == len(directions)
        and verticals <= 1
        and len(directions) - verticals <= 2
    )


def _rises(values: Floats) -> bool:
    """As times do, even if they are coarsely rounded or a few are wrong."""
    rises = np.diff(values[~np.isnan(values)])
    return bool(len(rises) > 1 and np.mean(rises < 0) < 0.02 and np.mean(rises > 0) > 0.2)


def _first_values(columns: list[_Column], own: Heading) -> dict[str, float]:
    """Of the columns that share a direction: the velocity and displacement that a motion starts with."""
    return {
        column.heading.unit.measure: column.heading.unit.factor * float(np.nan_to_num(column.values[0]))
        for column in columns
        if column.heading.unit and column.heading.direction == own.direction
    }


def _ties(source: InputFile) -> list[Tie]:
    return [Tie(f"{source.folder} {split_file_name(source.name)[0]}")]


def _read_sheet(source: InputFile) -> list[Channel]:
    return _channels(source, read_grid(source, source.options.skip_rows, ragged=source.options.wrapped))


FORMATS = [
    Format(
        "NumPy",
        lambda source: (
            source.start.startswith(b"\x93NUMPY")
            or (source.start.startswith(b"PK") and is_npz(zip_names(source.stream)))
        ),
        _ties,
        lambda source: _channels(source, read_arrays(source)),
    ),
    Format(
        "xlsx",
        lambda source: source.start.startswith(b"PK") and "xl/workbook.xml" in zip_names(source.stream),
        _ties,
        _read_sheet,
    ),
    Format("plain text", lambda source: source.head, _ties, _read_sheet),
]
