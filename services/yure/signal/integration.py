"""Acceleration, velocity and displacement of a record, each consistent with the others."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from yure.errors import InputError
from yure.record import Floats, Record
from yure.signal.filters import band_pass, padding_count, taper

RAW_LOW_CUT_HZ = 0.1  # what raw records are filtered at before integration, unless the user says
_ORDER = 4


@dataclass(frozen=True)
class Motion:
    """One component as a solver needs it: three series at the record's samples, which agree.

    Attributes:
        acceleration_gal: The samples, or the derivative of a velocity record.
        velocity_cm_s: Their trapezoidal integral.
        displacement_cm: The integral of that.
    """

    acceleration_gal: Floats
    velocity_cm_s: Floats
    displacement_cm: Floats


def integrate(rate: Floats, time_step_s: float, initial: float = 0.0) -> Floats:
    """The running trapezoidal integral along the last axis."""
    total = np.cumsum(rate, axis=-1)
    total -= 0.5 * (rate + rate[..., :1])
    total *= time_step_s
    total += initial
    return total


def differentiate(values: Floats, time_step_s: float) -> Floats:
    """The band-limited derivative along the last axis. Differences would lose 6% at a fifth of Nyquist."""
    count = values.shape[-1]
    slope = (values[..., -1:] - values[..., :1]) / (count - 1)
    level = values - values[..., :1] - slope * np.arange(count)
    odd = np.concatenate([level, -level[..., -2:0:-1]], axis=-1)  # periodic, with no jump in value or slope
    angular = 2j * np.pi * scipy.fft.rfftfreq(odd.shape[-1])
    return (scipy.fft.irfft(angular * scipy.fft.rfft(odd), odd.shape[-1])[..., :count] + slope) / time_step_s


def acceleration(record: Record, name: str) -> Floats:
    """A component in gal, whichever calibrated quantity was recorded."""
    _require_calibrated(record)
    samples = record[name].samples
    return samples if record.quantity == "acceleration" else differentiate(samples, record.time_step_s)


def motion(record: Record, name: str) -> Motion:
    """A component's acceleration, velocity and displacement, integrated as it is stored, with no filter.

    The integrals are trapezoidal, from the component's initial values. A raw record drifts: see
    `usable_motion`.

    Args:
        record: In acceleration or velocity; counts are refused.
        name: The component, such as `ns`.
    """
    component, step = record[name], record.time_step_s
    gal = acceleration(record, name)
    is_velocity = record.quantity == "velocity"
    velocity = component.samples if is_velocity else integrate(gal, step, component.initial_velocity_cm_s)
    return Motion(gal, velocity, integrate(velocity, step, component.initial_displacement_cm))


def filtered_motion(record: Record, name: str, low_cut_hz: float = RAW_LOW_CUT_HZ) -> Motion:
    """A component's acceleration, velocity and displacement above a corner frequency, free of drift.

    Its mean is removed, 1% at each end is tapered, and a Butterworth filter of order 4 runs forwards and
    backwards over it, padded. See Boore (2005), On pads and filters: processing strong-motion data.

    Args:
        record: In acceleration or velocity; counts are refused.
        name: The component, such as `ns`.
        low_cut_hz: The corner, where the gain is one half.
    """
    return motions(record, [name], low_cut_hz)[0]


def motions(record: Record, names: Sequence[str], low_cut_hz: float | None) -> list[Motion]:
    """`filtered_motion` of each or, with no corner, `motion`. Transforming them together is faster."""
    if low_cut_hz is None:
        return [motion(record, name) for name in names]
    step = record.time_step_s
    gal = np.array([acceleration(record, name) for name in names])
    gal = taper(gal - gal.mean(axis=1, keepdims=True), 0.01)
    gal = band_pass(gal, step, low_cut_hz, order=_ORDER, keep_padding=True)
    pad = padding_count(step, low_cut_hz, _ORDER)
    # The transient before the record counts; that after it does not.
    gal = gal[:, : pad + record.sample_count]
    velocity = integrate(gal, step)
    return list(map(Motion, gal[:, pad:], velocity[:, pad:], integrate(velocity, step)[:, pad:]))


def usable_motion(record: Record, name: str) -> Motion:
    """A component's acceleration, velocity and displacement, whether or not its baseline was corrected.

    This is `filtered_motion` at 0.1 Hz for a raw record, and `motion` for any other.

    Args:
        record: In acceleration or velocity; counts are refused.
        name: The component, such as `ns`.
    """
    return filtered_motion(record, name) if record.raw else motion(record, name)


def _require_calibrated(record: Record) -> None:
    if record.quantity == "counts":
        raise InputError(
            f"Record {record.name} is in uncalibrated counts, so only ratios can be computed from it. "
            "Import it with its unit or its StationXML."
        )
