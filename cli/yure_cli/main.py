"""The `yure` command."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from yure.errors import InputError
from yure.version import exact_version
from yure_cli.commands import demo, kinds, results, running, service, storage

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
token = typer.Typer(no_args_is_help=True, help="Create, list and revoke access tokens.")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"yure {exact_version()}")
        raise typer.Exit


@app.callback()
def options(
    home: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The data folder, as YURE_HOME.", show_default="~/.yure"),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", help="Print it.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Analyse recorded ground motions, fit regional models, and synthesise design motions."""
    if home:
        os.environ["YURE_HOME"] = str(home)


_PANELS: dict[str, dict[str, Callable[..., None]]] = {
    "Run": {
        "demo": demo.demo,
        "run": running.run,
        "check": running.check,
        "submit": running.submit,
        "watch": running.watch,
        "cancel": results.cancel,
        "retry": running.retry,
        "kinds": kinds.kinds,
        "schema": kinds.schema,
    },
    "Results": {
        "list": results.list_batches,
        "show": results.show,
        "records": results.records,
        "export": results.export,
        "open": results.open_pages,
    },
    "Storage": {
        "usage": storage.usage,
        "delete": storage.delete,
        "hand-over": storage.hand_over,
        "compact": service.compact,
    },
    "Service": {
        "serve": service.serve,
        "worker": service.worker,
        "workers": service.workers,
        "migrate": service.migrate,
        "backup": service.backup,
        "restore": service.restore,
    },
}
for _panel, _commands in _PANELS.items():
    for _name, _command in _commands.items():
        app.command(_name, rich_help_panel=_panel)(_command)
token.command("create")(service.create_token)
token.command("list")(service.list_tokens)
token.command("revoke")(service.revoke_token)
app.add_typer(token, name="token", rich_help_panel="Service")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show is no reason to fail
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"yure: {message}\n"
    # Imports make many objects that never become garbage. Collecting less often, and not on the way out,
    # takes about a second off a run.
    gc.set_threshold(30_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="yure")
    except Exception as error:
        if os.environ.get("YURE_DEBUG"):
            raise
        sys.exit(f"yure: {_explain(error)}")


def _explain(error: Exception) -> str:
    import pydantic
    import sqlalchemy as sa

    from yure_worker.logs import without_secrets

    match error:
        case InputError():
            return str(error)
        case OSError():
            return f"{error.filename}: {error.strerror}." if error.filename else str(error)
        case pydantic.ValidationError(title="Settings"):
            return " ".join(
                f"YURE_{str(fault['loc'][0]).upper()}: {fault['msg']}." for fault in error.errors()
            )
        case sa.exc.DBAPIError():
            return without_secrets(f"The database cannot be used: {error.orig}")
    cause = without_secrets(f"{type(error).__name__}: {error}")
    return f"This is a fault in yure ({cause}). Set YURE_DEBUG=1 for the details."
