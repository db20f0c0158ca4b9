"""A field of supports from records that are given at some of them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from yure.errors import InputError, suggest
from yure.multipoint.conditional import ConditionalSampler
from yure.multipoint.field import WaveField
from yure.multipoint.realisations import FieldSource, SupportField, realise
from yure.multipoint.spectra import kanai_tajimi
from yure.multipoint.stationary import SupportMotions
from yure.multipoint.supports import SupportLayout
from yure.record import COMPONENT_NAMES, Record
from yure.signal.filters import taper
from yure.signal.integration import motion, usable_motion


def spread_records(
    layout: SupportLayout,
    records: Mapping[str, Record],
    *,
    components: Sequence[str] | None = None,
    ground_damping: float = 0.6,
    coherent_below_hz: float = 0.05,
    seed: int = 1,
    realisations: Iterable[int] = (0,),
) -> SupportField:
    """Motions at all supports that follow from those given at some, by conditional simulation.

    Args:
        layout: The supports, and the wave that crosses them.
        records: The given motions, by the names of their supports. Several must share a clock.
        components: By default, all that the records have.
        ground_damping: Of the filter between grounds.
        coherent_below_hz: Below this all supports move together, and so share a permanent offset.
        seed: With the same seed, realisation k is always the same.
        realisations: Their numbers.
    """
    for name in sorted(records.keys() - set(layout.names)):
        raise InputError(f"{name} is not one of the supports.{suggest(name, layout.names)}")
    given, field = {layout.names.index(name): record for name, record in records.items()}, layout.field
    first, has_targets = next(iter(given.values())), any(support.target for support in layout.supports)
    names = sorted(components or first.component_names, key=COMPONENT_NAMES.index)
    _check_alike(list(given.values()), names)
    if names == ["ud"] and has_targets:
        raise InputError("A target is for horizontal components, and the given motion has only a vertical.")
    if first.raw and has_targets:
        raise InputError(f"Record {first.name} is raw. Correct it with `process` or `spectrum_match` first.")
    grounds_hz = [support.predominant_frequency_hz for support in layout.supports]
    grounds = [partial(kanai_tajimi, ground_hz=hz, damping=ground_damping) for hz in grounds_hz if hz]
    samplers: dict[str, ConditionalSampler] = {}
    for name in names:
        samplers[name] = ConditionalSampler(
            field,
            {i: usable_motion(record, name) for i, record in given.items()},
            first.time_step_s,
            grounds=grounds if name != "ud" else None,  # H/V says how the ground raises the horizontals
            coherent_below_hz=coherent_below_hz,
            _like=samplers.get(names[0]),
        )
    count = samplers[names[0]].count

    def draw(name: str, random: np.random.Generator) -> tuple[SupportMotions, float]:
        motions = samplers[name].draw(random)
        if not first.raw:
            return motions, 1.0
        # Every support gets the raw record's baseline back, so that it cancels between them.
        stored, padding = motion(first, name), (0, count - first.sample_count)
        change = motions.acceleration_gal - motions.acceleration_gal[next(iter(given))]
        rest = np.ones(len(change))
        raw = np.pad(stored.acceleration_gal, padding) + change
        return SupportMotions(raw, stored.velocity_cm_s[0] * rest, stored.displacement_cm[0] * rest), 1.0

    warnings = _given_warnings(given, names[0], field)
    if grounds and names[0] != "ud":
        warnings += _ground_warnings(layout, samplers[names[0]], list(given), first.time_step_s)
    ends = taper(np.ones(count), 0.01)
    source = FieldSource(
        time_step_s=first.time_step_s,
        azimuths_deg={name: first[name].azimuth_deg for name in names},
        draw=draw,
        spectrum=samplers[names[0]].spectrum,
        windows=ends,
        taper=ends,
        reference=next(iter(given)),
        raw=first.raw,
    )
    return realise(layout, source, seed, realisations, warnings)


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


def _ground_warnings(
    layout: SupportLayout, sampler: ConditionalSampler, given: list[int], step_s: float
) -> list[str]:
    """Taking soft ground's filter out of a motion that never went through it raises short periods wildly."""
    hz = np.linspace(0, 0.5 / step_s, sampler.count // 2)
    power = np.array([sampler.spectrum(i, hz).sum() for i in range(len(layout.supports))])
    each = zip(layout.supports, np.sqrt(power / power[given].mean()), strict=True)
    unlike = [f"{one.name} {size:.2g}" for one, size in each if not (one.target or 0.5 < size < 2)]
    if not unlike:
        return []
    return [
        f"The change of ground multiplies the given acceleration ({', '.join(unlike[:10])}"
        " times). Check that the motion suits its own support's predominant frequency, or give each a target."
    ]
