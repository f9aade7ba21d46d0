"""Finding the words in a few seconds of sound by both methods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dinword.adaptive import decoder as spectral
from dinword.adaptive.calibration import Calibration
from dinword.adaptive.confidence import Evidence
from dinword.adaptive.decoder import SHORTEST_FRAMES, Hypothesis, NBest, Partial, Region
from dinword.adaptive.first_pass import Span
from dinword.adaptive.online import SPOKEN_CONFIDENCE
from dinword.core.arrays import Bools, Floats
from dinword.encoder.matcher import Alignment, Matcher
from dinword.encoder.templates import Templates
from dinword.encoder.whisper import STRIDE
from dinword.hybrid import joining
from dinword.hybrid.features import Frames
from dinword.store.fitted import read_fitted

CALIBRATION = Calibration.of(read_fitted(__file__))  # by local.train.fit_confidence

WORD_COST, COST_PER_NAT = 0.5, 0.3  # in the encoder's first pass
SAME_SPAN, CLASHING = 0.6, 0.3  # shares of overlap: of the longer of two spans, and of the shorter
LEAST_PRESENCE = 0.25
HIGH_RISE = 0.05, 0.18  # of the pitch: from a sixth to half an octave,
NEEDED_PRESENCE = 0.4, 0.68  # and what a word needs at each for a confidence of 0.5
LEAST_COSINE = 0.3  # of a span's frames, each to its nearest enrolled one
GOOD_COSINE = 0.1  # per frame over the proposing one: a neighbour that matches so well accounts for its frames


@dataclass(frozen=True, eq=False)
class SearchSpace:
    spectral: spectral.SearchSpace
    templates: Templates
    cohort: Floats  # (member, dimension) directions
    shortlist: int  # words that the encoder adds
    keen: bool = False  # whether it proposes words as readily as an answer needs


class JointNBest(NamedTuple):
    """An n-best list for one region, with both methods' scores for the same words."""

    spectral: NBest
    alignments: dict[int, Alignment]
    scores: joining.Scores  # in the order of `alignments`


