"""Linear mixed models with one factor, or two crossed ones, at the exact likelihood.

The covariance of the rows is φ² V, with V = I + λ₁ Z₁Z₁ᵀ + λ₂ Z₂Z₂ᵀ, where Z holds each row's group and λ is
a ratio of variances. Factor 1 is the one with more groups. It is eliminated, since Z₁ᵀZ₁ is diagonal, and
leaves the dense Schur complement S = I + λ₂ Z₂ᵀV₁⁻¹Z₂. The coefficients and φ are profiled out, so the
search is over λ alone, and after some sums by group its cost does not depend on the number of rows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from yure.attenuation.observed.variables import Codes
from yure.attenuation.regression.linear import Effects, Estimate
from yure.compiled import kernel
from yure.errors import InputError
from yure.record import Floats

Indices = NDArray[np.uint32]

MOST_CROSSED_GROUPS = 8000  # of the smaller factor, whose dense matrix then takes 512 MB


def group_sums(codes: Codes, columns: Floats) -> Floats:
    """Zᵀ times some columns."""
    sums = [np.bincount(codes, column) for column in columns.T]
    return np.array(sums, dtype=np.float64).reshape(columns.shape[1], codes.max() + 1).T


class Factors:
    """How the rows are grouped. The larger factor comes first, and a lone one has an empty partner."""

    def __init__(self, codes: Sequence[Codes]) -> None:
        self.order = sorted(range(len(codes)), key=lambda i: -codes[i].max())
        self.codes = [codes[i] for i in self.order]
        self.counts = [np.bincount(each).astype(np.float64) for each in self.codes]
        self.pairs = scipy.sparse.csr_array((self.counts[0].size, 0))  # N = Z₁ᵀZ₂
        if len(codes) == 1:
            self.counts.append(np.zeros(0))
        elif self.counts[1].size > MOST_CROSSED_GROUPS:
            raise InputError(
                f"Crossed terms need at most {MOST_CROSSED_GROUPS:,} events, or as few stations."
            )
        else:
            self.pairs = scipy.sparse.csr_array((np.ones(codes[0].size), tuple(self.codes)))
            self.pairs.sum_duplicates()
        self.transposed = self.pairs.T
        self.rows = self.pairs.indptr.astype(np.uint32), self.pairs.indices.astype(np.uint32), self.pairs.data

    def sums(self, columns: Floats) -> list[Floats]:
        return [*(group_sums(codes, columns) for codes in self.codes), np.zeros((0, columns.shape[1]))][:2]


@kernel
def _subtract_products(
    lower: Floats, weights: Floats, starts: Indices, columns: Indices, values: Floats
) -> None:
    """Takes Nᵀ diag(weights) N from a lower triangle. N's rows are short, and their columns ascend."""
    for row in range(weights.size):
        for i in range(starts[row], starts[row + 1]):
            line, scale = lower[columns[i]], weights[row] * values[i]
            for j in range(starts[row], i + 1):
                line[columns[j]] -= scale * values[j]


@kernel
def _quadratic_forms(lower: Floats, starts: Indices, columns: Indices, values: Floats) -> Floats:
    """The diagonal of N A Nᵀ, for a symmetric A given by its lower triangle."""
    forms = np.zeros(starts.size - 1)
    for row in range(forms.size):
        for i in range(starts[row], starts[row + 1]):
            line, total = lower[columns[i]], 0.0
            for j in range(starts[row], i):
                total += line[columns[j]] * values[j]
            forms[row] += values[i] * (2 * total + line[columns[i]] * values[i])
    return forms


