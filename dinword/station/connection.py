"""One device's line to the station. It outlasts a socket, and does all that the device asks in order."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from dinword.line.folder import StationFolder
from dinword.line.views import Reply, learnt
from dinword.station.background import Background
from dinword.station.ear import Ear
from dinword.station.link import Link, in_background
from dinword.station.roster import Seat
from dinword.station.session import Station, failure
from dinword.station.strand import Strand
from dinword.station.teaching import Chore, Chores

T = TypeVar("T")

REMEMBERED_REQUESTS = 20
BACKLOG = 25  # pieces of audio that may wait for the ear; then the socket is left unread
LONGEST_REST = 3  # in steps of a request's work, such as an enrolment, for which a worker waits


class Connection(Chores):
    """Use it on the event loop. Its audio goes to the ear, and its requests, which may be slow, to its own thread."""

    saves_at_times = True

    def __init__(self, folder: StationFolder, seat: Seat, ear: Ear, background: Background) -> None:
        self.station, self.seat = Station(folder, seat, self), seat
        self.link: Link | None = None
        self.left_at = time.monotonic()
        self._thread, self._ear, self._background = ThreadPoolExecutor(1, "device"), ear, background
        self._strand = Strand()
        self._done: dict[str, asyncio.Future[list[Reply]]] = {}

    def run(self, work: Callable[..., T], *arguments: object) -> Awaitable[T]:
        def done() -> T:
            with self._ear.giving_way(LONGEST_REST):
                return work(*arguments)

        return asyncio.wrap_future(self._strand.add(self._thread.submit, done))

    async def hear(self, link: Link, work: Callable[[], list[Reply]]) -> None:
        """It seldom waits for the work: most audio has no reply, and waking the loop costs more than hearing it."""

        def heard() -> None:
            if link is self.link and (replies := work()):
                link.tell(replies)

        job = self._strand.add(self._ear.submit, heard)
        self._ear.keep_going()
        if len(self._strand) > BACKLOG:
            await asyncio.wrap_future(job)
        await link.send()  # nor is more taken from a device that does not read

    async def once(self, request: str, work: Callable[[], Awaitable[list[Reply]]]) -> list[Reply]:
        """A request that comes again, as its answer was lost, gets that answer."""
        if request not in self._done:
            self._done[request] = asyncio.ensure_future(work())
            if len(self._done) > REMEMBERED_REQUESTS:
                del self._done[next(iter(self._done))]
        return [*await asyncio.shield(self._done[request]), {"type": "done", "id": request}]

    def do(self, worker: str, chore: Chore) -> list[Reply]:
        def done() -> None:
            try:
                self.tell(chore())
            except Exception as error:
                self.tell([learnt(problem=failure(error)["faults"][0])])

        self._background.submit(done, worker)
        return []

    def do_after(self, worker: str, work: Callable[[], None]) -> None:
        self._background.submit(work, worker, is_awaited=True).result()

    def tell(self, replies: Iterable[Reply]) -> None:
        if link := self.link:
            link.tell(replies)

    def hang_up(self, code: int) -> None:
        if link := self.link:
            self.link, self.left_at = None, time.monotonic()
            in_background(link.close(code))

    def end(self, wait: bool) -> None:
        """Its stream is given up after all that is under way. The station and this hold each other, and so it."""
        self._strand.add(self._thread.submit, self.station.close)
        if wait:
            self._strand.join()
