"""The parts that a `multipoint` step is written with: supports, a coherency model and an envelope."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from yure.kinds.core.kind import Name, NonNegative, Parameters
from yure.kinds.core.references import Models
from yure.kinds.shared.targets import Target
from yure.multipoint.coherency import MODELS

CoherencyName = Literal["harichandran_vanmarcke", "luco_wong"]
ComponentName = Literal["ns", "ew", "h1", "h2", "ud"]
Metres = Annotated[float, Field(ge=-1e8, le=1e8)]


def _number_or_model(value: Any) -> str:
    is_word = isinstance(value, str) and value.startswith(("@", Models.prefix))
    return "<model>" if is_word or isinstance(value, dict | list | Models) else "<number>"


GroundFrequency = Annotated[
    Annotated[float, Field(ge=0.05, le=100), Tag("<number>")] | Annotated[Models, Tag("<model>")],
    Discriminator(_number_or_model),
]


class Position(Parameters):
    """A named place in plan."""

    name: Name
    """A support's name, such as P1, or a station's code. No two are the same."""
    east_m: Metres = 0
    """East of any origin."""
    north_m: Metres = 0
    """North of the same origin."""


def check_distinct(positions: Sequence[Position]) -> None:
    uses = Counter(position.name.casefold() for position in positions)
    for position in positions:
        if (count := uses[position.name.casefold()]) > 1:
            raise ValueError(f"{count} supports are named {position.name}; give each its own name")


class Support(Position):
    """A place where the structure meets the ground."""

    predominant_frequency_hz: GroundFrequency | None = None
    """Of its own ground: a number, or an H/V result such as {from: "@site", where: {station: X}}."""
    target: Target | None = None
    """The response spectrum of its own ground, in place of the step's."""


class CoherencyChoice(Parameters):
    """A coherency model, with any constants that differ from the published ones."""

    model: CoherencyName | None = None
    """The published form."""
    fitted: Models | None = None
    """Or the model of a `coherency` step."""
    a: Annotated[float, Field(ge=0, le=1)] | None = None
    """Harichandran and Vanmarcke's A: 0.736."""
    alpha: Annotated[float, Field(ge=1e-6, le=1)] | None = None
    """Their α: 0.147."""
    k_m: Annotated[float, Field(ge=1e-3, le=1e12)] | None = None
    """Their k: 5210."""
    f0_hz: Annotated[float, Field(ge=1e-3, le=1e3)] | None = None
    """Their f0: 1.09. It is not the ground's predominant frequency."""
    b: Annotated[float, Field(ge=0, le=12)] | None = None
    """Their b: 2.78."""
    incoherence_s_m: Annotated[float, Field(ge=0, le=1)] | None = None
    """Luco and Wong's α / V: 0.00025. With 0, only the wave's passage tells supports apart."""

    @property
    def constants(self) -> dict[str, float]:
        return self.model_dump(exclude={"model", "fitted"}, exclude_none=True)

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if (self.model is None) == (self.fitted is None):
            raise ValueError(f"give either model ({' or '.join(MODELS)}) or fitted")
        own = {field.name for field in fields(MODELS[self.model])} if self.model else set()
        if foreign := sorted(self.constants.keys() - own):
            raise ValueError(f"{self.model or 'a fitted model'} takes no constant {', '.join(foreign)}")
        return self


def _spelt_out(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return {"fitted" if value.startswith(("@", Models.prefix)) else "model": value}


CoherencyOrName = Annotated[
    CoherencyChoice, BeforeValidator(_spelt_out, json_schema_input_type=str | CoherencyChoice)
]


class EnvelopeShape(Parameters):
    """The lengths of the envelope's parts. The decay takes the rest of the duration."""

    rise_s: Annotated[float, Field(ge=0.1)] | None = None
    """From rest to full strength; a tenth of the duration by default."""
    strong_s: NonNegative | None = None
    """At full strength; three tenths of the duration by default."""


EnvelopeChoice = Annotated[
    Annotated[Literal["default", "none"], Tag("<word>")] | Annotated[EnvelopeShape, Tag("<shape>")],
    Discriminator(lambda value: "<shape>" if isinstance(value, dict | EnvelopeShape) else "<word>"),
]
