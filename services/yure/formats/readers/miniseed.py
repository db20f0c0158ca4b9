"""miniSEED 2, through ObsPy."""

import re
from typing import Any

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.readers.seed_channels import MAX_FILE_SAMPLES, obspy_traces, trace_channel, trace_recording


def _traces(source: InputFile, headers_only: bool) -> list[Any]:
    stream = obspy_traces(source, "MSEED", "miniSEED", headonly=headers_only)
    if source.size % min((trace.stats.mseed.record_length for trace in stream), default=1):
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
    if sum(trace.stats.npts for trace in traces) > MAX_FILE_SAMPLES:
        raise InputError(f"It holds more than {MAX_FILE_SAMPLES:,} samples. Cut it into shorter files.")
    return traces


def _headers(source: InputFile) -> list[Recording]:
    return list(map(trace_recording, _traces(source, headers_only=True)))


def _read(source: InputFile) -> list[Channel]:
    _traces(source, headers_only=True)  # checks the size before anything is decoded
    channels = []
    for trace in _traces(source, headers_only=False):
        with source.sparing_others(trace.id):
            channels.append(trace_channel(trace))
    return channels


def _is_miniseed(source: InputFile) -> bool:
    header = re.match(rb"(?s)[\d \0]{6}[DRQM][ \0][ -~\0]{12}(\x07.|.\x07|\x08.|.\x08)", source.start)
    return bool(header) and b"\0" in source.start[:64]


FORMATS = [Format("miniSEED", _is_miniseed, _headers, _read)]
