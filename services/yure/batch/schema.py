"""The JSON Schema of a batch, and of the kinds' results, made from their Pydantic models."""

from typing import Any, Literal

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from yure.batch.parsing import MOST_STEPS
from yure.kinds.core.registry import get_kind, kind_names

Schema = dict[str, Any]
_SWEEP = {
    "description": "Repeat the step for every combination of values. Dotted names reach inside.",
    "type": "object",
    "additionalProperties": {"type": "array", "minItems": 1},
}


def batch_schema() -> Schema:
    """For editors: `# yaml-language-server: $schema=…` gives completion and checks."""
    named = named_schemas("#/$defs/{model}", results=False)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **named.pop("Batch"), "$defs": named}


def named_schemas(ref_template: str, *, results: bool = True) -> dict[str, Schema]:
    """`Batch`, optionally `Item` and `Summary`, and all that they refer to."""
    kinds = [get_kind(name) for name in kind_names()]
    made = (
        {"Item": [k.item for k in kinds], "Summary": [k.summary for k in kinds if k.summary]}
        if results
        else {}
    )
    mode: Literal["validation"] = "validation"
    models: list[type[BaseModel]] = [k.parameters for k in kinds] + [m for ms in made.values() for m in ms]
    refs, top = models_json_schema([(model, mode) for model in models], ref_template=ref_template)
    named: dict[str, Schema] = top["$defs"]
    steps = []
    for kind in kinds:
        parameters = named[refs[kind.parameters, mode]["$ref"].removeprefix(ref_template.format(model=""))]
        step = {key: value for key, value in parameters.items() if key != "required"}
        step["properties"] = {"kind": {"const": kind.name}, **parameters["properties"], "sweep": _SWEEP}
        step["required"] = ["kind"]
        if required := parameters.get("required"):  # a sweep may supply them
            step |= {"if": {"required": ["sweep"]}, "else": {"required": required}}
        named[f"{kind.name}_step"] = step | {"title": kind.name}
        steps.append({"$ref": ref_template.format(model=f"{kind.name}_step")})
    named["Batch"] = {
        "title": "yure batch",
        "type": "object",
        "required": ["steps"],
        "additionalProperties": False,
        "properties": {
            "name": {"type": "string", "minLength": 1, "maxLength": 200},
            "reuse": {
                "type": "boolean",
                "default": True,
                "description": "Take the results of identical jobs.",
            },
            "steps": {
                "description": 'Steps by name. "@name" stands for what that step made.',
                "type": "object",
                "minProperties": 1,
                "maxProperties": MOST_STEPS,
                "additionalProperties": {"oneOf": steps},
            },
        },
    }
    for name, types in made.items():
        named[name] = {"title": name, "anyOf": [refs[model, mode] for model in dict.fromkeys(types)]}
    return named
