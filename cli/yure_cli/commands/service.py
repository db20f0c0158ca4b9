"""Running and looking after the service. Most of these work on the database directly."""

import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from yure.byte_sizes import size_text
from yure.cores import usable_cores
from yure.errors import InputError
from yure_cli.commands import require_folder_of

if TYPE_CHECKING:
    from yure_db.database import Database

_STREAM = Path("-")


def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 opens it to the network.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8017,
    workers: Annotated[
        int | None,
        typer.Option(min=0, help="Worker processes; 0 for the API alone.", show_default="one a core"),
    ] = None,
) -> None:
    """Run the API, the web pages and workers, with a database and a broker unless their URLs are set."""
    from yure_cli.embedded import embedded_service
    from yure_cli.home import Home
    from yure_db import tokens
    from yure_worker.settings import Settings

    settings, home = Settings(), Home.configured()
    private = not settings.database_url
    if private and (running := home.server_url()):
        raise InputError(
            f"A server is running on {home.path} already, at {running}. `yure open` signs in to it."
        )
    for ending in (signal.SIGTERM, signal.SIGINT):
        signal.signal(ending, signal.default_int_handler)
    processes = usable_cores() if workers is None else workers
    launch = embedded_service(settings, processes=processes, host=host, port=port, lasting=True)
    with suppress(KeyboardInterrupt), launch as service:
        pool = f"{processes} worker process{'' if processes == 1 else 'es'}"
        print(f"yure is at {service.url}, with {pool}, on {service.database}.")
        if service.token and (user := service.database.read(tokens.find, service.token, "api")):
            link = service.database.write(tokens.derive, user, "link")
            print(f"Sign in (works once; `yure open` makes another): {service.url}/sign-in#{link}")
        else:
            print("To sign in, make a token: yure token create NAME --role admin")
        print("Ctrl-C stops it, once the running jobs are done.", flush=True)
        home.announce_server(service.url)
        try:
            service.api.join()
        finally:
            home.withdraw_server()
        raise InputError("The API stopped by itself. See the log.")


def worker(
    processes: Annotated[
        int | None, typer.Option(min=1, help="Jobs at once.", show_default="one a core")
    ] = None,
    queue: Annotated[Literal["all", "default", "heavy"], typer.Option(help="Which jobs to take.")] = "all",
) -> None:
    """Add a pool of workers to the service named by YURE_DATABASE_URL and YURE_BROKER_URL."""
    from yure_worker.pool import run_pool
    from yure_worker.settings import QUEUES, Settings

    raise typer.Exit(run_pool(Settings(), processes or usable_cores(), QUEUES if queue == "all" else [queue]))


def workers(
    here: Annotated[
        bool, typer.Option("--here", help="Exit with 1 unless one can work on this machine.")
    ] = False,
) -> None:
    """List the worker pools that are alive."""
    import socket

    from yure_cli import terminal

    if os.environ.get("YURE_URL") and not os.environ.get("YURE_DATABASE_URL"):
        from yure_cli.client import Client

        with Client() as client:
            pools = client.workers()
    else:
        from yure_db import recovery

        with _database() as database:
            pools = [row._asdict() for row in database.read(recovery.live_workers)]
    rows = [
        (p["name"], ", ".join(p["queues"]), p["processes"], p["running_jobs"], p["version"]) for p in pools
    ]
    header = ["name", "queues", "processes", "running", "version"]
    terminal.console().print(terminal.table(header, rows) if rows else "No worker is running.")
    for pool in (pool for pool in pools if pool["broker_fault"]):
        print(f"{pool['name']} cannot use the broker: {pool['broker_fault']}.")
    able = [pool["name"] for pool in pools if not pool["broker_fault"]]
    if here and not any(name.startswith(f"{socket.gethostname()}:") for name in able):
        raise typer.Exit(1)


def migrate() -> None:
    """Create the database's tables, or bring them up to this version."""
    from yure_db import schema

    with _database(checked=False) as database:
        schema.migrate(database)
        print(f"{database} has format {schema.HEAD}.")


