"""The first stage of matching: a smooth gain on the Fourier amplitude, which leaves the phase alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from yure.record import Floats
from yure.signal.baseline import cut_at_rest
from yure.signal.filters import cosine_ramp
from yure.signal.oscillator import response_spectrum
from yure.targets.spectrum import TargetSpectrum

_ROUNDS = 3
_HELD = 1.1  # the gain at each end of the range holds this far beyond it, as a ratio of periods,
_FADED = 1.5  # and fades to 1 over this ratio more
# What content outside the range causes within it, over the target: the most that is kept once a fit has
# failed, and more than wavelets could ever cancel.
_MOST_KEPT, _OVERWHELMING = 0.5, 2.5


@dataclass(frozen=True, kw_only=True)
class Gain:
    """A factor for each period. It is 1 outside `changed_range_s`, and changes no sample before `onset`."""

    periods_s: Floats
    log_factors: Floats
    changed_range_s: tuple[float, float]
    onset: int

    def apply(self, acceleration_gal: Floats, time_step_s: float) -> Floats:
        """The filtered motion, with the same final velocity and displacement."""
        return _Original(acceleration_gal, time_step_s, self.periods_s[-1]).filtered(self)


class _Original:
    """A motion's transform, with room on both sides for a filter's transients."""

    def __init__(self, acceleration_gal: Floats, time_step_s: float, longest_s: float) -> None:
        self.samples, self.step, self.longest_s = acceleration_gal, time_step_s, longest_s
        self.start = round(12 * longest_s / time_step_s)
        self.length = scipy.fft.next_fast_len(acceleration_gal.size + 2 * self.start, real=True)
        self.spectrum = scipy.fft.rfft(np.concatenate([np.zeros(self.start), acceleration_gal]), self.length)
        self.log_periods = np.log(self.length * time_step_s / np.maximum(np.arange(self.spectrum.size), 1e-9))

    def part(self, factors: Floats, onset: int = 0) -> Floats:
        """What a filter with these factors passes, still until `onset` and at rest at the end.

        A filter of zero phase spreads long waves ahead of their arrival. Pulses after it stand in for those.
        """
        spectrum = self.spectrum * factors
        # Velocity and displacement with no constant term say how the motion stands where the record starts.
        second_difference = 2 * np.cos(2 * np.pi * np.arange(1, spectrum.size) / self.length) - 2
        twice_summed = scipy.fft.irfft(np.concatenate([[0], spectrum[1:] / second_difference]), self.length)
        twice_summed[:2] = 0
        padded = np.diff(twice_summed, 2, prepend=0, append=0)
        cut = cut_at_rest(
            padded, self.step, self.start + onset, self.samples.size - onset, 2 * self.longest_s
        )
        return np.pad(cut, (onset, 0))

    def short_of(self, period_s: float) -> Floats:
        """1 for periods below this one, fading to 0 above it."""
        return 1 - cosine_ramp(self.log_periods, np.log(period_s), np.log(period_s * _FADED))

    def filtered(self, gain: Gain) -> Floats:
        shortest, longest = gain.changed_range_s
        inside = self.short_of(longest / _FADED) - self.short_of(shortest)
        factors = np.exp(np.interp(self.log_periods, np.log(gain.periods_s), gain.log_factors))
        return self.samples + self.part(inside * (factors - 1), gain.onset)


def changed_ranges(
    acceleration_gal: Floats, time_step_s: float, target: TargetSpectrum, periods_s: Floats
) -> Iterator[tuple[float, float]]:
    """The periods that a gain may change: the usual ones, then wider ones for a record that will not fit.

    They widen only over content that would by itself cause much of the target within the range.
    """
    step = time_step_s
    usual = shortest, longest = periods_s[0] / (_HELD * _FADED), periods_s[-1] * _HELD * _FADED
    original = _Original(acceleration_gal, step, periods_s[-1])
    too_strong = share_of_target(acceleration_gal, step, target, periods_s[[0, -1]]) > 1.1

    def caused_below(period_s: float) -> float:
        if not too_strong[0] or period_s * _FADED <= 2 * step:
            return 0
        return share_of_target(original.part(original.short_of(period_s)), step, target, periods_s).max()

    def caused_above(period_s: float) -> float:
        if not too_strong[1] or period_s >= acceleration_gal.size * step:
            return 0
        beyond = acceleration_gal - original.part(original.short_of(period_s / _FADED))
        return share_of_target(beyond, step, target, periods_s).max()

    if max(caused_below(shortest), caused_above(longest)) < _OVERWHELMING:
        yield usual
    while caused_below(shortest) > _MOST_KEPT:
        shortest /= _FADED
    while caused_above(longest) > _MOST_KEPT:
        longest *= _FADED
    for low, high in dict.fromkeys([(shortest, usual[1]), (usual[0], longest), (shortest, longest)]):
        if (low, high) != usual and max(caused_below(low), caused_above(high)) < _OVERWHELMING:
            yield low, high


def share_of_target(motion: Floats, step: float, target: TargetSpectrum, periods_s: Floats) -> Floats:
    found = response_spectrum(motion, step, periods_s, target.damping, response=target.response)
    return found / target(periods_s)


def gain_smoothing(acceleration_gal: Floats, time_step_s: float, periods_s: Floats) -> Floats:
    """A gain with sharp detail would ring, and spread the motion beyond its own duration."""
    energy = np.cumsum(acceleration_gal**2)
    duration_s = time_step_s * max(np.ptp(np.searchsorted(energy, energy[-1] * np.array([0.025, 0.975]))), 1)
    widths = np.clip(0.3 * periods_s / duration_s, 0.025, 0.15)
    smoothing = np.exp(-0.5 * (np.log(periods_s / periods_s[:, None]) / widths[:, None]) ** 2)
    return smoothing / smoothing.sum(axis=1, keepdims=True)


def fit_gain(
    acceleration_gal: Floats,
    time_step_s: float,
    target: TargetSpectrum,
    periods_s: Floats,
    changed_range_s: tuple[float, float],
    onset: int,
) -> tuple[Floats, Gain]:
    """The motion after a few rounds of multiplying its amplitude by target over response, and their gain."""
    original = _Original(acceleration_gal, time_step_s, periods_s[-1])
    smoothing = gain_smoothing(acceleration_gal, time_step_s, periods_s)
    gain = Gain(
        periods_s=periods_s,
        log_factors=np.zeros(periods_s.size),
        changed_range_s=changed_range_s,
        onset=onset,
    )
    motion = acceleration_gal
    for _ in range(_ROUNDS):
        share = share_of_target(motion, time_step_s, target, periods_s)
        gain = replace(gain, log_factors=gain.log_factors - smoothing @ np.log(share))
        motion = original.filtered(gain)
    return motion, gain
