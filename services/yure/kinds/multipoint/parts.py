"""The parts that a `multipoint` step is written with: supports, a coherency model and an envelope."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, Union

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from yure.kinds.core.kind import NonNegative, Parameters
from yure.kinds.core.references import Models
from yure.kinds.shared.soil import Depth, ProfileChoice
from yure.kinds.shared.supports import Position
from yure.kinds.shared.targets import Target
from yure.multipoint.coherency import MODELS
from yure.multipoint.grounds import AMPLIFICATIONS
from yure.parameters import Either, FormLayout, Way, parameters_of


def _number_or_model(value: Any) -> str:
    is_word = isinstance(value, str) and value.startswith(("@", Models.prefix))
    return "<model>" if is_word or isinstance(value, dict | list | Models) else "<number>"


GroundFrequency = Annotated[
    Annotated[float, Field(ge=0.05, le=100), Tag("<number>")] | Annotated[Models, Tag("<model>")],
    Discriminator(_number_or_model),
]


class SupportParameters(Position):
    """A place where the structure meets the ground."""

    layout = FormLayout(
        questions={
            "Ground": {
                "None of its own": "",
                "A soil column": "profile* water_table_m",
                "One layer, by its predominant frequency": "predominant_frequency_hz amplification",
            }
        },
        shown="name east_m north_m",
        takes={"predominant_frequency_hz": "site"},
    )

    predominant_frequency_hz: GroundFrequency | None = None
    """Of its own ground: a number, or an H/V result such as {from: "@site", where: {station: X}}."""
    amplification: Annotated[float, Field(ge=AMPLIFICATIONS[0], le=AMPLIFICATIONS[1])] | None = None
    """Of its ground at that frequency. By default the height of the H/V peak, or else 2.8."""
    profile: ProfileChoice | None = None
    """Or its soil column: layers from the top, ending in the half-space, or {boring_log: FILE}."""
    water_table_m: Depth | None = None
    """Its depth, for Darendeli's curves where they have no `mean_stress_kpa`."""
    target: Target | None = None
    """The response spectrum at its own surface, in place of the step's."""

    @model_validator(mode="after")
    def _one_ground(self) -> Self:
        if self.profile and (self.predominant_frequency_hz or self.amplification):
            raise ValueError("give a profile, or predominant_frequency_hz and amplification, not both")
        if self.water_table_m is not None and not self.profile:
            raise ValueError("water_table_m needs a profile")
        return self


class NamedModel(Way):
    marked_by = "model"
    model: str


class FittedModel(Way):
    """The model of a `coherency` step."""

    layout = FormLayout(takes={"fitted": "coherency"})

    marked_by = "fitted"
    fitted: Models
    """It brings its wave's velocity and direction too."""


def _spelt_out(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return {"fitted" if value.startswith(("@", Models.prefix)) else "model": value}


if TYPE_CHECKING:
    CoherencyChoice = NamedModel | FittedModel
else:
    _MODEL = Field(description="The form of the model.")
    _NAMED = [parameters_of(form, NamedModel, model=(Literal[name], _MODEL)) for name, form in MODELS.items()]
    _Ways = Annotated[Union[*_NAMED, FittedModel], Either(f"give model ({', '.join(MODELS)}) or fitted")]
    CoherencyChoice = Annotated[_Ways, BeforeValidator(_spelt_out, json_schema_input_type=str | _Ways)]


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
