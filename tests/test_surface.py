"""The names that users' scripts and batch files rely on, as surface.txt pins them.

After adding a name, run this file as a script. That adds to the list, and never takes from it.
"""

import inspect
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin, get_type_hints

import typer

import yure_cli
from yure.batch.schema import batch_schema
from yure.kinds.core.references import RecordQuery
from yure.kinds.core.registry import PUBLISHED_MODELS, get_kind, kind_names
from yure_api.app import create_app
from yure_cli.main import app
from yure_worker.settings import Settings

LIST = Path(__file__).with_name("surface.txt")
HEADING = "# Released names. None may be removed or renamed. To add new ones: python tests/test_surface.py\n"


def fields(place, schema, definitions, apart=()):
    """Each field and choice under a JSON Schema. The definitions in `apart` are pinned on their own."""
    if not isinstance(schema, dict):
        return
    if name := schema.get("$ref", "").rpartition("/")[2]:
        if name in apart:
            yield place, f"<{name}>"
        else:
            yield from fields(place, definitions[name], definitions, (*apart, name))
    for choice in schema.get("enum", [schema["const"]] if "const" in schema else []):
        yield place, f"={choice}"
    for name, inner in schema.get("properties", {}).items():
        yield place, name
        yield from fields(f"{place}.{name}", inner, definitions, apart)
    within = [schema.get(key) for key in ("items", "additionalProperties", "propertyNames")]
    for inner in within + [each for key in ("anyOf", "oneOf", "prefixItems") for each in schema.get(key, [])]:
        yield from fields(place, inner, definitions, apart)


def routes():
    with TemporaryDirectory() as folder:
        document = create_app(
            Settings(home=folder, broker_url=f"redis+socket://{folder}/none")
        ).state.openapi()
    definitions = document["components"]["schemas"]
    apart = ("Batch", "Item", "Summary", "ProblemDocument")
    yield from fields("http problem", definitions["ProblemDocument"], definitions)
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            place = f"http {path} {method.upper()}"
            for parameter in operation.get("parameters", []):
                yield f"{place} {parameter['in']}", parameter["name"]
                yield from fields(
                    f"{place} {parameter['in']}.{parameter['name']}", parameter["schema"], definitions
                )
            [status] = (status for status in operation["responses"] if status < "300")
            yield place, status
            for part, body in (
                ("body", operation.get("requestBody", {})),
                ("answer", operation["responses"][status]),
            ):
                for media_type, content in body.get("content", {}).items():
                    yield f"{place} {part}", media_type
                    yield from fields(f"{place} {part}", content.get("schema"), definitions, apart)


def choices(hint):
    return (
        get_args(hint) if get_origin(hint) is Literal else [x for arg in get_args(hint) for x in choices(arg)]
    )


def commands(place, command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for parameter in command.params:
        positional = parameter in arguments
        flags = [f"{arguments.index(parameter)}:{parameter.name}"] if positional else parameter.opts
        for flag in [*flags, *parameter.secondary_opts]:
            yield place, flag
        for choice in choices(get_type_hints(inspect.unwrap(command.callback)).get(parameter.name)):
            yield f"{place} {flags[0]}", f"={choice}"
    for name, inner in getattr(command, "commands", {}).items():
        yield place, name
        yield from commands(f"{place} {name}", inner)


def client():
    methods = {f"Client.{name}": method for name, method in vars(yure_cli.Client).items() if name[0] != "_"}
    for name, function in (methods | {name: getattr(yure_cli, name) for name in yure_cli.__all__}).items():
        yield "python", name
        parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
        for position, each in enumerate(parameters):
            order = f"{position}:" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
            yield f"python {name}", order + str(each.replace(annotation=each.empty))


def batches():
    yield from (("batch", key) for key in batch_schema()["properties"])
    yield from (("batch published models", name) for name in PUBLISHED_MODELS)
    models = {"batch query": RecordQuery}
    for kind in map(get_kind, kind_names()):
        models |= {
            f"kind {kind.name} {part}": getattr(kind, part) for part in ("parameters", "item", "summary")
        }
    for place, model in models.items():
        if model:
            schema = model.model_json_schema()
            yield from fields(place, schema, schema.get("$defs", {}), ("RecordQuery",))


def surface():
    settings = (("settings", f"YURE_{name.upper()}") for name in Settings.model_fields)
    return {*routes(), *commands("yure", typer.main.get_command(app)), *client(), *batches(), *settings}


def pinned():
    lines = (line.partition(": ") for line in LIST.read_text(encoding="utf-8").splitlines()[1:])
    return {(place, name) for place, _, names in lines for name in names.split(", ")}


def test_no_released_name_is_gone():
    assert sorted(pinned() - surface()) == []


def test_every_new_name_is_listed():
    assert sorted(surface() - pinned()) == [], "run `python tests/test_surface.py`"


if __name__ == "__main__":
    places = groupby(sorted(surface() | (pinned() if LIST.exists() else set())), lambda pair: pair[0])
    lines = [f"{place}: {', '.join(name for _, name in pairs)}\n" for place, pairs in places]
    LIST.write_text(HEADING + "".join(lines), encoding="utf-8")
