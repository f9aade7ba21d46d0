"""The devices' sockets: one for each, for so many at once. And what concerns several of them."""

import asyncio
import time
from contextlib import suppress
from functools import partial

from starlette.websockets import WebSocket

from dinword.core.errors import DinwordError, warn
from dinword.line import corpus
from dinword.line.folder import StationFolder
from dinword.line.views import Reply
from dinword.station import changes, memory, requests
from dinword.station.background import Background
from dinword.station.connection import Connection
from dinword.station.device import OWN_MACHINE, Device, DeviceState
from dinword.station.ear import Ear
from dinword.station.link import Link
from dinword.station.roster import Roster
from dinword.station.session import Station, failure

CAPACITY = 16  # devices
HEARTBEAT_S = 0.5
STALE_S = 2.0  # by then a worker who has had no answer says the word again, and both must not count
SILENT_S, IDLE_SILENT_S = 10.0, 120.0  # then a link counts as lost. An idle device may be sending a large sheet
PLACE_KEPT_S = 60.0  # for a device whose link has dropped
SAVE_EVERY_S = 300.0  # so much learning is all that a power cut can cost
LOST, REPLACED, REVOKED, FULL = 1001, 4000, 4001, 4002  # the codes with which a socket is closed


class Pulse:
    """The page echoes each heartbeat among its audio. So the audio that follows is no older than that heartbeat."""

    def __init__(self) -> None:
        self._opened = time.monotonic()
        self._echoed_s, self._has_gap = 0.0, False

    @property
    def now_s(self) -> float:
        return time.monotonic() - self._opened

    @property
    def is_stale(self) -> bool:
        return self.now_s - self._echoed_s > STALE_S

    def sift(self, message: requests.Echo | bytes) -> list[requests.Gap | bytes]:
        """What is to be heard of it. Ask only when its turn has come, since audio also ages in the station."""
        if isinstance(message, requests.Echo):
            self._echoed_s = min(message.clock, self.now_s)
            return []
        had_gap, self._has_gap = self._has_gap, self.is_stale
        return [] if self._has_gap else [requests.Gap(), message] if had_gap else [message]

    async def beat(self, link: Link) -> None:
        while True:
            await link.send([{"type": "heartbeat", "clock": round(self.now_s, 3), "behind": self.is_stale}])
            await asyncio.sleep(HEARTBEAT_S)