class Decoder:
    """As `adaptive`'s: words are looked for from the frame `first` on, and all times count from there."""

    def __init__(self, space: SearchSpace, frames: Frames, first: int = 0, spoken: Bools | None = None) -> None:
        self._space, self._presence = space, frames.embeddings.presence
        self._frames, self._first, self._spoken = frames, first, spoken
        self._has_throat = frames.spectral.throat is not None
        self.everything = Region(0, frames.length - first)

    @cached_property
    def _spectral(self) -> spectral.Decoder:
        return spectral.Decoder(self._space.spectral, self._frames.spectral, self._first, self._spoken)

    @cached_property
    def _matcher(self) -> Matcher:
        heard = self._frames.embeddings.part(slice(self._first, None, STRIDE))
        return Matcher(heard, self._space.templates, self._space.cohort)

    def only_word(self) -> Hypothesis:
        return self._word_in(self.everything, [])

    def words(self, horizon: int, *, more_to_come: bool) -> Partial:
        """The encoder proposes them. So does `adaptive` with a throat signal: without, few of its own are accepted."""
        if not self._has_a_voice():
            return Partial([], 0, [])
        by_encoder = self._spans(more_to_come)
        by_spectrum = self._spectral.spans(more_to_come=more_to_come) if self._has_throat else []
        further = [
            span
            for span in by_spectrum
            if not any(_overlap(span, other, max) > SAME_SPAN for other in by_encoder)
            and (span.stop > horizon or self._may_be_a_word(span))
        ]
        unfinished = [span for span in by_encoder if span.stop > horizon]
        pending = unfinished + [span for span in further if span.stop > horizon or _clashes(span, unfinished)]
        good = [span for span in by_encoder if span.advantage > GOOD_COSINE * (span.stop - span.start) / STRIDE]
        found = []
        for proposed, beside in ((by_encoder, by_encoder), (further, by_spectrum)):
            for span in (span for span in proposed if span not in pending):
                neighbours = [each for each in good if _overlap(span, each, min) < SAME_SPAN]
                found.append((self._word_in(self._spectral.region_of(span, beside), neighbours), span))
        return _settled(found, pending, horizon)

    def nbest(self, region: Region) -> JointNBest:
        space, frames = self._space, slice(region.start // STRIDE, -(-region.stop // STRIDE))
        gains = self._matcher.gains(frames)
        ranked = list(dict.fromkeys(space.templates.words[np.argsort(-gains, kind="stable")].tolist()))
        allowed = [word for word in ranked if space.spectral.allowed[word]]
        nbest = self._spectral.nbest(region, {*ranked[: space.shortlist], *allowed[: space.shortlist]})
        scores = nbest.scores()
        alignments = self._matcher.align(frames, gains, scores)
        best = nbest.evidence_for(max(scores, key=scores.__getitem__))
        return JointNBest(nbest, alignments, joining.scores_of(scores, alignments, best))

    def _spans(self, more_to_come: bool) -> list[Span]:
        tolls = WORD_COST - COST_PER_NAT * self._space.spectral.bias
        paths = self._matcher.paths(tolls, keen=self._space.keen, more_to_come=more_to_come)
        return [Span(STRIDE * path.start, min(STRIDE * path.stop, self.everything.stop), -path.cost) for path in paths]

    def _has_a_voice(self) -> bool:
        """Most of a shift has none, and is not searched. A throat may hear one that the encoder misses."""
        return self._has_throat or int(np.sum(self._presence[self._first :] > LEAST_PRESENCE)) >= SHORTEST_FRAMES

    def _may_be_a_word(self, span: Span) -> bool:
        """Most of what `adaptive` alone proposes is noise, and this is far cheaper than rescoring it."""
        return bool(
            self._matcher.cosines[span.start // STRIDE : -(-span.stop // STRIDE)].max(axis=1).mean() > LEAST_COSINE
        )

    def _word_in(self, region: Region, neighbours: Sequence[Span]) -> Hypothesis:
        nbest, alignments, apart = self.nbest(region)
        scores = apart.joined(joining.FITTED)
        choice = self._space.spectral.choose(dict(zip(alignments, scores.tolist(), strict=True)))
        alignment = alignments[choice.word]
        start, stop = (
            STRIDE * int(alignment.frames[0]),
            min(STRIDE * int(alignment.frames[-1] + 1), self.everything.stop),
        )
        evidence = nbest.evidence_for(choice.word) | self._matcher.evidence_for(alignment)
        others = self._presence.copy()
        others[-self.everything.stop :] *= (
            1 - np.repeat(self._matcher.lingering(alignment), STRIDE)[: self.everything.stop]
        )
        evidence |= self._spectral.flanks(others, start, stop, neighbours)
        word = self._spectral.judged(choice, start, stop, evidence, CALIBRATION)
        ceiling = ceiling_by_presence(evidence, throat=self._has_throat)
        return word._replace(confidence=min(word.confidence, ceiling), match=self._matcher.match_of(alignment))


def ceiling_by_presence(evidence: Evidence, *, throat: bool) -> float:
    """The encoder, or a throat, must hear a word. For a voice above the take's it must be sure: a laugh is high too.

    The fit cannot learn this, since the made-up laughs and tools of its sets are too easily told from words.
    """
    calm, high = NEEDED_PRESENCE
    needed = float(np.interp(evidence["rise"], HIGH_RISE, (-1 if throat else calm, high)))
    return min(max(0.5 + 4 * (float(evidence["presence"]) - needed), 0), 1)


def _settled(found: Sequence[tuple[Hypothesis, Span]], pending: list[Span], horizon: int) -> Partial:
    """Where words clash, the surer stands. Each comes with the span that proposed it."""
    kept: list[Hypothesis] = []
    beaten: list[Hypothesis] = []
    done, waiting = 0, min([horizon] + [span.start for span in pending])
    for word, span in sorted(found, key=lambda each: -each[0].confidence):
        if word.confidence < SPOKEN_CONFIDENCE and span.stop > waiting:
            waiting, pending = min(waiting, span.start), [*pending, span]  # it may begin a word that is being said
            continue
        done = max(done, span.stop)
        (beaten if _clashes(word, kept) else kept).append(word._replace(stop=max(word.stop, span.stop)))
    words = [_drawn_out(word, beaten, kept) for word in sorted(kept, key=lambda word: word.start)]
    return Partial(words, done, pending)


def _drawn_out(word: Hypothesis, beaten: Sequence[Hypothesis], kept: Sequence[Hypothesis]) -> Hypothesis:
    """A word lasts as long as any reading that it beat, up to the next word: no template stretches to a long call."""
    stop = max((other.stop for other in beaten if _clashes(other, [word])), default=word.stop)
    later = [other.start for other in kept if other.start > word.start]
    return word._replace(stop=max(word.stop, min([stop, *later])))


def _overlap(a: Span | Hypothesis, b: Span | Hypothesis, which: Callable[[int, int], int]) -> float:
    """The frames that they share, over the length of the longer (`max`) or the shorter (`min`)."""
    return max(min(a.stop, b.stop) - max(a.start, b.start), 0) / which(a.stop - a.start, b.stop - b.start)


def _clashes(one: Span | Hypothesis, others: Sequence[Span | Hypothesis]) -> bool:
    return any(_overlap(one, other, min) > CLASHING for other in others)
