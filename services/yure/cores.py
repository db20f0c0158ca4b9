"""Sharing out a machine's cores between processes."""

import os

_LIBRARIES = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMBA_NUM", "VECLIB_MAXIMUM")

# The environment for a process that has one core to itself.
ONE_CORE = {
    **{f"{library}_THREADS": "1" for library in _LIBRARIES},
    # glibc would hand each large temporary array back to the system, and then fault its pages in again.
    "MALLOC_MMAP_THRESHOLD_": str(16 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20),
}


def usable_cores() -> int:
    """Those that this process may use, but not so many that a laptop's memory runs out."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)
