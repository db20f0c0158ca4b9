"""From a source of random motions to each support's record: through its ground, matched and measured."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from yure.matching.record import RecordMatch
from yure.model import Model
from yure.multipoint.grounds import Grounds, SingleLayer, Underlay
from yure.multipoint.stationary import SupportMotions
from yure.multipoint.supports import SupportLayout
from yure.multipoint.survey import FieldMeasures, Survey
from yure.record import COMPONENT_NAMES, Component, Floats, GroundLevel, Record, Station
from yure.signal.integration import integrate
from yure.signal.random_streams import generator
from yure.site.profile import SoilProfile
from yure.site.response.column import ColumnResponse

_WEAK_CM_S = 20  # a peak velocity that strains soil of 200 m/s by 0.1%


@dataclass(frozen=True, kw_only=True)
class FieldSource:
    """What the three methods have in common. `draw` gives the field that the supports share."""

    time_step_s: float
    azimuths_deg: dict[str, float | None]  # of each component, in a record's order
    draw: Callable[[str, np.random.Generator], tuple[SupportMotions, float]]  # and what scaled them
    spectrum: Callable[[int, Floats], Floats]  # a support's target, in the first component
    windows: Floats  # the shape in time of what is measured
    taper: Floats | float = 1.0  # for measuring a motion that does not end at rest
    grounds: Grounds | None = None  # None if the field is at the surface already
    underlay: Callable[[str], Underlay] = lambda name: Underlay()  # what a component of the field is on
    finish: Callable[[str, SupportMotions], SupportMotions] = lambda name, motions: motions
    kept: slice  # the samples that `finish` keeps
    ground_level: GroundLevel | None = None  # of the field
    given: tuple[int, ...] = ()  # supports; the first is the one that others are compared with
    wave: int | None = None
    vertical_ratio: float | None = None  # the share of a target that a vertical is matched to
    autoregression: Model | None = None
    raw: bool = False


@dataclass(frozen=True, kw_only=True)
class FieldRealisation:
    """The motions that act on a structure together, in the order of its supports."""

    number: int
    records: tuple[Record, ...]
    matches: tuple[RecordMatch | None, ...]  # of the supports that were matched at their surface
    largest_strains: tuple[float | None, ...]  # in the columns of those that have one
    measures: FieldMeasures


@dataclass(frozen=True, kw_only=True)
class SupportField:
    realisations: tuple[FieldRealisation, ...]
    survey: Survey
    under_grounds: bool  # spectra and coherency were measured before each support's ground
    autoregression: Model | None
    warnings: tuple[str, ...]

    @property
    def records(self) -> tuple[Record, ...]:
        """Realisation by realisation, in the order of the supports."""
        return tuple(record for one in self.realisations for record in one.records)


def realise(
    layout: SupportLayout, source: FieldSource, seed: int, numbers: Iterable[int], warnings: list[str]
) -> SupportField:
    reference = source.given[0] if source.given else 0
    survey = Survey(layout.field, reference, source.spectrum, source.windows, source.time_step_s)
    warnings, made = [*layout.warnings(), *warnings, *survey.strain_warnings(layout.names)], []
    for number in numbers:
        drawn, shared, size, columns = _drawn(layout, source, seed, number, warnings)
        matches = tuple(
            one.target.matched(record, source.vertical_ratio)
            if one.target and not one.is_matched_below
            else None
            for one, record in zip(layout.supports, drawn, strict=True)
        )
        records = tuple(match.record if match else one for match, one in zip(matches, drawn, strict=True))
        warnings += [warning for match in matches if match for warning in match.warnings]
        strains = tuple(
            max((float(r.peak_strain.max()) for r in own.values()), default=None) for own in columns
        )
        for i, own in enumerate(columns):
            warnings += source.grounds.warnings(layout.names[i], i, own) if source.grounds and own else ()
        if not source.grounds:
            shared = np.array([record.components[0].samples for record in records])
        measures = survey.measure(records, shared * source.taper, size)
        made.append(
            FieldRealisation(
                number=number, records=records, matches=matches, largest_strains=strains, measures=measures
            )
        )
    warnings += _layer_warnings(layout, source, made)
    return SupportField(
        realisations=tuple(made),
        survey=survey,
        under_grounds=bool(source.grounds),
        autoregression=source.autoregression,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _drawn(
    layout: SupportLayout, source: FieldSource, seed: int, number: int, warnings: list[str]
) -> tuple[list[Record], Floats, float, list[dict[str, ColumnResponse]]]:
    """Each support's record; the first component of the shared field, and its factor; what columns did."""
    components: list[list[Component]] = [[] for _ in layout.supports]
    columns: list[dict[str, ColumnResponse]] = [{} for _ in layout.supports]
    firsts = []
    for name, azimuth_deg in source.azimuths_deg.items():
        stream = (COMPONENT_NAMES.index(name), *[source.wave or 0] * bool(source.wave))
        motions, size = source.draw(name, generator(seed, number, *stream))
        rows = motions.acceleration_gal
        for i, support in enumerate(layout.supports):
            if support.target and support.is_matched_below and (name != "ud" or source.vertical_ratio):
                own = Component(name, rows[i])
                seed_record = Record(name=support.name, time_step_s=source.time_step_s, components=(own,))
                match = support.target.matched(seed_record, source.vertical_ratio)
                rows[i] = match.record[name].samples
                warnings += match.warnings
        firsts.append((rows[:, source.kept], size))
        if source.grounds and name != "ud":  # shear waves do not carry the vertical
            rows = rows.copy()
            for i, own_column in enumerate(columns):
                rows[i], response = source.grounds.carried(rows[i], source.underlay(name), i)
                own_column |= (
                    {name: replace(response, gal=rows[:0], relative_cm=rows[:0], transfer=None)}
                    if response
                    else {}
                )
        motions = source.finish(name, replace(motions, acceleration_gal=rows))
        for i, parts in enumerate(components):
            initial = float(motions.initial_velocity_cm_s[i]), float(motions.initial_displacement_cm[i])
            parts.append(Component(name, motions.acceleration_gal[i], azimuth_deg, *initial))
    return list(_records(layout, source, number, components)), *firsts[0], columns


