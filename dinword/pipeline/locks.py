"""Telling the lock of a killed run from that of a live one, which Snakemake's own lock files cannot do."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path

_STATE = Path(".snakemake")


def clear_stale_locks() -> None:
    """Remove Snakemake's locks unless another run is alive here, and mark this run as alive until it ends.

    Every run holds a shared lock on one file, which the kernel frees however the process ends. So whoever can lock it
    exclusively is alone. Where the file system has no such locks, nothing is removed.
    """
    with suppress(OSError):
        _STATE.mkdir(exist_ok=True)
        descriptor = os.open(_STATE / "dinword.alive", os.O_RDWR | os.O_CREAT, 0o666)
        with suppress(BlockingIOError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for lock in (_STATE / "locks").glob("*.lock"):
                lock.unlink()
        fcntl.flock(descriptor, fcntl.LOCK_SH)


def allow_braces_in_working_directory() -> None:
    """Snakemake finds its lock files by a pattern that opens with this path, in which braces would be wildcards."""
    if "{" in str(Path.cwd()):
        from snakemake.persistence import file
        from snakemake.utils import listfiles

        file.listfiles = lambda pattern: listfiles(os.path.relpath(pattern))
