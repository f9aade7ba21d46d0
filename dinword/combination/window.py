"""Finding the words in a few seconds of sound."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dinword.arrays import Bools, Floats
from dinword.combination.confidence import confidence
from dinword.combination.noise import Noise, noise_classes, noise_of, quiet_frames
from dinword.combination.proposals import FirstPass, Span
from dinword.combination.review import Review, review
from dinword.combination.spectra import COARSE, level_of, smoothed
from dinword.combination.templates import Templates
from dinword.dsp.frames import TINY

GAINS = (0.25, 1.0)
CLASSES = 2
SHORTLIST = 6
LEAST_SNR = 0.03
FLOOR = 1e-3
REACH_FRAMES = 24
NOISE_REACH_FRAMES = 60
CLEARANCE_FRAMES = 5
LEAST_NOISE_FRAMES = 12
RIVAL_SHARE = 0.3
BIAS_SCALE = 3.0
SOFTNESS = 1.0


class Match(NamedTuple):
    word: int
    start: int
    stop: int
    confidence: float
    scores: dict[int, float]
    review: Review
    best: int


class Window:
    def __init__(self, spectra: Floats, spoken: Bools, first: int, templates: Templates, log_prior: Floats) -> None:
        spectra = smoothed(spectra / (spectra.mean() + np.float32(TINY))) + np.float32(1e-9)
        self._quiet = quiet_frames(spectra)
        noise = noise_classes(spectra[self._quiet], CLASSES)
        mean = noise.mean(axis=0)
        level = max(level_of(spectra[first:] - mean), LEAST_SNR * float(mean.sum()))
        floor = level * FLOOR / spectra.shape[1]
        self._heard, self._spoken, self._first = spectra + floor, spoken, first
        self._templates, self._log_prior = templates, log_prior
        gains = level * np.array(GAINS, np.float32)
        self._pass = FirstPass(self._heard[first:], noise + floor, templates, gains, -BIAS_SCALE * log_prior)

    def spans(self, *, more_to_come: bool) -> list[Span]:
        return self._pass.spans(more_to_come=more_to_come)

    def only_word(self) -> Match:
        return self._match(0, len(self._heard) - self._first, [])

    def word_in(self, spans: list[Span], index: int) -> Match:
        span = spans[index]
        rivals = [other for other in spans if other is not span and other.advantage > RIVAL_SHARE * span.advantage]
        start = max([span.start - REACH_FRAMES, 0] + [other.stop for other in rivals if other.stop <= span.start])
        stop = min(
            [span.stop + REACH_FRAMES, len(self._heard) - self._first]
            + [other.start for other in rivals if other.start >= span.stop]
        )
        return self._match(start, stop, rivals)

    def _match(self, start: int, stop: int, rivals: list[Span]) -> Match:
        candidates = self._pass.shortlist(start, stop, SHORTLIST)
        best = candidates[0].path
        noise = self._noise_around(Span(start + best.start, start + best.stop, -best.cost), rivals)
        found = review(self._heard[self._first + start : self._first + stop], noise, self._templates, candidates)
        words = found.templates.words
        scores = self._log_prior[words] - found.costs
        by_word = {
            int(w): float(SOFTNESS * np.logaddexp.reduce(scores[words == w] / SOFTNESS)) for w in np.unique(words)
        }
        word = max(by_word, key=by_word.__getitem__)
        index = int(np.where(words == word, scores, -np.inf).argmax())
        path, offset = found.paths[index], start + found.start
        return Match(word, offset + path.start, offset + path.stop, confidence(found, index), by_word, found, index)

    def _noise_around(self, span: Span, rivals: list[Span]) -> Noise:
        frame = np.arange(len(self._heard)) - self._first
        near = (frame >= span.start - NOISE_REACH_FRAMES) & (frame < span.stop + NOISE_REACH_FRAMES)
        alone = near & ~self._spoken
        for other in [span, *rivals]:
            alone &= (frame < other.start - CLEARANCE_FRAMES) | (frame >= other.stop + CLEARANCE_FRAMES)
        count = int(alone.sum())
        return noise_of(self._heard[alone if count >= LEAST_NOISE_FRAMES else alone | self._quiet], CLASSES, count)
