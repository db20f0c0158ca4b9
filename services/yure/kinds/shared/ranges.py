"""A range of periods or frequencies, as a parameter, and long curves as results."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator

from yure.kinds.core.kind import Positive


def _ascending(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("give the lower end first, and the higher second")
    return ends


Range = Annotated[tuple[Positive, Positive], AfterValidator(_ascending)]
_POWERS_OF_TEN = np.array([float(10**n) for n in range(23)])  # all that a double holds exactly


def rounded(values: ArrayLike) -> list[float]:
    """Six significant digits, which keeps long curves small."""
    numbers = np.asarray(values, dtype=np.float64)
    if not ((abs(numbers) > 1e-16) & (abs(numbers) < 1e6)).all():
        return [float(f"{number:.6g}") for number in numbers]
    scale = _POWERS_OF_TEN[5 - np.floor(np.log10(abs(numbers))).astype(np.intp).clip(max=5)]
    return (np.rint(numbers * scale) / scale).tolist()
