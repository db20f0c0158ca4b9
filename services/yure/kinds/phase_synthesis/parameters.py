"""What a `phase_synthesis` step says."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from yure.attenuation.published.table import PUBLISHED
from yure.kinds.core.kind import Name, Parameters, Positive
from yure.kinds.core.references import Models, Records
from yure.kinds.core.splitting import Ensemble
from yure.kinds.shared.models import BasinDepth, Depth, Magnitude, Vs30
from yure.kinds.shared.targets import Target
from yure.matching.match import require_range
from yure.parameters import FormLayout
from yure.phase import NAKAO, PointSource
from yure.record import EarthquakeType, GroundClass

ComponentName = Literal["ns", "ew", "h1", "h2", "ud"]
MODEL_AMPLITUDE = ("fault_distance_km", "vs30_m_s", "d1400_m", "variables")
_Factor = Annotated[float, Field(gt=0, le=1000)]


class PointSourceParameters(Parameters):
    """An ω² point source, its path and its site. The defaults are for western American rock."""

    moment_magnitude: Magnitude | None = None
    """By default the step's `moment_magnitude`, or else its `magnitude`."""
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

    By default they have the median spectrum of Japanese records, after Morikawa and Fujiwara. Or their
    amplitude is a fitted model's, a record's, a target spectrum's or an ω² source's.
    """

    layout = FormLayout(
        questions={
            "Amplitude": {
                "A ground-motion model's": "amplitude_model fault_distance_km vs30_m_s d1400_m variables "
                "moment_magnitude",
                "Matched to a target spectrum": "target* period_range_s",
                "A record's Fourier amplitude": "amplitude_from*",
                "An ω² point source's": "source* moment_magnitude",
            }
        },
        only_with={"variables": ("amplitude_model",)},
        takes={"model": "group_delay", "amplitude_model": "attenuation", "amplitude_from": "record"},
    )

    magnitude: Magnitude
    """Of the scenario; JMA's, for the published model."""
    distance_km: Annotated[float, Field(gt=0, le=2000)]
    """Epicentral."""
    depth_km: Depth | None = None
    """The focal depth. By default 10, 30 or 60 km by type; 10 km for a `source`."""
    earthquake_type: EarthquakeType | None = None
    """In the crust, the default; between the plates; or in the subducting slab."""
    moment_magnitude: Magnitude | None = None
    """For the amplitude. Without it `magnitude` stands in, as the summary says."""
    fault_distance_km: Annotated[float, Field(ge=0, le=2000)] | None = None
    """For the amplitude. Without it, the mean distance to a usual fault around the hypocentre."""
    vs30_m_s: Vs30 | None = None
    """The mean shear-wave speed of the top 30 m. By default 350, or 600, 300 or 170 by ground class."""
    d1400_m: BasinDepth | None = None
    """The depth at which that speed reaches 1,400 m/s; 300 by default."""
    ground_class: GroundClass | None = None
    """Chooses the timing for that class and, without `vs30_m_s`, a model's amplitude."""
    model: Models = Models(NAKAO.name)
    """The published `nakao`, or what a `group_delay_fit` step made."""
    method: Literal["envelope", "paper"] = "envelope"
    """Shaped noise that measures as the model says; or the paper's independent delay for each frequency."""
    amplitude_model: Models | None = None
    """A ground-motion model, such as a fit, for the level. One of a peak scales the default spectrum."""
    variables: Annotated[dict[Name, float | Name], Field(max_length=100)] | None = None
    """Values of the other columns in that model's `terms`."""
    amplitude_from: Records | None = None
    """One record, whose Fourier amplitude is used as it is: it is not scaled to the scenario."""
    source: PointSourceParameters | None = None
    """An ω² point source: its parameters where they differ from the defaults, or {} for none."""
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
        if self.amplitude_from or self.source or self.target:
            for name in ("amplitude_model", *MODEL_AMPLITUDE):
                if getattr(self, name) is not None:
                    raise ValueError(
                        f"{name} is for a model's amplitude, not a record's, a source's or a target's"
                    )
        if self.variables and not self.amplitude_model:
            raise ValueError("variables are for amplitude_model")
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
            raise ValueError(
                "a model or a source is for horizontal motion; take ud from a record or a target"
            )
        if published := set(self.model.words) & set(PUBLISHED):
            raise ValueError(f"{min(published)} is an attenuation model, and `model` is one of group delay")
        if self.model.words == [NAKAO.name]:
            NAKAO.predict(self.magnitude, self.distance_km, ground_class=self.ground_class)
        return self
