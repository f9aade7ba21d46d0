"""`adaptive` and `hybrid`, each whole: on synthetic speech and, where it is present, real speech in real noise."""

import tracemalloc
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, sosfilt

from dinword.adaptive import critic
from dinword.audio.resampling import resampled
from dinword.chain import steps
from dinword.chain.validate_config import segment_settings
from dinword.config.loading import defaults
from dinword.config.settings import Task
from dinword.core.speech import Period, Sound, Utterance
from dinword.core.takes import Enrolment
from dinword.enrolment.cutting import Transcribed, cut_takes
from dinword.scoring import accuracy
from dinword.systems.base import System
from dinword.systems.registry import build_system
from local.simulate import mixing
from local.simulate.synthesis import RATE, WORDS, clatter, noise, recording, say, vocabulary

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LOOP, WORD = Task("loop", 0.5, {}), Task("word", 0.5, {})
SAID = ["nara", "gifu", "osaka", "nara", "nara", "shimane", "mie", "kagawa"]


class Trained(NamedTuple):
    system: System
    model: object


def trained(system, takes):
    """From (speaker, word, sound) triples."""
    said = [Transcribed(str(n), str(n), speaker, (word,), sound) for n, (speaker, word, sound) in enumerate(takes)]
    enrolment = Enrolment(said[0].sound.rate, tuple(cut_takes(said, segment_settings(defaults()))))
    return Trained(system, system.train(enrolment, []))


def heard(model, sound, task=LOOP, speaker=""):
    utterance = Utterance(sound, (Period(0, min(sound.duration_s, 10)),), speaker)
    return steps.decode(*model, [utterance], task)[0]


def spelt(words):
    return [word.word for word in words]


def air(sound):
    return Sound(sound.air, sound.rate)


def noisy(sound, snr_db, kind="factory"):
    return mixing.with_steady(sound, noise(kind, sound.duration_s + 1), snr_db, np.random.default_rng(0))


def through_a_headset(samples):
    return sosfilt(butter(6, (300, 3400), "bandpass", output="sos", fs=RATE), samples).astype(np.float32)


def streamed(model, sound, size):
    """Each word, with the time at which it was given out."""
    stream, found = model.system.stream(model.model, "", sound.has_throat), []
    for start in range(0, sound.length, size):
        stop = min(start + size, sound.length)
        found += [(word, stop / RATE) for word in steps.accepted(stream.push(sound.samples(start, stop), LOOP), LOOP)]
    return found + [(word, sound.duration_s) for word in steps.accepted(stream.finish(LOOP), LOOP)]


@pytest.fixture(scope="module", params=["adaptive", "hybrid"])
def system(request):
    if request.param == "hybrid":
        request.getfixturevalue("checkpoint")
    return build_system(request.param, defaults())


@pytest.fixture(scope="module")
def model(system):
    return trained(system, [("", word, say(word)) for word in WORDS])


@pytest.fixture(scope="module")
def tape():
    sound, periods = recording(SAID, take=1, pause_s=0.7)
    return noisy(air(sound), 5), periods


@pytest.mark.parametrize("kind", ["white", "fan", "factory", "babble"])
@pytest.mark.parametrize("margin_s", [0, 0.4])
def test_words_at_0_db_with_and_without_a_stretch_of_noise_alone(model, kind, margin_s):
    sounds = [noisy(mixing.padded(air(say(word, take=1)), margin_s, margin_s), 0, kind) for word in WORDS]
    assert sum(spelt(heard(model, sound, WORD)) == [word] for sound, word in zip(sounds, WORDS, strict=True)) >= 7


