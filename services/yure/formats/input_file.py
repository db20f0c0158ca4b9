"""What every reader takes and gives: a file and the user's options in, channels out."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, BinaryIO

from yure.errors import InputError
from yure.formats.labels import HORIZONTAL, Direction, Unit
from yure.formats.tabular.cells import Decimal
from yure.formats.text import decode_text, find_encoding, guess_warning, is_doubtful, plain, unix_lines
from yure.record import MAX_SAMPLES, Floats, Header

MAX_FILE_MB = 256  # of a file that is read whole, as all but archives are
LONGEST_LINE = 300  # that a header's patterns are tried on; their time can grow as its cube
_START_BYTES = 8192


@dataclass(frozen=True, kw_only=True)
class Options:
    """What a user says of files that do not say it themselves. The `import` kind describes each."""

    unit: str | None = None
    time_step_s: float | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    columns: Mapping[str, int | str] | None = None
    skip_rows: int = 0
    wrapped: bool = False
    sheet: str | None = None
    azimuths_deg: Mapping[str, float] | None = None
    raw: bool | None = None
    max_samples: int = MAX_SAMPLES


@dataclass(frozen=True)
class InputFile:
    """A file, read only as far as is asked for."""

    path: str
    stream: BinaryIO
    options: Options = Options()
    notes: list[str] = field(default_factory=list)  # for the user, of a file that was read all the same
    faults: list[str] = field(default_factory=list)  # why some of its channels were not

    @contextmanager
    def sparing_others(self, channel: str) -> Iterator[None]:
        """One channel's defect is noted, and sinks no other in the file."""
        try:
            yield
        except InputError as error:
            self.faults.append(f"{channel}: {error}" if channel else str(error))

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def folder(self) -> str:
        return self.path.rpartition("/")[0]

    @cached_property
    def size(self) -> int:
        return self.stream.seek(0, 2)

    @cached_property
    def start(self) -> bytes:
        self.stream.seek(0)
        return self.stream.read(_START_BYTES)

    @cached_property
    def content(self) -> bytes:
        if self.size > MAX_FILE_MB << 20:
            raise InputError(f"It is larger than {MAX_FILE_MB} MB.")
        self.stream.seek(0)
        return self.stream.read()

    @cached_property
    def head(self) -> str:
        """The start of `text`, and of each of its lines; empty for a file that is not text."""
        whole_lines = self.start[: max(self.start.rfind(b"\n"), self.start.rfind(b"\r"))]
        try:
            encoding = find_encoding(whole_lines or self.start, self.options.encoding)
        except InputError:
            return ""
        text = unix_lines(plain(self.start.decode(encoding, "ignore"))).lstrip("\ufeff")
        return "\n".join([line[:LONGEST_LINE] for line in text.split("\n")])

    def begins(self, pattern: str) -> re.Match[str] | None:
        """The first line that starts so, under no more than a few rows of titles."""
        return re.compile(rf'^[ \t"]*(?:{pattern})', re.IGNORECASE | re.MULTILINE).search(self.head, 0, 1000)

    @cached_property
    def text(self) -> str:
        encoding = find_encoding(self.content, self.options.encoding)
        if not self.options.encoding and is_doubtful(encoding):
            self.notes.append(guess_warning(encoding))
        return unix_lines(plain(decode_text(self.content, encoding)))

    @cached_property
    def cards(self) -> str:
        """The text of a format whose lines are as short as punched cards."""
        if long := re.search(f"^.{{{LONGEST_LINE}}}", self.text, re.MULTILINE):
            line = self.text.count("\n", 0, long.start()) + 1
            raise InputError(f"Line {line} is far too long for its format: the file is damaged.")
        return self.text


@dataclass(frozen=True, kw_only=True, eq=False)
class Recording(Header):
    """What a file's header says: whose recording it is, and of when."""

    key: str = ""  # the same for the channels of one sensor; the name serves if it is empty
    seed_id: str | None = None  # network.station.location.channel
    count: int = 0  # of samples in a channel; 0 if the header does not say
    raw_is_known: bool = True
    continuous: bool = False  # cut from a stream, so that another file may go on where it ends
    provisional: bool = False  # a table, whose records have no names until it is read

    def __post_init__(self) -> None:
        if not 1e-6 <= self.time_step_s <= 100:
            raise InputError(f"Its time step of {self.time_step_s:g} s cannot be that of a ground motion.")

    @property
    def span(self) -> tuple[float, float]:
        """Seconds since 1970 at the first sample, and a step after the last."""
        if self.start_time is None:
            return -math.inf, math.inf
        start = self.start_time.timestamp()
        return start, start + self.time_step_s * self.count

    def channel(
        self, direction: Direction | None, samples: Floats, unit: Unit | None, **more: Any
    ) -> "Channel":
        own: dict[str, Any] = {name: getattr(self, name) for name in Recording.__dataclass_fields__} | {
            "count": samples.size
        }
        return Channel(**own | more, direction=direction or HORIZONTAL, samples=samples, unit=unit)


@dataclass(frozen=True, kw_only=True, eq=False)
class Channel(Recording):
    """One series as its file gives it."""

    direction: Direction
    samples: Floats  # in `unit`; NaN where one is missing
    unit: Unit | None  # None if the file does not say
    called: Direction | None = None  # by its code, where an azimuth or a dip gave `direction`
    stated_peak: tuple[str, Unit | None] | None = None  # as the header writes it, in a unit of its own if any
    from_counts: bool = False  # `unit` is a calibration of counts
    initial_velocity_cm_s: float = 0.0
    initial_displacement_cm: float = 0.0
    paths: tuple[str, ...] = ()
    format: str = ""


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[InputFile], object]  # by its start alone
    headers: Callable[[InputFile], Sequence[Recording]]  # quickly, so that a record's files can share a job
    read: Callable[[InputFile], list[Channel]]
