"""The bands that a recording can hold. It must not be blamed for what a template has outside them."""

from functools import cache

import numpy as np

from dinword.adaptive.spectra import band_count
from dinword.core.arrays import Floats
from dinword.dsp.mel import band_edges_hz

WIDE_RATE = 16000
LOWEST_HZ, HIGHEST_HZ = 240, 3700  # that a telephone or a wireless headset passes
BASS_HZ, VOWEL_HZ = 170, (300, 1000)
CUT_BASS = 0.2  # of the power in the vowels' bands
EMPTY_FROM_HZ, EMPTY_SHARE = 4600, 1e-4  # the window itself leaks half as much into bands that hold nothing
FADED_FROM_HZ, FADED_SHARE = 5300, 1e-3  # a headset's filter is less steep than a resampler's


def passband_of(mean: Floats, noise: Floats) -> Floats:
    """(band,) 0 or 1, from the (band,) power of a whole sound and of its noise: a filter cuts both.

    Babble has little bass and some machines no treble, so only the lack of both shows a headset's narrow band.
    """
    if len(mean) != band_count(WIDE_RATE):
        return np.ones(len(mean), np.float32)
    hz, both = _centres_hz(), np.stack([mean, noise])
    vowels = both[:, (hz > VOWEL_HZ[0]) & (hz < VOWEL_HZ[1])].mean(axis=1)
    lacks_bass = both[:, hz < BASS_HZ].mean(axis=1) < CUT_BASS * vowels
    lacks_treble = both[:, hz > FADED_FROM_HZ].mean(axis=1) < FADED_SHARE * both.mean(axis=1)
    if (lacks_bass & lacks_treble).all():
        return ((hz > LOWEST_HZ) & (hz < HIGHEST_HZ)).astype(np.float32)
    was_resampled = mean[hz > EMPTY_FROM_HZ].mean() < EMPTY_SHARE * mean.mean()
    return (hz < (HIGHEST_HZ if was_resampled else np.inf)).astype(np.float32)


@cache
def _centres_hz() -> Floats:
    return band_edges_hz(WIDE_RATE, band_count(WIDE_RATE))[1:-1]
