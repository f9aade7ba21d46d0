"""How like a vowel each frame is: the third detector of Hirsch and Kremer.

They take 15 voiced and 24 other phonemes from TIMIT. Here as many clusters of enrolled frames stand in for them.
"""

from dataclasses import dataclass

import numpy as np

from dinword.core.arrays import Bools, Floats
from dinword.hmm import discrete, mixtures
from dinword.hmm.mixtures import Mixtures, Prior

VOICED_CLASSES = 15
OTHER_CLASSES = 24
BEST_CLASSES = 5


@dataclass(frozen=True, eq=False)
class VowelModel:
    """A state of one Gaussian for each class."""

    voiced: Mixtures
    others: Mixtures

    def lead(self, frames: Floats) -> Floats:
        """(frame,) the mean log likelihood of the best voiced classes, less that of the best others."""
        voiced, others = (
            np.sort(classes.log_likelihoods(frames), axis=1)[:, -BEST_CLASSES:].mean(axis=1)
            for classes in (self.voiced, self.others)
        )
        return voiced - others


def train_vowels(frames: Floats, voiced: Bools, prior: Prior) -> VowelModel:
    """A kind of frame that was never enrolled, as voiced ones are not in a whisper, is learnt from all frames."""

    def classes(members: Bools, count: int) -> Mixtures:
        own = frames[members] if members.any() else frames
        scaled = own / np.sqrt(prior.variances)
        codes = discrete.nearest(scaled, discrete.codebook(scaled, count))
        used = np.unique(codes)
        counts = mixtures.flat(count, frames.shape[1]).counts(own, used, 1.0 * (codes[:, None] == used))
        return mixtures.fit(counts, prior)

    return VowelModel(classes(voiced, VOICED_CLASSES), classes(~voiced, OTHER_CLASSES))
