"""Finding the words in a few seconds of sound: the two passes, put together."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dinword.adaptive import confidence
from dinword.adaptive.calibration import Calibration
from dinword.adaptive.confidence import Evidence, flank_evidence, match_evidence, rivalry_evidence
from dinword.adaptive.features import Frames
from dinword.adaptive.first_pass import Candidate, FirstPass, Span
from dinword.adaptive.noise import Noise, noise_of
from dinword.adaptive.observation import observe
from dinword.adaptive.rescoring import Rescoring, rescore
from dinword.adaptive.templates import Templates
from dinword.core.arrays import Bools, Floats
from dinword.dsp.frames import TINY

REACH_FRAMES = 24  # how far beyond its span a rival reading of a word may lie
NOISE_REACH_FRAMES = 60
CLEARANCE_FRAMES = 5  # noise is measured this far from any word
LEAST_NOISE_FRAMES = 12
RIVAL_SHARE = 0.3  # a span with less of a word's advantage than this is, beside that word, noise
COST_PER_NAT = 3.0  # in the first pass
DECOY_LOG_PRIOR = -1.5  # a word that is not allowed still competes, so that it is not taken for one that is
SHORTEST_FRAMES = 6  # less is a click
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

    @cached_property
    def allowed(self) -> Bools:
        return np.isfinite(self.log_prior)

    @cached_property
    def bias(self) -> Floats:
        """(word,) the prior with which each competes."""
        return np.where(self.allowed, self.log_prior, DECOY_LOG_PRIOR)

    def handicapped(self, nats: Floats) -> "SearchSpace":
        """With each word's prior lowered by (word,) `nats`."""
        return replace(self, log_prior=self.log_prior - nats)

    def choose(self, scores: dict[int, float]) -> "Choice":
        """Among words with these scores in nats, of which at least one is allowed."""
        biased = {word: score + float(self.bias[word]) for word, score in scores.items()}
        allowed = {word: score for word, score in biased.items() if self.allowed[word]}
        best = max(allowed, key=allowed.__getitem__)
        return Choice(best, biased.pop(best) - max(biased.values(), default=-np.inf), allowed)


class Choice(NamedTuple):
    word: int  # the best that is allowed
    lead: float  # over all others; negative where a word that is not allowed fits better
    scores: dict[int, float]  # of the allowed words


class Hypothesis(NamedTuple):
    """A word, by its index in the vocabulary, from frame `start` up to `stop`."""

    word: int
    start: int
    stop: int
    confidence: float
    scores: dict[int, float]  # of the allowed words on the shortlist
    evidence: Evidence
    match: object = None  # what its template can be adapted to, where the decoder does that


class Partial(NamedTuple):
    """The result for a window, of a sound that may go on."""

    words: list[Hypothesis]
    done: int  # frames before this have been dealt with
    pending: list[Span]  # may hold words that are not yet due


class Region(NamedTuple):
    """Frames that are to hold one word."""

    start: int
    stop: int
    neighbours: Sequence[Span] = ()


@dataclass(frozen=True, eq=False)
class NBest:
    """The candidates for one region, rescored."""

    offset: int  # the frame from which the rescoring's paths count
    candidates: list[Candidate]
    rescoring: Rescoring
    _evidence: dict[int, Evidence] = field(default_factory=dict)

    def scores(self) -> dict[int, float]:
        """A word's templates add their probabilities, so that two fair matches outweigh one that is a little better."""
        words, scores = self.rescoring.templates.words, self.rescoring.scores
        return {word: float(np.logaddexp.reduce(scores[words == word])) for word in dict.fromkeys(words.tolist())}

    def best_of(self, word: int) -> int:
        return int(np.where(self.rescoring.templates.words == word, self.rescoring.scores, -np.inf).argmax())

    def frames_of(self, word: int) -> tuple[int, int]:
        path = self.rescoring.paths[self.best_of(word)]
        return self.offset + path.start, self.offset + path.stop

    def evidence_for(self, word: int) -> Evidence:
        if word not in self._evidence:
            index = self.best_of(word)
            self._evidence[word] = match_evidence(self.rescoring, index, self.candidates[index])
        return self._evidence[word]


