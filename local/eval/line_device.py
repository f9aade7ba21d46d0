"""A simulated phone on a bad Wi-Fi, which does what the station's page does, and the inspector who carries it."""

import asyncio
import json
import time
import uuid
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed

from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.sheets.item import DIGITS

RATE, CHUNK_S = 48000, 0.08  # as a phone's browser sends it
SILENCE_S, RETRY_S = 3.0, 1.0  # as link.js has them
FAULTS, FAULT_S = ("cut", "stall", "stall upstream"), (0.5, 8.0)
PAUSE_S, BREATH_S = (1.2, 3.5), (0.05, 0.25)  # before an answer; between its digits
PATIENCE_S, TRIES = 2.5, 3  # an inspector who gets no answer says it again, whatever the screen says; and then taps
HANDLING_S = (4.0, 12.0)  # before a part, with the microphone open
BY_HAND = 0.05  # of the answers, from the start
SHEET = "line"

Reply = dict[str, Any]
Span = tuple[float, float]  # from when, until when


class Word(NamedTuple):
    sound: Floats  # with the room's echo
    duration_s: float  # without it


class Delay(NamedTuple):
    at: float  # by `time.monotonic`
    delay_s: float  # from the end of the answer's last word until the device is told that it is recorded


@dataclass
class Ledger:
    """What happened on one device. Answers are by run and item."""

    meant: dict[tuple[int, int], str] = field(default_factory=dict)
    shown: dict[tuple[int, int], str] = field(default_factory=dict)
    workers: dict[int, str] = field(default_factory=dict)  # by run
    delays: list[Delay] = field(default_factory=list)  # over a sound link
    enrolments: list[Span] = field(default_factory=list)
    faults: int = 0
    repeats: Counter[str] = field(default_factory=Counter)  # by their cause
    taps: Counter[str] = field(default_factory=Counter)
    late_s: float = 0  # the most that the simulation itself fell behind the clock


class Phone:
    def __init__(self, connect: Callable[[], Awaitable[ClientConnection]], noise: Floats, ledger: Ledger) -> None:
        self._connect, self._noise, self._ledger = connect, noise, ledger
        self._socket: ClientConnection | None = None
        self._outbox: asyncio.Queue[str | bytes] = asyncio.Queue()
        self._voice: list[tuple[int, Floats]] = []  # what is being said, and from which sample
        self._began = time.monotonic()
        self._up_at = self._down_at = 0.0  # until when each direction is blocked
        self.troubled_until = self.behind_at = 0.0  # the second: when the station last said that audio was too old
        self.worker, self.run, self.items = "", None, list[Reply]()
        self.progress: Reply | None = None
        self.pending: Reply | None = None
        self.is_listening, self.changed_at = False, 0.0

    def send(self, kind: str, **fields: object) -> None:
        if self._socket:
            self._outbox.put_nowait(json.dumps({"type": kind, **fields}))

    def inspect(self) -> None:
        self.is_listening = False
        self.send("Inspect", worker=self.worker, checklist=SHEET, run=self.run)

    def act(self, kind: str, item: int, **fields: Any) -> None:
        self.pending = dict(kind=kind, id=uuid.uuid4().hex, checklist=SHEET, run=self.run, item=item, **fields)
        self.send(**self.pending)

    def say(self, word: Word) -> None:
        self._voice.append((round((time.monotonic() - self._began) * RATE), word.sound))

    def fail(self, fault: str, duration_s: float) -> None:
        """What is held up arrives all at once in the end, as over TCP. What is cut off never does."""
        self._ledger.faults += 1
        self._up_at = self.troubled_until = time.monotonic() + duration_s
        self._down_at = 0 if fault == "stall upstream" else self._up_at
        if fault == "cut":
            self.switch_off()

    def switch_off(self) -> None:
        if self._socket:
            self._socket.transport.abort()

    async def capture(self) -> None:
        size, at = round(CHUNK_S * RATE), 0
        while True:
            await asyncio.sleep((due := self._began + (at + size) / RATE) - time.monotonic())
            self._ledger.late_s = max(self._ledger.late_s, time.monotonic() - due)
            chunk = self._noise[at % (len(self._noise) - size) :][:size].copy()
            for start, sound in self._voice:
                piece = sound[max(at - start, 0) : max(at + size - start, 0)]
                chunk[max(start - at, 0) :][: len(piece)] += piece
            at += size
            self._voice = [(start, sound) for start, sound in self._voice if start + len(sound) > at]
            if self._socket and self.is_listening:
                self._outbox.put_nowait((chunk.clip(-1, 1) * 32767).astype("<i2").tobytes())

    async def keep_linked(self) -> None:
        while True:
            await _until(self._up_at)
            self._socket, self._outbox = await self._connect(), asyncio.Queue()
            sending = asyncio.create_task(self._send_all(self._socket, self._outbox))
            if self.worker:
                self.inspect()
            with suppress(ConnectionClosed, TimeoutError):
                while True:
                    async with asyncio.timeout(SILENCE_S):
                        message = await self._socket.recv()
                        await _until(self._down_at)
                    self._take(json.loads(message))
            socket, self._socket, self.is_listening = self._socket, None, False
            self.troubled_until = max(self._up_at, time.monotonic()) + RETRY_S
            await asyncio.sleep(self.troubled_until - time.monotonic())  # meanwhile what was held up arrives
            sending.cancel()
            socket.transport.abort()

    async def _send_all(self, socket: ClientConnection, outbox: asyncio.Queue[str | bytes]) -> None:
        with suppress(ConnectionClosed):
            while True:
                message = await outbox.get()
                await _until(self._up_at)
                await socket.send(message)

    def _take(self, reply: Reply) -> None:
        match reply["type"]:
            case "heartbeat":
                self.send("Echo", clock=reply["clock"])
                self.behind_at = time.monotonic() if reply["behind"] else self.behind_at
            case "opened" if self.worker and self.run in (None, reply["before"]):
                self.run, self.items = reply["run"], reply["items"]
                if not self.is_listening:
                    self.send("Microphone", rate=RATE)
                    self.is_listening = True
                    if self.pending:
                        self.send(**self.pending)
            case "progress" if reply["run"] == self.run:
                if self.place != (place := (reply["summary"]["id"], reply["position"])):
                    self.changed_at = time.monotonic()
                self.progress, self._ledger.workers[place[0]] = reply, self.worker
                for item, answer in enumerate(reply["answers"]):
                    if answer:
                        self._ledger.shown[place[0], item] = answer["value"]
                    else:
                        self._ledger.shown.pop((place[0], item), None)
            case "acted" if self.pending and reply["id"] == self.pending["id"]:
                self.pending = None
            case "error" | "denied" | "full" | "stopped":
                raise DinwordError(f"the station told {self.worker}'s device: {reply}")
            case "learnt" if reply["problem"]:
                raise DinwordError(f"{self.worker}: {reply['problem']}")

    @property
    def place(self) -> tuple[int, int] | None:
        """The run and the item that are on the screen."""
        return (self.progress and (self.progress["summary"]["id"], self.progress["position"])) or None


