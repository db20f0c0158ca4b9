"""The second stage of matching: small wavelets, each timed to one oscillator's peak.

The idea is Lilhanand and Tseng's (1988): an oscillator's response at one instant is linear in the motion,
and its own impulse response, reversed, changes it at the least cost. Here the wavelets are drawn in
displacement and end within the record, so none leaves a velocity or a displacement behind.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from yure.matching.loops import (
    Integers,
    highest_peaks,
    reversed_impulse_responses,
    wavelet_effects,
    wavelet_shapes,
)
from yure.record import Floats
from yure.signal.oscillator import filter_bank
from yure.targets.spectrum import TargetSpectrum

_MOST_STEPS = 40
_GOOD_RMS, _GOOD_WORST = 0.012, 0.035  # at the fitted periods; the spectrum strays a little between them
_PEAKS = 6  # of one oscillator that are watched in one step
_NEAR = 0.92  # of the target, or of a highest peak below it: a lower peak is not watched
_LEAST_RESTRAINT = 0.004
_BETWEEN_SAMPLES = 1.02  # how far above the target a peak between two samples may stand
_LEAD = 0.75  # periods after its peak at which a wavelet ends; it fades out over one period
_LENGTH = 1.4  # periods before its peak at which it starts, times the damping


@dataclass(frozen=True)
class _Peaks:
    """Instants at which an oscillator's response is watched. None may pass the target."""

    filters: Integers
    samples: Integers
    shares: Floats  # of the target, signed
    pinned: NDArray[np.bool_]  # an oscillator's highest, which must also reach the target

    def joined(self, other: "_Peaks") -> "_Peaks":
        """These, and those of `other` that are not among them."""
        new = ~np.isin(other.filters << 32 | other.samples, self.filters << 32 | self.samples)
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Peaks(*(np.concatenate([mine, theirs[new]]) for mine, theirs in pairs))


class _Oscillators:
    """The fitted oscillators, scaled so that the target is 1, with a wavelet for each.

    Peaks at the samples are what a solver sees, and those between them what a spectrum shows, so the first
    are brought to the target and the second kept from passing it.
    """

    def __init__(
        self, step: float, target: TargetSpectrum, periods_s: Floats, onset: int, count: int
    ) -> None:
        bank = filter_bank(step, periods_s, target.damping, target.response)
        parts = np.diff(bank.starts)
        owner = np.repeat(np.arange(periods_s.size), parts)
        part = np.arange(owner.size) - bank.starts[owner]
        self.onset, self.count, self.between = onset, count, part > 0
        self.poles = bank.poles
        wanted = target(periods_s)[owner]
        self.taps = bank.taps / (wanted * np.where(self.between, _BETWEEN_SAMPLES, 1))
        self.cycles = periods_s[owner] / step  # samples in a period
        self.delays = part / parts[owner]  # of each filter's reading, in steps before its sample
        memory = np.minimum(5 * self.cycles / (2 * np.pi * target.damping) + 4, count).astype(np.int64)
        self.response_bounds = np.concatenate([[0], np.cumsum(memory)])
        self.responses = np.zeros(self.response_bounds[-1], np.float32)
        reversed_impulse_responses(self.poles, self.taps, self.response_bounds, self.responses)
        self.length = _LENGTH / min(target.damping, 0.1)
        # At resonance, a wavelet of this size moves its own oscillator by about the target.
        resonance = np.pi / (2 * np.pi * target.damping + 3.5 / self.length)
        self.amplitudes = wanted / resonance / (2 * np.sin(np.pi / self.cycles)) ** 2

    def peaks(self, motion: Floats) -> tuple[_Peaks, Floats]:
        """The peaks near the target or above it, and each filter's error."""
        shares = np.zeros((self.cycles.size, _PEAKS))
        samples = np.zeros(shares.shape, np.int64)
        highest_peaks(motion, self.poles, self.taps, self.cycles, _NEAR, shares, samples)
        errors = abs(shares[:, 0]) - 1
        errors[self.between] = np.maximum(errors[self.between], 0)
        pinned = np.zeros(shares.shape, dtype=bool)
        pinned[:, 0] = ~self.between
        near = pinned | (abs(shares) > _NEAR * np.minimum(1 + errors, 1)[:, None])
        filters = np.nonzero(near)[0].copy()  # contiguous, as `joined` makes them, so one compilation serves
        return _Peaks(filters, samples[near], shares[near], pinned[near]), errors

    def wavelets(self, filters: Integers, samples: Integers) -> tuple[Floats, Integers, Integers]:
        """A wavelet's acceleration for each peak, end to end; their bounds there; their first samples."""
        cycles, peaks_at = self.cycles[filters], samples - self.delays[filters]
        starts = np.maximum(peaks_at - self.length * cycles - 1, self.onset - 1).astype(np.int64)
        ends = np.clip(peaks_at + _LEAD * cycles + 3, starts, self.count).astype(np.int64)
        bounds = np.concatenate([[0], np.cumsum(ends - starts)])
        room, shapes = (self.onset, self.count - 3), np.zeros(bounds[-1])
        wavelet_shapes(
            bounds, starts, peaks_at, cycles, self.amplitudes[filters], self.length, _LEAD, *room, shapes
        )
        return shapes, bounds, starts


