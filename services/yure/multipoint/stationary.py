"""From a stationary field to motions that a solver can integrate without drift."""

from dataclasses import dataclass

import numpy as np
import scipy

from yure.errors import InputError
from yure.multipoint.field import Complexes
from yure.record import Floats
from yure.signal.pulses import acceleration_of_pulse


@dataclass(frozen=True)
class SupportMotions:
    """One component at every support: a row of acceleration each, and its initial values."""

    acceleration_gal: Floats
    initial_velocity_cm_s: Floats
    initial_displacement_cm: Floats

    @classmethod
    def from_rest(cls, acceleration_gal: Floats) -> "SupportMotions":
        return cls(acceleration_gal, np.zeros(len(acceleration_gal)), np.zeros(len(acceleration_gal)))

    def scaled(self, factor: float) -> "SupportMotions":
        return SupportMotions(*(factor * values for values in vars(self).values()))


@dataclass(frozen=True, kw_only=True)
class Envelope:
    """A motion's strength in time: a smooth step up, a plateau at 1, and the square of a smooth step down.

    The step is x³ (10 − 15x + 6x²). Call the envelope with times in s.

    Args:
        rise_s: From rest to full strength.
        strong_s: At full strength.
        decay_s: Back to rest.
    """

    rise_s: float
    strong_s: float
    decay_s: float

    def __call__(self, time_s: Floats) -> Floats:
        left_s = self.rise_s + self.strong_s + self.decay_s - time_s
        return smooth_step(time_s / self.rise_s) * smooth_step(left_s / self.decay_s) ** 2

    @classmethod
    def filling(
        cls, length_s: float, rise_s: float | None = None, strong_s: float | None = None
    ) -> "Envelope":
        """By default it rises for 10% of the length and holds for 30%. The decay takes the rest."""
        rise_s = 0.1 * length_s if rise_s is None else rise_s
        strong_s = 0.3 * length_s if strong_s is None else strong_s
        if rise_s + strong_s > 0.9 * length_s:
            raise InputError(
                f"The envelope rises and holds for {rise_s + strong_s:g} s of the {length_s:.4g} s left "
                "after the wave's passage, and needs a tenth to decay. Shorten it, or raise duration_s."
            )
        return cls(rise_s=rise_s, strong_s=strong_s, decay_s=length_s - rise_s - strong_s)


@dataclass(frozen=True)
class StationarySample:
    """The transform of `length` periodic samples of acceleration, by support. The first `count` are used."""

    transform: Complexes  # it may stop short of the Nyquist frequency
    length: int
    count: int
    time_step_s: float

    def steady(self) -> SupportMotions:
        """The motion as it is, with the initial values from which the trapezoidal rule does not drift."""
        bins = np.arange(1, self.transform.shape[1])
        # The rule integrates a sinusoid as if this were its period over 2π.
        slowness = np.r_[0, self.time_step_s / 2 / np.tan(np.pi * bins / self.length)]
        weights = np.zeros((2, 2 * slowness.size))
        weights[0, 1::2], weights[1, ::2] = slowness, -(slowness**2)
        velocity, displacement = 2 / self.length * weights @ self.transform.view(np.float64).T
        acceleration = scipy.fft.irfft(self.transform, self.length)[:, : self.count]
        return SupportMotions(acceleration, velocity, displacement)

    def enveloped(self, envelopes: Floats) -> SupportMotions:
        """A row of `envelopes` shapes each displacement. Shaping acceleration would leave a drift."""
        angular = 2 * np.pi * scipy.fft.rfftfreq(self.length, self.time_step_s)[1 : self.transform.shape[1]]
        displacement = scipy.fft.irfft(self.transform * np.r_[0, -(angular**-2)], self.length)
        windowed = displacement[:, : self.count] * envelopes
        return SupportMotions.from_rest(acceleration_of_pulse(windowed, self.time_step_s))


def smooth_step(share: Floats) -> Floats:
    """From 0 to 1 with no jump in curvature, which a displacement's taper would pass on to acceleration."""
    x = np.clip(share, 0, 1)
    return x**3 * (10 - 15 * x + 6 * x**2)
