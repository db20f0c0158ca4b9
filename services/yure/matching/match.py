"""Change a motion until its response spectrum fits a target."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from yure.errors import InputError
from yure.matching.fourier import Gain, changed_ranges, fit_gain, share_of_target
from yure.matching.preparation import still_count
from yure.matching.wavelets import add_wavelets
from yure.record import Floats, checked_series
from yure.signal.oscillator import filter_bank
from yure.signal.processing import warn_of_drift
from yure.targets.spectrum import TargetSpectrum

TOLERANCE = 0.10  # at every period
RMS_TOLERANCE = 0.03
LEAST_STEPS_IN_PERIOD = 4
_FITTED_PER_DECADE = 80  # at 5% damping; a lighter one has finer detail
CHECKED_PER_FITTED = 4
_MOST_TRIES = 4  # each fits the periods too at which the last one strayed
_MOST_PASSES = 4  # through both stages, for a motion that still misses
# Shares of the tolerance: below the first a pass stops trying, and only between the others is it repeated.
COMFORTABLE, ENOUGH, _HOPELESS = 0.7, 0.9, 3.0


@dataclass(frozen=True, kw_only=True)
class Misfit:
    """The spectrum over the target, at four times as many periods as are fitted."""

    periods_s: Floats
    ratio: Floats

    @property
    def lowest_ratio(self) -> float:
        return float(self.ratio.min())

    @property
    def highest_ratio(self) -> float:
        return float(self.ratio.max())

    @property
    def worst_period_s(self) -> float:
        return float(self.periods_s[abs(self.ratio - 1).argmax()])

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean((self.ratio - 1) ** 2)))

    @property
    def within_tolerance(self) -> bool:
        """Within 10% at every period, and 3% in the root mean square."""
        return self.excess < 1

    @property
    def excess(self) -> float:
        """The share of the tolerance that is used, by whichever of the two tests is worse."""
        return max(float(abs(self.ratio - 1).max()) / TOLERANCE, self.rms / RMS_TOLERANCE)


@dataclass(frozen=True, kw_only=True)
class Match:
    acceleration_gal: Floats
    misfit: Misfit
    gain: Gain | None  # of the Fourier stage; None if the record fitted already, and is unchanged


def match_spectrum(
    acceleration_gal: ArrayLike,
    time_step_s: float,
    target: TargetSpectrum,
    period_range_s: tuple[float, float] | None = None,
) -> Match:
    """Change one row of samples until its response spectrum fits a target. For a record, use `match_record`.

    A smooth gain on the Fourier amplitude is iterated first, and then small wavelets are added, each timed
    to one oscillator's peak. Nothing changes before the first motion. The result keeps the original's length,
    final velocity and final displacement: so one that drifts gives a match that drifts, and a `UserWarning`.

    Args:
        acceleration_gal: The original motion, with its baseline corrected.
        time_step_s: Between its samples.
        target: The spectrum to fit, within 10% at every period and 3% in the root mean square.
        period_range_s: The periods that must fit. By default, as much of 0.1-5 s as the target covers.

    Returns:
        `acceleration_gal`, and its `misfit`. Look at that: it may miss.
    """
    original = checked_series(acceleration_gal, time_step_s, "yure.matching.match_record")
    warn_of_drift(original, time_step_s, "yure.matching.match_record")
    return match_component(original.copy(), time_step_s, target, period_range_s or target.default_range_s)


def match_component(
    original: Floats,
    time_step_s: float,
    target: TargetSpectrum,
    period_range_s: tuple[float, float],
    onset: int | None = None,
) -> Match:
    """`match_spectrum`, for a caller that has seen to the baseline. No sample before `onset` changes."""
    require_range(period_range_s, time_step_s, original.size)
    misfit = spectrum_misfit(original, time_step_s, target, period_range_s)
    if not np.ptp(original) or misfit.lowest_ratio < 1e-12:
        raise InputError("The record is silent, so it has no phase to keep.")
    if misfit.excess < ENOUGH:
        return Match(acceleration_gal=original, misfit=misfit, gain=None)
    if own := _as_its_own_table(original, time_step_s, target, period_range_s):
        return Match(acceleration_gal=original, misfit=own, gain=None)

    onset = still_count(original, time_step_s, period_range_s[1]) if onset is None else onset
    tries = []
    checked_s = misfit.periods_s
    for changed_s in changed_ranges(original, time_step_s, target, checked_s[::CHECKED_PER_FITTED]):
        motion, log_factors = original, np.zeros(1)
        for _ in range(_MOST_PASSES):
            motion, gain = fit_gain(
                motion, time_step_s, target, checked_s[::CHECKED_PER_FITTED], changed_s, onset
            )
            log_factors = log_factors + gain.log_factors
            excess, motion, misfit = _finished(motion, time_step_s, target, checked_s, onset)
            match = Match(acceleration_gal=motion, misfit=misfit, gain=replace(gain, log_factors=log_factors))
            if excess < ENOUGH:
                return match
            tries.append((excess, match))
            if excess > _HOPELESS:
                break
        if min(excess for excess, _ in tries) < 1:
            break
    return min(tries, key=lambda done: done[0])[1]


def _finished(
    motion: Floats, time_step_s: float, target: TargetSpectrum, checked_s: Floats, earliest: int
) -> tuple[float, Floats, Misfit]:
    """The wavelet stage: the share of the tolerance that its best try uses, that motion, and its misfit."""
    periods = checked_s[::CHECKED_PER_FITTED]
    energy = np.cumsum(motion**2)
    onset = max(int(np.searchsorted(energy, 1e-4 * energy[-1])), earliest)
    at_samples = filter_bank(time_step_s, checked_s, target.damping, target.response, readings=1)
    tries = []
    for _ in range(_MOST_TRIES):
        motion = add_wavelets(motion, time_step_s, target, periods, onset)
        misfit = _misfit_at(motion, time_step_s, target, checked_s)
        # A solver that steps with the record sees only the peaks at its samples: those must fit too.
        stepped = replace(misfit, ratio=at_samples.peaks(motion) / target(checked_s))
        excess = max(misfit.excess, stepped.excess)
        tries.append((excess, motion, misfit))
        if excess < COMFORTABLE:
            break
        errors = np.maximum(misfit.ratio - 1, 1 - stepped.ratio)
        strays = (errors > 0.03) & (errors >= np.maximum(np.r_[0, errors[:-1]], np.r_[errors[1:], 0]))
        periods, onset = np.union1d(periods, checked_s[strays]), earliest if excess > 0.9 else onset
    return min(tries, key=lambda done: done[0])


def spectrum_misfit(
    acceleration_gal: Floats, time_step_s: float, target: TargetSpectrum, period_range_s: tuple[float, float]
) -> Misfit:
    """How a motion's response spectrum compares with a target, in the target's own response and damping.

    Args:
        acceleration_gal: One component.
        time_step_s: Between its samples.
        target: What the spectrum is divided by.
        period_range_s: The shortest and the longest period. It is checked at 320 periods a decade, and at
            more for damping under 5%.

    Returns:
        The `ratio` at `periods_s`, its extremes, and whether it is `within_tolerance`.
    """
    acceleration_gal = checked_series(acceleration_gal, time_step_s)
    return _misfit_at(acceleration_gal, time_step_s, target, checked_periods_s(target, period_range_s))


def checked_periods_s(target: TargetSpectrum, period_range_s: tuple[float, float]) -> Floats:
    shortest, longest = period_range_s
    per_decade = _FITTED_PER_DECADE * np.clip(np.sqrt(0.05 / target.damping), 1, 2)
    intervals = max(int(np.ceil(per_decade * np.log10(longest / shortest))), 2)
    return np.geomspace(shortest, longest, CHECKED_PER_FITTED * intervals + 1)


def _misfit_at(motion: Floats, time_step_s: float, target: TargetSpectrum, periods_s: Floats) -> Misfit:
    return Misfit(periods_s=periods_s, ratio=share_of_target(motion, time_step_s, target, periods_s))


def _as_its_own_table(
    original: Floats, time_step_s: float, target: TargetSpectrum, period_range_s: tuple[float, float]
) -> Misfit | None:
    """The misfit at a table's own periods, if it tabulates this very motion's spectrum.

    A real spectrum is jagged between any such periods, which is no reason to change the motion.
    """
    periods = np.array([t for t in target.table_periods_s if period_range_s[0] <= t <= period_range_s[1]])
    if periods.size < 10:
        return None
    misfit = _misfit_at(original, time_step_s, target, periods)
    return misfit if misfit.within_tolerance and np.median(abs(misfit.ratio - 1)) < 0.001 else None


def require_range(period_range_s: tuple[float, float], time_step_s: float, sample_count: int) -> None:
    """Refuse periods that a motion of this step and length cannot carry."""
    shortest, longest = period_range_s
    if not 0 < shortest < longest:
        raise InputError("A period range is two positive periods, the shorter first.")
    if shortest < LEAST_STEPS_IN_PERIOD * time_step_s * (1 - 1e-6):
        raise InputError(
            f"A time step of {time_step_s:g} s cannot carry a period of {shortest:g} s. Start the range at "
            f"{LEAST_STEPS_IN_PERIOD * time_step_s:g} s or more, or resample with a process step."
        )
    if 2 * longest > sample_count * time_step_s * (1 + 1e-6):
        raise InputError(
            f"A motion of {sample_count * time_step_s:g} s cannot carry a period of {longest:g} s. End the "
            f"range at {sample_count * time_step_s / 2:g} s or less, or pad the record with a process step."
        )
