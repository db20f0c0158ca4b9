"""Which channels make a record: those of one sensor and one time, once each one's pieces are joined."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from yure.formats.input_file import Channel
from yure.formats.labels import describe, make_a_record
from yure.formats.report import FileReading
from yure.sensors import sensor_names

T = TypeVar("T")
LONGEST_GAP_S = 60.0  # that is bridged within a file
_LONGEST_GAP_BETWEEN_FILES_S = 10.0  # after a longer one, the next file is more likely another trigger


def grouped(things: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups: dict[Hashable, list[T]] = {}
    for thing in things:
        groups.setdefault(key(thing), []).append(thing)
    return list(groups.values())


def simultaneous(things: Iterable[T], span: Callable[[T], tuple[float, float]]) -> list[list[T]]:
    """Things that share at least half of the shorter one's time."""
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


def sensor_sets(channels: list[Channel], max_samples: int, reading: FileReading) -> Iterator[list[Channel]]:
    """The channels of each record. It empties `channels`, so that pieces are let go once they are joined."""

    def instrument(c: Channel) -> Hashable:
        return "SEED" if c.seed_id else c.format, c.key or c.name, c.sensor, c.quantity, c.time_step_s

    groups = grouped(channels, instrument)[::-1]
    channels.clear()
    while groups:
        for sensor in _by_sensor(_with_shared_locations(groups.pop(), reading)):
            streams = grouped(sensor, lambda c: (c.direction, c.called) if c.continuous else None)
            series = [whole for pieces in streams for whole in _joined_runs(pieces, max_samples, reading)]
            del streams
            sensor.clear()
            for together in simultaneous(series, lambda channel: channel.span):
                yield from _without_rivals(together, reading)


def _by_sensor(channels: list[Channel]) -> list[list[Channel]]:
    if len({channel.station for channel in channels}) == 1:
        return [channels]
    names = dict(zip(channels, sensor_names(channels), strict=True))
    return grouped(channels, lambda channel: names[channel] or channel.station)


def _with_shared_locations(channels: list[Channel], reading: FileReading) -> list[Channel]:
    """Some networks give each channel of one sensor a location code of its own."""
    found = []
    for here in grouped(channels, lambda channel: replace(channel.station, location=None)):
        axes = {(c.station.location, c.direction) for c in here if c.seed_id and c.station.location}
        codes = sorted({code for code, _ in axes if code})
        if 1 < len(codes) == len(axes) and make_a_record([direction for _, direction in axes]):
            code = "/".join(codes)
            if here[0].station.latitude_deg is None:
                told = f"Locations {', '.join(codes)} have one channel each, and were taken for one sensor."
                reading.warn(here[0].paths, told)
            here = [
                replace(
                    c,
                    name=c.name.replace(f".{own}.", f".{code}.", 1),
                    station=replace(c.station, location=code),
                )
                if (own := c.station.location)
                else c
                for c in here
            ]
        found += here
    return found


def _joined_runs(pieces: list[Channel], max_samples: int, reading: FileReading) -> list[Channel]:
    """One direction's pieces, joined where they follow on. Those of a file first, then across files."""
    if len(pieces) == 1 or not pieces[0].continuous:
        return pieces
    of_files = []
    for own in grouped(pieces, lambda piece: piece.paths):
        for run in _runs(own, LONGEST_GAP_S, max_samples):
            if whole := joined(run):
                of_files.append(whole)
            else:
                reading.skip(
                    run[0].paths, f"Pieces of {_label(run[0])} overlap in time, with different samples."
                )
    found = []
    for run in _runs(of_files, _LONGEST_GAP_BETWEEN_FILES_S, max_samples):
        if whole := joined(run):
            found.append(whole)
        elif len(folders := grouped(run, _folder)) > 1:  # two versions of the recording
            found += [whole for some in folders for whole in _joined_runs(some, max_samples, reading)]
        else:
            found += run
    found.sort(key=lambda channel: channel.span)
    for before, after in pairwise(found):
        gap_s = after.span[0] - before.span[1]
        if gap_s > -0.5 * before.count * before.time_step_s and (
            gap_s <= LONGEST_GAP_S or before.paths == after.paths
        ):
            told = (
                f"has a gap of {gap_s:.6g} s"
                if gap_s > before.time_step_s
                else "cannot be joined to its last piece"
            )
            reading.warn(
                after.paths, f"{_label(after)} {told} before {after.start_time}, so a new record starts."
            )
    return found


def _runs(pieces: list[Channel], longest_gap_s: float, max_samples: int) -> list[list[Channel]]:
    """Pieces that lie close enough to be one recording with gaps, and name no two earthquakes."""
    runs: list[list[Channel]] = []
    start = end = 0.0
    events: set[str | None] = set()
    for piece in sorted(pieces, key=lambda piece: piece.span):
        begins, ends = piece.span
        is_near = begins - end <= min(longest_gap_s, 0.5 * (end - start + ends - begins))
        fits = ends - start <= (max_samples + 0.5) * piece.time_step_s or ends <= end
        if runs and is_near and fits and len(events - {None} | {piece.event.name} - {None}) < 2:
            runs[-1].append(piece)
            end = max(end, ends)
        else:
            runs.append([piece])
            start, end, events = begins, ends, set()
        events.add(piece.event.name)
    return runs


