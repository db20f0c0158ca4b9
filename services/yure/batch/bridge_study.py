"""The batch for a road bridge's design motions, from the few things that its engineer decides."""

from itertools import groupby
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, ValidationInfo, field_validator, model_validator

from yure.batch.parsing import parse_batch
from yure.batch.problems import InvalidBatch, Problem, explain
from yure.errors import InputError, suggest
from yure.kinds.core.kind import Name, Positive
from yure.kinds.core.references import Files, Records
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.soil import LayerParameters
from yure.kinds.shared.supports import Position, check_distinct
from yure.parameters import FormLayout, Parameters
from yure.record import GroundClass
from yure.site.profile import soil_profile
from yure.site.response.column import MethodName
from yure.targets.spectrum import Damping, ZoneFactor

_BEDROCK_CLASS = 1  # the spectra of classes II and III have soil in them already


class BridgeSupport(Position):
    ground_class: GroundClass | None = None


class SupportLayer(LayerParameters):
    layout = FormLayout(shown="support thickness_m soil n_value vs_m_s density_t_m3")

    support: Name | None = None
    """A blank repeats the one above."""


class BridgeStudy(Parameters):
    """Choose records, match them to the road-bridge code, check them, and give each support its motions."""

    layout = FormLayout(
        questions={"Candidate records": {"Stored records": "records*", "Files to upload": "files* unit"}},
        only_with={
            "motion_type*": ("level", 2),
            "supports.ground_class": ("ground", "classes"),
            "layers* method": ("ground", "columns"),
        },
        shown="records files unit level motion_type zone_factor damping period_range_s count scale_range "
        "vertical ground supports layers method apparent_velocity_m_s least_ratio greatest_correlation",
        headings={
            "records": "Records",
            "level": "Design spectrum",
            "count": "Choosing and matching",
            "ground": "Supports and their ground",
            "least_ratio": "What the waves must meet",
        },
    )

    records: Records | None = None
    """Those nearest in shape to the code's spectrum are chosen."""
    files: Files | None = None
    """Files, folders, and zip or tar archives of them, with any StationXML or QuakeML."""
    unit: Name | None = None
    """For files that state none: gal, g, m/s2, cm/s and the like, with any factor (0.01 gal), or counts."""
    level: Literal[1, 2]
    motion_type: Literal[1, 2] | None = None
    zone_factor: ZoneFactor
    """c_z, c_Iz or c_IIz."""
    damping: Damping = 0.05
    """h, a share of critical."""
    period_range_s: Range = (0.1, 5)
    """The periods that must fit. They should cover the bridge's, as it softens too."""
    count: Annotated[int, Field(ge=1, le=100)] = 3
    """Each record that is chosen becomes one wave."""
    scale_range: tuple[Positive, Positive] = (0.25, 4)
    """A record that needs a factor outside this is not chosen."""
    vertical: Literal["drop", "follow"] = "drop"
    """The code's spectrum is for horizontal motion."""
    ground: Literal["classes", "columns"]
    """One or the other, since the spectra of classes II and III have the soil in them already."""
    supports: Annotated[list[BridgeSupport], Field(min_length=1, max_length=1000)]
    """In the order in which the wave reaches them. The matched waves are those of the first."""
    layers: Annotated[list[SupportLayer], Field(min_length=1)] | None = None
    """From the top, ending in bedrock, which has no thickness. A support with no layers is on bedrock."""
    method: MethodName = "nonlinear"
    """Level 2 usually strains soil too far for `equivalent_linear`."""
    apparent_velocity_m_s: Annotated[float, Field(gt=0, le=1e12)]
    """The speed of the wave along the ground. A slower one moves the supports further apart."""
    least_ratio: Annotated[float, Field(gt=0, le=10)] = 0.9
    """Of each wave's spectrum to the code's, at any period in the range."""
    greatest_correlation: Annotated[float, Field(ge=0, le=1)] | None = None
    """Between a motion's two horizontals, of either sign."""

    @field_validator("supports")
    @classmethod
    def _on_one_ground(cls, supports: list[BridgeSupport], info: ValidationInfo) -> list[BridgeSupport]:
        check_distinct(supports)
        ground = info.data.get("ground")
        if ground == "classes" and (without := [one.name for one in supports if not one.ground_class]):
            raise ValueError(f"give the ground class of {', '.join(without)}")
        if ground == "columns" and any(one.ground_class for one in supports):
            raise ValueError("a ground class and a soil column would count the ground twice")
        return supports

    @field_validator("layers")
    @classmethod
    def _make_profiles(cls, layers: list[SupportLayer] | None, info: ValidationInfo) -> Any:
        names, faults = [support.name for support in info.data.get("supports", ())], []
        for name, profile in _profiles(layers or []).items():
            if names and name not in names:
                faults.append(f"{name} is not one of the supports.{suggest(name, names)}")
            try:
                soil_profile(profile, water_table_m=0)
            except InputError as error:
                faults.append(f"{name}: {error}")
        if faults:
            raise ValueError("\n".join(faults))
        return layers

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.records is None) == (self.files is None):
            raise ValueError("give either records or files")
        if (self.ground == "columns") != bool(self.layers):
            raise ValueError("layers go with soil columns, and only with them")
        return self

    def target(self, ground_class: int | None) -> dict[str, Any]:
        code = self.model_dump(include={"level", "motion_type", "zone_factor", "damping"}, exclude_none=True)
        return {"code": "jra2017", **code, "ground_class": ground_class or _BEDROCK_CLASS}

    def steps(self) -> dict[str, dict[str, Any]]:
        own = self.model_dump(mode="json", exclude_none=True)
        fit = {"target": self.target(self.supports[0].ground_class), "period_range_s": own["period_range_s"]}

        def given(*names: str) -> dict[str, Any]:
            return {name: own[name] for name in names if name in own}

        limits = {"least_count": self.count, **given("least_ratio", "greatest_correlation")}
        return ({"records": {"kind": "import", **given("files", "unit")}} if self.files else {}) | {
            "chosen": {
                "kind": "select",
                "records": own.get("records", "@records"),
                **fit,
                **given("count", "scale_range"),
            },
            "waves": {"kind": "spectrum_match", "records": "@chosen", **fit, **given("vertical")},
            "check": {"kind": "compare", "records": "@waves", **fit, "component": "each", "limits": limits},
            "supports": {
                "kind": "multipoint",
                "given": {self.supports[0].name: "@waves"},
                **given("apparent_velocity_m_s"),
                **self._grounds(fit),
            },
        }

    def _grounds(self, fit: dict[str, Any]) -> dict[str, Any]:
        """The ground enters once: by a column over bedrock's spectrum, or by its class's spectrum."""
        profiles, supports = _profiles(self.layers or []), []
        for support in self.supports:
            written = support.model_dump(exclude={"ground_class"})
            if support.name in profiles:
                written["profile"] = profiles[support.name]
            elif support.ground_class != self.supports[0].ground_class:
                written["target"] = self.target(support.ground_class)
            supports.append(written)
        columns = {"given_on": "bedrock", "site_response": {"method": self.method}} if profiles else {}
        return (fit if len(supports) > 1 else {}) | columns | {"supports": supports}


