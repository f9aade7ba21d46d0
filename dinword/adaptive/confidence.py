"""Whether a match is a word of the vocabulary at all: a logistic function of measures that no level affects.

The weights were fitted on right words against wrong ones, words outside the vocabulary and noise alone, in English
and Arabic, with from one to twenty words enrolled. They belong to the costs: a change in those needs a new fit.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from dinword.adaptive.first_pass import Candidate
from dinword.adaptive.rescoring import Rescoring
from dinword.adaptive.spectra import slopes
from dinword.core.arrays import Floats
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
    ahead: float  # of the median template, which means little unless there are many words
    lead: float  # over the next word
    throat: float  # a throat signal rules out noise, though not other words; its weight was chosen, not fitted


WEIGHTS = np.array(  # (evidence, source)
    [
        [1.32, 1.85, 2.13],  # advantage
        [-0.61, -0.62, -0.57],  # advantage_per_frame
        [-0.13, 1.38, 0.71],  # audibility
        [-2.18, -2.83, -0.93],  # error
        [-2.86, -3.82, -1.07],  # likeness
        [4.84, 8.75, 8.75],  # likeness_of_change
        [-3.77, -6.68, -2.89],  # warping
        [-0.31, -1.24, 1.04],  # gap
        [-1.43, -1.45, -1.12],  # gap_in_noise
        [1.27, 0.35, 1.23],  # ahead
        [0.82, 0.50, 0.82],  # lead
        [3.30, 3.30, 3.30],  # throat
        [-1.11, 0.90, -7.61],  # constant
    ]
)


def confidence(evidence: Evidence, source: Source) -> float:
    """From 0 to 1."""
    log_odds = np.dot([*evidence, 1], WEIGHTS[:, source])
    return float(np.exp(-np.logaddexp(0, -log_odds)))


def evidence_for(
    rescoring: Rescoring, index: int, candidate: Candidate, lead: float, words: int, *, throat: bool
) -> Evidence:
    """Of the rescoring's candidate `index`, whose word leads the next of so many `words` by `lead` nats."""
    path, noise = rescoring.paths[index], rescoring.fit.noise[index]
    frames, count = slice(path.start, path.stop), len(path.states)
    heard, speech = rescoring.heard[frames], rescoring.speech[index, frames]
    predicted, share = np.log(speech + noise), speech / (speech + noise) + 1e-4
    both = cepstra(np.stack([heard, predicted]), CEPSTRA) * np.sqrt(np.arange(CEPSTRA))  # (2, frame, cepstrum)
    audibility = np.log(share.mean())
    return Evidence(
        advantage=np.arcsinh(rescoring.advantages[index, frames].sum() / 5),
        advantage_per_frame=-path.cost / count,
        audibility=audibility,
        error=np.log((share * np.square(heard - predicted)).sum() / share.sum() + 0.01),
        likeness=_correlation(*(both[..., 2:] * share.mean(axis=1, keepdims=True))),
        likeness_of_change=_correlation(*slopes(both, 2)),
        warping=rescoring.warps[index].sum() / count,
        gap=candidate.gap,
        gap_in_noise=-audibility * candidate.gap,
        ahead=candidate.ahead * max(1 - 2 / words, 0),
        lead=np.log1p(np.clip(lead, 0, CLEAR_LEAD)),
        throat=throat,
    )


def _correlation(a: Floats, b: Floats) -> float:
    """On Fisher's scale."""
    return float(np.arctanh(0.99 * np.vdot(a, b) / np.sqrt(np.vdot(a, a) * np.vdot(b, b) + 1e-6)))
