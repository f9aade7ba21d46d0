"""The recipes that fit what ships: each recovers known parameters, and runs from files to its output."""

import json
from itertools import islice

import numpy as np
import pytest
import pyworld
from material import RATE, WORDS, spoken, write_audio, write_set, write_tables
from scipy.special import softmax

from dinword.adaptive import confidence, mismatch
from dinword.adaptive.calibration import Calibration
from dinword.chain import steps
from dinword.config.loading import defaults
from dinword.encoder.projection import unit_length
from dinword.hybrid import decoder
from dinword.hybrid.joining import Scores, Weights
from local.eval import learning
from local.simulate import synthesis
from local.simulate.augmentation import Voice
from local.train import calibration_sets, fit_confidence, fit_joining, fit_mismatch, teacher
from local.train.alignment import aligned
from local.train.material import Clip
from local.train.trials import Trial, Wrong, families, matched


@pytest.fixture(scope="module")
def material(tmp_path_factory):
    folder = tmp_path_factory.mktemp("material")
    takes = [(word, take) for word in WORDS[:3] for take in range(3)]
    for n, (word, take) in enumerate(takes):
        write_audio(folder / f"words/{n}.wav", spoken(word, take=take))
    tables = {"wav_scp": "{0} {0}.wav\n", "text": "{0} {1}\n", "utt2spk": "{0} ann\n"}
    write_tables(
        folder / "words", **{k: "".join(v.format(n, w) for n, (w, _) in enumerate(takes)) for k, v in tables.items()}
    )
    sounds = {
        "talk": spoken("ehime", voice=1),
        "noises": synthesis.noise("fan", 2),
        "events": synthesis.clatter(),
        "rooms": np.r_[0.9, np.random.default_rng(0).normal(0, 0.01, 999)],
    }
    return [str(folder / "words"), *(f"--{k}={write_audio(folder / f'{k}.wav', v)}" for k, v in sounds.items())]


def test_a_calibration_take_that_cannot_be_enrolled_is_named_and_left_out(tmp_path, capsys):
    sounds = {"gifu": synthesis.say("gifu").air, "hiss": synthesis.noise("white", 1), "nara": synthesis.say("nara").air}
    takes = [("ann", [word], samples) for word, samples in sounds.items()]
    calibration_sets.write_set(tmp_path / "train", takes, RATE)
    assert "1.wav" in capsys.readouterr().out
    assert [take.word for take in steps.enrol_dir(tmp_path / "train", defaults()).takes] == ["gifu", "nara"]
    calibration_sets.write_set(tmp_path / "quiet", takes, RATE)
    assert len(steps.read_entries(tmp_path / "quiet", defaults())) == 3


def test_the_calibration_corpora_are_drawn_anew_for_each_quarter_of_the_share(
    material, checkpoint, tmp_path, monkeypatch
):
    def enrolled_only(corpus, site, share, rng):
        shares.append(share)
        return islice(sets_of(corpus, site, share, rng), 1)

    sets_of, shares = calibration_sets.sets_of, []
    monkeypatch.setattr(calibration_sets, "sets_of", enrolled_only)
    monkeypatch.setattr(calibration_sets, "ENROLMENTS", [(2, 1, RATE)])
    calibration_sets.main([*material, "--share=0.6", "-o", str(tmp_path)])
    takes = sorted(tmp_path.glob("*/train/audio/0.wav"))
    assert shares == pytest.approx([0.8] * 3) and len({take.read_bytes() for take in takes}) == 3


def test_a_raised_voice_is_higher_and_its_times_lead_back_to_the_original():
    def pitch_of(samples):
        f0_hz, _ = pyworld.harvest(samples.astype(float), RATE)
        return np.median(f0_hz[f0_hz > 0])

    calm = synthesis.say("aomori").air
    voices = [Voice.of(calm).raised(1, np.random.default_rng(seed)) for seed in range(3)]
    assert np.mean([voice.pitch_hz for voice in voices]) > 2 * pitch_of(calm)
    for raised, times_s, pitch_hz in voices:
        assert pitch_of(raised) == pytest.approx(pitch_hz, rel=0.15) and len(raised) > len(calm)
        assert (np.diff(times_s) >= 0).all() and times_s[-1] == pytest.approx(len(calm) / RATE, abs=0.03)


def test_the_discriminants_find_what_pairs_share():
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(2000, 1)) * [0, 1, 0]
    a, b = (shared + rng.normal(size=(2000, 3)) * [9, 0.2, 1] for _ in range(2))
    best = teacher.discriminants(a, b)[:, 0]
    assert abs(best[1]) > 0.99 * np.linalg.norm(best)


def test_the_joining_weights_are_recovered():
    rng, truth, examples = np.random.default_rng(0), Weights(1.2, -0.8, 18, 0.5, 2), []
    for _ in range(3000):
        scores = Scores(*rng.normal(size=(3, 4)) * [[1], [0.05], [0.3]], *rng.normal(0, 0.6, 2))
        examples.append(fit_joining.LabelledScores(scores, rng.choice(4, p=softmax(scores.joined(truth)))))
    assert fit_joining.fit(examples) == pytest.approx(truth, rel=0.25)


