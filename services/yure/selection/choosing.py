"""Which candidates' spectra, scaled, fit a target: its mean alone, or its scatter too."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from yure.errors import InputError
from yure.record import Floats, Record
from yure.selection.criteria import Candidates, SelectionCriteria, beyond_limits
from yure.selection.scatter import Indices, swapped
from yure.targets.spectrum import TargetSpectrum

_FAR_MISFIT = 0.5  # in ln: typically a factor of 1.65 from the target
_POOR_COST = 0.05  # as if the set's mean were 25% from the target at every period
_LEVELS = np.linspace(-2, 2, 9)  # standard deviations at which a record may stand, with no period to pin it
_MOST_LEVELLED = 2000  # candidates, the nearest in shape


@dataclass(frozen=True, kw_only=True, eq=False)
class Chosen:
    index: int  # among the records, or the table's rows
    name: str = ""
    event: str | None
    magnitude: float | None
    distance_km: float | None
    significant_duration_s: float | None
    scale_factor: float
    spectrum_gal: Floats  # scaled
    rms_ln_misfit: float
    record: Record | None = None  # scaled, and at rest at both ends
    baseline_correction: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class SelectedSet:
    chosen: list[Chosen]  # the nearest first
    periods_s: Floats
    target_gal: Floats
    target_sigma_ln: Floats | None  # if the scatter was matched
    component: str
    candidates: int
    removed: dict[str, int]  # how many each limit removed, of those that the ones before it left
    warnings: list[str]

    @property
    def mean_gal(self) -> Floats:
        """Geometric."""
        return np.exp(np.log([one.spectrum_gal for one in self.chosen]).mean(axis=0))

    @property
    def sigma_ln(self) -> Floats:
        return np.log([one.spectrum_gal for one in self.chosen]).std(axis=0)


def choose(
    candidates: Candidates, target: TargetSpectrum, criteria: SelectionCriteria, component: str
) -> SelectedSet:
    """Scale each candidate, drop those outside a limit, take the nearest, and then swap for the scatter."""
    range_s = criteria.period_range_s or target.default_range_s
    warnings = target.range_warnings(range_s)
    periods, logs = _log_spectra(candidates, range_s, target.conditioning_period_s)
    errors = logs - np.log(target(periods))
    factors = scale_factors(errors, periods, target, criteria)
    lacking = {"with no spectrum at some period in the range": np.isnan(errors).any(axis=1)}
    kept, removed = np.ones(len(logs), dtype=bool), {}
    for reason, failing in (
        *(candidates.unfit | lacking).items(),
        *beyond_limits(candidates, criteria, factors),
    ):
        if count := int((kept & failing).sum()):
            removed[reason], kept = count, kept & ~failing
    errors += np.log(factors)[:, None]
    order = np.flatnonzero(kept)[np.argsort(np.square(errors[kept]).mean(axis=1), kind="stable")]
    picks, shifts = _nearest(order, candidates, criteria, removed), np.zeros(criteria.count)
    sigma = (
        target.sigma_ln(periods)
        if target.sigma_ln and criteria.match_scatter and criteria.count > 1
        else None
    )
    if sigma is not None:
        levels = np.zeros(1) if target.conditioning_period_s else _LEVELS * sigma.mean()
        pool = order if levels.size == 1 else np.union1d(order[:_MOST_LEVELLED], picks)
        rows, offsets = np.repeat(pool, levels.size), np.tile(levels, pool.size)
        tried = factors[rows] * np.exp(offsets)
        inside = (tried >= criteria.scale_range[0]) & (tried <= criteria.scale_range[1])
        rows, offsets = rows[inside], offsets[inside]
        start = np.array([np.flatnonzero((rows == pick) & (offsets == 0))[0] for pick in picks])
        events = np.unique([event or "" for event in candidates.events], return_inverse=True)[1][rows]
        most = criteria.most_from_one_event or criteria.count
        found, cost = swapped(errors[rows] + offsets[:, None], sigma, start, rows, events, most)
        picks, shifts = rows[found], offsets[found]
        if cost > _POOR_COST:
            warnings.append(
                "The set is not near the target's mean and scatter: compare them in the figure. "
                "Raise count, or give more candidates."
            )
    misfits = np.sqrt(np.square(errors[picks] + shifts[:, None]).mean(axis=1))
    if sigma is None and (far := int((misfits > _FAR_MISFIT).sum())):
        warnings.append(
            f"{far} of the chosen are far from the target's shape, typically by a factor of up to "
            f"{np.exp(misfits.max()):.2g}. Give records of a like earthquake and ground, or narrow "
            "period_range_s."
        )
    chosen = [
        Chosen(
            index=int(i),
            event=candidates.events[i],
            magnitude=_known(candidates.magnitude[i]),
            distance_km=_known(candidates.distance_km[i]),
            significant_duration_s=_known(candidates.duration_s[i]),
            scale_factor=float(factor),
            spectrum_gal=factor * np.exp(logs[i]),
            rms_ln_misfit=float(misfit),
        )
        for misfit, i, factor in sorted(zip(misfits, picks, factors[picks] * np.exp(shifts), strict=True))
    ]
    return SelectedSet(
        chosen=chosen,
        periods_s=periods,
        target_gal=target(periods),
        target_sigma_ln=sigma,
        component=component,
        candidates=len(logs),
        removed=removed,
        warnings=warnings,
    )


def scale_factors(
    errors: Floats, periods_s: Floats, target: TargetSpectrum, criteria: SelectionCriteria
) -> Floats:
    """From rows of ln(spectrum / target): to the target at its conditioning period, or else on average."""
    if criteria.scale_range[0] == criteria.scale_range[1]:
        return np.full(len(errors), float(criteria.scale_range[0]))
    if target.conditioning_period_s:
        return np.exp(-errors[:, abs(periods_s - target.conditioning_period_s).argmin()])
    return np.exp(-errors.mean(axis=1))


def _log_spectra(
    candidates: Candidates, range_s: tuple[float, float], pinned_s: float | None
) -> tuple[Floats, Floats]:
    """At the candidates' periods within the range, and straight on logarithmic axes to the others needed."""
    own, (shortest, longest) = candidates.periods_s, range_s
    if not own[0] <= shortest < longest <= own[-1]:
        raise InputError(
            f"The candidates' spectra run from {own[0]:g} to {own[-1]:g} s: keep period_range_s within that."
        )
    if pinned_s and not shortest <= pinned_s <= longest:
        raise InputError(f"period_range_s must hold the conditioning period, {pinned_s:g} s.")
    periods = np.union1d(own[(own > shortest) & (own < longest)], [shortest, longest, pinned_s or shortest])
    places = np.interp(np.log(periods), np.log(own), np.arange(own.size))
    below, above = np.floor(places).astype(np.intp), np.ceil(places).astype(np.intp)
    logs = np.log(np.where(candidates.spectra_gal > 0, candidates.spectra_gal, np.nan))
    return periods, logs[:, below] + (places - below) * (logs[:, above] - logs[:, below])


def _nearest(
    order: Indices, candidates: Candidates, criteria: SelectionCriteria, removed: dict[str, int]
) -> Indices:
    """The first of `order`, passing over those whose earthquake has its share already."""
    picks, taken = [], Counter[str | None]()
    for i in order.tolist():
        taken[event := candidates.events[i]] += 1
        if taken[event] <= (criteria.most_from_one_event or criteria.count):
            picks.append(i)
        if len(picks) == criteria.count:
            return np.array(picks)
    removed = removed | {"beyond most_from_one_event": order.size - len(picks)}
    reasons = "; ".join(f"{count:,} {reason}" for reason, count in removed.items() if count)
    remedy = f"Left out: {reasons}. Widen a limit" if reasons else "Give more"
    raise InputError(
        f"Only {len(picks)} of the {len(candidates.events):,} candidates can be used, and count is "
        f"{criteria.count}. {remedy}, or lower count."
    )


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
