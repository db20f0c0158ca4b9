"""A set of motions against a target spectrum, and the limits that a code puts on it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from yure.errors import InputError, require_choice
from yure.record import Floats, Record
from yure.selection.comparison import (
    Compared,
    ComparedMotion,
    Comparison,
    LimitCheck,
    LogResiduals,
    compared_periods_s,
    measured,
)
from yure.selection.criteria import component_of
from yure.targets.spectrum import TargetSpectrum

Mean = Literal["arithmetic", "geometric"]


@dataclass(frozen=True, kw_only=True)
class SetLimits:
    """What a set must meet, as its code says. A ratio is of a spectrum to the target, at any period.

    Attributes:
        least_mean_ratio: Of the set's mean: 0.9 in Eurocode 8, for one.
        greatest_mean_ratio: Of the set's mean.
        least_ratio: Of each motion.
        greatest_ratio: Of each motion.
        greatest_correlation: Between a motion's two horizontals, of either sign.
        least_duration_s: Of each horizontal, from 5% to 95% of its Arias intensity.
        least_count: Of records.
    """

    least_mean_ratio: float | None = None
    greatest_mean_ratio: float | None = None
    least_ratio: float | None = None
    greatest_ratio: float | None = None
    greatest_correlation: float | None = None
    least_duration_s: float | None = None
    least_count: int | None = None


def compare_with_target(
    records: Iterable[Record],
    target: TargetSpectrum,
    period_range_s: tuple[float, float] | None = None,
    *,
    component: Compared | None = None,
    mean: Mean = "arithmetic",
    limits: SetLimits | None = None,
) -> Comparison:
    """Whether a set of motions complies: each one's spectrum and their mean, over the target.

    Args:
        records: The set.
        target: Spectra are computed in its own response and damping.
        period_range_s: By default, as much of 0.1-5 s as the target covers.
        component: How the horizontals are combined; `each` takes each as a motion. By default as in a
            model target, else `geometric_mean`.
        mean: Codes average the spectra, which is `arithmetic`; a model's median is a `geometric` mean.
        limits: What to check. A limit that is not met is also a warning.

    Returns:
        `motions`, each with its `ratio` at `periods_s`; their `mean_ratio`; `checks`; and `passed`.
    """
    require_choice("mean", mean, Mean)
    range_s = period_range_s or target.default_range_s
    warnings, periods, own = target.range_warnings(range_s), compared_periods_s(range_s), component_of(target)
    motions = [
        replace(one, reference_gal=target(periods))
        for record in records
        for one in measured(record, periods, target.damping, target.response, component or own)
    ]
    if not motions:
        raise InputError("There is no motion to compare.")
    ratios = np.array([one.ratio for one in motions])
    mean_ratio = ratios.mean(axis=0) if mean == "arithmetic" else np.exp(np.log(ratios).mean(axis=0))
    checks = list(_checks(limits or SetLimits(), motions, periods, mean_ratio))
    warnings += [
        f"The set fails {c.limit}: {c.allowed:g}. It has {c.found:.4g}{c.where and ', in '}{c.where}."
        for c in checks
        if not c.passed
    ]
    return Comparison(
        motions=motions,
        periods_s=periods,
        component=component or own,
        mean_ratio=mean_ratio,
        residuals=LogResiduals.of(-np.log(ratios)),
        checks=checks,
        warnings=warnings,
    )


def _checks(
    limits: SetLimits, motions: list[ComparedMotion], periods_s: Floats, mean_ratio: Floats
) -> Iterator[LimitCheck]:
    def ends(name: str, ratio: Floats) -> list[tuple[float, str]]:
        return [(ratio[i], f"{name} at {periods_s[i]:.3g} s") for i in (ratio.argmin(), ratio.argmax())]

    values: dict[str, list[tuple[float, str]]] = {
        "mean_ratio": ends("the mean", mean_ratio),
        "ratio": [end for one in motions for end in ends(one.name, one.ratio)],
        "correlation": [(abs(one.correlation), one.name) for one in motions if one.correlation is not None],
        "duration_s": [(s, one.name) for one in motions for s in one.significant_duration_s.values()],
        "count": [(len({one.record_id for one in motions}), "")],
    }
    for limit, allowed in vars(limits).items():
        side, _, what = limit.partition("_")
        if allowed is None:
            continue
        if not values[what]:
            raise InputError(f"{limit} needs motions with two horizontals.")
        found, where = min(values[what]) if side == "least" else max(values[what])
        passed = found >= allowed if side == "least" else found <= allowed
        yield LimitCheck(limit=limit, allowed=allowed, found=float(found), where=where, passed=bool(passed))
