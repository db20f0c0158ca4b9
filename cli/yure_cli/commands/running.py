"""Running batches."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from yure.cores import usable_cores
from yure.errors import InputError
from yure.formats.writers.table import ExportFormat
from yure.language import Language
from yure.lazy import importing
from yure_cli.commands import AsJson, BatchFile, BatchId, InLanguage, Out, Reuse, Workers

if TYPE_CHECKING:
    from yure.batch.parsing import Batch
    from yure_cli.client import Client

INVALID = 2  # the exit status for a batch that was refused


def run(
    batch: BatchFile,
    out: Out = None,
    as_json: AsJson = False,
    export: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FORMAT", help=f"Also write the final motions as {', '.join(get_args(ExportFormat))}."
        ),
    ] = None,
    reuse: Reuse = True,
    workers: Workers = None,
    language: InLanguage = "en",
) -> None:
    """Run a batch and wait for it. Exits with 0, 1 if a step failed, or 2 if the batch is invalid."""
    from yure_cli.connecting import connect_lazily, server_is_available

    if export and (out is None or not set(export) <= set(get_args(ExportFormat))):
        raise typer.BadParameter(
            f"It needs --out, and one of {', '.join(get_args(ExportFormat))}.", param_hint="--export"
        )

    def check_and_count() -> int:
        with _refusing(batch, as_json):
            parsed = _check_here(batch)
        return workers or _processes_for(parsed)

    with ExitStack() as stack:
        with importing(for_good=True):
            client = stack.enter_context(connect_lazily(check_and_count, with_pages=False))
        if out:
            out.mkdir(parents=True, exist_ok=True)  # fail now, not after the work
        with _refusing(batch, as_json):
            id = client.submit(batch, reuse=reuse, progress=True)
        try:
            if out and not server_is_available():
                _prepare_report()
            client.wait(id)
        except KeyboardInterrupt:
            with suppress(InputError):
                client.cancel(id)
            print(f"\nCancelled. `yure retry {id}` goes on from here.", file=sys.stderr)
            raise
        finish(client, id, out, as_json, export or (), language)


def submit(batch: BatchFile, reuse: Reuse = True) -> None:
    """Hand a batch to a running server, and print its id."""
    from yure_cli.client import Client

    with Client() as client, _refusing(batch, as_json=False):
        print(client.submit(batch, reuse=reuse, progress=True))


def check(batch: BatchFile) -> None:
    """Check a batch file without running it, and estimate its jobs and its size."""
    from yure_cli.client import Client
    from yure_cli.connecting import server_is_available
    from yure_cli.terminal import counted

    with _refusing(batch, as_json=False):
        if server_is_available():
            with Client() as client:
                checked = client.check(batch)
            cases, estimates = checked["cases"], checked["estimates"]
        else:
            parsed = _check_here(batch)
            cases, estimates = (
                {name: step.case_count for name, step in parsed.steps.items()},
                _estimate_here(parsed),
            )
    steps = (name + (f" ({count:,} cases)" if count > 1 else "") for name, count in cases.items())
    print(f"The batch is valid. It has {counted(len(cases), 'step')}: {', '.join(steps)}.")
    print(_estimate_text(cases, estimates))


def watch(
    id: BatchId = "last", out: Out = None, as_json: AsJson = False, language: InLanguage = "en"
) -> None:
    """Follow a batch until it ends."""
    from yure_cli.connecting import connect

    with connect() as client:
        finish(client, client.wait(find_batch(client, id))["id"], out, as_json, language=language)


def retry(
    id: BatchId = "last", out: Out = None, as_json: AsJson = False, language: InLanguage = "en"
) -> None:
    """Run a batch's failed and cancelled jobs again, and wait for it."""
    from yure_cli.connecting import connect

    with connect() as client:
        finish(
            client,
            client.wait(client.retry(find_batch(client, id))["id"])["id"],
            out,
            as_json,
            language=language,
        )


