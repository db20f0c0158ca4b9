"""What a `fault_motion` step reports."""

from yure.kinds.shared.fault_and_sites import (
    SiteItem,
)


class FaultMotionItem(SiteItem):
    """The motion at one site."""

    highest_frequency_hz: float
    """The top of the band that was kept whole."""
    cell_km: float
    """The side of the largest cell that the fault was divided into."""
    cells: int
    """How many cells."""