def _records(
    layout: SupportLayout, source: FieldSource, number: int, components: list[list[Component]]
) -> Iterator[Record]:
    # File names keep only ASCII, so supports with other names are told apart, and ordered, by number.
    width = 0 if all(name.isascii() for name in layout.names) else max(2, len(str(len(components))))
    wave = "" if source.wave is None else f" w{source.wave}"
    for i, (support, own) in enumerate(zip(layout.supports, components, strict=True)):
        station, ground, level = Station(code=support.name), support.ground, source.ground_level
        if source.grounds:
            level = "surface" if ground else "bedrock"
        if isinstance(ground, SoilProfile):
            facts = ground.ground_class, ground.ground_period_s, ground.vs30_m_s
            station = replace(station, ground_class=facts[0], ground_period_s=facts[1], vs30_m_s=facts[2])
        yield Record(
            name=f"{i + 1:0{width}} " * bool(width) + f"{support.name}{wave} r{number}",
            time_step_s=source.time_step_s,
            origin="generated",
            raw=source.raw,
            station=station,
            ground_level=level,
            components=tuple(own),
        )


def _layer_warnings(layout: SupportLayout, source: FieldSource, made: list[FieldRealisation]) -> list[str]:
    if not source.grounds:
        return []
    first, shaken = next(iter(source.azimuths_deg)), {}
    for i, support in enumerate(layout.supports):
        is_carried = (
            isinstance(support.ground, SingleLayer) and support.ground != source.underlay(first).ground
        )
        if is_carried and (not support.target or support.is_matched_below):
            rows = [one.samples - one.samples.mean() for each in made for one in each.records[i].horizontals]
            shaken[support.name] = max(
                (abs(integrate(row, source.time_step_s)).max() for row in rows), default=0
            )
    strong = [name for name, cm_s in shaken.items() if cm_s > _WEAK_CM_S]
    if not strong:
        return []
    return [
        f"The ground at {', '.join(strong[:10])} is a linear layer, but shakes at over {_WEAK_CM_S} cm/s, "
        "where soil softens. Its short periods come out too strong, and its lag too short. Give it a profile."
    ]
