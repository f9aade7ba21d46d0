"""The network that corrects the careful cost."""

from itertools import islice

import numpy as np
import pytest
from predictions import appraised, random_critic, random_prediction
from scipy.special import log_softmax

from dinword.adaptive import critic
from dinword.adaptive.mismatch import FITTED, STEP, advantage_of, cells_of, charges, distances, mismatch, scores_of
from local.train.hearings import hearings
from local.train.material import read_material


def layer(weights, *inputs):
    return weights @ np.hstack([*inputs, 1])


def test_the_appraisal_matches_plain_loops():
    prediction, by = random_prediction(), random_critic()
    cells = cells_of(prediction, FITTED)
    inputs, (_, frames, bands) = critic.inputs_of(prediction, cells), cells.error.shape
    for n, (score, verdict) in enumerate(zip(*appraised(prediction, by), strict=True)):
        hidden, corrected = np.zeros((frames, bands, len(by.second))), np.zeros((frames, bands))
        for t, band in np.ndindex(frames, bands):
            hidden[t, band] = layer(by.second, layer(by.first, inputs[:, n, t, band]).clip(0)).clip(0)
            offset, gate = layer(by.corrections, hidden[t, band])
            corrected[t, band] = (cells.error[n, t, band] - offset) * 2 / (1 + np.exp(-gate))
        costs = np.column_stack([distances(corrected, FITTED), charges(cells, FITTED)[n]]) / critic.USUAL_COST
        units = [layer(by.frame, hidden[t].mean(axis=0), costs[t]).clip(0) for t in range(frames)]
        total = sum(layer(by.cost, units[t], costs[t]) for t in range(frames)) + layer(by.warps, prediction.warps[n])
        assert score == pytest.approx(-total[0], rel=1e-3)

        spoken = range(1, frames - n)
        within = [units[t] * (t in spoken) for t in range(frames)]
        stretches = [sum(within[np.clip(t + lag, 0, frames - 1)] for lag in range(-2, 3)) / 5 for t in range(frames)]
        means, length = (sum(within) / len(spoken), prediction.warps[n] / len(spoken)), np.log(len(spoken))
        word = means[0], np.max(stretches, axis=0), means[1], length - critic.USUAL_LOG_FRAMES
        assert verdict == pytest.approx(layer(by.verdict, *word)[0], rel=1e-3)


@pytest.mark.parametrize("gain", [1e-3, 1e3])
def test_no_appraisal_depends_on_the_level(gain):
    one = random_prediction()
    louder = one._replace(heard=one.heard + np.log(gain), speech=gain * one.speech, noise=gain * one.noise)
    assert np.allclose(appraised(louder, critic.FITTED), appraised(one, critic.FITTED), atol=0.01)


def test_a_candidate_is_appraised_alike_whatever_its_rivals():
    all_three = random_prediction()
    last = all_three._replace(**{name: getattr(all_three, name)[2:] for name in ("speech", "noise", "warps", "moves")})
    assert np.allclose(np.array(appraised(all_three, critic.FITTED))[:, 2:], appraised(last, critic.FITTED), atol=0.01)


def test_a_word_too_short_for_any_judged_frame_is_still_appraised():
    prediction = random_prediction(frames=1, candidates=1)
    assert not prediction.speech.any() and np.isfinite(appraised(prediction, critic.FITTED)).all()


def test_the_advantage_is_over_noise_alone_in_the_words_own_frames():
    prediction, frames = random_prediction(frames=30), slice(4, 25)
    judged = slice(4, 25, STEP)
    own = prediction._replace(heard=prediction.heard[judged], vowel=prediction.vowel[judged])
    spoken, silent = (
        mismatch(own._replace(speech=n * prediction.speech[:, judged]), FITTED).sum(axis=1) for n in (1, 0)
    )
    found = [advantage_of(prediction, n, frames, FITTED) for n in range(3)]
    assert found == pytest.approx(STEP * (silent - spoken), rel=1e-4) and found[0] > max(0, *found[1:])


def test_a_critic_is_read_as_it_was_written(tmp_path):
    critic.write_critic(tmp_path / "new folder/critic.npz", random_critic(), "")
    assert all(map(np.array_equal, critic.read_critic(tmp_path / "new folder/critic.npz"), random_critic()))


def test_the_critic_beats_the_uncorrected_cost_on_speakers_and_noises_that_it_never_heard(real_audio):
    material = read_material(real_audio, "calibration")
    words = material.of_kind("words")
    plain = corrected = 0
    for prediction, right in islice(hearings(words, material, np.random.default_rng(0)), 500):
        plain -= log_softmax(scores_of(prediction, FITTED))[right]
        corrected -= log_softmax(appraised(prediction, critic.FITTED).scores)[right]
    assert corrected < 0.9 * plain
