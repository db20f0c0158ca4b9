"""Starting work: a form for one step, or the text of a whole batch."""

import json
import re
import textwrap
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import HTMLResponse
from pydantic import Field

from yure.attenuation.published.table import PUBLISHED
from yure.batch.text import load_batch
from yure.errors import InputError
from yure.kinds.core.kind import Family
from yure.kinds.core.registry import PUBLISHED_MODELS, get_kind, kind_names
from yure.language import _, current_language
from yure.parameters import Parameters
from yure_api import reading
from yure_api.access import Member
from yure_api.routes.kinds import describe
from yure_api.service import TheService
from yure_api.web import wording
from yure_api.web.form_schema import choice_label, form_schema, layout_of
from yure_api.web.pages.records import conditions, typed_search
from yure_api.web.pages.showing import show
from yure_db import objects, results
from yure_db.columns import Row
from yure_db.errors import NotFound

router = APIRouter()
_SORTS = {"rec": "records", "tab": "table"}
_FIT = ("target", "period_range_s")
_MOST_TYPED = 50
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

    sort: str  # "records", "table", or a type of model
    value: list[str] | dict[str, Any]
    words: str
    fit: dict[str, Any] = field(default_factory=dict)  # the target that its step had, and the periods

    def path_in(self, name: str) -> list[str]:
        """Where a kind means it to go, or nowhere. A field that could merely hold it is not enough."""
        model = get_kind(name).parameters
        sorts = {self.sort, "record"} if self.sort == "records" and self._is_one else {self.sort}
        for path, taken in layout_of(model)["takes"].items():
            if sorts & set(taken.split()):
                return list(path.split("."))
        return [self.sort] if self.sort in model.model_fields else []

    @property
    def _is_one(self) -> bool:
        return isinstance(self.value, list) and len(self.value) == 1

    def values_for(self, name: str) -> dict[str, Any]:
        if not (path := self.path_in(name)):
            raise InputError(_("This kind of job has no place for {input}.", input=self.words))
        fields = describe(name).parameters["properties"]
        is_mapping = any(each.get("type") == "object" for each in fields[path[0]].get("anyOf", ()))
        values: Any = {"": self.value} if is_mapping else self.value  # under a name that the user gives
        for key in reversed(path):
            values = {key: values}
        # Where one record lends its amplitude, a target would be its rival.
        lends = layout_of(get_kind(name).parameters)["takes"].get(path[0]) == "record"
        return {**values, **(self.fit if self.fit.keys() <= fields.keys() and not lends else {})}


def _carried(
    request: Request,
    service: TheService,
    member: Member,
    use: Annotated[list[Annotated[str, Field(pattern="^(rec|mod|tab)_")]] | None, Query()] = None,
    batch: str | None = None,
    step: str | None = None,
    search: bool = False,
) -> _Carried | None:
    fit: dict[str, Any] = {}
    if search:
        found = conditions(typed_search(request.query_params))
        return _Carried("records", found, _("the records of your search"))
    if use:
        ids = list(dict.fromkeys(use))
        words = service.database.read(objects.names_of, ids[:1]).get(ids[0], ids[0])
        words = _("{first} and {count} more", first=words, count=len(ids) - 1) if ids[1:] else words
    elif batch and step:
        row = service.database.read(results.step_row, batch, step)
        ids, words = _made_by(service, row), _("the results of step {name}", name=row.name)
        if _fits_the_form(row) and '"@' not in json.dumps(row.parameters.get("target", "@")):
            fit = {key: row.parameters[key] for key in _FIT if key in row.parameters}
    else:
        return None
    if not ids:
        raise InputError(_("This step made no records, models or tables for a job to use."))
    sorts = {service.store.model(id).type if id[:3] == "mod" else _SORTS[id[:3]] for id in ids[:_MOST_TYPED]}
    if len(sorts) > 1:
        raise InputError(_("A job takes things of one sort: records, tables, or models of one type."))
    return _Carried(sorts.pop(), ids, words, fit)


def _made_by(service: TheService, step: Row) -> list[str]:
    if step.item_count > _MOST_CARRIED:
        raise InputError(
            _("A form takes {most} results. For more, add a step to the batch.", most=f"{_MOST_CARRIED:,}")
        )
    keys = [_IDS[product] for product in get_kind(step.kind).makes]  # the first that an item has
    found = (next(filter(None, map(x.get, keys)), None) for x in results.all_items(service.database, step.id))
    return list(dict.fromkeys(filter(None, found)))


