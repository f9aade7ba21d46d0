"""Two devices at one station, without the web: neither writes into what the other has."""

import numpy as np
import pytest
from inspecting import said
from material import RATE, write_audio
from paging import SHORT, Page, table

from dinword.core.speech import Word
from dinword.inspection.run import Confirmed
from dinword.line.folder import StationFolder
from dinword.station import requests, teaching
from dinword.station.device import Device
from dinword.station.roster import Roster
from dinword.station.session import Station
from dinword.systems.spotting import Spotter


def devices_in(root, system="adaptive", chores=None):
    folder, roster = StationFolder(root, system), Roster()
    pages = [Page(root, station=Station(folder, roster.seat(Device(name, name)), chores)) for name in ("one", "two")]
    return *pages, roster


@pytest.fixture
def root(tmp_path):
    """Bo's two words are Ann's, the other way round."""
    for worker, sounds in (("Ann", ("pass", "fail")), ("Bo", ("fail", "pass"))):
        for word, sound in zip(("pass", "fail"), sounds, strict=True):
            write_audio(tmp_path / "takes" / worker / word / "quiet.wav", said(sound, 0))
    (tmp_path / "checklists").mkdir()
    (tmp_path / "checklists/short.txt").write_text(SHORT)
    return tmp_path


def values(page):
    return [value for _, value, _ in table(page.results)]


def test_each_has_its_own_worker_part_and_stream(root):
    one, two, roster = devices_in(root)
    assert [page.inspect(worker)["summary"]["title"] for page, worker in ((one, "Ann"), (two, "Bo"))] == ["1", "2"]
    two.ask("Microphone", rate=RATE, name="Headset")
    for piece in np.array_split(said("pass"), 9):
        one.say(piece)
        two.say(piece)
    assert (values(one), values(two)) == (["pass"], ["fail"])
    state = roster.states["two"]
    assert (state.worker, state.doing, state.sheet, state.part, state.item) == ("Bo", "inspecting", "short", "2", "b")
    assert (state.verdict, state.microphone, state.microphone_name) == ("fail", "ok", "Headset")
    for page in (one, two):
        page.act("Enter", 1, text="pass")
    assert [page.act("Next", 2)["progress"]["summary"]["title"] for page in (two, one)] == ["3", "4"]


def test_a_counted_number_is_kept_through_a_lost_link_and_counted_anew_after_a_restart(root):
    one, two, _ = devices_in(root)
    one.inspect("Ann")
    one.station.stop()
    assert two.inspect("Bo")["summary"]["title"] == "2"
    assert one.inspect("Ann", run=one.run)["summary"]["title"] == "1"
    again, other, _ = devices_in(root)
    assert other.inspect("Bo")["summary"]["title"] == "1"
    assert again.inspect("Ann", run=one.run)["summary"]["title"] == "2"


def test_a_run_is_on_one_device_at_a_time(root):
    one, two, _ = devices_in(root)
    one.inspect("Ann")
    one.act("Scan", 0, code="S1")
    one.act("Enter", 0, text="pass")
    refusal = "Ann is inspecting that part on one."
    assert two.ask("Inspect", worker="Bo", checklist="short", run=one.run)["error"]["faults"] == [refusal]
    two.inspect("Bo")
    assert two.act("Scan", 0, code="S1")["acted"]["problem"] == refusal and two.run != one.run

    one.station.stop()  # its link drops
    two.act("Scan", 0, code="S1")
    two.act("Enter", 1, text="fail")
    assert "Bo is inspecting" in one.ask("Inspect", worker="Ann", checklist="short", run=one.run)["error"]["faults"][0]
    two.ask("Home")
    assert one.inspect("Ann", run=one.run)["position"] == 2
    one.say(said("pass"))
    assert values(one) == ["pass", "fail"]


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("Inspect", {"checklist": "short"}),
        ("Record", {"word": "pass", "voice": "quiet"}),
        ("RemoveWord", {"word": "pass"}),
        ("RenameWord", {"word": "pass", "to": "good"}),
        ("Forget", {}),
    ],
)
def test_a_worker_is_on_one_device_at_a_time(root, kind, fields):
    one, two, _ = devices_in(root)
    one.ask("Record", worker="Ann", word="fail", voice="quiet")
    before = (root / "takes/Ann/pass/quiet.wav").read_bytes()
    error = two.ask(kind, worker="ANN", **fields)["error"]
    assert (error["faults"], error["elsewhere"]) == (["Ann is at work on one."], True)
    assert two.say(said("osaka")) == {} and (root / "takes/Ann/pass/quiet.wav").read_bytes() == before
    one.ask("Home")
    assert "error" not in two.ask(kind, worker="ANN", **fields)


