"""Whether a match is a word of the vocabulary at all, from measures that no level affects.

The weights belong to the costs: a change in those needs a new fit.
"""

import math
from collections.abc import Sequence

import numpy as np

from dinword.adaptive import mismatch
from dinword.adaptive.calibration import Calibration
from dinword.adaptive.first_pass import Candidate, Span
from dinword.adaptive.rescoring import Rescoring
from dinword.core.arrays import Floats
from dinword.dsp.cepstra import cepstra
from dinword.dsp.frames import slopes
from dinword.store.fitted import read_fitted

CALIBRATION = Calibration.of(read_fitted(__file__))  # by local.train.fit_confidence

CEPSTRA = 24
CLEAR_LEAD = 20.0  # in nats; a greater one says no more
STRETCH_REACH_FRAMES = 12  # a word's worst stretch is about a syllable long
FLANK_FRAMES = 4, 24  # from a word's ends: after the first a word's own edge is over, and a stream has not heard more
EARLIER_FRAMES = 120
SEVERAL_TEMPLATES = 3, 6  # those of two takes, and of five. A second take is mostly of another voice or place
LONG = 4.2, 1.2  # in the logarithm of frames: a phrase begins at 0.7 s, and over 2.2 s says no more

Evidence = dict[str, float]


def match_evidence(rescoring: Rescoring, index: int, candidate: Candidate) -> Evidence:
    """How well the candidate `index` of a rescoring fits."""
    path, prediction = rescoring.paths[index], rescoring.prediction
    frames, count, noise = slice(path.start, path.stop), len(path.states), prediction.noise[index]
    heard, speech = prediction.heard[frames], prediction.speech[index, frames]
    predicted, share = np.log(speech + noise), speech / (speech + noise) + 1e-4
    both = cepstra(np.stack([heard, predicted]), CEPSTRA) * np.sqrt(np.arange(CEPSTRA))  # (2, frame, cepstrum)
    audibility, shapes, changes = (
        np.log(share.mean()),
        both[..., 2:] * share.mean(axis=1, keepdims=True),
        slopes(both, 2),
    )
    (likeness, worst), (likeness_of_change, worst_of_change) = _correlations(shapes), _correlations(changes)
    errors = (share * np.square(heard - predicted)).mean(axis=1)
    return {
        "advantage": np.arcsinh(mismatch.advantage_of(prediction, index, frames, mismatch.FITTED) / 5),
        "verdict": rescoring.verdicts[index],
        "audibility": audibility,  # the log of the speech's mean share in the predicted cells
        "error": np.log(errors.mean() / share.mean() + 0.01),  # of the prediction, where it is speech
        "likeness": likeness,  # of the heard and predicted spectra, much of which any two words share
        "likeness_of_change": likeness_of_change,
        "worst_likeness": worst - likeness,
        "worst_likeness_of_change": worst_of_change - likeness_of_change,
        "warping": prediction.warps[index, :2].sum() / count,
        "missed_ends": np.log1p(prediction.warps[index, 2]),
        "length": np.log(count),
        "long": min(max(math.log(count) - LONG[0], 0), LONG[1]),  # a phrase can be wrong in only one word
        "gap": np.arcsinh(candidate.gap),  # to a free path through all enrolled frames
        "ahead": np.arcsinh(candidate.ahead),  # of the median template
    }


def rivalry_evidence(lead: float, words: int, templates: int, *, borrowed: bool) -> Evidence:
    """Of a word that leads the next of so many `words` by `lead` nats.

    The best of several takes is nearer to anything, and another speaker's is further.
    """
    return {
        "lead": math.log1p(min(max(lead, 0), CLEAR_LEAD)),
        "few": min(2 / words, 1),  # to beat few rivals means little
        "many": max(1 - 2 / words, 0),
        "several_takes": np.interp(templates, SEVERAL_TEMPLATES, (0, 1)),
        "borrowed": borrowed,
    }


def flank_evidence(activity: Floats, start: int, stop: int, neighbours: Sequence[Span]) -> Evidence:
    """How much sounds beside a word, by a (frame,) `activity` from 0 to 1: a call stands alone, and talk runs on.

    What `neighbours` account for, as in a string of digits, counts apart.
    """
    unexplained, (near, far) = activity.copy(), FLANK_FRAMES
    for other in neighbours:
        unexplained[max(other.start, 0) : max(other.stop, 0)] = 0
    before, after = slice(max(start - far, 0), max(start - near, 0)), slice(stop + near, stop + far)
    return {
        "before": unexplained[before].sum() / (far - near),
        "after": unexplained[after].sum() / (far - near),
        "anything_after": activity[after].sum() / (far - near),
        "earlier": unexplained[max(start - EARLIER_FRAMES, 0) : before.stop].sum() / EARLIER_FRAMES,
    }


def _correlations(pair: Floats) -> tuple[float, float]:
    """Of a (2, frame, feature) pair, on Fisher's scale: over all frames, and over the worst stretch.

    A stretch in which little happens leans towards the whole.
    """
    products = np.einsum("itd,jtd->tij", pair, pair).reshape(-1, 4).astype(float)  # aa, ab, ba, bb
    size, (aa, ab, _, bb) = 2 * STRETCH_REACH_FRAMES + 1, products.sum(axis=0).tolist()
    frames = np.arange(-STRETCH_REACH_FRAMES - 1, len(products) + STRETCH_REACH_FRAMES)
    sums = products.take(frames, axis=0, mode="clip").cumsum(axis=0)
    near = (sums[size:] - sums[:-size]) / size + np.array([aa, ab, ab, bb]) * (0.2 / len(products))
    worst = (near[:, 1] / np.sqrt(near[:, 0] * near[:, 3] + 1e-9)).min()
    return math.atanh(0.99 * ab / math.sqrt(aa * bb + 1e-6)), math.atanh(0.99 * worst)
