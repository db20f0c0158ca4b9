"""Two stages, which keep magnitude out of the dependence on distance (Joyner and Boore, 1981)."""

from collections.abc import Sequence

import numpy as np

from yure.attenuation.observed.variables import Codes, Mask
from yure.attenuation.regression.linear import Effects, Estimate, least_squares, require_determined
from yure.attenuation.regression.mixed import group_sums
from yure.errors import InputError
from yure.record import Floats


def within_events(events: Codes, columns: Floats) -> Floats:
    """Columns less their means over each event: what a constant for each event leaves of them."""
    return columns - (group_sums(events, columns) / np.bincount(events)[:, None])[events]


def fit_two_stage(
    events: Codes, well_recorded: Mask, design: Floats, response: Floats, of_event: Mask, names: Sequence[str]
) -> Estimate:
    """The columns not `of_event`, with a constant for each event; then those constants on the other columns.

    The second stage is unweighted, and uses the `well_recorded` events only.
    """
    counts = np.bincount(events)
    path, source = np.flatnonzero(~of_event), np.flatnonzero(of_event)
    if response.size <= counts.size + path.size:
        raise InputError("Two stages need several records of each earthquake. Use method: least_squares.")
    if well_recorded.sum() <= source.size:
        raise InputError(
            f"The second stage needs at least {source.size + 1} earthquakes with two or more records each, "
            f"and there are {well_recorded.sum()}. Hold coefficients with `fixed`, or use method: "
            "least_squares."
        )
    columns = np.column_stack([design, response])
    varying, means = within_events(events, columns), group_sums(events, columns) / counts[:, None]
    require_determined(varying[:, path], [names[i] for i in path.tolist()])
    first = least_squares(varying[:, path], varying[:, -1], spent=counts.size)

    constants = means[:, -1] - means[:, path] @ first.coefficients
    second_design = means[well_recorded][:, source]
    require_determined(second_design, [names[i] for i in source.tolist()])
    second = least_squares(second_design, constants[well_recorded])

    # An error in the first stage moves every event's constant, and so the second stage's coefficients.
    carried = np.zeros((of_event.size, path.size))
    carried[path] = np.eye(path.size)
    carried[source] = -np.linalg.pinv(second_design) @ means[well_recorded][:, path]
    covariance = carried @ first.covariance @ carried.T
    covariance[np.ix_(source, source)] += second.covariance
    coefficients = np.empty(of_event.size)
    coefficients[path], coefficients[source] = first.coefficients, second.coefficients

    # As in the paper, τ is the second stage's scatter, which includes a little of the constants' own error.
    errors = first.deviation / np.sqrt(counts)
    terms = Effects(
        deviation=second.deviation,
        values=constants - means[:, source] @ second.coefficients,
        standard_errors=errors,
    )
    return Estimate(
        coefficients=coefficients, covariance=covariance, deviation=first.deviation, effects=[terms]
    )