def add_wavelets(
    acceleration_gal: Floats, time_step_s: float, target: TargetSpectrum, periods_s: Floats, onset: int
) -> Floats:
    """Damped least-squares steps on wavelets' sizes, until the spectrum fits. None precedes `onset`."""
    oscillators = _Oscillators(time_step_s, target, periods_s, max(onset, 2), acceleration_gal.size)
    motion = best = acceleration_gal
    costs: list[float] = []
    restraint, pressed = 0.03, None
    for _ in range(_MOST_STEPS):
        peaks, errors = oscillators.peaks(motion)
        if np.sqrt(np.mean(errors**2)) < _GOOD_RMS and abs(errors).max() < _GOOD_WORST:
            return motion
        cost = float(np.mean(errors**2 + (errors**2 / 0.04) ** 2))
        if costs:  # another peak may overtake one that was moved: keep a worse step, but shorten the next
            restraint = max(restraint / 2, _LEAST_RESTRAINT) if cost < costs[-1] else restraint * 4
        best = motion if cost < min(costs, default=np.inf) else best
        costs.append(cost)
        if min(costs[-5:]) > 0.9 * min(costs[:-5], default=np.inf):
            break
        motion, pressed = _step(oscillators, motion, peaks.joined(pressed) if pressed else peaks, restraint)
    return best


def _step(
    oscillators: _Oscillators, motion: Floats, peaks: _Peaks, restraint: float
) -> tuple[Floats, _Peaks]:
    """The motion with one more set of wavelets, and the instants that were pressed down to the target."""
    moved = peaks.pinned | (abs(peaks.shares) > 1)
    wavelets, bounds, starts = oscillators.wavelets(peaks.filters[moved], peaks.samples[moved])
    effects = np.zeros((peaks.filters.size, starts.size))
    wavelet_effects(
        oscillators.responses,
        oscillators.response_bounds,
        peaks.filters,
        peaks.samples,
        wavelets.astype(np.float32),
        bounds,
        starts,
        effects,
    )
    signs = np.where(peaks.shares < 0, -1, 1)
    wanted = signs - peaks.shares
    weights = np.sqrt(1 + moved * np.minimum((wanted / 0.03) ** 2, 3))
    held, added = moved, moved
    normal, known = restraint * np.eye(starts.size), np.zeros(starts.size)
    for _ in range(4):  # a peak that the step would push past the target is held to it too
        rows = effects[added] * weights[added, None]
        normal += rows.T @ rows
        known += rows.T @ (weights * wanted)[added]
        sizes = np.linalg.solve(normal, known)
        shares = peaks.shares + effects @ sizes
        added = ~held & (signs * shares > 1.01)
        held = held | added
        if not added.any():
            break
    motion = motion.copy()
    for size, start, (first, last) in zip(sizes, starts, pairwise(bounds), strict=True):
        motion[start : start + last - first] += size * wavelets[first:last]
    held &= abs(shares) > 0.98
    return motion, _Peaks(
        peaks.filters[held], peaks.samples[held], shares[held], np.zeros(held.sum(), dtype=bool)
    )
