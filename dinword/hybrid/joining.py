"""One score for a word from both methods.

`adaptive` counts for less as the error of its best prediction grows. In loud noise that error is small, since noise is
what it models; a raised voice or a room makes it large. The encoder counts for more the more of the word is audible.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dinword.adaptive.confidence import Evidence
from dinword.core.arrays import Floats
from dinword.encoder.matcher import Alignment
from dinword.store.fitted import read_fitted

ERROR_RANGE = -1.5, 2.0  # that of real speech
USUAL_AUDIBLE, AUDIBLE_RANGE = 2.7, (-1.5, 1.5)  # in the logarithm of frames


class Weights(NamedTuple):
    spectral: float
    spectral_growth: float  # of its logarithm, with the error
    similarity: float
    similarity_growth: float  # with what is audible
    gain: float  # a short template finds something like itself in any word, but leaves the rest of it unexplained


FITTED = Weights(**read_fitted(__file__))  # by local.train.fit_joining


class Scores(NamedTuple):
    """Of some words for one region. The first three are (word,), and 0 for their greatest."""

    spectral: Floats
    similarity: Floats
    gain: Floats
    error: float
    audible: float  # the logarithm of the frames' worth of speech that stands above the noise, against the usual

    def joined(self, weights: Weights) -> Floats:
        """(word,) nats."""
        return (
            weights.spectral * np.exp(weights.spectral_growth * self.error) * self.spectral
            + weights.similarity * np.exp(weights.similarity_growth * self.audible) * self.similarity
            + weights.gain * self.gain
        )


def scores_of(spectral: Mapping[int, float], alignments: Mapping[int, Alignment], best: Evidence) -> Scores:
    """In the order of `spectral`, of which `best` is the evidence for the best.

    Frames err together, so what their sum holds against a word counts ever less.
    """
    rows = np.array([[score, alignments[word].correlation, alignments[word].gain] for word, score in spectral.items()])
    nats, similarity, gain = (rows - rows.max(axis=0)).T
    audible = np.clip(best["audibility"] + best["length"] - USUAL_AUDIBLE, *AUDIBLE_RANGE)
    return Scores(np.arcsinh(nats), similarity, gain, float(np.clip(best["error"], *ERROR_RANGE)), float(audible))
