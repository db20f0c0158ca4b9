"""The API's reference, from its OpenAPI document."""

from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse
from markupsafe import Markup, escape

from yure.batch.describing import field_help
from yure.kinds.core.registry import get_kind, kind_names
from yure_api.routes.kinds import describe
from yure_api.web.pages.showing import show

router = APIRouter()


@router.get("/docs")
def reference_page(request: Request) -> HTMLResponse:
    document = request.app.state.openapi()
    groups: dict[str, list[dict[str, Any]]] = {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            groups.setdefault(operation["tags"][0], []).append(operation | {"method": method, "path": path})
    schemas = document["components"]["schemas"]
    kinds = [get_kind(name) for name in kind_names()]
    return show(
        request,
        "reference.html",
        info=document["info"],
        groups=groups,
        schemas={name: schemas[name] for name in sorted(schemas) if not name.startswith("kinds.")},
        kinds=[(describe(k.name), field_help(k.parameters), field_help(k.item)) for k in kinds],
        type_of=_type_of,
        origin=str(request.base_url).rstrip("/"),
    )


def _type_of(schema: Any) -> Markup:
    """In words, with a link for each named shape."""
    if not isinstance(schema, dict):
        return Markup("any")
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        if name.startswith("kinds."):
            return Markup('<a href="#step-kinds">one of the kinds</a>')
        return Markup('<a href="#shape-{0}">{0}</a>').format(name)
    if options := schema.get("anyOf", schema.get("oneOf")):
        return Markup(" or ").join(dict.fromkeys(map(_type_of, options)))
    if "enum" in schema:
        return Markup(", ").join(Markup("<code>{}</code>").format(value) for value in schema["enum"])
    if schema.get("type") == "array":
        return "list of " + _type_of(schema.get("items"))
    if isinstance(schema.get("additionalProperties"), dict):
        return "mapping to " + _type_of(schema["additionalProperties"])
    return escape(schema.get("format") or schema.get("type", "any"))
