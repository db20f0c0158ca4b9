"""Records as K-NET ASCII."""

import math
import re
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from yure.formats.labels import direction_label
from yure.formats.readers.fields import JST
from yure.formats.readers.nied import CORRECTED, LABELS, MEAN_KEPT, OUR_MEMO, PRE_TRIGGER, UNKNOWN_TIME
from yure.record import Floats, Record
from yure.signal.integration import acceleration

_FULL_SCALE_COUNTS = 2**23


def files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, bytes]]:
    return knet_files(record, stem, keep_mean=True)


def knet_files(
    record: Record, stem: str | None = None, keep_mean: bool = False
) -> Iterator[tuple[str, bytes]]:
    """A K-NET ASCII file for each component, named as NIED would unless `stem` is given.

    The memo keeps the tags. It has our reader leave the mean in if `keep_mean`, or the record is not raw.
    """
    code = re.sub(r"[^!-~]+", "_", record.station.code or "-")
    trigger = record.start_time + PRE_TRIGGER if record.start_time else None
    stem = stem or f"{code}{(record.event.origin_time or trigger or UNKNOWN_TIME).astimezone(JST):%y%m%d%H%M}"
    notes = [OUR_MEMO] + ([MEAN_KEPT] * keep_mean if record.raw else [CORRECTED])
    if record.tags:
        notes.append("tags: " + ", ".join(record.tags).replace(";", ","))
    if record.origin != "observed" or not trigger:
        notes.append("name: " + record.name.replace(";", ","))

    def time(value: datetime | None) -> str:
        return f"{(value or UNKNOWN_TIME).astimezone(JST):%Y/%m/%d %H:%M:%S}"

    def number(value: float | None) -> str:
        return "nan" if value is None else f"{value:.10g}"

    event, station = record.event, record.station
    for component in record.components:
        gal = acceleration(record, component.name)
        peak = float(abs(gal).max()) or 1.0
        top, bottom = math.ceil(peak), _FULL_SCALE_COUNTS * min(max(1, int(1 / peak)), 10**9)
        direction = direction_label(component.name, component.azimuth_deg)
        suffix = component.name.upper()
        if component.name in ("ns", "ew", "ud") and (
            record.sensor == "borehole" or station.network == "KiK-net"
        ):
            level = 1 if record.sensor == "borehole" else 2
            direction, suffix = (
                str(("ns", "ew", "ud").index(component.name) + 3 * level - 2),
                f"{suffix}{level}",
            )
        values = (
            time(event.origin_time),
            *map(number, (event.latitude_deg, event.longitude_deg, event.depth_km, event.magnitude)),
            code,
            *map(number, (station.latitude_deg, station.longitude_deg, station.elevation_m)),
            time(trigger),
            f"{1 / record.time_step_s:.12g}Hz",
            f"{record.sample_count * record.time_step_s:.12g}",
            direction,
            f"{top}(gal)/{bottom}",
            f"{abs(gal - gal.mean()).max():.3f}",
            time(record.start_time),
            " ".join("; ".join(notes).split()),
        )
        header = "".join(f"{label:18}{value}\n" for label, value in zip(LABELS, values, strict=True))
        blocks = (gal[start : start + 2**16] * (bottom / top) for start in range(0, len(gal), 2**16))
        yield f"{stem}.{suffix}", b"".join([header.encode(), *map(_lines, blocks)])


def _lines(counts: Floats) -> bytes:
    lines, rest = divmod(len(counts), 8)
    layout = (b"%8d " * 8 + b"\n") * lines + b"%8d " * rest + b"\n" * bool(rest)
    return layout % tuple(np.rint(counts).astype(np.int64).tolist())
