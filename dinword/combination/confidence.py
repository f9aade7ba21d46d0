"""Whether a match is a word of the vocabulary at all: a logistic function of measures that no level affects.

The weights were fitted on right words against wrong ones, words outside the vocabulary and noise alone, in English
and Arabic, with from one to twenty words enrolled. They belong to the costs: a change in those needs a new fit.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from dinword.arrays import Floats
from dinword.combination.proposals import Candidate
from dinword.combination.review import Review
from dinword.combination.spectra import slopes
from dinword.dsp.cepstra import cepstra

CEPSTRA = 24
CLEAR_LEAD = 30.0  # in nats; a greater one says no more


class Source(IntEnum):
    """What a word's templates were made from. The best of several is nearer to anything, and a stranger's further."""

    ONE_TAKE = 0
    SEVERAL_TAKES = 1
    OTHER_SPEAKERS = 2


class Evidence(NamedTuple):
    advantage: float  # of the word over noise alone, by the careful cost
    advantage_per_frame: float  # the same by the cheap cost, which any loud sound earns
    audibility: float  # the log of the speech's mean share in the predicted cells
    error: float  # of the prediction, where it is speech
    likeness: float  # of the heard and predicted spectra, much of which any two words share
    likeness_of_change: float
    warping: float
    gap: float  # to a free path through all enrolled frames
    gap_in_noise: float  # noise narrows the gap, so what is left of it counts for more
    ahead: float  # of the median template
    lead: float  # over the next word
    lack_of_rivals: float  # 1 with two words or one, where a lead is easy to come by
    throat: float  # a throat signal rules out noise, though not other words; its weight was chosen, not fitted


WEIGHTS = np.array(  # (evidence, source)
    [
        [1.39, 1.83, 2.14],  # advantage
        [-0.58, -0.68, -0.54],  # advantage_per_frame
        [-0.31, 1.78, 0.62],  # audibility
        [-2.05, -3.09, -0.90],  # error
        [-2.79, -3.29, -1.05],  # likeness
        [5.13, 8.77, 8.86],  # likeness_of_change
        [-3.73, -5.53, -2.89],  # warping
        [-0.23, -0.75, 1.10],  # gap
        [-1.48, -1.34, -1.19],  # gap_in_noise
        [1.21, 0.33, 1.19],  # ahead
        [0.88, 0.51, 0.83],  # lead
        [-0.10, -0.10, -0.10],  # lack_of_rivals
        [3.30, 3.30, 3.30],  # throat
        [-1.84, 0.06, -7.73],  # constant
    ]
)


def confidence(evidence: Evidence, source: Source) -> float:
    """From 0 to 1."""
    log_odds = np.dot([*evidence, 1], WEIGHTS[:, source])
    return float(np.exp(-np.logaddexp(0, -log_odds)))


def evidence_for(
    review: Review, index: int, candidate: Candidate, lead: float, words: int, *, throat: bool
) -> Evidence:
    """Of the review's candidate `index`, whose word leads the next of so many `words` by `lead` nats."""
    path, noise = review.paths[index], review.fit.noise[index]
    frames, count = slice(path.start, path.stop), len(path.states)
    heard, speech = review.heard[frames], review.speech[index, frames]
    predicted, share = np.log(speech + noise), speech / (speech + noise) + 1e-4
    both = cepstra(np.stack([heard, predicted]), CEPSTRA) * np.sqrt(np.arange(CEPSTRA))  # (2, frame, cepstrum)
    audibility, lack_of_rivals = np.log(share.mean()), min(2 / words, 1)
    return Evidence(
        advantage=np.arcsinh(review.advantages[index, frames].sum() / 5),
        advantage_per_frame=-path.cost / count,
        audibility=audibility,
        error=np.log((share * np.square(heard - predicted)).sum() / share.sum() + 0.01),
        likeness=_correlation(*(both[..., 2:] * share.mean(axis=1, keepdims=True))),
        likeness_of_change=_correlation(*slopes(both, 2)),
        warping=review.warps[index].sum() / count,
        gap=candidate.gap,
        gap_in_noise=-audibility * candidate.gap,
        ahead=candidate.ahead * (1 - lack_of_rivals),
        lead=np.log1p(np.clip(lead, 0, CLEAR_LEAD)),
        lack_of_rivals=lack_of_rivals,
        throat=throat,
    )


def _correlation(a: Floats, b: Floats) -> float:
    """On Fisher's scale."""
    return float(np.arctanh(0.99 * np.vdot(a, b) / np.sqrt(np.vdot(a, a) * np.vdot(b, b) + 1e-6)))
