"""What it costs to explain a frame as a frame of a template plus noise: the cheap cost, paid for every pair."""

from functools import cache

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.dsp.cepstra import cosine_basis

CEPSTRA = 22
LEVEL_WEIGHT = 0.45  # of c0, which is low so that a wrong gain costs little
LIFTER = 4.0
SLOPE_WEIGHT = 0.7
BURST_COST = 11.0  # of a frame that neither the word nor the usual noise explains
VOWEL_BURST_COST = 20.0  # more for a vowel: a raised voice fits its template badly, and would pass for a burst
MISSING_WEIGHT = 4.0


def frame_costs(
    heard: Floats, speech: Floats, noise: Floats, neighbours: tuple[Ints, Ints], reach: int, vowel: Floats
) -> Floats:
    """(frame, state): the cost of each state less that of the noise alone, each with its best class of noise.

    `heard` is (frame, band), `speech` (state, band) and `noise` (class, band), all in power. Slopes are taken over
    `reach` frames each side, and between each state's `neighbours`. `vowel` is (frame,), from 0 to 1.
    """
    frame, itself = np.arange(len(heard)), np.zeros(1, int)
    observed = _features(heard, (np.maximum(frame - reach, 0), np.minimum(frame + reach, len(heard) - 1)))
    as_speech = _nearest(observed, _features(speech + noise[:, None], neighbours))
    as_noise = _nearest(observed, _features(noise[:, None], (itself, itself)))
    # A burst explains any excess, but not speech that ought to show and does not.
    as_burst = (BURST_COST + VOWEL_BURST_COST * vowel)[:, None]
    odd = np.flatnonzero(np.maximum(as_noise[:, 0], as_speech.min(axis=1)) > as_burst[:, 0])
    missing = (1 / (heard[odd] * heard.shape[1])) @ speech.T
    as_speech[odd] = np.minimum(as_speech[odd], as_burst[odd] + MISSING_WEIGHT * np.log1p(missing))
    as_speech -= np.minimum(as_noise, as_burst)
    return as_speech


def _features(spectra: Floats, neighbours: tuple[Ints, Ints]) -> Floats:
    """(..., frame, band) power to (..., frame, feature) weighted cepstra and their slopes."""
    static = np.log(spectra) @ _weighted_basis(spectra.shape[-1])
    before, after = neighbours
    return np.concatenate([static, SLOPE_WEIGHT * (static.take(after, -2) - static.take(before, -2))], axis=-1)


def _nearest(observed: Floats, predicted: Floats) -> Floats:
    """(frame, state) Euclidean distances from (frame, feature) to the nearest class of (class, state, feature)."""
    squares = (-2 * observed) @ predicted.swapaxes(1, 2)
    squares += np.einsum("ksd,ksd->ks", predicted, predicted)[:, None]
    least = squares.min(axis=0)
    least += np.einsum("td,td->t", observed, observed)[:, None]
    return np.sqrt(np.abs(least, out=least), out=least)


@cache
def _weighted_basis(bands: int) -> Floats:
    weights = (1 + LIFTER * np.sin(np.pi * np.arange(CEPSTRA) / (CEPSTRA + 2))) / 3
    weights[0] = LEVEL_WEIGHT
    return (cosine_basis(bands, CEPSTRA) * weights * np.sqrt(32 / bands)).astype(np.float32)
