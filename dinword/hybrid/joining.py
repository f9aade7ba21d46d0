"""One score for a word from both methods.

How much each counts follows the error of `adaptive`'s best prediction. In loud noise that error is small, since noise
is what it models, and the encoder is lost. A raised voice or a room makes it large, and leaves the encoder at ease.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats
from dinword.encoder.matcher import Alignment
from dinword.store.fitted import read_fitted

ERROR_RANGE = -1.5, 2.0  # that of real speech


class Weights(NamedTuple):
    spectral: float
    spectral_growth: float  # of its logarithm, with the error
    similarity: float
    similarity_growth: float
    gain: float


FITTED = Weights(**read_fitted(__file__))  # by local.fit_joining


class Scores(NamedTuple):
    """Of some words for one region. Each is (word,), and 0 for its best."""

    spectral: Floats
    similarity: Floats
    gain: Floats
    error: float

    def joined(self, weights: Weights) -> Floats:
        """(word,) nats."""
        return (
            weights.spectral * np.exp(weights.spectral_growth * self.error) * self.spectral
            + weights.similarity * np.exp(weights.similarity_growth * self.error) * self.similarity
            + weights.gain * self.gain
        )


def scores_of(spectral: Mapping[int, float], alignments: Mapping[int, Alignment], error: float) -> Scores:
    """In the order of `spectral`. Frames err together, so what their sum holds against a word counts ever less."""
    rows = np.array(
        [[score, alignments[word].similarity, alignments[word].gain / 2] for word, score in spectral.items()]
    )
    nats, similarity, gain = (rows - rows.max(axis=0)).T
    return Scores(np.arcsinh(nats), similarity, np.arcsinh(gain), float(np.clip(error, *ERROR_RANGE)))