def test_a_page_that_missed_the_change_of_part_is_brought_to_the_new_one(ready):
    ready.say(said("pass pass"))
    first = ready.run
    ready.act("Scan", 2, id="scan", code="S2")
    assert ready.inspect(run=first)["summary"]["title"] == "S2"
    assert ready.act("Scan", 2, id="scan", code="S2", run=first)["progress"]["summary"]["title"] == "S2"
    ready.ask("Home")
    assert ready.inspect(run=first)["summary"]["title"] == "1"


@pytest.mark.parametrize("how", ["a gap", "a new socket"])
def test_the_rest_of_a_number_that_was_broken_off_answers_nothing(page, how):
    for digit in "0123456789":
        write_audio(page.root / "takes/Ann Lee" / digit / "quiet.wav", said(digit, 0))
    page.add("short", "item,min,max\ngap,0,500\n")
    page.inspect()
    quiet = np.random.default_rng(0).normal(0, 1e-4, 4 * RATE)
    page.say(quiet)
    if how == "a gap":
        assert page.station.handle(requests.Gap())[0]["events"] == [{"kind": "again", "item": 0}]
    else:
        page.inspect(run=page.run)
    page.say(np.append(said("2 5", pause_s=0.15), quiet))
    assert values(page) == []
    page.say(np.append(said("1 2 5", pause_s=0.15), quiet))
    assert values(page) == ["125"]


def test_a_take_with_a_gap_in_it_is_asked_for_again(page):
    before, after = np.array_split(said("osaka"), 2)
    page.record("osaka", before)
    assert page.station.handle(requests.Gap())[0]["type"] == "refused"
    assert page.say(np.append(after, said("osaka"))) == {} and not (page.root / "takes").exists()


def test_borrowed_takes_are_heard_and_learnt_upon_but_never_stored(root):
    write_audio(root / "takes/Bo/skip/quiet.wav", said("skip", 0))
    (root / "takes/Bo/pass").rename(root / "takes/Bo/other")
    (root / "takes/Bo/fail").rename(root / "takes/Bo/another")
    one, _, _ = devices_in(root)
    assert one.ask("Home", worker="Cy")["overview"]["checklists"][0]["borrowable"]
    assert one.inspect("Cy")["commands"] == []
    one.say(said("pass fail"))
    assert one.act("Confirm", 2)["learnt"]["words"] == 2
    own = one.station.folder.models.of("Cy").stored().enrolment.takes
    assert [(take.speaker, take.word, take.learnt) for take in own] == [("Cy", "pass", True), ("Cy", "fail", True)]
    one.act("Next", 2)
    one.say(said("fail pass", 2))
    assert values(one) == ["fail", "pass"]


def test_a_stream_goes_on_with_what_is_learnt_later_and_the_file_is_written_when_it_leaves(root):
    class Later(teaching.Chores):
        saves_at_times = True

        def do(self, worker, chore):
            waiting.append(chore)
            return []

    def catch_up():
        while waiting:
            waiting.pop(0)()

    waiting = []
    one, _, _ = devices_in(root, chores=Later())
    one.inspect("Ann")
    for take in (1, 2):
        one.say(said("pass fail", take))
        one.act("Confirm", 2)
        one.act("Next", 2)
        catch_up()
    one.say(said("pass", 3))
    heard_with = one.station._last_run._inspection.listener.recogniser.enrolment.takes
    assert (sum(take.learnt for take in heard_with), len(one.learnt())) == (4, 2)
    one.ask("Home")
    catch_up()
    assert len(one.learnt()) == 4


