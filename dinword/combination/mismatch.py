"""How badly a prediction misses what was heard: the careful cost, which is only paid along a few alignments."""

import numpy as np

from dinword.arrays import Floats
from dinword.combination.spectra import blur, slopes
from dinword.dsp.cepstra import cosine_basis

BURST_BANDS = 3.0
BURST_ONSET = 1.1
BURST_SHARE = 0.8
BURST_CHARGE = 0.4
VALLEY_FLOOR = 0.01
SPEECH_VARIANCE = 0.75
MASKING = 2.2
LEAST_VARIANCE = 0.2
LOUD_VARIANCE = 0.3
TIME_VARIANCE = 0.13
BAND_VARIANCE = 0.11
TAIL = 0.25
SPREAD = 16.0
SLOPE_SHARE = 0.6
LIFTER_HEIGHT, LIFTER_KNEE, LIFTER_LOW, LIFTER_FALL = 1.6, 2.5, 0.35, 60.0
VARIANCE_CHARGE = 0.9
SPEECH_CREDIT = 1.5
MISSING_CHARGE = 1.0
LEVEL_CREDIT = 1.3
TERMS = 28


def mismatch(heard: Floats, speech: Floats, noise: Floats, noise_variance: Floats) -> Floats:
    bands = heard.shape[1]
    speech = speech + VALLEY_FLOOR * (speech @ blur(bands, 4.0))
    steady = speech + noise[:, None]
    burst = np.log1p(np.exp(2 * ((heard - np.log(steady)) @ blur(bands, BURST_BANDS) - BURST_ONSET))) / 2
    predicted = steady * np.exp(BURST_SHARE * burst)
    share = MASKING * speech / (predicted + (MASKING - 1) * speech)
    predicted = np.log(predicted)
    loud = 1 / (1 + np.square(7 * noise[:, None] / np.exp(heard)))
    across = slopes(predicted.swapaxes(1, 2), 1).swapaxes(1, 2)
    variance = (
        SPEECH_VARIANCE * share**2
        + noise_variance * (1 - share) ** 2
        + LEAST_VARIANCE
        + LOUD_VARIANCE * loud**2
        + TIME_VARIANCE * slopes(predicted, 1) ** 2
        + BAND_VARIANCE * across**2
    )
    z = (heard - predicted) / np.sqrt(variance)
    z = z / np.sqrt(np.sqrt(1 + TAIL * np.maximum(z, 0) ** 2))
    k = np.arange(TERMS, dtype=np.float32)
    lifter = (LIFTER_LOW + LIFTER_HEIGHT * k / (k + LIFTER_KNEE)) / (1 + (k / LIFTER_FALL) ** 2) * (32 / bands) ** 0.5
    c = z @ (cosine_basis(bands, TERMS) * lifter)
    q = (c**2 + SLOPE_SHARE * slopes(c, 2) ** 2).sum(axis=-1)
    cells = (
        VARIANCE_CHARGE * np.log(variance)
        - share * (SPEECH_CREDIT + LEVEL_CREDIT * z)
        + MISSING_CHARGE * np.minimum(z, 0) ** 2
    )
    return 4 * np.log1p(q / SPREAD) + cells.mean(axis=-1) + BURST_CHARGE * np.log1p(burst.mean(axis=-1))
