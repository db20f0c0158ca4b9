"""What is doubtful about a match."""

from collections.abc import Iterator

import numpy as np

from yure.matching.fourier import share_of_target
from yure.matching.match import RMS_TOLERANCE, TOLERANCE, Match
from yure.measures.directions import horizontal_correlation, horizontal_durations_s
from yure.record import Record
from yure.targets.spectrum import TargetSpectrum

_UNSUITED = 30  # the ratio of the largest to the smallest gain at which a record is no longer itself
_DURATION_CHANGE, _ARIAS_CHANGE = 2, 3  # factors, either way
_CORRELATION_CHANGE, _INDEPENDENT = 0.2, 0.3
_NEARER = "A select step finds records that are nearer to the target."


def match_warnings(name: str, match: Match, target: TargetSpectrum) -> Iterator[str]:
    misfit, periods_s = match.misfit, match.misfit.periods_s
    if not misfit.within_tolerance:
        yield (
            f"{name} misses the target: it is {misfit.lowest_ratio:.3f} to {misfit.highest_ratio:.3f} of it, "
            f"worst at {misfit.worst_period_s:.3g} s, with an RMS misfit of {misfit.rms:.1%}; "
            f"{TOLERANCE:.0%} and {RMS_TOLERANCE:.0%} are allowed. Narrow period_range_s or change records."
        )
    if not match.gain:
        return
    factors, (shortest, longest) = np.exp(match.gain.log_factors), match.gain.changed_range_s
    if factors.max() > _UNSUITED * factors.min():
        yield (
            f"{name} is far from the target's shape: its amplitude was multiplied by {factors.min():.3g} "
            f"to {factors.max():.3g}, which may have raised noise. Prefer a record of a similar earthquake."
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
            f"{periods_s[0]:.3g} s is kept. Start period_range_s lower, or scale the record down first."
        )


def change_warnings(
    original: Record, made: Record, target: TargetSpectrum, range_s: tuple[float, float]
) -> Iterator[str]:
    """A spectrum says nothing of duration, energy or direction, and a yielding structure feels them all."""
    before, after, periods_s = (
        horizontal_durations_s(original),
        horizontal_durations_s(made),
        np.geomspace(*range_s, 40),
    )

    def energy(of: Record, name: str) -> float:
        """At the target's level, since a change of size alone is no change of character."""
        level = np.log(share_of_target(of[name].samples, of.time_step_s, target, periods_s)).mean()
        return np.square(of[name].samples).sum() / np.exp(2 * level)

    for name in after:
        changes = []
        if abs(np.log(after[name] / before[name])) > np.log(_DURATION_CHANGE):
            changes.append(f"its duration from {before[name]:.3g} to {after[name]:.3g} s")
        if abs(np.log(arias := energy(made, name) / energy(original, name))) > np.log(_ARIAS_CHANGE):
            changes.append(
                f"its Arias intensity to {arias:.2g} times that of the original scaled to the target"
            )
        if changes:
            yield f"Matching changed {original.name} {name} much: {', and '.join(changes)}. {_NEARER}"
    was, now = horizontal_correlation(original) or 0, horizontal_correlation(made) or 0
    if abs(now - was) > _CORRELATION_CHANGE and max(abs(was), abs(now)) > _INDEPENDENT:
        change = f"the correlation of the horizontals of {original.name} from {was:.2f} to {now:.2f}"
        yield f"Matching changed {change}. {_NEARER}"
    if after and (shortest := min(after.values())) < target.least_duration_s:
        yield (
            f"{made.name} shakes for {shortest:.3g} s, but {target.name} stands for a great earthquake, "
            f"which lasts {target.least_duration_s:g} s or more and damages a yielding structure more. "
            "Take a longer record: select has duration_range_s."
        )
