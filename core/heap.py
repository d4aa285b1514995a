"""Tells the C library how to keep the memory of arrays. Only glibc, on Linux, listens."""

import ctypes
import gc
import sys
from typing import Any

_MB = 2**20
_LARGE_HEAP_KB = 1_200_000
# M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_THRESHOLD and M_ARENA_MAX
_REUSING = {-1: 256 * _MB, -2: 16 * _MB, -3: 32 * _MB, -8: 1}


def reuse_memory() -> None:
    """Keeps what arrays free for the next ones, on any thread. Fresh pages cost more than most arithmetic on them."""
    for option, value in _REUSING.items() if (library := _glibc()) else ():
        library.mallopt(option, value)


def release_memory() -> None:
    """Hands back the gaps that freed arrays leave in a large heap, as Blender's keys would not fit into them."""
    if library := _glibc():
        import resource

        if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss > _LARGE_HEAP_KB:
            gc.collect()
            library.malloc_trim(0)


def _glibc() -> Any:
    return ctypes.CDLL(None) if sys.platform == "linux" and hasattr(ctypes.CDLL(None), "gnu_get_libc_version") else None
