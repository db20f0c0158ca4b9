"""Compile a hot loop on first use, so that importing yure never imports numba."""

from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

# Reordering lets loops vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}
_OPTIONS = {"fastmath": _FAST_MATH, "error_model": "numpy"}
_helpers: list[Callable[..., object]] = []  # not yet made known to numba


def kernel_helper(function: Callable[P, R]) -> Callable[P, R]:
    """A function that kernels may call. Keep it in their file, since numba's cache watches only that."""
    _helpers.append(function)
    return function


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Run `function` through numba, with the GIL released so that a worker's lease thread keeps running.

    A kernel cannot call another kernel, only a `kernel_helper`. `__wrapped__` is the plain function.
    """

    @cache
    def compiled() -> Callable[P, R]:
        import numba

        while _helpers:
            numba.extending.register_jitable(inline="always", **_OPTIONS)(_helpers.pop())
        try:
            return numba.njit(function, cache=True, nogil=True, **_OPTIONS)
        except RuntimeError:  # no folder is writable for the cache
            return numba.njit(function, nogil=True, **_OPTIONS)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return compiled()(*args, **kwargs)

    return call
