"""Seeing what takes the space, deleting it, and handing it over."""

import json
from datetime import datetime
from typing import Annotated, Any

import typer

from yure.byte_sizes import size_text
from yure.errors import InputError
from yure_cli.commands import AsJson
from yure_cli.commands.results import Limit, local_time


def usage(
    owner: Annotated[str | None, typer.Option(metavar="NAME", help="List only this user's batches.")] = None,
    limit: Limit = 10,
    as_json: AsJson = False,
) -> None:
    """Show what each user has stored, and the largest batches."""
    from yure_cli import terminal
    from yure_cli.connecting import connect

    with connect(workers=0) as client:
        found = client.usage(owner=owner, limit=limit)
    if as_json:
        print(json.dumps(found))
        return
    facts = {"Stored": "size_bytes", "on disk": "disk_bytes", "free": "free_bytes", "quota": "quota_bytes"}
    print(
        ", ".join(f"{name} {size_text(found[key])}" for name, key in facts.items() if found[key] is not None)
    )
    if rows := [
        (user["name"], size_text(user["size_bytes"]), user["batch_count"]) for user in found["users"]
    ]:
        terminal.console().print("", terminal.table(["user", "stored", "batches"], rows))
    _print_batches(found["batches"])


def delete(
    id: Annotated[str | None, typer.Argument(help="The id of a batch, file, record, model or table.")] = None,
    before: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"], help="In place of an id: your batches and uploads before this day, UTC."
        ),
    ] = None,
    owner: Annotated[str | None, typer.Option(metavar="NAME", help="With --before: this user's.")] = None,
    everyone: Annotated[bool, typer.Option("--everyone", help="With --before: all users'.")] = False,
    cascade: Annotated[bool, typer.Option("--cascade", help="Also the batches that depend on it.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show what would go.")] = False,
) -> None:
    """Delete something of yours, or all that is older than a date."""
    from yure_cli.connecting import connect
    from yure_cli.terminal import counted

    if (id is None) == (before is None) or (id and (owner or everyone)):
        raise InputError("Give an id, or else --before DATE, which may have --owner or --everyone.")
    if id == "last":  # typed twice, it would take a second batch
        raise InputError("To delete a batch, give its id. `yure list` shows them.")
    with connect(workers=0) as client:
        if before:
            gone = client.delete_older(
                before.date(), owner=owner, everyone=everyone, cascade=cascade, dry_run=dry_run
            )
        else:
            gone = client.delete(id or "", cascade=cascade, dry_run=dry_run)
    counts = {"batch": len(gone["batches"]), **gone["counts"]}
    things = ", ".join(counted(count, noun) for noun, count in counts.items() if count) or "nothing"
    verb, named = "Would delete" if dry_run else "Deleted", f" {id}:" if id else ""
    print(f"{verb}{named} {things} ({size_text(gone['size_bytes'])}).")
    if [batch["id"] for batch in gone["batches"]] != [id]:
        _print_batches(gone["batches"])
    if gone["kept"]:
        print("\nThese stay, since other batches depend on them. With --cascade, all would go.")
        _print_batches(gone["kept"])


def hand_over(
    owner: Annotated[str, typer.Argument(help="The user who is leaving.")],
    to: Annotated[str, typer.Argument(help="A member or an admin.")],
) -> None:
    """Make all of one user's batches, uploads and results another's. For admins."""
    from yure_cli.connecting import connect
    from yure_cli.terminal import counted

    with connect(workers=0) as client:
        done = client.hand_over(owner, to)
    print(f"{to} now has {owner}'s {counted(done['batch_count'], 'batch')}, with their files and results.")
    for id in done["valid_token_ids"]:
        print(f"{owner} can still sign in. To end that: yure token revoke {id}")


def _print_batches(batches: list[dict[str, Any]]) -> None:
    from yure_cli import terminal

    rows = [
        (b["id"], size_text(b["size_bytes"]), local_time(b["created_at"]), b["owner"], b["name"])
        for b in batches
    ]
    if rows:
        terminal.console().print("", terminal.table(["batch", "size", "submitted", "owner", "name"], rows))
