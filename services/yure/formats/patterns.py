"""Paths as people write them, in a batch file or a notebook: files, folders and patterns."""

import glob
import os
from pathlib import Path

_CLUTTER = {"thumbs.db", "desktop.ini", "__macosx"}


def matching_paths(written: str, folder: Path) -> list[Path]:
    """As it is; else as a pattern; else as on Windows, with \\ between folders and any letter case."""
    text = os.path.expanduser(written)  # noqa: PTH111 - leaves an unknown ~name as it is
    if os.path.exists(folder / text):  # noqa: PTH110 - is false for a name that is too long
        return [folder / text]
    slashed = text.replace("\\", "/")
    any_case = "".join(f"[{c.lower()}{c.upper()}]" if c.isascii() and c.isalpha() else c for c in slashed)
    for pattern in (text, any_case) if "\0" not in text else ():
        if found := glob.glob(pattern, root_dir=folder, recursive=True):  # noqa: PTH207
            return [folder / name for name in sorted(found)]
    return []


def files_under(folder: Path) -> list[Path]:
    """Relative to the folder, and without those that are hidden or that a file manager left."""
    inside = map(Path, sorted(glob.glob("**", root_dir=folder, recursive=True)))  # noqa: PTH207
    return [
        name
        for name in inside
        if (folder / name).is_file() and not _CLUTTER & {p.lower() for p in name.parts}
    ]