class Decoder:
    """Words are looked for from the frame `first` on, and all times count from there."""

    def __init__(self, space: SearchSpace, frames: Frames, first: int = 0, spoken: Bools | None = None) -> None:
        """`spoken` marks the frames that are known to hold words."""
        self._space, self._first = space, first
        self._spoken = np.zeros(len(frames.spectra), bool) if spoken is None else spoken
        self._whole = observe(frames, first, space.noise_classes)
        self._observation = self._whole.part(first)
        self._pass = FirstPass(self._observation, space.templates, space.gains, -COST_PER_NAT * space.bias)
        self.everything = Region(0, len(self._observation.heard))

    def only_word(self) -> Hypothesis:
        """The best single word, however poor."""
        return self._word_in(self.everything)

    def words(self, horizon: int, *, more_to_come: bool) -> Partial:
        """Those that end by the frame `horizon`."""
        spans = self.spans(more_to_come=more_to_come)
        due = [span for span in spans if span.stop <= horizon]
        words = [self._word_in(self.region_of(span, spans)) for span in due]
        return Partial(words, due[-1].stop if due else 0, spans[len(due) :])

    def spans(self, *, more_to_come: bool) -> list[Span]:
        return self._pass.spans(more_to_come=more_to_come)

    def region_of(self, span: Span, spans: Sequence[Span]) -> Region:
        """At or near `span`, between its neighbours among `spans`."""
        rivals = [other for other in spans if other != span and other.advantage > RIVAL_SHARE * span.advantage]
        before = [other.stop for other in rivals if other.stop <= span.start]
        after = [other.start for other in rivals if other.start >= span.stop]
        start = max(span.start - REACH_FRAMES, 0, *before)
        return Region(start, min(span.stop + REACH_FRAMES, self.everything.stop, *after), rivals)

    def nbest(self, region: Region, also: Collection[int] = ()) -> NBest:
        """The first pass's shortlist, with the words `also`."""
        start, stop, neighbours = region
        candidates = self._pass.shortlist(start, stop, self._space.shortlist, self._space.allowed, also)
        likeliest = candidates[0].path
        noise = self._noise_around(Span(start + likeliest.start, start + likeliest.stop, -likeliest.cost), neighbours)
        rescoring = rescore(self._observation.part(start, stop), noise, self._space.templates, candidates)
        return NBest(start + rescoring.start, candidates, rescoring)

    def flanks(self, activity: Floats, start: int, stop: int, neighbours: Sequence[Span]) -> Evidence:
        """`activity` covers the frames before `first` too. The words that were given out there are neighbours."""
        edges = np.flatnonzero(np.diff(self._spoken, prepend=False, append=False)).reshape(-1, 2)
        known = [Span(start, stop, 0) for start, stop in edges.tolist()]
        known += [Span(self._first + other.start, self._first + other.stop, 0) for other in neighbours]
        return flank_evidence(activity, self._first + start, self._first + stop, known)

    def judged(self, choice: Choice, start: int, stop: int, evidence: Evidence, calibration: Calibration) -> Hypothesis:
        space, voicing = self._space, self._observation.voicing
        templates, borrowed = int((space.templates.words == choice.word).sum()), bool(space.borrowed[choice.word])
        evidence |= rivalry_evidence(choice.lead, len(space.allowed), templates, borrowed=borrowed)
        against_the_next = (1 + math.tanh(choice.lead / 2)) / 2  # however well both fit
        sureness = min(calibration.confidence(evidence, throat=voicing is not None), against_the_next)
        unvoiced = voicing is not None and voicing[start:stop].sum() < LEAST_VOICING  # a bystander's, or noise
        if unvoiced or stop - start < SHORTEST_FRAMES:
            sureness = 0.0
        return Hypothesis(choice.word, start, stop, sureness, choice.scores, evidence)

    def _word_in(self, region: Region) -> Hypothesis:
        nbest = self.nbest(region)
        choice = self._space.choose(nbest.scores())
        start, stop = nbest.frames_of(choice.word)
        flanks = self.flanks(self._loudness(start, stop), start, stop, region.neighbours)
        evidence = nbest.evidence_for(choice.word) | flanks
        return self.judged(choice, start, stop, evidence, confidence.CALIBRATION)

    def _loudness(self, start: int, stop: int) -> Floats:
        """(frame,) the amplitude above the noise, against that between two frames, and at most 1."""
        excess = np.maximum(self._whole.heard - 2 * self._whole.noise.max(axis=0), 0).sum(axis=1)
        return np.sqrt(np.minimum(excess / (excess[self._first :][start:stop].mean() + TINY), 1))

    def _noise_around(self, span: Span, rivals: Sequence[Span]) -> Noise:
        """From the frames on both sides that hold no word or, where there are too few, from the quiet ones too."""
        frame = np.arange(len(self._spoken)) - self._first
        alone = self._whole.live & ~self._spoken
        alone &= (frame >= span.start - NOISE_REACH_FRAMES) & (frame < span.stop + NOISE_REACH_FRAMES)
        for other in (span, *rivals):
            alone &= (frame < other.start - CLEARANCE_FRAMES) | (frame >= other.stop + CLEARANCE_FRAMES)
        count = int(alone.sum())
        usable = alone if count >= LEAST_NOISE_FRAMES else alone | self._whole.quiet
        return noise_of(self._whole.heard[usable], self._space.noise_classes, count)
