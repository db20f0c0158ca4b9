"""A channel in yure's units, checked against what its header and the user say of it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, InputFile
from yure.formats.labels import HORIZONTAL, UP, Unit, describe, parse_unit
from yure.formats.tabular.cells import parse_number
from yure.formats.tabular.titles import agrees
from yure.record import Flag

_LARGEST_VALUE = 1e15  # beyond any count or unit, and far from overflow in what follows
_STRONGEST_GAL = 10_000  # the strongest ground motion yet recorded is about 4,000 gal
_LONGEST_WAIT_S = 3 * 3600  # from an earthquake to the start of any recording of it


def calibrated(channel: Channel, source: InputFile) -> Channel:
    """In gal, cm/s or counts, and positive up."""
    options = source.options
    given = parse_unit(options.unit) if options.unit else None
    unit = channel.unit or given
    if unit is None:
        other = ", or its StationXML" if channel.seed_id else ""
        raise InputError(f"It does not state its unit. Give unit: gal, g, m/s2, cm/s or counts{other}.")
    if unit.measure == "displacement":
        raise InputError("It holds displacement. Import the acceleration or velocity that it came from.")
    if given and given != unit and not (channel.from_counts and given.measure in ("counts", unit.measure)):
        source.notes.append(f"It states a unit of its own, which was used in place of {options.unit}.")
    if options.time_step_s and not math.isclose(options.time_step_s, channel.time_step_s, rel_tol=1e-6):
        own = f"It has a time step of its own, {channel.time_step_s:g} s"
        source.notes.append(f"{own}, which was used in place of {options.time_step_s:g} s.")
    if channel.direction == HORIZONTAL:
        source.notes.append("A channel's direction is not stated, so it was read as a horizontal.")
    if channel.seed_id and unit.measure == "velocity" and re.search(r"\.[A-Z]N\w$", channel.seed_id):
        source.notes.append(f"{channel.seed_id} has an accelerometer's code, but was read as velocity.")
    if np.isnan(channel.samples).all():
        raise InputError("It has no samples.")
    source.notes.extend(_time_warnings(channel))
    sign = -1 if channel.direction.down else 1
    samples = channel.samples if sign * unit.factor == 1 else sign * unit.factor * channel.samples
    initial = sign * channel.initial_velocity_cm_s + 0.0, sign * channel.initial_displacement_cm + 0.0
    peak = max(np.fmax.reduce(abs(samples), initial=0), *map(abs, initial))
    if peak > _LARGEST_VALUE:
        raise InputError(f"It holds a value of {peak:.3g}, which no instrument gives.")
    flags = channel.flags + _peak_flags(channel, unit)
    if unit.measure == "acceleration" and peak > _STRONGEST_GAL:
        flags += (Flag("unit", "It exceeds 10 g, which no ground motion has. Is its unit right?"),)
    return replace(
        channel,
        samples=samples,
        quantity=unit.measure,
        direction=UP if channel.direction.vertical else channel.direction,
        initial_velocity_cm_s=initial[0],
        initial_displacement_cm=initial[1],
        flags=flags,
    )


def _peak_flags(channel: Channel, unit: Unit) -> tuple[Flag, ...]:
    """A header's peak may be taken about zero or about the mean."""
    stated, own = channel.stated_peak or ("", None)
    if not parse_number(stated) or (own and own.measure != unit.measure):
        return ()
    samples, factor = channel.samples, unit.factor / own.factor if own else 1.0
    low, high, mean = np.nanmin(samples), np.nanmax(samples), np.nanmean(samples)
    peaks = [float(factor * max(high - offset, offset - low)) for offset in (0, mean)]
    if any(agrees(peak, stated) for peak in peaks):
        return ()
    which = f"Its samples ({describe(channel.direction)}) peak at {peaks[0]:.5g}"
    return (Flag("header_peak", f"{which}, but their header says {stated:.20}."),)


def _time_warnings(channel: Channel) -> Iterator[str]:
    origin, start = channel.event.origin_time, channel.start_time
    if (
        origin
        and start
        and not channel.span[0] - _LONGEST_WAIT_S < origin.timestamp() < channel.span[1] + 120
    ):
        yield (
            f"It starts at {start:%Y-%m-%d %H:%M:%S} UTC, but its earthquake is of "
            f"{origin:%Y-%m-%d %H:%M:%S} UTC, so one of the two is wrong. Both were kept."
        )
