"""A small earthquake's record: as a site's phase, or as its Green's function."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from yure.errors import InputError
from yure.finite_fault.rupture import loss_per_km, omega_squared, spreading_cm_s
from yure.record import Floats, Record
from yure.signal.filters import butterworth_gain, cosine_ramp
from yure.signal.integration import acceleration
from yure.signal.picking import first_motion_s
from yure.signal.resampling import resample
from yure.signal.smoothing import fourier_amplitude
from yure.source.patches import SourceModel
from yure.source.scaling import moment_n_m, short_period_level

_BEFORE_FIRST_MOTION_S = 2.0


@dataclass(frozen=True, eq=False)
class RecordedWave:
    """The horizontals of a small earthquake's record, from just before its first motion until it has died."""

    record: Record
    _at_steps: dict[float, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.record.quantity == "counts":
            raise InputError(f"Record {self.record.name} is in uncalibrated counts; import it with its unit.")
        if not self.record.horizontals or not all(np.ptp(c.samples) for c in self.record.horizontals):
            raise InputError(f"Record {self.record.name} has no horizontal motion, or a silent component.")

    @cached_property
    def _cut(self) -> tuple[Floats, float]:
        record, step = self.record, self.record.time_step_s
        gal = np.array([acceleration(record, c.name) for c in record.horizontals])
        gal = gal - gal.mean(axis=1, keepdims=True)
        energy = np.cumsum((gal**2).sum(axis=0))
        onset_s, (strong_s, end_s) = (
            first_motion_s(record),
            step * energy.searchsorted(energy[-1] * np.array([0.05, 0.995])),
        )
        first = round(max(onset_s - _BEFORE_FIRST_MOTION_S, 0) / step)
        gal = gal[:, first : round((end_s + 10) / step)]
        time_s = step * np.arange(gal.shape[1], dtype=np.float64)
        rise_s = float(np.clip(onset_s - first * step, 0.1, 1))
        window = cosine_ramp(time_s, 0, rise_s) * cosine_ramp(time_s[::-1], 0, min(5, 0.1 * time_s[-1]))
        return (gal - np.average(gal, axis=1, weights=window)[:, None]) * window, float(
            strong_s - first * step
        )

    @property
    def lead_s(self) -> float:
        """Before its strong motion, which is put at the S wave's arrival."""
        return self._cut[1]

    def samples(self, time_step_s: float) -> Floats:
        if time_step_s not in self._at_steps:
            self._at_steps[time_step_s] = resample(self._cut[0], self.record.time_step_s, time_step_s)
        return self._at_steps[time_step_s]


@dataclass(frozen=True, kw_only=True, eq=False)
class GreensFunction:
    """A small earthquake's record at the site, which carries its path and ground (Irikura, 1986).

    Its spectrum is divided by its own ω² source and its own path, and takes the place of every cell's.

    Args:
        record: Of an earthquake near the scenario's fault, and of the same type.
        moment_magnitude: Of that earthquake; by default the record's.
        corner_frequency_hz: Of that earthquake. Short periods go as its inverse square.
        hypocentral_distance_km: By default, from the record's header.
        low_cut_hz: Below this the record is taken to be noise, and the motion has nothing.
    """

    record: Record
    moment_magnitude: float | None = None
    corner_frequency_hz: float | None = None
    hypocentral_distance_km: float | None = None
    low_cut_hz: float = 0.1

    def __post_init__(self) -> None:
        _ = self.magnitude, self.distance_km, self.wave

    @cached_property
    def wave(self) -> RecordedWave:
        return RecordedWave(self.record)

    @property
    def magnitude(self) -> float:
        event = self.record.event
        for magnitude in (self.moment_magnitude, event.moment_magnitude, event.magnitude):
            if magnitude is not None:
                return magnitude
        raise InputError(
            f"The size of the earthquake in {self.record.name} is not known, so it cannot be scaled up. Give "
            "the Green's function its moment_magnitude and corner_frequency_hz."
        )

    @property
    def distance_km(self) -> float:
        if self.hypocentral_distance_km:
            return self.hypocentral_distance_km
        if self.record.distance_km is None or self.record.event.depth_km is None:
            raise InputError(
                f"The distance of {self.record.name} from its hypocentre is not known. Give the Green's "
                "function its hypocentral_distance_km."
            )
        return max(math.hypot(self.record.distance_km, self.record.event.depth_km), 1)

    def gain(self, frequency_hz: Floats, source: SourceModel) -> Floats:
        """1 / (S P) of the small earthquake, above the low cut."""
        f = np.maximum(frequency_hz, 1e-9)
        return butterworth_gain(f, self.low_cut_hz, None, 4) / self._on_rock_cm_s(f, source)

    def _corner_hz(self, source: SourceModel) -> float:
        moment = moment_n_m(self.magnitude)
        usual_hz = math.sqrt(short_period_level(moment, source.earthquake_type) / moment) / (2 * math.pi)
        return self.corner_frequency_hz or usual_hz

    def _on_rock_cm_s(self, f: Floats, source: SourceModel) -> Floats:
        path = (
            spreading_cm_s(source.medium)
            * np.exp(-loss_per_km(f, source.medium) * self.distance_km)
            / self.distance_km
        )
        return (
            (2 * np.pi * f) ** 2
            * omega_squared(f, moment_n_m(self.magnitude), self._corner_hz(source))
            * path
        )

    def warnings(self, source: SourceModel) -> Iterator[str]:
        name = self.record.name
        if self.magnitude >= source.moment_magnitude:
            raise InputError(
                f"The earthquake in {name}, of M {self.magnitude:g}, is no smaller than the scenario's. A "
                "Green's function is the record of a small one: choose another."
            )
        if self.moment_magnitude is None and self.record.event.moment_magnitude is None:
            yield (
                f"The header's magnitude {self.magnitude:g}, JMA's in Japan, stands in for the moment "
                f"magnitude of {name}. An error of 0.2 doubles or halves the long periods: give its "
                "moment_magnitude."
            )
        if self.corner_frequency_hz is None:
            yield (
                f"The corner frequency of {name} is taken as {self._corner_hz(source):.2g} Hz, the usual one "
                "for its size. Short periods go as its inverse square, and can be out by a factor of 3: give "
                "its corner_frequency_hz."
            )
        step = self.record.time_step_s
        hz, cm_s = fourier_amplitude(
            gal := self.wave.samples(step), step, max(gal.shape[1], round(200 / step))
        )
        power = (cm_s[:, 1:] ** 2).mean(axis=0) / self._on_rock_cm_s(hz[1:], source) ** 2
        lowest, middle = (
            math.sqrt(power[(hz[1:] >= low) & (hz[1:] <= high)].mean())
            for low, high in ((self.low_cut_hz, 2 * self.low_cut_hz), (0.3, 3))
        )
        if not 0.2 < middle < 40:
            yield (
                f"{name} is {middle:.2g} times as strong at 0.3-3 Hz as its magnitude and distance give on "
                "rock, where 1 to 20 is usual. Check those, its corner frequency and its unit."
            )
        elif lowest > 2 * middle and lowest > 5:
            yield (
                f"{name} is {lowest:.2g} times what its size gives on rock just above {self.low_cut_hz:g} "
                "Hz. Unless a deep basin explains that, it is noise, which is then scaled up: raise "
                "low_cut_hz."
            )
