import numpy as np
import pytest
import soundfile

from dinword.chain.validate_config import segment_settings
from dinword.config.loading import defaults
from dinword.core import limits
from dinword.core.errors import DinwordError
from dinword.core.speech import Sound
from dinword.core.takes import Enrolment
from dinword.enrolment.checks import check_enrolment
from dinword.enrolment.cutting import LEVEL, MARGIN_S, Transcribed, cut_takes
from dinword.enrolment.spans import find_spans
from local.simulate import synthesis

RATE = 8000
SETTINGS = segment_settings(defaults())

pytestmark = pytest.mark.filterwarnings("error")


def said(samples, *words, name="take"):
    return Transcribed(name, f"{name}.wav", "", words, Sound(np.asarray(samples, np.float32), RATE))


def cut(samples, *words):
    return cut_takes([said(samples, *words)], SETTINGS)


def spoken(word, take=0):
    return synthesis.say(word, RATE, take=take).air


def silence(duration_s):
    return np.zeros(round(duration_s * RATE))


def in_a_room(*parts):
    samples = np.concatenate(parts)
    return samples + 1e-4 * np.random.default_rng(0).standard_normal(len(samples))


def kinds(caplog):
    return [record.kind for record in caplog.records]


CLICK = np.array([0.9, -0.7, 0.4, -0.2])
BREATH = 0.15 * synthesis.noise("white", 0.4, RATE) * np.hanning(round(0.4 * RATE))
SURROUNDINGS = {
    "digital silence": lambda word: np.concatenate([silence(3), word, silence(2)]),
    "a quiet room": lambda word: in_a_room(silence(4.003), word, silence(5)),
    "clicks": lambda word: in_a_room(silence(1), CLICK, silence(0.1), word, silence(0.15), CLICK, silence(1)),
    "breaths": lambda word: in_a_room(silence(1), BREATH, silence(0.15), word, silence(0.15), BREATH, silence(1)),
    "a clatter": lambda word: in_a_room(silence(1), 3 * synthesis.clatter(RATE), silence(0.3), word, silence(1)),
    "level and offset": lambda word: 1e-3 * in_a_room(silence(1), word, silence(1)) + 0.01,
}


@pytest.mark.parametrize("around", SURROUNDINGS)
@pytest.mark.parametrize("word", ["nara", "fa", "sta", "mas", "akat"])
def test_a_take_is_the_whole_word_and_quiet_margins(word, around, caplog):
    [take] = cut(SURROUNDINGS[around](spoken(word)), word)
    [bare] = cut(spoken(word), word)
    assert len(bare.speech) == pytest.approx(len(spoken(word)), abs=0.02 * RATE)
    assert len(take.speech) == pytest.approx(len(bare.speech), abs=0.045 * RATE)
    assert np.sum(take.speech**2) == pytest.approx(np.sum(bare.speech**2), rel=0.12)
    assert take.speech.std() == pytest.approx(LEVEL, rel=0.15)
    assert abs(take.speech.mean()) < 1e-6
    for margin in (take.samples[: take.start], take.samples[take.end :]):
        assert len(margin) <= MARGIN_S * RATE
        assert np.abs(margin).max(initial=0) < 0.3 * LEVEL
    assert kinds(caplog) == []


@pytest.mark.parametrize("pause_s", [0.25, 0.5, 2])
def test_a_long_take_is_cut_at_its_pauses(pause_s, caplog):
    sound, truth = synthesis.recording(synthesis.WORDS, RATE, pause_s=pause_s)
    takes = cut(np.concatenate([silence(0.2), CLICK, sound.air]), *synthesis.WORDS)
    assert tuple(take.word for take in takes) == synthesis.WORDS
    np.testing.assert_allclose([len(take.speech) / RATE for take in takes], np.diff(truth).ravel(), atol=0.04)
    assert kinds(caplog) == []


