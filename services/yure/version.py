"""The release number, and a fingerprint of the code that computes results."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.2.0"


@cache
def exact_version() -> str:
    """The release plus a digest of the library's code and tables, so a correction reuses no old result."""
    digest, root = hashlib.sha256(), Path(__file__).parent
    for path in sorted(root.rglob("*.*")):
        name = path.relative_to(root)
        if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in name.parts):
            digest.update(name.as_posix().encode() + path.read_bytes())
    return f"{__version__}+{digest.hexdigest()[:8]}"
