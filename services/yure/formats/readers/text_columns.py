"""Tables of samples with no agency's header: text, CSV, xlsx, NumPy and MATLAB, in one column or several."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.archives import is_npz, zip_names
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import FIRST, parse_unit
from yure.formats.tabular.arrays import array_grids, numpy_arrays
from yure.formats.tabular.grid import SampleGrid, column_grid
from yure.formats.tabular.headings import NO_WAVEFORM, Heading, split_file_name
from yure.formats.tabular.matlab import matlab_arrays
from yure.formats.tabular.roles import (
    TableColumn,
    chosen_columns,
    columns_advice,
    recognised_columns,
    table_columns,
)
from yure.formats.tabular.titles import (
    stated_count,
    stated_direction,
    stated_step,
    stated_unit,
    title_warnings,
)
from yure.formats.tabular.whole_sheet import (
    read_whole_sheet,
    tables_side_by_side,
    warn_of_skipped_samples,
    without_sizes,
)
from yure.formats.tabular.wrapped import says_it_is_wrapped, wrapped_grid
from yure.formats.timing import time_axis
from yure.record import Floats


def _channels(
    source: InputFile, grid: SampleGrid, is_wrapped: bool = False, suffix: str = ""
) -> list[Channel]:
    options, titles = source.options, grid.titles
    columns = table_columns(grid)
    if is_wrapped:
        time, motions = columns[0] if len(columns) == 2 else None, columns[-1:]
    else:
        time, motions = (
            chosen_columns(columns, options.columns) if options.columns else recognised_columns(columns, grid)
        )
    titled = stated_step(titles)
    step, places = titled or options.time_step_s, np.arange(len(motions[0].values))
    if time is not None:
        step, places = time_axis(time.values, time.heading.seconds, grid.lines, step, source.notes)
        if titled and not math.isclose(titled, step, rel_tol=1e-3):
            source.notes.append(f"Its title gives a step of {titled:g} s; its times' {step:g} s was used.")
    elif motions[0].values[0] == step and not grid.above and not options.skip_rows:
        source.notes.append("Its first sample equals the time step. If that is no sample, give skip_rows: 1.")
    if step is None:
        raise InputError("It has neither a time column nor a stated step. Give time_step_s.")
    if (count := stated_count(titles)) not in (None, len(places)):
        fault = ": it may be cut short" * (len(places) < (count or 0))
        source.notes.append(f"It holds {len(places):,} samples, and its title says {count:,}{fault}.")

    is_one_record = len(motions) == 1 or all(column.direction for column in motions)
    if not is_one_record:
        source.notes.append(
            f"Its columns name no directions, so each became a record. {columns_advice(time, motions, grid)}"
        )
    common_unit = None if any(column.heading.unit for column in columns) else stated_unit(titles)
    given = parse_unit(options.unit) if options.unit else None
    used = motions[0].heading.unit or common_unit or given
    source.notes.extend(title_warnings(titles, [column.values for column in motions], used))
    name, direction = split_file_name(source.name, may_be_velocity=bool(used and used.measure == "velocity"))
    if len(motions) == 1 and (written := stated_direction(titles)):
        if direction and direction != written and not motions[0].direction:
            source.notes.append("Its title names another direction than the file's name, which was used.")
        direction = direction or written
    channels = []
    for column in motions:
        heading = column.heading
        unit = heading.unit or common_unit
        if (used := unit or given) and heading.measure and used.measure not in (heading.measure, "counts"):
            raise InputError(
                f"Column {heading.text!r:.40} holds {heading.measure}, but its unit does not fit."
            )
        samples = np.full(places[-1] + 1, np.nan)
        samples[places] = _without_fillers(column.values, source)
        first = _first_values(columns, heading) if is_one_record else {}
        is_component = is_one_record and (not suffix or (len(motions) == 1 and column.direction))
        is_named = not is_one_record or (
            len(motions) == 1 and heading.text and not heading.text.lower().startswith("acc")
        )
        own_name = name if is_component else f"{name} {heading.text if is_named else suffix}"
        place = source.path if len(motions) > 1 or suffix else source.folder
        recording = Recording(
            name=own_name, key=f"{place} {own_name.casefold()}", time_step_s=step, raw_is_known=False
        )
        channels.append(
            recording.channel(
                column.direction or direction or FIRST,
                samples,
                unit,
                initial_velocity_cm_s=first.get("velocity", 0.0)
                if heading.measure == "acceleration"
                else 0.0,
                initial_displacement_cm=first.get("displacement", 0.0),
            )
        )
    return channels


def _without_fillers(values: Floats, source: InputFile) -> Floats:
    """−999 and its like are missing values, if nothing is lower and the samples are not all whole numbers."""
    known = values[~np.isnan(values)]
    if known.size and (lowest := known.min()) in (-999, -9999, -99999) and (known % 1).any():
        source.notes.append(f"Samples of {lowest:.0f} were taken as missing.")
        return np.where(values == lowest, np.nan, values)
    return values


def _first_values(columns: list[TableColumn], own: Heading) -> dict[str, float]:
    """Of the columns that share a direction: the velocity and displacement that a motion starts with."""
    return {
        column.heading.unit.measure: column.heading.unit.factor * float(np.nan_to_num(column.values[0]))
        for column in columns
        if column.heading.unit and column.heading.direction == own.direction and not column.heading.is_other
    }


def _headers(source: InputFile) -> list[Recording]:
    name = split_file_name(source.name)[0]
    return [Recording(name=name, key=f"{source.folder} {name}", time_step_s=1, provisional=True)]


def _of_tables(source: InputFile, tables: Sequence[Callable[[], SampleGrid]]) -> list[Channel]:
    """Of several tables, those that `columns` names, or else all that are no spectra."""
    if len(tables) == 1:
        return _channels(source, tables[0]())
    found, faults = [], []
    for number, table in enumerate(tables, 1):
        own = replace(source, notes=[])
        try:
            found.append((table, own.notes, _channels(own, table(), suffix=f"table {number}")))
        except InputError as error:
            faults.append(f"Table {number}: {error}")
    if not found:
        raise InputError(" ".join(faults[:3]))
    if not source.options.columns:
        source.faults.extend(fault for fault in faults if NO_WAVEFORM not in fault)
    if len(found) == 1:
        return _channels(source, found[0][0]())
    source.notes.extend(note for _, notes, _ in found for note in notes)
    return [channel for _, _, channels in found for channel in channels]


def _read_arrays(source: InputFile, arrays: dict[str, Any]) -> list[Channel]:
    return _of_tables(source, [partial(replace, grid) for grid in array_grids(arrays, source.notes)])


def _read_sheet(source: InputFile) -> list[Channel]:
    options = source.options
    sheet = without_sizes(read_whole_sheet(source, options.skip_rows))
    warn_of_skipped_samples(sheet)
    if options.wrapped or (not options.columns and says_it_is_wrapped(sheet)):
        return _channels(source, wrapped_grid(sheet), is_wrapped=True)
    tables = tables_side_by_side(sheet)
    places = [place for place in (options.columns or {}).values() if isinstance(place, int)]
    if any(min(places, default=0) <= table.first_column < max(places, default=0) for table in tables):
        tables = [sheet]  # the columns that were asked for lie in several
    return _of_tables(source, [partial(column_grid, table) for table in tables])


def _is_numpy(source: InputFile) -> bool:
    is_zip = source.start.startswith(b"PK")
    return source.start.startswith(b"\x93NUMPY") or (is_zip and is_npz(zip_names(source.stream)))


FORMATS = [
    Format("NumPy", _is_numpy, _headers, lambda source: _read_arrays(source, numpy_arrays(source.content))),
    Format(
        "MATLAB",
        lambda source: source.start.startswith(b"MATLAB ") and source.start[126:128] in (b"IM", b"MI"),
        _headers,
        lambda source: _read_arrays(source, matlab_arrays(source.content, source.notes)),
    ),
    Format(
        "xlsx",
        lambda source: source.start.startswith(b"PK") and "xl/workbook.xml" in zip_names(source.stream),
        _headers,
        _read_sheet,
    ),
    Format("plain text", lambda source: source.head, _headers, _read_sheet),
]