def test_the_calibration_is_recovered():
    design = fit_confidence.Design(None, {}, ["x", "y"], [1] * len(Wrong))
    rng, truth, trials = np.random.default_rng(0), np.array([[2, 0.5], [0, -1.5], [1, 0.5]]), []
    for x in rng.normal(size=(6000, 2)):
        kind = rng.choice(3, p=softmax([0, *-(np.append(x, 1) @ truth)]))
        wrong = Wrong.EITHER if rng.random() < 0.3 else Wrong.OTHER_WORD if kind == 1 else Wrong.NOT_THE_WEARER
        trials.append(Trial("", (), 1, ["a"], [{"x": x[0], "y": x[1]}], np.array([kind == 0]), [wrong], [], np.ones(1)))
    assert np.allclose(fit_confidence.fit(trials, design).weights, truth, atol=0.2)


def test_of_two_hypotheses_of_one_word_the_surer_is_the_right_one():
    assert matched("abc", "aaxcb", np.array([0.2, 0.9, 0.9, 0.8, 0.1])).tolist() == [False, True, False, True, False]


def test_the_mismatch_recipe_writes_the_constants_that_ship(material, tmp_path, monkeypatch):
    monkeypatch.setattr(fit_mismatch, "SETTLED_NATS", np.inf)  # three synthetic words are never a close call
    monkeypatch.setattr(fit_mismatch, "PRECISION", 1e-3)
    fit_mismatch.main([*material, "-o", str(tmp_path / "k.json")])
    fitted = mismatch.Constants(**json.loads((tmp_path / "k.json").read_text()))
    assert fitted != fit_mismatch.START and fitted.nats_per_cost > fit_mismatch.START.nats_per_cost  # as all are right


@pytest.mark.parametrize(("system", "module"), [("adaptive", confidence), ("hybrid", decoder)])
def test_the_confidence_recipe_weighs_the_evidence_that_ships(system, module, request, tmp_path, monkeypatch):
    monkeypatch.setattr(fit_confidence, "LEAST_VOICES", 1)
    if system == "hybrid":
        request.getfixturevalue("checkpoint")
    write_set(tmp_path / "c/train")
    write_set(tmp_path / "c/test", (*WORDS, "ehime", "mie"), take=1)
    fit_confidence.main([system, str(tmp_path / "c/test"), "-o", str(tmp_path / "w.json")])
    assert Calibration.of(json.loads((tmp_path / "w.json").read_text())).names == module.CALIBRATION.names


def test_the_confidence_recipe_owes_nothing_to_the_weights_in_place(tmp_path, monkeypatch):
    monkeypatch.setattr(fit_confidence, "LEAST_VOICES", 1)
    monkeypatch.setattr(confidence, "CALIBRATION", None)
    write_set(tmp_path / "c/train")
    write_set(tmp_path / "c/test", (*WORDS, "ehime"), take=1)
    fit_confidence.main(["adaptive", str(tmp_path / "c/test"), "-o", str(tmp_path / "w.json")])
    assert json.loads((tmp_path / "w.json").read_text())["lead"]


def test_corpora_with_a_speaker_in_common_are_left_out_together(tmp_path):
    for corpus, speakers in {"arabic": "ab", "commands1": "bc", "digits1": "d", "digits5": "e"}.items():
        for speaker in speakers:
            write_audio(tmp_path / corpus / f"train/{speaker}.wav", spoken("gifu"))
        tables = {"wav_scp": "{0} {0}.wav\n", "text": "{0} gifu\n", "utt2spk": "{0} {0}\n"}
        write_tables(tmp_path / corpus / "train", **{k: "".join(map(v.format, speakers)) for k, v in tables.items()})
    assert list(families(corpus / "test" for corpus in sorted(tmp_path.iterdir())).values()) == [0, 0, 1, 2]


def test_a_flat_start_finds_the_words_of_fluent_strings():
    rng, lengths = np.random.default_rng(0), {"a": 9, "b": 14, "c": 20}
    sounds = {word: unit_length(rng.normal(size=(length, 24))) for word, length in lengths.items()}
    texts = [tuple(rng.choice(list(lengths), rng.integers(2, 5))) for _ in range(40)]
    said = [[sounds[w][np.arange(0, lengths[w], rng.uniform(0.8, 1.2)).astype(int)] for w in text] for text in texts]
    vectors = [unit_length(np.vstack(parts) + rng.normal(0, 0.1, np.vstack(parts).shape)) for parts in said]
    clips = [
        Clip(rng.normal(size=320 * len(v) + 240), "", t, kind="strings") for v, t in zip(vectors, texts, strict=True)
    ]
    _, tokens = aligned(clips, vectors)
    stops = np.cumsum([len(part) for parts in said for part in parts])
    assert [token.word for token in tokens] == [word for text in texts for word in text]
    assert np.mean(np.abs([token.frames[-1] + 1 for token in tokens] - stops) <= 1) > 0.9


def test_learning_is_scored_on_the_words_that_were_not_confirmed(tmp_path, capsys):
    write_set(tmp_path / "train")
    write_audio(tmp_path / "test/a.wav", spoken(*WORDS, *WORDS[:3], take=1))
    text = " ".join(["a", *WORDS, *WORDS[:3]])
    write_tables(tmp_path / "test", wav_scp="a a.wav\n", text=f"{text}\n", utt2spk="a ann\n")
    learning.main([str(tmp_path / "test"), "--system=adaptive"])
    assert [line.split(": ")[1] for line in capsys.readouterr().out.splitlines()] == ["100.0 % of 3 words"] * 3
