"""The files that a batch names, on this computer. The server never opens a path."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yure.batch.problems import InvalidBatch
from yure.formats.patterns import files_under, matching_paths
from yure.parameters import fold


@dataclass(frozen=True)
class LocalFile:
    path: Path
    name: str  # what it is uploaded as


def with_file_ids(document: Any, folder: Path, id_of: Callable[[LocalFile], str]) -> Any:
    """A copy of a batch whose `files` and `boring_log`s hold ids in place of paths, folders and patterns."""

    def ids(written: Any, at: tuple[str, ...]) -> Any:
        words = written if isinstance(written, list) else [written]
        if not all(isinstance(word, str | int) and word != "" for word in words):
            return written  # for the check to refuse
        files = [found for word in words for found in _expand(str(word), folder, at)]
        return [file if isinstance(file, str) else id_of(file) for file in _with_distinct_names(files)]

    def walk(value: Any, at: tuple[str, ...]) -> Any:
        place = [fold(key) for key in at[:1] + at[2:]]
        key = place[-1] if place[:1] == ["steps"] else ""
        if place == ["steps", "sweep", key] and key.rpartition(".")[2] in ("files", "boring_log"):
            return [ids(case, at) for case in value] if isinstance(value, list) else value
        if place == ["steps", "files"] or key == "boring_log":
            return ids(value, at)
        if isinstance(value, dict) and len(at) < 8:
            return {key: walk(inner, (*at, str(key))) for key, inner in value.items()}
        if isinstance(value, list) and key in ("supports", "profile"):  # where a boring log may be named
            return [walk(inner, (*at, str(i))) for i, inner in enumerate(value)]
        return value

    return walk(document, ())


def files_at(path: Path) -> list[LocalFile]:
    """A file, or all those under a folder apart from hidden ones."""
    if not path.is_dir():
        return [LocalFile(path, path.name)]
    top = Path(os.path.abspath(path))  # noqa: PTH100 - "." needs a name, but a link keeps its own
    return [LocalFile(top / name, (top.name / name).as_posix()) for name in files_under(top)]


def _expand(word: str, folder: Path, at: tuple[str, ...]) -> list[LocalFile] | list[str]:
    paths = matching_paths(word, folder)
    if not paths and word.startswith("file_") and word[5:].isalnum():
        return [word]
    files = [file for path in paths for file in files_at(path)]
    if not files and "://" in word:
        raise InvalidBatch.at(at, f"yure fetches no addresses. Download {word}, and give its path.")
    if not files:
        what = "holds no files" if paths else "does not exist"
        raise InvalidBatch.at(at, f"{folder / word} {what}. Paths start from the batch file's folder.")
    return files


def _with_distinct_names(files: list[LocalFile | str]) -> list[LocalFile | str]:
    """If files from different folders share a name, all keep their folders, so that none are mixed up."""
    local = {file.path: file.name for file in files if isinstance(file, LocalFile)}
    if len(set(local.values())) == len(local):
        return files
    top = Path(os.path.commonpath([path.resolve() for path in local]))
    return [
        f if isinstance(f, str) else LocalFile(f.path, f.path.resolve().relative_to(top).as_posix())
        for f in files
    ]
