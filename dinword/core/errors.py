"""How dinword says that something is wrong with its input."""

import difflib
import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from dinword.core.pauses import pause

T = TypeVar("T")

log = logging.getLogger("dinword")
progress_log = logging.getLogger("dinword.progress")


class DinwordError(Exception):
    """Faults in what the user gave. Each names its file and its cause, and is shown without a traceback."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class Faults(list[str]):
    """Gathers faults, so that the user can mend them all after one run."""

    @contextmanager
    def gather(self, prefix: str = "") -> Iterator[None]:
        try:
            yield
        except DinwordError as error:
            self.extend(prefix + fault for fault in error.faults)

    def raise_any(self) -> None:
        if self:
            raise DinwordError(*dict.fromkeys(self))


def warn(kind: str, message: str) -> None:
    """Log a warning. The report counts warnings by `kind`, a short phrase such as "clipping"."""
    log.warning("%s: %s", kind, message, extra={"kind": kind, "detail": message})


_filtering = threading.Lock()


@contextmanager
def _filtered(passes: Callable[[logging.LogRecord], bool]) -> Iterator[None]:
    """This thread's records alone, and before any outer block sees them."""
    thread = threading.get_ident()

    def own(record: logging.LogRecord) -> bool:
        return record.thread != thread or passes(record)

    with _filtering:
        log.filters = [own, *log.filters]
    try:
        yield
    finally:
        with _filtering:
            log.filters = [other for other in log.filters if other is not own]


def quietly() -> AbstractContextManager[None]:
    """For a first look at something whose warnings a later step will give."""
    return _filtered(lambda _: False)


@contextmanager
def caught_warnings() -> Iterator[list[tuple[str, str]]]:
    """The kind and the text of each of this thread's warnings, which are then not logged."""
    caught = []

    def catch(record: logging.LogRecord) -> bool:
        if is_warning := "kind" in vars(record):
            caught.append((vars(record)["kind"], vars(record)["detail"]))
        return not is_warning

    with _filtered(catch):
        yield caught


def progress(items: Sequence[T], doing: str) -> Iterator[T]:
    """The items, with a record of each step for whoever shows progress, and a pause after it."""
    for done, item in enumerate(items):
        progress_log.debug("%s %d of %d", doing, done + 1, len(items))
        yield item
        pause()
    progress_log.debug("")


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The message for a misspelt name, with the nearest one that exists."""
    nearest = difflib.get_close_matches(name, list(known), n=1, cutoff=0)
    return f"unknown {what} '{name}'" + (f"; the nearest is '{nearest[0]}'" if nearest else "; there is none")
