"""The parts of `adaptive`, on spectra whose truth is known."""

import numpy as np
import pytest

from dinword.adaptive.adaptation import fit
from dinword.adaptive.averaging import condensed
from dinword.adaptive.calibration import Calibration
from dinword.adaptive.costs import BURST_COST, frame_costs
from dinword.adaptive.features import FeatureExtractor, Frames
from dinword.adaptive.mismatch import FITTED, Prediction, mismatch
from dinword.adaptive.noise import Noise, noise_floor, noise_of, quiet_frames
from dinword.adaptive.observation import observe
from dinword.adaptive.restoring import restored
from dinword.adaptive.spectra import level_of
from dinword.adaptive.templates import gathered, template_of
from dinword.core.speech import Sound
from dinword.dsp.frames import slopes, smoothed
from local.simulate.synthesis import RATE, clatter, recording, say

BANDS = 32
FLAT = np.full(BANDS, 1e-3, np.float32)


def word(seed, frames=40):
    """Two formants that glide, at unit level."""
    ends = np.random.default_rng(seed).uniform(2, BANDS - 2, (2, 2))
    centres = np.linspace(ends[0], ends[1], frames)[..., None]
    spectra = np.exp(-0.5 * ((np.arange(BANDS) - centres) / 1.5) ** 2).sum(axis=1) + 0.01
    return (spectra / level_of(spectra)).astype(np.float32)


def rough(spectra, seed, spread=0.3):
    return (spectra * np.exp(np.random.default_rng(seed).normal(0, spread, spectra.shape))).astype(np.float32)


def missed(heard, speech, vowel=0, noise_variance=0.3):
    vowels, variances = np.full(len(heard), vowel), np.full(BANDS, noise_variance)
    prediction = Prediction(heard, vowels, speech, FLAT[None], variances, None, None, 0)
    return mismatch(prediction, FITTED).sum()


def test_smoothing_and_slopes_match_plain_loops():
    x = np.random.default_rng(0).normal(size=(7, 3))
    at = lambda t: x[min(max(t, 0), 6)]  # noqa: E731
    assert np.allclose(smoothed(x, 2), [sum(at(t + lag) for lag in range(-2, 3)) / 5 for t in range(7)])
    assert np.allclose(slopes(x, 2), [at(t + 2) - at(t - 2) for t in range(7)])


def test_the_floor_passes_under_a_word_and_follows_a_step():
    truth = np.repeat([0.0, 3.0], 200)
    level = truth.copy()
    level[50:110] += 5
    level[300:360] += 2
    assert np.array_equal(noise_floor(level), truth)


def test_quiet_frames_come_from_both_noises_and_never_from_the_word():
    spectra = rough(np.outer(np.repeat([1, 30], 200), FLAT), 0)
    spectra[80:120] += word(1)
    quiet = quiet_frames(spectra)
    assert not quiet[80:120].any()
    assert min(quiet[:200].sum(), quiet[200:].sum()) > 30


def test_a_burst_is_left_out_of_the_noise():
    spectra = rough(np.tile(FLAT, (100, 1)), 0)
    spectra[:25] *= 300
    assert np.allclose(noise_of(spectra, 2, 100).mean, np.log(FLAT), atol=0.15)


def test_a_weak_word_beside_a_slam_gets_a_level_of_its_own():
    spectra = rough(np.tile(FLAT, (300, 1)), 0)
    spectra[40:80] += word(1)
    assert len(observe(Frames(spectra, np.zeros(300)), 0, 2).levels) == 1
    spectra[200:220] += 20 / BANDS
    loud, weak = observe(Frames(spectra, np.zeros(300)), 0, 2).levels
    assert loud / weak == pytest.approx(20, rel=0.3)


def test_a_template_is_trimmed_and_has_no_level():
    take = np.pad(word(1), ((10, 10), (0, 0)), constant_values=1e-8)
    assert len(template_of(take)) == 42  # smoothing spreads it by a frame each way
    assert np.allclose(template_of(take * 1e-6), template_of(take), rtol=1e-4)