class Inspector:
    """Answers what is on the screen, and says `next` after each part. A wrong value is never corrected."""

    def __init__(self, phone: Phone, words: Mapping[str, Iterator[Word]], ledger: Ledger, rng: np.random.Generator):
        self._phone, self._words, self._ledger, self._rng = phone, words, ledger, rng

    async def begin(self, worker: str) -> None:
        phone = self._phone
        phone.send("Home", worker=worker)
        phone.worker, phone.run, phone.progress = worker, None, None
        phone.inspect()
        while not phone.progress:
            await asyncio.sleep(CHUNK_S)

    async def inspect_part(self, until: float) -> None:
        phone = self._phone
        part = phone.run
        await asyncio.sleep(self._rng.uniform(*HANDLING_S))
        while time.monotonic() < until:
            await asyncio.sleep(self._rng.uniform(*PAUSE_S))
            if phone.run != part or not (place := phone.place):
                return
            if place[1] == len(phone.items):
                await self._answer(place, ["next"], "Next")
                continue
            item = phone.items[place[1]]
            words = self._rng.choice(DIGITS, item["pattern"].count("#")) if item["numeric"] else None
            value = str(self._rng.choice(item["words"])) if words is None else _number(words.tolist(), item["pattern"])
            self._ledger.meant[place] = value
            await self._answer(place, [value] if words is None else words.tolist(), "Enter", text=value)

    async def _answer(self, place: tuple[int, int], words: Sequence[str], action: str, **fields: object) -> None:
        phone, ledger, cause = self._phone, self._ledger, "by choice"
        for attempt in range(TRIES * (self._rng.random() > BY_HAND)):
            ledger.repeats[cause] += attempt > 0
            began, was_heard = time.monotonic(), phone.is_listening
            for number, word in enumerate(next(self._words[each]) for each in words):
                await asyncio.sleep(self._rng.uniform(*BREATH_S) if number else 0)
                phone.say(word)
                await _until(ended := time.monotonic() + word.duration_s)
            while phone.place == place and time.monotonic() < ended + PATIENCE_S:
                await asyncio.sleep(CHUNK_S)
            is_sound = was_heard and phone.troubled_until < began
            if phone.place != place:
                if is_sound:
                    ledger.delays.append(Delay(ended, phone.changed_at - ended))
                return
            cause = "link" if not is_sound else "station behind" if phone.behind_at > began else "not understood"
        ledger.taps[cause] += 1
        phone.act(action, place[1], **fields)
        while phone.pending:
            await asyncio.sleep(CHUNK_S)


async def make_trouble(phone: Phone, every_s: float, rng: np.random.Generator) -> None:
    while True:
        await asyncio.sleep(FAULT_S[1] + rng.exponential(max(every_s - FAULT_S[1], 0)))
        phone.fail(str(rng.choice(FAULTS)), rng.uniform(*FAULT_S))


def _number(digits: list[str], pattern: str) -> str:
    whole = pattern.partition(".")[0].count("#")
    return ".".join(filter(None, [str(int("".join(digits[:whole]))), "".join(digits[whole:])]))


async def _until(moment: float) -> None:
    if (wait_s := moment - time.monotonic()) > 0:
        await asyncio.sleep(wait_s)
