"""What a user writes for a `group_delay` step."""

from typing import Annotated

from pydantic import Field

from yure.kinds.core.kind import NonNegative
from yure.kinds.core.splitting import OverRecords
from yure.phase.delay import Estimator


class GroupDelayParameters(OverRecords):
    """The mean and spread of each record's group delay, over 0.2-10 Hz and in ten bands."""

    estimator: Estimator = "phase_difference"
    """Differences of phase between bins, as models use; or the exact derivative, weighted by power."""
    first_motion_s: NonNegative | None = None
    """Where the window starts, from the record's start. By default it is picked."""
    window_s: Annotated[float, Field(ge=2.5, le=3600)] | None = None
    """Its length. By default, until seven half-cycle peaks in a row are at most 5% of the peak."""
