"""Channels into records: grouped by sensor and time, aligned by the clock, and named by direction."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import TypeVar

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, Options
from yure.formats.labels import Direction
from yure.record import Component, Flag, Floats, Header, Record
from yure.signal.integration import integrate
from yure.signal.quality import drifts, quality_flags

T = TypeVar("T")
_MINOR_LOSS = 0.05  # of a component's energy; cutting away more is a doubt that stays with the record


def grouped(things: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups: dict[Hashable, list[T]] = {}
    for thing in things:
        groups.setdefault(key(thing), []).append(thing)
    return list(groups.values())


def simultaneous(things: Iterable[T], span: Callable[[T], tuple[float, float]]) -> list[list[T]]:
    """Things that share at least half of the shorter one's time. Files that follow on stay apart."""
    groups: list[list[T]] = []
    first = last = -math.inf
    for thing in sorted(things, key=span):
        start, end = span(thing)
        if groups and min(end, last) - start >= 0.5 * min(end - start, last - first):
            groups[-1].append(thing)
            last = max(last, end)
        else:
            groups.append([thing])
            first, last = start, end
    return groups


def sensor_sets(channels: Iterable[Channel]) -> Iterator[list[Channel]]:
    """The channels of each record."""

    def sensor(c: Channel) -> Hashable:
        return c.format, c.key or c.name, c.station, c.sensor, c.quantity, c.time_step_s

    for group in grouped(channels, sensor):
        for together in simultaneous(group, lambda channel: channel.span):
            yield from _without_rivals(together)


def _without_rivals(channels: list[Channel]) -> Iterator[list[Channel]]:
    """Where two channels claim one direction, only their folders or file names can say which go together."""
    merged = [joined(same) for same in grouped(channels, lambda channel: channel.direction)]
    verticals = sum(channel.direction.vertical for channel in merged if channel)
    if all(merged) and verticals <= 1 and len(merged) - verticals <= 2:
        yield [channel for channel in merged if channel]
        return
    for part in (_folder, _without_direction, str):
        parts = grouped(channels, lambda channel: part(channel.path))  # noqa: B023 (used at once)
        if len(parts) > 1:
            for some in parts:
                yield from _without_rivals(some)
            return
    for number, channel in enumerate(channels, 1):
        yield [replace(channel, name=f"{channel.name} channel {number}")]


def _folder(path: str) -> str:
    return path.rpartition("/")[0]


def _without_direction(path: str) -> str:
    return re.sub(r"(?i)(?<![a-z])(ns|ew|ud|up|h[12]|[bh][hnl][nez12])(?![a-z])", "", path)


def joined(pieces: Sequence[Channel]) -> Channel | None:
    """Pieces or copies of one channel as one, with NaN in the gaps. None if they disagree."""
    first, *others = sorted(pieces, key=lambda piece: piece.span)
    if first.start_time is None:
        same = all(np.array_equal(first.samples, other.samples, equal_nan=True) for other in others)
        return first if same else None
    if not others:
        return first
    offsets = [round((piece.span[0] - first.span[0]) / first.time_step_s) for piece in pieces]
    samples = np.full(max(at + p.samples.size for at, p in zip(offsets, pieces, strict=True)), np.nan)
    for at, piece in zip(offsets, pieces, strict=True):
        place = samples[at : at + piece.samples.size]
        if (abs(place - piece.samples) > 0).any():
            return None
        np.copyto(place, piece.samples, where=~np.isnan(piece.samples))
    return replace(first, samples=samples)


def assemble(channels: Sequence[Channel], options: Options, notes: list[str]) -> Record:
    """A record of calibrated channels, over the time that they share."""
    named = _named(channels, options)
    latest = max((channel for _, _, channel in named), key=lambda channel: channel.span[0])
    step = latest.time_step_s
    given = {azimuth % 360 for azimuth in (options.azimuths_deg or {}).values()}
    if given and not given & {azimuth for _, azimuth, _ in named}:
        has = ", ".join(name for name, _, _ in named)
        notes.append(f"{latest.name}: azimuths_deg names none of its components ({has}), and was not used.")
    lags = [(latest.span[0] - c.span[0]) / step if latest.start_time else 0.0 for _, _, c in named]
    present = [np.flatnonzero(~np.isnan(c.samples)) for _, _, c in named]
    if not all(map(len, present)):
        raise InputError("A component has no samples.")
    start = int(max(known[0] - round(lag) for known, lag in zip(present, lags, strict=True)))
    end = int(min(known[-1] + 1 - round(lag) for known, lag in zip(present, lags, strict=True)))
    if end - start < 2:
        raise InputError(
            "It has fewer than two samples" + " that all components share" * (len(named) > 1) + "."
        )
    if end - start > options.max_samples:
        raise InputError(f"It has {end - start:,} samples; the limit is {options.max_samples:,}.")

    flags = [flag for _, _, channel in named for flag in channel.flags]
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
    if any(channel.samples.size != end - start for channel in channels):
        had = ", ".join(f"{name} {channel.samples.size:,}" for name, _, channel in named)
        notes.append(
            f"{latest.name}: Its components were cut to the {end - start:,} samples they share ({had})."
        )

    header = {name: getattr(latest, name) for name in Header.__dataclass_fields__}
    header["start_time"] = latest.start_time and latest.start_time + timedelta(seconds=start * step)
    record = Record(**header, components=tuple(components))
    raw = options.raw
    if raw is None:
        raw = any(c.raw for c in channels) if latest.raw_is_known else drifts(record)
    return replace(record, raw=raw, flags=tuple(dict.fromkeys([*flags, *quality_flags(record)])))


def _named(channels: Sequence[Channel], options: Options) -> list[tuple[str, float | None, Channel]]:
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

    given = options.azimuths_deg or {}
    azimuths = [
        given[name] % 360 if name in given else old for name, old in zip(names(), azimuths, strict=True)
    ]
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
