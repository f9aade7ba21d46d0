"""Matching templates with a few seconds of vectors, by cosine: a first pass over all, and a closer look at a few."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import slopes, smoothed
from dinword.encoder.projection import Embeddings, unit_length
from dinword.encoder.templates import WARP_COST, Match, Templates
from dinword.matching.covering import cover
from dinword.matching.search import Path, search

PROPOSING_COSINE = 0.23  # a word is proposed where it matches better than this,
ABSENCE_COST = 0.5  # and by this much more where no voice is present, or it would run on into its own echo
KEEN_COSINE, KEEN_EDGE_SHARE = 0.17, 0.4  # a digit in a string may be faint, and lose its ends to its neighbours
GAINING_COSINE, COLOUR_SHARE = 0.15, 0.5  # a frame gains above the first, plus so much of its word's mean cosine
STRETCH_REACH_FRAMES = 5  # a word's worst stretch is about a syllable long
END_FRAMES = 12
LINGERING_COSINES = 0.15, 0.35
RAISED = 0.03, 0.15  # rises of pitch. A real voice has changed most of its sound by the second, under half an octave
LEAST_WEIGHT = 0.1  # of a frame in which no voice is present
CENTRING = 0.65  # of a word's mean vector is put down to voice and room. The rest tells one steady vowel from another


class Alignment(NamedTuple):
    """A template, laid over the observed frames."""

    template: int
    frames: Ints  # (template frame,) the observed frame under each
    cosines: Floats  # (template frame,)
    weights: Floats  # (template frame,) with a mean of 1
    correlation: float  # which asks whether all of the template was heard,
    gain: float  # and this whether it accounts for all that was heard

    @property
    def similarity(self) -> float:
        return float(np.mean(self.cosines * self.weights))


class Matcher:
    def __init__(self, heard: Embeddings, templates: Templates, cohort: Floats) -> None:
        """`cohort` is (member, dimension), as directions."""
        self._heard, self._templates, self._cohort = heard, templates, cohort
        self._directions = unit_length(heard.vectors)
        self.cosines = self._directions @ templates.directions.T  # (frame, state)

    def paths(self, tolls: Floats, *, keen: bool = False, more_to_come: bool) -> list[Path]:
        """The best sequence of words, each at a (word,) cost. A `keen` search is for the words of an answer."""
        chains = self._templates.chains.loosened(KEEN_EDGE_SHARE if keen else 1).charged(tolls[self._templates.words])
        needed = KEEN_COSINE if keen else PROPOSING_COSINE
        costs = (needed + ABSENCE_COST * (1 - self._heard.presence))[:, None] - self.cosines
        return search(costs, chains, loop=True).best_sequence(unfinished=more_to_come)

    def gains(self, frames: slice) -> Floats:
        """(template,) how well each accounts for the voice in these frames, as one word.

        Frames err together, so their sum is set against the root of their number.
        """
        chains, cosines = self._templates.chains, self.cosines[frames]
        weights = LEAST_WEIGHT + self._heard.presence[frames]
        total = weights.sum()
        in_any_order = np.add.reduceat(weights @ cosines / total, chains.firsts) / chains.lengths
        needed = (GAINING_COSINE + COLOUR_SHARE * in_any_order).astype(np.float32)[chains.chain_of]
        return -search(weights[:, None] * (needed - cosines), chains, loop=False).chain_costs() / math.sqrt(total)

    def align(self, frames: slice, gains: Floats, words: Iterable[int]) -> dict[int, Alignment]:
        """The likeliest template of each word."""
        templates, alignments = self._templates, {}
        chosen = {word: int(np.where(templates.words == word, gains, -np.inf).argmax()) for word in words}
        blocks = [self.cosines[frames, templates.states_of(template)].T for template in chosen.values()]
        for (word, template), block, path in zip(chosen.items(), blocks, cover(blocks, WARP_COST), strict=True):
            states, covered = templates.states_of(template), np.arange(path.start, path.stop)
            cosines = np.zeros(len(block))
            cosines[covered] = block[covered, path.states]
            cosines[covered[1:]] -= WARP_COST * (path.states[1:] - path.states[:-1] != 1)
            weights = LEAST_WEIGHT + templates.presence[states]
            weights /= weights.mean()
            under = frames.start + path.states.take(np.arange(len(block)) - path.start, mode="clip")
            alike = correlation(self._heard.vectors[under], templates.directions[states], weights)
            alignments[word] = Alignment(template, under, cosines, weights, alike, float(gains[template]))
        return alignments

    def match_of(self, alignment: Alignment) -> Match:
        return Match(alignment.template, self._heard.vectors[alignment.frames])

    def lingering(self, alignment: Alignment) -> Floats:
        """(frame,) from 0 to 1: how far the frames beside a word are only its own ends, drawn out or echoed."""
        cosines = self.cosines[:, self._templates.states_of(alignment.template)]
        ends = cosines[:, :END_FRAMES].max(axis=1), cosines[:, -END_FRAMES:].max(axis=1)
        return np.interp(np.where(np.arange(len(cosines)) < alignment.frames[0], *ends), LINGERING_COSINES, (0, 1))

    def evidence_for(self, alignment: Alignment) -> dict[str, float]:
        frames, weights, similarity = alignment.frames, alignment.weights, alignment.similarity
        templates, states = self._templates, self._templates.states_of(alignment.template)
        heard, cosines, excess = self._heard.part(frames), self.cosines[frames], alignment.cosines - similarity
        voiced, change = heard.presence + 1e-3, np.linalg.norm(slopes(templates.directions[states], 2), axis=1)
        rise = float(np.average(heard.pitch - templates.pitch[states], weights=weights * voiced))
        return {
            "similarity": similarity,
            "motion": 1 - np.square(weights @ self._directions[frames] / len(frames)).sum(),  # a held note has little
            "worst_stretch": smoothed(excess * weights, STRETCH_REACH_FRAMES).min(),
            # Another word is most alike in its steady vowels, where a raised voice is least so.
            "transitions": np.average(excess, weights=weights * change + 1e-6),
            "firm_parts": np.average(excess, weights=weights * templates.firmness[states] + 1e-6),
            "reordered": np.mean(weights * cosines[:, states].max(axis=1)) - similarity,  # the gain from any order,
            "reassembled": np.mean(weights * cosines.max(axis=1)) - similarity,  # and from any word's frames
            "cohort": np.mean(weights * (self._directions[frames] @ self._cohort.T).max(axis=1)),  # like any speech
            "vocabulary": np.mean(weights * cosines.mean(axis=1)),  # like any enrolled word
            "presence": np.mean(weights * heard.presence),
            "closeness": np.average(heard.closeness, weights=voiced),
            "pitch": np.average(heard.pitch, weights=voiced),
            "rise": max(rise, 0),
            "raised": np.interp(rise, RAISED, (0, 1)),
            "fall": max(-rise, 0),  # a slam or a rumble is lower than any voice
        }


def correlation(heard: Floats, enrolled: Floats, weights: Floats) -> float:
    """Of two (frame, dimension) words as wholes, by (frame,) `weights` with a mean of 1."""
    a, b = (each - CENTRING / len(weights) * (weights @ each) for each in (heard, enrolled))
    ab, aa, bb = (weights @ np.einsum("fd,fd->f", *pair) for pair in ((a, b), (a, a), (b, b)))
    return float(ab / np.sqrt(aa * bb + 1e-9))
