"""Conditional simulation: the motion at some supports is given, and the rest follow from it.

At each frequency a support gets the part that the given motions predict (kriging), and a random part with the
variance that is left, which has their spectrum and, octave by octave, their envelope.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import scipy

from yure.errors import InputError
from yure.multipoint.field import Complexes, WaveField, definite
from yure.multipoint.spectra import smoothed
from yure.multipoint.spectral import CoherentNoise
from yure.multipoint.stationary import SupportMotions, smooth_step
from yure.record import Floats
from yure.signal.filters import cosine_ramp
from yure.signal.integration import Motion, integrate
from yure.signal.pulses import acceleration_of_pulse

GroundGain = Callable[[Floats], Floats]  # in power, from bedrock to a support, by frequency; 1 at 0 Hz


class ConditionalSampler:
    """Draws one component at every support, given it at some. `spread_records` does this for whole records.

    The given motions stay where they are in time, and the result is longer by the delay of the last support.

    Args:
        field: The supports and the wave.
        given: Motions on one clock, by the index of their support.
        time_step_s: Between their samples.
        grounds: For each support, a function from frequency in Hz to its gain in power over bedrock.
        coherent_below_hz: Below this all supports move together, which hands on a permanent offset.
    """

    def __init__(
        self,
        field: WaveField,
        given: Mapping[int, Motion],
        time_step_s: float,
        *,
        grounds: Sequence[GroundGain] | None = None,
        coherent_below_hz: float = 0.05,
        _like: "ConditionalSampler | None" = None,
    ) -> None:
        """`_like` is the sampler of another component of the same records, whose factors this one shares."""
        self._field, self._step_s, self._grounds, self._known = field, time_step_s, grounds, list(given)
        if len(set(field.place_of[self._known])) < len(given):
            raise InputError("Two given motions are at one place. Keep one of them.")
        lag_s = field.delays_s.max() - field.delays_s[self._known].max()
        longest = max(motion.acceleration_gal.size for motion in given.values())
        if longest < 64:
            raise InputError(f"A given motion needs 64 samples or more, not {longest}.")
        field.require_crossing_within(longest * time_step_s)
        self.count = longest + int(np.ceil(lag_s / time_step_s - 1e-9))
        spare_s = field.delays_s.max() + min(2 / coherent_below_hz, 4 * self.count * time_step_s)
        self._length = scipy.fft.next_fast_len(self.count + int(spare_s / time_step_s) + 2, real=True)
        self._hz = hz = scipy.fft.rfftfreq(self._length, time_step_s)
        self._noise: CoherentNoise = _like._noise if _like else CoherentNoise(field, hz)
        self._passage: Complexes = _like._passage if _like else field.passage(hz)
        self._incoherent = cosine_ramp(hz, coherent_below_hz, 2 * coherent_below_hz)
        apart_m = field.distances_m[np.ix_(self._known, self._known)]
        self._inverse = np.linalg.inv(definite(field.coherency(apart_m, hz[:, None, None])))

        self._given = np.array([_padded(m.acceleration_gal, self.count) for m in given.values()])
        self._initial = np.array([(m.velocity_cm_s[0], m.displacement_cm[0]) for m in given.values()])
        level = _without_trend(self._given)
        self._window = _window(level, time_step_s)
        self._transform = scipy.fft.rfft(level, self._length)
        # The given accelerations as they were on bedrock, and at the time of the first support.
        self._to_source = self._passage[self._known].conj() / [self._ground(i) for i in self._known]
        source = self._transform * self._to_source
        self._power = (abs(source) ** 2).mean(axis=0)
        # Smoothing less would follow the given spectrum more closely, but blur its timing.
        reach_hz = max(
            0.08, 1.5 / max(np.ptp(_energy_times_s(level, time_step_s, [0.05, 0.95])), time_step_s)
        )
        self._amplitude = np.sqrt(smoothed(self._power, int(reach_hz / hz[1])))
        self._octaves = _octaves(hz, coherent_below_hz)
        self._envelopes = np.array([_envelope(source * gain, hz, self._length) for gain in self._octaves])

    def spectrum(self, support: int, frequency_hz: Floats) -> Floats:
        """The spectrum that a support is meant to have, over the whole length."""
        power = self._power * self._ground(support) ** 2 * 2 * self._step_s / self.count
        return np.interp(frequency_hz, self._hz, power)

    def draw(self, random: np.random.Generator) -> SupportMotions:
        noise = self._noise.draw(random).astype(np.complex128)
        rows = [self._support(i, noise) for i in range(len(noise))]
        return SupportMotions(*(np.array(column) for column in zip(*rows, strict=True)))

    def _ground(self, support: int) -> Floats:
        return np.sqrt(self._grounds[support](self._hz)) if self._grounds else np.ones(self._hz.size)

    def _support(self, support: int, noise: Complexes) -> tuple[Floats, ...]:
        ground = self._ground(support)
        for row, known in enumerate(self._known):
            same_place = self._field.place_of[support] == self._field.place_of[known]
            if same_place and np.array_equal(ground, self._ground(known)):
                return self._given[row], *self._initial[row]
        weights, shares, unexplained = self._kriging(support)
        residual = self._residual(noise[support] - (weights * noise[self._known]).sum(axis=0))
        weights = shares[:, None] + self._incoherent * (weights - shares[:, None])
        predicted = (weights * self._to_source * self._transform).sum(axis=0)
        expected = ground**2 * (abs(predicted) ** 2 + unexplained * self._amplitude**2)
        gain = _energy_gain(ground**2 * abs(predicted + residual) ** 2, expected.sum(), np.sqrt(unexplained))
        to_support = gain * ground * self._passage[support]

        # The motion is a mean of the given ones, plus a displacement that starts and ends at 0.
        change = to_support * (predicted + residual) - shares @ self._transform
        pulse = scipy.fft.irfft(change * np.r_[0, -((2 * np.pi * self._hz[1:]) ** -2)], self._length)
        pulse = (pulse[: self.count] - pulse[(self.count + self._length) // 2]) * self._window
        return shares @ self._given + acceleration_of_pulse(pulse, self._step_s), *(shares @ self._initial)

    def _kriging(self, support: int) -> tuple[Floats, Floats, Floats]:
        """The given motions' weights by frequency, their shares at long periods, and the power left."""
        apart_m = self._field.distances_m[support, self._known]
        coherency = self._field.coherency(apart_m[:, None], self._hz)
        weights = np.einsum("fgh,hf->gf", self._inverse, coherency)
        nearness = np.maximum(apart_m, 1e-9) ** -2.0
        left = np.maximum(1 - (weights * coherency).sum(axis=0), 0)
        return weights, nearness / nearness.sum(), self._incoherent * left

    def _residual(self, noise: Complexes) -> Complexes:
        """Envelopes first and colour last, so that no power leaks to long periods, where it would drift."""
        octaves = scipy.fft.irfft(self._octaves * noise, self._length)
        shaped = scipy.fft.rfft((octaves * self._envelopes).sum(axis=0))
        return shaped * self._amplitude * np.sqrt(self._incoherent / 2)


