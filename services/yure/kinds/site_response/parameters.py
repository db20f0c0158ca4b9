"""What a user writes for a `site_response` step."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from yure.kinds.core.kind import Parameters
from yure.kinds.core.references import Records
from yure.kinds.core.splitting import Ensemble, OverRecords
from yure.kinds.shared.soil import Depth, LayerParameters, Layers, Logged, MethodParameters, profile_shape
from yure.parameters import FormLayout
from yure.record import WaveType
from yure.site.profile import soil_profile
from yure.site.response.column import ColumnPoint

_WORDS: dict[str, dict[str, Any]] = {
    "surface": {"depth_m": 0},
    "bedrock": {"wave_type": "outcrop"},
    "within": {"wave_type": "within"},
}


class PointParameters(Parameters):
    """Where in the ground a motion is, and which motion it is."""

    depth_m: Depth | None = None
    """Below the surface. By default the top of the half-space."""
    wave_type: WaveType | None = None
    """`outcrop` is 2E, the default at the top of the half-space. `within` is E + F, as a sensor records."""

    @property
    def point(self) -> ColumnPoint:
        return ColumnPoint(self.depth_m, self.wave_type)


def _spelt_out(value: Any) -> Any:
    if isinstance(value, str) and value.casefold() not in _WORDS:
        raise ValueError(f"write one of {', '.join(_WORDS)}, or as in {{depth_m: 10, wave_type: within}}")
    return _WORDS[value.casefold()] if isinstance(value, str) else value


_Word = Literal["surface", "bedrock", "within"]
_Point = Annotated[
    PointParameters, BeforeValidator(_spelt_out, json_schema_input_type=_Word | PointParameters)
]


class Variation(Parameters):
    """Toro's random profiles."""

    sigma_ln: Annotated[float, Field(ge=0, le=1)] | None = None
    """Of Vs. By default Toro's 0.27 to 0.37, which is for a whole class, and too much for a measured site."""
    vary_layering: bool = False
    """Also draw the interfaces between layers anew."""


class ColumnInputs(OverRecords):
    profile: Annotated[
        Layers | Logged | Annotated[Literal["station"], Tag("<word>")], Discriminator(profile_shape)
    ]
    """Layers from the top, ending in the half-space; {boring_log: FILE}; or each record's `station`."""


class SiteResponseParameters(Ensemble, MethodParameters, ColumnInputs):
    """Carry motions through a soil column: from bedrock to the surface, or between any two depths."""

    layout = FormLayout(only_with={"half_space": ("profile", "station")})

    input: _Point | None = None
    """Where the records are: `bedrock`, `surface`, or any point. A borehole's is within, at its own depth."""
    outputs: Annotated[list[_Point], Field(min_length=1, max_length=100)] | None = None
    """Where motions are wanted. By default at the `surface` or, for an input there, on `bedrock`."""
    water_table_m: Depth | None = None
    """Its depth, for Darendeli's curves where they have no `mean_stress_kpa`."""
    half_space: LayerParameters | None = None
    """For `profile: station`: what lies under a station's layers, if they end without it."""
    surface_records: Records | None = None
    """To compare boreholes' columns with. By default, those among `records` that stand over a borehole."""
    variation: Variation | None = None
    """Make each realisation's profile a random one. It is the default with several `realisations`."""

    @model_validator(mode="before")
    @classmethod
    def _varied_if_several(cls, written: Any) -> Any:
        if isinstance(written, dict) and written.get("variation") is None:
            several = written.get("realisations", 1) != 1 or written.get("first_realisation")
            return written | {"variation": {}} if several else written
        return written

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.half_space and self.profile != "station":
            raise ValueError("half_space is for profile: station; write it in the profile")
        if isinstance(self.profile, list):
            soil_profile([layer.written for layer in self.profile], water_table_m=self.water_table_m)
        return self