def find_batch(client: "Client", id: str) -> str:
    """`last` is the user's own newest, never a colleague's."""
    if id != "last":
        return id
    for batch in client.batches(owner=client.user()["name"]):
        return batch["id"]
    raise InputError("You have submitted no batch yet. `yure list` shows everyone's.")


def finish(
    client: "Client",
    id: str,
    out: Path | None,
    as_json: bool,
    exports: Sequence[str] = (),
    language: Language = "en",
) -> None:
    if report(client, id, out, as_json, exports, language)["status"] != "succeeded":
        raise typer.Exit(1)


def report(
    client: "Client",
    id: str,
    out: Path | None,
    as_json: bool,
    exports: Sequence[str] = (),
    language: Language = "en",
) -> dict[str, Any]:
    from yure_cli import saving, terminal

    batch = saving.gather(client, id, None if out or as_json else terminal.MOST_ROWS)
    if out:
        saving.save(client, batch, out, exports, progress=True, language=language)
    if as_json:
        print(json.dumps(batch))
    else:
        terminal.print_batch(batch)
        print(
            f"\nResults: {out}\nReport:  {out / 'report.html'}"
            if out
            else f"\nFor its files: yure show {id} --out DIR"
        )
    return batch


def _check_here(path: Path) -> "Batch":
    from yure.batch.parsing import parse_batch
    from yure_cli.batch_files import with_file_ids
    from yure_cli.client import read_batch
    from yure_worker.settings import Settings

    document, folder = read_batch(path)
    return parse_batch(with_file_ids(document, folder, lambda file: "file_"), Settings().max_batch_jobs)


@importing(for_good=True)
def _prepare_report() -> None:
    """The embedded API runs in this process, which meanwhile has only to wait for the workers."""
    from yure.compiled import load_runtime
    from yure_api.web import report

    report.prepare()
    load_runtime()


def _processes_for(batch: "Batch") -> int:
    """One for each core, unless there is only one job: starting the others would hold it up."""
    from yure_worker.estimating import estimate

    if sum(step.case_count for step in batch.steps.values()) > 1:
        return usable_cores()
    return 1 if all(step.job_count == 1 for step in estimate(batch, None).values()) else usable_cores()


def _estimate_here(batch: "Batch") -> dict[str, Any]:
    """From the embedded service's records if there are any, but without starting or changing it."""
    from yure_db import schema
    from yure_db.database import Database
    from yure_db.store import SqlStore
    from yure_worker.estimating import estimate
    from yure_worker.settings import Settings

    with closing(Database(Settings().database)) as database:
        usable = (
            database.file and database.file.exists() and database.read(schema.stored_version) == schema.HEAD
        )
        return {name: vars(x) for name, x in estimate(batch, SqlStore(database) if usable else None).items()}


def _estimate_text(cases: dict[str, int], estimates: dict[str, Any]) -> str:
    from yure.byte_sizes import size_text
    from yure_cli.terminal import counted

    jobs = sum(step["job_count"] or cases[name] for name, step in estimates.items())
    size = sum(step["size_bytes"] or 0 for step in estimates.values())
    unknown = [name for name, step in estimates.items() if step["job_count"] is None]
    whole = all(step["size_bytes"] is not None for step in estimates.values())
    return (
        f"It will run {'at least' if unknown else 'about'} {counted(jobs, 'job')}"
        + (f" and store {'about' if whole else 'at least'} {size_text(size)}." if size else ".")
        + (
            f" Known only once files are read or earlier steps have run: {', '.join(unknown)}."
            if unknown
            else ""
        )
    )


@contextmanager
def _refusing(path: Path, as_json: bool) -> Iterator[None]:
    from yure.batch.problems import InvalidBatch
    from yure_cli.client import ServiceError

    try:
        yield
    except (InvalidBatch, ServiceError) as error:
        if isinstance(error, ServiceError) and error.status not in (413, 422):
            raise
        print(f"{path} is not a valid batch:", *str(error).splitlines(), sep="\n  ", file=sys.stderr)
        if as_json:
            print(json.dumps({"status": "failed", "steps": {}, "error": str(error)}))
        raise typer.Exit(INVALID) from None
