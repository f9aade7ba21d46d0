"""The switchboard, with real threads and sockets that stand in for the devices'."""

import asyncio
import gc
import json
import threading
import weakref
from collections import Counter
from contextlib import closing
from functools import partial
from uuid import uuid4

import pytest
from inspecting import said
from material import pcm, write_audio
from paging import SHORT

import dinword
from dinword.api.recogniser import Recogniser
from dinword.core.pauses import pausing
from dinword.line.folder import StationFolder
from dinword.station import switchboard
from dinword.station.device import Device
from dinword.station.switchboard import FULL, LOST, REPLACED, REVOKED, Pulse, Switchboard

PATIENCE_S = 60


class Socket:
    """To the switchboard a WebSocket, and to a test its far end."""

    def __init__(self, board, name, **rights):
        self._up, self._down = asyncio.Queue(), asyncio.Queue()
        self._served = asyncio.create_task(board.connect(self, Device(name, name, **rights)))

    async def accept(self):
        pass

    async def receive(self):
        return await self._up.get()

    async def send_text(self, text):
        self._down.put_nowait(json.loads(text))

    async def close(self, code):
        self._down.put_nowait({"type": "closed", "code": code})
        self._up.put_nowait({"type": "websocket.disconnect"})

    async def drop(self):
        self._up.put_nowait({"type": "websocket.disconnect"})
        await self._served

    def ask(self, kind, **fields):
        self._up.put_nowait({"type": "websocket.receive", "text": json.dumps({"type": kind, **fields})})
        return self

    def say(self, script):
        data = pcm(said(script))
        for start in range(0, len(data), 8000):
            self._up.put_nowait({"type": "websocket.receive", "bytes": data[start : start + 8000]})
        return self

    async def told(self, kind):
        while (reply := await self._down.get())["type"] != kind:
            assert reply["type"] not in ("error", "closed"), reply
        return reply

    async def inspect(self, worker):
        self.run = (await self.ask("Inspect", worker=worker, checklist="short").told("opened"))["run"]
        return await self.told("progress")

    async def values(self):
        """Once all that was sent has been dealt with."""
        await self.ask("Microphone", rate=16000, id=uuid4().hex).told("done")
        return [each["value"] for each in (await self.ask("Hold", on=False).told("progress"))["answers"] if each]


@pytest.fixture
def clock(monkeypatch):
    """A pulse's time stands still unless a test moves it, so that a slow machine makes no audio stale."""
    now = [0.0]
    monkeypatch.setattr(Pulse, "now_s", property(lambda _: now[0]))
    monkeypatch.setattr(switchboard, "SILENT_S", PATIENCE_S)
    return now


@pytest.fixture
def board(tmp_path, clock):
    for worker in ("Ann", "Bo"):
        for word in ("pass", "fail"):
            write_audio(tmp_path / "takes" / worker / word / "quiet.wav", said(word, 0))
    (tmp_path / "checklists").mkdir()
    (tmp_path / "checklists/short.txt").write_text(SHORT)
    with closing(StationFolder(tmp_path, "adaptive")) as folder, closing(Switchboard(folder, 2)) as board:
        yield board


def played(scene):
    asyncio.run(asyncio.wait_for(scene(), PATIENCE_S))


def test_a_device_past_the_capacity_is_told_so_and_a_dropped_one_keeps_its_place_for_a_while(board, monkeypatch):
    async def scene():
        one, two = Socket(board, "one"), Socket(board, "two")
        await one.inspect("Ann")
        await one.drop()
        third = Socket(board, "three")
        assert ((await third.told("full"))["capacity"], (await third.told("closed"))["code"]) == (2, FULL)
        newer = Socket(board, "two")
        assert (await two.told("closed"))["code"] == REPLACED
        monkeypatch.setattr(switchboard, "PLACE_KEPT_S", 0)
        await Socket(board, "three").told("heartbeat")
        await board.forget("two")
        assert (await newer.told("closed"))["code"] == REVOKED and list(board.states()) == ["three"]

    played(scene)


