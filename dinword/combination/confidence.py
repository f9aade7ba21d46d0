"""Whether a match is a word of the vocabulary at all: a logistic function of measures that have no scale.

None of them needs a second word. The weights were fitted on right words against wrong ones, words outside the
vocabulary and noise alone, in English and Arabic, with from one to twenty words enrolled.
"""

from typing import NamedTuple

import numpy as np

from dinword.arrays import Floats
from dinword.combination.mismatch import BLUR_BANDS, BURST_ONSET
from dinword.combination.proposals import Candidate
from dinword.combination.review import Review
from dinword.combination.spectra import blur, slopes
from dinword.dsp.cepstra import cepstra

CEPSTRA = 24
CLEAR_LEAD = 30.0  # in nats; a greater one says no more


class Field(NamedTuple):
    """What the match was up against."""

    lead: float  # over the next word, in nats
    words: int  # in the vocabulary
    several_takes: bool  # of the word that won
    other_speakers: bool  # whether its templates were made from theirs


class Evidence(NamedTuple):
    advantage: float  # of the word over noise alone
    advantage_per_frame: float
    audibility: float  # the share of the predicted cells in which speech stands above the noise
    error: float  # of the prediction, in those cells
    burst: float  # the excess that had to be put down to bursts of noise
    likeness: float  # of the heard and predicted spectra; any two voices share much of it
    likeness_of_change: float
    warping: float
    gap: float  # to a free path through all enrolled frames
    ahead: float  # of the median template
    lead: float
    lack_of_rivals: float
    several_takes: float  # the best of several templates is nearer to anything
    other_speakers: float  # and theirs are further from everything


WEIGHTS = Evidence(1.8, -0.8, 1.5, -2.5, 2.2, -1.8, 4.7, -6.0, -2.1, 0.8, 0.55, -2.5, -1.3, 1.5)
INTERCEPT = -1.0


def confidence(evidence: Evidence, lead: float) -> float:
    """From 0 to 1. `lead` is negative where a word that is not allowed fits better, which lowers it in proportion."""
    log_odds = np.dot(WEIGHTS, evidence) + INTERCEPT
    return float(np.exp(min(lead, 0) - np.logaddexp(0, -log_odds)))


def evidence_for(review: Review, index: int, candidate: Candidate, field: Field) -> Evidence:
    path, noise = review.paths[index], review.fit.noise[index]
    frames, count = slice(path.start, path.stop), len(path.states)
    heard, speech = review.heard[frames], review.speech[index, frames]
    predicted, share = np.log(speech + noise), speech / (speech + noise) + 1e-4
    error = heard - predicted
    both = cepstra(np.stack([heard, predicted]), CEPSTRA) * np.sqrt(np.arange(CEPSTRA))
    return Evidence(
        advantage=np.arcsinh(review.advantages[index, frames].sum() / 5),
        advantage_per_frame=-path.cost / count,
        audibility=np.log(share.mean()),
        error=np.log((share * error * error).sum() / share.sum() + 0.01),
        burst=np.maximum(error @ blur(len(noise), BLUR_BANDS) - BURST_ONSET, 0).mean(),
        likeness=_correlation(*(both[..., 2:] * share.mean(axis=1, keepdims=True))),
        likeness_of_change=_correlation(*slopes(both, 2)),
        warping=review.warps[index].sum() / count,
        gap=candidate.gap,
        ahead=candidate.ahead,
        lead=np.log1p(np.clip(field.lead, 0, CLEAR_LEAD)),
        lack_of_rivals=1 / field.words,
        several_takes=field.several_takes,
        other_speakers=field.other_speakers,
    )


def _correlation(a: Floats, b: Floats) -> float:
    """On Fisher's scale."""
    return float(np.arctanh(0.99 * np.vdot(a, b) / np.sqrt(np.vdot(a, a) * np.vdot(b, b) + 1e-6)))