def joined(pieces: Sequence[Channel]) -> Channel | None:
    """Pieces or copies of one channel as one, with NaN in the gaps. None if they disagree."""
    first, *others = sorted(pieces, key=lambda piece: piece.span)
    if not others:
        return first
    paths = tuple(dict.fromkeys(path for piece in pieces for path in piece.paths))
    if first.start_time is None:
        same = all(np.array_equal(first.samples, other.samples, equal_nan=True) for other in others)
        return replace(first, paths=paths) if same else None
    lags = [(piece.span[0] - first.span[0]) / first.time_step_s for piece in pieces]
    samples = np.full(max(round(lag) + p.count for lag, p in zip(lags, pieces, strict=True)), np.nan)
    for lag, piece in zip(lags, pieces, strict=True):
        place = samples[round(lag) : round(lag) + piece.count]
        if (abs(place - piece.samples) > 2e-7 * abs(place)).any():  # SAC has single precision
            return None
        np.copyto(place, piece.samples, where=np.isnan(place))
    flags = tuple(dict.fromkeys(flag for piece in pieces for flag in piece.flags))
    return replace(
        first, samples=samples, count=samples.size, paths=paths, flags=flags, **best_facts(pieces, first)
    )


def best_facts(channels: Sequence[Channel], first: Channel) -> dict[str, Any]:
    """The fullest station and earthquake of a record's channels, since formats differ in what they hold."""

    def known(facts: object) -> int:
        return sum(value is not None for value in vars(facts).values())

    return {
        name: max((getattr(c, name) for c in (first, *channels)), key=known) for name in ("station", "event")
    }


def _without_rivals(channels: list[Channel], reading: FileReading) -> Iterator[list[Channel]]:
    """Where two channels claim one direction, only their codes or their files say which go together."""
    merged = [joined(same) for same in grouped(channels, lambda channel: (channel.direction, channel.called))]
    whole = [channel for channel in merged if channel]
    if len(whole) == len(merged) and make_a_record([channel.direction for channel in whole]):
        yield from _of_like_length(whole, reading)
        return
    if len(whole) == len(merged) and make_a_record([channel.called for channel in whole]):
        angles = ", ".join(f"{_label(channel)} {describe(channel.direction)}" for channel in whole)
        reading.warn(
            whole[0].paths, f"Its channels cannot point as stated ({angles}), so their codes were used."
        )
        yield [
            c
            if c.direction.vertical and c.called and c.called.vertical
            else replace(c, direction=c.called or c.direction)
            for c in whole
        ]
        return
    for part in (_folder, _without_direction, lambda channel: channel.paths):
        if len(parts := grouped(channels, part)) > 1:
            for some in parts:
                yield from _without_rivals(some, reading)
            return
    threes = [channels[at : at + 3] for at in range(0, len(channels), 3)]
    is_sensors = len(channels) % 3 == 0 and all(
        make_a_record([c.direction for c in three]) for three in threes
    )
    reading.warn(
        channels[0].paths,
        f"It has {len(channels)} channels that are not those of one sensor, and does not say where each was. "
        f"{'Each three' if is_sensors else 'Each'} became a record, as if at the {channels[0].sensor}.",
    )
    for number, some in enumerate(threes if is_sensors else [[channel] for channel in channels], 1):
        label = f"channels {3 * number - 2}-{3 * number}" if is_sensors else f"channel {number}"
        location = " ".join(filter(None, (some[0].station.location, label)))
        yield [
            replace(c, name=f"{c.name} {label}", station=replace(c.station, location=location)) for c in some
        ]


def _of_like_length(channels: list[Channel], reading: FileReading) -> Iterator[list[Channel]]:
    """A record is cut to the time that its components share, so one that misses the motion must stay out."""
    longest = max(channels, key=lambda channel: channel.count)

    def misses(channel: Channel) -> bool:
        if 2 * channel.count >= longest.count:
            return False
        lag = (
            max(round((channel.span[0] - longest.span[0]) / longest.time_step_s), 0)
            if longest.start_time
            else 0
        )
        power = (longest.samples - np.nanmean(longest.samples)) ** 2
        return bool(np.nansum(power[lag : lag + channel.count]) < 0.5 * np.nansum(power))

    short = list(filter(misses, channels))
    yield [channel for channel in channels if channel not in short]
    for channel in short:
        told = f"has {channel.count:,} samples where another component has {longest.count:,}"
        reading.warn(channel.paths, f"{_label(channel)} {told}, so it became a record of its own.")
        yield [replace(channel, name=f"{channel.name} ({describe(channel.direction)}, short)")]


def _label(channel: Channel) -> str:
    return channel.seed_id or f"Its channel ({describe(channel.direction)})"


def _folder(channel: Channel) -> str:
    return channel.paths[0].rpartition("/")[0]


def _without_direction(channel: Channel) -> str:
    return re.sub(r"(?i)(?<![a-z])(ns|ew|ud|up|h[12]|[bh][hnl][nez12])(?![a-z])", "", channel.paths[0])
