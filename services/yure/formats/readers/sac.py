"""Binary SAC files, through ObsPy."""

import io
import warnings
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import COUNTS, Unit, find_unit, parse_unit
from yure.formats.readers import fields
from yure.formats.readers.placing import level_at, oriented
from yure.formats.readers.seed_channels import are_whole, epoch_time, load_obspy, seed_channel, seed_recording

_UNITS = {"iacc": "nm/s2", "ivel": "nm/s", "idisp": "nm"}
_HEADER_BYTES = 632


def _is_sac(source: InputFile) -> bool:
    """The header's version, 6 or 7, and a type of file, in either byte order."""
    if len(source.start) < _HEADER_BYTES:
        return False
    words = (np.frombuffer(source.start, f"{order}i4", 110) for order in "<>")
    return any(word[76] in (6, 7) and word[85] in (1, 2, 3, 4, 51, -12345) for word in words)


def _real(sac: Any, name: str) -> float | None:
    value = getattr(sac, name)
    return float(str(np.float32(value))) if value is not None and np.isfinite(value) else None


def _opened(source: InputFile, headers_only: bool) -> tuple[Any, Recording, str | None]:
    """With the unit that its header marks."""
    obspy, room = load_obspy(), (source.size - _HEADER_BYTES) // 4
    words = np.frombuffer(source.start, "<i4" if source.start[304] else ">i4", 110)
    if words[85] not in (1, -12345) or words[105] == 0:
        raise InputError("It is a SAC file, but not of evenly spaced samples in time.")
    if not 0 < words[79] <= room:
        fields.counted(np.empty(room), int(words[79]) or -1)
    try:
        with warnings.catch_warnings(action="ignore"):
            content = source.start if headers_only else source.content
            sac = obspy.io.sac.SACTrace.read(io.BytesIO(content), headonly=headers_only)
            reference = sac.reftime.timestamp if sac.nzyear else None
            codes = sac.knetwk or "", sac.kstnm or "", sac.khole or "", sac.kcmpnm or ""
            title, marked = sac.kevnm, _UNITS.get(sac.idep)
    except Exception as error:  # ObsPy raises plain Exception among others
        raise InputError(f"It is a damaged SAC file ({' '.join(str(error).split()):.100}).") from None

    def time(name: str) -> datetime | None:
        offset = _real(sac, name)
        return None if reference is None or offset is None else epoch_time(reference + offset)

    latitude, longitude, height, buried, *epicentre, depth, magnitude, distance = (
        _real(sac, name) for name in ("stla", "stlo", "stel", "stdp", "evla", "evlo", "evdp", "mag", "dist")
    )
    depth = depth / 1000 if depth and depth > 800 else depth  # older files give metres
    own = seed_recording(codes, time("b"), sac.delta or 0.0, int(words[79]))
    recording = replace(
        own,
        name=own.name if codes[1] else source.name.rsplit(".", 1)[0],
        key=own.key if codes[1] else source.path,
        sensor=own.sensor if level_at(buried) == "surface" else level_at(buried),
        station=fields.station_of(codes[1], codes[0], latitude, longitude, height, codes[2], buried),
        event=fields.event_of(title, time("o"), epicentre[0], epicentre[1], depth, magnitude),
    )
    if recording.distance_km is None and distance and 0 < distance < 20_040:
        recording = replace(recording, stated_distance_km=distance)
    return sac, recording, marked


def _read(source: InputFile) -> list[Channel]:
    sac, recording, marked = _opened(source, headers_only=False)
    channel = seed_channel(recording, sac.data)
    inclination = _real(sac, "cmpinc")  # from the upward vertical
    dip = (
        None if inclination is None else -90 if inclination == -90 else inclination - 90
    )  # -90 is a dip already
    direction = oriented(recording.seed_id or "", channel.called, _real(sac, "cmpaz"), dip, source.notes)
    channel = replace(channel, direction=direction or channel.direction)
    channel = _scaled(channel, _real(sac, "scale"), source.options.unit or marked, source.notes)
    return [replace(channel, unit=_unit(channel, marked, source))]


def _scaled(channel: Channel, scale: float | None, unit: str | None, notes: list[str]) -> Channel:
    """SAC itself ignores SCALE. ObsPy writes a factor there, and data centres a sensitivity to divide by."""
    if not scale or scale == 1 or not unit or parse_unit(unit) == COUNTS or not find_unit(unit):
        return channel  # counts, or a unit with the user's own factor
    if not are_whole(channel.samples):
        notes.append(f"Its SCALE of {scale:g} was not applied, since its samples are no longer whole counts.")
        return channel
    if abs(scale) > 1:
        raise InputError(
            f"Its samples are whole numbers and its SCALE is {scale:g}, which some programs multiply by and "
            f"others divide by. Give the factor with the unit: unit: {1 / abs(scale):.8g} {unit} to divide, "
            f"or unit: {abs(scale):.8g} {unit} to multiply."
        )
    notes.append(f"Its counts were multiplied by its SCALE of {scale:g}, and read in {unit}.")
    return replace(channel, samples=scale * channel.samples)


def _unit(channel: Channel, marked: str | None, source: InputFile) -> Unit | None:
    """SAC means nanometres, but many programs write metres or centimetres under the same mark."""
    if not marked:
        return None
    if given := source.options.unit:
        if parse_unit(given).measure not in (measure := parse_unit(marked).measure, "counts"):
            source.notes.append(
                f"Its header says that it holds {measure}, but it was read in {given}, as given."
            )
        return None
    if not (abs(channel.samples) > 3000).any():
        raise InputError(
            f"Its header means {marked}, but values so small may well be in another unit. Give its unit."
        )
    return parse_unit(marked)


FORMATS = [Format("SAC", _is_sac, lambda source: [_opened(source, headers_only=True)[1]], _read)]
