"""What a user writes for a `multipoint` step."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from yure.errors import InputError, suggest
from yure.kinds.core.kind import Name, Positive
from yure.kinds.core.references import Records
from yure.kinds.core.splitting import Ensemble
from yure.kinds.multipoint.parts import (
    CoherencyChoice,
    EnvelopeChoice,
    FittedModel,
    GroundFrequency,
    SupportParameters,
)
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.soil import MethodParameters
from yure.kinds.shared.supports import ComponentName, check_distinct
from yure.kinds.shared.targets import Target
from yure.matching.match import require_range
from yure.parameters import FormLayout
from yure.record import GroundLevel

MOST_AR_SUPPORTS = 100
MOST_SAMPLES = 100_000_000  # in one realisation
_OF_NOISE = "vertical_ratio envelope duration_s time_step_s"  # a given motion has its own

Gal = Annotated[float, Field(gt=0, le=100_000)]
_Components = Annotated[list[ComponentName], Field(min_length=1, max_length=3)]


def _counted(value: Any) -> Any:
    return ["h1", "h2", "ud"][:value] if type(value) is int and 1 <= value <= 3 else value


class Multipoint(Ensemble):
    """Motions that differ between supports by the wave's passage, loss of coherency and the ground."""

    layout = FormLayout(
        questions={
            "Motions come from": {
                "Given motions, such as matched waves": "given* given_on target period_range_s first_wave "
                "ground_damping coherent_below_hz",
                "A target spectrum": f"target* given_on period_range_s {_OF_NOISE}",
                "A power spectrum and a size": "predominant_frequency_hz method spectrum ground_damping "
                f"low_cut_hz pga_gal rms_gal {_OF_NOISE}",
                "One record's smoothed spectrum": f"spectrum_from* low_cut_hz pga_gal rms_gal {_OF_NOISE}",
            },
            "Size": {"Peak acceleration": "pga_gal", "RMS acceleration": "rms_gal*"},
        },
        only_with={
            "site_response": ("supports.profile",),
            "period_range_s": ("target supports.target",),
            "vertical_ratio": ("components", "ud", 3),
        },
        takes={"given": "records", "predominant_frequency_hz": "site", "coherency.fitted": "coherency"},
    )

    method: Literal["spectral", "ar", "conditional"] = "spectral"
    """`ar` is the paper's autoregression; `spectral` takes any spectrum; `conditional` needs `given`."""
    supports: Annotated[list[SupportParameters], Field(min_length=1, max_length=1000)]
    """In order along the structure: each one's neighbour is the one before it."""
    apparent_velocity_m_s: Annotated[float, Field(gt=0, le=1e12)] | None = None
    """The speed of the wave along the ground. It is required unless the coherency is a fitted model."""
    propagation_azimuth_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    """Where the wave goes, clockwise from north; by default as fitted, else from first support to last."""
    coherency: CoherencyChoice | None = None
    """A model's name, or "@step" for a fitted one. By default `rounded`; for `ar`, the paper's model."""
    given: Annotated[dict[Name, Records], Field(min_length=1, max_length=20)] | None = None
    """The motion at a support, such as {A1: "@matched"}. Several records are that many separate waves."""
    given_on: GroundLevel | None = None
    """Where the given motion is; by default kept at the `surface`. With none given, where `target` is met."""
    first_wave: Annotated[int, Field(ge=0, lt=2**31)] | None = None
    """The number of the first given record, of several; 0 by default."""
    site_response: MethodParameters | None = None
    """How the supports' profiles are analysed, such as {method: nonlinear}; equivalent-linear by default."""
    predominant_frequency_hz: GroundFrequency | None = None
    """Of the ground at supports that give none of their own, and of the spectrum that they all share."""
    spectrum: Literal["goto_kameda", "clough_penzien"] | None = None
    """The shape of the power spectrum about the predominant frequency; `goto_kameda` by default."""
    spectrum_from: Records | None = None
    """Or one record, whose smoothed spectrum and strength every support takes (`spectral` only)."""
    target: Target | None = None
    """Or a response spectrum, for every support not given. One for bedrock is met under the ground."""
    period_range_s: Range | None = None
    """The periods that must fit a target. By default, as much of 0.1-5 s as it covers."""
    ground_damping: Annotated[float, Field(ge=0.05, le=1)] | None = None
    """Of the Kanai-Tajimi filter in `clough_penzien`: 0.6. With `given`, a layer takes its peak."""
    low_cut_hz: Annotated[float, Field(ge=0.005, le=10)] | None = None
    """For `clough_penzien` (a tenth of the predominant frequency by default) and `spectrum_from` (0.1)."""
    rms_gal: Gal | None = None
    """The expected RMS acceleration of a horizontal at the surface, where the envelope is 1."""
    pga_gal: Gal | None = None
    """Or the mean of the supports' peaks there, reached in each realisation by one factor for all."""
    components: (
        Annotated[_Components, BeforeValidator(_counted, json_schema_input_type=int | _Components)] | None
    ) = None
    """Their names, or how many of h1, h2 and ud. By default h1, or all that the given records have."""
    vertical_ratio: Annotated[float, Field(gt=0, le=10)] | None = None
    """The vertical's size over a horizontal's; 0.5 by default. A vertical alone takes the size as its own."""
    envelope: EnvelopeChoice = "default"
    """It travels with the wave, so motions start and end at rest. With `none` they are stationary."""
    duration_s: Annotated[float, Field(gt=0, le=100_000)] | None = None
    """40 by default. A conditional motion has the length of the given one."""
    time_step_s: Annotated[float, Field(ge=1e-4, le=1)] | None = None
    """0.01 by default. A conditional motion has the step of the given one."""
    coherent_below_hz: Annotated[Positive, Field(ge=0.001, le=5)] | None = None
    """For `conditional`: below this all supports move together, and so share an offset; 0.05 by default."""

    @property
    def step_s(self) -> float:
        return self.time_step_s or 0.01

    @property
    def sample_count(self) -> int:
        return round((self.duration_s or 40) / self.step_s)

    @property
    def vertical_share(self) -> float:
        return self.vertical_ratio or (1.0 if self.components == ["ud"] else 0.5)

    @property
    def targets(self) -> list[Target | None]:
        """Each support's."""
        return [s.target or (None if s.name in (self.given or {}) else self.target) for s in self.supports]

    @property
    def has_columns(self) -> bool:
        return any(support.profile for support in self.supports)

    def written(self, *names: str) -> dict[str, Any]:
        """Those of these parameters that have a value."""
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    @model_validator(mode="before")
    @classmethod
    def _conditional_if_given(cls, written: Any) -> Any:
        return (
            {"method": "conditional", **written}
            if isinstance(written, dict) and written.get("given")
            else written
        )

    @field_validator("supports")
    @classmethod
    def _named_apart(cls, supports: list[SupportParameters]) -> list[SupportParameters]:
        check_distinct(supports)
        return supports

    @field_validator("given")
    @classmethod
    def _at_supports(cls, given: dict[str, Records] | None, info: ValidationInfo) -> Any:
        names = [support.name for support in info.data.get("supports", ())]
        for name in sorted((given or {}).keys() - set(names)) if names else ():
            raise ValueError(f"given names {name}, which is not one of the supports.{suggest(name, names)}")
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.apparent_velocity_m_s is None and not isinstance(self.coherency, FittedModel):
            raise ValueError("give apparent_velocity_m_s, the speed of the wave along the ground")
        names = self.components or []
        if len(set(names)) < len(names) or len(set(names) - {"ud"}) > 2:
            raise ValueError("components are at most two different horizontals and ud")
        if not self.has_columns:
            self._refuse("without a profile", "site_response")
        for support in self.supports:
            if support.amplification and not (
                support.predominant_frequency_hz or self.predominant_frequency_hz
            ):
                raise ValueError(f"the amplification of {support.name} needs a predominant_frequency_hz")
        if not any(self.targets):
            self._refuse("without a target", "period_range_s")
        for target in filter(None, self.targets):
            if getattr(target, "vertical", False) and names != ["ud"]:
                raise ValueError("a vertical target needs components: [ud], in a step of its own")
            if spectrum := target.written_spectrum():
                spectrum(range_s := self.period_range_s or spectrum.default_range_s)
                if not self.given:
                    require_range(range_s, self.step_s, self.sample_count)
        if self.method == "conditional":
            self._check_conditional()
        else:
            self._check_unconditional()
        return self

    def _refuse(self, why: str, *names: str) -> None:
        for name in names:
            if getattr(self, name) not in (None, "default"):
                raise ValueError(f"{name} does not apply {why}; leave it out")

    def _check_conditional(self) -> None:
        self._refuse(
            "to method conditional, which follows the given motion",
            *("spectrum", "spectrum_from", "low_cut_hz", "rms_gal", "pga_gal", "vertical_ratio"),
            *("envelope", "duration_s", "time_step_s"),
        )
        if not self.given:
            raise ValueError('method conditional needs given, such as {A1: "@matched"}')
        names = [support.name for support in self.supports]
        for support in self.supports:
            if support.target and support.name in self.given and self.given_on != "bedrock":
                raise ValueError(f"the motion at {support.name} is given and kept, so it takes no target")
        without = [
            s.name for s in self.supports if not (s.predominant_frequency_hz or self.predominant_frequency_hz)
        ]
        if len(without) == len(names):
            self._refuse("without predominant frequencies", "ground_damping")
        elif without and not (self.has_columns or self.given_on == "bedrock"):
            raise ValueError(
                f"support {without[0]} needs a predominant_frequency_hz, as others have one: the motion is "
                "carried from one ground to another. If it stands on rock, and the motion is for rock, add "
                "given_on: bedrock"
            )

    def _check_unconditional(self) -> None:
        self._refuse(f"to method {self.method}", "given", "coherent_below_hz", "first_wave")
        if not self.target:
            self._refuse("without given or a target", "given_on")
        if "ud" not in (self.components or []):
            self._refuse("without a ud component", "vertical_ratio")
        if self.method == "ar":
            self._check_autoregression()
        if self.rms_gal and self.pga_gal:
            raise ValueError("give rms_gal or pga_gal, not both")
        own = [support for support in self.supports if support.predominant_frequency_hz]
        if any(self.targets):
            self._refuse("with a target", "spectrum_from", "low_cut_hz", "rms_gal", "pga_gal")
            if not all(self.targets):
                raise ValueError("give a target for the step or for every support")
        if self.spectrum_from or any(self.targets):
            why = "with spectrum_from or a target"
            self._refuse(why, "spectrum", "ground_damping")
            if not (own or self.has_columns):
                self._refuse(why, "predominant_frequency_hz")
        else:
            if self.spectrum != "clough_penzien":
                self._refuse("to the goto_kameda spectrum", "ground_damping", "low_cut_hz")
            if len(own) < len(self.supports) and not (self.predominant_frequency_hz or self.has_columns):
                raise ValueError("give predominant_frequency_hz, for the step or for every support")
            if not (self.rms_gal or self.pga_gal):
                raise ValueError("give the motion's size, as rms_gal or pga_gal")
        samples = self.sample_count * len(self.supports) * len(self.components or ["h1"])
        if self.sample_count < 64 or samples > MOST_SAMPLES:
            raise ValueError(
                f"duration_s over time_step_s makes {self.sample_count:,} samples a component and "
                f"{samples:,} a realisation; the least is 64, and the most {MOST_SAMPLES:,} a realisation"
            )
        if isinstance(self.predominant_frequency_hz, float) and not (self.spectrum_from or self.target):
            self.check_carried(self.predominant_frequency_hz)

    def _check_autoregression(self) -> None:
        own = any(s.predominant_frequency_hz or s.amplification or s.profile for s in self.supports)
        if own or any(self.targets) or self.spectrum_from or self.spectrum == "clough_penzien":
            raise ValueError("method ar has one goto_kameda spectrum for all supports; use method spectral")
        if len(self.supports) > MOST_AR_SUPPORTS:
            raise ValueError(f"method ar takes up to {MOST_AR_SUPPORTS} supports; use method spectral")

    def check_carried(self, predominant_hz: float) -> None:
        """The step must hold the spectrum, and the duration a few of its cycles."""
        if predominant_hz * self.step_s > 0.2:
            raise InputError(
                f"A step of {self.step_s:g} s cannot carry a spectrum that peaks at {predominant_hz:g} Hz. "
                f"Set time_step_s to {0.1 / predominant_hz:.2g} or less."
            )
        if predominant_hz * self.step_s * self.sample_count < 4:
            raise InputError(
                f"The motion is too short for a spectrum that peaks at {predominant_hz:g} Hz. "
                f"Set duration_s to {4 / predominant_hz:.3g} or more."
            )
