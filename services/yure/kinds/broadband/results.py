"""What a `broadband` step reports."""

from yure.kinds.core.kind import Result
from yure.kinds.shared.fault_and_sites import (
    SiteItem,
)


class Targets(Result):
    short_gal: float
    """From the Noda-Uwabe table: the mean of two peaks on an SMAC-B2. The true peak is higher."""
    middle_cm: float
    """From Tsuboi's formula, over K."""
    long_cm: float
    """From the surface-wave magnitude."""


class BandUsed(Result):
    record_id: str
    """The band alone, as a record. The four add up to the motion."""
    donor_id: str | None = None
    """The record that it came from; the fault band has none."""
    donor: str | None = None
    """That record's name."""
    why: str | None = None
    """Whether it was named or proposed, with its magnitude, distance and ground."""
    donor_peak: float | None = None
    """On the band's instrument, after rotation, in the unit of the band's target."""
    factor: float | None = None
    """The target over that peak."""
    rotation_deg: float | None = None
    """Clockwise; none if the donor's direction is not known."""
    s_onset_s: float | None = None
    """In the donor, as picked or given."""
    shift_s: float | None = None
    """When the donor's first sample falls in the motion."""


class BroadbandItem(SiteItem):
    """The motion at one site."""

    targets: Targets
    """The peaks that the donors were scaled to."""
    bands: dict[str, BandUsed]
    """short, middle, long and fault."""
