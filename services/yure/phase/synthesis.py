"""Motions with a given Fourier amplitude, whose phase comes from a model of group delay."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from yure.errors import InputError
from yure.phase.delay import (
    BAND_CENTRES_HZ,
    BAND_COUNT,
    DelayWindow,
    band_numbers,
    delays_of_motion,
    mean_delays,
)
from yure.phase.model import PredictedDelays
from yure.record import Floats
from yure.signal.filters import butterworth_gain
from yure.signal.integration import Motion, integrate
from yure.signal.random_streams import generator

Spectrum = NDArray[np.complex128]
Amplitude = (
    DelayWindow | Callable[[Floats], Floats]
)  # a record's window, or cm/s as a function of frequency in Hz

LOW_CUT_HZ = 0.1
_PILOTS, _ROUNDS = 20, 5  # motions in each round of calibrating an envelope
_P_WAVE = 0.08  # of an envelope's peak
PILOT_SEED = 2**63  # beyond any that a user can give


@dataclass(frozen=True, kw_only=True, eq=False)
class PhaseSynthesis:
    """Call it with a random generator for one motion, in gal, whose first motion is at time 0."""

    time_step_s: float
    transform_count: int
    count: int  # of the samples that the method fills
    rise_s: float
    draw: Callable[[np.random.Generator], Spectrum]
    warnings: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        return self.count * self.time_step_s

    def __call__(self, random: np.random.Generator, duration_s: float | None = None) -> Floats:
        """A longer duration adds stillness; a shorter one fades the motion out early."""
        wanted = self.count if duration_s is None else round(duration_s / self.time_step_s)
        periodic = scipy.fft.irfft(self._integrators * self.draw(random), self.transform_count)
        gal = _from_rest_to_rest(
            Motion(*periodic[:, : min(wanted, self.count)]), self.time_step_s, self.rise_s
        )
        return np.append(gal, np.zeros(wanted - gal.size))

    @cached_property
    def _integrators(self) -> Spectrum:
        """What turns a spectrum of acceleration into itself, velocity and displacement."""
        hz = scipy.fft.rfftfreq(self.transform_count, self.time_step_s)
        per_angular = np.append(0, 1 / (2j * np.pi * hz[1:]))
        return np.array([np.ones(hz.size), per_angular, per_angular**2])

    def filtered(self, gain: Floats) -> "PhaseSynthesis":
        """With every motion's spectrum multiplied by `gain`."""
        return replace(self, draw=lambda random: gain * self.draw(random))

    def settled(self, gal: Floats) -> Floats:
        """One of these motions, brought back to rest at both ends after something has changed it."""
        cm_s = integrate(gal, self.time_step_s)
        motion = Motion(gal, cm_s, integrate(cm_s, self.time_step_s))
        return _from_rest_to_rest(motion, self.time_step_s, 0.04 * self.duration_s)


