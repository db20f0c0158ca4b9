import inspect
from functools import cache
from typing import Any

from fastapi import APIRouter

from yure.batch.schema import batch_schema
from yure.kinds.core.registry import get_kind, kind_names
from yure_api import shapes

router = APIRouter(tags=["Kinds"], prefix="/v1")


@router.get("/kinds")
def list_kinds() -> list[shapes.KindDescription]:
    """Every kind of step, with its parameters and what it makes."""
    return [describe(name) for name in kind_names()]


@router.get("/batch.schema.json")
def get_batch_schema() -> dict[str, Any]:
    """The JSON Schema of a batch file."""
    return batch_schema()


@cache
def describe(name: str) -> shapes.KindDescription:
    kind = get_kind(name)
    return shapes.KindDescription(
        name=name,
        title=kind.title,
        family=kind.family,
        description=inspect.getdoc(kind.parameters) or "",
        makes=list(kind.makes),
        queue="heavy" if kind.heavy else "default",
        parameters=kind.parameters.model_json_schema(),
        item=kind.item.model_json_schema(),
        example=kind.example,
        sources=list(kind.sources),
    )
