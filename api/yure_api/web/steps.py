"""A step's results, gathered for the report and for its page."""

import logging
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from yure.figures.style import Figure
from yure.kinds.core.registry import get_kind
from yure.language import _
from yure_api import reading, shapes
from yure_db import results
from yure_db.columns import Row
from yure_db.database import Database

MOST_JOBS = 500  # read for provenance; a step may have a hundred thousand
log = logging.getLogger("yure.api")


@dataclass(frozen=True)
class Run:
    """What the first jobs of a step say about how it ran."""

    jobs_read: int
    parameters: dict[str, Any]  # of the first job, in full
    differing: list[str]  # the parameters in which other jobs differ from it
    inputs: list[str]
    seeds: list[int]
    versions: list[str]
    reused_from: list[str]


def how_it_ran(connection: sa.Connection, step: Row) -> Run:
    jobs = [
        shapes.JobState.model_validate(job) for job in results.job_page(connection, step.id, 0, MOST_JOBS)
    ]
    given = [job.parameters for job in jobs if job.parameters]
    first = given[0] if given else {}
    return Run(
        jobs_read=len(jobs),
        parameters=first,
        differing=[name for name in first if any(other.get(name) != first[name] for other in given)],
        inputs=list(dict.fromkeys(id for job in jobs for id in job.inputs or ())),
        seeds=sorted({each["seed"] for each in given if isinstance(each.get("seed"), int)}),
        versions=sorted({job.version for job in jobs if job.version}),
        reused_from=sorted({job.reused_from for job in jobs if job.reused_from}),
    )


def summaries(connection: sa.Connection, step: Row, most: int) -> list[dict[str, Any]]:
    """Of the first cases. Those of a step that has not succeeded would be of only some of its items."""
    cases = results.summary_page(connection, step.id, -1, most) if step.status == "succeeded" else []
    return [reading.case_summary(get_kind(step.kind), jobs) for jobs in cases]


def figures_or_fault(database: Database, step: Row) -> tuple[list[Figure], str | None]:
    """A fault in drawing must not hide the numbers."""
    try:
        return reading.step_figures(database, step), None
    except sa.exc.DBAPIError:
        raise
    except Exception as error:
        fields = {"batch": step.batch_id, "step": step.name, "kind": step.kind}
        log.error("a step's figures could not be drawn", exc_info=error, extra={"fields": fields})
        return [], _(
            "The figures of step {step} could not be drawn. The server's log has the details.", step=step.name
        )