def paper_synthesis(
    amplitude: Amplitude, delays: PredictedDelays, time_step_s: float, low_cut_hz: float = LOW_CUT_HZ
) -> PhaseSynthesis:
    """One normal delay for each frequency bin, summed into a phase (Nakao, Tamura and Matsumoto).

    Call the result with a NumPy random generator for one motion, in gal.

    Args:
        amplitude: A `record_window`, or a function from frequency (Hz) to Fourier amplitude (cm/s).
        delays: From a `GroupDelayModel`'s `predict`.
        time_step_s: Between samples.
        low_cut_hz: Amplitude below this is taken out.
    """
    period_s = paper_duration_s(amplitude, delays)
    count = round(period_s / time_step_s)
    frequency_hz = np.arange(count // 2 + 1) / period_s
    size = (
        _amplitude_at(amplitude, frequency_hz)
        * butterworth_gain(frequency_hz, low_cut_hz, None, 4)
        / time_step_s
    )
    bands = band_numbers(frequency_hz[1:] - 0.5 / period_s)
    mean_s, std_s = delays.mean_s[bands], delays.std_s[bands]

    def draw(random: np.random.Generator) -> Spectrum:
        delay_s = mean_s + std_s * random.standard_normal(bands.size)
        return size * np.exp(-2j * np.pi / period_s * np.append(0, np.cumsum(delay_s)))

    return PhaseSynthesis(
        time_step_s=time_step_s,
        transform_count=count,
        count=count,
        rise_s=0.25 * delays.mean_s.min(),
        draw=draw,
    )


def paper_duration_s(amplitude: Amplitude, delays: PredictedDelays) -> float:
    """The transform's length T: a record's padded window, or 2.56 s, doubled until it holds μ + 3 S.

    The shaking lasts about π S² / T, so the output's length and time step must have no say in it.
    """
    period_s = amplitude.padded_s if isinstance(amplitude, DelayWindow) else 2.56
    while period_s < (delays.mean_s + 3 * delays.std_s).max():
        period_s *= 2
    return period_s


def envelope_synthesis(
    amplitude: Amplitude, delays: PredictedDelays, time_step_s: float, low_cut_hz: float = LOW_CUT_HZ
) -> PhaseSynthesis:
    """White noise under an envelope for each band, through a causal filter with the smoothed amplitude.

    The delays that are measured on noise are not simply its envelope's moments: they depend on the window
    and wrap around. So the envelopes are adjusted on pilot motions until those measure as `delays`.

    Call the result with a NumPy random generator for one motion, in gal.

    Args:
        amplitude: A `record_window`, or a function from frequency (Hz) to Fourier amplitude (cm/s).
        delays: From a `GroupDelayModel`'s `predict`.
        time_step_s: Between samples.
        low_cut_hz: Amplitude below this is taken out.
    """
    noise = _ShapedNoise(amplitude, delays, time_step_s, low_cut_hz)
    asked, warnings = delays.pooled, []
    centre, width = np.full(BAND_COUNT, 0.9), np.full(BAND_COUNT, 0.65)  # over μ, and over S
    for turn in range(_ROUNDS):
        pilot = noise.synthesis(centre * delays.mean_s, width * delays.std_s)
        motions = (pilot(generator(PILOT_SEED, turn, k)) for k in range(_PILOTS))
        found = mean_delays([delays_of_motion(gal, time_step_s, delays.estimator) for gal in motions])
        gain = 1 / max(turn, 1)  # the later rounds average out the pilots' chance
        centre = _adjusted(centre, asked.mean_s / found.mean_s, delays.mean_s / found.band_mean_s, gain)
        width = _adjusted(width, asked.std_s / found.std_s, delays.std_s / found.band_std_s, gain)
    if abs(found.mean_s / asked.mean_s - 1) > 0.15 or abs(found.std_s / asked.std_s - 1) > 0.25:
        warnings.append(
            f"The model asks for a mean delay of {asked.mean_s:.3g} s and a spread of {asked.std_s:.3g} s, "
            f"but the nearest that motions with this amplitude come is about {found.mean_s:.3g} s and "
            f"{found.std_s:.3g} s."
        )
    return replace(noise.synthesis(centre * delays.mean_s, width * delays.std_s), warnings=tuple(warnings))


def _adjusted(factors: Floats, overall: float, by_band: Floats, gain: float) -> Floats:
    """The bands' factors, moved by ratios of asked to found, but kept near each other."""
    logs = np.log(factors * by_band**gain)
    level = np.log(factors).mean() + gain * np.clip(np.log(overall), -0.7, 0.7)
    return np.exp(level + np.clip(logs - logs.mean(), -0.15, 0.15))


class _ShapedNoise:
    """All of the envelope method that does not depend on the envelopes."""

    def __init__(
        self, amplitude: Amplitude, delays: PredictedDelays, time_step_s: float, low_cut_hz: float
    ) -> None:
        self.time_step_s, self.rise_s = time_step_s, min(0.05 * delays.mean_s.min(), 0.5)
        self.count = round(envelope_duration_s(delays, low_cut_hz) / time_step_s)
        self.transform_count = scipy.fft.next_fast_len(
            self.count + round(2 / low_cut_hz / time_step_s), real=True
        )
        frequency_hz = scipy.fft.rfftfreq(self.transform_count, time_step_s)
        size = _smooth_amplitude_at(amplitude, frequency_hz) * butterworth_gain(
            frequency_hz, low_cut_hz, None, 2
        )
        if not size.any():
            raise InputError("The amplitude is zero at every frequency.")
        self.energy = np.sum((size / time_step_s) ** 2)
        # A band's share falls to nothing at its neighbours' centres: a sharp edge would ring before 0 s.
        shares = np.array([np.interp(frequency_hz, BAND_CENTRES_HZ, row) for row in np.eye(BAND_COUNT)])
        causal = _minimum_phase(size, self.transform_count)
        centres = np.searchsorted(frequency_hz, [0, *BAND_CENTRES_HZ, np.inf])
        spans = [slice(centres[band], centres[band + 2]) for band in range(BAND_COUNT)]
        self.filters = [(span, share[span] * causal[span]) for span, share in zip(spans, shares, strict=True)]

    def envelopes(self, centre_s: Floats, width_s: Floats) -> Floats:
        """A row for each band, whose power is a gamma density in time of that mean and standard deviation."""
        shape = np.clip((centre_s / width_s) ** 2, 1.5, 25)[:, None]
        scaled = (np.arange(self.count) + 0.5) * self.time_step_s / centre_s[:, None]
        envelopes = np.exp(((shape - 1) * np.log(scaled) - shape * (scaled - 1)) / 2)
        # A weak P wave from time 0, without which the first motion would be picked late.
        envelopes = np.maximum(envelopes, _P_WAVE * envelopes.max(axis=1, keepdims=True) * (scaled < 1))
        return envelopes / np.linalg.norm(envelopes, axis=1, keepdims=True)

    def synthesis(self, centre_s: Floats, width_s: Floats) -> PhaseSynthesis:
        # Single precision halves the transforms' time. Its rounding is white, and is filtered with the noise.
        padded = np.zeros((BAND_COUNT, self.transform_count), np.float32)
        padded[:, : self.count] = self.envelopes(centre_s, width_s)

        def draw(random: np.random.Generator) -> Spectrum:
            noise = np.zeros(self.transform_count, np.float32)
            noise[: self.count] = random.standard_normal(self.count)
            spectrum = np.zeros(self.transform_count // 2 + 1, np.complex128)
            for (span, gain), shaped in zip(self.filters, scipy.fft.rfft(padded * noise), strict=True):
                spectrum[span] += gain * shaped[span]
            spectrum *= math.sqrt(self.energy / np.vdot(spectrum, spectrum).real)
            return spectrum

        return PhaseSynthesis(
            time_step_s=self.time_step_s,
            transform_count=self.transform_count,
            count=self.count,
            rise_s=self.rise_s,
            draw=draw,
        )


def envelope_duration_s(delays: PredictedDelays, low_cut_hz: float) -> float:
    """Until the envelopes, and the longest wave, have died away."""
    return float(math.ceil((delays.mean_s + 5 * delays.std_s).max() + 1 / low_cut_hz))


def _amplitude_at(amplitude: Amplitude, frequency_hz: Floats) -> Floats:
    """For a window, the frequencies are the bins of its transform after padding."""
    if not isinstance(amplitude, DelayWindow):
        return amplitude(frequency_hz)
    step = amplitude.time_step_s
    size = step * abs(scipy.fft.rfft(amplitude.samples, round(1 / (frequency_hz[1] * step))))
    return np.pad(size, (0, max(frequency_hz.size - size.size, 0)))[: frequency_hz.size]


def _smooth_amplitude_at(amplitude: Amplitude, frequency_hz: Floats) -> Floats:
    """A window's power is averaged twice over ±7% of frequency. Its fine detail is its own timing."""
    if not isinstance(amplitude, DelayWindow):
        return amplitude(frequency_hz)
    step = amplitude.time_step_s
    count = 4 * scipy.fft.next_fast_len(amplitude.samples.size, real=True)
    bins_hz, power = (
        scipy.fft.rfftfreq(count, step),
        (step * abs(scipy.fft.rfft(amplitude.samples, count))) ** 2,
    )
    low, high = 0.93 * bins_hz[1:], np.minimum(1.07 * bins_hz[1:], bins_hz[-1])
    for _ in range(2):
        area = integrate(power, bins_hz[1])
        power[1:] = np.maximum(np.interp(high, bins_hz, area) - np.interp(low, bins_hz, area), 0) / (
            high - low
        )
    return np.sqrt(np.interp(frequency_hz, bins_hz, power, right=0))


def _minimum_phase(size: Floats, count: int) -> Spectrum:
    """The causal filter with this amplitude and the least delay, by folding its cepstrum."""
    cepstrum = scipy.fft.irfft(np.log(np.maximum(size, 1e-5 * size.max())), count)
    cepstrum[1 : (count + 1) // 2] *= 2
    cepstrum[count // 2 + 1 :] = 0
    return size * np.exp(1j * scipy.fft.rfft(cepstrum).imag)


def _from_rest_to_rest(motion: Motion, step: float, rise_s: float) -> Floats:
    """The acceleration of a motion whose displacement is tapered at both ends.

    A taper on acceleration would leave a velocity behind, and the displacement would drift.
    """
    count = motion.acceleration_gal.size
    time_s, fade, slope, curvature = _taper(count, step, rise_s)
    gal = (
        fade * motion.acceleration_gal + 2 * slope * motion.velocity_cm_s + curvature * motion.displacement_cm
    )
    gal[[0, -1]] = 0
    # The trapezoidal rule leaves a trace of velocity and displacement: take it out amid the shaking.
    weights = gal**2
    lever_s = time_s - weights @ time_s / weights.sum()
    bump = fade * np.exp(-(lever_s**2) / (2 * weights @ lever_s**2 / weights.sum()))
    shapes, moments = np.array([bump, bump * lever_s]), np.array([np.ones(count), lever_s])
    return gal - np.linalg.solve(moments @ shapes.T, moments @ gal) @ shapes


@lru_cache(maxsize=4)
def _taper(count: int, step: float, rise_s: float) -> tuple[Floats, Floats, Floats, Floats]:
    """The times, and at each the taper and its two derivatives. An ensemble's motions share them."""
    time_s, end_s = step * np.arange(count, dtype=np.float64), step * (count - 1)
    rise_s = min(max(rise_s, 8 * step), end_s / 2)
    fade = _cycloid(time_s / rise_s) * _cycloid(10 * (1 - time_s / end_s))
    slope = np.gradient(fade, step)
    return time_s, fade, slope, np.gradient(slope, step)


def _cycloid(x: Floats) -> Floats:
    """From 0 to 1 as x is, with no slope or curvature at either end."""
    x = np.clip(x, 0, 1)
    return x - np.sin(2 * np.pi * x) / (2 * np.pi)
