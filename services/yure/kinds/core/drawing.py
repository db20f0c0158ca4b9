"""The figures of a step: those of the module here that bears its kind's name, else plain traces."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from yure.figures import traces
from yure.figures.style import Figure, StepView
from yure.kinds.core.kind import Kind

_MODULES = {"import": "import_records"}  # a keyword cannot name a module


def figures_for(kind: Kind[Any], view: StepView) -> list[Figure]:
    if not view.items:
        return []
    module = f"yure.kinds.{_MODULES.get(kind.name, kind.name)}.figures"
    if find_spec(module):
        return import_module(module).figures(view)
    return traces.figures(view) if {"records", "motions"} & set(kind.makes) else []
