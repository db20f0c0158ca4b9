"""What the H/V ratios of earthquakes and of microtremors share: the ratio, its statistics and its peaks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError, require_choice
from yure.measures.common import at_right_angles
from yure.record import Floats, Record
from yure.signal.integration import acceleration

Horizontals = Literal["vector_sum", "squared_average", "geometric_mean"]
Smoothed = Literal["power", "amplitude"]
Smoother = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Peak:
    frequency_hz: float
    ratio: float

    @property
    def period_s(self) -> float:
        return 1 / self.frequency_hz


@dataclass(frozen=True)
class MeanCurve:
    """Log-normal statistics of several curves."""

    frequency_hz: Floats
    ratio: Floats  # the geometric mean
    log_std: Floats | None  # of the natural logarithm; None for one curve


def three_components(record: Record) -> Floats:
    """Two horizontals at right angles and the vertical, as rows. Counts serve as well as gal."""
    if record.vertical is None or len(record.horizontals) < 2:
        names = record.component_names
        partner = {"ns": "ew", "ew": "ns", "h1": "h2", "h2": "h1"}.get(names[0])
        missing = ["vertical (ud)"] if record.vertical is None else []
        if len(record.horizontals) < 2:
            missing.append(f"second horizontal ({partner})" if partner else "horizontal")
        raise InputError(
            f"Record {record.name} has no {' and no '.join(missing)} component, only {', '.join(names)}. "
            "H/V needs all three: import them together."
        )
    square = at_right_angles(record)
    if record.quantity == "velocity":
        return np.array([acceleration(square, name) for name in square.component_names])
    return np.array([component.samples for component in square.components])


def horizontal_and_vertical(
    amplitudes: Floats, smooth: Smoother, horizontals: Horizontals, smoothed: Smoothed
) -> tuple[Floats, Floats]:
    """Smoothed H and V from Fourier amplitudes whose first axis is the three components."""
    require_choice("horizontals", horizontals, Horizontals)
    require_choice("smoothed", smoothed, Smoothed)
    first, second, vertical = amplitudes
    if horizontals == "geometric_mean":
        horizontal = first * second
    else:
        horizontal = (first**2 + second**2) / (2 if horizontals == "squared_average" else 1)
    power = np.array([horizontal, vertical**2])
    both = np.sqrt(smooth(power)) if smoothed == "power" else smooth(np.sqrt(power))
    return both[0], both[1]


def curve_frequencies(record: Record, asked_hz: ArrayLike) -> Floats:
    """The frequencies as an array, if they ascend and the record holds them."""
    frequency_hz = np.asarray(asked_hz, dtype=np.float64)
    if frequency_hz.ndim != 1 or not frequency_hz.size or not (np.diff(frequency_hz, prepend=0) > 0).all():
        raise InputError("A curve's frequencies must be positive, and ascend.")
    if frequency_hz[-1] > 0.5 / record.time_step_s * (1 + 1e-9):
        raise InputError(
            f"Record {record.name} holds nothing above {0.5 / record.time_step_s:g} Hz, "
            f"but the curve runs to {frequency_hz[-1]:g} Hz."
        )
    return frequency_hz


def whole_curves(ratios: Floats) -> Floats:
    rows = np.atleast_2d(ratios)
    if not (whole := ~np.isnan(rows).any(axis=1)).any():
        raise InputError("Every curve has a gap.")
    return rows[whole]


def mean_curve(frequency_hz: Floats, ratios: Floats) -> MeanCurve:
    """The geometric mean of H/V curves, and the standard deviation of their natural logarithms.

    Ratios are log-normal: see Cox, Cheng, Vantassel and Manuel (2020).

    Args:
        frequency_hz: The curves' frequencies.
        ratios: A row for each curve. A row of NaN, as for a window with a gap, is left out.
    """
    logs = np.log(whole_curves(ratios))
    spread = logs.std(axis=0, ddof=1) if len(logs) > 1 else None
    return MeanCurve(frequency_hz, np.exp(logs.mean(axis=0)), spread)


def highest_peak(
    frequency_hz: Floats, ratio: Floats, *, lowest_hz: float = 0, below_hz: float = np.inf
) -> Peak | None:
    """The highest local maximum of a curve, or None. The edge of the range, or of the curve, is not a peak.

    Args:
        frequency_hz: The curve's frequencies, ascending.
        ratio: Its value at each.
        lowest_hz: Peaks below this frequency are passed over.
        below_hz: So are peaks at this frequency and above.
    """
    inner = ratio[1:-1]
    rises = inner > ratio[:-2] * (1 + 1e-12)  # so that rounding makes no peaks on a flat curve
    index = 1 + np.flatnonzero(rises & (inner >= ratio[2:]))
    index = index[(frequency_hz[index] >= lowest_hz) & (frequency_hz[index] < below_hz)]
    if not index.size:
        return None
    best = index[ratio[index].argmax()]
    return Peak(float(frequency_hz[best]), float(ratio[best]))
