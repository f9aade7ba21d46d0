"""Splitting enrolled words at their voiced centres into left and right subwords: Hirsch and Kremer's section 2.3."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dinword.core.arrays import Bools, Ints
from dinword.hmm.centres import Contours, voiced_centres
from dinword.hmm.outward import CENTRES_PER_WORD, Reach
from dinword.hmm.training import Example, word_sizes
from dinword.hmm.vowels import VowelModel

CENTRE_SHARE = 0.25  # a word gets a pair of HMMs for its nth centre if this share of its takes has one


@dataclass(frozen=True, eq=False)
class AnalysedTake:
    """An enrolled take, analysed."""

    word: str
    speaker: str
    contours: Contours
    in_word: Bools  # (frame,)
    voiced: Bools  # (frame,)


def _enrolled_centres(heard: AnalysedTake, vowels: VowelModel) -> Ints:
    """The take's centres, loudest first. Failing any, its loudest frame serves."""
    energy_db = np.where(heard.in_word, heard.contours.energy_db, -np.inf)
    found = voiced_centres(heard.contours, vowels.lead(heard.contours.features))
    found = found[heard.in_word[found]]
    return found[np.argsort(-energy_db[found])] if len(found) else energy_db.argmax(axis=0, keepdims=True)


def subword_examples(takes: Sequence[AnalysedTake], vowels: VowelModel, first_hmm: int) -> list[Example]:
    """One word's takes, split at each centre. A take with too few centres serves the pairs that lie nearest them."""
    found = [_enrolled_centres(heard, vowels) for heard in takes]
    pairs = min(int(np.quantile([len(at) for at in found], 1 - CENTRE_SHARE, method="higher")), CENTRES_PER_WORD)
    centres = [np.sort(at[:pairs]) for at in found]
    places = [np.cumsum(heard.in_word)[at] / heard.in_word.sum() for heard, at in zip(takes, centres, strict=True)]
    typical = np.mean([place for place in places if len(place) == pairs], axis=0)
    examples = []
    for heard, at, place in zip(takes, centres, places, strict=True):
        features = heard.contours.features
        own_pairs = np.arange(pairs) if len(at) == pairs else abs(place[:, None] - typical).argmin(axis=1)
        for pair, centre in zip(own_pairs.tolist(), at, strict=True):
            for hmm, side in enumerate(Reach(0, centre, len(features)).sides(), first_hmm + 2 * pair):
                examples.append(Example(features[side], heard.in_word[side], (hmm,), heard.speaker))
    return examples


def subword_sizes(examples: Sequence[Example], hmms: int, most_states: int) -> Ints:
    """(HMM,) states by mean duration, with about as many in a pair as a whole-word HMM has."""
    sizes = word_sizes(examples, hmms, 2 * most_states).reshape(-1, 2)
    shrunk = sizes * np.minimum(most_states / sizes.sum(axis=1, keepdims=True), 1)
    return np.maximum(shrunk.round(), 1).astype(int).ravel()
