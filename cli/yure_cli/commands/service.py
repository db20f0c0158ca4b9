"""Running and looking after the service. Most of these work on the database directly."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from yure.cores import usable_cores
from yure.errors import InputError
from yure_cli.commands import require_folder_of

if TYPE_CHECKING:
    from yure_db.database import Database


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
        bool, typer.Option("--here", help="Exit with 1 unless one runs on this machine.")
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
    if here and not any(pool["name"].startswith(f"{socket.gethostname()}:") for pool in pools):
        raise typer.Exit(1)


def migrate() -> None:
    """Create the database's tables, or bring them up to this version."""
    from yure_db import schema

    with _database(checked=False) as database:
        schema.migrate(database)
        print(f"{database} has format {schema.HEAD}.")


def backup(file: Annotated[Path, typer.Argument(help="A new file.")]) -> None:
    """Copy everything into one file. The service may keep running."""
    from yure_db.backup import back_up

    require_folder_of(file)
    with _database(create=False) as database:
        counts = back_up(database, file)
    print(f"Wrote {file}: {counts['batches']:,} batches and {counts['records']:,} records.")


def restore(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="From `yure backup`.")],
) -> None:
    """Fill an empty database, SQLite or PostgreSQL, from a backup."""
    from yure_db import backup

    with _database(checked=False) as database:
        counts = backup.restore(file, database)
        print(f"Restored {counts['batches']:,} batches and {counts['records']:,} records to {database}.")


def create_token(
    name: Annotated[str, typer.Argument(help="Whose it is. What they make carries this name.")],
    role: Annotated[
        Literal["viewer", "member", "admin"], typer.Option(help="A viewer reads, and a member also runs.")
    ] = "member",
) -> None:
    """Print a new token. It is shown this once."""
    from yure_db import tokens

    with _database() as database:
        id, secret = database.write(tokens.create, name, role)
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
        [f"{datetime.fromtimestamp(t):%Y-%m-%d}" if t else "" for t in (x.created_at, x.revoked_at)]
        for x in found
    ]
    rows = [(token.id, token.name, token.role, *dates) for token, dates in zip(found, days, strict=True)]
    terminal.console().print(terminal.table(["id", "name", "role", "created", "revoked"], rows))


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
