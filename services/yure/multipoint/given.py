"""A field of supports from records that are given at some of them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from yure.errors import InputError, require_choice, suggest
from yure.multipoint.conditional import ConditionalSampler
from yure.multipoint.field import WaveField
from yure.multipoint.grounds import Grounds, Underlay, period_s
from yure.multipoint.realisations import FieldSource, SupportField, realise
from yure.multipoint.stationary import SupportMotions
from yure.multipoint.supports import SupportLayout
from yure.record import COMPONENT_NAMES, Floats, GroundLevel, Record
from yure.signal.filters import taper
from yure.signal.integration import Motion, motion, usable_motion
from yure.site.response.warnings import holds_soil

_UNSUITED = 1.5  # the RMS on bedrock over that at the surface, which no soft ground gives


def spread_records(
    layout: SupportLayout,
    records: Mapping[str, Record],
    *,
    given_on: GroundLevel = "surface",
    components: Sequence[str] | None = None,
    coherent_below_hz: float = 0.05,
    seed: int = 1,
    realisations: Iterable[int] = (0,),
    wave: int | None = None,
) -> SupportField:
    """Motions at all supports that follow from those given at some, by conditional simulation.

    A support gets what the given motions predict for it, and a random part with the power that is left.
    Its horizontals then pass through its own ground.

    Args:
        layout: The supports, and the wave that crosses them.
        records: The given motions, by the names of their supports. Several must share a clock.
        given_on: At the `surface` they are kept sample for sample, and their ground is taken out of what the
            others get. On `bedrock` they are outcrop motions, and pass through their own ground too.
        components: By default, all that the records have.
        coherent_below_hz: Below this all supports move together, and so share a permanent offset.
        seed: With the same seed, realisation k is always the same.
        realisations: Their numbers.
        wave: The number of this set of records, if it is one of several. Each has its own random part.

    Returns:
        The `records`, and for each of the `realisations` its `measures`.
    """
    require_choice("given_on", given_on, GroundLevel)
    for name in sorted(records.keys() - set(layout.names)):
        raise InputError(f"{name} is not one of the supports.{suggest(name, layout.names)}")
    given, field = {layout.names.index(name): record for name, record in records.items()}, layout.field
    first = next(iter(given.values()))
    names, step_s = sorted(components or first.component_names, key=COMPONENT_NAMES.index), first.time_step_s
    _check_alike(list(given.values()), names)
    _check_targets(layout, given, names, given_on)
    on_rock = given_on == "bedrock" or not any(layout.supports[i].ground for i in given)
    is_carried = any(one.ground for one in layout.supports) if on_rock else layout.differ_in_ground
    grounds = layout.grounds(step_s) if is_carried and names != ["ud"] else None
    usable = {name: {i: usable_motion(record, name) for i, record in given.items()} for name in names}
    stiffest = min(given, key=lambda i: period_s(layout.supports[i].ground))

    @cache
    def underlay(name: str, support: int = stiffest) -> Underlay:
        if on_rock or not grounds or name == "ud":
            return Underlay()
        return grounds.under(support, usable[name][support].acceleration_gal)

    def on_one_ground(name: str, support: int, one: Motion) -> Motion:
        if not grounds or support == stiffest:
            return one
        gal = grounds.moved(one.acceleration_gal, underlay(name, support), underlay(name))
        return replace(one, acceleration_gal=gal)

    samplers: dict[str, ConditionalSampler] = {}
    for name in names:
        known = {i: on_one_ground(name, i, one) for i, one in usable[name].items()}
        like = samplers.get(names[0])
        samplers[name] = ConditionalSampler(
            field, known, step_s, coherent_below_hz=coherent_below_hz, _like=like
        )
    shared_count = samplers[names[0]].count
    count = shared_count + (math.ceil(grounds.rest_s / step_s) if grounds else 0)

    def padded(gal: Floats) -> Floats:
        return np.pad(gal, [(0, 0)] * (gal.ndim - 1) + [(0, count - gal.shape[-1])])

    def draw(name: str, random: np.random.Generator) -> tuple[SupportMotions, float]:
        motions = samplers[name].draw(random)
        return replace(motions, acceleration_gal=padded(motions.acceleration_gal)), 1.0

    def finish(name: str, motions: SupportMotions) -> SupportMotions:
        for i, one in usable[name].items() if given_on == "surface" else ():
            motions.acceleration_gal[i] = padded(one.acceleration_gal)
        if not first.raw:
            return motions
        # Every support gets the raw record's baseline back, so that it cancels between them.
        stored, rest = motion(first, name), np.ones(len(layout.supports))
        change = motions.acceleration_gal - padded(usable[name][stiffest].acceleration_gal)
        raw = padded(stored.acceleration_gal) + change
        return SupportMotions(raw, stored.velocity_cm_s[0] * rest, stored.displacement_cm[0] * rest)

    warnings = _given_warnings(given, names[0], field)
    if grounds:
        gal = usable[names[0]][stiffest].acceleration_gal
        warnings += _ground_warnings(given[stiffest], gal, grounds, underlay(names[0]))
    ends = taper(np.ones(shared_count), 0.01)
    source = FieldSource(
        time_step_s=step_s,
        azimuths_deg={name: first[name].azimuth_deg for name in names},
        draw=draw,
        spectrum=samplers[names[0]].spectrum,
        windows=ends,
        taper=ends,
        grounds=grounds,
        underlay=underlay,
        finish=finish,
        kept=slice(shared_count),
        ground_level="bedrock" if given_on == "bedrock" else first.ground_level,
        given=tuple(given),
        wave=wave,
        raw=first.raw,
    )
    return realise(layout, source, seed, realisations, warnings)


def _check_targets(
    layout: SupportLayout, given: dict[int, Record], names: list[str], given_on: GroundLevel
) -> None:
    matched = {i: one for i, one in enumerate(layout.supports) if one.target}
    first = next(iter(given.values()))
    for i in sorted(matched.keys() & given.keys()) if given_on == "surface" else ():
        raise InputError(f"The motion at {layout.names[i]} is given and kept, so it takes no target.")
    if matched and names == ["ud"]:
        raise InputError("A target is for horizontal components, and the given motion has only a vertical.")
    if matched and first.raw:
        raise InputError(f"Record {first.name} is raw. Correct it with `process` or `spectrum_match` first.")
    on_soil = given_on == "surface" and any(layout.supports[i].ground for i in given)
    if on_soil and any(one.is_matched_below for one in matched.values()):
        raise InputError("A target for bedrock needs a motion that is given there. Add given_on: bedrock.")


def _check_alike(records: list[Record], names: Sequence[str]) -> None:
    first, *others = records
    for record in others:
        if first.raw or record.raw:
            raw = first if first.raw else record
            raise InputError(
                f"Record {raw.name} is raw, and would drift from the others. Correct it with `process`."
            )
        if (
            not math.isclose(record.time_step_s, first.time_step_s)
            or record.sample_count != first.sample_count
        ):
            raise InputError(
                f"Records {first.name} and {record.name} differ in time step or length. Given motions share "
                "one clock: cut and resample them with `process`."
            )
        if first.start_time and record.start_time and first.start_time != record.start_time:
            raise InputError(
                f"Records {first.name} and {record.name} start at different times. Cut them alike."
            )
        if any(record[name].azimuth_deg != first[name].azimuth_deg for name in names):
            raise InputError(
                f"Records {first.name} and {record.name} point different ways. Rotate them alike."
            )


def _given_warnings(given: dict[int, Record], name: str, field: WaveField) -> list[str]:
    warnings = []
    index, record = min(given.items(), key=lambda pair: field.delays_s[pair[0]])
    if record.raw:
        warnings.append(
            f"Record {record.name} is raw. It is kept as it is and every support shares its drift, so only "
            "relative displacements mean anything. Correct it first, with `process` or `spectrum_match`."
        )
    squares = usable_motion(record, name).acceleration_gal ** 2
    lost = squares[: round(field.delays_s[index] / record.time_step_s)].sum() / squares.sum()
    if lost > 0.01:
        warnings.append(
            f"The wave reaches the first support {field.delays_s[index]:.3g} s before record {record.name} "
            f"starts, so {lost:.0%} of its energy is cut off there. Give the motion at that support instead."
        )
    return warnings


def _ground_warnings(record: Record, gal: Floats, grounds: Grounds, underlay: Underlay) -> list[str]:
    if not underlay.ground and (why := holds_soil(record)):
        return [
            f"{record.name} {why}, and was put under the supports' own ground, so the ground is counted "
            "twice. Use a motion for bedrock, such as Notification 1461's, or give this one at the surface "
            "of a support that has its ground."
        ]
    if underlay.ground and record.ground_level == "bedrock":
        return [f"{record.name} is a motion for bedrock, but is kept at the surface. Add given_on: bedrock."]
    # Taking soft ground out of a motion that never went through it raises its short periods wildly.
    if (times := grounds.moved(gal, underlay, Underlay()).std() / gal.std()) > _UNSUITED:
        return [
            f"Taking its support's ground out of {record.name} multiplies it by {times:.2g}, so it is no "
            "motion of that ground. If it is one for bedrock, add given_on: bedrock."
        ]
    return []