Carried = Annotated[_Carried | None, Depends(_carried)]


@router.get("/new")
def choice_page(request: Request, carried: Carried) -> HTMLResponse:
    families: dict[str, list[dict[str, str]]] = {family: [] for family in get_args(Family)}
    for name in kind_names():
        if (path := carried.path_in(name) if carried else None) != []:
            model: type = get_kind(name).parameters
            schema = form_schema(model, current_language())
            goes_to = schema["properties"][path[0]]["title"] if path and path != [_SORTS["rec"]] else ""
            about = schema["description"].partition("\n")[0]
            families[get_kind(name).family].append({"name": name, "about": about, "goes_to": goes_to})
    return show(request, "new.html", families=families, examples=examples(), carried=carried)


@router.get("/import")
def import_page(request: Request, service: TheService, member: Member) -> HTMLResponse:
    return _form(request, service, "import", "", {})


@router.get("/new/{name}")
def form_page(request: Request, name: str, service: TheService, carried: Carried) -> HTMLResponse:
    """It holds only what the user brought. An example's values would pass for theirs."""
    if name not in kind_names():
        raise NotFound(f"There is no kind {name!r:.80}.")
    return _form(request, service, name, "", carried.values_for(name) if carried else {}, carried=carried)


@router.get("/batches/{id}/again")
def again_page(
    request: Request, id: str, service: TheService, member: Member, text: bool = False
) -> HTMLResponse:
    """The batch as it was written, to change and run anew: in the form if a form can hold it."""
    with service.database.reading() as connection:
        batch, names = results.batch_row(connection, id), reading.batch_state(connection, id).steps
        rows = [results.step_row(connection, id, name) for name in names]
    first = rows[0]
    if len(rows) == 1 and batch.reuse and _fits_the_form(first) and not text:
        return _form(request, service, first.kind, batch.name, first.parameters, again=id)
    steps = {
        row.name: {"kind": row.kind, **row.parameters} | ({"sweep": row.sweep} if row.sweep else {})
        for row in rows
    }
    written = batch_text({"name": batch.name} | ({} if batch.reuse else {"reuse": False}), steps)
    return show(request, "editor.html", text=written, examples=examples())


@router.get("/editor")
def editor_page(request: Request, member: Member, example: str = "supports") -> HTMLResponse:
    if example in examples():
        text = examples()[example].text
    elif example in kind_names():
        step = {"kind": example, **get_kind(example).example}
        text = batch_text({"name": wording.kind_title(example)}, {example: step})
    else:
        raise NotFound(f"There is no example {example!r:.80}.")
    return show(request, "editor.html", text=text, examples=examples())


def batch_text(head: dict[str, Any], steps: dict[str, dict[str, Any]]) -> str:
    written = wording.as_yaml(head, width=400) + "steps:\n"
    for name, step in steps.items():
        key = wording.as_yaml({name: 0}).removesuffix(" 0\n")  # quoted if it looks like a number
        written += f"  {key}\n{textwrap.indent(wording.as_yaml(step, None, 84), '    ')}\n"
    return written.rstrip() + "\n"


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


def form_setup(service: TheService, model: type[Parameters], values: dict[str, Any]) -> dict[str, Any]:
    """What the scripts make a form from."""
    return {
        "schema": form_schema(model, current_language()),
        "values": values,
        "names": service.database.read(objects.names_of, _ids_in(values)),
        "published": {
            name: {
                "type": "attenuation" if name in PUBLISHED else "group_delay",
                "name": choice_label("model", name),
            }
            for name in PUBLISHED_MODELS
        },
    }


def _form(
    request: Request,
    service: TheService,
    name: str,
    title: str,
    values: dict[str, Any],
    again: str = "",
    carried: _Carried | None = None,
) -> HTMLResponse:
    kind = get_kind(name)
    setup = form_setup(service, kind.parameters, values)
    setup |= {"kind": name, "shown": kind.prominent, "title": wording.kind_title(name)}
    return show(request, "form.html", kind=kind, setup=setup, batch_name=title, again=again, carried=carried)


def _ids_in(value: Any) -> list[str]:
    if isinstance(value, dict | list):
        return [
            id for inner in (value.values() if isinstance(value, dict) else value) for id in _ids_in(inner)
        ]
    return [value] if isinstance(value, str) and value.startswith(("rec_", "mod_", "tab_", "file_")) else []
