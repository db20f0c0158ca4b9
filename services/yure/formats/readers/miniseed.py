"""miniSEED and SAC through ObsPy, and records as ObsPy streams."""

import base64
import hashlib
import io
import re
import warnings
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from importlib.util import find_spec
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.assembly import grouped, joined
from yure.formats.input_file import Channel, Format, Source, Tie
from yure.formats.labels import DOWN, HORIZONTAL, UP, Direction, Unit, find_direction, parse_unit
from yure.formats.readers import fields
from yure.formats.timing import simplest_step
from yure.record import Record, Sensor

BOREHOLE_DEPTH_M = 5.0  # a sensor deeper than this is not at the surface
_LONGEST_GAP_S = 60.0
_MAX_FILE_SAMPLES = 40_000_000
_SAC_UNITS = {"iacc": "nm/s2", "ivel": "nm/s", "idisp": "nm"}


def require_obspy() -> None:
    if not find_spec("obspy"):
        raise InputError('miniSEED, SAC and streams need ObsPy. Install it with: pip install "yure[obspy]"')


def _obspy() -> Any:
    require_obspy()
    with warnings.catch_warnings(action="ignore"):
        import obspy
        import obspy.io.sac
    return obspy


def orientation(azimuth_deg: float | None, dip_deg: float | None) -> Direction | None:
    """From an azimuth and a dip below the horizontal."""
    if dip_deg is not None and abs(abs(dip_deg) - 90) <= 5:
        return UP if dip_deg < 0 else DOWN
    if dip_deg is not None and not abs(dip_deg) <= 5:
        raise InputError(f"A channel dips at {dip_deg:g}°, so it is neither horizontal nor vertical.")
    return None if azimuth_deg is None or dip_deg is None else Direction(azimuth_deg=azimuth_deg % 360)


def _sensor_and_direction(network: str, code: str, location: str, channel: str) -> tuple[str, Sensor, str]:
    """The sensor's name, its level, and the part of the channel code that is its direction."""
    sensor: Sensor = "surface"
    if nied := re.fullmatch("(NS|EW|UD)([12]?)", channel.upper()):  # as converters leave NIED's channels
        instrument, direction, sensor = "", nied[1], "borehole" if nied[2] == "1" else "surface"
    elif (
        re.fullmatch("[A-Za-z][HNLGPhnlgp][A-Za-z0-9]", channel) and channel.upper() != "LNG"
    ):  # SEED's codes
        instrument, direction = channel[:2], {"1": "h1", "2": "h2"}.get(channel[2], channel[2])
        direction = direction if direction.upper() in ("N", "E", "Z", "H1", "H2", "R", "T", "X", "Y") else ""
    else:
        instrument, direction = "", channel
    name = ".".join(part for part in (network, code, location, instrument) if part)
    return name + " borehole" * (sensor == "borehole"), sensor, direction


def _channel(codes: tuple[str, str, str, str], start: datetime | None, step: float, samples: Any) -> Channel:
    name, sensor, direction = _sensor_and_direction(*codes)
    values = np.asarray(samples, dtype=np.float64)
    return Channel(
        name=f"{name} {fields.clock(start)}".strip() if start else name,
        key=name,
        seed_id=".".join(codes),
        direction=find_direction(direction) or HORIZONTAL,
        samples=np.where(np.isfinite(values), values, np.nan),
        unit=None,
        time_step_s=step,
        raw_is_known=False,
        start_time=start,
        sensor=sensor,
        station=fields.station_of(codes[1], codes[0]),
    )


def _traces(source: Source, headers_only: bool) -> list[Any]:
    obspy = _obspy()
    content = source.content
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            stream = obspy.read(io.BytesIO(content), "MSEED", headonly=headers_only, check_compression=False)
        except Exception as error:  # ObsPy raises plain Exception among others
            raise InputError(f"It is damaged miniSEED ({' '.join(str(error).split()):.100}).") from None
    for warning in caught or ():
        if re.search(
            r"(?i)integrity|not a seed record|end of file|last record", message := str(warning.message)
        ):
            raise InputError(f"It is cut short or damaged ({message:.100}).")
    if len(content) % min((trace.stats.mseed.record_length for trace in stream), default=1):
        raise InputError("It is cut short in the middle of a miniSEED record.")
    # Data loggers add text, temperatures and voltages, under instrument codes of their own.
    traces = [
        trace
        for trace in stream
        if trace.stats.npts
        and trace.stats.sampling_rate > 0
        and trace.stats.mseed.encoding != "ASCII"
        and not re.fullmatch("[A-Z][ACDEFIKMOQRVW][A-Z0-9]", re.sub("^(EW|UD)[12]", "", trace.stats.channel))
    ]
    if not traces:
        codes = ", ".join(sorted({trace.stats.channel for trace in stream}))
        raise InputError(f"It holds no channel of ground motion, by SEED's codes: it has {codes:.60}.")
    if sum(trace.stats.npts for trace in traces) > _MAX_FILE_SAMPLES:
        raise InputError(f"It holds more than {_MAX_FILE_SAMPLES:,} samples. Cut it into shorter files.")
    return traces


