"""One worker's model: kept up with their takes, and taught in use."""

import threading
import weakref
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from dinword.api.recogniser import Recogniser, load
from dinword.config.loading import defaults
from dinword.core.errors import DinwordError
from dinword.core.takes import Enrolment, Take
from dinword.line.enroller import Enroller
from dinword.line.takes import Takes
from dinword.store import disk
from dinword.store.replacing import locked

PATIENCE_S = 3.0  # for another program that has the model open

Change = Callable[[Recogniser | None], Recogniser | None]

_reader = ThreadPoolExecutor(1, "models")


def read_model(path: Path) -> Recogniser:
    """Always in one thread. Its copy of the encoder is dropped at once, but each thread would keep that much memory."""
    return _reader.submit(load, path).result()


class WorkerModel:
    """Any thread may use it. What was learnt is held in memory until `save`; any other change is stored at once."""

    def __init__(
        self,
        worker: str,
        path: Path,
        takes: Takes,
        first: Callable[[Enrolment], Recogniser],
        newest: Callable[[Recogniser], Recogniser],
    ) -> None:
        self.worker, self.path, self.enroller, self.lock = worker, path, Enroller(), threading.RLock()
        self.edition = 0  # counts the changes other than learning, which a stream that is under way cannot follow
        self._takes, self._first, self._newest = takes, first, newest
        self._stamp: tuple[int, ...] | None = None  # of the file, as it was last read or written
        self._recogniser: Recogniser | None = None
        self._is_loaded, self._is_saved = False, True
        self._unloaded: Callable[[], Recogniser | None] = lambda: None  # a stream may have it still

    def stored(self) -> Recogniser | None:
        """The same object until it is changed, here or by another program, whose change then goes before learning."""
        with self.lock:
            if (stamp := self._stamp_now()) != self._stamp or not self._is_loaded:
                self._recogniser = (
                    (stamp == self._stamp and self._unloaded()) or (stamp and read_model(self.path)) or None
                )
                self.edition += stamp != self._stamp
                self._stamp, self._is_loaded, self._is_saved = stamp, True, True
            return self._recogniser

    def current(self) -> Recogniser | None:
        """With all the worker's takes that are on disk; None if there is none."""

        def updated(old: Recogniser | None) -> Recogniser | None:
            config, enrolment = (old.config, old.enrolment) if old else (defaults(), None)
            takes = self.enroller.updated(enrolment, self._takes.files(self.worker), config)
            if takes and takes is not enrolment:
                old = old.retrained(takes) if old else self._first(takes)
            return old and self._newest(old)

        return self.change(updated)

    def change(self, changed: Change) -> Recogniser | None:
        with self.lock:
            while (new := changed(old := self.stored())) is not old:
                if self._written(new):
                    self.edition += 1
                    break
            return new

    def learn(self, edition: int, learnt: Change) -> None:
        """Take what a stream learns that began from this `edition`, unless that would undo another's work.

        One thread at a time may learn. The model is not locked meanwhile: its worker's device may be reconnecting.
        """
        with self.lock:
            old = self.stored()
            self._require(edition)
        new = learnt(old)
        with self.lock:
            self._require(edition)
            self._recogniser, self._is_loaded = new, True
            self._is_saved &= new is old

    def save(self) -> None:
        with self.lock:
            if not self._is_saved and not self._written(self._recogniser):
                self.stored()
                raise self._changed_elsewhere()

    def forget(self) -> None:
        """Drop what was learnt from confirmed answers."""
        self.change(lambda old: old and with_takes(old, (take for take in old.enrolment.takes if not take.learnt)))

    def unload(self) -> None:
        """Free its memory, if nothing would be lost and nobody is at it."""
        if self.lock.acquire(blocking=False):
            if self._is_saved and self._recogniser:
                self._unloaded, self._recogniser, self._is_loaded = weakref.ref(self._recogniser), None, False
            self.lock.release()

    def discard(self) -> None:
        """Its file is gone for good, and nothing that is under way may bring it back."""
        with self.lock:
            self._recogniser, self._stamp, self._is_loaded, self._is_saved = None, None, False, True
            self.enroller, self.edition = Enroller(), self.edition + 1

    def _require(self, edition: int) -> None:
        if self.edition != edition:
            raise self._changed_elsewhere()

    def _written(self, new: Recogniser | None) -> bool:
        """Whether the file was still as it was last seen, and so now holds `new`."""
        with locked(self.path, PATIENCE_S):
            if self._stamp_now() != self._stamp:
                return False
            if new:
                new.save(self.path)
            else:
                disk.remove(self.path)
            self._recogniser, self._stamp, self._is_saved = new, self._stamp_now(), True
        return True

    def _stamp_now(self) -> tuple[int, ...] | None:
        try:
            status = self.path.stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _changed_elsewhere(self) -> DinwordError:
        return DinwordError(f"{self.path}: another program has changed it, so nothing was learnt")


def with_takes(recogniser: Recogniser, takes: Iterable[Take]) -> Recogniser | None:
    """The same system and encoder, trained on these in place of its own; None with no take."""
    enrolment = replace(recogniser.enrolment, takes=tuple(takes))
    if enrolment.takes == recogniser.enrolment.takes:
        return recogniser
    return recogniser.retrained(enrolment) if enrolment.takes else None
