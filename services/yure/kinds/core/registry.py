"""Every kind, in the order in which the manual lists them."""

from functools import cache
from importlib import import_module
from typing import Any

from yure.attenuation.published.table import PUBLISHED
from yure.errors import InputError, suggest
from yure.kinds.core.kind import Kind
from yure.lazy import importing
from yure.phase import NAKAO

# A kind's name, and the module that defines its KIND. Modules load on first use.
_MODULES = {
    "import": ".import_records.run",
    "import_table": ".import_table.run",
    "process": ".process.run",
    "measures": ".measures.run",
    "hv": ".hv.run",
    "microtremor_hv": ".microtremor_hv.run",
    "site_response": ".site_response.run",
    "attenuation_fit": ".attenuation_fit.run",
    "predict": ".predict.run",
    "residuals": ".residuals.run",
    "group_delay": ".group_delay.run",
    "group_delay_fit": ".group_delay_fit.run",
    "finite_fault": ".finite_fault.run",
    "phase_synthesis": ".phase_synthesis.run",
    "fault_motion": ".fault_motion.run",
    "broadband": ".broadband.run",
    "select": ".select.run",
    "spectrum_match": ".spectrum_match.run",
    "compare": ".compare.run",
    "multipoint": ".multipoint.run",
    "coherency": ".coherency.run",
    "inelastic_spectrum": ".inelastic_spectrum.run",
    "sliding_block": ".sliding_block.run",
}
PUBLISHED_MODELS = (*PUBLISHED, NAKAO.name)


def kind_names() -> list[str]:
    return list(_MODULES)


@cache
@importing()
def get_kind(name: str) -> Kind[Any]:
    if name not in _MODULES:
        hint = suggest(name, _MODULES) or f" The kinds are {', '.join(_MODULES)}."
        raise InputError(f"There is no kind {name!r}.{hint}")
    return import_module(_MODULES[name], "yure.kinds").KIND
