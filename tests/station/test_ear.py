"""The threads of a line: the one that hears, the one that learns, and the order that each device keeps among them."""

import threading
from contextlib import closing
from functools import partial
from queue import SimpleQueue

import pytest

from dinword.core.errors import progress
from dinword.core.pauses import pause, pausing
from dinword.station import ear as ear_module
from dinword.station.background import Background
from dinword.station.ear import PATIENCE_S, Ear
from dinword.station.strand import Strand

WAIT_S = 60


class Clock:
    """It moves only when it is told to, or when somebody sleeps."""

    def __init__(self):
        self.now = 0.0

    def __call__(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(ear_module, "monotonic", clock := Clock())
    monkeypatch.setattr(ear_module, "sleep", clock.sleep)
    return clock


@pytest.fixture
def ear(clock):
    with closing(Ear()) as ear:
        yield ear


def held_up(submit):
    """A job that is under way until the event is set."""
    begun, released = threading.Event(), threading.Event()
    submit(lambda: [begun.set(), released.wait(WAIT_S)])
    assert begun.wait(WAIT_S)
    return released


def test_all_are_heard_in_one_thread_in_their_order_until_a_job_is_held_up(ear, clock):
    heard = SimpleQueue()

    def hear(name):
        heard.put((name, threading.current_thread()))

    released = held_up(ear.submit)
    for name in "ab":
        ear.submit(partial(hear, name))
    released.set()
    (a, thread), (b, same) = heard.get(timeout=WAIT_S), heard.get(timeout=WAIT_S)
    assert (a, b, same) == ("a", "b", thread)

    released = held_up(ear.submit)
    ear.submit(partial(hear, "c"))
    clock.now += PATIENCE_S
    ear.keep_going()
    assert heard.get(timeout=WAIT_S)[1] is not thread
    released.set()
    thread.join(WAIT_S)
    assert not thread.is_alive()


@pytest.mark.parametrize(("state", "rest_s"), [("idle", 0), ("idle again", 0.1), ("busy", 0.3)])
def test_other_work_rests_until_the_ear_has_been_as_long_idle_but_not_for_ever(ear, clock, state, rest_s):
    with ear.giving_way(longest_rest=3):
        released = threading.Event() if state == "idle" else held_up(ear.submit)
        clock.now += 0.1
        if state == "idle again":
            released.set()
            held_up(ear.submit).set()
            while ear._began == clock.now:
                pass
        pause()
    released.set()
    assert clock.now - 0.1 == pytest.approx(rest_s, abs=0.011)


def test_each_step_of_progress_is_a_pause_for_the_thread_that_asked():
    rests = []
    with pausing(lambda: rests.append(True)):
        (other := threading.Thread(target=pause)).start()
        other.join()
        assert list(progress("ab", "work")) == ["a", "b"]
    pause()
    assert len(rests) == 2


def test_a_strand_gives_a_job_to_its_thread_only_once_the_last_is_done():
    strand, one, other = Strand(), [], []
    failing, second = strand.add(one.append, lambda: 1 / 0), strand.add(other.append, lambda: 2)
    assert (len(one), len(other), len(strand)) == (1, 0, 2)
    one.pop()()
    other.pop()()
    assert isinstance(failing.exception(), ZeroDivisionError) and (second.result(), len(strand)) == (2, 0)


def test_a_job_that_is_awaited_waits_only_for_those_of_its_own_worker(ear):
    done = []
    with closing(Background(ear)) as background:
        released = held_up(background.submit)
        for job in ("Bo 1", "Ann 1", "Bo 2", "ANN 2"):
            background.submit(partial(done.append, job), job.split()[0], is_awaited=job == "ANN 2")
        released.set()
    assert done == ["Ann 1", "ANN 2", "Bo 1", "Bo 2"]
