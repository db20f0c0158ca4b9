"""The sources that a step's parameters make use of: its kind's own, and any code or model that they name."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from yure.attenuation.published.hokkaido import HOKKAIDO, HOKKAIDO_SOURCE
from yure.attenuation.published.jra_1990 import JRA_1990
from yure.attenuation.published.model import PublishedModel
from yure.attenuation.published.table import PUBLISHED
from yure.kinds.core.kind import Kind
from yure.kinds.core.opening import Source
from yure.kinds.core.references import Models
from yure.kinds.shared.targets import CodeTarget, ConditionalTarget
from yure.phase.model import NAKAO, NAKAO_SOURCE
from yure.targets.codes import SOURCES


def parts_of(value: Any) -> Iterator[BaseModel]:
    """Some parameters, and every group of parameters inside them."""
    if isinstance(value, BaseModel):
        yield value
        value = vars(value)
    if isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from parts_of(inner)


def if_chosen(text: str, field: str, value: Any) -> Source:
    """Used if any group of parameters, however deep, gives this value to this field."""
    return Source(text, when=lambda whole: any(vars(part).get(field) == value for part in parts_of(whole)))


def names_a_code(parameters: BaseModel) -> bool:
    return any(isinstance(part, CodeTarget) for part in parts_of(parameters))


def _if_named(text: str, name: str) -> Source:
    return Source(
        text, when=lambda whole: any(isinstance(x, Models) and name in x.words for x in parts_of(whole))
    )


CODE_SOURCES = tuple(if_chosen(text, "code", code) for code, text in SOURCES.items())
MODEL_SOURCES = (
    *(_if_named(m.source, m.name) for m in PUBLISHED.values() if isinstance(m, PublishedModel)),
    _if_named(HOKKAIDO_SOURCE, HOKKAIDO.name),
    _if_named("Japan Road Association (1990), Specifications for Highway Bridges, Part V", JRA_1990.name),
    _if_named(NAKAO_SOURCE, NAKAO.name),
)
_CONDITIONAL = Source(
    "Baker (2011), Conditional mean spectrum: tool for ground-motion selection",
    when=lambda whole: any(isinstance(part, ConditionalTarget) for part in parts_of(whole)),
)
COLUMN_SOURCES = (
    Source(
        "Schnabel, Lysmer and Seed (1972), SHAKE: a computer program for earthquake response analysis of "
        "horizontally layered sites",
        when=lambda whole: _column_method(whole) in ("linear", "equivalent_linear"),
    ),
    Source(
        "Iwan (1967), On a class of models for the yielding behavior of continuous and composite systems",
        when=lambda whole: _column_method(whole) == "nonlinear",
    ),
    if_chosen(
        "Sugito, Goda and Masuda (1994), for their frequency-dependent method, FDEL",
        "frequency_dependence",
        "sugito",
    ),
    if_chosen(
        "Kausel and Assimaki (2002), for their frequency-dependent moduli and damping",
        "frequency_dependence",
        "kausel",
    ),
    if_chosen(
        "Darendeli (2001), Development of a new family of normalized modulus reduction and material "
        "damping curves",
        "model",
        "darendeli",
    ),
)


def _column_method(parameters: BaseModel) -> str | None:
    parts = list(parts_of(parameters))
    stated = (part.column_method.method for part in parts if hasattr(part, "column_method"))
    return next(stated, "equivalent_linear" if any(vars(part).get("profile") for part in parts) else None)


def sources_used(kind: Kind[Any], parameters: BaseModel) -> list[str]:
    every = (*kind.sources, *CODE_SOURCES, *MODEL_SOURCES, _CONDITIONAL)
    return list(dict.fromkeys(str(x) for x in every if not isinstance(x, Source) or x.is_used(parameters)))
