"""Motions that have a target response spectrum."""

from collections.abc import Callable

import numpy as np

from yure.matching import TargetSpectrum, spectrum_misfit
from yure.matching.match import Misfit, match_component
from yure.phase.synthesis import PhaseSynthesis
from yure.record import Floats


def target_amplitude(
    target: TargetSpectrum, period_range_s: tuple[float, float], duration_s: float
) -> Callable[[Floats], Floats]:
    """Amplitude (cm/s) by frequency, from random-vibration theory for `duration_s` of strong shaking.

    It only has to give a good start, which `matched_motion` finishes. Outside the range it falls off as f^±2.
    """
    natural_hz = 1 / np.geomspace(period_range_s[1], period_range_s[0], 30)
    wanted_gal, damping = target(1 / natural_hz), max(target.damping, 0.01)
    grid_hz = np.geomspace(natural_hz[0] / 4, natural_hz[-1] * 4, 3000)
    ratio = grid_hz / natural_hz[:, None]
    response_power = 1 / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)
    peak_factor = np.sqrt(2 * np.log(np.maximum(2 * natural_hz * duration_s, 2)))
    ringing_s = duration_s + 1 / (2 * np.pi * damping * natural_hz)
    sizes = wanted_gal / np.sqrt(natural_hz)

    def amplitude(frequency_hz: Floats) -> Floats:
        f = np.maximum(frequency_hz, 1e-9)
        beyond = np.minimum(1, np.minimum(f / natural_hz[0], natural_hz[-1] / f)) ** 2
        return beyond * np.exp(np.interp(np.log(f), np.log(natural_hz), np.log(sizes)))

    for _ in range(6):
        energy = 2 * np.trapezoid(response_power * amplitude(grid_hz) ** 2, grid_hz)
        sizes *= wanted_gal / (peak_factor * np.sqrt(energy / ringing_s))
    return amplitude


def matched_motion(
    synthesis: PhaseSynthesis,
    random: np.random.Generator,
    target: TargetSpectrum,
    period_range_s: tuple[float, float],
    duration_s: float | None = None,
) -> tuple[Floats, Misfit]:
    """A motion matched to the target, and at rest at both ends, which matching alone does not keep it.

    One that will not fit is drawn again, twice at most. Look at the misfit: the best may still miss.
    """
    tries = []
    for _ in range(3):
        gal = synthesis(random, duration_s)
        for _ in range(2):
            gal = synthesis.settled(
                match_component(gal, synthesis.time_step_s, target, period_range_s).acceleration_gal
            )
            tries.append((gal, misfit := spectrum_misfit(gal, synthesis.time_step_s, target, period_range_s)))
            if misfit.within_tolerance:
                return gal, misfit
    return min(tries, key=lambda tried: tried[1].excess)
