"""Looking at what is stored, and taking it out."""

import json
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from yure.errors import InputError
from yure.formats.writers.table import ExportFormat, ExportUnit
from yure_cli.commands import AsJson, BatchId, InLanguage, Out, require_folder_of
from yure_cli.commands.running import find_batch, report

Limit = Annotated[int, typer.Option(min=1, help="The most to show.")]
_NO_BATCHES = "No batches yet. The demo keeps its own apart: yure --home yure-demo/data list"


def list_batches(limit: Limit = 20, as_json: AsJson = False) -> None:
    """List the team's batches, newest first."""
    from yure_cli import terminal
    from yure_cli.connecting import connect

    with connect(workers=0) as client:
        batches = list(islice(client.batches(), limit))
    if as_json or not batches:
        print(json.dumps(batches) if as_json else _NO_BATCHES)
        return
    rows = [
        (
            b["id"],
            "stalled" if b.get("stalled") else terminal.status(b["status"]),
            local_time(b["created_at"]),
            b["owner"],
            b["name"],
        )
        for b in batches
    ]
    terminal.console().print(terminal.table(["id", "status", "submitted", "owner", "name"], rows))


def show(id: BatchId = "last", out: Out = None, as_json: AsJson = False, language: InLanguage = "en") -> None:
    """Show a batch as it stands; with --out, write its results."""
    from yure_cli.connecting import connect

    with connect(workers=0) as client:
        report(client, find_batch(client, id), out, as_json, language=language)


def cancel(id: BatchId) -> None:
    """Stop a batch. What it has finished stays."""
    from yure_cli.connecting import connect

    with connect(workers=0) as client:
        print(f"Cancelled {client.cancel(find_batch(client, id))['id']}.")


def records(
    conditions: Annotated[
        list[str] | None, typer.Argument(help="Such as station=MYG002 min_pga_gal=100.")
    ] = None,
    flatfile: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write all that match, with their measures.")
    ] = None,
    limit: Limit = 20,
    as_json: AsJson = False,
) -> None:
    """Search the stored records."""
    from yure.batch.key_numbers import key_numbers
    from yure_cli import terminal
    from yure_cli.connecting import connect

    wanted: dict[str, list[str]] = {}
    for name, equals, value in (condition.partition("=") for condition in conditions or ()):
        if not equals or not name.isidentifier():
            raise InputError("A condition is written name=value, such as station=MYG002 or min_magnitude=6.")
        wanted.setdefault(name, []).append(value)
    if flatfile:
        require_folder_of(flatfile)
    with connect(workers=0) as client:
        matches = client.search(**wanted)
        found = list(islice(matches, limit))
        if flatfile:
            if not found:
                raise InputError(f"No record matches, so {flatfile} was not written.")
            client.download("/v1/records.csv", flatfile, **wanted)
            print(f"Wrote {flatfile}.")
            return
        more = next(matches, None) is not None
    if as_json or not found:
        print(json.dumps(found) if as_json else "No record matches.")
        return
    columns = ["id", "name", "event.magnitude", "distance_km", "measures.pga_gal", "measures.jma_intensity"]
    header, rows = key_numbers(found, columns)
    terminal.console().print(terminal.table([name.rpartition(".")[2] for name in header], rows))
    if more:
        print(f"These are the newest {limit:,}. For more, raise --limit or write a --flatfile.")


def export(
    id: Annotated[str, typer.Argument(help="A record's id, a batch's id, or `last`.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.", file_okay=False)],
    step: Annotated[str | None, typer.Argument(help="The batch's step.")] = None,
    format: Annotated[
        ExportFormat, typer.Option(help="The manual's page on formats describes them.")
    ] = "csv",
    unit: Annotated[
        ExportUnit | None,
        typer.Option(help="Of acceleration.", show_default="g for at2, else gal"),
    ] = None,
) -> None:
    """Write a record, or a step's records, for another program, with their provenance."""
    from yure_cli.connecting import connect
    from yure_cli.terminal import counted

    with connect(workers=0) as client:
        if not id.startswith("rec_"):
            id = find_batch(client, id)
            if step is None:
                raise InputError(f"Name the step to export: {', '.join(client.batch(id)['steps'])}.")
        files = client.export(id, out, step=step, format=format, unit=unit)
    skipped = [path for path in files if path.name.endswith(".skipped.txt")]
    print(f"Wrote {counted(len(files) - len(skipped), 'file')} to {out}.")
    if skipped:
        raise InputError(
            "Not exported:\n" + "".join(path.read_text(encoding="utf-8") for path in skipped).strip()
        )


def open_pages() -> None:
    """Print a link that signs in to the running server's pages, and open it if there is a browser."""
    import sys
    import webbrowser

    from yure_cli.client import Client

    with Client() as client:
        print(link := client.sign_in_link())
    if sys.stdout.isatty():
        webbrowser.open(link)


def local_time(iso: str) -> str:
    return f"{datetime.fromisoformat(iso).astimezone():%Y-%m-%d %H:%M}"
