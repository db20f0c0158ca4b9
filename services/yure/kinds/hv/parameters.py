"""The parameters of `hv`."""

from typing import Annotated

from pydantic import Field

from yure.kinds.core.kind import NonNegative
from yure.kinds.shared.ranges import Range
from yure.kinds.shared.site_curves import (
    OverStations,
)
from yure.site.hv.ratio import Horizontals, Smoothed


class HvParameters(OverStations):
    """A station's predominant periods, from the H/V spectral ratio of its earthquake records."""

    window_s: Annotated[float, Field(ge=2, le=3600)] = 80
    """How much of each record to use. A shorter record is used whole."""
    window_start_s: NonNegative | None = None
    """Where the window starts, from the record's start. By default, where it holds the most energy."""
    bandwidth_hz: Annotated[float, Field(ge=0.01, le=5)] = 0.2
    """Of the Parzen window."""
    horizontals: Horizontals = "vector_sum"
    """The paper's √(NS² + EW²), or Geopsy's `squared_average`, which is √2 times smaller."""
    smoothed: Smoothed = "power"
    """Ohsaki smooths power; Geopsy and hvsrpy smooth amplitude."""
    frequency_range_hz: Range = (0.1, 20)
    """The curve's ends, between which peaks are sought."""
    min_signal_to_noise: Annotated[float, Field(ge=0, le=1000)] = 3
    """Frequencies where the motion stands less than this above the noise before it are flagged."""