def test_the_state_that_was_mixed_in_is_the_cheapest():
    templates, noise = gathered([word(1), word(2)], [0, 1]), np.stack([FLAT, 10 * FLAT[::-1]])
    costs = frame_costs(word(2) + noise[1], templates.spectra, noise, templates.neighbours(2), 2, np.zeros(40))
    assert costs.argmin(axis=1).tolist() == list(range(40, 80))
    assert (costs.min(axis=1) < 0).all()


def test_a_burst_neither_supports_nor_refutes_a_word_that_it_covers():
    templates = gathered([word(1)], [0])
    burst = rough(np.full((5, BANDS), 100), 0, spread=1)
    costs = frame_costs(burst, templates.spectra, FLAT[None], templates.neighbours(2), 2, np.zeros(5))
    assert 0 <= costs.min() <= costs.max() < BURST_COST / 100


def test_a_vowel_that_fits_badly_is_no_burst():
    templates, raised = gathered([word(1), word(2)], [0, 1]), rough(word(1), 0, spread=1.6)
    as_burst, as_vowel = (
        np.diagonal(frame_costs(raised, templates.spectra, FLAT[None], templates.neighbours(2), 2, np.full(40, vowel)))
        for vowel in (0, 1)
    )
    assert as_burst.mean() > -0.5 and as_vowel.mean() < -1
    louder = np.log(20 * word(1) + FLAT)
    assert missed(louder, word(1)[None], vowel=0) < missed(louder, word(1)[None], vowel=1) - 40


def test_a_vowel_is_harmonic_and_a_clatter_is_not():
    vowel, slam = (
        observe(FeatureExtractor(RATE).push(Sound(x, RATE)), 0, 2).vowel for x in (say("nara", voice=1).air, clatter())
    )
    assert vowel.mean() > 0.7 and slam.mean() < 0.1


def test_a_band_in_which_the_noise_varies_counts_for_less():
    heard, silent = np.log(rough(np.tile(FLAT, (10, 1)), 0, spread=1)), np.zeros((1, 10, BANDS))
    assert missed(heard, silent, noise_variance=2) < 0.7 * missed(heard, silent, noise_variance=0.1)


def test_a_noise_gate_does_not_hide_the_noise():
    spectra = rough(np.tile(30 * FLAT, (300, 1)), 0)
    spectra[130:170] += word(1)
    gated = spectra * ((np.arange(300) >= 105) & (np.arange(300) < 195))[:, None]
    plain, behind = (observe(Frames(each, np.zeros(300)), 0, 2) for each in (spectra, gated))
    assert behind.noise.mean() / behind.levels[0] == pytest.approx(plain.noise.mean() / plain.levels[0], rel=0.2)
    assert not behind.quiet[:105].any()


def test_a_noisy_takes_own_noise_is_taken_out_of_its_template():
    noise = np.tile(20 * FLAT, (40, 1))
    plain, cleaned = (template_of(word(1) + noise, background) for background in (None, noise))
    valleys = word(1) < 0.003
    assert cleaned[valleys].mean() < 0.2 * plain[valleys].mean()


