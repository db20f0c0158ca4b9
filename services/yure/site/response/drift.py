"""A column's output as a motion that a solver can integrate."""

import numpy as np
import scipy

from yure.record import Floats
from yure.signal.baseline import final_state, shift_end

_SMOOTHING_S = 0.25
_AT_REST = 0.02  # of the peak acceleration


def moving_count(gal: Floats, least: int) -> int:
    """How many samples hold rows that ring on after the `least` of their input."""
    size = abs(gal)
    moving = (size > _AT_REST * size.max(axis=-1, keepdims=True)).any(axis=0)
    return max(least, int(np.flatnonzero(moving)[-1]) + 1) if moving.any() else least


def without_drift(
    input_gal: Floats, output_gal: Floats, relative_cm: Floats, step_s: float, permanent_cm: float = 0.0
) -> Floats:
    """The output, of the input's length, whose integrals follow the input's plus `relative_cm`.

    Bare samples would drift, since they lose what comes before time 0 and what lies between them. Only
    frequencies below about 1 Hz are corrected. It ends with the input's velocity.
    """
    count = input_gal.size
    added = np.pad(output_gal[:count], (0, max(count - output_gal.size, 0))) - input_gal
    cm = np.pad(relative_cm[:count], (1, max(count - relative_cm.size, 0)), mode="edge")
    missing = np.r_[np.diff(cm, 2) / step_s**2 - added[:-1], 0]
    missing[0] += added[0] / 2  # the trapezoidal rule counts the first sample by half
    slow = scipy.ndimage.gaussian_filter1d(missing, min(_SMOOTHING_S / step_s, count / 8))
    added += slow
    added[0] += slow[0]
    return input_gal + shift_end(added, step_s, [0, permanent_cm] - final_state(added, step_s), 3.0)
