"""What a `spectrum_match` step gives."""

from typing import Literal

from yure.kinds.core.kind import MotionItem, Result
from yure.matching.record import Matched, VerticalFate


class ComponentFit(Result):
    response: Literal["sa", "psa"]
    """Whether absolute or pseudo-acceleration was matched."""
    damping: float
    """A share of critical."""
    within_tolerance: bool
    """Within 10% of the target at every period checked, and 3% in the root mean square."""
    lowest_ratio: float
    """Of the spectrum to the target, at four times as many periods as were fitted."""
    highest_ratio: float
    """The highest such ratio."""
    worst_period_s: float
    """Where the ratio is farthest from 1."""
    rms_misfit: float
    """The root mean square of the ratio less 1."""
    gain_range: tuple[float, float]
    """The smallest and the largest factor on the original's Fourier amplitude within the range."""
    changed_range_s: tuple[float, float] | None
    """Content at periods outside this is unchanged. None if the original record fitted already."""
    significant_duration_s: float
    """From 5% to 95% of the matched motion's energy."""
    seed_significant_duration_s: float
    """The same of the original record."""
    arias_m_s: float | None = None
    """The matched motion's Arias intensity."""
    seed_arias_m_s: float | None = None
    """The same of the original record, before any scaling."""


class MatchItem(MotionItem):
    seed_record_id: str
    """The record that was matched."""
    station: str | None
    """The original record's station, or its support."""
    target: str
    """The target's name."""
    response: Literal["sa", "psa"]
    """Whether absolute or pseudo-acceleration was matched."""
    damping: float
    """A share of critical."""
    period_range_s: tuple[float, float]
    """The periods that had to fit."""
    within_tolerance: bool
    """Every matched component is."""
    worst_misfit: float
    """The largest departure from the target, as a share of it, in any matched component."""
    rms_misfit: float
    """Of the worst component."""
    baseline_correction: str | None
    """What was done to the original record's baseline first."""
    scale_factor: float
    """What the whole record was multiplied by first; 1 without `scale_first`."""
    vertical: VerticalFate | None
    """What became of the vertical; None if the record has none."""
    components: dict[str, ComponentFit]
    """How well each matched component fits."""
    periods_s: list[float]
    """200 periods across the range."""
    target_gal: list[float]
    """The target at each."""
    vertical_target_gal: list[float] | None
    """The vertical's target at each, if it has one."""
    component: Matched = "each"
    """What was made to fit. With `rotd50` or `rotd100`, both horizontals' fits are the pair's."""
    spectrum_gal: dict[str, list[float]] | None = None
    """The matched motion's spectrum at each period, by component, with `rotd50` and `rotd100`."""
    correlation: float | None = None
    """Between the matched horizontals' accelerations."""
    seed_correlation: float | None = None
    """The same of the original record."""
