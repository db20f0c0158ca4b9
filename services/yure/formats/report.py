"""What came of reading some files."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from yure.errors import InputError
from yure.record import Record


@dataclass(frozen=True)
class Imported:
    record: Record
    format: str
    paths: list[str]


@dataclass
class FileReading:
    """The records in some files, each once, and what a user should know of the rest."""

    records: list[Imported] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def warn(self, paths: Iterable[str], message: str) -> None:
        self.warnings.append(f"{_listed(paths)}: {message}")

    def skip(self, paths: Iterable[str], message: str) -> None:
        self.skipped.append(f"{_listed(paths)}: {message}")

    @contextmanager
    def blaming(self, *paths: str) -> Iterator[None]:
        """A file's defect is noted, and sinks no other file."""
        try:
            with np.errstate(all="ignore"):
                yield
        except InputError as error:
            self.skip(paths, str(error))


def _listed(paths: Iterable[str]) -> str:
    names = list(dict.fromkeys(paths))
    return ", ".join(names[:3]) + f" and {len(names) - 3:,} more" * (len(names) > 3)
