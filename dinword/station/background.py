"""The one thread for work that can wait: learning, and the saving and changing of models."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from dinword.core.pauses import pause
from dinword.line.names import name_key
from dinword.station.ear import Ear
from dinword.station.strand import fulfil

LONGEST_REST = 20  # in steps of its work


class _Job(NamedTuple):
    worker: str  # the key of their name
    work: Callable[[], object]
    done: Future[object]


class Background:
    """Any thread may use it. Each worker's jobs are done in their order, and all give way to the ear."""

    def __init__(self, ear: Ear) -> None:
        self._ear, self._thread = ear, ThreadPoolExecutor(1, "learning")
        self._jobs, self._lock = deque[_Job](), threading.Lock()

    def submit(self, work: Callable[[], object], worker: str = "", *, is_awaited: bool = False) -> Future[object]:
        """One that `is_awaited` takes its worker's jobs to the front: at a shift's start, the rest need minutes."""
        job = _Job(name_key(worker), work, Future())
        with self._lock:
            self._jobs.append(job)
            if is_awaited:
                self._jobs = deque(sorted(self._jobs, key=lambda each: each.worker != job.worker))
        self._thread.submit(self._do_first)
        return job.done

    def close(self) -> None:
        """Once all is done."""
        self._thread.shutdown()

    def _do_first(self) -> None:
        with self._lock:
            job = self._jobs.popleft()
        with self._ear.giving_way(LONGEST_REST):
            fulfil(job.done, job.work)
            pause()
