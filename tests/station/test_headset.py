"""The station's side of a headset: a throat beside the air, a microphone that drops out, and the sheet's language."""

import io
import shutil
from functools import cache

import numpy as np
import pytest
import soundfile
from inspecting import said
from material import RATE, spoken, write_audio
from paging import Page, table

from dinword.core.errors import DinwordError
from dinword.line.recorder import NO_THROAT, SWAPPED
from dinword.sheets.item import Item
from dinword.sheets.language import language_of
from dinword.station import speech

ROOM = np.random.default_rng(0).normal(0, 1e-4, (RATE, 2))


def worn(word, take=1, throat_gain=1.0):
    """(sample, 2), with a second of the room after it. With no gain, it is a bystander who speaks."""
    both = 0.5 * spoken(word, take=take, throat=True) * [1, throat_gain]
    return np.concatenate([both + np.resize(ROOM, both.shape), ROOM])


@pytest.fixture
def at_a_number(page):
    for word in "0123456789":
        write_audio(page.root / "takes" / "Ann Lee" / word / "quiet.wav", said(word, 0))
    page.add("short", "item,min,max\ngap,1,30\nwidth,1,30\n")
    page.inspect()
    return page


@pytest.mark.parametrize(("throat", "recorded"), [(True, ["pass"]), (False, ["pass", "fail"])])
def test_the_throat_keeps_out_a_bystander_whom_the_air_alone_takes_for_the_worker(ready, throat, recorded):
    ready.ask("Microphone", rate=RATE, throat=throat)
    both = np.concatenate([ROOM, worn("pass"), worn("fail", throat_gain=0)])
    ready.say(both if throat else both[:, 0])
    assert [answer for _, answer, _ in table(ready.results)] == recorded


def test_a_throat_that_goes_dead_is_told_of_and_a_plain_microphone_may_follow(ready):
    ready.ask("Microphone", rate=RATE, throat=True)
    ready.say(np.concatenate([ROOM, worn("pass")]))
    assert ready.say(np.tile(ROOM, (4, 1)) * [1, 0])["progress"]["microphone"] == "throat dead"
    ready.ask("Microphone", rate=RATE)
    assert ready.say(np.concatenate([ROOM, worn("fail")])[:, 0])["progress"]["microphone"] == "ok"
    assert [answer for _, answer, _ in table(ready.results)] == ["pass", "fail"]


def test_a_take_keeps_its_throat_and_is_enrolled_by_its_air(page):
    page.ask("Microphone", rate=48000, throat=True)
    assert page.station.handle(b"\0\0")[0]["type"] == "error"
    page.ask("Microphone", rate=RATE, throat=True)
    assert "taken" in page.record("pass", worn("pass", 0))
    stored, _ = soundfile.read(page.root / "takes/Ann/pass/quiet.wav")
    assert page.voices() == {"pass": ["quiet"]}
    [take] = page.takes()
    air, throat = (np.correlate(channel / np.linalg.norm(channel), take.samples).max() for channel in stored.T)
    assert air > 0.99 * np.linalg.norm(take.samples) > throat


@pytest.mark.parametrize(
    ("wiring", "problem"),
    [([[0, 1], [1, 0]], SWAPPED), ([[1, 0], [0, 0]], NO_THROAT), ([[1, 1], [0, 0]], NO_THROAT)],
    ids=["swapped", "unplugged", "one microphone twice"],
)
def test_wrong_wiring_is_found_at_the_first_take(page, wiring, problem):
    page.ask("Microphone", rate=RATE, throat=True)
    assert page.record("pass", worn("pass") @ wiring)["refused"]["problem"] == problem


def test_half_a_number_is_not_completed_when_a_lost_microphone_is_back(at_a_number):
    page = at_a_number
    assert page.say(said("1 2", pause_s=0.25))["progress"]["digits"]
    progress = page.ask("Microphone", rate=RATE, name="Jabra", lost=True)["progress"]
    assert (progress["microphone"], progress["digits"]) == ("lost", [])
    page.ask("Microphone", rate=RATE, name="Jabra")
    page.say(np.concatenate([ROOM[:, 0], said("1 7", pause_s=0.25), np.tile(ROOM[:, 0], 3)]))
    assert [answer for _, answer, _ in table(page.results)] == ["17"]


def test_a_number_that_was_begun_under_a_read_back_is_not_taken_by_its_end(at_a_number):
    page, pause = at_a_number, np.tile(ROOM[:, 0], 3)
    page.say(pause)
    page.ask("Prompting", aloud=True)
    page.say(said("2", pause_s=0.1))
    page.ask("Prompting", aloud=False)
    page.say(np.concatenate([said("5", pause_s=0.1), pause]))
    assert table(page.results) == []
    page.say(np.concatenate([said("2 5", pause_s=0.2), pause]))
    assert [answer for _, answer, _ in table(page.results)] == ["25"]


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("Weld seam, gap in µm: pass fail", "en"),
        ("Schweißnaht, Spalt: i.O. n.i.O.", "de"),
        ("Épaisseur du joint: bon mauvais", "fr"),
        ("Diámetro del eje: bien mal", "es"),
        ("Kaynak dikişi, çap: uygun ret", "tr"),
        ("Średnica otworu: tak nie", "pl"),
        ("外径 mm, キズ: 良 否", "ja"),
        ("外径 mm: 合格 不合格", "zh"),
        ("Зазор, mm: годен брак", "ru"),
        ("A1, B2: ok nok", ""),
    ],
)
def test_a_sheets_language_is_guessed_from_its_words(text, language):
    name, _, words = text.partition(": ")
    assert language_of([Item(name, words=tuple(words.split()))]) == language


def test_a_chosen_language_is_kept_for_every_device(ready):
    assert ready.ask("Home")["overview"]["checklists"][0]["language"] == "en"
    assert "error" in ready.ask("Language", checklist="short", language="de\n")
    assert "error" in ready.ask("Language", checklist="none", language="de")
    ready.ask("Language", checklist="short", language="de")
    assert Page(ready.root).ask("Inspect", worker="Ann Lee", checklist="short")["opened"]["language"] == "de"


@pytest.mark.skipif(not shutil.which(speech.PROGRAM), reason="the station's own voice is not tested: install espeak-ng")
def test_the_station_speaks_a_text_in_the_language_that_is_asked_for():
    assert {"de", "en", "fr", "zh"} <= set(speech.languages())
    german, english = (soundfile.read(io.BytesIO(speech.spoken("-7777", language))) for language in ("de", "en"))
    assert len(german[0]) != len(english[0]) and all(
        len(each) > rate and each.std() > 0.01 for each, rate in (german, english)
    )
    with pytest.raises(DinwordError, match="no voice for 'xx'"):
        speech.spoken("a", "xx")


def test_a_voice_that_was_too_slow_once_is_asked_again(monkeypatch):
    def run(*_):
        if answers.pop() is None:
            raise DinwordError("timed out")
        return b" 5  de  --/M  German"

    answers = ["in time", None]
    monkeypatch.setattr(speech, "_run", run)
    monkeypatch.setattr(speech, "_listed", cache(speech._listed.__wrapped__))
    assert [speech.languages() for _ in range(3)] == [[], ["de"], ["de"]]