def test_audio_that_comes_late_answers_nothing(board, clock):
    async def scene():
        one = Socket(board, "one")
        await one.inspect("Ann")
        assert await one.say("pass").values() == ["pass"]
        clock[0] = 5
        one.ask("Echo", clock=1).say("pass")
        while not (await one.told("heartbeat"))["behind"]:
            pass
        one.ask("Echo", clock=5).say("fail")
        assert (await one.told("progress"))["events"] == [{"kind": "again", "item": 1}]
        await one.told("progress")
        assert await one.values() == ["pass", "fail"]

    played(scene)


def test_a_silent_link_is_given_up_with_its_worker(board, monkeypatch):
    async def scene():
        monkeypatch.setattr(switchboard, "SILENT_S", 0.01)
        one = Socket(board, "one")
        await one.inspect("Ann")
        assert (await one.told("closed"))["code"] == LOST
        await one.drop()
        assert (board.states()["one"].connected, board.states()["one"].doing) == (False, "")

    played(scene)


def test_a_request_whose_answer_was_lost_is_answered_again_and_not_done_again(board):
    async def scene():
        rename = {"id": "first", "worker": "Ann", "word": "pass", "to": "good"}
        await Socket(board, "one").ask("RenameWord", **rename).drop()
        one = Socket(board, "one")
        await one.ask("RenameWord", id="second", worker="Ann", word="fail", to="pass").told("done")
        assert (await one.ask("RenameWord", **rename).told("done"))["id"] == "first"
        assert sorted(file.words for file in board.folder.takes.files("Ann")) == [("good",), ("pass",)]

    played(scene)


@pytest.mark.parametrize("slow", ["retrained", "learnt"], ids=["an enrolment", "learning"])
def test_no_audio_waits_for_a_model(board, monkeypatch, slow):
    begun, released, original = threading.Event(), threading.Event(), getattr(Recogniser, slow)

    def held_up(*given):
        begun.set()
        released.wait(2 * PATIENCE_S)
        return original(*given)

    async def scene():
        one = Socket(board, "one")
        await one.inspect("Ann")
        monkeypatch.setattr(Recogniser, slow, held_up)
        if slow == "learnt":
            await one.say("pass pass").values()
            for kind in ("Confirm", "Next"):
                await one.ask(kind, id=kind, checklist="short", run=one.run, item=2).told("acted")
        else:
            Socket(board, "two").ask("Words", worker="Bo")
        try:
            assert await asyncio.to_thread(begun.wait, PATIENCE_S)
            assert await one.say("fail").values() == ["fail"]
        finally:
            released.set()
        assert slow != "learnt" or (await one.told("learnt"))["words"] == 2

    played(scene)


def test_what_a_dropped_device_had_learnt_is_stored_in_time(board, monkeypatch):
    async def scene():
        one = Socket(board, "one")
        await one.inspect("Ann")
        await one.say("pass fail").values()
        for item, word in enumerate(("pass", "fail")):  # only the first is stored at once
            one.ask("Correct", id=word, checklist="short", run=one.run, item=item, was=word, text=word, learn=True)
            await one.told("learnt")
        await one.drop()
        while len(dinword.load(board.folder.root / "models/Ann/model.h5").enrolment.takes) < 4:
            await asyncio.sleep(0.1)

    monkeypatch.setattr(switchboard, "SAVE_EVERY_S", 0.1)
    played(scene)


@pytest.mark.parametrize("end", ["another worker", "the device is dropped"])
def test_a_stream_that_has_ended_is_freed_with_no_collection(board, end):
    async def scene():
        one = Socket(board, "one")
        await one.inspect("Ann")
        await one.say("pass").values()
        ended = weakref.ref(board._connections["one"].station._last_run._inspection.listener)
        await (one.inspect("Bo") if end == "another worker" else board.forget("one"))
        while ended():
            await asyncio.sleep(0.1)

    gc.disable()
    try:
        played(scene)
    finally:
        gc.enable()


def test_freed_memory_is_given_back_at_times(board, monkeypatch):
    async def scene():
        Socket(board, "one")
        assert await asyncio.to_thread(given.wait, PATIENCE_S)

    given = threading.Event()
    monkeypatch.setattr(switchboard, "SAVE_EVERY_S", 0.01)
    monkeypatch.setattr(switchboard.memory, "give_back", given.set)
    played(scene)


