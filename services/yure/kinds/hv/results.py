"""A station's curve, and each earthquake's."""

from yure.kinds.core.kind import Result
from yure.kinds.shared.site_curves import (
    PeakResult,
    SiteCurve,
)


class HvPeak(PeakResult):
    log_std: float | None
    """The spread of the earthquakes' ratios there: the standard deviation of their natural logarithms."""
    noisy: bool
    """It lies where the motion does not stand above the noise."""


class OrbitReach(Result):
    peak_cm: float
    """The largest horizontal displacement in the window; above 0.1 Hz for a recording."""
    azimuth_deg: float | None
    """Its axis, clockwise from north, from 0 to 180; None if the sensor's azimuth is not known."""


class HvEarthquake(Result):
    record_id: str
    """The record used."""
    name: str
    """Its name."""
    event: str | None
    """The earthquake's name."""
    magnitude: float | None
    """The earthquake's magnitude."""
    distance_km: float | None
    """Epicentral distance."""
    window_start_s: float
    """Where the window starts."""
    window_s: float
    """The length used."""
    pga_gal: dict[str, float] | None
    """Each component's peak acceleration; None for counts."""
    orbit: OrbitReach | None
    """The reach of the horizontal displacement orbit; None for counts."""
    short_period_peak: PeakResult | None
    """The highest peak at periods up to 1 s."""
    long_period_peak: PeakResult | None
    """The highest peak at periods above 1 s."""
    noisy_ranges_hz: list[tuple[float, float]] | None
    """Where the motion does not stand above the noise; None if no noise was recorded before it."""
    ratio: list[float]
    """This earthquake's curve, at the station's frequencies."""


class HvItem(SiteCurve):
    peak: HvPeak | None
    """The highest peak of the mean curve: the site's predominant period."""
    short_period_peak: HvPeak | None
    """The highest peak of the mean curve at periods up to 1 s."""
    long_period_peak: HvPeak | None
    """The highest peak of the mean curve at periods above 1 s."""
    noisy_ranges_hz: list[tuple[float, float]]
    """Where at least half of the earthquakes whose noise is known do not stand above it."""
    earthquake_count: int
    """How many records the mean is of."""
    earthquakes: list[HvEarthquake]
    """Each record's own result."""
