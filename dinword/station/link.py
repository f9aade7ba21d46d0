"""One socket of a device, and the way down it."""

import asyncio
import json
from collections.abc import Awaitable, Iterable
from contextlib import suppress

from starlette.websockets import WebSocket, WebSocketDisconnect

from dinword.line.views import Reply


class Link:
    """Replies go out in the order in which they were given. A socket that has closed takes them in silence."""

    def __init__(self, page: WebSocket) -> None:
        self.page, self._loop, self._sending = page, asyncio.get_running_loop(), asyncio.Lock()

    async def send(self, replies: Iterable[Reply] = ()) -> None:
        async with self._sending:
            with suppress(WebSocketDisconnect, RuntimeError):
                for reply in replies:
                    await self.page.send_text(json.dumps(reply))  # in ASCII: a file's name may be no Unicode

    def tell(self, replies: Iterable[Reply]) -> None:
        """From any thread, and without waiting for a link that may be dead."""
        with suppress(RuntimeError):  # the station has stopped
            self._loop.call_soon_threadsafe(lambda: in_background(self.send(replies)))

    async def close(self, code: int) -> None:
        with suppress(WebSocketDisconnect, RuntimeError):
            await self.page.close(code)


_tasks: set[asyncio.Future[None]] = set()  # the loop holds them only weakly


def in_background(work: Awaitable[None]) -> None:
    _tasks.add(task := asyncio.ensure_future(work))
    task.add_done_callback(_tasks.discard)
