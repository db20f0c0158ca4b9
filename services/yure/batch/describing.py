"""A kind's parameters and results in words, from its JSON Schema: for help and for the manual."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

Schema = dict[str, Any]
_REFERENCES = ("Records", "Models", "Tables", "Files")
_WORDS = {"string": "text", "boolean": "true or false", "integer": "whole number"}
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}


@dataclass(frozen=True)
class FieldHelp:
    name: str  # dotted; [] stands for each entry of a list, and * for each of a mapping
    type: str
    default: str  # "required", a value as JSON, or empty
    description: str


def field_help(
    model: type[BaseModel], shown: dict[str, str] | None = None, kind: str = ""
) -> list[FieldHelp]:
    """A nested mapping's fields are listed once. Share `shown` among calls to do so across kinds."""
    whole = model.model_json_schema()
    defs, places = whole.get("$defs", {}), {} if shown is None else shown

    def fields(schema: Schema, prefix: str) -> Iterator[FieldHelp]:
        for key, inner in schema.get("properties", {}).items():
            name, description = prefix + key, " ".join(inner.get("description", "").split())
            new = []
            for path, title in _nested(inner, name):
                if "properties" in (nested := defs[title]):
                    if (identity := json.dumps(nested)) in places:
                        description += f" Its fields are those of {places[identity]}."
                    else:
                        places[identity] = f"`{path}`" + (f" in `{kind}`" if kind else "")
                        new.append((nested, f"{path}."))
            default = "required" if key in schema.get("required", ()) else _default(inner.get("default"))
            yield FieldHelp(name, _type(inner, defs), default, description.strip())
            for nested, path in new:
                if len(new) > 1:
                    way = " ".join(nested.get("description", "").split())
                    yield FieldHelp(path[:-1], "one way to give it", "", way)
                yield from fields(nested, path)

    return list(fields(whole, ""))


def _default(value: Any) -> str:
    if isinstance(value, dict):
        value = {key: inner for key, inner in value.items() if inner is not None}
    return "" if value in (None, {}, []) else json.dumps(value, ensure_ascii=False)


def _nested(schema: Any, path: str) -> Iterator[tuple[str, str]]:
    if not isinstance(schema, dict):
        return
    if "$ref" in schema:
        yield path, schema["$ref"].rpartition("/")[2]
    for option in schema.get("anyOf", []) + schema.get("oneOf", []):
        yield from _nested(option, path)
    yield from _nested(schema.get("items"), f"{path}[]")
    yield from _nested(schema.get("additionalProperties"), f"{path}.*")


def _type(schema: Any, defs: Schema) -> str:
    if not isinstance(schema, dict):
        return "any"
    if "$ref" in schema:
        title = schema["$ref"].rpartition("/")[2]
        return title.lower() if title in _REFERENCES else _type(defs[title], defs)
    if options := schema.get("anyOf", schema.get("oneOf")):
        return " or ".join(dict.fromkeys(_type(o, defs) for o in options if o.get("type") != "null"))
    if "enum" in schema or "const" in schema:
        return ", ".join(map(str, schema.get("enum", [schema.get("const")])))
    if "prefixItems" in schema:
        return f"[{', '.join(_type(item, defs) for item in schema['prefixItems'])}]"
    if schema.get("type") == "array":
        return f"list of {_type(schema.get('items'), defs)}"
    if schema.get("type") == "object":
        return (
            "mapping"
            if "properties" in schema
            else f"mapping to {_type(schema.get('additionalProperties'), defs)}"
        )
    bounds = [f"{sign} {schema[key]:g}" for key, sign in _BOUNDS.items() if abs(schema.get(key, 1e9)) < 1e9]
    word = schema.get("type", "any")
    return f"{_WORDS.get(word, word)} {', '.join(bounds)}".strip()
