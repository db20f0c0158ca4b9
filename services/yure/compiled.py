"""Compile a hot loop on first use, so that importing yure never imports numba."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from yure.lazy import importing

P = ParamSpec("P")
R = TypeVar("R")

# Reordering lets loops vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}
_OPTIONS = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
_helpers: list[Callable[..., object]] = []  # not yet made known to numba


def kernel_helper(function: Callable[P, R]) -> Callable[P, R]:
    """A function that kernels may call. Keep it in their file, since numba's cache watches only that."""
    _helpers.append(function)
    return function


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Run `function` through numba, with the GIL released so that a worker's lease thread keeps running.

    A kernel cannot call another kernel, only a `kernel_helper`. `__wrapped__` is the plain function.
    Let its caller make its arrays: numba spends up to seconds on compiling each NumPy function that it calls.
    """

    @cache
    @importing()
    def compiled() -> Callable[P, R]:
        import numba

        while _helpers:
            numba.extending.register_jitable(inline="always", **_OPTIONS)(_helpers.pop())
        try:
            dispatcher = numba.njit(function, cache=True, nogil=True, **_OPTIONS)
        except RuntimeError:  # no folder is writable for the cache
            return numba.njit(function, nogil=True, **_OPTIONS)
        _load_without_compiler(dispatcher)
        return dispatcher

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return compiled()(*args, **kwargs)

    return call


@importing()
def load_runtime() -> None:
    """Spend now the quarter of a second that the first call of any kernel would."""
    import numba

    _load_without_compiler(numba.njit(load_runtime))


def _load_without_compiler(dispatcher: Any) -> None:
    """Before it looks in its cache, numba imports all that it can compile, and SciPy's linear algebra.

    That takes a third of a second, and cached code needs only the run time. These names are not public: if
    one goes, numba loads in its own way.
    """
    with suppress(ImportError, AttributeError):
        from numba.core.runtime import rtsys

        rtsys.initialize(dispatcher.targetctx)
        stored = dispatcher._cache
        load, guard = stored._load_overload, stored._guard_against_spurious_io_errors
        stored.load_overload = guard()(load)
