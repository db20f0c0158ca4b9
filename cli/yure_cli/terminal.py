"""What the commands print. Users' text is never read as markup, and carries no control codes."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from yure.batch.key_numbers import key_numbers

MOST_ROWS, _MOST_WARNINGS = 8, 4
_COLOURS = {"succeeded": "green", "failed": "red", "cancelled": "yellow", "running": "cyan"}


def console() -> Console:
    out = Console(markup=False, highlight=False, emoji=False)
    if not out.is_terminal:
        out.width = 160
    return out


def plain(text: object, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(text)), style)


def indented(text: str) -> Padding:
    return Padding.indent(plain(text), 4)


def status(name: str) -> Text:
    return Text(name, _COLOURS.get(name, "dim"))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith(('ch', 's')) else 's'}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    shown = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="bold", collapse_padding=True
    )
    for name in header:
        shown.add_column(plain(name), overflow="fold")
    for row in rows:
        shown.add_row(*(cell if isinstance(cell, Text) else plain(cell) for cell in row))
    return shown


def print_batch(batch: dict[str, Any]) -> None:
    """Steps need their `columns` and at least their first `items`."""
    out = console()
    out.print(
        Text.assemble(
            plain(batch["name"], "bold"), "  ", status(batch["status"]), ("  " + batch["id"], "dim")
        )
    )
    for reason in batch.get("stalled", ()):
        out.print(plain(f"It is not moving. {reason}", "yellow"))
    for name, step in batch["steps"].items():
        facts = f"  {step['kind']}, {counted(step['item_count'], 'item')}"
        if step["jobs_reused"]:
            facts += (
                f"; {step['jobs_reused']:,} of {counted(step['job_count'], 'job')} reused a stored result"
            )
        out.print(Text.assemble("\n", (name, "bold"), "  ", status(step["status"]), (facts, "dim")))
        for part in _details(step):
            out.print(Padding.indent(part, 2))


def _details(step: dict[str, Any]) -> Iterable[Text | Table]:
    if step["error"]:
        yield plain(step["error"], "red")
    header, rows = key_numbers(step["items"][:MOST_ROWS], step["columns"])
    if rows:  # one item reads better down the page
        yield table(header, rows) if len(rows) > 1 else _pairs(zip(header, rows[0], strict=True))
    if step["item_count"] > MOST_ROWS:
        yield Text(f"… and {step['item_count'] - MOST_ROWS:,} more", "dim")
    warnings = [warning for warning in step["warnings"] if warning not in (step["error"] or "")]
    yield from (plain(f"Warning: {warning}", "yellow") for warning in warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        yield Text(
            f"… and {counted(len(warnings) - _MOST_WARNINGS, 'more warning')}, in the report", "yellow"
        )


def _pairs(pairs: Iterable[tuple[str, str]]) -> Table:
    shown = Table.grid(padding=(0, 2))
    for name, value in pairs:
        shown.add_row(plain(name, "bold"), plain(value))
    return shown
