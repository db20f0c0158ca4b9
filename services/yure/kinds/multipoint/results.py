"""What a `multipoint` step reports."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from yure.kinds.core.kind import MotionItem, Result, motion_fields
from yure.multipoint.realisations import FieldRealisation, SupportField
from yure.multipoint.supports import SupportLayout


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


def support_items(layout: SupportLayout, made: SupportField, given: set[str]) -> Iterator[SupportItem]:
    for one in made.realisations:
        for i, support in enumerate(layout.supports):
            fields = motion_fields(one.records[i])
            if i:
                steps_cm = one.measures.relative_displacement_cm
                achieved, target = one.measures.neighbour_coherency[i - 1]
                fields["neighbour"] = layout.supports[i - 1].name
                fields["relative_displacement_cm"] = {name: cm[i - 1] for name, cm in steps_cm.items()}
                fields["coherency"] = Agreement(achieved=achieved, target=target)
            if support.target:
                fields["target"] = support.target.spectrum.name
                for name in ("within_tolerance", "worst_misfit", "rms_misfit"):
                    fields[name] = getattr(one.matches[i], name)
            yield SupportItem(
                **fields,
                support=support.name,
                realisation=one.number,
                delay_s=layout.field.delays_s[i],
                given=support.name in given,
                predominant_frequency_hz=support.predominant_frequency_hz,
                model_id=made.autoregression.id if made.autoregression else None,
            )


def field_summary(layout: SupportLayout, made: SupportField, one: FieldRealisation) -> FieldSummary:
    """Of one realisation."""
    names, survey, measures, model = layout.names, made.survey, one.measures, made.autoregression
    shown = [names[i] for i in survey.shown]

    def apart(component: str, cm: float, first: int, second: int) -> RelativeDisplacement:
        pair = names[first], names[second]
        return RelativeDisplacement(
            supports=pair, component=component, largest_cm=cm, mean_cm=cm, realisation=one.number
        )

    steps_cm = measures.relative_displacement_cm.items()
    spectra = zip(shown, measures.power_gal2_hz.tolist(), measures.target_gal2_hz.tolist(), strict=True)
    coherency = zip(shown[1:], survey.apart_m, measures.coherency, survey.target_coherency, strict=True)
    return FieldSummary(
        realisations=1,
        apparent_velocity_m_s=layout.field.apparent_velocity_m_s,
        propagation_azimuth_deg=layout.field.propagation_azimuth_deg,
        relative_displacement=[apart(name, *widest) for name, widest in measures.widest.items()],
        neighbours=[apart(name, cm[i], i, i + 1) for i in range(len(names) - 1) for name, cm in steps_cm],
        frequency_hz=survey.frequency_hz.tolist(),
        spectra=[SpectrumCurves(support=s, achieved_gal2_hz=a, target_gal2_hz=t) for s, a, t in spectra],
        coherency=[
            CoherencyCurves(supports=(shown[0], s), distance_m=m, achieved=a.tolist(), target=t.tolist())
            for s, m, a, t in coherency
        ],
        autoregression=FittedAutoregression.from_stored(model.data) if model else None,
        model_id=model.id if model else None,
    )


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
