"""Long work marks where it could pause, and whoever runs it beside something urgent says for how long."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_rest = ContextVar[Callable[[], None] | None]("rest", default=None)


def pause() -> None:
    if rest := _rest.get():
        rest()


@contextmanager
def pausing(rest: Callable[[], None]) -> Iterator[None]:
    """`rest` is called at each of this thread's pauses."""
    token = _rest.set(rest)
    try:
        yield
    finally:
        _rest.reset(token)
