"""Finding the words in a few seconds of sound: the two passes, put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dinword.arrays import Bools, Floats
from dinword.combination.confidence import Evidence, Field, confidence, evidence_for
from dinword.combination.hearing import Frames
from dinword.combination.noise import Noise, noise_of
from dinword.combination.proposals import FirstPass, Span
from dinword.combination.review import Review, review
from dinword.combination.scene import scene_of
from dinword.combination.templates import Templates

REACH_FRAMES = 24  # how far beyond its span a rival reading of a word may lie
NOISE_REACH_FRAMES = 60
CLEARANCE_FRAMES = 5  # noise is measured this far from any word
LEAST_NOISE_FRAMES = 12
RIVAL_SHARE = 0.3  # a span with less of a word's advantage than this is, beside that word, noise
COST_PER_NAT = 3.0  # in the first pass
DECOY_LOG_PRIOR = -3.0  # a word that is not allowed still competes, so that it is not taken for one that is
SOFTNESS = 1.0
LEAST_VOICING = 2.0  # frames' worth, where there is a throat signal


@dataclass(frozen=True, eq=False)
class Search:
    """What to look for, and how hard."""

    templates: Templates
    borrowed: Bools  # (word,) whether its templates were made from other speakers' takes
    log_prior: Floats  # (word,)
    gains: Floats  # (gain,) relative to the loudest speech in the window
    noise_classes: int
    shortlist: int


class Match(NamedTuple):
    word: int
    start: int
    stop: int
    confidence: float
    scores: dict[int, float]  # of the allowed words on the shortlist
    evidence: Evidence
    review: Review
    candidate: int  # the one of the review that won


class Window:
    """Words are looked for from the frame `first` on, and all times count from there."""

    def __init__(self, frames: Frames, search: Search, first: int = 0, spoken: Bools | None = None) -> None:
        """`spoken` marks the frames that are known to hold words."""
        self._search, self._first = search, first
        self._spoken = np.zeros(len(frames.spectra), bool) if spoken is None else spoken
        self._whole = scene_of(frames, first, search.noise_classes)
        self._scene = self._whole.part(first)
        self._allowed = np.isfinite(search.log_prior)
        self._log_prior = np.where(self._allowed, search.log_prior, DECOY_LOG_PRIOR)
        self._pass = FirstPass(self._scene, search.templates, search.gains, -COST_PER_NAT * self._log_prior)

    def only_word(self) -> Match:
        return self._match(0, len(self._scene.heard), [])

    def spans(self, *, more_to_come: bool) -> list[Span]:
        return self._pass.spans(more_to_come=more_to_come)

    def word_in(self, span: Span, spans: Sequence[Span]) -> Match:
        """The word at or near `span`, between its neighbours among `spans`."""
        rivals = [other for other in spans if other != span and other.advantage > RIVAL_SHARE * span.advantage]
        before = [other.stop for other in rivals if other.stop <= span.start]
        after = [other.start for other in rivals if other.start >= span.stop]
        start = max(span.start - REACH_FRAMES, 0, *before)
        stop = min(span.stop + REACH_FRAMES, len(self._scene.heard), *after)
        return self._match(start, stop, rivals)

    def _match(self, start: int, stop: int, rivals: Sequence[Span]) -> Match:
        candidates = self._pass.shortlist(start, stop, self._search.shortlist, self._allowed)
        likeliest = candidates[0].path
        noise = self._noise_around(Span(start + likeliest.start, start + likeliest.stop, -likeliest.cost), rivals)
        found = review(self._scene.part(start, stop), noise, self._search.templates, candidates)

        words, scores = found.templates.words, found.scores + self._log_prior[found.templates.words]
        by_word = {
            word: float(SOFTNESS * np.logaddexp.reduce(scores[words == word] / SOFTNESS)) for word in words.tolist()
        }
        allowed = {word: score for word, score in by_word.items() if self._allowed[word]}
        word = max(allowed, key=allowed.__getitem__)
        lead = by_word.pop(word) - max(by_word.values(), default=-np.inf)
        winner = int(np.where(words == word, scores, -np.inf).argmax())

        search = self._search
        field = Field(lead, len(search.log_prior), (search.templates.words == word).sum() > 1, search.borrowed[word])
        evidence = evidence_for(found, winner, candidates[winner], field)
        path, offset = found.paths[winner], start + found.start
        start, stop = offset + path.start, offset + path.stop
        by_wearer = self._scene.voicing is None or self._scene.voicing[start:stop].sum() >= LEAST_VOICING
        return Match(
            word, start, stop, confidence(evidence, lead) if by_wearer else 0.0, allowed, evidence, found, winner
        )

    def _noise_around(self, span: Span, rivals: Sequence[Span]) -> Noise:
        """From the frames on both sides that hold no word or, where there are too few, from the quiet ones too."""
        frame = np.arange(len(self._spoken)) - self._first
        alone = ~self._spoken & (frame >= span.start - NOISE_REACH_FRAMES) & (frame < span.stop + NOISE_REACH_FRAMES)
        for other in (span, *rivals):
            alone &= (frame < other.start - CLEARANCE_FRAMES) | (frame >= other.stop + CLEARANCE_FRAMES)
        count = int(alone.sum())
        usable = alone if count >= LEAST_NOISE_FRAMES else alone | self._whole.quiet
        return noise_of(self._whole.heard[usable], self._search.noise_classes, count)
