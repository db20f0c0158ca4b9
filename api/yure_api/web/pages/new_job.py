"""Starting work: a form for one step, or the text of a whole batch."""

import json
import re
import textwrap
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import HTMLResponse

from yure.batch.text import load_batch
from yure.errors import InputError
from yure.kinds.core.kind import Family
from yure.kinds.core.references import find_references
from yure.kinds.core.registry import PUBLISHED_MODELS, get_kind, kind_names
from yure_api import reading, shapes
from yure_api.access import Member
from yure_api.routes.kinds import describe
from yure_api.service import TheService
from yure_api.web import wording
from yure_api.web.pages.records import conditions, typed_search
from yure_api.web.pages.showing import show
from yure_db import objects, results
from yure_db.columns import Row
from yure_db.errors import NotFound

router = APIRouter()
_SORTS = {"rec": "Records", "mod": "Models", "tab": "Tables", "file": "Files"}
_MOST_CARRIED = 5000
_IDS = {"records": "record_id", "motions": "record_id", "models": "model_id", "tables": "table_id"}


@dataclass(frozen=True)
class _Example:
    title: str
    description: str
    text: str


@dataclass(frozen=True)
class _Carried:
    """What the page before was showing, to be the new job's input."""

    sort: str  # the name of the reference's schema
    value: list[str] | dict[str, Any]
    words: str
    model_type: str | None = None

    def field_of(self, kind: shapes.KindDescription) -> str | None:
        if self.model_type and self.model_type not in get_kind(kind.name).model_types:
            return None
        for name, schema in kind.parameters["properties"].items():
            if any(each.get("$ref") == f"#/$defs/{self.sort}" for each in schema.get("anyOf", [schema])):
                return name
        return None


def _carried(
    request: Request,
    service: TheService,
    _: Member,
    use: Annotated[str | None, Query(pattern="^(rec|mod|tab)_")] = None,
    batch: str | None = None,
    step: str | None = None,
    search: bool = False,
) -> _Carried | None:
    if search:
        return _Carried(
            "Records", conditions(typed_search(request.query_params)), "the records of your search"
        )
    if use:
        ids, words = [use], service.database.read(objects.names_of, [use]).get(use, use)
    elif batch and step:
        row = service.database.read(results.step_row, batch, step)
        if row.item_count > _MOST_CARRIED:
            raise InputError(f"A form takes {_MOST_CARRIED:,} results. For more, add a step to the batch.")
        keys = [_IDS[product] for product in get_kind(row.kind).makes]  # the first that an item has
        found = (
            next(filter(None, map(x.get, keys)), None) for x in results.all_items(service.database, row.id)
        )
        ids = list(dict.fromkeys(filter(None, found)))
        words = f"the results of step {row.name}"
    else:
        return None
    if not ids:
        raise InputError("This step made no records, models or tables for a job to use.")
    sort = _SORTS[ids[0].partition("_")[0]]
    return _Carried(sort, ids, words, service.store.model(ids[0]).type if sort == "Models" else None)


Carried = Annotated[_Carried | None, Depends(_carried)]


@router.get("/new")
def choice_page(request: Request, carried: Carried) -> HTMLResponse:
    kinds = [kind for kind in map(describe, kind_names()) if not carried or carried.field_of(kind)]
    families = {family: [k for k in kinds if k.family == family] for family in get_args(Family)}
    return show(request, "new.html", families=families, kinds=kinds, examples=examples(), carried=carried)


@router.get("/import")
def import_page(request: Request, service: TheService, _: Member) -> HTMLResponse:
    return _form(request, service, "import", "", {})


@router.get("/new/{name}")
def form_page(request: Request, name: str, service: TheService, carried: Carried) -> HTMLResponse:
    if name not in kind_names():
        raise NotFound(f"There is no kind {name!r:.80}.")
    values = _example_values(name)
    if carried and (field := carried.field_of(describe(name))):
        values[field] = carried.value
    return _form(request, service, name, "", values)


