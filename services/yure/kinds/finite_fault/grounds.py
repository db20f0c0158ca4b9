"""What a user writes of the ground at a `finite_fault` site."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from yure.finite_fault import AmplifiedGround, GenericGround, GreensFunction
from yure.finite_fault.grounds import Ground
from yure.kinds.core.kind import Parameters, Positive, Store
from yure.kinds.core.references import Records, Tables
from yure.kinds.shared.models import BasinDepth, Magnitude, Vs30
from yure.kinds.shared.sites import PLACED, SiteByCoordinates, SiteByDistance
from yure.parameters import FormLayout


def _shape(written: Any) -> str:
    pairs = isinstance(written, list | tuple) and not any(isinstance(each, str) for each in written)
    return "<pairs>" if pairs else "<table>"


_Pairs = Annotated[
    list[tuple[Positive, Annotated[float, Field(gt=0, le=1000)]]], Field(min_length=2, max_length=20_000)
]
_Amplification = Annotated[
    Annotated[_Pairs, Tag("<pairs>")] | Annotated[Tables, Tag("<table>")], Discriminator(_shape)
]


class SmallEarthquake(Parameters):
    """A small earthquake near the fault, recorded at the site."""

    record: Records
    """Its one record."""
    moment_magnitude: Magnitude | None = None
    """By default the record's; failing that its other magnitude, with a warning."""
    corner_frequency_hz: Annotated[float, Field(ge=0.02, le=50)] | None = None
    """Short periods go as its inverse square. By default the usual one for its size, with a warning."""
    hypocentral_distance_km: Annotated[float, Field(ge=1, le=2000)] | None = None
    """By default, from the record's header."""
    low_cut_hz: Annotated[float, Field(ge=0.01, le=2)] = 0.1
    """Below this the record is taken to be noise, and the motion has nothing."""


class GroundParameters(Parameters):
    layout = FormLayout(
        questions={
            "Ground": {
                "Generic ground, by its Vs30": "vs30_m_s d1400_m phase_from",
                "The site's own amplification": "amplification* phase_from",
                "A small earthquake's record (empirical Green's function)": "greens_function*",
            }
        }
    )

    vs30_m_s: Vs30 | None = None
    """Generic ground of this stiffness; 350 by default. Under a soil column, give its bedrock's speed."""
    d1400_m: BasinDepth | None = None
    """With it: the depth at which the S wave's speed reaches 1,400 m/s; 300 by default."""
    amplification: _Amplification | None = None
    """Or the site's own, from the seismic bedrock: pairs of frequency (Hz) and factor, or a table of them."""
    phase_from: Records | None = None
    """With either: one small earthquake's record at the site, whose phase is used in place of noise."""
    greens_function: SmallEarthquake | None = None
    """Or a small earthquake's record, which gives the amplitude and the phase."""

    @property
    def ground_fields(self) -> dict[str, Any]:
        return {name: x for name in GroundParameters.model_fields if (x := getattr(self, name)) is not None}

    @model_validator(mode="after")
    def _one_ground(self) -> Self:
        given = self.ground_fields
        if self.greens_function and len(given) > 1:
            raise ValueError(
                f"greens_function carries the ground and the phase: leave out {next(iter(given))}"
            )
        if self.amplification and given.keys() & {"vs30_m_s", "d1400_m"}:
            raise ValueError("amplification replaces the generic ground: leave out vs30_m_s and d1400_m")
        if isinstance(self.amplification, list):
            AmplifiedGround.from_pairs(self.amplification)
        return self

    def ground(self, step: "GroundParameters", store: Store) -> Ground:
        """The step's ground fills in what a site leaves out, unless the site's is of another sort."""
        own, given = self.ground_fields, step.ground_fields | self.ground_fields
        if (small := given.get("greens_function")) and (self.greens_function or not own):
            record = store.record(small.record.only("greens_function.record"))
            return GreensFunction(record=record, **small.model_dump(exclude={"record"}))
        phase = store.record(given["phase_from"].only("phase_from")) if "phase_from" in given else None
        curve = None if own.keys() & {"vs30_m_s", "d1400_m"} else given.get("amplification")
        if isinstance(curve, Tables):
            return AmplifiedGround.from_table(store.table(curve.only("amplification")), phase)
        if curve:
            return AmplifiedGround.from_pairs(curve, phase)
        return GenericGround(phase_from=phase, **{n: given[n] for n in ("vs30_m_s", "d1400_m") if n in given})


class OwnGroundByDistance(GroundParameters, SiteByDistance):
    """By distance and azimuth."""


class OwnGroundByCoordinates(GroundParameters, SiteByCoordinates):
    """By coordinates, if the fault has them."""


SiteWithGround = Annotated[OwnGroundByDistance | OwnGroundByCoordinates, PLACED]
