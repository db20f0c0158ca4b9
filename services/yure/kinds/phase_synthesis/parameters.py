"""What a `phase_synthesis` step says."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from yure.attenuation.published.table import PUBLISHED
from yure.kinds.core.kind import Parameters, Positive
from yure.kinds.core.references import Models, Records
from yure.kinds.core.splitting import Ensemble
from yure.kinds.shared.models import Depth, Magnitude
from yure.kinds.shared.targets import Target
from yure.matching.match import require_range
from yure.phase import NAKAO, PointSource
from yure.record import GroundClass

ComponentName = Literal["ns", "ew", "h1", "h2", "ud"]
_Factor = Annotated[float, Field(gt=0, le=1000)]


class PointSourceParameters(Parameters):
    """An ω² point source, its path and its site. The defaults are for rock in active crust."""

    moment_magnitude: Magnitude | None = None
    """By default, the step's magnitude."""
    stress_drop_mpa: Annotated[float, Field(ge=0.01, le=1000)] = PointSource.stress_drop_mpa
    """It sets the corner frequency, and so the level of high frequencies."""
    vs_km_s: Annotated[float, Field(ge=1, le=7)] = PointSource.vs_km_s
    """The shear-wave velocity at the source."""
    density_g_cm3: Annotated[float, Field(ge=1, le=6)] = PointSource.density_g_cm3
    """The density at the source."""
    q: Annotated[float, Field(ge=10, le=10_000)] = PointSource.q
    """The path's quality factor at 1 Hz."""
    q_exponent: Annotated[float, Field(ge=0, le=1.2)] = PointSource.q_exponent
    """The power of frequency in the quality factor."""
    crossover_km: Annotated[float, Field(ge=1)] = PointSource.crossover_km
    """Where geometric spreading turns from 1/R to 1/√R."""
    kappa_s: Annotated[float, Field(ge=0, le=0.3)] = PointSource.kappa_s
    """The site's loss of high frequencies, as exp(−π κ f)."""
    site_amplification: (
        Annotated[list[tuple[Positive, _Factor]], Field(min_length=1, max_length=2000)] | None
    ) = None
    """Pairs of frequency (Hz) and amplification from source depth to surface; by default, rock's."""

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        frequencies = [frequency for frequency, _ in self.site_amplification or ()]
        if frequencies != sorted(set(frequencies)):
            raise ValueError("the frequencies of site_amplification must ascend")
        return self


class PhaseSynthesisParameters(Ensemble):
    """Motions for a scenario earthquake, timed by a model of group delay.

    Their amplitude is a record's, a target spectrum's or, by default, an ω² source's.
    """

    magnitude: Magnitude
    """Of the scenario; JMA's, for the published model."""
    distance_km: Annotated[float, Field(gt=0, le=2000)]
    """Epicentral."""
    depth_km: Depth | None = None
    """The focal depth, for a source or a model that uses it. A source's is 10 km by default."""
    ground_class: GroundClass | None = None
    """Chooses the model's relation for that class. It changes the timing only, not the amplitude."""
    model: Models = Models(NAKAO.name)
    """The published `nakao`, or what a `group_delay_fit` step made."""
    method: Literal["envelope", "paper"] = "envelope"
    """Shaped noise that measures as the model says; or the paper's independent delay for each frequency."""
    amplitude_from: Records | None = None
    """One record, whose Fourier amplitude is used as it is: it is not scaled to the scenario."""
    source: PointSourceParameters | None = None
    """The ω² source's parameters, where they differ from the defaults."""
    target: Target | None = None
    """A response spectrum that every motion is matched to."""
    period_range_s: tuple[Positive, Positive] | None = None
    """Where the target is matched; by default, as much of 0.1-5 s as it covers."""
    components: Annotated[list[ComponentName], Field(min_length=1, max_length=3)] | None = None
    """Each has a phase of its own. By default those of the record, or else h1 alone."""
    duration_s: Annotated[float, Field(ge=1, le=3600)] | None = None
    """The output's length; by default, what the method needs. A longer one only adds stillness."""
    time_step_s: Annotated[float, Field(ge=0.001, le=0.05)] | None = None
    """By default the record's, or else 0.01 s."""
    low_cut_hz: Annotated[float, Field(ge=0.01, le=1)] | None = None
    """Amplitude below this is taken out; by default 0.1 Hz, or less where a target needs it."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(x is not None for x in (self.amplitude_from, self.source, self.target)) > 1:
            raise ValueError("give only one of amplitude_from, source and target")
        if self.period_range_s and not self.target:
            raise ValueError("period_range_s applies to a target")
        if self.period_range_s:
            require_range(
                self.period_range_s, step := self.time_step_s or 0.01, round((self.duration_s or 3600) / step)
            )
        names = self.components or []
        if len(set(names)) < len(names) or ({"ns", "ew"} & set(names) and {"h1", "h2"} & set(names)):
            raise ValueError("components are ns and ew, or h1 and h2, and ud; each once")
        if "ud" in names and not (self.amplitude_from or self.target):
            raise ValueError("the ω² source is for horizontal motion; take ud from a record or a target")
        if published := set(self.model.words) & set(PUBLISHED):
            raise ValueError(f"{min(published)} is an attenuation model, and `model` is one of group delay")
        if self.model.words == [NAKAO.name]:
            NAKAO.predict(self.magnitude, self.distance_km, ground_class=self.ground_class)
        return self
