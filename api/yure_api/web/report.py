"""A batch as one HTML file that needs nothing else."""

import base64
import hashlib
import html
import itertools
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any

import numpy as np
from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from yure.figures.style import Figure
from yure.figures.words import listed
from yure.kinds.core.opening import Finding
from yure.kinds.core.registry import get_kind
from yure.language import N_, _, ngettext, pgettext
from yure_api import reading, shapes
from yure_api.languages import LanguageQuery
from yure_api.problems import documented
from yure_api.routes.kinds import describe
from yure_api.service import TheService
from yure_api.web import steps
from yure_api.web.credit import credits
from yure_api.web.opening import openings
from yure_api.web.rendering import static_paths, static_text, templates
from yure_api.web.tabulating import ItemTable, Spread, item_table, overview
from yure_api.web.wording import is_id
from yure_db import objects, results
from yure_db.columns import Row
from yure_db.database import Database

router = APIRouter(tags=["Batches"], prefix="/v1/batches")

_MOST_ROWS, _FIRST_ROWS = 60, 20  # a step with more items than the first shows only the second, and ranges
_MOST_SUMMARISED, _MOST_CREDITED = 100_000, 5000  # items
_MOST_INPUTS, _MOST_FILES, _MOST_CASES, _MOST_FIGURES = 60, 12, 6, 80
_MADE = ("record_id", "model_id", "table_id")
_FIRST_WARNINGS = 3  # of a step, among the cautions; its section has the rest
_SCRIPT_MESSAGES = (N_("Save {format}"), N_("The figure “{title}” could not be drawn."))
_SCRIPTS = ("plotly.min.js", "figures.js")


@dataclass(frozen=True)
class _Section:
    step: shapes.StepDetail
    description: str
    run: steps.Run
    works_on: str
    outputs: dict[str, str]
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
    """Assumptions, motions and cautions, then each step's details and provenance, in one offline file."""
    policy = f"{_policy()}; frame-ancestors 'none'"
    return HTMLResponse(report(service.database, id), headers={"Content-Security-Policy": policy})


def report(database: Database, id: str) -> bytes:
    with database.reading() as connection:
        batch = reading.batch_state(connection, id)
        rows = [results.step_row(connection, id, name) for name in batch.steps]
    sections = [_section(database, row) for row in rows]
    used = dict.fromkeys(id for section in sections for id in (*section.run.inputs, *section.imported))
    opened = openings(database, rows)
    findings: dict[str, list[tuple[str, Finding]]] = defaultdict(list)
    for step in opened:
        for finding in step.opening.findings:
            findings[finding.topic].append((step.name, finding))
    fits = [(step.name, *_titled(step.opening.fit_figure)) for step in opened if step.opening.fit_figure]
    page = templates.get_template("report.html").render(
        batch=batch,
        sections=sections,
        openings=opened,
        findings=findings,
        unmet=[step.name for step in opened if any(each.failed for each in step.opening.findings)],
        fit_figure=fits[-1] if fits else None,
        cautions=dict.fromkeys(text for step in opened for text in step.cautions),
        first_rows=_FIRST_ROWS,
        first_warnings=_FIRST_WARNINGS,
        drawn=_figures(database, rows),
        sources=sorted({source for step in opened for source in step.sources}),
        messages={text: _(text) for text in _SCRIPT_MESSAGES},
        credits=database.read(credits, used),
        now=datetime.now(UTC),
        policy=_policy(),
        styles=static_text("base.css") + static_text("report.css"),
        scripts=_SCRIPTS,
    )
    # The scripts go in as bytes: as text, Plotly's megabytes took most of a small report's time.
    content = page.encode(errors="replace")
    for name in reversed(_SCRIPTS):
        before, _place, after = content.rpartition(f"<script>{name}</script>".encode())
        content = b"".join([before, b"<script>", _script(name), b"</script>", after])
    return content


def prepare() -> None:
    """Do now what the first report would have to."""
    _policy()
    np.unique([0])  # its first call imports numpy.ma
    for name in ("report.html", "report_opening.html", "parts.html"):
        templates.get_template(name)