@router.get("/batches/{id}/again")
def again_page(request: Request, id: str, service: TheService, _: Member, text: bool = False) -> HTMLResponse:
    """The batch as it was written, to change and run anew: in the form if a form can hold it."""
    with service.database.reading() as connection:
        batch, names = results.batch_row(connection, id), reading.batch_state(connection, id).steps
        rows = [results.step_row(connection, id, name) for name in names]
    first = rows[0]
    if len(rows) == 1 and batch.reuse and _fits_the_form(first) and not text:
        return _form(request, service, first.kind, batch.name, first.parameters, again=id)
    written = (
        wording.as_yaml({"name": batch.name} | ({} if batch.reuse else {"reuse": False}), width=400)
        + "steps:\n"
    )
    for row in rows:
        step = {"kind": row.kind, **row.parameters} | ({"sweep": row.sweep} if row.sweep else {})
        key = wording.as_yaml({row.name: 0}).removesuffix(" 0\n")  # quoted if it looks like a number
        written += f"  {key}\n{textwrap.indent(wording.as_yaml(step, None, 84), '    ')}\n"
    return show(request, "editor.html", text=written.rstrip() + "\n", examples=examples())


@router.get("/editor")
def editor_page(request: Request, _: Member, example: str = "supports") -> HTMLResponse:
    if example not in examples():
        raise NotFound(f"There is no example {example!r:.80}.")
    return show(request, "editor.html", text=examples()[example].text, examples=examples())


@cache
def examples() -> dict[str, _Example]:
    """Each file's opening comment describes it."""
    found = {}
    for path in sorted((Path(__file__).parents[1] / "examples").glob("*.yaml"), reverse=True):
        text = path.read_text(encoding="utf-8")
        description = text.partition("\nname:")[0].replace("# ", "").replace("\n", " ")
        found[path.stem] = _Example(load_batch(text.encode())["name"], description, text)
    return found


def _fits_the_form(step: Row) -> bool:
    """A form has no sweep, cannot tell null from blank, and would round a seed of 16 digits."""
    known = step.parameters.keys() <= describe(step.kind).parameters["properties"].keys()
    return known and not step.sweep and not re.search(r"[ \[](null|[0-9]{16})", json.dumps(step.parameters))


def _example_values(name: str) -> dict[str, Any]:
    """The kind's example, less its references to files and steps that are not here."""
    kind = get_kind(name)
    absent = {
        path[0]
        for path, reference in find_references(kind.parameters.model_validate(kind.example))
        if reference.noun != "model" or reference.steps
    }
    return {key: value for key, value in kind.example.items() if key not in absent}


def _form(
    request: Request, service: TheService, name: str, title: str, values: dict[str, Any], again: str = ""
) -> HTMLResponse:
    kind = describe(name)
    setup = {
        "kind": name,
        "schema": _labelled(kind.parameters),
        "values": values,
        "shown": [*kind.example, *get_kind(name).prominent],
        "names": service.database.read(objects.names_of, _ids_in(values)),
        "published": PUBLISHED_MODELS,
        "title": wording.kind_title(name),
    }
    return show(request, "form.html", kind=kind, setup=setup, batch_name=title, again=again)


def _labelled(schema: Any) -> Any:
    """With the pages' own wording as the title of every field."""
    if not isinstance(schema, dict):
        return schema
    copy = {key: _labelled(inner) for key, inner in schema.items()}
    if schema.get("type") == "object" and "properties" in schema:
        copy["properties"] = {
            name: inner | {"title": wording.label(name)} for name, inner in schema["properties"].items()
        }
    return copy


def _ids_in(value: Any) -> list[str]:
    if isinstance(value, dict | list):
        return [
            id for inner in (value.values() if isinstance(value, dict) else value) for id in _ids_in(inner)
        ]
    return [value] if isinstance(value, str) and value.partition("_")[0] in _SORTS else []
