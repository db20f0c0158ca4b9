"""A report's first pages, gathered from what each step's kind says of itself."""

import itertools
import logging
from dataclasses import dataclass, replace

import sqlalchemy as sa

from yure.batch.parsing import Step
from yure.kinds.core.opening import Opening
from yure.kinds.core.references import Files, Reference, find_references
from yure.kinds.core.registry import PUBLISHED_MODELS, get_kind
from yure.kinds.shared.citing import names_a_code, sources_used
from yure.language import _
from yure_api import reading
from yure_api.web.assumptions import Assumption, assumptions, swept
from yure_db import objects
from yure_db.columns import Row
from yure_db.database import Database

_MOST_CASES, _MOST_NAMED = 200, 200
_LONG = 60  # characters, from which an assumption that repeats an earlier step's only points to it
log = logging.getLogger("yure.api")


@dataclass(frozen=True)
class StepOpening:
    name: str
    opening: Opening
    assumptions: list[Assumption]
    sources: list[str]
    cautions: list[str]


def openings(database: Database, rows: list[Row]) -> list[StepOpening]:
    found = [_or_fault(database, row) for row in rows]
    first_in: dict[tuple[str, str], str] = {}
    for step in found:
        for i, each in enumerate(step.assumptions):
            earlier = first_in.setdefault((each.label, each.text), step.name)
            if earlier != step.name and len(each.text.encode()) > _LONG:
                step.assumptions[i] = replace(each, text=_("as in step {step}", step=earlier))
    return found


def _or_fault(database: Database, row: Row) -> StepOpening:
    """A fault here must not hide the rest of the report."""
    try:
        return _of_step(database, row)
    except sa.exc.DBAPIError:
        raise
    except Exception as error:
        fields = {"batch": row.batch_id, "step": row.name, "kind": row.kind}
        log.error("a step could not be summarised", exc_info=error, extra={"fields": fields})
        caution = _(
            "Step {step} could not be summarised here. See its section and its parameters.", step=row.name
        )
        return StepOpening(row.name, Opening(), [], [], [caution])


def _is_from_earlier(reference: Reference) -> bool:
    """Ids, or a query that names no step."""
    stored = [word for word in reference.words if not word.startswith("@") and word not in PUBLISHED_MODELS]
    return not isinstance(reference, Files) and bool(stored or not reference.words)


def _of_step(database: Database, row: Row) -> StepOpening:
    kind = get_kind(row.kind)
    step = Step(name=row.name, kind=kind, parameters=row.parameters, sweep=row.sweep)
    first = next(step.sweep_values())
    # Each swept value once, so that a code or a model that only a late case names is still cited.
    varied = (
        first | {name: x}
        for name, values in step.sweep.items()
        for x in values[1:]
        if not isinstance(x, float)
    )
    cases = [step.case(values) for values in (first, *itertools.islice(varied, _MOST_CASES))]
    opening, cautions = Opening(), []
    if row.status == "succeeded" and row.item_count and kind.opening:
        view = reading.step_view(database, row, first_case=True)
        opening = kind.opening(view)
        if opening.findings and step.case_count > 1:
            cautions.append(
                _(
                    "Step {step} has {count:,} cases, and these pages give only the first. "
                    "Its section has the others.",
                    step=row.name,
                    count=step.case_count,
                )
            )
        if (opening.findings or opening.derived) and len(view.items) < row.item_count // step.case_count:
            cautions.append(
                _(
                    "Step {step}: the ranges on these pages are of its first {count:,} results. "
                    "Its section has those of all.",
                    step=row.name,
                    count=len(view.items),
                )
            )
    if any(map(names_a_code, cases)):
        cautions.append(
            _(
                "The code's spectrum was programmed from secondary sources, not from the code's own text. "
                "Check it, and the zone factor, against the edition that governs the design."
            )
        )
    references = [pair[1] for pair in find_references(cases[0])]
    if any(map(_is_from_earlier, references)):
        cautions.append(
            _("Some inputs were stored by an earlier batch. Its report has their assumptions and cautions.")
        )
    words = (word for reference in references for word in reference.words[:10])
    names = database.read(objects.names_of, list(itertools.islice(words, _MOST_NAMED)))
    return StepOpening(
        name=row.name,
        opening=opening,
        assumptions=assumptions(cases[0], step.written(first), opening, names, kind.prominent)
        + swept(step.sweep, names),
        sources=[source for case in cases for source in sources_used(kind, case)] * bool(row.item_count),
        cautions=[*cautions, *opening.cautions],
    )
