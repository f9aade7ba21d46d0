"""What the supervisor sees, and changes."""

import os

import pytest
from inspecting import said
from keeping import ITEMS, heard, inspect, typed
from material import write_audio


@pytest.fixture
def record(line):
    for word in ("pass", "fail", "1", "2", "5", "6"):
        write_audio(path := line.root / "takes/Ann" / word / "quiet.wav", said("pass", 0))
        os.utime(path, (0, 0))
    line.folder.record.sheets.add("welds", b"first", ITEMS, "Quinn")
    return line.folder.record


def workers(line):
    return {each["worker"]: each for each in line.supervisor.get("/workers")["workers"]}


def test_a_failure_shows_before_its_part_is_finished_and_goes_once_it_is_corrected(line, record):
    inspect(record, "good")
    wide, open_one = (
        inspect(record, "wide", ("pass", None, "1.250", "1.400")),
        inspect(record, "open", ("fail", "pore")),
    )

    def failed():
        return [(run["title"], run["readings"]) for run in line.supervisor.get("/line")["failed"]]

    assert failed() == [
        ("open", [{"item": "seam", "answer": "fail", "defect": "pore"}]),
        ("wide", [{"item": "pin", "answer": "1.400 mm", "defect": ""}]),
    ]
    open_one.put(0, typed("pass"), "Ann")
    assert [title for title, _ in failed()] == [wide.summary.part.serial]


def test_repeats_and_corrections_point_to_the_word_that_was_meant_until_it_is_recorded_again(line, record):
    line.supervisor.manage("AddWorker", worker="Bob")
    runs = [inspect(record, f"A-{number}", ("pass", None, "1.211", "1.250")) for number in range(10)]
    runs[0].put(3, typed("1.260"), "Bob")  # it is Ann who was misheard
    for run in runs[1:3]:
        run.put(3, None, "Ann")
        run.put(3, heard("1.260"), "Ann")
    runs[3].put(3, None, "Ann")
    runs[3].put(3, heard("1.250"), "Ann")  # which corrects nothing
    for run in (runs[4], runs[4], runs[5]):
        run.repeat(0, "Ann")

    def troubled():
        words = workers(line)["Ann"]["words"]
        return {each["word"]: (each["troubled"], each["said"], each["again"]) for each in words if each["troubled"]}

    counts = {name: (each["answers"], each["repeats"], each["corrections"]) for name, each in workers(line).items()}
    assert counts == {"Ann": (30, 3, 3), "Bob": (0, 0, 0)}
    assert troubled() == {"6": (3, 3, True), "pass": (2, 10, False)}
    os.utime(line.root / "takes/Ann/6/quiet.wav", (2**31 - 1, 2**31 - 1))
    assert troubled() == {"pass": (2, 10, False)}


def test_a_pin_follows_its_worker_and_no_other(line, record):
    manage, device = line.supervisor.manage, line.pair()
    manage("AddWorker", worker="Bob")
    for worker, pin in (("Ann", "4711"), ("Bob", "0815")):
        manage("SetPin", worker=worker, pin=pin)
    assert "4 to 12 digits" in manage("SetPin", 400, worker="Ann", pin="123")
    assert "no worker" in manage("SetPin", 409, worker="Cy", pin="1234")
    assert "already" in manage("AddWorker", 409, worker=" ann") + manage("RenameWorker", 409, worker="Bob", to="ANN")
    assert "empty" in manage("AddWorker", 409, worker="\u200b")
    manage("RenameWorker", worker="Ann", to="Ann Lee")
    manage("RenameWorker", worker="Bob", to="BOB")
    guesses = [("Ann Lee", "0815"), ("Ann Lee", "4711"), ("Bob", "4711"), ("Bob", "0815")]
    assert [device.post("/signin", worker=worker, pin=pin) for worker, pin in guesses] == [403, 200, 403, 200]
    manage("RemoveWorker", worker="Bob")
    assert not line.logins.register.pin("Bob") and not line.logins.register.pin("Ann")
    manage("SetPin", worker="Ann Lee", pin="")
    assert {name: each["pin"] for name, each in workers(line).items()} == {"Ann Lee": False}


def test_words_and_devices_are_renamed_and_removed(line, record):
    manage, device = line.supervisor.manage, line.pair()
    manage("RenameWord", worker="Ann", word="pass", to="good")
    manage("RemoveWord", worker="Ann", word="fail")
    assert "has not recorded" in manage("RenameWord", 409, worker="Ann", word="fail", to="bad")
    assert [each["word"] for each in workers(line)["Ann"]["words"]] == ["1", "2", "5", "6", "good"]
    with device.socket() as socket:
        socket.ask("Home", worker="Ann")
        manage("AddWorker", worker="Cy")
        assert "relisted" in socket.send()
        manage("RenameDevice", id=device.id, to="Cell 4")
        shown = line.supervisor.get("/line")["devices"][1]
    assert [shown[key] for key in ("name", "connected", "worker")] == ["Cell 4", True, "Ann"]
    assert "digest" not in shown