class Covariance:
    """V at some ratios, factored."""

    def __init__(self, factors: Factors, ratios: Floats) -> None:
        self.factors, self.ratios = factors, ratios
        self.shrinkage = 1 / (1 + ratios[0] * factors.counts[0])
        self.weights = ratios[0] * self.shrinkage  # V₁⁻¹ = I − Z₁ diag(weights) Z₁ᵀ
        self.log_determinant = -np.log(self.shrinkage).sum()
        self.inverse = np.diag(1 + ratios[1] * factors.counts[1])  # S, then S⁻¹: the lower triangle only
        self.crossed = np.zeros(self.weights.size)  # the diagonal of N S⁻¹ Nᵀ
        if self.inverse.size:
            _subtract_products(self.inverse, ratios[1] * self.weights, *factors.rows)
            # LAPACK works in place on the transpose, whose upper triangle this is.
            factor = scipy.linalg.cho_factor(self.inverse.T, overwrite_a=True, check_finite=False)[0]
            self.log_determinant += 2 * np.log(factor.diagonal()).sum()
            self.inverse = scipy.linalg.lapack.dpotri(factor, overwrite_c=True)[0].T
            self.crossed = _quadratic_forms(self.inverse, *factors.rows)

    def weigh(self, gram: Floats, sums: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
        """WᵀV⁻¹W, and ZᵀV⁻¹W for each factor, from WᵀW and ZᵀW."""
        pairs, weighted = self.factors.pairs, self.weights[:, None] * sums[0]
        left = sums[1] - self.factors.transposed @ weighted
        second = scipy.linalg.blas.dsymm(1.0, self.inverse.T, left) if left.size else left
        first = self.shrinkage[:, None] * (sums[0] - self.ratios[1] * (pairs @ second))
        return gram - sums[0].T @ weighted - self.ratios[1] * left.T @ second, [first, second]

    def log_determinant_slopes(self) -> Floats:
        """tr(ZᵀV⁻¹Z) for each factor."""
        larger, smaller = self.factors.counts
        first = larger @ self.shrinkage - self.ratios[1] * self.shrinkage**2 @ self.crossed
        return np.array([first, smaller @ self.inverse.diagonal() - self.weights @ self.crossed])

    def effect_variances(self) -> list[Floats]:
        """Of each group's term given the data and the coefficients, over φ²."""
        first = self.weights * (1 + self.ratios[1] * self.weights * self.crossed)
        return [first, self.ratios[1] * self.inverse.diagonal()]

    def residual_squares(self, design: Floats, response: Floats) -> float:
        """The least weighted sum of squares of another design under this covariance."""
        return _Problem.of(self.factors, design, response).solve(self).squares


@dataclass(frozen=True, eq=False)
class _Solution:
    coefficients: Floats  # on the orthonormal basis
    unscaled: Floats  # their covariance over φ²
    squares: float
    design_sums: list[Floats]  # ZᵀV⁻¹X
    residual_sums: list[Floats]  # ZᵀV⁻¹(y − Xβ)


@dataclass(frozen=True, eq=False)
class _Problem:
    """The data as sums: of an orthonormal design and the plain fit's residuals, which keeps precision."""

    triangle: Floats
    plain: Floats
    gram: Floats
    sums: list[Floats]

    @classmethod
    def of(cls, factors: Factors, design: Floats, response: Floats) -> "_Problem":
        basis, triangle = scipy.linalg.qr(design, mode="economic", check_finite=False)
        plain = basis.T @ response
        columns = np.vstack([basis.T, response - basis @ plain]).T
        return cls(triangle, plain, columns.T @ columns, factors.sums(columns))

    def solve(self, covariance: Covariance) -> _Solution:
        gram, sums = covariance.weigh(self.gram, self.sums)
        unscaled = np.asarray(np.linalg.inv(gram[:-1, :-1]), dtype=np.float64)
        coefficients = unscaled @ gram[:-1, -1]
        squares = max(gram[-1, -1] - gram[-1, :-1] @ coefficients, 1e-300)
        residual_sums = [each[:, -1] - each[:, :-1] @ coefficients for each in sums]
        return _Solution(coefficients, unscaled, squares, [each[:, :-1] for each in sums], residual_sums)


def fit_mixed(
    factors: Factors, design: Floats, response: Floats, *, restricted: bool, start: Covariance | None = None
) -> tuple[Estimate, Covariance]:
    """ML, or REML if `restricted`. The effects come in the order of the codes that `factors` was given."""
    problem = _Problem.of(factors, design, response)
    used = len(factors.codes)
    freedom = response.size - restricted * design.shape[1]
    # In x = √groups · ln(1 + λ · rows per group) the deviance is nearly x², which a quasi-Newton search
    # solves in a few steps; and unlike a standard deviation, x has a slope at the boundary λ = 0.
    groups = np.array([counts.size for counts in factors.counts[:used]])
    scale, per_group = np.sqrt(groups), response.size / groups

    @lru_cache(maxsize=1)  # the search ends where it last looked
    def covariance_at(*x: float) -> Covariance:
        return Covariance(factors, np.append(np.expm1(x / scale) / per_group, 0))

    def deviance(covariance: Covariance, solution: _Solution) -> float:
        total = covariance.log_determinant + freedom * (
            1 + math.log(2 * math.pi * solution.squares / freedom)
        )
        return total - restricted * np.linalg.slogdet(solution.unscaled)[1]

    def deviance_and_slopes(x: Floats) -> tuple[float, Floats]:
        covariance = covariance_at(*x)
        solution = problem.solve(covariance)
        slopes = covariance.log_determinant_slopes()
        slopes -= [freedom * (sums @ sums) / solution.squares for sums in solution.residual_sums]
        if restricted:
            slopes -= [np.vdot(sums @ solution.unscaled, sums) for sums in solution.design_sums]
        return deviance(covariance, solution), slopes[:used] * np.exp(x / scale) / (per_group * scale)

    ratios = start.ratios[:used] if start else _moment_ratios(factors, problem)
    highest = 20 * scale
    found = scipy.optimize.minimize(
        deviance_and_slopes,
        np.minimum(scale * np.log1p(ratios * per_group), highest / 2),
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, top) for top in highest],
        options={"ftol": 1e-14, "gtol": 5e-5 * scale.min(), "maxfun": 200},
    )
    if problem.gram[-1, -1] <= 1e-24 * (response @ response) or (found.x >= 0.99 * highest).any():
        raise InputError(
            "The terms explain the data exactly, so there is no scatter to split. Use method: least_squares."
        )
    if abs(found.jac[(found.x > 0) | (found.jac < 0)]).max(initial=0) > 0.01 * scale.min():
        raise InputError(
            "The search for the variances did not converge. Use fewer terms, or method: two_stage."
        )
    covariance = covariance_at(*found.x)
    solution = problem.solve(covariance)
    phi = math.sqrt(solution.squares / freedom)
    effects = [
        Effects(
            deviation=phi * math.sqrt(ratio), values=ratio * sums, standard_errors=phi * np.sqrt(variances)
        )
        for ratio, sums, variances in zip(
            covariance.ratios[:used], solution.residual_sums, covariance.effect_variances(), strict=False
        )
    ]
    back = np.linalg.inv(problem.triangle)
    basis_change = restricted * 2 * np.log(abs(problem.triangle.diagonal())).sum()
    estimate = Estimate(
        coefficients=back @ (problem.plain + solution.coefficients),
        covariance=phi**2 * back @ solution.unscaled @ back.T,
        deviation=phi,
        effects=[effects[factors.order.index(i)] for i in range(used)],
        log_likelihood=-(deviance(covariance, solution) + basis_change) / 2,
    )
    return estimate, covariance


def _moment_ratios(factors: Factors, problem: _Problem) -> Floats:
    """A start, from the scatter of the groups' mean residuals."""
    rows = factors.counts[0].sum()
    total = max(problem.gram[-1, -1] / rows, 1e-300)
    shares = []
    for counts, sums in zip(factors.counts[: len(factors.codes)], problem.sums, strict=False):
        between = sums[:, -1] ** 2 @ (1 / counts) / total
        shares.append(max((between - counts.size) / max(rows - counts.size, 1), 0.01))
    return np.array(shares) / max(1 - sum(shares), 0.1)
