import subprocess
import sys

import numpy as np
import pytest

from dinword.core.errors import DinwordError
from dinword.dsp.envelopes import MFCCS, POINTS, analyse, mfcc_envelopes, points_hz
from dinword.dsp.frames import frames


def resonance(hz):
    return 0.05 + np.exp(-(((hz - 1000) / 400) ** 2))


def vowel(rate, f0_hz=120.0, seconds=0.4):
    harmonics_hz = np.arange(f0_hz, rate / 2 - 100, f0_hz)
    return resonance(harmonics_hz) @ np.cos(2 * np.pi * np.outer(harmonics_hz, np.arange(seconds * rate) / rate))


@pytest.mark.parametrize("rate", [8000, 16000])
def test_both_envelopes_and_the_pitch_are_those_of_a_known_vowel(rate):
    envelopes = analyse(vowel(rate), rate)
    hz = points_hz(rate)
    inside = (hz > 300) & (hz < 3000)
    assert envelopes.f0_hz[20] == pytest.approx(120, abs=1)
    for log_power in (envelopes.world[20], mfcc_envelopes(envelopes.mfccs, rate)[20]):
        error_db = 10 / np.log(10) * (log_power - 2 * np.log(resonance(hz)))[inside]
        assert error_db.std() < 1.5


def test_voicing_is_on_the_frames_of_the_front_end():
    word = np.concatenate([np.random.default_rng(0).normal(0, 0.3, 2400), vowel(8000)])
    envelopes = analyse(word, 8000)
    count = len(frames(word, 8000))
    assert (envelopes.world.shape, envelopes.mfccs.shape) == ((count, POINTS), (count, MFCCS))
    assert not envelopes.voiced[:24].any()
    assert envelopes.voiced[33:-3].all()


def test_level_and_offset_change_nothing():
    word = vowel(8000) + np.random.default_rng(0).normal(0, 0.01, 3200)
    plain, moved = analyse(word, 8000), analyse(1e-6 * word + 0.5, 8000)
    np.testing.assert_allclose(moved.world, plain.world, atol=1e-2)
    np.testing.assert_allclose(moved.mfccs, plain.mfccs, atol=1e-2)


AWKWARD_WORDS = """
import numpy as np
from dinword.dsp.envelopes import analyse
for rate in (4000, 8000, 16000):
    for size in (0, 1, 2, 79, 200, 401, 1500):
        t = np.arange(size) / rate
        tones = [np.sin(2 * np.pi * hz * t) for hz in (20, 59, 61, 599, 650, rate / 2 - 1)]
        strided = np.random.default_rng(size).normal(size=2 * size).astype(np.float32)[::2]
        for word in (0 * t, 0 * t + 1, 1.0 * (t == 0), 1e37 * strided, 1e-42 * strided, strided, *tones):
            found = analyse(word, rate)
            assert len(found.f0_hz) == len(found.world) == len(found.mfccs) > 0
            assert np.isfinite(found.world).all() and np.isfinite(found.mfccs).all()
"""


def test_no_word_crashes_world():
    """In a process of its own, so that a crash is a failure and not the end of the test run."""
    subprocess.run([sys.executable, "-W", "error::RuntimeWarning", "-c", AWKWARD_WORDS], check=True)


@pytest.mark.parametrize(("samples", "rate"), [(np.full(800, np.nan), 8000), (np.ones(800), 100)])
def test_what_world_cannot_take_is_refused(samples, rate):
    with pytest.raises(DinwordError):
        analyse(samples, rate)
