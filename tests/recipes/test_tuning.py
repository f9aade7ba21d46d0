"""The encoder's and the critic's training in PyTorch. These skip without the `train` extra."""

import json
import os
from itertools import islice

import numpy as np
import pytest
import yaml
from material import RATE, WORDS, run_dinword, spoken, write_audio
from networks import small_encoder
from predictions import appraised, random_prediction

from dinword.adaptive import critic, mismatch
from dinword.encoder.checkpoint import read_checkpoint
from dinword.encoder.features import levelled, mel_power
from dinword.encoder.projection import Projection, logistic, unit_length
from dinword.encoder.tuning import layers_of, tuned
from dinword.encoder.weights import FITTED_PATH, fitted_encoder, write_fitted_encoder
from local.simulate import synthesis
from local.train.alignment import Token
from local.train.hearings import Hearing, hearings
from local.train.material import fingerprint, read_material
from local.train.tapes import PAUSE, Tape, Tapes
from local.train.teacher import targets_of

torch = pytest.importorskip("torch", reason="needs the `train` extra")
from local.train import critic_network, fit_tuning, network, teacher  # noqa: E402


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """Synthetic material, with its manifest. Group 1 of each source is for calibration."""
    root, kinds = tmp_path_factory.mktemp("material"), ("words", "talk", "noises", "events", "rooms")
    for n in range(2):
        for word, take in ((word, take) for word in synthesis.WORDS[: 3 + 3 * n] for take in range(2 + n)):
            write_audio(root / f"words/{word}/{n}-{take}.wav", spoken(word, take=take, voice=n))
        room = np.r_[0.9, np.random.default_rng(n).normal(0, 0.01, 999)]
        sounds = spoken("ehime", voice=2 + n), synthesis.noise("fan", 2, seed=n), synthesis.clatter(seed=n), room
        for kind, sound in zip(kinds[1:], sounds, strict=True):
            write_audio(root / f"{kind}/{n}.wav", sound)
    common = dict.fromkeys(("title", "by", "licence", "origin"), "made up") | {"calibration": ["1"]}
    manifest = {kind: common | {"folder": kind, "kind": kind, "pattern": r"(?P<group>\d)"} for kind in kinds}
    manifest["words"]["pattern"] = r"(?P<text>\w+)/(?P<group>\d)-(?P<take>\d)"
    (root / "manifest.yaml").write_text(yaml.safe_dump(manifest))
    return root


def test_the_trained_and_the_shipped_encoder_agree(checkpoint, tmp_path):
    torch.manual_seed(0)
    whisper = read_checkpoint(checkpoint)
    trained = network.Network(whisper, fitted_encoder(whisper).projection.vectors)
    with torch.no_grad():
        for name, parameter in trained.named_parameters():
            parameter += torch.randn_like(parameter) * (1 if "distances" in name else 0.01)
    heads = map(network.linear_of, (trained.vectors, trained.detectors))
    path = tmp_path / "new folder" / "w.npz"
    write_fitted_encoder(path, trained.adapters(), trained.distances(), Projection(*heads, np.eye(3)), "")
    power = mel_power(spoken(*WORDS), RATE)
    shipped = fitted_encoder(whisper, path).embed(power)
    vectors, logits = (network.array_of(each[0]) for each in trained(torch.tensor(levelled(power)[None])))
    assert (unit_length(vectors) * unit_length(shipped.vectors)).sum(axis=1).mean() > 0.99
    assert np.abs(logistic(logits) - np.column_stack(shipped[1:])).mean() < 0.01


def test_a_share_of_the_tuning_lies_that_far_from_the_pretrained_weights():
    whisper = small_encoder(positions=300).whisper
    trained = network.Network(whisper, small_encoder().projection.vectors)
    for parameter in trained.parameters():
        torch.nn.init.normal_(parameter)
    whole = tuned(whisper, trained.adapters())
    trained.shrink(0.75)
    for old, new, between in zip(*map(layers_of, (whisper, whole, tuned(whisper, trained.adapters()))), strict=True):
        assert np.allclose(between.weight, 0.25 * old.weight + 0.75 * new.weight, atol=1e-4)
        assert np.allclose(between.bias, 0.25 * old.bias + 0.75 * new.bias, atol=1e-4)


def test_training_lowers_the_loss_and_a_stopped_run_goes_on_to_the_same_end(root, tmp_path, monkeypatch):
    monkeypatch.setattr(teacher, "DIMENSIONS", 10)
    monkeypatch.setattr(teacher, "TAPES_A_CLIP", 5)  # or its directions come from three tapes, and are mostly noise
    monkeypatch.setattr(fit_tuning, "CHECKPOINT_STEPS", 80)
    monkeypatch.setattr(fit_tuning, "BATCH_FRAMES", 144)
    monkeypatch.setattr(fit_tuning, "RATES", {name: 10 * rate for name, rate in fit_tuning.RATES.items()})
    material, rng = read_material(root, "training", root / "manifest.yaml"), np.random.default_rng(0)
    whisper, tapes = small_encoder(positions=300).whisper, Tapes(material, rng)
    targets = targets_of(material.clips, tapes, whisper, rng)
    batch = [tapes.drawn(144, rng) for _ in range(8)]

    def losses(of):
        return fit_tuning.losses_of(of, batch, targets, fit_tuning.Episodes(targets), np.random.default_rng(0))

    saved, save = [], torch.save
    monkeypatch.setattr(torch, "save", lambda state, path: (save(state, path), saved.append(path.read_bytes())))
    whole = fit_tuning.trained(whisper, tapes, targets, 120, 0, tmp_path / "whole.pt")
    assert losses(whole).sum() < 0.8 * losses(network.Network(whisper, targets.projection)).sum()
    (tmp_path / "stopped.pt").write_bytes(saved[0])
    resumed = fit_tuning.trained(whisper, tapes, targets, 120, 0, tmp_path / "stopped.pt")
    assert len(saved) == 3 and torch.equal(losses(resumed), losses(whole))


