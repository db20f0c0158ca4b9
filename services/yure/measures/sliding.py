"""Newmark's rigid block, which slides one way whenever the ground's acceleration passes its yield value."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yure.compiled import kernel
from yure.errors import InputError
from yure.record import Floats, Record
from yure.signal.integration import RAW_LOW_CUT_HZ, usable_motion
from yure.signal.rotation import rotate
from yure.units import G_GAL

_LARGEST_OFFSET = 0.01  # of the yield acceleration; 10% of it added 12% to a displacement


@dataclass(frozen=True, kw_only=True, eq=False)
class Sliding:
    """A block on one component. `positive` slides while the acceleration is above +k_y g."""

    acceleration_gal: Floats  # as it was used
    time_step_s: float
    yield_coefficients: Floats
    positive_cm: Floats
    negative_cm: Floats
    baseline_correction: str | None
    warnings: list[str]

    @property
    def larger_cm(self) -> Floats:
        return np.maximum(self.positive_cm, self.negative_cm)

    def history_cm(self, yield_coefficient: float, polarity: int = 1) -> Floats:
        """The displacement at each sample and, last, where the block stops. `polarity` is 1 or −1."""
        return _slide(polarity * self.acceleration_gal, self.time_step_s, G_GAL * yield_coefficient)

    def required_yield_coefficient(self, allowed_cm: float, polarities: tuple[int, ...] = (1, -1)) -> float:
        """The least k_y that keeps the displacement within `allowed_cm`, which falls steadily with k_y."""
        if not allowed_cm >= 0:
            raise InputError("An allowed displacement cannot be negative.")
        low, high = 0.0, float(abs(self.acceleration_gal).max()) / G_GAL
        for _ in range(24):
            middle = (low + high) / 2
            too_far = any(self.history_cm(middle, sign)[-1] > allowed_cm for sign in polarities)
            low, high = (middle, high) if too_far else (low, middle)
        return high


def sliding_block(record: Record, along: str | float, yield_coefficients: ArrayLike) -> Sliding:
    """How far a wall or a shallow slide moves, as a rigid block that can slide one way only.

    Its velocity over the ground obeys v' = a(t) − k_y g while v > 0 or a > k_y g. That is solved exactly,
    for acceleration that is straight between samples. See Newmark (1965), Effects of earthquakes on dams
    and embankments.

    Args:
        record: If it is raw, it is high-passed at 0.1 Hz first: an offset would act as a change of k_y.
        along: A horizontal's name. Or the azimuth that the slope faces, in degrees clockwise from north:
            then `positive_cm` is the sliding in that direction.
        yield_coefficients: Each k_y: the acceleration at which it starts to slide, over g.
    """
    coefficients = np.atleast_1d(np.asarray(yield_coefficients, dtype=np.float64))
    if (
        coefficients.ndim != 1
        or not coefficients.size
        or not (np.isfinite(coefficients) & (coefficients > 0)).all()
    ):
        raise InputError("A sliding block needs a list of yield coefficients above zero.")
    if along == "ud":
        raise InputError("The block slides on a horizontal component, not on ud.")
    if not isinstance(along, str):  # the block lags, so it slides down when the ground is pushed up the slope
        record = rotate(record, (along + 180) % 360)
        along = next(
            c.name for c in record.horizontals if abs((c.azimuth_deg or 0) - (along + 180) % 360) < 1e-6
        )
    gal, step = np.ascontiguousarray(usable_motion(record, along).acceleration_gal), record.time_step_s
    warnings = []
    if abs(gal.mean()) > _LARGEST_OFFSET * G_GAL * coefficients.min():
        warnings.append(
            f"{record.name} {along} has an offset of {gal.mean():.3g} gal, which acts as a change of the "
            "yield coefficient. Correct its baseline with a process step first."
        )
    positive, negative = (
        np.array([_slide(signed, step, G_GAL * k)[-1] for k in coefficients]) for signed in (1 * gal, -gal)
    )
    return Sliding(
        acceleration_gal=gal,
        time_step_s=step,
        yield_coefficients=coefficients,
        positive_cm=positive,
        negative_cm=negative,
        baseline_correction=f"mean removed, and high-passed at {RAW_LOW_CUT_HZ} Hz" if record.raw else None,
        warnings=warnings,
    )


@kernel
def _slide(gal: Floats, step: float, yield_gal: float) -> Floats:
    """Within a step the velocity is a quadratic in time. One step can hold both a stop and a new start."""
    moved, speed = np.zeros(gal.size + 1), 0.0
    for n in range(gal.size - 1):
        excess, rate, distance = gal[n] - yield_gal, (gal[n + 1] - gal[n]) / step, 0.0
        if speed > 0 or excess > 0:
            span, discriminant = step, excess * excess - 2 * rate * speed
            if excess < 0 and discriminant >= 0:
                span = min(2 * speed / (math.sqrt(discriminant) - excess), step)
            elif excess >= 0 and rate < 0:
                span = min((excess + math.sqrt(discriminant)) / -rate, step)
            distance = span * (speed + span * (excess / 2 + span * rate / 6))
            speed = max(speed + step * (excess + step * rate / 2), 0.0) if span == step else 0.0
        if speed == 0 and excess <= 0 and gal[n + 1] > yield_gal:
            span = (gal[n + 1] - yield_gal) / rate
            distance, speed = distance + rate * span**3 / 6, rate * span * span / 2
        moved[n + 1] = moved[n] + distance
    moved[-1] = moved[-2] + speed * speed / (2 * yield_gal)
    return moved