def _runs(traces: list[Any]) -> list[list[Any]]:
    """Each channel's pieces that lie close enough to be one recording with gaps."""
    runs: list[list[Any]] = []
    for pieces in grouped(traces, lambda trace: (trace.id, trace.stats.sampling_rate)):
        start = end = -np.inf
        for piece in sorted(pieces, key=_span):
            begins, ends = _span(piece)
            if begins - end <= min(_LONGEST_GAP_S, 0.5 * (end - start + ends - begins)) and end > -np.inf:
                runs[-1].append(piece)
                end = max(end, ends)
            else:
                runs.append([piece])
                start, end = begins, ends
    return runs


def _span(trace: Any) -> tuple[float, float]:
    start = trace.stats.starttime.timestamp
    return start, start + trace.stats.npts * trace.stats.delta


def _codes(trace: Any) -> tuple[str, str, str, str]:
    return trace.stats.network, trace.stats.station, trace.stats.location, trace.stats.channel


def _time(seconds: float) -> datetime:
    if not -5e9 < seconds < 7e9:
        raise InputError("Its header gives no possible start time.")
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def _single_precision_step(step: float) -> float:
    return simplest_step(float(step), 1.2e-7 * float(step))


def _read_miniseed(source: Source) -> list[Channel]:
    _traces(source, headers_only=True)  # checks the size before anything is decoded
    channels: list[Channel] = []
    for run in _runs(_traces(source, headers_only=False)):
        step = _single_precision_step(run[0].stats.delta)
        channel = joined([_channel(_codes(t), _time(_span(t)[0]), step, t.data) for t in run])
        if channel is None:
            raise InputError(f"Pieces of {run[0].id} overlap in time, with different samples.")
        if channels and channels[-1].seed_id == channel.seed_id:
            gap_s = channel.span[0] - channels[-1].span[1]
            source.notes.append(
                f"{channel.seed_id} has a gap of {gap_s:.6g} s before {run[0].stats.starttime}."
            )
        channels.append(channel)
    return channels


def _miniseed_ties(source: Source) -> list[Tie]:
    return [
        Tie(
            _sensor_and_direction(*_codes(run[0]))[0],
            (_span(run[0])[0], max(_span(trace)[1] for trace in run)),
            run[0].stats.station,
        )
        for run in _runs(_traces(source, headers_only=True))
    ]


def _is_sac(source: Source) -> bool:
    """The header's version, 6 or 7, and a type of file, in either byte order."""
    if len(source.start) < 632:
        return False
    words = (np.frombuffer(source.start, f"{order}i4", 110) for order in "<>")
    return any(word[76] in (6, 7) and word[85] in (1, 2, 3, 4, 51, -12345) for word in words)


def _read_sac(source: Source) -> list[Channel]:
    obspy = _obspy()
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
        return None if reference is None or offset is None else _time(reference + offset)

    channel = _channel(codes, time("b"), _single_precision_step(sac.delta or 0.0), sac.data)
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


def _sac_ties(source: Source) -> list[Tie]:
    options = replace(source.options, unit="counts")
    return [Tie(c.key, c.span, c.station.code) for c in _read_sac(replace(source, options=options))]


MINISEED = Format(
    "miniSEED",
    lambda source: (
        re.match(rb"(?s)[\d \0]{6}[DRQM][ \0][ -~\0]{12}(\x07.|.\x07|\x08.|.\x08)", source.start)
        and b"\0" in source.start[:64]
    ),
    _miniseed_ties,
    _read_miniseed,
)
SAC = Format("SAC", _is_sac, _sac_ties, _read_sac)


def to_obspy(record: Record, *, unit: str | None = None) -> Any:
    """An `obspy.Stream` in gal, cm/s or counts, or in `unit`. A trace's `stats.unit` says which."""
    obspy = _obspy()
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


def miniseed_bytes(record: Record, unit: str) -> bytes:
    """Doubles in `unit`. A station code runs on into the location code, so that long ones stay distinct."""
    code = record.station.code or record.id
    code = code.ljust(5) + "B" if record.sensor == "borehole" else code
    if not re.fullmatch("[A-Z0-9 ]{1,7}", code):
        code = base64.b32encode(hashlib.sha256(code.encode()).digest()).decode()[:7]
    network = {"K-NET": "BO", "KiK-net": "BO"}.get(record.station.network or "", record.station.network or "")
    stream = to_obspy(record, unit=unit)
    for trace in stream:
        trace.stats.network = network if re.fullmatch("[A-Z0-9]{1,2}", network) else "XX"
        trace.stats.station, trace.stats.location = code[:5].strip(), code[5:]
    buffer = io.BytesIO()
    stream.write(buffer, format="MSEED", encoding="FLOAT64")
    return buffer.getvalue()
