"""WIN, the format of Japan's universities' networks: a block for each second, with every channel in it.

ObsPy's reader closes up missing seconds without a word, so the blocks are walked here.
"""

import struct
from collections.abc import Iterator

import numpy as np

from yure.errors import InputError
from yure.formats.input_file import Channel, Format, InputFile, Recording
from yure.formats.labels import COUNTS
from yure.formats.readers import fields
from yure.formats.readers.fields import JST
from yure.formats.readers.placing import unnamed_channels
from yure.formats.readers.seed_channels import MAX_FILE_SAMPLES, epoch_time

_Second = tuple[float, int, bytes]  # its time, the bytes in a difference (0 for half of one), and its samples


def _time(digits: bytes) -> float:
    year, *rest = digits.hex(" ").split()
    if not digits.hex().isdecimal():
        raise InputError("It is cut short or damaged: a block has no time.")
    return fields.moment(int(year) + (1900 if year > "80" else 2000), *rest, zone=JST).timestamp()


def _seconds(content: bytes) -> Iterator[tuple[str, int, _Second]]:
    """Each second of each channel, after the channel's number and rate."""
    at = 0
    while at < len(content):
        end = at + int.from_bytes(content[at : at + 4])
        if not at + 10 <= end <= len(content):
            raise InputError("It is cut short in the middle of a second, or damaged.")
        time, at = _time(content[at + 4 : at + 10]), at + 10
        while at < end:
            number, packed = struct.unpack(">HH", content[at : at + 4].ljust(4, b"\0"))
            width, rate = packed >> 12, packed & 0xFFF
            after = at + 8 + ((rate - 1) * width if width else rate // 2)
            if width > 4 or not rate or after > end:
                raise InputError("It is damaged: a channel does not fit its block.")
            yield f"{number:04x}", rate, (time, width, content[at + 4 : after])
            at = after


def _decoded(width: int, data: bytes, rate: int) -> np.ndarray:
    """The first sample is whole, and the rest are differences."""
    raw = np.frombuffer(data, np.uint8, offset=4).astype(np.int64)
    if width:
        steps = raw.reshape(-1, width) @ 256 ** np.arange(width - 1, -1, -1)
    else:
        steps = np.column_stack([raw >> 4, raw & 15]).ravel()[: rate - 1]
    half = 1 << (8 * width or 4) - 1
    return np.cumsum(np.concatenate([[int.from_bytes(data[:4], signed=True)], (steps ^ half) - half]))


def _channels(source: InputFile) -> dict[tuple[str, int], list[_Second]]:
    found: dict[tuple[str, int], list[_Second]] = {}
    for label, rate, second in _seconds(source.content):
        found.setdefault((label, rate), []).append(second)
    if not found or sum(rate * _length_s(own) for (_, rate), own in found.items()) > MAX_FILE_SAMPLES:
        raise InputError(f"Its times span no samples, or more than {MAX_FILE_SAMPLES:,}.")
    return found


def _length_s(seconds: list[_Second]) -> int:
    return round(max(seconds)[0] - min(seconds)[0]) + 1


def _recording(rate: int, seconds: list[_Second]) -> Recording:
    start = epoch_time(min(seconds)[0])
    return Recording(
        name=fields.title("WIN", start, zone=JST),
        key="WIN",
        time_step_s=1 / rate,
        count=rate * _length_s(seconds),
        raw=True,
        continuous=True,
        start_time=start,
    )


def _read(source: InputFile) -> list[Channel]:
    channels, found = [], _channels(source)
    for (_, rate), seconds in found.items():
        recording = _recording(rate, seconds)
        samples = np.full((recording.count // rate, rate), np.nan)
        for time, width, data in seconds:
            samples[round(time - recording.span[0])] = _decoded(width, data, rate)
        channels.append(recording.channel(None, samples.ravel(), None if source.options.unit else COUNTS))
    return unnamed_channels(source, channels, [label for label, _ in found])


def _is_win(source: InputFile) -> bool:
    start = source.start
    return (
        len(start) >= 18
        and start[0] == 0
        and start[4:10].hex().isdecimal()
        and (
            18 <= int.from_bytes(start[:4]) <= source.size and 1 <= start[5] <= 0x12 and 1 <= start[6] <= 0x31
        )
    )


FORMATS = [
    Format(
        "WIN",
        _is_win,
        lambda source: [_recording(rate, seconds) for (_, rate), seconds in _channels(source).items()],
        _read,
    )
]
