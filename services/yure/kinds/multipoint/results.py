"""What a `multipoint` step reports."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from yure.kinds.core.kind import MotionItem, Result, motion_fields
from yure.multipoint.grounds import SingleLayer
from yure.multipoint.realisations import FieldRealisation, SupportField
from yure.multipoint.supports import SupportLayout
from yure.record import Floats, Record
from yure.signal.integration import acceleration
from yure.signal.oscillator import response_spectrum

_COMPARED_S = np.geomspace(0.1, 5, 48)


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
    wave: int | None = None
    """The number of the given record that it follows from, if several were given."""
    delay_s: float
    """When the wave arrives, after the first support that it reaches."""
    given: bool = False
    """Whether the motion was given here: at its surface or, with `given_on: bedrock`, under it."""
    given_record_id: str | None = None
    """The given motion that it follows from; the first, if several supports have one."""
    psa_over_given: tuple[float, float] | None = None
    """The least and the greatest ratio of its horizontals' response spectra to that one's, over 0.1-5 s."""
    predominant_frequency_hz: float | None = None
    """Of the support's ground; for a profile, 1 / T_G."""
    amplification: float | None = None
    """At that frequency, of ground that is a single layer with its own peak."""
    largest_strain: float | None = None
    """In its soil column, as a fraction."""
    neighbour: str | None = None
    """The support before it in the list."""
    relative_displacement_cm: dict[str, float] | None = None
    """The peak of its displacement less its neighbour's, by component."""
    wave_passage_cm: dict[str, float] | None = None
    """What that would be if it had its neighbour's motion, only delayed."""
    coherency: Agreement | None = None
    """With its neighbour, in the first component: after any matching, or under the supports' grounds."""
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
    wave: int | None = None
    """Its wave, if several were given."""
    wave_passage_cm: float | None = None
    """What the wave's passage alone would give there and then."""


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
    """Of all the waves together: three waves with one realisation each count as three."""
    """How many were made, of all waves together."""
    wave: int | None = None
    """If several were given, the one that the curves are of."""
    curve_realisations: int | None = None
    """How many realisations the curves are averaged over."""
    under_grounds: bool = False
    """Whether the curves are of the field that the supports share, before it passes through their grounds."""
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


def support_items(
    layout: SupportLayout, made: SupportField, given: dict[str, Record], wave: int | None
) -> Iterator[SupportItem]:
    first = next(iter(given.values()), None)
    given_gal = _spectra_gal(first) if first else {}
    for one in made.realisations:
        for i, support in enumerate(layout.supports):
            fields, ground = motion_fields(one.records[i]), support.ground
            if first and (own := _spectra_gal(one.records[i])):
                ratios = np.array([gal / given_gal[name] for name, gal in own.items()])
                fields["psa_over_given"] = ratios.min(), ratios.max()
            if isinstance(ground, SingleLayer):
                fields |= vars(ground)
            elif ground and ground.ground_period_s:
                fields["predominant_frequency_hz"] = 1 / ground.ground_period_s
            if i:
                steps_cm = one.measures.relative_displacement_cm
                achieved, target = one.measures.neighbour_coherency[i - 1]
                fields["neighbour"] = layout.supports[i - 1].name
                fields["relative_displacement_cm"] = {name: cm[i - 1] for name, cm in steps_cm.items()}
                fields["wave_passage_cm"] = {
                    name: cm[i - 1] for name, cm in one.measures.wave_passage_cm.items()
                }
                fields["coherency"] = Agreement(achieved=achieved, target=target)
            if support.target:
                fields["target"] = support.target.spectrum.name + ", on bedrock" * support.is_matched_below
            for name in ("within_tolerance", "worst_misfit", "rms_misfit") if one.matches[i] else ():
                fields[name] = getattr(one.matches[i], name)
            yield SupportItem(
                **fields,
                support=support.name,
                realisation=one.number,
                delay_s=layout.field.delays_s[i],
                given=support.name in given,
                given_record_id=first.id if first else None,
                wave=wave,
                largest_strain=one.largest_strains[i],
                model_id=made.autoregression.id if made.autoregression else None,
            )


