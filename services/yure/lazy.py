"""Importing late and quickly, so that the command starts without NumPy and a worker without delay."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any


def on_first_use(package: str, **homes: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, from the module under it that holds each name.

    A module beside the package starts with a dot.
    """

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f".{homes[name]}", package), name)

    return find, lambda: sys.modules[package].__all__


@contextmanager
def importing(*, for_good: bool = False) -> Iterator[None]:
    """Collect no garbage meanwhile: imports leave next to none, and the search adds a fifth to their time.

    Args:
        for_good: Nor look again at what exists afterwards. Not in a process that may be somebody's notebook.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if for_good:
            gc.freeze()
        if was_on:
            gc.enable()