def test_fluent_strings_are_aligned_and_join_up_again(caplog):
    rng = np.random.default_rng(0)
    texts = [rng.permutation(synthesis.WORDS)[:4].tolist() for _ in range(30)]
    strings = [synthesis.recording(text, RATE, take=n, pause_s=0) for n, text in enumerate(texts)]
    padded = [in_a_room(silence(0.2), sound.air, silence(0.2)) for sound, _ in strings]
    takes = cut_takes([said(padded[n], *text, name=f"string{n}") for n, text in enumerate(texts)], SETTINGS)
    true_s = np.concatenate([np.diff(truth).ravel() for _, truth in strings])
    assert np.median(np.abs([len(take.speech) / RATE for take in takes] - true_s)) < 0.05
    for phrase, whole in zip(Enrolment(RATE, tuple(takes)).phrases(), padded, strict=True):
        match = np.correlate(whole, phrase.samples).argmax()
        assert np.corrcoef(whole[match : match + len(phrase.samples)], phrase.samples)[0, 1] > 0.99999
    assert kinds(caplog) == []


def test_every_fault_names_its_take():
    faulty = {
        "zeros": (silence(1), ["a"], "no speech"),
        "empty": ([], ["a"], "no speech"),
        "click": (np.concatenate([silence(1), CLICK, silence(1)]), ["a"], "no speech"),
        "room_click": (in_a_room(silence(1), CLICK, silence(1)), ["a"], "no speech"),
        "hiss": (synthesis.noise("white", 0.5, RATE), ["a"], "no speech"),
        "fan": (synthesis.noise("fan", 3, RATE), ["a"], "no speech"),
        "tone": (np.sin(np.arange(RATE) / 7), ["a"], "no speech"),
        "nan": (np.append(spoken("nara"), np.nan), ["a"], "not finite"),
        "endless": (spoken("nara" * 30), ["a"], f"limit of {limits.WORD_S} s"),
        "extra": (synthesis.recording(synthesis.WORDS[:3], RATE, pause_s=1)[0].air, ["a", "b"], "3 stretches"),
        "crowded": (spoken("nara"), list("abcdefghij"), "10 words"),
    }
    takes = [said(samples, *words, name=name) for name, (samples, words, _) in faulty.items()]
    with pytest.raises(DinwordError) as raised:
        cut_takes([said(spoken("mie"), "mie"), *takes], SETTINGS)
    for fault, (name, (_, _, cause)) in zip(raised.value.faults, faulty.items(), strict=True):
        assert fault.startswith(f"{name}.wav: ")
        assert cause in fault


def test_a_vocabulary_past_the_limit_is_refused():
    with pytest.raises(DinwordError, match=f"limit of {limits.VOCABULARY:,}"):
        cut(spoken("nara"), *synthesis.vocabulary(limits.VOCABULARY + 1))


def test_doubtful_takes_are_used_with_a_warning(caplog):
    padded = in_a_room(silence(0.5), spoken("nara"), silence(0.5))
    cut(padded + 0.25 * synthesis.noise("fan", len(padded) / RATE, RATE), "nara")
    cut(np.tile(padded, 2), "nara")
    cut(np.concatenate([spoken("nara"), spoken("mie")]), "nara", "mie")
    assert kinds(caplog) == ["noisy take", "several words", "doubtful cuts"]


def reviewed(labelled, caplog):
    """The warnings about takes given as (label, what was really said)."""
    takes = [said(spoken(word, n), label, name=f"take{n}") for n, (label, word) in enumerate(labelled)]
    check_enrolment(Enrolment(RATE, tuple(cut_takes(takes, SETTINGS))))
    return caplog.messages


@pytest.mark.parametrize("words", [synthesis.WORDS[:1], synthesis.WORDS, synthesis.WORDS * 3])
def test_a_sound_enrolment_gets_no_warning(words, caplog):
    assert reviewed(zip(words, words, strict=True), caplog) == []


