"""A batch as one HTML file that needs nothing else."""

import base64
import hashlib
import itertools
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from yure.figures.style import Figure
from yure.kinds.core.registry import get_kind
from yure_api import reading, shapes
from yure_api.languages import LanguageQuery
from yure_api.problems import documented
from yure_api.routes.kinds import describe
from yure_api.service import TheService
from yure_api.web import steps
from yure_api.web.credit import credits
from yure_api.web.rendering import static_text, templates
from yure_api.web.tabulating import ItemTable, Spread, item_table, overview
from yure_db import objects, results
from yure_db.columns import Row
from yure_db.database import Database

router = APIRouter(tags=["Batches"], prefix="/v1/batches")

_MOST_ROWS, _FIRST_ROWS = 60, 20  # a step with more items than the first shows only the second, and ranges
_MOST_SUMMARISED, _MOST_CREDITED = 100_000, 5000  # items
_MOST_INPUTS, _MOST_FILES, _MOST_CASES, _MOST_FIGURES = 60, 12, 6, 80
_SCRIPTS = ("plotly.min.js", "figures.js")


@dataclass(frozen=True)
class _Section:
    step: shapes.StepDetail
    description: str
    run: steps.Run
    inputs: dict[str, str]
    table: ItemTable
    spreads: list[Spread]
    tallies: list[tuple[str, str]]
    items_read: int
    only_item: dict[str, Any] | None
    summaries: list[dict[str, Any]]
    more_cases: bool
    imported: list[str]


@router.get("/{id}/report.html", response_class=HTMLResponse, responses=documented(404))
def get_report(id: str, service: TheService, language: LanguageQuery = None) -> HTMLResponse:
    """Inputs, parameters, warnings, key numbers, figures, references and provenance, in one offline file."""
    policy = f"{_policy()}; frame-ancestors 'none'"
    return HTMLResponse(report(service.database, id), headers={"Content-Security-Policy": policy})


def report(database: Database, id: str) -> bytes:
    with database.reading() as connection:
        batch = reading.batch_state(connection, id)
        rows = [results.step_row(connection, id, name) for name in batch.steps]
    sections = [_section(database, row) for row in rows]
    used = dict.fromkeys(id for section in sections for id in (*section.run.inputs, *section.imported))
    drawn: dict[str, tuple[list[Figure], str | None]] = {}
    for row in rows:
        room = sum(len(figures) for figures, _ in drawn.values()) < _MOST_FIGURES
        left_out = f"A report stops at about {_MOST_FIGURES} figures. This step's are on its web page."
        drawn[row.name] = steps.figures_or_fault(database, row) if room else ([], left_out)
    page = templates.get_template("report.html").render(
        batch=batch,
        sections=sections,
        drawn=drawn,
        sources=dict.fromkeys(source for row in rows for source in get_kind(row.kind).sources),
        credits=database.read(credits, used),
        now=datetime.now(UTC),
        policy=_policy(),
        styles=static_text("base.css") + static_text("report.css"),
        scripts=map(static_text, _SCRIPTS),
    )
    return page.encode(errors="replace")


def prepare() -> None:
    """Do now what the first report would have to."""
    _policy()
    for name in ("report.html", "parts.html"):
        templates.get_template(name)


def _section(database: Database, row: Row) -> _Section:
    kind = get_kind(row.kind)
    imports = "records" in kind.makes  # and does not compute them
    with database.reading() as connection:
        run = steps.how_it_ran(connection, row)
        listed = run.inputs[: _MOST_FILES if imports else _MOST_INPUTS]
        names = objects.names_of(connection, listed)
        summaries = steps.summaries(connection, row, _MOST_CASES + 1)
        first = [item for _, item in results.item_page(connection, row.id, (0, 0), _MOST_ROWS + 1)]
    many = row.item_count > min(len(first), _MOST_ROWS)
    # The greatest must be the greatest of all.
    every = itertools.islice(results.all_items(database, row.id), _MOST_SUMMARISED if many else 0)
    spreads, tallies = overview(every, kind.columns)
    made = itertools.islice(results.all_items(database, row.id), _MOST_CREDITED if imports else 0)
    step = reading.step_detail(row)
    return _Section(
        step=step,
        description=describe(row.kind).description,
        run=run,
        inputs={id: names.get(id, "") for id in listed},
        table=item_table(first[:_FIRST_ROWS] if many else first, kind.columns),
        spreads=spreads,
        tallies=tallies,
        items_read=min(row.item_count, _MOST_SUMMARISED),
        only_item=first[0] if len(first) == 1 and not imports else None,
        summaries=summaries[:_MOST_CASES],
        more_cases=len(summaries) > _MOST_CASES,
        imported=[item["record_id"] for item in made],
    )


@cache
def _policy() -> str:
    """Only the two scripts that we inline may run, wherever the file is opened, and it loads nothing."""
    digests = (base64.b64encode(hashlib.sha256(static_text(name).encode()).digest()) for name in _SCRIPTS)
    scripts = " ".join(f"'sha256-{digest.decode()}'" for digest in digests)
    return f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; img-src data: blob:"