def test_the_critic_scores_the_candidates_and_its_verdict_sways_the_confidence(monkeypatch):
    model = trained(build_system("adaptive", defaults()), [("", word, say(word)) for word in WORDS])
    sound, shipped = noisy(mixing.padded(air(say("nara", take=1)), 0.4, 0.4), 10), critic.FITTED
    [usual] = heard(model, sound, WORD)
    monkeypatch.setattr(critic, "FITTED", shipped._replace(cost=-100 * shipped.cost))
    assert spelt(heard(model, sound, WORD)) != [usual.word] == ["nara"]
    monkeypatch.setattr(critic, "FITTED", shipped._replace(verdict=-np.abs(100 * shipped.verdict)))
    assert heard(model, sound, WORD)[0].confidence < 0.5 < usual.confidence


def test_a_tape_gives_its_words_and_their_times(model, tape):
    words = heard(model, tape[0])
    assert spelt(words) == SAID
    assert np.allclose([(word.start, word.end) for word in words], tape[1], atol=0.12)


@pytest.mark.parametrize("gain", [1e-6, 1e4])
def test_level_and_offset_make_no_difference(model, tape, gain):
    plain, scaled = heard(model, tape[0]), heard(model, Sound((tape[0].air + 0.05) * np.float32(gain), RATE))
    assert [(w.word, w.start, w.end) for w in scaled] == [(w.word, w.start, w.end) for w in plain]
    assert [w.confidence for w in scaled] == pytest.approx([w.confidence for w in plain], abs=1e-3)


@pytest.mark.parametrize("db_per_octave", [-3, 3])
def test_another_microphone(model, tape, db_per_octave):
    hz = np.fft.rfftfreq(tape[0].length, 1 / RATE).clip(60)
    tilted = np.fft.irfft(np.fft.rfft(tape[0].air) * (hz / 1000) ** (db_per_octave / 6)).astype(np.float32)
    assert spelt(heard(model, Sound(tilted, RATE))) == SAID


def test_telephone_audio_against_a_wide_enrolment(model, tape):
    assert spelt(heard(model, Sound(resampled(resampled(tape[0].air, RATE, 8000), 8000, RATE), RATE))) == SAID


def test_a_wireless_headsets_band_against_a_wide_enrolment(model):
    sounds = [noisy(air(recording([word], take=1)[0]), 10) for word in WORDS]
    found = [heard(model, Sound(through_a_headset(sound.air), RATE), WORD)[0] for sound in sounds]
    assert spelt(found) == list(WORDS)


def test_words_with_no_pause_between_them(model):
    fluent = Sound(np.concatenate([say(word, take=2).air for word in SAID]), RATE)
    assert spelt(heard(model, fluent)) == SAID


def test_the_noise_may_change_at_once_in_kind_and_level(model):
    parts = [air(recording([word], take=1, pause_s=0.9)[0]) for word in SAID]
    settings = [(25, "fan")] * 2 + [(5, "white")] * 2 + [(30, "factory")] * 2 + [(5, "fan")] * 2
    samples = np.concatenate([noisy(part, *setting).air for part, setting in zip(parts, settings, strict=True)])
    assert spelt(heard(model, Sound(samples, RATE))) == SAID


def test_a_loud_clatter_does_not_hide_the_word_beside_it(model):
    sound = noisy(air(recording(["osaka"], take=1, pause_s=1.2)[0]), 20)
    assert spelt(heard(model, mixing.with_sudden(sound, clatter(), -20, 0.9))) == ["osaka"]


@pytest.mark.parametrize("kind", ["white", "fan", "factory"])
def test_noise_alone_gives_no_word(model, kind):
    assert heard(model, Sound(noise(kind, 20), RATE)) == []


def test_strangers_rank_below_known_words_with_only_two_enrolled(system):
    model = trained(system, [("", word, say(word)) for word in ("nara", "gifu")])
    own, strangers = ["nara", "gifu"] * 3, vocabulary(20)
    known, passed = (heard(model, noisy(air(recording(words, take=1)[0]), 10)) for words in (own, strangers))
    assert spelt(known) == own
    assert len(passed) < len(strangers) / 2
    assert all(stranger.confidence < word.confidence for stranger in passed for word in known)


