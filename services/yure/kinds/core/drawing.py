"""The figures of a step: those of the module here that bears its kind's name, else plain traces."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from yure.figures.style import Figure
from yure.kinds.core.kind import Kind, StepView, first_records

_MODULES = {"import": "import_records"}  # a keyword cannot name a module


def figures_for(kind: Kind[Any], view: StepView) -> list[Figure]:
    if not view.items:
        return []
    if kind.figures:
        return kind.figures(view)
    module = f"yure.kinds.{_MODULES.get(kind.name, kind.name)}.figures"
    if find_spec(module):
        return import_module(module).figures(view)
    return first_records(view) if {"records", "motions"} & set(kind.makes) else []