class Switchboard:
    """All audio is heard in one thread, and all learning is done in another, so that no audio waits for it."""

    def __init__(self, folder: StationFolder, capacity: int = CAPACITY) -> None:
        self.folder, self.capacity = folder, capacity
        self._roster, self._ear = Roster(), Ear()
        self._background = Background(self._ear)
        self._connections: dict[str, Connection] = {}
        self._housekeeping: asyncio.Task[None] | None = None

    async def connect(self, page: WebSocket, device: Device = OWN_MACHINE) -> None:
        await page.accept()
        link = Link(page)
        if not self._has_room_for(device):
            await link.send([{"type": "full", "capacity": self.capacity}])
            return await link.close(FULL)
        seat, self._housekeeping = (
            self._roster.seat(device),
            self._housekeeping or asyncio.create_task(self._keep_house()),
        )
        if device.id not in self._connections:
            self._connections[device.id] = Connection(self.folder, seat, self._ear, self._background)
        connection, pulse = self._connections[device.id], Pulse()
        connection.hang_up(REPLACED)
        connection.link = link
        seat.show(connected=True)
        heartbeat = asyncio.create_task(pulse.beat(link))
        try:
            await connection.run(connection.station.stop)
            await self._listen(connection, link, device, pulse)
        finally:
            heartbeat.cancel()
            if connection.link is link:
                connection.hang_up(LOST)
                seat.show(connected=False)
                await connection.run(connection.station.stop)

    def states(self) -> dict[str, DeviceState]:
        """By the devices' ids. Any thread may ask."""
        return self._roster.states

    async def forget(self, device: str) -> None:
        """Close its socket at once, and free its place and its run."""
        self._drop(device)

    async def rename_worker(self, worker: str, to: str) -> None:
        await self._change(requests.RenameWorker(worker, to), f"{worker} is being renamed.", barred=to)
        self._tell_all({"type": "worker", "was": worker, "is": self.folder.takes.worker(to)})

    async def remove_worker(self, worker: str) -> None:
        await self._change(requests.RemoveWorker(worker), f"{worker} is being removed.")
        self._tell_all({"type": "worker", "was": worker, "is": ""})

    async def rename_word(self, worker: str, word: str, to: str) -> None:
        await self._change(requests.RenameWord(worker, word, to), f"The word '{word}' is being renamed.")

    async def remove_word(self, worker: str, word: str) -> None:
        await self._change(requests.RemoveWord(worker, word), f"The word '{word}' is being removed.")

    def relist(self, but: Connection | None = None) -> None:
        """The sheets or the workers have changed, which a device that lies at its home screen would not notice."""
        for connection in self._connections.values():
            if connection is not but:
                connection.tell([{"type": "relisted"}])

    def close(self) -> None:
        """Once the sockets are closed: finish what is under way, and store what was learnt."""
        for connection in self._connections.values():
            connection.end(wait=True)
        self._ear.close()
        self._background.close()
        self.folder.models.save()
        self._write_corpus()

    async def _keep_house(self) -> None:
        """Models are saved one after another, since an answer's way to the disk would wait behind them all."""
        while True:
            for worker in (opened := self.folder.models.opened or [""]):
                await asyncio.sleep(SAVE_EVERY_S / len(opened))
                self._background.submit(partial(self.folder.models.save, worker), worker)
                self._background.submit(memory.give_back)
            self._background.submit(self._write_corpus)

    def _write_corpus(self) -> None:
        try:
            corpus.write_corpus(self.folder)
        except (DinwordError, OSError) as error:
            warn("file not kept up", str(error))

    def _has_room_for(self, device: Device) -> bool:
        """Room is made by dropping the device that has been away for longest."""
        if device.id in self._connections or len(self._connections) < self.capacity:
            return True
        away = [(each.left_at, other) for other, each in self._connections.items() if not each.link]
        for left_at, other in sorted(away):
            if self.states()[other].run is None or time.monotonic() - left_at >= PLACE_KEPT_S:
                self._drop(other)
                return True
        return False

    def _drop(self, device: str) -> None:
        if connection := self._connections.pop(device, None):
            connection.hang_up(REVOKED)
            connection.end(wait=False)
            self._roster.unseat(device)

    async def _listen(self, connection: Connection, link: Link, device: Device, pulse: Pulse) -> None:
        while (message := await self._next(link.page, device)) is not None and connection.link is link:
            if isinstance(message, bytes) and (refusal := device.check(message)):
                await link.send(await _refused(connection, refusal))
            elif isinstance(message, requests.Echo | bytes):
                await connection.hear(link, partial(_heard, connection.station, pulse, message))
            else:
                work = partial(self._answer, connection, device, message)
                is_change = isinstance(message, requests.Request) and not isinstance(message, requests.Action)
                request = getattr(message, "id", "") if is_change else ""
                await link.send(await (connection.once(request, work) if request else work()))

    async def _next(self, page: WebSocket, device: Device) -> object:
        """Audio, a request, or text that is none; or None, once the link is closed or has fallen silent."""
        state = self.states().get(device.id)
        # uvicorn gives an AttributeError for what was waiting on a TLS connection that has been cut since.
        with suppress(TimeoutError, RuntimeError, AttributeError):
            async with asyncio.timeout(SILENT_S if state and state.doing else IDLE_SILENT_S):
                message = await page.receive()
            if message["type"] == "websocket.receive":
                content = message.get("bytes") or message.get("text") or b""
                with suppress(DinwordError):
                    return content if isinstance(content, bytes) else requests.decoded(content)
                return content
        return None

    async def _answer(self, connection: Connection, device: Device, message: object) -> list[Reply]:
        if not isinstance(message, str) and (refusal := device.check(message)):
            return await _refused(connection, refusal)
        try:
            match message:
                case requests.TakeOver(worker):
                    await self._stop(worker, f"{worker} has gone on at {device.name}.")
                case requests.RenameWorker(worker, to):
                    await self.rename_worker(worker, to)
                case requests.RemoveWorker(worker):
                    await self.remove_worker(worker)
                case requests.AddSheet() | requests.Retire():
                    replies = await connection.run(connection.station.handle, message)
                    self.relist(but=connection)
                    return replies
                case _:
                    return await connection.run(connection.station.handle, message)
        except Exception as error:
            return [failure(error)]
        return []

    async def _stop(self, worker: str, reason: str) -> None:
        for state in self._roster.at_work_as(worker):
            if connection := self._connections.get(state.id):
                await connection.run(connection.station.stop)
                connection.tell([{"type": "stopped", "reason": reason}])

    async def _change(self, change: changes.Change, told: str, barred: str = "") -> None:
        """After all that the worker's devices have under way, and all that is still to be learnt from them."""
        with self._roster.barring(change.worker, barred):
            await self._stop(change.worker, told)
            making = partial(changes.make, self.folder, change)
            await asyncio.wrap_future(self._background.submit(making, change.worker, is_awaited=True))

    def _tell_all(self, reply: Reply) -> None:
        for connection in self._connections.values():
            connection.tell([reply])


async def _refused(connection: Connection, refusal: Reply) -> list[Reply]:
    await connection.run(connection.station.stop)
    return [refusal]


def _heard(station: Station, pulse: Pulse, message: requests.Echo | bytes) -> list[Reply]:
    return [reply for each in pulse.sift(message) for reply in station.handle(each)]
