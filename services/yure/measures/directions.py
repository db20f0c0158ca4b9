"""A record's measures in each direction: its components and, with two horizontals, RotD50 and RotD100."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Literal, TypeVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from yure.errors import InputError
from yure.measures.common import at_right_angles
from yure.measures.energy import significant_duration_s
from yure.record import Floats, Record
from yure.signal.integration import motions
from yure.signal.oscillator import Interpolation, Response, paired_spectra, response_spectrum, rotated_peak
from yure.signal.processing import ground_acceleration
from yure.signal.smoothing import fourier_amplitude, konno_ohmachi, parzen

Horizontal = Literal["geometric_mean", "rotd50", "rotd100", "larger"]  # how two horizontals count as one
T = TypeVar("T", float, Floats)


def directional_peaks(record: Record, low_cut_hz: float | None) -> list[dict[str, float]]:
    """Peak acceleration, velocity and displacement. The last two are of what lies above the corner."""

    def histories(of: Record) -> dict[str, tuple[Floats, Floats, Floats]]:
        each = zip(of.component_names, motions(of, of.component_names, low_cut_hz), strict=True)
        return {name: (ground_acceleration(of, name), m.velocity_cm_s, m.displacement_cm) for name, m in each}

    own, square = histories(record), at_right_angles(record)
    peaks = [{name: float(abs(series[i]).max()) for name, series in own.items()} for i in range(3)]
    if len(record.horizontals) == 2:
        first, second, *_ = (own if square is record else histories(square)).values()
        for i, found in enumerate(peaks):
            found["rotd50"], found["rotd100"] = rotated_peak(first[i], second[i])
    return peaks


def directional_spectra(
    record: Record,
    periods_s: ArrayLike,
    damping: float,
    responses: Sequence[Response],
    interpolation: Interpolation,
) -> dict[Response, dict[str, Floats]]:
    """Each response's spectra, by direction."""
    step, square, periods = record.time_step_s, at_right_angles(record), np.asarray(periods_s)
    gal = {name: ground_acceleration(record, name) for name in record.component_names}
    pair = [ground_acceleration(square, component.name) for component in square.horizontals]

    @cache
    def spectra(response: Response) -> dict[str, Floats]:
        if response in ("psa", "psv"):
            factor = (2 * np.pi / periods) ** (2 if response == "psa" else 1)
            return {name: factor * displacement for name, displacement in spectra("sd").items()}
        known: dict[str, Floats] = {}
        rotated: dict[str, Floats] = {}
        if len(pair) == 2:
            *both, over_all = paired_spectra(
                pair[0], pair[1], step, periods, damping, response, interpolation
            )
            known, rotated = dict(zip(gal, both, strict=False)) if square is record else {}, vars(over_all)
        for name in gal.keys() - known.keys():
            known[name] = response_spectrum(
                gal[name], step, periods, damping, response=response, interpolation=interpolation
            )
        return {name: known[name] for name in gal} | rotated

    return {response: spectra(response) for response in responses}


def horizontal_spectra(
    record: Record, periods_s: Floats, damping: float, response: Response
) -> dict[str, Floats]:
    """One response of `directional_spectra`, with no time spent on the vertical."""
    level = replace(record, components=record.horizontals or record.components)
    return directional_spectra(level, periods_s, damping, [response], "linear")[response]


def combined(by_direction: Mapping[str, T], component: Horizontal) -> T:
    """One value or curve for a record's horizontals, from those that the functions above give."""
    horizontals = [value for name, value in by_direction.items() if name in ("ns", "ew", "h1", "h2")]
    if not horizontals:
        raise InputError("It has no horizontal component.")
    if component == "geometric_mean":
        return np.prod(horizontals, axis=0) ** (1 / len(horizontals))
    if component == "larger":
        return np.max(horizontals, axis=0)
    if component not in by_direction:
        raise InputError(f"It has one horizontal, and {component} needs two.")
    return by_direction[component]


def horizontal_durations_s(record: Record) -> dict[str, float]:
    """From 5% to 95% of each one's Arias intensity."""
    step = record.time_step_s
    return {
        c.name: significant_duration_s(ground_acceleration(record, c.name), step) for c in record.horizontals
    }


def horizontal_correlation(record: Record) -> float | None:
    """The correlation coefficient of the two horizontals' accelerations; None without two that move."""
    gal = [ground_acceleration(record, component.name) for component in record.horizontals]
    return float(np.corrcoef(gal).flat[1]) if len(gal) == 2 and np.ptp(gal, axis=1).all() else None


def smoothed_fourier(
    record: Record, frequency_hz: Floats, smoothing_constant: float = 40, bandwidth_hz: float | None = None
) -> dict[str, Floats]:
    """Fourier amplitude (cm/s) by Konno and Ohmachi's window or, given a bandwidth, by Parzen's on power."""
    gal = np.array([ground_acceleration(record, name) for name in record.component_names])
    length = scipy.fft.next_fast_len(record.sample_count, real=True)
    lines_hz, amplitudes = fourier_amplitude(gal, record.time_step_s, length)
    if bandwidth_hz:
        smoothed = np.sqrt(parzen(lines_hz, amplitudes**2, frequency_hz, bandwidth_hz))
    else:
        smoothed = konno_ohmachi(lines_hz, amplitudes, frequency_hz, smoothing_constant)
    return dict(zip(record.component_names, smoothed, strict=True))