def test_the_throat_keeps_a_bystander_out(model):
    own, other = recording(["nara"], take=1)[0], recording(["gifu"], take=2)[0]
    hiss = np.resize(own.throat[: RATE // 4], other.length)
    both = Sound(np.concatenate([own.air, other.air]), RATE, np.concatenate([own.throat, hiss]))
    assert spelt(heard(model, air(both))) == ["nara", "gifu"]
    assert spelt(heard(model, both)) == ["nara"]
    assert [word.word for word, _ in streamed(model, both, 320)] == ["nara"]


@pytest.mark.parametrize(("likely", "unlikely"), [("to", "two"), ("two", "to")])
def test_weights_decide_between_words_that_sound_the_same(system, likely, unlikely):
    model = trained(system, [("", word, say("nara")) for word in ("to", "two")])
    (word,) = heard(model, air(recording(["nara"], take=1)[0]), replace(WORD, expect={likely: 3, unlikely: 1}))
    assert word.word == likely
    assert word.scores[likely] - word.scores[unlikely] == pytest.approx(np.log(3), abs=1e-3)


def test_a_phrase_of_several_seconds_is_one_word(system):
    phrase = "aomorimienaramieaomorinara"
    model = trained(system, [("", word, recording([word])[0]) for word in (phrase, "gifu")])
    sound = noisy(air(recording(["gifu", phrase, "gifu"], take=1)[0]), 10)
    assert (
        spelt(heard(model, sound)) == [word.word for word, _ in streamed(model, sound, 320)] == ["gifu", phrase, "gifu"]
    )


def test_a_word_that_is_not_allowed_does_not_pass_for_one_that_is(model, tape):
    expect = {"gifu": 1, "aomori": 1}
    assert spelt(heard(model, tape[0], replace(LOOP, expect=expect))) == ["gifu"]
    (forced,) = heard(model, air(recording(["nara"], take=1)[0]), replace(WORD, expect=expect))
    assert forced.word in expect
    assert forced.confidence < 0.1


def test_a_speaker_is_matched_with_their_own_takes_and_with_everyones_for_the_rest(system):
    takes = [("ann", "a", say("nara")), ("ann", "b", say("gifu")), ("bob", "a", say("gifu", voice=1))]
    model = trained(system, [*takes, ("bob", "b", say("nara", voice=1)), ("bob", "c", say("osaka"))])
    sound = air(recording(["nara", "osaka"], take=1)[0])
    assert spelt(heard(model, sound, speaker="ann")) == spelt(heard(model, sound, speaker="eve")) == ["a", "c"]
    assert spelt(heard(model, air(recording(["nara"], take=1)[0]), WORD, speaker="bob")) == ["b"]


def test_a_stream_is_prompt_and_the_size_of_its_chunks_makes_no_difference(model, tape):
    found = streamed(model, tape[0], 320)
    assert [word.word for word, _ in found] == SAID
    assert all(given_s - period.end_s <= 0.5 for (_, given_s), period in zip(found, tape[1], strict=True))
    assert [word for word, _ in streamed(model, tape[0], 7001)] == [word for word, _ in found]


def test_a_stream_neither_grows_nor_drifts(model):
    sound = noisy(air(recording(["mie"], take=1)[0]), 15).samples(0, RATE + RATE // 5)
    stream, held, starts = model.system.stream(model.model, "", False), [], []
    tracemalloc.start()
    for _ in range(24):
        starts += [word.start for word in steps.accepted(stream.push(sound, LOOP), LOOP)]
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert len(starts) >= 23
    assert np.ptp(starts - sound.duration_s * np.arange(len(starts))) < 0.05
    assert held[-1] - held[7] < 100_000  # the frames of that time alone would take three times as much


@pytest.mark.parametrize("samples", [400, 560, 900, 3000, 11 * RATE])
@pytest.mark.parametrize("kind", ["noise", "click", "tone"])
@pytest.mark.parametrize("throat", [False, True])
def test_odd_input_gives_a_doubtful_word_or_none(model, samples, kind, throat):
    at = np.arange(samples)
    x = {"noise": noise("white", 11)[:samples], "click": at == 200, "tone": np.sin(at / 3)}[kind].astype(np.float32)
    sound = Sound(x, RATE, x if throat else None)
    (word,) = heard(model, sound, WORD)
    assert 0 <= word.start < word.end <= sound.duration_s
    assert 0 <= word.confidence < 0.5
    assert heard(model, sound) == []


@pytest.mark.parametrize("samples", [1500, 2000, 4000])
@pytest.mark.parametrize("place", [0.07, 0.3, 0.9])
def test_a_click_in_digital_silence_fits_so_badly_that_it_is_surely_no_word(model, samples, place):
    (word,) = heard(model, Sound((np.arange(samples) == int(place * samples)).astype(np.float32), RATE), WORD)
    assert word.confidence < 0.1


def test_a_stream_of_digital_silence_or_of_nothing(model):
    assert streamed(model, Sound(np.zeros(RATE, np.float32), RATE), 320) == []
    assert model.system.stream(model.model, "", False).finish(LOOP) == []


def test_the_explanation_follows_cheap_cells_across_the_word(model, tape):
    sound, periods = tape
    shown = model.system.explain(model.model, Utterance(sound, tuple(periods)), periods[2], SAID[2])
    assert shown.start_s == pytest.approx(periods[2].start_s, abs=0.12)
    assert shown.values[tuple(shown.path.T)].mean() < min(shown.values.mean(), 0)


def test_real_digits_from_one_take_at_0_db(system, real_audio):
    def digit(speaker, number, take):
        return Sound(*soundfile.read(real_audio / f"fsdd/recordings/{number}_{speaker}_{take}.wav", dtype="float32"))

    words = [(speaker, number) for speaker in ("george", "jackson", "lucas", "theo") for number in range(10)]
    model = trained(system, [(speaker, str(number), digit(speaker, number, 10)) for speaker, number in words])
    factory, rate = soundfile.read(real_audio / "noise/factory1.wav", dtype="float32")
    factory, rng, found = resampled(factory, rate, 8000), np.random.default_rng(0), []
    for speaker, number in words:
        sound = mixing.with_steady(mixing.padded(digit(speaker, number, 11), 0.5, 0.5), factory, 0, rng)
        found.append(heard(model, sound, WORD, speaker))
    assert accuracy([(str(number),) for _, number in words], found) >= 85


def test_the_default_threshold_rejects_85_per_cent_of_strangers_with_only_two_enrolled(system):
    model = trained(system, [("", word, say(word)) for word in ("nara", "gifu")])
    assert len(heard(model, noisy(air(recording(vocabulary(20), take=1)[0]), 10))) <= 3


def test_a_phrase_with_another_last_word_is_refused(system):
    def phrase(last, take):
        return mixing.padded(
            Sound(np.concatenate([say(w, take=take).air for w in ("osaka", "mie", last)]), RATE), 0.5, 0.5
        )

    model = trained(system, [("", "on", noisy(phrase("nara", 0), 50))])
    assert spelt(heard(model, noisy(phrase("nara", 1), 20))) == ["on"]
    assert [heard(model, noisy(phrase(last, 1), 20)) for last in ("gifu", "ehime")] == [[], []]


def test_a_noise_gate_loses_no_word(model, tape):
    sound, periods = tape
    time_s = np.arange(sound.length) / RATE
    gate = np.any([(time_s > start - 0.2) & (time_s < end + 0.2) for start, end in periods], axis=0)
    gated = Sound(sound.air * gate, RATE)
    assert spelt(heard(model, gated)) == [word.word for word, _ in streamed(model, gated, 1600)] == SAID


def test_a_throat_does_not_let_the_wearers_other_words_in(model):
    chat = noisy(recording(vocabulary(12), take=1)[0], 10)
    assert len(heard(model, chat)) <= len(heard(model, air(chat))) + 1 <= 5