def _figures(database: Database, rows: list[Row]) -> dict[str, tuple[list[tuple[str, Figure]], str | None]]:
    """Each step's, or else why it has none."""
    drawn, count = {}, 0
    left_out = _(
        "A report stops at about {count} figures. This step's are on its web page.", count=_MOST_FIGURES
    )
    for row in rows:
        figures, fault = steps.figures_or_fault(database, row) if count < _MOST_FIGURES else ([], left_out)
        drawn[row.name] = list(map(_titled, figures)), fault
        count += len(figures)
    return drawn


def _titled(figure: Figure) -> tuple[str, Figure]:
    """The title moves to a caption, where a long one can wrap."""
    layout = dict(figure["layout"])
    title = html.unescape(layout.pop("title")["text"])
    return title, figure | {
        "layout": layout | {"margin": layout["margin"] | {"t": 12}, "height": layout["height"] - 36}
    }


def _section(database: Database, row: Row) -> _Section:
    kind = get_kind(row.kind)
    imports = "records" in kind.makes  # and does not compute them
    with database.reading() as connection:
        run = steps.how_it_ran(connection, row)
        shown = run.inputs[: _MOST_FILES if imports else _MOST_INPUTS]
        names = objects.names_of(connection, shown)
        summaries = steps.summaries(connection, row, _MOST_CASES + 1)
        first = [pair[1] for pair in results.item_page(connection, row.id, (0, 0), _MOST_ROWS + 1)]
        made_ids = [
            item[key] for item in first[:_FIRST_ROWS] for key in _MADE if item.get(key) and not imports
        ]
        outputs = objects.names_of(connection, [id for id in made_ids if id not in run.inputs])
    many = row.item_count > min(len(first), _MOST_ROWS)
    # The greatest must be the greatest of all.
    every = itertools.islice(results.all_items(database, row.id), _MOST_SUMMARISED if many else 0)
    spreads, tallies = overview(every, kind.columns)
    made = itertools.islice(results.all_items(database, row.id), _MOST_CREDITED if imports else 0)
    step = reading.step_detail(row)
    # A curve's first few values say nothing on paper, and it has a figure.
    columns = [
        name
        for name in kind.columns
        if not any(isinstance(item.get(name), list) and item[name][4:] for item in first)
    ]
    return _Section(
        step=step,
        description=pgettext("help", " ".join(describe(row.kind).description.partition("\n\n")[0].split())),
        works_on=listed(*step.needs) or _stored_inputs(run, step),
        outputs={id: outputs[id] for id in made_ids if id in outputs},
        run=run,
        inputs={id: names.get(id, "") for id in shown},
        table=item_table(first[:_FIRST_ROWS] if many else first, columns),
        spreads=spreads,
        tallies=tallies,
        items_read=min(row.item_count, _MOST_SUMMARISED),
        only_item=_without_ids(first[0]) if len(first) == 1 and not imports else None,
        summaries=_without_ids(summaries[:_MOST_CASES]),
        more_cases=len(summaries) > _MOST_CASES,
        imported=[item["record_id"] for item in made],
    )


def _stored_inputs(run: steps.Run, step: shapes.StepDetail) -> str:
    count = len(run.inputs)
    if not count or run.jobs_read < step.job_count:
        return _("stored inputs") if count else ""
    if all(id.startswith("file_") for id in run.inputs):
        return ngettext("{count} file", "{count} files", count)
    return ngettext("{count} stored input", "{count} stored inputs", count)


def _without_ids(value: Any) -> Any:
    """They are for the appendix."""
    if isinstance(value, dict):
        return {key: _without_ids(inner) for key, inner in value.items() if not is_id(inner)}
    return list(map(_without_ids, value)) if isinstance(value, list) else value


@cache
def _script(name: str) -> bytes:
    return static_paths()[name].read_bytes().replace(b"\r\n", b"\n")  # as a browser hashes it


@cache
def _policy() -> str:
    """Only the two scripts that we inline may run, wherever the file is opened, and it loads nothing."""
    digests = (base64.b64encode(hashlib.sha256(_script(name)).digest()) for name in _SCRIPTS)
    scripts = " ".join(f"'sha256-{digest.decode()}'" for digest in digests)
    return f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; img-src data: blob:"