def _padded(samples: Floats, count: int) -> Floats:
    return np.pad(samples, (0, count - samples.size))


def _without_trend(acceleration: Floats) -> Floats:
    """Less a slow swell, so that it adds no velocity. The swell reaches every support unchanged."""
    swell = np.hanning(acceleration.shape[1])
    return acceleration - np.outer(acceleration.sum(axis=1), swell / swell.sum())


def _energy_times_s(rows: Floats, step_s: float, shares: list[float]) -> Floats:
    energy = np.cumsum((rows**2).sum(axis=0))
    return step_s * np.searchsorted(energy, np.multiply(shares, energy[-1]))


def _window(acceleration: Floats, step_s: float) -> Floats:
    """Rises until the shaking begins and falls once it is over, taking a second at least for each."""
    time_s = step_s * np.arange(acceleration.shape[1], dtype=np.float64)
    if not acceleration.any():
        raise InputError("A component of the given motion is silent. Leave it out with `components`.")
    both = acceleration, integrate(acceleration, step_s)
    spans = np.array([_energy_times_s(rows, step_s, [0.001, 0.995]) for rows in both])
    least_s, end_s = min(1.0, time_s[-1] / 10), time_s[-1]
    begin_s, over_s = max(spans[:, 0].min(), least_s), min(spans[:, 1].max(), end_s - least_s)
    return smooth_step(time_s / begin_s) * smooth_step((end_s - time_s) / (end_s - over_s))


def _octaves(frequency_hz: Floats, lowest_hz: float) -> Floats:
    """Gains an octave apart that add up to 1."""
    octave = np.log2(np.maximum(frequency_hz / lowest_hz, 1))
    rises = [cosine_ramp(octave, low, low + 1) for low in range(1, int(octave[-1]))]
    return -np.diff([np.ones(octave.size), *rises, np.zeros(octave.size)], axis=0)


def _envelope(band: Complexes, frequency_hz: Floats, length: int) -> Floats:
    """A band's running RMS, over about a cycle and no less than half a second, with a mean square of 1."""
    power = (abs(band) ** 2).sum(axis=0)
    if not power[1:].any():
        return np.zeros(length)
    width_s = max(0.25, 0.5 / np.average(frequency_hz, weights=power))
    squared = (abs(scipy.fft.ifft(band, length)) ** 2).sum(axis=0)
    gaussian = np.exp(-0.5 * (2 * np.pi * frequency_hz * width_s) ** 2)
    return np.sqrt(
        np.maximum(scipy.fft.irfft(scipy.fft.rfft(squared) * gaussian, length), 0) / squared.mean()
    )


def _energy_gain(power: Floats, energy: float, freedom: Floats) -> Floats:
    """A gain near 1 that gives a draw its expected energy, and acts only as far as the draw is random.

    A short record has so few cycles that chance alone would change the energy by a third.
    """
    strength = 0.0
    for _ in range(4):  # Newton's method
        raised = power * np.exp(2 * strength * freedom)
        slope = 2 * raised @ freedom / raised.sum()
        if slope < 1e-3:
            break
        strength = float(np.clip(strength + np.log(energy / raised.sum()) / slope, -1, 1))
    return np.exp(strength * freedom)
