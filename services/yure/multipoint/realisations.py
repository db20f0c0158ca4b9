"""From a source of random motions to each support's record, matched and measured."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from yure.matching.record import RecordMatch
from yure.model import Model
from yure.multipoint.stationary import SupportMotions
from yure.multipoint.supports import SupportLayout
from yure.multipoint.survey import FieldMeasures, Survey
from yure.record import COMPONENT_NAMES, Component, Floats, Record, Station
from yure.signal.random_streams import generator


@dataclass(frozen=True, kw_only=True)
class FieldSource:
    """What the three methods have in common."""

    time_step_s: float
    azimuths_deg: dict[str, float | None]  # of each component, in a record's order
    draw: Callable[[str, np.random.Generator], tuple[SupportMotions, float]]  # and what scaled them
    spectrum: Callable[[int, Floats], Floats]  # a support's target, in the first component
    windows: Floats  # the shape in time of what is measured
    taper: Floats | float = 1.0  # for measuring a motion that does not end at rest
    reference: int = 0  # the support that the others are compared with
    vertical_ratio: float | None = None  # the share of a target that a vertical is matched to
    autoregression: Model | None = None
    raw: bool = False


@dataclass(frozen=True, kw_only=True)
class FieldRealisation:
    """The motions that act on a structure together, in the order of its supports."""

    number: int
    records: tuple[Record, ...]
    matches: tuple[RecordMatch | None, ...]  # of the supports that have a target
    measures: FieldMeasures


@dataclass(frozen=True, kw_only=True)
class SupportField:
    realisations: tuple[FieldRealisation, ...]
    survey: Survey
    autoregression: Model | None
    warnings: tuple[str, ...]


def realise(
    layout: SupportLayout, source: FieldSource, seed: int, numbers: Iterable[int], warnings: list[str]
) -> SupportField:
    survey = Survey(layout.field, source.reference, source.spectrum, source.windows, source.time_step_s)
    warnings, made = layout.warnings() + warnings, []
    for number in numbers:
        drawn, size = _drawn(source, layout.names, seed, number)
        matches = tuple(
            support.target.matched(record, source.vertical_ratio) if support.target else None
            for support, record in zip(layout.supports, drawn, strict=True)
        )
        records = tuple(match.record if match else one for match, one in zip(matches, drawn, strict=True))
        warnings += [warning for match in matches if match for warning in match.warnings]
        measures = survey.measure(records, source.taper, size)
        made.append(FieldRealisation(number=number, records=records, matches=matches, measures=measures))
    return SupportField(
        realisations=tuple(made),
        survey=survey,
        autoregression=source.autoregression,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _drawn(source: FieldSource, names: list[str], seed: int, number: int) -> tuple[list[Record], float]:
    """Each support's record, and the factor that scaled the first component."""
    components: list[list[Component]] = [[] for _ in names]
    sizes = []
    for name, azimuth_deg in source.azimuths_deg.items():
        motions, size = source.draw(name, generator(seed, number, COMPONENT_NAMES.index(name)))
        sizes.append(size)
        for i, own in enumerate(components):
            initial = float(motions.initial_velocity_cm_s[i]), float(motions.initial_displacement_cm[i])
            own.append(Component(name, motions.acceleration_gal[i], azimuth_deg, *initial))
    records = [
        Record(
            name=f"{name} r{number}",
            time_step_s=source.time_step_s,
            origin="generated",
            raw=source.raw,
            station=Station(code=name),
            components=tuple(own),
        )
        for name, own in zip(names, components, strict=True)
    ]
    return records, sizes[0]
