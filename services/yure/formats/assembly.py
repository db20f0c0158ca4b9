"""One sensor's channels into a record: aligned by the clock, and named by direction."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from yure.errors import InputError
from yure.formats.grouping import best_facts
from yure.formats.input_file import Channel, Options
from yure.formats.labels import Direction, describe
from yure.record import Component, Flag, Floats, Header, Record
from yure.signal.integration import integrate
from yure.signal.quality import drifts, quality_flags

_MINOR_LOSS = 0.05  # of a component's energy; cutting away more is a doubt that stays with the record


def assemble(channels: Sequence[Channel], options: Options, notes: list[str]) -> Record:
    """A record of calibrated channels, over the time that they share."""
    named = _named(_usable(channels, notes), options, notes)
    latest = max((channel for _, _, channel in named), key=lambda channel: channel.span[0])
    step = latest.time_step_s
    lags = [(latest.span[0] - c.span[0]) / step if latest.start_time else 0.0 for _, _, c in named]
    present = [_ends(c.samples) for _, _, c in named]
    start = int(max(known[0] - round(lag) for known, lag in zip(present, lags, strict=True)))
    end = int(min(known[-1] + 1 - round(lag) for known, lag in zip(present, lags, strict=True)))
    if end - start < 2:
        raise InputError(
            "It has fewer than two samples" + " that all components share" * (len(named) > 1) + "."
        )
    if end - start > options.max_samples:
        raise InputError(f"It has {end - start:,} samples; the limit is {options.max_samples:,}.")

    flags = [flag for _, _, channel in named for flag in channel.flags]
    flags += _skew_flags([azimuth for name, azimuth, _ in named if name != "ud"])
    components = []
    for (name, azimuth, channel), lag in zip(named, lags, strict=True):
        first = start + round(lag)
        whole = _gaps_filled(name, channel.samples, range(first, first + end - start), step, flags)
        components.append(_component(name, azimuth, channel, whole, first, end - start))
        if (loss := _energy_lost(whole, components[-1].samples)) > _MINOR_LOSS:
            lost = f"Cutting to the time that all components share took {loss:.0%} of the energy of {name}."
            flags.append(Flag("cut", lost))
        if (slip := abs(lag - round(lag))) > 0.1:
            flags.append(Flag("timing", f"The samples of {name} lie {slip * step:.2g} s off the others'."))
    if any(channel.samples.size != end - start for _, _, channel in named):
        had = ", ".join(f"{name} {channel.samples.size:,}" for name, _, channel in named)
        notes.append(
            f"The components of {latest.name} were cut to the {end - start:,} samples they share ({had})."
        )

    header = {name: getattr(latest, name) for name in Header.__dataclass_fields__} | best_facts(
        channels, latest
    )
    header["start_time"] = latest.start_time and latest.start_time + timedelta(seconds=start * step)
    record = Record(**header, components=tuple(components))
    raw = options.raw
    if raw is None:
        raw = any(c.raw for c in channels) if latest.raw_is_known else drifts(record)
    return replace(record, raw=raw, flags=tuple(dict.fromkeys([*flags, *quality_flags(record)])))


def _ends(samples: Floats) -> tuple[int, int]:
    """The first and last that are not missing."""
    known = ~np.isnan(samples)
    return int(known.argmax()), known.size - 1 - int(known[::-1].argmax())


def _usable(channels: Sequence[Channel], notes: list[str]) -> Sequence[Channel]:
    """Without any that is mostly missing, if another is not."""
    sound = [channel for channel in channels if np.isnan(channel.samples).mean() <= 0.5]
    for channel in channels if sound else ():
        if channel not in sound:
            label = channel.seed_id or describe(channel.direction)
            notes.append(
                f"More than half of the samples of a channel ({label}) are missing, so it was left out."
            )
    return sound or channels


def _skew_flags(azimuths: list[float | None]) -> list[Flag]:
    first, second, *_ = *azimuths, None, None
    if first is None or second is None or abs((second - first) % 180 - 90) < 0.5:
        return []
    return [
        Flag("skew", f"Its horizontals point to {first:g}° and {second:g}°, which are not at right angles.")
    ]


def _named(
    channels: Sequence[Channel], options: Options, notes: list[str]
) -> list[tuple[str, float | None, Channel]]:
    """Each channel with its component's name and azimuth, in a record's order."""
    horizontals = sorted(
        (c for c in channels if not c.direction.vertical),
        key=lambda c: (c.direction.order or 1.5, c.direction.azimuth_deg or 0),
    )
    if len(horizontals) == 2 and _leads(horizontals[1].direction, horizontals[0].direction):
        horizontals.reverse()
    azimuths = [c.direction.azimuth_deg for c in horizontals]
    plain = ["h2"] if [c.direction.order for c in horizontals] == [2] else ["h1", "h2"][: len(horizontals)]

    def names() -> list[str]:
        cardinal = all(azimuth in (0, 90) for azimuth in azimuths) and len(set(azimuths)) == len(azimuths)
        return ["ew" if azimuth else "ns" for azimuth in azimuths] if cardinal else plain

    given, own = options.azimuths_deg or {}, names()
    if unused := [name for name in given if name not in own]:
        has = ", ".join(own) or "ud"
        notes.append(
            f"azimuths_deg gives {' and '.join(unused)}, which was not used: {channels[0].name} has {has}."
        )
    turns = [
        given[name] - old
        for name, old in zip(own, azimuths, strict=True)
        if name in given and old is not None
    ]
    # A sensor is rigid: to turn one of its axes turns the other.
    azimuths = [
        given[name] % 360 if name in given else (old + turns[0]) % 360 if turns and old is not None else old
        for name, old in zip(own, azimuths, strict=True)
    ]
    if len(azimuths) == 2 and azimuths[0] is not None and azimuths[0] == azimuths[1]:
        raise InputError(f"azimuths_deg makes both its horizontals point to {azimuths[0]:g}°.")
    named = sorted(zip(names(), azimuths, horizontals, strict=True), key=lambda each: each[0] in ("ew", "h2"))
    return named + [("ud", None, c) for c in channels if c.direction.vertical]


def _leads(one: Direction, other: Direction) -> bool:
    """Of two horizontals with no stated order, the second is clockwise of the first."""
    if one.order or other.order or one.azimuth_deg is None or other.azimuth_deg is None:
        return False
    return (other.azimuth_deg - one.azimuth_deg) % 360 < 180


def _gaps_filled(name: str, samples: Floats, kept: range, step: float, flags: list[Flag]) -> Floats:
    missing = np.isnan(samples)
    if not missing.any():
        return samples
    inside = missing[kept.start : kept.stop]
    if inside.mean() > 0.5:
        raise InputError(f"More than half of the samples of {name} are missing.")
    gaps = step * np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
    if len(gaps):
        where = ", ".join(f"{start:.7g} to {end:.7g} s" for start, end in gaps[:3])
        more = f" and in {len(gaps) - 3:,} more places" if len(gaps) > 3 else ""
        flags.append(
            Flag("gap", f"Samples of {name} are missing from {where}{more}; straight lines stand in.")
        )
    return np.interp(np.arange(samples.size), np.flatnonzero(~missing), samples[~missing])


def _component(
    name: str, azimuth: float | None, channel: Channel, whole: Floats, first: int, count: int
) -> Component:
    velocity, displacement = channel.initial_velocity_cm_s, channel.initial_displacement_cm
    if first and channel.raw_is_known and not channel.raw and channel.quantity == "acceleration":
        # An agency's velocity and displacement stay what they were over the part that is kept.
        velocities = integrate(whole[: first + 1], channel.time_step_s, velocity)
        velocity, displacement = velocities[-1], integrate(velocities, channel.time_step_s, displacement)[-1]
    return Component(name, whole[first : first + count], azimuth, float(velocity), float(displacement))


def _energy_lost(whole: Floats, kept: Floats) -> float:
    if whole.size == kept.size or not whole.var():
        return 0.0
    return float(1 - kept.size * kept.var() / (whole.size * whole.var()))