def test_a_mislabelled_take_is_named(caplog):
    [message] = reviewed([("mie", "osaka"), *[(word, word) for word in synthesis.WORDS * 2]], caplog)
    assert "take0 is unlike the other takes of 'mie', and more like 'osaka'" in message


def test_two_words_that_sound_the_same_are_named(caplog):
    [message] = reviewed([("narrah", "nara"), *[(word, word) for word in synthesis.WORDS]], caplog)
    assert "'nara' and 'narrah'" in message


def test_real_trimmed_takes_are_accepted_and_keep_their_energy(real_audio):
    for path in sorted((real_audio / "fsdd" / "recordings").glob("*_1.wav")):
        samples, _ = soundfile.read(path)
        samples -= samples.mean()
        [take] = cut(samples, "digit")
        kept = np.sum(take.speech**2) / np.ptp(take.speech) ** 2 / (np.sum(samples**2) / np.ptp(samples) ** 2)
        assert kept > 0.99, path.name


@pytest.mark.parametrize("whine_hz", [140, 430])
def test_a_word_beside_a_whining_machine_is_found(whine_hz):
    word, time_s = spoken("osaka"), np.arange(3 * RATE) / RATE
    machine = sum(np.sin(2 * np.pi * k * whine_hz * (time_s + 0.01 * np.sin(3 * time_s))) for k in range(1, 8))
    samples = machine / machine.std() * word.std() / 3 + 0.1 * synthesis.noise("fan", 3, RATE)
    samples[RATE : RATE + len(word)] += word
    [take] = cut(samples, "osaka")
    assert len(take.speech) / RATE == pytest.approx(len(word) / RATE, abs=0.15)


def creak(duration_s):
    """A vowel whose glottal pulses come at no steady pace."""
    pulses = np.zeros(round(duration_s * RATE))
    at = np.cumsum(np.random.default_rng(1).integers(20, 140, 200))
    pulses[at[at < len(pulses)]] = 1
    times = np.arange(RATE // 200) / RATE
    ring = np.exp(-1500 * times) * (np.sin(2 * np.pi * 650 * times) + np.sin(2 * np.pi * 1150 * times))
    return 0.2 * np.convolve(pulses, ring)[: len(pulses)]


def test_a_word_without_pitch_is_found_even_beside_a_faint_hum():
    hum = 4e-4 * np.sin(np.arange(RATE // 3) / 7) * np.hanning(RATE // 3)
    for after in (silence(0.3), hum):
        [take] = cut(in_a_room(silence(0.5), creak(0.2), silence(0.7), after, silence(0.3)), "stop")
        assert 0.18 < len(take.speech) / RATE < 0.3 and np.abs(take.speech).max() > 3 * take.speech.std()


@pytest.mark.parametrize("gap_s", [0.3, 0.7])
def test_a_blip_of_hum_does_not_stand_in_for_a_word_without_pitch(gap_s):
    blip = 0.006 * np.sin(np.arange(round(0.03 * RATE)) / 7)
    samples = in_a_room(silence(0.5), creak(0.2), silence(gap_s), blip, silence(0.4)).astype(np.float32)
    [(start, end)] = find_spans(Sound(samples, RATE), 1, SETTINGS, "take")
    assert start / RATE < 0.52 and end / RATE > 0.68


@pytest.mark.parametrize(
    ("name", "vowel_s"),
    [("37dca74f_stop_0", 0.22), ("837a0f64_stop_4", 0.3), ("837a0f64_stop_1", 0.4), ("94de6a6a_yes_2", 0.3)],
)
def test_real_creaky_words_are_found(real_audio, name, vowel_s):
    samples, rate = soundfile.read(real_audio / "english" / f"{name}.flac", dtype="float32")
    [(start, end)] = find_spans(Sound(samples, rate), 1, SETTINGS, name)
    assert start < vowel_s * rate < end
