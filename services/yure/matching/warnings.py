"""What is doubtful about a matched component."""

from collections.abc import Iterator

import numpy as np

from yure.matching.match import RMS_TOLERANCE, TOLERANCE, Match
from yure.targets.spectrum import TargetSpectrum

_UNSUITED = 30  # the ratio of the largest to the smallest gain at which a seed is no longer itself


def match_warnings(name: str, match: Match, target: TargetSpectrum) -> Iterator[str]:
    misfit, periods_s = match.misfit, match.misfit.periods_s
    if not misfit.within_tolerance:
        yield (
            f"{name} misses the target: it is {misfit.lowest_ratio:.3f} to {misfit.highest_ratio:.3f} of it, "
            f"worst at {misfit.worst_period_s:.3g} s, with an RMS misfit of {misfit.rms:.1%}; "
            f"{TOLERANCE:.0%} and {RMS_TOLERANCE:.0%} are allowed. Narrow period_range_s or change the seed."
        )
    if not match.gain:
        return
    factors, (shortest, longest) = np.exp(match.gain.log_factors), match.gain.changed_range_s
    if factors.max() > _UNSUITED * factors.min():
        yield (
            f"{name} is far from the target's shape: its amplitude was multiplied by {factors.min():.3g} "
            f"to {factors.max():.3g}, which may have raised noise. Prefer a seed of a like earthquake."
        )
    if shortest < periods_s[0] / 2 or longest > 2 * periods_s[-1]:
        yield (
            f"{name} was turned down from {shortest:.3g} to {longest:.3g} s, beyond the range, "
            "because it would not fit with what lay there."
        )
    peak_gal, highest_gal = abs(match.acceleration_gal).max(), target(periods_s).max()
    if peak_gal > highest_gal and factors[0] < 1:
        yield (
            f"{name} peaks at {peak_gal:.0f} gal, above the whole target, because what lies below "
            f"{periods_s[0]:.3g} s is kept. Start period_range_s lower, or scale the seed down first."
        )
