"""What a `sliding_block` step gives."""

from yure.kinds.shared.facts import RecordFacts


class SlidingItem(RecordFacts):
    yield_coefficients: list[float]
    """Each curve has a value for each of these."""
    positive_cm: dict[str, list[float]]
    """By component, sliding while its acceleration is above +k_y g. Given an azimuth: `facing`, that way."""
    negative_cm: dict[str, list[float]]
    """The same, with the record reversed."""
    larger_cm: list[float]
    """The largest of them all: a design motion's polarity is seldom known."""
    required_yield_coefficient: float | None
    """The least k_y that keeps all of them within `allowed_displacement_cm`."""
    baseline_correction: str | None
    """What was done to a raw record first."""
