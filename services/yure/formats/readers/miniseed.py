"""miniSEED 2, through ObsPy."""

import io
import re
import warnings
from typing import Any

import numpy as np

from yure.errors import InputError
from yure.formats.assembly import grouped, joined
from yure.formats.input_file import Channel, Format, InputFile, Tie
from yure.formats.readers.seed_channels import (
    epoch_time,
    load_obspy,
    seed_channel,
    sensor_and_direction,
    single_precision_step,
)

_LONGEST_GAP_S = 60.0
_MAX_FILE_SAMPLES = 40_000_000


def _traces(source: InputFile, headers_only: bool) -> list[Any]:
    obspy = load_obspy()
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


def _read_miniseed(source: InputFile) -> list[Channel]:
    _traces(source, headers_only=True)  # checks the size before anything is decoded
    channels: list[Channel] = []
    for run in _runs(_traces(source, headers_only=False)):
        step = single_precision_step(run[0].stats.delta)
        channel = joined([seed_channel(_codes(t), epoch_time(_span(t)[0]), step, t.data) for t in run])
        if channel is None:
            raise InputError(f"Pieces of {run[0].id} overlap in time, with different samples.")
        if channels and channels[-1].seed_id == channel.seed_id:
            gap_s = channel.span[0] - channels[-1].span[1]
            source.notes.append(
                f"{channel.seed_id} has a gap of {gap_s:.6g} s before {run[0].stats.starttime}."
            )
        channels.append(channel)
    return channels


def _miniseed_ties(source: InputFile) -> list[Tie]:
    return [
        Tie(
            sensor_and_direction(*_codes(run[0]))[0],
            (_span(run[0])[0], max(_span(trace)[1] for trace in run)),
            run[0].stats.station,
        )
        for run in _runs(_traces(source, headers_only=True))
    ]


def _is_miniseed(source: InputFile) -> bool:
    header = re.match(rb"(?s)[\d \0]{6}[DRQM][ \0][ -~\0]{12}(\x07.|.\x07|\x08.|.\x08)", source.start)
    return bool(header) and b"\0" in source.start[:64]


FORMATS = [Format("miniSEED", _is_miniseed, _miniseed_ties, _read_miniseed)]
