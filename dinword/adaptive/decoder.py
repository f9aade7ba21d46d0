"""Finding the words in a few seconds of sound: the two passes, put together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dinword.adaptive.confidence import Source, confidence, evidence_for
from dinword.adaptive.features import Frames
from dinword.adaptive.first_pass import FirstPass, Span
from dinword.adaptive.noise import Noise, noise_of
from dinword.adaptive.observation import observe
from dinword.adaptive.rescoring import Rescoring, rescore
from dinword.adaptive.templates import Templates
from dinword.core.arrays import Bools, Floats

REACH_FRAMES = 24  # how far beyond its span a rival reading of a word may lie
NOISE_REACH_FRAMES = 60
CLEARANCE_FRAMES = 5  # noise is measured this far from any word
LEAST_NOISE_FRAMES = 12
RIVAL_SHARE = 0.3  # a span with less of a word's advantage than this is, beside that word, noise
COST_PER_NAT = 3.0  # in the first pass
DECOY_LOG_PRIOR = -3.0  # a word that is not allowed still competes, so that it is not taken for one that is
LEAST_VOICING = 2.0  # frames' worth, where there is a throat signal


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """What to look for, and how hard."""

    templates: Templates
    borrowed: Bools  # (word,) whether its templates were made from other speakers' takes
    log_prior: Floats  # (word,)
    gains: Floats  # (gain,) relative to each level at which the observation may hold speech
    noise_classes: int
    shortlist: int

    def source_of(self, word: int) -> Source:
        if self.borrowed[word]:
            return Source.OTHER_SPEAKERS
        return Source.SEVERAL_TAKES if (self.templates.words == word).sum() > 1 else Source.ONE_TAKE


class Hypothesis(NamedTuple):
    """A word, by its index in the vocabulary, from frame `start` up to `stop`."""

    word: int
    start: int
    stop: int
    confidence: float
    scores: dict[int, float]  # of the allowed words on the shortlist
    rescoring: Rescoring
    candidate: int  # the one of the rescoring that won


class Decoder:
    """Words are looked for from the frame `first` on, and all times count from there."""

    def __init__(self, frames: Frames, space: SearchSpace, first: int = 0, spoken: Bools | None = None) -> None:
        """`spoken` marks the frames that are known to hold words."""
        self._space, self._first = space, first
        self._spoken = np.zeros(len(frames.spectra), bool) if spoken is None else spoken
        self._whole = observe(frames, first, space.noise_classes)
        self._observation = self._whole.part(first)
        self._allowed = np.isfinite(space.log_prior)
        self._log_prior = np.where(self._allowed, space.log_prior, DECOY_LOG_PRIOR)
        self._pass = FirstPass(self._observation, space.templates, space.gains, -COST_PER_NAT * self._log_prior)

    def only_word(self) -> Hypothesis:
        """The best single word, however poor."""
        return self._best_between(0, len(self._observation.heard), [])

    def spans(self, *, more_to_come: bool) -> list[Span]:
        return self._pass.spans(more_to_come=more_to_come)

    def word_in(self, span: Span, spans: Sequence[Span]) -> Hypothesis:
        """The word at or near `span`, between its neighbours among `spans`."""
        rivals = [other for other in spans if other != span and other.advantage > RIVAL_SHARE * span.advantage]
        before = [other.stop for other in rivals if other.stop <= span.start]
        after = [other.start for other in rivals if other.start >= span.stop]
        start = max(span.start - REACH_FRAMES, 0, *before)
        stop = min(span.stop + REACH_FRAMES, len(self._observation.heard), *after)
        return self._best_between(start, stop, rivals)

    def _best_between(self, start: int, stop: int, rivals: Sequence[Span]) -> Hypothesis:
        """The best word between two frames."""
        candidates = self._pass.shortlist(start, stop, self._space.shortlist, self._allowed)
        likeliest = candidates[0].path
        noise = self._noise_around(Span(start + likeliest.start, start + likeliest.stop, -likeliest.cost), rivals)
        found = rescore(self._observation.part(start, stop), noise, self._space.templates, candidates)

        winner, lead, scores = self._ranked(found)
        word, path, offset = int(found.templates.words[winner]), found.paths[winner], start + found.start
        start, stop = offset + path.start, offset + path.stop
        voicing = self._observation.voicing
        if voicing is not None and voicing[start:stop].sum() < LEAST_VOICING:  # a bystander's, or noise
            return Hypothesis(word, start, stop, 0.0, scores, found, winner)
        evidence = evidence_for(found, winner, candidates[winner], lead, len(self._allowed), throat=voicing is not None)
        sureness = confidence(evidence, self._space.source_of(word))
        sureness *= math.exp(min(lead, 0))  # the lead is negative where a word that is not allowed fits better
        return Hypothesis(word, start, stop, sureness, scores, found, winner)

    def _ranked(self, found: Rescoring) -> tuple[int, float, dict[int, float]]:
        """The best candidate of the best allowed word, that word's lead over all others, and the allowed words' scores.

        A word's templates add their probabilities, so that two fair hypotheses outweigh one that is a little better.
        """
        words = found.templates.words
        scores = found.scores + self._log_prior[words]
        by_word = {word: float(np.logaddexp.reduce(scores[words == word])) for word in words.tolist()}
        allowed = {word: score for word, score in by_word.items() if self._allowed[word]}
        best = max(allowed, key=allowed.__getitem__)
        lead = by_word.pop(best) - max(by_word.values(), default=-np.inf)
        return int(np.where(words == best, scores, -np.inf).argmax()), lead, allowed

    def _noise_around(self, span: Span, rivals: Sequence[Span]) -> Noise:
        """From the frames on both sides that hold no word or, where there are too few, from the quiet ones too."""
        frame = np.arange(len(self._spoken)) - self._first
        alone = ~self._spoken & (frame >= span.start - NOISE_REACH_FRAMES) & (frame < span.stop + NOISE_REACH_FRAMES)
        for other in (span, *rivals):
            alone &= (frame < other.start - CLEARANCE_FRAMES) | (frame >= other.stop + CLEARANCE_FRAMES)
        count = int(alone.sum())
        usable = alone if count >= LEAST_NOISE_FRAMES else alone | self._whole.quiet
        return noise_of(self._whole.heard[usable], self._space.noise_classes, count)
