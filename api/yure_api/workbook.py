"""A batch's numbers as an Excel workbook: its contents, and a sheet for each step."""

import json
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import xlsxwriter

from yure.figures.words import word
from yure.flat_results import FieldPath, FlatRow, flat_tables, naming
from yure.kinds.core.registry import get_kind
from yure.language import _
from yure.version import __version__
from yure_api import reading, shapes
from yure_api.web.wording import kind_title, label
from yure_api.zip_stream import PIECE_BYTES
from yure_db import results
from yure_db.columns import Row
from yure_db.database import Database

# Well within Excel's own limits, and what can be held and written in a few seconds.
MOST_SHEET_CELLS, _MOST_CELLS, _MOST_COLUMNS = 400_000, 2_000_000, 2000
_LONGEST_TEXT, _LONGEST_NAME = 32_767, 31  # in a cell, and of a sheet


@dataclass
class _Block:
    """One table on a sheet. It is there whole or not at all."""

    rows: list[FlatRow] | None = field(default_factory=list)  # None once it is left out
    columns: dict[FieldPath, None] = field(default_factory=dict)

    @property
    def cells(self) -> int:
        return len(self.rows or ()) * len(self.columns)


_Blocks = dict[FieldPath, _Block]


def workbook(database: Database, id: str) -> Iterator[bytes]:
    with database.reading() as connection:
        batch = reading.batch_state(connection, id)
        rows = [results.step_row(connection, id, name) for name in batch.steps]
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as file:
        book = xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": scratch})
        contents, *names = _sheet_names([_("Contents"), *batch.steps])
        _write_contents(_Sheet(book, contents), batch, names)
        room = _MOST_CELLS
        for row, name in zip(rows, names, strict=True):
            blocks = _gather(database, row, min(room, MOST_SHEET_CELLS))
            _write_step(_Sheet(book, name), row, blocks)
            room -= sum(block.cells for block in blocks.values())
        book.close()
        file.seek(0)
        yield from iter(lambda: file.read(PIECE_BYTES), b"")


def _gather(database: Database, step: Row, room: int) -> _Blocks:
    """The step's tables, by their paths. The largest give way until the rest fit."""
    blocks: _Blocks = {("items",): _Block()}

    def add(part: str, lead: FlatRow, tables: dict[FieldPath, list[FlatRow]]) -> None:
        name = naming(tables[()][0])
        for path, rows in tables.items():
            block = blocks.setdefault((part, *path), _Block())
            if block.rows is not None:
                block.rows += (rows := [lead | name | row for row in rows])
                block.columns |= dict.fromkeys(column for row in rows for column in row)
                block.rows = block.rows if len(block.columns) <= _MOST_COLUMNS else None
        while sum(block.cells for block in blocks.values()) > room:
            max(blocks.values(), key=lambda block: block.cells).rows = None

    axes: dict[str, dict[str, Any]] = {}  # of each case, whose items may not have their own
    for number, summary in enumerate(_summaries(database, step), 1):
        add("summaries", {("case",): number} if "sweep" in summary else {}, flat_tables(summary))
        axes[json.dumps(summary.get("sweep"))] = {"periods_s": summary.get("periods_s")}
    for number, item in enumerate(results.all_items(database, step.id), 1):
        add("items", {("item",): number}, flat_tables(item, axes.get(json.dumps(item.get("sweep")))))
        if blocks["items",].rows is None:
            return {path: block for path, block in blocks.items() if path[0] != "items" or not path[1:]}
    return blocks


def _summaries(database: Database, step: Row) -> Iterator[dict[str, Any]]:
    """Those of a step that has not succeeded would be of only some of its items."""
    after = -1
    while step.status == "succeeded" and (cases := database.read(results.summary_page, step.id, after, 200)):
        after = cases[-1][0].case_number
        yield from (reading.case_summary(get_kind(step.kind), jobs) for jobs in cases)


class _Sheet:
    """Writes from the top down. What is not a number goes in as text, so that no name runs as a formula."""

    def __init__(self, book: Any, name: str) -> None:
        self._sheet, self._next = book.add_worksheet(name), 0
        self._sheet.set_column(0, _MOST_COLUMNS, 15)
        self._title = book.add_format({"bold": True, "font_size": 13})
        self._head = book.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#EEF2F6", "bottom": 1}
        )

    def line(self, values: Iterable[Any], style: Any = None) -> None:
        for column, value in enumerate(values):
            if isinstance(value, bool):
                self._sheet.write_boolean(self._next, column, value)
            elif isinstance(value, int | float) and (isinstance(value, float) or abs(value) < 10**15):
                self._sheet.write_number(self._next, column, value)
            elif value is not None:
                self._sheet.write_string(self._next, column, _text(value), style)
        self._next += 1

    def title(self, text: str) -> None:
        self._next += bool(self._next)
        self.line([text], self._title)

    def table(self, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
        self._sheet.set_row(self._next, 48)
        self.line(header, self._head)
        for row in rows:
            self.line(row)


def _text(value: Any) -> str:
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    if len(text) > _LONGEST_TEXT:
        return _("Too long for a cell. It is in results.json.")
    return text.encode(errors="replace").decode()


def _write_contents(sheet: _Sheet, batch: shapes.BatchState, names: Sequence[str]) -> None:
    sheet.title(batch.name)
    sheet.line([f"yure {__version__}, {batch.id}"])
    if batch.status != "succeeded":
        sheet.line([_("This batch has not succeeded, so results may be missing.")])
    sheet.line([_("Each step has a sheet. The samples of motions are in files of their own.")])
    sheet.line([])
    sheet.table(
        [_("Sheet"), _("Step"), _("Status"), _("Results"), _("Warnings"), _("Kind")],
        (
            [sheet_name, name, word(step.status), step.item_count, len(step.warnings), kind_title(step.kind)]
            for sheet_name, (name, step) in zip(names, batch.steps.items(), strict=True)
        ),
    )


def _write_step(sheet: _Sheet, step: Row, blocks: _Blocks) -> None:
    sheet.title(f"{step.name}: {kind_title(step.kind)}")
    if step.status != "succeeded":
        sheet.line([_("This step has not succeeded, so results may be missing."), step.error])
    for warning in step.warnings or ():
        sheet.line([_("Warning: {text}", text=warning)])
    # After the results and the summary, the smallest first, so that none hides under a long one.
    for (part, *path), block in sorted(blocks.items(), key=lambda each: each[1].cells if each[0][1:] else -1):
        if block.rows is not None and not block.columns.keys() - {("item",), ("case",)}:
            continue
        heading = _("Results") if part == "items" else _("Summary")
        sheet.title(f"{heading}: {label(tuple(path))}" if path else heading)
        if block.rows is None:
            route = f"GET /v1/batches/{step.batch_id}/steps/{step.name}/{part}"
            sheet.line(
                [_("Too large for a sheet. The data are in results.json, and at {route}.", route=route)]
            )
        else:
            columns = list(block.columns)
            sheet.table(map(label, columns), (map(row.get, columns) for row in block.rows))


def _sheet_names(wanted: Iterable[str]) -> list[str]:
    """Excel limits their length and characters, keeps one for itself, and sees no letter case."""
    names, taken = [], {"history"}
    for each in wanted:
        name = stem = re.sub(r"[\[\]:*?/\\']", "_", each)[:_LONGEST_NAME]
        for number in range(2, len(taken) + 2):
            if name.lower() in taken:
                name = f"{stem[: _LONGEST_NAME - 6]} ({number})"
        taken.add(name.lower())
        names.append(name)
    return names