def backup(
    file: Annotated[Path, typer.Argument(help="A new file, or - for standard output.")],
    verify: Annotated[bool, typer.Option("--verify", help="Check an existing backup instead.")] = False,
) -> None:
    """Copy everything into one file, with a checksum. The service may keep running."""
    from yure_db import backup

    if verify:
        with _given(file) as path:
            counts, sealed = backup.verify(path)
        limits = " It has no checksum, so only its structure, files, records, models and tables were checked."
        print(f"{file} is sound: {_contents(counts)}.{'' if sealed else limits}")
    elif file == _STREAM:
        if sys.stdout.isatty():
            raise InputError("Send it to a file: yure backup - > FILE. With `docker compose exec`, add -T.")
        with _database(create=False) as database, tempfile.TemporaryDirectory() as folder:
            counts = backup.back_up(database, path := Path(folder) / "backup")
            with path.open("rb") as content:
                shutil.copyfileobj(content, sys.stdout.buffer)
            sys.stdout.flush()
        print(f"Wrote {_contents(counts)}.", file=sys.stderr)
    else:
        require_folder_of(file)
        with _database(create=False) as database:
            print(f"Wrote {file}: {_contents(backup.back_up(database, file))}.")


def restore(
    file: Annotated[Path, typer.Argument(help="From `yure backup`, or - for standard input.")],
) -> None:
    """Check a backup, and fill an empty database from it, SQLite or PostgreSQL."""
    from yure_db import backup

    with _given(file) as path, _database(checked=False) as database:
        print(f"Restored {_contents(backup.restore(path, database))} to {database}.")


@contextmanager
def _given(file: Path) -> Iterator[Path]:
    if file == _STREAM:
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder) / "the backup").open("wb") as copy:
                shutil.copyfileobj(sys.stdin.buffer, copy)
            yield path
    elif file.exists() and not os.access(file, os.R_OK):
        raise InputError(
            f"{file} is another user's. Have them pass it on standard input: yure restore - < FILE"
        )
    else:
        yield file


def _contents(counts: dict[str, int]) -> str:
    from yure_cli.terminal import counted

    return f"{counted(counts['batches'], 'batch')} and {counted(counts['records'], 'record')}"


def compact() -> None:
    """Give the space of what was deleted back to the disk. On PostgreSQL, work waits meanwhile."""
    from yure_db import upkeep, usage

    with _database(create=False) as database:
        before, orphans = usage.disk_bytes(database), upkeep.collect(database)
        upkeep.compact(database)
        print(f"{database} took {size_text(before)}, and now takes {size_text(usage.disk_bytes(database))}.")
    if orphans:
        print(f"Leftovers of interrupted imports and deletions that were removed: {orphans:,}.")


def create_token(
    name: Annotated[str, typer.Argument(help="Whose it is. What they make carries this name.")],
    role: Annotated[
        Literal["viewer", "member", "admin"], typer.Option(help="A viewer reads, and a member also runs.")
    ] = "member",
    days: Annotated[
        float | None, typer.Option("--expires-in-days", metavar="DAYS", show_default="never")
    ] = None,
) -> None:
    """Print a new token. It is shown this once."""
    from yure_db import tokens

    with _database() as database:
        id, secret = database.write(tokens.create, name, role, days)
    print(secret)
    if sys.stderr.isatty():
        print(f"To revoke it: yure token revoke {id}", file=sys.stderr)


def list_tokens() -> None:
    """List the tokens, without their secrets."""
    from yure_cli import terminal
    from yure_db import tokens

    with _database() as database:
        found = database.read(tokens.api_tokens)
    days = [
        [
            f"{datetime.fromtimestamp(t):%Y-%m-%d}" if t else ""
            for t in (x.created_at, x.last_used_at, x.expires_at, x.revoked_at)
        ]
        for x in found
    ]
    rows = [(token.id, token.name, token.role, *dates) for token, dates in zip(found, days, strict=True)]
    terminal.console().print(
        terminal.table(["id", "name", "role", "created", "last used", "expires", "revoked"], rows)
    )


def revoke_token(id: Annotated[str, typer.Argument(help="From `yure token list`.")]) -> None:
    """End a token and its sessions, at once."""
    from yure_db import tokens

    with _database() as database:
        database.write(tokens.revoke, id)
    print(f"Revoked {id}.")


@contextmanager
def _database(*, checked: bool = True, create: bool = True) -> Iterator["Database"]:
    """The embedded database sets itself up. A team's is migrated only when someone says so."""
    from yure_cli.home import Home
    from yure_db import schema
    from yure_db.database import Database
    from yure_worker.settings import Settings

    settings = Settings()
    if not (create or settings.database_url or Path(settings.database.removeprefix("sqlite:///")).exists()):
        raise InputError(f"{settings.home} holds no database. Set YURE_HOME or YURE_DATABASE_URL.")
    if os.environ.get("YURE_URL") and not settings.database_url:
        print(f"This works on the database in {settings.home}, not through YURE_URL.", file=sys.stderr)
    with closing(Database(settings.database)) as database:
        if not settings.database_url:
            Home.configured().create()
            schema.migrate(database)
        elif checked:
            schema.require_current(database)
        yield database
