"""The release number, and a fingerprint of the code that computes results."""

import hashlib
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

__version__ = "0.2.0"


@cache
def exact_version() -> str:
    """The release plus a digest of the library's code and tables, so a correction reuses no old result."""
    digest, root = hashlib.sha256(), Path(__file__).parent
    for name, content in _files(str(root)):
        digest.update(name.encode() + content)
    return f"{__version__}+{digest.hexdigest()[:8]}"


def _files(folder: str, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name.startswith((".", "__pycache__")):
            continue
        if entry.is_dir():
            yield from _files(entry.path, f"{prefix}{entry.name}/")
        elif "." in entry.name and entry.is_file():
            yield prefix + entry.name, Path(entry.path).read_bytes()
