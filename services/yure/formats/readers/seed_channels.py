"""What the formats that ObsPy reads share: channels named by SEED's codes."""

import io
import re
import warnings
from datetime import UTC, datetime, timedelta
from importlib.util import find_spec
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, InputFile, Recording
from yure.formats.labels import Direction, Unit, find_direction
from yure.formats.readers import fields
from yure.formats.timing import simplest_step
from yure.record import Floats, Sensor

MAX_FILE_SAMPLES = 40_000_000
_Codes = tuple[str, str, str, str]  # network, station, location and channel


def require_obspy() -> None:
    if not find_spec("obspy"):
        raise InputError('miniSEED, SAC and streams need ObsPy. Install it with: pip install "yure[obspy]"')


def load_obspy() -> Any:
    require_obspy()
    with warnings.catch_warnings(action="ignore"):
        import obspy
        import obspy.io.sac
    return obspy


def obspy_traces(source: InputFile, format: str, title: str, **options: Any) -> list[Any]:
    obspy, content = load_obspy(), io.BytesIO(source.content)
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            stream = obspy.read(content, format, check_compression=False, **options)
        except Exception as error:  # ObsPy raises plain Exception among others
            raise InputError(f"It is damaged {title} ({' '.join(str(error).split()):.100}).") from None
    for warning in caught or ():
        if re.search(
            r"(?i)integrity|not a seed record|end of file|last record", message := str(warning.message)
        ):
            raise InputError(f"It is cut short or damaged ({message:.100}).")
    return list(stream)


def channel_parts(code: str) -> tuple[str, Direction | None, Sensor]:
    """The instrument, direction and level in a channel's code."""
    if nied := re.fullmatch("(NS|EW|UD)([12]?)", code.upper()):  # as converters leave NIED's channels
        return "", find_direction(nied[1]), "borehole" if nied[2] == "1" else "surface"
    if re.fullmatch("[A-Z][HNLGP][A-Z0-9]", code.upper()) and code.upper() != "LNG":  # SEED's codes
        letter = code[2].upper()
        return (
            code[:2],
            find_direction(f"h{letter}" if letter in "12" else letter * (letter in "NEZRTXY")),
            "surface",
        )
    return "", find_direction(code), "surface"


def seed_recording(codes: _Codes, start: datetime | None, step: float, count: int) -> Recording:
    network, code, location, channel = codes
    instrument, _, level = channel_parts(channel)
    sensor = ".".join(part for part in (network, code, location, instrument) if part)
    return Recording(
        name=fields.title(sensor, level == "borehole" and level, start),
        key=f"{code}.{instrument}",
        seed_id=".".join(codes),
        time_step_s=simplest_step(float(step), 1.2e-7 * float(step)),  # it may be in single precision
        count=count,
        raw_is_known=False,
        continuous=start is not None,
        start_time=start,
        sensor=level,
        station=fields.station_of(code, network, location=location),
    )


def seed_channel(recording: Recording, data: Any, unit: Unit | None = None, **more: Any) -> Channel:
    called = channel_parts((recording.seed_id or "").rpartition(".")[2])[1]
    samples = np.array(data, dtype=np.float64)
    samples[np.isinf(samples)] = np.nan
    return recording.channel(called, samples, unit, called=called, **more)


def trace_recording(trace: Any) -> Recording:
    stats = trace.stats
    codes = stats.network, stats.station, stats.location, stats.channel
    return seed_recording(codes, epoch_time(stats.starttime.timestamp), stats.delta, stats.npts)


def trace_channel(trace: Any, **more: Any) -> Channel:
    return seed_channel(trace_recording(trace), trace.data, **more)


def are_whole(samples: Floats) -> bool:
    return not (abs(samples - np.rint(samples)) > 0).any()


def epoch_time(seconds: float) -> datetime:
    if not -5e9 < seconds < 7e9:
        raise InputError("Its header gives no possible start time.")
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
