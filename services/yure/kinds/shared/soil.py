"""How parameters give a soil profile, and the method for its column."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, Union

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from yure.errors import InputError
from yure.formats.tabular.cells import Decimal
from yure.formats.text import check_encoding
from yure.kinds.core.kind import Name, Parameters, Store
from yure.kinds.core.references import Files
from yure.parameters import Either, FormLayout, Way, parameters_of
from yure.site.boring_log import MOST_LAYERS, read_boring_log
from yure.site.curves import CURVES, curve_from
from yure.site.ground_classes import ground_period_s
from yure.site.profile import SoilProfile, soil_profile
from yure.site.response.column import ColumnMethod
from yure.site.soils import Soil, soil_named

_MOST_LOG_MB = 16
Depth = Annotated[float, Field(ge=0, le=20_000)]


class NamedCurve(Way):
    marked_by = "model"
    model: str

    @model_validator(mode="after")
    def _possible(self) -> Self:
        curve_from(self.model_dump())
        return self


class MethodOptions(Parameters):
    layout = FormLayout(
        only_with={
            "frequency_dependence strain_ratio most_passes": ("method", "equivalent_linear"),
            "complex_modulus": ("method", "equivalent_linear", "linear"),
            "viscous_damping": ("method", "nonlinear"),
        },
        shown="method frequency_dependence",
    )

    @property
    def column_method(self) -> ColumnMethod:
        return ColumnMethod(**self.model_dump(include=set(ColumnMethod.__dataclass_fields__)))

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        _ = self.column_method
        return self


if TYPE_CHECKING:
    CurveChoice = NamedCurve
    MethodParameters = MethodOptions
else:
    _MODEL = Field(description="The form of the curves.")
    _CURVES = [
        parameters_of(form, NamedCurve, model=(Literal[name], _MODEL)) for name, form in CURVES.items()
    ]
    CurveChoice = Annotated[Union[*_CURVES], Either(f"give the curve's model: {', '.join(CURVES)}")]
    MethodParameters = parameters_of(ColumnMethod, MethodOptions)


class LayerParameters(Parameters):
    """A layer of soil, or the half-space."""

    layout = FormLayout(shown="thickness_m soil n_value vs_m_s density_t_m3")

    thickness_m: Annotated[float, Field(gt=0, le=10_000)] | None = None
    """The half-space, which comes last, has none."""
    vs_m_s: Annotated[float, Field(gt=0, le=10_000)] | None = None
    """Its shear-wave speed at small strain. By default from `soil` and `n_value`."""
    soil: Annotated[Soil, BeforeValidator(lambda x: soil_named(x) if isinstance(x, str) else x)] | None = None
    """It gives the default density and curve. A log's words, such as silty sand or 砂質シルト, will do."""
    n_value: Annotated[float, Field(ge=0, le=2000)] | None = None
    """The blow count of the standard penetration test."""
    density_t_m3: Annotated[float, Field(gt=0)] | None = None
    """Its wet density; 1.6 to 2.1 by default, by its soil."""
    curve: CurveChoice | None = None
    """How its stiffness and damping change with strain. The half-space keeps those of small strain."""
    sublayers: Annotated[int, Field(ge=1, le=1000)] | None = None
    """Into how many equal parts to cut it. By default, by `resolved_hz`."""

    @property
    def written(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)


def _a_profile(layers: list[LayerParameters]) -> list[LayerParameters]:
    soil_profile([layer.written for layer in layers], water_table_m=0)
    return layers


def layers_period_s(layers: list[LayerParameters]) -> float:
    """T_G of a station's layers. If they end without a half-space, all of them are above bedrock."""
    if layers and layers[-1].thickness_m is None:
        return soil_profile([layer.written for layer in layers], water_table_m=0).ground_period_s
    if all(layer.thickness_m and layer.vs_m_s for layer in layers):
        return ground_period_s([one.thickness_m or 0 for one in layers], [one.vs_m_s or 0 for one in layers])
    profile = soil_profile([*(layer.written for layer in layers), {"vs_m_s": 400}], water_table_m=0)
    return 4 * profile.travel_time_s(profile.depth_m)


class BoringLog(Parameters):
    """A boring log in CSV or xlsx."""

    layout = FormLayout(shown="boring_log")

    boring_log: Files
    """The file. It has a row for each layer: thickness or depth, and Vs, or soil and N-value."""
    half_space: LayerParameters | None = None
    """To put under it. By default its last row with no thickness, or the bedrock in which it ends."""
    sheet: Name | None = None
    """The sheet of a workbook, where several hold numbers."""
    encoding: Annotated[Name, AfterValidator(check_encoding)] | None = None
    """Such as cp932, for text that does not mark it. By default it is detected."""
    decimal: Decimal | None = None
    """The decimal mark, where the numbers leave it in doubt."""


def profile_shape(value: Any) -> str:
    return "<word>" if isinstance(value, str) else "<list>" if isinstance(value, list | tuple) else "<log>"


Layers = Annotated[
    list[LayerParameters],
    Field(min_length=1, max_length=MOST_LAYERS),
    AfterValidator(_a_profile),
    Tag("<list>"),
]
Logged = Annotated[BoringLog, Tag("<log>")]
ProfileChoice = Annotated[
    Layers | Logged, Discriminator(lambda value: profile_shape(value).replace("<word>", "<list>"))
]


def load_profile(
    written: list[LayerParameters] | BoringLog, water_table_m: float | None, store: Store
) -> SoilProfile:
    if isinstance(written, list):
        return soil_profile([layer.written for layer in written], water_table_m=water_table_m)
    id = written.boring_log.only("boring_log")
    with store.open_file(id) as stream:
        content = stream.read((_MOST_LOG_MB << 20) + 1)
    try:
        if len(content) > _MOST_LOG_MB << 20:
            raise InputError(f"It is larger than {_MOST_LOG_MB} MB, too large for a boring log.")
        return read_boring_log(
            content,
            half_space=written.half_space.written if written.half_space else None,
            water_table_m=water_table_m,
            **written.model_dump(include={"sheet", "encoding", "decimal"}),
        )
    except InputError as error:
        raise InputError(f"{store.file_name(id)}: {error}") from None
