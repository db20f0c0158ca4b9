"""Every kind, in the order in which the manual lists them."""

from functools import cache
from importlib import import_module
from typing import Any

from yure.errors import InputError, suggest
from yure.kinds.core.kind import Kind

# A kind's name, and the folder whose run.py defines its KIND. They load on first use.
_FOLDERS = {
    "import": "import_records",
    "import_table": "import_table",
    "process": "process",
    "measures": "measures",
    "hv": "hv",
    "microtremor_hv": "microtremor_hv",
    "attenuation_fit": "attenuation_fit",
    "predict": "predict",
    "residuals": "residuals",
    "group_delay": "group_delay",
    "group_delay_fit": "group_delay_fit",
    "phase_synthesis": "phase_synthesis",
    "fault_motion": "fault_motion",
    "broadband": "broadband",
    "spectrum_match": "spectrum_match",
    "multipoint": "multipoint",
    "coherency": "coherency",
}
PUBLISHED_MODELS = ("hokkaido", "jra1990", "nakao")


def kind_names() -> list[str]:
    return list(_FOLDERS)


@cache
def get_kind(name: str) -> Kind[Any]:
    if name not in _FOLDERS:
        hint = suggest(name, _FOLDERS) or f" The kinds are {', '.join(_FOLDERS)}."
        raise InputError(f"There is no kind {name!r}.{hint}")
    return import_module(f"yure.kinds.{_FOLDERS[name]}.run").KIND
