"""How badly a prediction misses what was heard: the careful cost, which is only paid along a few alignments.

Each cell's error is measured against its own variance, so that bands in doubt vote less. The constants were fitted
by gradient descent on the probability of the right word, in English and Arabic, clean and in noise.
"""

from functools import cache

import numpy as np

from dinword.adaptive.spectra import blur, slopes
from dinword.core.arrays import Floats
from dinword.dsp.cepstra import cosine_basis

BLUR_BANDS = 3
VALLEY_FLOOR = 0.004  # the valleys between formants and harmonics differ from take to take, so they are filled
BURST_ONSET = 0.6  # a smooth excess beyond this is put down to a burst of noise
BURST_SHARE = 0.85

LEAST_VARIANCE = 0.36
SPEECH_VARIANCE = 1.3
LOUD_VARIANCE = 1.7  # of a cell that stands above the noise, whatever was predicted there
LOUD_RATIO = 7.0
TIME_VARIANCE = 0.42  # for each squared unit of slope: a small shift in time or frequency makes a large error there
BAND_VARIANCE = 0.23

TERMS = 28
LIFTER_LOW = 1.0
LIFTER_HEIGHT = 1.4
LIFTER_KNEE = 1.3
LIFTER_FALL = 32.0
SLOPE_SHARE = 0.42
SPREAD = 19.0
MISSING_CHARGE = 1.2  # excess energy may be noise, but energy that is missing is evidence against the word
SPEECH_CREDIT = 2.4  # or a word that hides under the noise would be the safest guess


def mismatch(heard: Floats, speech: Floats, noise: Floats, noise_variance: Floats) -> Floats:
    """(candidate, frame) costs.

    `heard` is (frame, band) log power. `speech` is (candidate, frame, band) and `noise` (candidate, band) power.
    """
    spread = blur(heard.shape[1], BLUR_BANDS)
    speech = speech + VALLEY_FLOOR * (speech @ spread)
    steady = np.log(speech + noise[:, None])
    predicted = steady + BURST_SHARE * _softplus((heard - steady) @ spread - BURST_ONSET)
    share = speech * np.exp(-predicted)
    loud = 1 / (1 + np.square(LOUD_RATIO * noise[:, None] * np.exp(-heard)))
    error = (heard - predicted) / np.sqrt(_variance(predicted, share, loud, noise_variance))
    terms = error @ _liftered_basis(heard.shape[1])
    distance = (np.square(terms) + SLOPE_SHARE * np.square(slopes(terms, 2))).sum(axis=-1)
    cells = MISSING_CHARGE * np.square(np.minimum(error, 0)) - SPEECH_CREDIT * share
    return 4 * np.log1p(distance / SPREAD) + cells.mean(axis=-1)


def _variance(predicted: Floats, share: Floats, loud: Floats, noise_variance: Floats) -> Floats:
    """Of each cell's log power. Speech and noise pass theirs on by their shares, the derivatives of their log sum."""
    across_bands = slopes(predicted.swapaxes(1, 2), 1).swapaxes(1, 2)
    return (
        LEAST_VARIANCE
        + SPEECH_VARIANCE * np.square(share)
        + noise_variance * np.square(1 - share)
        + LOUD_VARIANCE * np.square(loud)
        + TIME_VARIANCE * np.square(slopes(predicted, 1))
        + BAND_VARIANCE * np.square(across_bands)
    )


def _softplus(x: Floats) -> Floats:
    return np.log1p(np.exp(2 * x)) / 2


@cache
def _liftered_basis(bands: int) -> Floats:
    term = np.arange(TERMS, dtype=np.float32)
    lifter = (LIFTER_LOW + LIFTER_HEIGHT * term / (term + LIFTER_KNEE)) / (1 + np.square(term / LIFTER_FALL))
    return cosine_basis(bands, TERMS) * lifter * (32 / bands) ** 0.5