def _profiles(layers: list[SupportLayer]) -> dict[str, list[dict[str, Any]]]:
    """By support. A spreadsheet's merged cell names it in its first row only."""
    names: list[str] = []
    for layer in layers:
        if not (layer.support or names):
            raise ValueError("the first layer needs the name of its support")
        names.append(layer.support or names[-1])
    profiles: dict[str, list[dict[str, Any]]] = {}
    for name, rows in groupby(zip(names, layers, strict=True), lambda row: row[0]):
        if name in profiles:
            raise ValueError(f"the layers of {name} are in two places; put them together")
        profiles[name] = [{key: x for key, x in one.written.items() if key != "support"} for _, one in rows]
    return profiles


def bridge_steps(written: Any) -> dict[str, dict[str, Any]]:
    """The study's steps, checked. Raises `InvalidBatch`, with paths to the study's own fields."""
    try:
        steps = BridgeStudy.model_validate(written).steps()
    except ValidationError as error:
        raise InvalidBatch(list(explain(error, BridgeStudy, (), {}))) from None
    try:
        parse_batch({"steps": steps})
    except InvalidBatch as error:
        raise InvalidBatch(
            [Problem(tuple(key for key in p.path[2:3] if key in written), p.message) for p in error.problems]
        ) from None
    return steps
