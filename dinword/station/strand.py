"""Jobs that are done one after another, though not all in one thread."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")

Submit = Callable[[Callable[[], None]], object]  # has some thread do a job


class Strand:
    def __init__(self) -> None:
        self._jobs: deque[tuple[Submit, Callable[[], Any], Future[Any]]] = deque()  # the first is under way
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._jobs)

    def add(self, submit: Submit, work: Callable[[], T]) -> Future[T]:
        with self._changed:
            self._jobs.append((submit, work, future := Future[T]()))
            if len(self._jobs) == 1:
                submit(self._do_first)
        return future

    def join(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._jobs)

    def _do_first(self) -> None:
        _, work, future = self._jobs[0]
        fulfil(future, work)
        with self._changed:
            self._jobs.popleft()
            if self._jobs:
                self._jobs[0][0](self._do_first)
            else:
                self._changed.notify_all()


def fulfil(future: Future[T], work: Callable[[], T]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
