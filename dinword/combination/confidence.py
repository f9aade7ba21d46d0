"""Whether a match is a word of the vocabulary at all."""

import numpy as np

from dinword.combination.review import Review


def confidence(review: Review, best: int) -> float:
    path = review.paths[best]
    return float(1 / (1 + np.exp(np.clip(4 * (path.cost / len(path.states) + 0.8), -30, 30))))