def test_a_throat_rules_out_noise_and_says_nothing_of_which_word_it_was():
    calibration = Calibration.of({"word": [1, 0, -99, 99], "voice": [0, 1, -99, 99], "constant": [0, 0, 1, 1]})
    for evidence, without, with_throat in (((0, 0), 1 / 3, 1 / 2), ((30, -30), 0, 1), ((-30, 30), 0, 0)):
        found = [
            calibration.confidence(dict(zip(calibration.names, evidence, strict=True)), throat=t) for t in (False, True)
        ]
        assert found == pytest.approx([without, with_throat], abs=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_evidence_beyond_what_was_fitted_on_counts_against_a_word_and_never_for_it(sign):
    calibration = Calibration.of({"x": [sign, 0, -1, 1], "constant": [0, 0, 1, 1]})
    found = [calibration.confidence({"x": sign * x}, throat=True) for x in (-5, 0.5, 1, 5)]
    assert found == pytest.approx(1 / (1 + np.exp([5, -0.5, -1, -1])))


def test_fitting_recovers_a_gain_and_a_tilt():
    speech, channel = rough(np.full((60, BANDS), 1.0), 0, 1), np.exp(0.4 + np.linspace(0.6, -0.6, BANDS))
    noise = Noise(FLAT[None], np.log(FLAT), np.full(BANDS, 0.3), 50)
    fitted = fit(np.log(speech * channel + FLAT), speech[None], noise)
    assert np.allclose(np.log(fitted.channel[0]), np.log(channel), atol=0.17)


def test_fitting_moves_only_a_noise_that_was_not_heard_alone():
    heard, speech = np.log(word(1) + 40 * FLAT), word(1)[None]
    guessed, measured = (Noise(FLAT[None], np.log(20 * FLAT), np.full(BANDS, 0.3), frames) for frames in (0, 10_000))
    assert np.median(fit(heard, speech, guessed).noise) == pytest.approx(0.04, rel=0.15)
    assert np.median(fit(heard, speech, measured).noise) == pytest.approx(0.02, rel=0.05)


def test_missing_energy_counts_for_more_than_an_excess():
    speech, low = np.full((1, 10, BANDS), 1.0), np.arange(BANDS) < 12
    excess, missing, exact = (missed(np.tile(step * low, (10, 1)), speech) for step in (3, -3, 0))
    assert exact < excess < missing


def test_an_average_is_nearer_the_truth_than_its_takes():
    takes = [rough(word(1, frames), frames, 0.5) for frames in (32, 36, 40, 44, 50)]
    error = lambda template: np.abs(np.log(template / word(1, len(template)))).mean()  # noqa: E731
    average = condensed(takes, 1)[-1]
    assert len(average) == 40
    assert error(average) < 0.7 * min(map(error, takes))


def test_two_ways_of_saying_a_word_are_kept_apart():
    takes = [rough(word(1 + n % 2), n) for n in range(20)]
    *groups, _ = condensed(takes, 2)
    assert all(min(np.abs(np.log(group / word(way))).mean() for group in groups) < 0.2 for way in (1, 2))


def test_identical_takes_can_be_condensed():
    assert all(np.allclose(template, word(1), rtol=1e-3) for template in condensed([word(1)] * 5, 3))


@pytest.mark.parametrize("size", [170, 1600])
def test_every_frame_of_a_stream_has_its_throat_cues(size):
    sound, _ = recording(["nara"])
    extractor = FeatureExtractor(sound.rate)
    pieces = [extractor.push(sound.samples(start, start + size)) for start in range(0, sound.length, size)]
    assert all(len(piece.spectra) == len(piece.throat) for piece in pieces)
    assert np.allclose(
        np.concatenate([p.spectra for p in pieces]), FeatureExtractor(sound.rate).push(sound).spectra, rtol=1e-3
    )


def test_what_noise_hid_in_a_take_is_restored_from_the_enrolled_one_and_the_rest_is_kept():
    enrolled, hidden = word(1), np.arange(BANDS) >= BANDS // 2
    said = np.repeat(enrolled, 2, axis=0)[::3].repeat(2, axis=0) * np.where(np.arange(BANDS) < 4, 4, 1)
    noise = np.tile(np.where(hidden, 0.3, 1e-5), (len(said), 1))
    heard, background = rough(noise, 0) + said.astype(np.float32), rough(noise, 1)

    def errors(template):
        """In the bands that were hidden, and in those that were said differently."""
        differences = np.log(template / smoothed(said))
        differences -= np.median(differences[:, 4 : BANDS // 2])
        return np.abs(differences[:, hidden]).mean(), np.abs(differences[:, :4]).mean()

    filled, kept = errors(restored(heard, background, enrolled))
    assert filled < errors(template_of(heard, background))[0] / 2 and kept < 0.05
