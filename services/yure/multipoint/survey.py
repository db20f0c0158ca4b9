"""What simulated motions turn out to have: spectra, coherency and relative displacement."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from yure.multipoint.field import Indices, WaveField
from yure.record import Floats, Record
from yure.signal.integration import motion

_MOST_COMPARED = 6  # supports whose curves are kept
_MOST_STRAINING = 3.0  # times the wave's passage; dense arrays show about 1.6
_FASTEST_STRAINING_M_S = 2000.0  # a faster wave is no measure of what the ground does
_LOWEST_STRAINING_HZ = 0.07


@dataclass(frozen=True)
class Bands:
    """Runs of a transform's bins, about a fifth of an octave wide, over which estimates are averaged."""

    edges: Indices

    @classmethod
    def covering(cls, bin_hz: Floats, power: Floats) -> "Bands":
        """Where `power` is within four decades of its peak, from 0.1 Hz at the lowest."""
        strong = np.flatnonzero(power >= 1e-4 * power.max())
        last = max(strong[-1] + 1, 2)
        first = min(max(strong[0], 1, int(np.searchsorted(bin_hz, 0.1))), last - 1)
        return cls.between(first, last, min(4, last - first))

    @classmethod
    def between(cls, first: int, last: int, least: int) -> "Bands":
        """Each holds `least` bins or more."""
        edges = [first]
        while edges[-1] + least <= last:
            edges.append(min(max(edges[-1] + least, round(1.15 * edges[-1])), last))
        return cls(np.array(edges))

    def mean(self, values: Floats) -> Floats:
        """Along the last axis."""
        return np.add.reduceat(values[..., : self.edges[-1]], self.edges[:-1], axis=-1) / np.diff(self.edges)


@dataclass(frozen=True, kw_only=True)
class FieldMeasures:
    """Of one realisation. Spectra and coherency are the first component's."""

    relative_displacement_cm: dict[str, Floats]  # the peak between each support and the next
    wave_passage_cm: dict[str, Floats]  # the same, if the next had the same motion but for its delay
    widest: dict[str, tuple[float, float, int, int]]  # those two for the widest pair, and which it is
    neighbour_coherency: Floats  # achieved and the model's, averaged by power: a row for each pair
    power_gal2_hz: Floats  # a row for each support in the survey's `shown`
    target_gal2_hz: Floats
    coherency: Floats  # from the first of those to each other one, less the wave's delay


class Survey:
    """Measures realisations. `spectrum` gives a support's target, and `windows` its shape in time."""

    def __init__(
        self,
        field: WaveField,
        reference: int,
        spectrum: Callable[[int, Floats], Floats],
        windows: Floats,
        step_s: float,
    ) -> None:
        few = [i for i in np.argsort(field.distances_m[reference], kind="stable") if i != reference]
        if len(few) >= _MOST_COMPARED:
            few = [few[int(n) - 1] for n in np.unique(np.geomspace(1, len(few), _MOST_COMPARED - 1).round())]
        self.shown, self._field, self._step_s = [reference, *few], field, step_s
        self._length = scipy.fft.next_fast_len(windows.shape[-1], real=True)
        self._scale = np.sqrt(2 * step_s / (windows**2).sum(axis=-1, keepdims=True))  # to full strength
        hz = scipy.fft.rfftfreq(self._length, step_s)
        targets = np.array([spectrum(i, hz) for i in self.shown])
        self._long_hz = hz[hz > _LOWEST_STRAINING_HZ]
        self._displacement_power = targets[0, hz > _LOWEST_STRAINING_HZ] / self._long_hz**4
        self._bands = bands = Bands.covering(hz, targets.max(axis=0))
        self._passage = field.passage(hz[: bands.edges[-1]])
        self.frequency_hz, self._target_power = bands.mean(hz), bands.mean(targets)
        self.apart_m = field.distances_m[reference, few]
        self.target_coherency = bands.mean(field.coherency(self.apart_m[:, None], hz))
        self._neighbours = field.coherency(np.diagonal(field.distances_m, 1)[:, None], self.frequency_hz)

    def strain_warnings(self, names: Sequence[str]) -> list[str]:
        """From the RMS relative displacement that the model expects between the nearest neighbours."""
        steps_m = np.diagonal(self._field.distances_m, 1)
        if not (steps_m > 1e-6).any() or not self._displacement_power.any():
            return []
        i = int(np.where(steps_m > 1e-6, steps_m, np.inf).argmin())
        speed_m_s = min(self._field.apparent_velocity_m_s, _FASTEST_STRAINING_M_S)
        in_step = np.cos(2 * np.pi * self._long_hz * steps_m[i] / speed_m_s)
        lost = 1 - self._field.coherency(steps_m[i], self._long_hz) * in_step
        times = np.sqrt(lost @ self._displacement_power / ((1 - in_step) @ self._displacement_power))
        if not times > _MOST_STRAINING:
            return []
        return [
            f"This coherency moves {names[i]} and {names[i + 1]}, {steps_m[i]:.3g} m apart, {times:.3g} "
            f"times as far against each other as a wave at {speed_m_s:,.0f} m/s would. Dense arrays show no "
            "such strain. Use coherency: rounded, with method spectral or conditional."
        ]

    def _passage_cm(self, displacement_cm: Floats, first: int, second: int) -> float:
        lag = abs(self._field.delays_s[second] - self._field.delays_s[first]) / self._step_s
        cm, samples = displacement_cm[first], np.arange(displacement_cm.shape[1])
        return float(abs(cm - np.interp(samples - lag, samples, cm)).max())

    def measure(self, records: Sequence[Record], first: Floats, size: float) -> FieldMeasures:
        """Spectra and coherency are those of `first`, a component of the field that was scaled by `size`."""
        widest, steps_cm, passage_cm, bands = {}, {}, {}, self._bands
        for name in records[0].component_names if len(records) > 1 else ():
            displacement = np.array([motion(record, name).displacement_cm for record in records])
            apart_cm, one, other = widest_pair(displacement)
            widest[name] = apart_cm, self._passage_cm(displacement, one, other), one, other
            passage_cm[name] = np.array(
                [self._passage_cm(displacement, i, i + 1) for i in range(len(first) - 1)]
            )
            steps_cm[name] = abs(np.diff(displacement, axis=0)).max(axis=1)

        transforms = scipy.fft.rfft(first, self._length)[:, : self._passage.shape[1]]
        transforms = transforms * self._passage.conj() * self._scale
        power, widths = bands.mean(np.abs(transforms) ** 2) + 1e-100, np.diff(bands.edges)
        weights = np.sqrt(power[1:] * power[:-1]) * widths
        achieved = bands.mean((transforms[1:] * transforms[:-1].conj()).real) @ widths
        wanted = (self._neighbours * weights).sum(axis=1)
        reference, *few = self.shown
        cross = bands.mean((transforms[few] * transforms[reference].conj()).real)
        return FieldMeasures(
            relative_displacement_cm=steps_cm,
            wave_passage_cm=passage_cm,
            widest=widest,
            neighbour_coherency=(np.array([achieved, wanted]) / weights.sum(axis=1)).T,
            power_gal2_hz=power[self.shown],
            target_gal2_hz=size**2 * self._target_power,
            coherency=cross / np.sqrt(power[few] * power[reference]),
        )


def widest_pair(displacement_cm: Floats) -> tuple[float, int, int]:
    """The peak relative displacement between any two rows, and those rows."""
    instant = displacement_cm[:, np.ptp(displacement_cm, axis=0).argmax()]
    first, second = sorted((int(instant.argmin()), int(instant.argmax())))
    return float(np.ptp(instant)), first, second