def test_audio_that_has_aged_while_it_waited_for_the_ear_answers_nothing(board, clock, monkeypatch):
    async def scene():
        one = Socket(board, "one")
        await one.inspect("Ann")
        board._ear.submit(partial(released.wait, PATIENCE_S))
        one.say("pass")
        while not one._up.empty():
            await asyncio.sleep(0.01)
        clock[0] = 5
        released.set()
        assert await one.values() == []

    released = threading.Event()
    monkeypatch.setattr("dinword.station.ear.PATIENCE_S", PATIENCE_S)
    played(scene)


def test_a_socket_is_left_unread_while_its_audio_waits(board, monkeypatch):
    async def scene():
        one = Socket(board, "one")
        await one.inspect("Ann")
        board._ear.submit(partial(released.wait, PATIENCE_S))
        sent = one.say("pass fail")._up.qsize()
        await asyncio.sleep(0.1)
        unread = one._up.qsize()
        released.set()
        assert unread >= sent - 3 > 0 and await one.values() == ["pass", "fail"]

    released = threading.Event()
    monkeypatch.setattr("dinword.station.ear.PATIENCE_S", PATIENCE_S)
    monkeypatch.setattr("dinword.station.connection.BACKLOG", 2)
    played(scene)


def test_an_enrolment_and_learning_give_way_to_the_ear(board, monkeypatch):
    async def scene():
        one = Socket(board, "one")
        await one.inspect("Ann")
        assert rests.pop("device") >= 12  # each of two takes is read, cut and tried, and then read and cut
        await one.say("pass fail").ask("Confirm", id="a", checklist="short", run=one.run, item=2).told("learnt")
        assert rests["learning"] >= 2

    rests = Counter()
    counted = partial(pausing, lambda: rests.update([threading.current_thread().name.partition("_")[0]]))
    monkeypatch.setattr(board._ear, "giving_way", lambda _: counted())
    played(scene)


@pytest.mark.parametrize("by", ["the device", "the supervisor"])
def test_a_device_comes_back_while_it_is_learnt_from_and_a_word_is_renamed_only_afterwards(board, monkeypatch, by):
    released, original = threading.Event(), Recogniser.learnt

    async def scene():
        one = Socket(board, "one")
        await one.inspect("Ann")
        for run in range(2):  # the second lesson has not begun, so no lock could keep its place
            await (
                one.say("pass fail").ask("Confirm", id=f"c{run}", checklist="short", run=one.run, item=2).told("acted")
            )
            one.run = (await one.ask("Next", id=f"n{run}", checklist="short", run=one.run, item=2).told("opened"))[
                "run"
            ]
        try:
            await one.drop()
            await (one := Socket(board, "one")).inspect("Ann")
            if by == "the device":
                renaming = one.ask("RenameWord", id="r", worker="Ann", word="pass", to="good").told("done")
            else:
                renaming = asyncio.ensure_future(board.rename_word("Ann", "pass", "good"))
            await asyncio.sleep(0.2)
        finally:
            released.set()
        await renaming

    monkeypatch.setattr(Recogniser, "learnt", lambda *given: released.wait(2 * PATIENCE_S) and original(*given))
    played(scene)
    takes = dinword.load(board.folder.root / "models/Ann/model.h5").enrolment.takes
    assert {take.word for take in takes if take.learnt} == {"fail", "good"}


def test_other_devices_are_told_that_the_sheets_have_changed(board):
    async def scene():
        one, two = Socket(board, "one"), Socket(board, "two")
        await two.told("heartbeat")
        await one.ask("Retire", name="short", retired=True).told("overview")
        await two.told("relisted")

    played(scene)


def test_a_worker_takes_over_from_another_device_and_their_removal_stops_them(board):
    async def scene():
        one, two = Socket(board, "one"), Socket(board, "two")
        await one.inspect("Ann")
        await two.ask("TakeOver", worker="Ann").inspect("Ann")
        assert (await one.told("stopped"))["reason"] == "Ann has gone on at two."
        await one.say("pass").ask("Home").told("overview")
        await two.say("fail fail").ask("Confirm", id="a", checklist="short", run=two.run, item=2).told("acted")
        await board.remove_worker("Ann")
        await two.told("stopped")
        assert await one.told("worker") == {"type": "worker", "was": "Ann", "is": ""}

    played(scene)
    board.close()
    assert [run.answered for run in board.folder.record.search().runs] == [2]
    assert not list(board.folder.root.glob("*/Ann"))
