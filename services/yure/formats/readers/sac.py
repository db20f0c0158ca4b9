"""Binary SAC files, through ObsPy."""

import io
import warnings
from dataclasses import replace
from datetime import datetime

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Tie
from yure.formats.labels import HORIZONTAL, UP, Unit, parse_unit
from yure.formats.readers import fields
from yure.formats.readers.seed_channels import (
    epoch_time,
    load_obspy,
    orientation,
    seed_channel,
    single_precision_step,
)

_SAC_UNITS = {"iacc": "nm/s2", "ivel": "nm/s", "idisp": "nm"}


def _is_sac(source: InputFile) -> bool:
    """The header's version, 6 or 7, and a type of file, in either byte order."""
    if len(source.start) < 632:
        return False
    words = (np.frombuffer(source.start, f"{order}i4", 110) for order in "<>")
    return any(word[76] in (6, 7) and word[85] in (1, 2, 3, 4, 51, -12345) for word in words)


def _read_sac(source: InputFile) -> list[Channel]:
    obspy = load_obspy()
    content = source.content
    words = np.frombuffer(content, "<i4" if content[304] else ">i4", 110)
    if words[85] not in (1, -12345) or words[105] == 0:
        raise InputError("It is a SAC file, but not of evenly spaced samples in time.")
    if not 0 < words[79] <= (len(content) - 632) // 4:
        fields.counted(np.empty((len(content) - 632) // 4), int(words[79]) or -1)
    try:
        with warnings.catch_warnings(action="ignore"):
            sac = obspy.io.sac.SACTrace.read(io.BytesIO(content))
            reference = sac.reftime.timestamp if sac.nzyear else None
            codes = sac.knetwk or "", sac.kstnm or "", sac.khole or "", sac.kcmpnm or ""
            title, stated = sac.kevnm, _SAC_UNITS.get(sac.idep)
    except Exception as error:  # ObsPy raises plain Exception among others
        raise InputError(f"It is a damaged SAC file ({' '.join(str(error).split()):.100}).") from None

    def real(name: str) -> float | None:
        value = getattr(sac, name)
        return float(str(np.float32(value))) if value is not None and np.isfinite(value) else None

    def time(name: str) -> datetime | None:
        offset = real(name)
        return None if reference is None or offset is None else epoch_time(reference + offset)

    channel = seed_channel(codes, time("b"), single_precision_step(sac.delta or 0.0), sac.data)
    inclination, depth = real("cmpinc"), real("evdp")  # from the upward vertical; km, or m in older files
    if inclination == -90 and channel.direction.vertical:  # written as a dip
        inclination = 0.0
    elif inclination == 0 and channel.direction not in (UP, HORIZONTAL):
        inclination = 90.0
    depth = depth / 1000 if depth and depth > 800 else depth
    if stated and (given := source.options.unit):
        marked = parse_unit(stated).measure
        if parse_unit(given).measure not in (marked, "counts"):
            source.notes.append(
                f"Its header says that it holds {marked}, but it was read in {given}, as given."
            )
    channel = replace(
        channel,
        name=channel.name if codes[1] else source.name.rsplit(".", 1)[0],
        key=channel.key if codes[1] else source.path,
        direction=orientation(real("cmpaz"), None if inclination is None else inclination - 90)
        or channel.direction,
        unit=None if source.options.unit else _sac_unit(stated, channel),
        station=fields.station_of(codes[1], codes[0], real("stla"), real("stlo"), real("stel")),
        event=fields.event_of(title, time("o"), real("evla"), real("evlo"), depth, real("mag")),
    )
    return [channel]


def _sac_unit(stated: str | None, channel: Channel) -> Unit | None:
    """SAC means nanometres, but many programs write metres or centimetres under the same mark."""
    if stated and not (abs(channel.samples) > 3000).any():
        raise InputError(
            f"Its header means {stated}, but values so small may well be in another unit. Give its unit."
        )
    return parse_unit(stated) if stated else None


def _sac_ties(source: InputFile) -> list[Tie]:
    options = replace(source.options, unit="counts")
    return [Tie(c.key, c.span, c.station.code) for c in _read_sac(replace(source, options=options))]


FORMATS = [Format("SAC", _is_sac, _sac_ties, _read_sac)]
