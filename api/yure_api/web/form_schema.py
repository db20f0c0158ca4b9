"""Parameters as a form needs them: their JSON Schema, with labels, named choices and a layout."""

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import cache
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from yure.kinds.core.registry import kind_names
from yure.kinds.shared.choice_labels import CHOICES
from yure.kinds.shared.labels import HEADED, HELP, LABELS, PARTS
from yure.language import LANGUAGES, in_language, pgettext
from yure.parameters import FormLayout, Parameters
from yure_api.web import wording

Schema = dict[str, Any]


def layout_of(model: type[Parameters]) -> dict[str, Any]:
    """A class's layout over those of its bases."""
    merged = asdict(FormLayout())
    for base in reversed(model.__mro__):
        for key, value in asdict(vars(base).get("layout", FormLayout())).items():
            merged[key] = merged[key] | value if isinstance(value, dict) else value or merged[key]
    return merged


class _WithWording(GenerateJsonSchema):
    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        made, model = super().model_schema(schema), schema["cls"]
        if not issubclass(model, Parameters):
            return made
        layout = layout_of(model)
        for name, inner in made["properties"].items():
            keys = _keys(model, name)
            help = re.sub(r"^Or (.)", lambda m: m[1].upper(), inner.get("description", ""))
            inner["title"] = field_label(model, name)
            inner["description"] = " ".join(_first(HELP, keys, help).split())
            named = ((str(value), _choice(name, value)) for value in _choices(inner))
            inner["choices"] = {value: label for value, label in named if label is not None}
            inner |= {"parts": parts} if (parts := _first(PARTS, keys, None)) else {}
            inner["headed"] = list(_first(HEADED, keys, ()))
            for language in LANGUAGES:  # a pasted table may be headed in any
                with in_language(language):
                    inner["headed"].append(field_label(model, name))
            inner["optional"] = name in layout["filled_in"].split()
        # As lists, whose order Pydantic keeps.
        layout["questions"] = [
            [text, list(map(list, each.items()))] for text, each in layout["questions"].items()
        ]
        return made | {"layout": layout}


def _choice(field: str, value: Any) -> str | None:
    label: str | None = _first(CHOICES, [f"{field}={value}", str(value)], None)
    return label


def choice_label(field: str, value: Any) -> str:
    """What the forms call a parameter's value, in the current language. One with no name stays as it is."""
    label = _choice(field, value)
    return pgettext("choice", label) if label else str(value)


def field_label(model: type[Parameters], name: str) -> str:
    """What the forms call a parameter, with its unit, in the current language."""
    with in_language("en"):
        english = _first(LABELS, _keys(model, name), wording.label(name))
    return pgettext("field", english)


def _keys(model: type[Parameters], name: str) -> list[str]:
    return [*(f"{base.__name__}.{name}" for base in model.__mro__), name]


def _first(table: dict[str, Any], keys: list[str], otherwise: Any) -> Any:
    return next((table[key] for key in keys if key in table), otherwise)


def _choices(schema: Any) -> Iterator[Any]:
    if isinstance(schema, dict):
        yield from schema.get("enum", ())
        for inner in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
            yield from [inner["const"]] if "const" in inner else _choices(inner)
        yield from _choices(schema.get("items"))
        yield from _choices(schema.get("propertyNames"))


def worded(model: type[Parameters], say: Callable[[str, str], str]) -> Schema:
    """The schema, with each text passed through `say` with its context in the catalogues."""
    with in_language("en"):
        whole = model.model_json_schema(schema_generator=_WithWording)

    def said(context: str, text: str) -> str:
        return text and say(context, text)

    groups = [whole, *(one for one in whole.get("$defs", {}).values() if "layout" in one)]
    for group in groups:
        paragraphs = group.get("description", "").split("\n\n")
        group["description"] = "\n\n".join(said("help", " ".join(text.split())) for text in paragraphs)
        layout = group["layout"]
        layout["headings"] = {name: said("field", text) for name, text in layout["headings"].items()}
        layout["questions"] = [
            [said("field", question), [[said("choice", answer), names] for answer, names in answers]]
            for question, answers in layout["questions"]
        ]
        for inner in group["properties"].values():
            inner["title"] = said("field", inner["title"])
            inner["description"] = said("help", inner["description"])
            if "parts" in inner:
                inner["parts"] = [said("field", text) for text in inner["parts"]]
            inner["choices"] = {value: said("choice", text) for value, text in inner["choices"].items()}
    return whole


@cache
def form_schema(model: type[Parameters], language: str) -> Schema:
    with in_language(language):
        whole = worded(model, pgettext)
        everywhere = {name: wording.kind_title(name) for name in kind_names()}
        everywhere |= _names([*whole.get("$defs", {}).values(), whole])
        for group in (whole, *whole.get("$defs", {}).values()):
            names = everywhere | _names([group])
            for inner in (group, *group.get("properties", {}).values()):
                own = names | inner.get("choices", {})
                inner["description"] = _by_label(inner.get("description", ""), own)
    return whole


def _names(groups: list[Schema]) -> dict[str, str]:
    fields = [field for group in groups for field in group.get("properties", {}).items()]
    choices = {value: label for _, inner in fields for value, label in inner["choices"].items()}
    return choices | {name: inner["title"] for name, inner in fields}


def _by_label(help: str, labels: dict[str, str]) -> str:
    """Help names fields and choices as a batch file does, and a form's reader knows them by their labels."""

    def quoted(found: re.Match[str]) -> str:
        label = labels.get(found[1], "").partition(" (")[0].partition("（")[0]
        return pgettext("quotation", "“{label}”", label=label) if label else found[0]

    return re.sub(r"`(\w+)`", quoted, help)