def _spectra_gal(record: Record) -> dict[str, Floats]:
    rows = {one.name: acceleration(record, one.name) for one in record.horizontals}
    return {
        name: response_spectrum(gal - gal.mean() * record.raw, record.time_step_s, _COMPARED_S)
        for name, gal in rows.items()
    }


def field_summary(
    layout: SupportLayout, made: SupportField, one: FieldRealisation, wave: int | None
) -> FieldSummary:
    """Of one realisation."""
    names, survey, measures, model = layout.names, made.survey, one.measures, made.autoregression
    shown = [names[i] for i in survey.shown]

    def apart(component: str, cm: float, passage_cm: float, first: int, second: int) -> RelativeDisplacement:
        pair = names[first], names[second]
        return RelativeDisplacement(
            supports=pair,
            component=component,
            largest_cm=cm,
            mean_cm=cm,
            realisation=one.number,
            wave=wave,
            wave_passage_cm=passage_cm,
        )

    steps_cm = measures.relative_displacement_cm.items()
    spectra = zip(shown, measures.power_gal2_hz.tolist(), measures.target_gal2_hz.tolist(), strict=True)
    coherency = zip(shown[1:], survey.apart_m, measures.coherency, survey.target_coherency, strict=True)
    return FieldSummary(
        realisations=1,
        wave=wave,
        curve_realisations=1,
        under_grounds=made.under_grounds,
        apparent_velocity_m_s=layout.field.apparent_velocity_m_s,
        propagation_azimuth_deg=layout.field.propagation_azimuth_deg,
        relative_displacement=[apart(name, *widest) for name, widest in measures.widest.items()],
        neighbours=[
            apart(name, cm[i], measures.wave_passage_cm[name][i], i, i + 1)
            for i in range(len(names) - 1)
            for name, cm in steps_cm
        ],
        frequency_hz=survey.frequency_hz.tolist(),
        spectra=[SpectrumCurves(support=s, achieved_gal2_hz=a, target_gal2_hz=t) for s, a, t in spectra],
        coherency=[
            CoherencyCurves(supports=(shown[0], s), distance_m=m, achieved=a.tolist(), target=t.tolist())
            for s, m, a, t in coherency
        ],
        autoregression=FittedAutoregression.from_stored(model.data) if model else None,
        model_id=model.id if model else None,
    )


def combine(all_parts: list[FieldSummary]) -> FieldSummary:
    """The first wave's spectra and cross-spectra are averaged, and coherency is formed from the averages."""
    parts = [part for part in all_parts if part.wave == all_parts[0].wave]
    counts = [part.curve_realisations or part.realisations for part in parts]

    def mean(values: Any) -> Any:
        return np.average(values, axis=0, weights=counts)

    def largest(field: str, key: Callable[[RelativeDisplacement], object]) -> list[RelativeDisplacement]:
        alike: dict[object, list[tuple[RelativeDisplacement, int]]] = {}  # waves may differ in components
        for part in all_parts:
            for one in getattr(part, field):
                alike.setdefault(key(one), []).append((one, part.realisations))
        return [
            max(same, key=lambda one: one.largest_cm).model_copy(
                update={"mean_cm": float(np.average([one.mean_cm for one in same], weights=weights))}
            )
            for same, weights in (zip(*pairs, strict=True) for pairs in alike.values())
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
            "realisations": sum(part.realisations for part in all_parts),
            "curve_realisations": sum(counts),
            "relative_displacement": largest("relative_displacement", lambda one: one.component),
            "neighbours": largest("neighbours", lambda one: (one.supports, one.component)),
            "spectra": spectra,
            "coherency": coherency,
        }
    )
