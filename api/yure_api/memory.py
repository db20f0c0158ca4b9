"""Memory that a request has done with goes back to the system."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h


def give_back_large_blocks() -> None:
    """Left to itself, glibc keeps freed blocks of up to 32 MB for each thread, and the API has many."""
    if platform.system() == "Linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, 2 * 2**20)
        mallopt(_M_TRIM_THRESHOLD, 4 * 2**20)
