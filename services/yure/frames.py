"""Records, flatfiles and results as pandas frames."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from yure.errors import InputError
from yure.flat_results import FlatRow, flat_tables, naming
from yure.measures.common import common_measures
from yure.record import Record, header_to_json
from yure.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

_SUFFIXES = {"acceleration": "gal", "velocity": "cm_s", "counts": "counts"}


def to_pandas(data: Any, along: str | None = None) -> "DataFrame":
    """A record, a flatfile or results as a pandas frame. It needs pandas: install yure's `pandas` extra.

    Nested fields get dotted names, such as `pga_gal.ns`.

    Args:
        data: A `Record` gives its samples by time, and a `Table` its rows. Several records give a row each,
            with their common measures. A result gives one row and several a row each: a step's items from
            the client or from results.json, or what a function such as `measure_record` returns.
        along: For results, an axis or a list in them, such as `periods_s`, `frequency_hz` or `layers`. The
            frame then holds the curves along it. Of several results, column `item` says which, from 0.
    """
    try:
        from pandas import DataFrame, Index
    except ImportError:
        raise ImportError("to_pandas needs pandas, which is not installed: pip install pandas") from None
    if isinstance(data, Record | Table) and along:
        raise InputError(
            f"`along` is for results. For spectra, give it measure_record(record), not {data.name}."
        )
    if isinstance(data, Record):
        samples = {f"{c.name}_{_SUFFIXES[data.quantity]}": c.samples for c in data.components}
        return DataFrame(samples, Index(data.times_s, name="time_s"))
    if isinstance(data, Table):
        return DataFrame(data.columns)
    several = isinstance(data, Iterable) and not isinstance(data, Mapping | str)
    each = [flat_tables(_as_mapping(result)) for result in (data if several else [data])]
    wanted = tuple(along.split(".")) if along else ()
    if each and not any(wanted in tables for tables in each):
        found = dict.fromkeys(".".join(path) for tables in each for path in tables if path)
        raise InputError(
            f"These results have no {along}. They have: {', '.join(found) or 'single values only'}."
        )
    rows: list[FlatRow] = []
    for number, tables in enumerate(each):
        lead = {("item",): number} | naming(tables[()][0]) if several and along else {}
        rows += [lead | row for row in tables.get(wanted, ())]
    frame = DataFrame([{".".join(path): value for path, value in row.items()} for row in rows])
    return frame.set_index(along) if along in frame and not several else frame


def _as_mapping(result: Any) -> dict[str, Any]:
    if isinstance(result, Record):
        known = header_to_json(result) | {"distance_km": result.distance_km}
        return known | _plain(common_measures(result))
    if not isinstance(plain := _plain(result), dict):
        raise InputError(f"to_pandas takes records, a table or results, not a {type(result).__name__}.")
    return plain


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        return value.name
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value) if each.name[0] != "_"}
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value
