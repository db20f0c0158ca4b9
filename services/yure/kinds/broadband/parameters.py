"""What a user writes for a `broadband` step."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from yure.broadband.bands import BANDS
from yure.broadband.synthesis import Scenario, check_site
from yure.errors import InputError
from yure.kinds.core.kind import NonNegative, Parameters
from yure.kinds.core.references import Records
from yure.kinds.shared.fault_and_sites import (
    AroundFault,
)
from yure.kinds.shared.sites import PLACED, Degrees, SiteByCoordinates, SiteByDistance
from yure.parameters import FormLayout
from yure.source.fault import Fault

GroundCoefficient = Annotated[float, Field(ge=0.05, le=20)]


class _OwnCoefficient(Parameters):
    ground_coefficient: GroundCoefficient | None = None
    """Its own K, in place of the step's."""


class BedrockByDistance(_OwnCoefficient, SiteByDistance):
    """By distance and azimuth."""


class BedrockByCoordinates(_OwnCoefficient, SiteByCoordinates):
    """By coordinates, if the fault has them."""


BroadbandSite = Annotated[BedrockByDistance | BedrockByCoordinates, PLACED]


class Donors(Parameters):
    """The record for each band. Of several, the nearest to the scenario is taken for each site."""

    short: Records | None = None
    """For periods below 1-2 s: an accelerogram from rock or a borehole."""
    middle: Records | None = None
    """For 1-2 s to 6-10 s."""
    long: Records | None = None
    """For 6-10 s to 30-50 s."""


class Onsets(Parameters):
    """Seconds after each donor's first sample."""

    short: NonNegative | None = None
    """In the short donor."""
    middle: NonNegative | None = None
    """In the middle donor."""
    long: NonNegative | None = None
    """In the long donor."""


class Azimuths(Parameters):
    """Degrees clockwise from north."""

    short: Degrees | None = None
    """At the short donor's station."""
    middle: Degrees | None = None
    """At the middle donor's station."""
    long: Degrees | None = None
    """At the long donor's station."""


class Broadband(AroundFault):
    """A bedrock motion from the permanent offset down to 0.02 s, of three records and a fault model."""

    layout = FormLayout(
        questions={
            "Records that lend their waveforms": {
                "Chosen by yure": "candidates",
                "Named for each band": "donors candidates s_onset_s donor_fault_azimuth_deg smac_b2_donor",
            }
        },
        takes={"candidates": "records"},
    )

    sites: Annotated[Sequence[BroadbandSite], Field(min_length=1, max_length=2000)]
    """Where to make the motion. A site with no name is named after its place."""
    time_step_s: Annotated[float, Field(ge=0.001, le=0.1)] = 0.01
    """Of the result."""
    duration_s: Annotated[float, Field(ge=60, le=10_000)] = 400
    """From the P arrival at each site, which is time 0."""
    magnitude_jma: Annotated[float, Field(ge=6, le=8.5)]
    """M_J, which sets the short and middle bands. The Noda-Uwabe table covers 6 to 8.5."""
    magnitude_surface: Annotated[float, Field(ge=5, le=9.5)]
    """M_S, which sets the long band."""
    ground_coefficient: GroundCoefficient = 1.0
    """K, which divides the middle band: 2 or more on rock, 0.5 or less on soft ground."""
    donors: Donors = Donors()
    """The records that lend their waveforms. One may serve all three bands."""
    candidates: Records | None = None
    """What a band with no donor chooses from; by default, all observed records stored before the batch."""
    s_onset_s: Onsets = Onsets()
    """The S onset in a named donor, in place of the one that is picked."""
    donor_fault_azimuth_deg: Azimuths = Azimuths()
    """The direction from a named donor's station to its own fault, in place of that to its epicentre."""
    smac_b2_donor: bool = False
    """The named short donor was recorded on an SMAC-B2 and never corrected, so correct it here."""
    shortest_period_s: Literal[0.02, 0.1] | None = None  # type: ignore[valid-type]
    """The short band's edge: 0.02 s or, as is the default with `smac_b2_donor`, 0.1 s."""
    vertical: bool = False
    """An extension: add the vertical, with each donor's scaled by the factor of its horizontals."""
    allow_source_region: bool = False
    """Accept sites inside the fault's outline, which the paper rules out."""

    @model_validator(mode="before")
    @classmethod
    def _stored_records_by_default(cls, written: Any) -> Any:
        if not isinstance(written, dict) or written.get("candidates") is not None:
            return written
        donors = written.get("donors") or {}
        named = isinstance(donors, dict | Donors) and all(
            dict(donors).get(band) is not None for band in BANDS
        )
        return written if named else {**written, "candidates": {}}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        unnamed = [band for band in BANDS if getattr(self.donors, band) is None]
        if self.candidates and not unnamed:
            raise ValueError("candidates does not apply when all three donors are named; leave it out")
        for band in filter(self.describes, unnamed):
            raise ValueError(f"an onset or azimuth for the {band} band needs its record in donors.{band}")
        if self.smac_b2_donor and "short" in unnamed:
            raise ValueError("smac_b2_donor needs its record in donors.short")
        for written in self.sites:
            fault, site = self.placed(written)
            try:
                check_site(self.scenario(fault), site, self.duration_s, self.allow_source_region)
            except InputError as error:
                raise ValueError(f"site {written.name}: {error}") from None
        return self

    def describes(self, band: str) -> bool:
        return any(
            getattr(facts, band) is not None for facts in (self.s_onset_s, self.donor_fault_azimuth_deg)
        )

    def scenario(self, fault: Fault) -> Scenario:
        return Scenario(
            fault=fault,
            magnitude_jma=self.magnitude_jma,
            magnitude_surface=self.magnitude_surface,
            earthquake_type=self.earthquake_type,
        )
