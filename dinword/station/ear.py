"""The one thread in which all devices are heard, and to which work that can wait gives way.

numpy lets go of Python's lock thousands of times a second. Many threads that all want it spend more on handing it over
than on their work, and so do threads that take turns.
"""

import math
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from queue import SimpleQueue
from time import monotonic, sleep

from dinword.core.pauses import pausing

PATIENCE_S = 0.25  # with a job that waits for the disk or for a model; then another thread goes on beside it
SHORTEST_STEP_S = 0.01  # of other work, between two rests


class Ear:
    def __init__(self) -> None:
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._began = math.inf  # the job that is under way
        self._busy_s = 0.0  # with those before it
        self._claimed_s = -math.inf  # the reading of `_idle_s` up to which other work has had its share

    def submit(self, job: Callable[[], None]) -> None:
        """It must not raise."""
        self._jobs.put(job)
        self.keep_going()

    def keep_going(self) -> None:
        """Call it while jobs wait. A thread that is held up is left to its job."""
        with self._lock:
            if not self._thread or monotonic() - self._began >= PATIENCE_S:
                self._end_job()
                self._thread = threading.Thread(target=self._serve, name="ear", daemon=True)
                self._thread.start()

    def giving_way(self, longest_rest: float) -> AbstractContextManager[None]:
        """At each pause, this thread rests until the ear has been idle for as long as the last step took.

        So all such work together takes half of the time that hearing leaves, or all of it if nobody is heard.
        A rest is at most `longest_rest` times its step, so that a station that is never idle gets through it too.
        """
        began, idle_s = monotonic(), self._idle_s()

        def rest() -> None:
            nonlocal began, idle_s
            if (step_s := monotonic() - began) >= SHORTEST_STEP_S:
                if not math.isclose(self._idle_s() - idle_s, step_s, rel_tol=0.05):
                    self._rest(step_s, monotonic() + longest_rest * step_s)
                began, idle_s = monotonic(), self._idle_s()

        return pausing(rest)

    def close(self) -> None:
        if self._thread:
            self._jobs.put(None)

    def _rest(self, step_s: float, deadline: float) -> None:
        until_s = self._claimed_s = max(self._claimed_s, self._idle_s()) + step_s
        while (wait_s := min(until_s - self._idle_s(), deadline - monotonic())) > 0:
            sleep(max(wait_s, SHORTEST_STEP_S))
        self._claimed_s -= max(until_s - self._idle_s(), 0)

    def _idle_s(self) -> float:
        """A clock that stands still during a job."""
        with self._lock:
            return min(monotonic(), self._began) - self._busy_s

    def _serve(self) -> None:
        while job := self._jobs.get():
            self._began = monotonic()
            job()
            del job  # or the last would keep its device's stream in memory
            with self._lock:
                if self._thread is not threading.current_thread():
                    return
                self._end_job()

    def _end_job(self) -> None:
        self._busy_s, self._began = self._busy_s + max(monotonic() - self._began, 0), math.inf
