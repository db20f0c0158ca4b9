"""What a `multipoint` step reports, and how it is measured from the motions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy

from yure.kinds.core.kind import MotionItem, Result, motion_fields
from yure.multipoint.field import WaveField
from yure.multipoint.survey import Bands, aligned_transforms, transform_length, widest_pair
from yure.record import Floats, Record
from yure.signal.integration import motion

_MOST_COMPARED = 6  # supports whose curves the summary holds


class Agreement(Result):
    achieved: float
    """In this realisation, averaged over frequency by power."""
    target: float
    """The model's, averaged in the same way."""


class SupportItem(MotionItem):
    """One support in one realisation."""

    support: str
    """The support's name."""
    realisation: int
    """Supports with the same number belong together."""
    delay_s: float
    """When the wave arrives, after the first support that it reaches."""
    given: bool = False
    """Whether this is a motion that was given."""
    predominant_frequency_hz: float | None = None
    """Of the support's ground."""
    neighbour: str | None = None
    """The support before it in the list."""
    relative_displacement_cm: dict[str, float] | None = None
    """The peak of its displacement less its neighbour's, by component."""
    coherency: Agreement | None = None
    """With its neighbour, in the first component, after any matching."""
    target: str | None = None
    """The response spectrum that it was matched to."""
    within_tolerance: bool | None = None
    """Whether every matched component is within 10% of that at every period, and 3% RMS."""
    worst_misfit: float | None = None
    """The largest departure from the target, as a share of it."""
    rms_misfit: float | None = None
    """Of the worst component."""
    model_id: str | None = None
    """The stored autoregression."""


class SpectrumCurves(Result):
    support: str
    """The support's name."""
    achieved_gal2_hz: list[float]
    """The one-sided power spectrum, averaged over the realisations."""
    target_gal2_hz: list[float]
    """The spectrum that the simulation was given, before any matching."""


class CoherencyCurves(Result):
    supports: tuple[str, str]
    """The pair."""
    distance_m: float
    """Between them."""
    achieved: list[float]
    """The real part of the coherency once the wave's delay is taken out, so a wrong delay lowers it."""
    target: list[float]
    """The model's lagged coherency."""


class RelativeDisplacement(Result):
    supports: tuple[str, str]
    """The pair that moved furthest apart."""
    component: str
    """The direction."""
    largest_cm: float
    """The peak in any realisation."""
    mean_cm: float
    """The mean of the realisations' peaks."""
    realisation: int
    """The one with the largest peak."""


class FittedAutoregression(Result):
    order: int
    """How many earlier steps each one depends on."""
    time_step_s: float
    """The model's own step, chosen from the spectrum."""
    largest_root: float
    """In modulus; below 1 the model is stable."""
    spectrum_error: float
    """The largest relative error of the model's spectrum, from 0.2 to 4 times the predominant frequency."""
    coherency_error: float
    """The largest error of its coherency, between any supports, over the same band."""


class FieldSummary(Result):
    """All supports and realisations together. Curves are of the first component, at up to six supports."""

    realisations: int
    """How many were made."""
    apparent_velocity_m_s: float
    """As used."""
    propagation_azimuth_deg: float
    """As used."""
    relative_displacement: list[RelativeDisplacement]
    """The largest between any two supports, for each component."""
    neighbours: list[RelativeDisplacement]
    """The same between each support and the one before it."""
    frequency_hz: list[float]
    """The middles of the bands over which the curves are averaged."""
    spectra: list[SpectrumCurves]
    """Achieved against target."""
    coherency: list[CoherencyCurves]
    """Achieved against target, from the first of those supports to the others."""
    autoregression: FittedAutoregression | None = None
    """For method `ar`."""
    model_id: str | None = None
    """The stored autoregression."""


