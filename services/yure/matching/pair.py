"""Two horizontals matched together, by their RotD50 or RotD100.

Each is matched to its own spectrum times the ratio of the target to the pair's. So the two keep their sizes
against each other, and with them the direction in which the record is strongest.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from yure.matching.fourier import Gain, changed_ranges, gain_smoothing
from yure.matching.match import CHECKED_PER_FITTED, COMFORTABLE, ENOUGH, Match, Misfit, checked_periods_s
from yure.matching.wavelets import add_wavelets
from yure.record import Floats
from yure.signal.oscillator import paired_spectra
from yure.targets.spectrum import TargetSpectrum
from yure.targets.tabulated import tabulated

Rotation = Literal["rotd50", "rotd100"]
_GAIN_ROUNDS, _MOST_ROUNDS = 3, 12
_TURN = np.pi * (3 - 5**0.5) / 4  # the axes turn by a golden share of 90°, so no direction is left unwatched


def match_pair(
    seeds_gal: Floats,
    time_step_s: float,
    target: TargetSpectrum,
    period_range_s: tuple[float, float],
    rotation: Rotation,
    onset: int,
) -> list[Match]:
    """Of two rows at right angles. Both matches have the pair's misfit."""
    checked_s = checked_periods_s(target, period_range_s)
    fitted_s = checked_s[::CHECKED_PER_FITTED]

    def measured(pair: Floats) -> tuple[list[Floats], Misfit]:
        first, second, rotated = paired_spectra(
            pair[0], pair[1], time_step_s, checked_s, target.damping, target.response, "linear"
        )
        return [first, second], Misfit(
            periods_s=checked_s, ratio=getattr(rotated, rotation) / target(checked_s)
        )

    pair, misfit = seeds_gal, measured(seeds_gal)[1]
    if misfit.excess < ENOUGH:
        return [Match(acceleration_gal=row, misfit=misfit, gain=None) for row in pair]
    stronger = seeds_gal[np.square(seeds_gal).sum(axis=1).argmax()]
    changed_s = next(changed_ranges(stronger, time_step_s, target, fitted_s))
    gain = Gain(
        periods_s=fitted_s, log_factors=np.zeros(fitted_s.size), changed_range_s=changed_s, onset=onset
    )
    smoothing = gain_smoothing(stronger, time_step_s, fitted_s)
    for _ in range(_GAIN_ROUNDS):
        gain = replace(
            gain, log_factors=gain.log_factors - smoothing @ np.log(misfit.ratio[::CHECKED_PER_FITTED])
        )
        pair = np.array([gain.apply(row, time_step_s) for row in seeds_gal])
        misfit = measured(pair)[1]
    best = misfit, pair
    for number in range(_MOST_ROUNDS):
        cosine, sine = np.cos(number * _TURN), np.sin(number * _TURN)
        axes, periods_s = (
            np.array([[cosine, sine], [-sine, cosine]]),
            checked_s[number % CHECKED_PER_FITTED :: CHECKED_PER_FITTED],
        )
        rows, added = axes @ pair, np.zeros_like(pair)
        for i, own in enumerate(measured(rows)[0]):
            if own.min() > 1e-6 * target(checked_s).min():  # a pair may move along one line only
                wanted = tabulated(
                    checked_s, own / misfit.ratio, response=target.response, damping=target.damping
                )
                added[i] = add_wavelets(rows[i], time_step_s, wanted, periods_s, onset) - rows[i]
        pair = pair + axes.T @ added
        misfit = measured(pair)[1]
        best = min(best, (misfit, pair), key=lambda tried: tried[0].excess)
        if misfit.excess < COMFORTABLE:
            break
    return [Match(acceleration_gal=row, misfit=best[0], gain=gain) for row in best[1]]
