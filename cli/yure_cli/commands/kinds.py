"""Help on what a batch can hold."""

import inspect
import json
from typing import Annotated

import typer


def kinds(
    name: Annotated[str | None, typer.Argument(metavar="[KIND]", help="Describe this one.")] = None,
) -> None:
    """List the kinds of step, or describe one's parameters."""
    import yaml

    from yure.batch.describing import field_help
    from yure.kinds.core.registry import get_kind, kind_names
    from yure_cli import terminal

    out = terminal.console()
    if name is None:
        docs = {name: inspect.getdoc(get_kind(name).parameters) or "" for name in kind_names()}
        rows = [(name, " ".join(doc.partition("\n\n")[0].split())) for name, doc in docs.items()]
        out.print(terminal.table(["kind", "what it does"], rows), "\n`yure kinds KIND` describes one.")
        return
    kind = get_kind(name.lower())
    out.print(inspect.getdoc(kind.parameters), end="\n\n")
    for field in field_help(kind.parameters):
        default = f"default {field.default}" if field.default not in ("", "required") else field.default
        facts = "; ".join(filter(None, [field.type, default]))
        out.print(terminal.plain(field.name, "bold cyan"), terminal.plain(f" {facts}", "dim"))
        if field.description:
            out.print(terminal.indented(field.description))
    example = {"steps": {"example": {"kind": kind.name, **json.loads(json.dumps(kind.example))}}}
    print(
        "\n" + yaml.safe_dump(example, sort_keys=False, default_flow_style=None, allow_unicode=True), end=""
    )


def schema() -> None:
    """Print the JSON Schema of a batch file, for an editor's completion."""
    from yure.batch.schema import batch_schema

    print(json.dumps(batch_schema(), indent=1))
