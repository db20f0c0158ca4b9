"""Ordinary least squares, and the shape of every estimator's answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.record import Floats

_DEPENDENT = (
    1e-8  # the part of a column that the ones before it leave unexplained, below which it adds nothing
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Effects:
    """The terms of events or of stations, by the group's number."""

    deviation: float  # τ or φ_S2S
    values: Floats
    standard_errors: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimate:
    coefficients: Floats
    covariance: Floats
    deviation: float  # of what no effect explains: σ, or φ
    effects: Sequence[Effects] = ()
    log_likelihood: float | None = None

    @property
    def aic(self) -> float | None:
        count = self.coefficients.size + len(self.effects) + 1
        return None if self.log_likelihood is None else 2 * count - 2 * self.log_likelihood

    def named_covariance(self, names: Sequence[str]) -> dict[str, dict[str, float]]:
        rows = zip(names, self.covariance.tolist(), strict=True)
        return {name: dict(zip(names, row, strict=True)) for name, row in rows}


class Undetermined(InputError):
    """The data cannot tell the last of some coefficients from the others."""

    def __init__(self, names: Sequence[str], constant: bool) -> None:
        self.name, self.constant = names[-1], constant
        cause = "is the same in every row" if constant else f"is collinear with {', '.join(names[:-1])}"
        super().__init__(
            f"The data cannot determine {self.name}: its term {cause}. "
            f"Leave the term out, or hold its coefficient with `fixed: {{{self.name}: …}}`."
        )


def require_determined(design: Floats, names: Sequence[str]) -> None:
    """Refuse a design that has too few rows, or a column that the others span."""
    rows, count = design.shape
    if rows <= count:
        raise InputError(
            f"{rows} observation{'s' * (rows != 1)} cannot determine {count} coefficient{'s' * (count != 1)} "
            "and the scatter. Add data, or hold coefficients with `fixed`."
        )
    norms = np.linalg.norm(design, axis=0)
    triangle = np.asarray(np.linalg.qr(design / np.where(norms, norms, 1), mode="r"))
    for last in np.flatnonzero(abs(triangle.diagonal()) < _DEPENDENT)[:1].tolist():
        weights = np.linalg.solve(triangle[:last, :last], triangle[:last, last])
        partners = [names[i] for i in np.flatnonzero(abs(weights) > 1e-6).tolist()]
        raise Undetermined(
            [*partners, names[last]], bool(np.ptp(design[:, last]) <= _DEPENDENT * norms[last])
        )


def least_squares(design: Floats, response: Floats, spent: int = 0) -> Estimate:
    """σ has the rows, less the coefficients and those `spent` before, as its degrees of freedom."""
    rows, count = design.shape
    basis, triangle = np.linalg.qr(design)
    inverse = np.linalg.inv(triangle)
    coefficients = inverse @ (basis.T @ response)
    squares = float(np.sum((response - design @ coefficients) ** 2))
    variance = squares / (rows - count - spent)
    return Estimate(
        coefficients=coefficients,
        covariance=variance * inverse @ inverse.T,
        deviation=math.sqrt(variance),
        log_likelihood=-rows / 2 * (1 + math.log(2 * math.pi * squares / rows)) if squares else None,
    )


def correlation(first: Floats, second: Floats) -> float | None:
    """Pearson's r; None if either is constant."""
    varied = all(np.ptp(x) > 1e-12 * abs(x).max() for x in (first, second))
    return float(np.corrcoef(first, second)[0, 1]) if varied else None
