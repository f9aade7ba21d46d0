"""Giving freed memory back to the system. glibc's allocator keeps it otherwise, in a heap for each thread."""

import ctypes
import platform
import sys

M_ARENA_MAX = -8  # of malloc.h

_glibc = ctypes.CDLL(None) if sys.platform == "linux" and platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """So that what one thread frees serves the next. Under Python's lock they seldom ask at once."""
    if _glibc:
        _glibc.mallopt(M_ARENA_MAX, 1)


def give_back() -> None:
    if _glibc:
        _glibc.malloc_trim(0)