def test_the_last_takes_of_a_word_are_learnt_until_it_has_enough_and_then_only_at_times_or_if_misheard():
    def chosen(script, now):
        pairs = enumerate(each.partition(">") for each in script.split())
        words = [Confirmed(Word(heard, 0, 1, 1, {}), said or heard, at, None) for at, (heard, _, said) in pairs]
        return [each.sound for each in rations.chosen(words, now)]

    rations = teaching.Rations()
    assert chosen("fail pass pass pass pass pass", 0) == [0, 3, 4, 5]
    assert chosen("pass fail fail>pass pass", 1) == [1, 2]
    assert chosen("pass pass", 1 + teaching.REFRESH_S) == [1]


def test_a_word_is_judged_again_before_it_is_learnt_only_if_the_stream_found_another_likelier(ready, monkeypatch):
    judged = []
    monkeypatch.setattr(Spotter, "could_be", lambda _, model, utterance, word: not judged.append(word))
    ready.say(said("pass pass"))
    ready.act("Correct", 0, was="pass", text="fail", learn=True)
    assert ready.act("Correct", 1, was="pass", text="pass", learn=True)["learnt"]["words"] == 1 and judged == ["fail"]


def test_a_lesson_that_waits_holds_only_the_sounds_that_it_needs(root, monkeypatch):
    waiting = []
    monkeypatch.setattr(teaching.Chores, "do", lambda _, worker, chore: waiting.append(chore) or [])
    monkeypatch.setattr(teaching.Rations, "chosen", lambda _, words, now: words[:1])
    one, _, _ = devices_in(root)
    one.inspect("Ann")
    one.say(said("pass fail"))
    one.act("Confirm", 2)
    assert {each.said for some in waiting[0].args[:3] for each in some} == {"pass"}


def test_while_a_workers_lesson_waits_only_corrections_join_it(root, monkeypatch):
    def part(take):
        one.say(said("pass fail", take))
        one.act("Confirm", 2)

    waiting = []
    monkeypatch.setattr(teaching.Chores, "do", lambda _, worker, chore: waiting.append(chore) or [])
    one, _, _ = devices_in(root)
    one.inspect("Ann")
    part(1)
    one.act("Next", 2)
    part(2)
    one.act("Correct", 0, was="pass", text="fail", learn=True)
    offered = [reply["words"] + reply["refused"] for chore in waiting for reply in chore()]
    one.act("Next", 2)
    part(3)
    assert (offered, waiting[-1]()[0]["words"]) == ([2, 0, 1], 2)


def test_a_damaged_model_stops_only_its_own_worker(root):
    devices_in(root)[0].words("Ann")
    (root / "models/Ann/model.h5").write_bytes(b"not a model")
    one, two, _ = devices_in(root)
    assert "model.h5" in one.ask("Inspect", worker="Ann", checklist="short")["error"]["faults"][0]
    assert two.inspect("Bo")["position"] == 0


def test_all_workers_have_one_encoder_and_a_new_one_needs_no_download(root, checkpoint, monkeypatch):
    Page(root, None, str(checkpoint.parent)).words("Ann")
    monkeypatch.setattr("dinword.systems.hybrid.find_checkpoint", lambda *_, **__: pytest.fail("it was looked for"))
    Page(root, None).words("Bo")
    models = StationFolder(root).models
    ann, bo = (models.of(worker).stored() for worker in ("Ann", "Bo"))
    assert (ann.speakers, bo.speakers) == (("Ann",), ("Bo",)) and ann._bank.model.encoder is bo._bank.model.encoder
