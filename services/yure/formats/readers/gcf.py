"""Güralp's compressed format, through ObsPy."""

from typing import Any

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile
from yure.formats.labels import COUNTS
from yure.formats.readers.seed_channels import MAX_FILE_SAMPLES, obspy_traces, trace_channel, trace_recording

_BLOCK = 1024


def _is_sound(header: bytes) -> bool:
    """Of a block: a rate and 1, 2 or 4 differences to a word in up to 250 words, or else a status text."""
    rate, packing, words = header[13], header[14] & 7, header[15]
    seconds = int.from_bytes(header[8:12]) & 0x1FFFF
    return (
        seconds <= 86_401
        and rate <= 250
        and (packing in (1, 2, 4) and words <= 250 if rate else words <= 252)
    )


def _traces(source: InputFile) -> list[Any]:
    content = source.content
    # ObsPy's decoder is in C, and is given only blocks whose sizes are possible.
    if len(content) % _BLOCK or not all(
        _is_sound(content[at : at + 16]) for at in range(0, len(content), _BLOCK)
    ):
        raise InputError("It is GCF that is cut short or damaged.")
    if len(content) > MAX_FILE_SAMPLES:
        raise InputError(f"It may hold more than {MAX_FILE_SAMPLES:,} samples. Cut it into shorter files.")
    traces = [t for t in obspy_traces(source, "GCF", "GCF") if t.stats.npts and t.stats.channel[-1:] in "ZNE"]
    if not traces:
        raise InputError("It holds no stream of ground motion, whose names end in Z, N or E and a digit.")
    return traces


def _read(source: InputFile) -> list[Channel]:
    unit = None if source.options.unit else COUNTS
    return [
        trace_channel(trace, unit=unit, raw=True, raw_is_known=True, seed_id=None)
        for trace in _traces(source)
    ]


def _is_gcf(source: InputFile) -> bool:
    """It has no mark. A stream's name is six letters and digits, packed in base 36."""
    start = source.start
    if len(start) < _BLOCK or source.head or not _is_sound(start):
        return False
    name = int.from_bytes(start[4:8])
    return 36**2 < name < 36**6 and name // 36 % 36 in (0, 14, 22, 23, 35)  # 0, E, M, N or Z


FORMATS = [Format("Güralp GCF", _is_gcf, lambda source: list(map(trace_recording, _traces(source))), _read)]
