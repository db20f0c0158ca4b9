"""Records as ObsPy streams, and as miniSEED."""

import base64
import hashlib
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from yure.errors import InputError
from yure.formats.labels import parse_unit
from yure.formats.readers.seed_channels import load_obspy
from yure.formats.writers.series import own_unit
from yure.record import Record


def to_obspy(record: Record, *, unit: str | None = None) -> Any:
    """A record as an `obspy.Stream`, with a trace for each component. It needs the extra `yure[obspy]`.

    Channels get SEED's codes, such as HNN. A trace's `stats.unit` and `stats.azimuth_deg` say the rest.

    Args:
        unit: Of the samples, such as m/s2. By default gal, cm/s or counts, as the record holds them.
    """
    obspy = load_obspy()
    unit = unit or {"acceleration": "gal", "velocity": "cm/s", "counts": "counts"}[record.quantity]
    if parse_unit(unit).measure != record.quantity:
        raise InputError(f"Record {record.name} holds {record.quantity}, which {unit} is no unit of.")
    rate_hz = 1 / record.time_step_s
    band = "H" if rate_hz >= 80 else "B" if rate_hz >= 10 else "M"
    instrument = "N" if record.quantity == "acceleration" else "H"
    traces = [
        obspy.Trace(
            component.samples / parse_unit(unit).factor,
            {
                "network": record.station.network or "",
                "station": record.station.code or "",
                "channel": band
                + instrument
                + {"ns": "N", "ew": "E", "ud": "Z"}.get(component.name, component.name[1]),
                "starttime": obspy.UTCDateTime(record.start_time or 0),
                "delta": record.time_step_s,
                "unit": unit,
                "azimuth_deg": component.azimuth_deg,
            },
        )
        for component in record.components
    ]
    return obspy.Stream(traces)


def files(record: Record, unit: str, stem: str) -> Iterator[tuple[str, Iterator[bytes]]]:
    """Doubles in `unit`. A station code runs on into the location code, so that long ones stay distinct."""
    code = record.station.code or record.id
    code = code.ljust(5) + "B" if record.sensor == "borehole" else code
    if not re.fullmatch("[A-Z0-9 ]{1,7}", code):
        code = base64.b32encode(hashlib.sha256(code.encode()).digest()).decode()[:7]
    network = {"K-NET": "BO", "KiK-net": "BO"}.get(record.station.network or "", record.station.network or "")
    codes = {
        "network": network if re.fullmatch("[A-Z0-9]{1,2}", network) else "XX",
        "station": code[:5].strip(),
        "location": code[5:],
    }
    unit = own_unit(record, unit)
    # One component at a time, since ObsPy holds several copies of what it writes.
    yield (
        f"{stem}.mseed",
        (_written(replace(record, components=(c,)), unit, codes) for c in record.components),
    )


def _written(record: Record, unit: str, codes: dict[str, str]) -> bytes:
    [trace] = to_obspy(record, unit=unit)
    trace.stats.update(codes)
    trace.write(buffer := io.BytesIO(), format="MSEED", encoding="FLOAT64")
    return buffer.getvalue()
