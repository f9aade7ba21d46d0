"""Which bands a recording holds. The speech is synthetic."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from dinword.adaptive.features import frames_of
from dinword.adaptive.observation import observe
from dinword.dsp.mel import band_edges_hz
from local.simulate.synthesis import RATE, say

SPEECH = np.pad(say("shimane").air, RATE // 2)
NOISE = 0.3 * SPEECH.std() * np.random.default_rng(0).normal(size=len(SPEECH))


def filtered(samples, edges_hz, kind):
    return sosfilt(butter(6, edges_hz, kind, output="sos", fs=RATE), samples)


@pytest.mark.parametrize(
    ("samples", "lowest_hz", "highest_hz"),
    [
        (filtered(SPEECH + NOISE, (300, 3400), "bandpass"), 264, 3562),
        (filtered(SPEECH + NOISE, 300, "highpass"), 107, 7498),
        (SPEECH + filtered(NOISE, (300, 3400), "bandpass"), 107, 7498),
        (SPEECH + NOISE, 107, 7498),
    ],
    ids=["a wireless headset", "no bass", "a narrow noise", "wide"],
)
def test_bands_are_left_out_only_where_a_filter_has_cut_both_ends(samples, lowest_hz, highest_hz):
    passband = observe(frames_of(samples.astype(np.float32), RATE), 0, 2).passband
    kept_hz = band_edges_hz(RATE, len(passband))[1:-1][passband > 0]
    assert kept_hz[[0, -1]] == pytest.approx([lowest_hz, highest_hz], abs=1)