class Survey:
    """Measures realisations. `spectrum` gives a support's target, and `windows` its shape in time."""

    def __init__(
        self,
        field: WaveField,
        names: Sequence[str],
        reference: int,
        spectrum: Callable[[int, Floats], Floats],
        windows: Floats,
        step_s: float,
    ) -> None:
        self._field, self._names, self._windows, self._step_s = field, names, windows, step_s
        others = [i for i in np.argsort(field.distances_m[reference], kind="stable") if i != reference]
        few = others
        if len(others) >= _MOST_COMPARED:
            few = [
                others[int(n) - 1] for n in np.unique(np.geomspace(1, len(few), _MOST_COMPARED - 1).round())
            ]
        self._shown = [reference, *few]
        hz = scipy.fft.rfftfreq(transform_length(windows.shape[-1]), step_s)
        targets = np.array([spectrum(i, hz) for i in self._shown])
        self._bands = bands = Bands.covering(hz, targets.max(axis=0))
        self._passage = field.passage(hz[: bands.edges[-1]])
        self._hz, self._target_power = bands.mean(hz), bands.mean(targets)
        self._apart_m = field.distances_m[reference, few]
        self._target_coherency = bands.mean(field.coherency(self._apart_m[:, None], hz))
        self._neighbour_coherency = field.coherency(np.diagonal(field.distances_m, 1)[:, None], self._hz)

    def measure(
        self, records: Sequence[Record], realisation: int, taper: Floats | float, size: float
    ) -> tuple[list[dict[str, Any]], FieldSummary]:
        """Each support's fields for its item, and a summary. The motions were scaled by `size`."""
        names, components = self._names, records[0].component_names
        items = [motion_fields(record) for record in records]

        def apart(component: str, peak_cm: float, first: int, second: int) -> RelativeDisplacement:
            pair = names[first], names[second]
            return RelativeDisplacement(
                supports=pair,
                component=component,
                largest_cm=peak_cm,
                mean_cm=peak_cm,
                realisation=realisation,
            )

        widest, steps_cm = [], {}
        for name in components if len(records) > 1 else ():
            displacement = np.array([motion(record, name).displacement_cm for record in records])
            widest.append(apart(name, *widest_pair(displacement)))
            steps_cm[name] = abs(np.diff(displacement, axis=0)).max(axis=1)

        first = np.array([record.components[0].samples for record in records]) * taper
        transforms = aligned_transforms(first, self._windows, self._passage, self._step_s)
        power = self._bands.mean(np.abs(transforms) ** 2) + 1e-100
        widths = np.diff(self._bands.edges)
        weights = np.sqrt(power[1:] * power[:-1]) * widths
        achieved = (
            self._bands.mean((transforms[1:] * transforms[:-1].conj()).real) @ widths / weights.sum(axis=1)
        )
        target = (self._neighbour_coherency * weights).sum(axis=1) / weights.sum(axis=1)
        for i, item in enumerate(items[1:]):
            item["neighbour"] = names[i]
            item["relative_displacement_cm"] = {name: float(steps_cm[name][i]) for name in components}
            item["coherency"] = Agreement(achieved=achieved[i], target=target[i])

        reference, *few = self._shown
        cross = self._bands.mean((transforms[few] * transforms[reference].conj()).real)
        coherency = cross / np.sqrt(power[few] * power[reference])
        summary = FieldSummary(
            realisations=1,
            apparent_velocity_m_s=self._field.apparent_velocity_m_s,
            propagation_azimuth_deg=self._field.propagation_azimuth_deg,
            relative_displacement=widest,
            neighbours=[
                apart(c, steps_cm[c][i], i, i + 1) for i in range(len(names) - 1) for c in components
            ],
            frequency_hz=self._hz.tolist(),
            spectra=[
                SpectrumCurves(
                    support=names[i],
                    achieved_gal2_hz=power[i].tolist(),
                    target_gal2_hz=(size**2 * wanted).tolist(),
                )
                for i, wanted in zip(self._shown, self._target_power, strict=True)
            ],
            coherency=[
                CoherencyCurves(
                    supports=(names[reference], names[i]),
                    distance_m=self._apart_m[k],
                    achieved=coherency[k].tolist(),
                    target=self._target_coherency[k].tolist(),
                )
                for k, i in enumerate(few)
            ],
        )
        return items, summary


def combine(parts: list[FieldSummary]) -> FieldSummary:
    """Spectra and cross-spectra are averaged, and coherency is formed from the averages."""
    counts = [part.realisations for part in parts]

    def mean(values: Any) -> Any:
        return np.average(values, axis=0, weights=counts)

    def largest(lists: list[list[RelativeDisplacement]]) -> list[RelativeDisplacement]:
        return [
            max(same, key=lambda one: one.largest_cm).model_copy(
                update={"mean_cm": float(mean([one.mean_cm for one in same]))}
            )
            for same in zip(*lists, strict=True)
        ]

    powers = np.array([[curves.achieved_gal2_hz for curves in part.spectra] for part in parts])
    power, target = mean(powers), mean([[curves.target_gal2_hz for curves in part.spectra] for part in parts])
    spectra = [
        SpectrumCurves(
            support=curves.support, achieved_gal2_hz=power[i].tolist(), target_gal2_hz=target[i].tolist()
        )
        for i, curves in enumerate(parts[0].spectra)
    ]
    coherency = []
    for i, curves in enumerate(parts[0].coherency):
        cross = np.sqrt(powers[:, 0] * powers[:, i + 1]) * [part.coherency[i].achieved for part in parts]
        achieved = mean(cross) / np.sqrt(power[0] * power[i + 1])
        coherency.append(curves.model_copy(update={"achieved": achieved.tolist()}))
    return parts[0].model_copy(
        update={
            "realisations": sum(counts),
            "relative_displacement": largest([part.relative_displacement for part in parts]),
            "neighbours": largest([part.neighbours for part in parts]),
            "spectra": spectra,
            "coherency": coherency,
        }
    )
