"""What a proposed word may really have been: an enrolled word, some other sound of the wearer's, or none of theirs."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dinword.adaptive.calibration import CONSTANT, terms_of
from dinword.answers.wearer import Wearer
from dinword.core.arrays import Floats
from dinword.core.speech import Proposal, word_key

SHARPEST = 2.0


class Slot(NamedTuple):
    """One place of a confusion network. Its probabilities add up to 1."""

    proposal: Proposal
    words: dict[str, float]  # by `word_key`
    unknown: float  # the wearer's, but no enrolled word: an aside, a laugh
    background: float  # noise, or someone else

    @property
    def likeliest(self) -> str:
        return max(self.words, key=self.words.__getitem__)

    @property
    def is_likely(self) -> bool:
        """To be an enrolled word."""
        return sum(self.words.values()) > 0.5


class SlotModel(NamedTuple):
    """A multinomial logistic model of a proposal's evidence, and a softmax over its candidates."""

    terms: Mapping[str, tuple[float, float]]  # the log odds against background: of an enrolled word, of an unknown one
    sharpness: Mapping[str, float]  # its logarithm: a nat of a candidate's score is worth more in a clear match

    def slots(self, proposals: Sequence[Proposal], wearer: Wearer) -> list[Slot]:
        """Of one utterance."""
        return [*map(self.slot, proposals, self.contexts(proposals, wearer))]

    def contexts(self, proposals: Sequence[Proposal], wearer: Wearer) -> list[dict[str, float]]:
        """Each is judged by itself first, and then beside those that seemed to be words."""
        likely = [each for each in proposals if self.slot(each, wearer.context(each, ())).is_likely]
        return [wearer.context(each, likely) for each in proposals]

    def slot(self, proposal: Proposal, context: Mapping[str, float]) -> Slot:
        if not proposal.confidence:  # a click, or a sound that the throat had no part in
            return Slot(proposal, {word_key(proposal.word): 0.0}, 0.0, 1.0)
        evidence = {**proposal.evidence, **context}
        background, known, unknown = _softmax(np.append(0, _weighed(evidence, self.terms)))
        sharpness = min(np.exp(_weighed(evidence, self.sharpness)), SHARPEST)
        shares = _softmax(sharpness * np.array([*proposal.scores.values()]))
        words = {word_key(word): known * share for word, share in zip(proposal.scores, shares, strict=True)}
        return Slot(proposal, words, unknown, background)


def slot_by_confidence(proposal: Proposal) -> Slot:
    """For a system that gives no evidence, and takes every speech period for a word."""
    return Slot(proposal, {word_key(proposal.word): proposal.confidence}, 1 - proposal.confidence, 0.0)


def _weighed(evidence: Mapping[str, float], weights: Mapping[str, Any]) -> Floats:
    names = [name for name in weights if name != CONSTANT]
    return terms_of(evidence, names) @ np.array([weights[name] for name in (*names, CONSTANT)])


def _softmax(logs: Floats) -> list[float]:
    """scipy's would slow the start of every command."""
    return np.exp(logs - np.logaddexp.reduce(logs)).tolist()