def test_an_episode_sets_a_word_against_the_speakers_other_words_and_its_own_other_take():
    said = [("ann", "a"), ("ann", "a"), ("ann", "b"), ("bob", "c")]
    tokens = [Token(*each, np.arange(20) + 20 * n) for n, each in enumerate(said)]
    directions = np.repeat(np.eye(4, dtype=np.float32), 20, axis=0)
    targets = teacher.Targets(None, directions, None, {}, tokens)
    tape = Tape(None, np.r_[PAUSE, 0:20, PAUSE, 40:45], None, None, None, 0, "ann")  # the second word is cut off
    [episode] = fit_tuning.Episodes(targets).within(tape, 0, np.random.default_rng(0))
    assert episode.candidates == [1] + [2] * (fit_tuning.WAYS - 1)
    losses = [fit_tuning.Episodes(targets).loss(torch.eye(4)[[heard] * 27], [episode]) for heard in (1, 0, 2)]
    assert losses[0] < 0.01 and losses[1] == pytest.approx(np.log(fit_tuning.WAYS)) and losses[2] > 20


def test_the_critic_starts_as_the_uncorrected_cost():
    prediction, untrained = random_prediction(), critic_network.Network(mismatch.FITTED).critic()
    assert appraised(prediction, untrained).scores == pytest.approx(
        mismatch.scores_of(prediction, mismatch.FITTED), abs=0.01
    )


def test_the_trained_and_the_shipped_critic_agree():
    torch.manual_seed(0)
    prediction, trained = random_prediction(), critic_network.Network(mismatch.FITTED)
    for parameter in trained.parameters():
        torch.nn.init.normal_(parameter, std=0.3)
    assert np.allclose(appraised(prediction, trained.critic()), torch.stack(trained(prediction)).detach(), rtol=1e-3)


def test_the_critic_learns_what_the_uncorrected_cost_gets_wrong():
    def hearing(seed):
        """Both candidates are what was heard, and the right one is the more warped."""
        one = random_prediction(seed, candidates=1, frames=4)
        warps = np.array([[1, 1, 1], [2, 2, 2]], np.float32)
        twice = {name: getattr(one, name)[[0, 0]] for name in ("speech", "noise", "moves")}
        return Hearing(one._replace(warps=warps, **twice), 1)

    trained = critic_network.trained([*map(hearing, range(20))], mismatch.FITTED, 60, 0).critic()
    (wrong, right), (against, in_favour) = appraised(hearing(20).prediction, trained)
    assert hearing(20).lead(mismatch.FITTED) < 0 and right > wrong and against < 0 < in_favour


def test_the_hearings_owe_nothing_to_the_weights_in_place(root, monkeypatch):
    def first_few():
        words = material.of_kind("words")
        heard = islice(hearings(words, material, np.random.default_rng(0)), 4)
        return np.hstack([np.ravel(part) for prediction, right in heard for part in (*prediction, right)])

    material = read_material(root, "training", root / "manifest.yaml")
    before = first_few()
    monkeypatch.setattr(critic, "FITTED", critic.FITTED._replace(cost=-critic.FITTED.cost))
    monkeypatch.setattr("dinword.adaptive.rescoring.FITTED", mismatch.FITTED._replace(speech_credit=-9))
    assert np.array_equal(first_few(), before)


def test_the_target_fit_makes_every_shipped_file_from_the_manifest(root, checkpoint, tmp_path):
    fit = json.dumps({"manifest": str(root / "manifest.yaml"), "steps": 2, "share": 0.01})
    run_dinword("run", "-j1", "fit", "--config", f"material={root}", f"fit={fit}", cwd=tmp_path, env=os.environ)
    package, weights = FITTED_PATH.parents[1], tmp_path / "exp/fit/weights"
    shipped = [path.relative_to(package) for path in package.glob("*/*") if path.suffix in (".json", ".npz")]
    assert sorted(path.relative_to(weights) for path in weights.glob("*/*")) == sorted(shipped)
    for name in (name for name in shipped if name.suffix == ".json"):
        made, old = (json.loads((folder / name).read_text()) for folder in (weights, package))
        assert made.keys() == old.keys() and made != old
    for name, learnt in {"encoder/projection.npz": "up0", "adaptive/critic.npz": "corrections"}.items():
        made, old = np.load(weights / name), np.load(package / name)
        assert made["material"] == fingerprint(root, root / "manifest.yaml") and made[learnt].any()
        assert all(made[key].shape == old[key].shape and np.isfinite(made[key]).all() for key in {*old} - {"material"})
