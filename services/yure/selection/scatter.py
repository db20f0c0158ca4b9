"""Swapping a set's members until it has the target's scatter too (Jayaram, Lin and Baker, 2011)."""

import numpy as np
from numpy.typing import NDArray

from yure.record import Floats

Indices = NDArray[np.intp]
_SCATTER_WEIGHT = 2


def swapped(
    errors: Floats, sigma: Floats, picks: Indices, owners: Indices, events: Indices, most: int
) -> tuple[Indices, float]:
    """Give each place in turn to the row that most lowers J, until none does. The rows chosen, and J.

    J is the mean over periods of (the set's mean − the target)² + 2 (the set's deviation − the target's)².

    Args:
        errors: ln(scaled spectrum / target), as rows by periods.
        owners: Each row's candidate, which may have several rows but only one in the set.
        events: Each row's earthquake, which may have `most` in the set.
    """
    count, squares, cost, unchanged, place = picks.size, errors**2, np.inf, 0, 0
    while unchanged < count:
        others = np.delete(picks, place)
        mean = (errors[others].sum(axis=0) + errors) / count
        mean *= mean
        spread = np.sqrt(np.maximum((squares[others].sum(axis=0) + squares) / count - mean, 0)) - sigma
        costs = (mean.sum(axis=1) + _SCATTER_WEIGHT * np.einsum("ij,ij->i", spread, spread)) / sigma.size
        full = np.bincount(events[others], minlength=events.max() + 1) >= most
        costs[np.isin(owners, owners[others]) | full[events]] = np.inf
        best = int(costs.argmin())
        # A gain of under a thousandth changes nothing that a figure would show, and can go on for long.
        if costs[best] < 0.999 * costs[picks[place]]:
            picks[place], unchanged = best, 0
        cost, unchanged, place = costs[picks[place]], unchanged + 1, (place + 1) % count
    return picks, float(cost)
