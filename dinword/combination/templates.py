"""Enrolled words as sequences of power spectra."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dinword.arrays import Floats, Ints
from dinword.combination.spectra import COARSE, level_of, smoothed
from dinword.dsp.frames import TINY
from dinword.matching.search import Chains, Path

RANGE_DB = 30.0  # a word's ends are trimmed to this far below its peak
EDGE_COST = 1.5
WARP_COST = 0.5


@dataclass(frozen=True, eq=False)
class Templates:
    """Templates laid end to end, each at unit level."""

    spectra: Floats  # (state, band) power
    lengths: Ints  # (template,)
    words: Ints  # (template,) indices into the vocabulary

    @cached_property
    def firsts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def coarse(self) -> "Templates":
        """The same at the frame rate of the first pass."""
        kept = self.chains.depth % COARSE == 0
        return Templates(self.spectra[kept], -(-self.lengths // COARSE), self.words)

    @cached_property
    def chains(self) -> Chains:
        """A path may miss a template's ends, as takes differ most there, and pays for each frame by its loudness."""
        worth = EDGE_COST * self.spectra.sum(axis=1, dtype=np.float64) ** 0.25
        through = np.cumsum(worth)
        before = through - worth - np.repeat((through - worth)[self.firsts], self.lengths)
        after = np.repeat(through[self.firsts + self.lengths - 1], self.lengths) - through
        return Chains(self.lengths, before.astype(np.float32), after.astype(np.float32), WARP_COST)

    def __getitem__(self, template: int) -> Floats:
        return self.spectra[self.firsts[template] :][: self.lengths[template]]

    def chosen(self, templates: Ints) -> "Templates":
        return gathered([self[template] for template in templates], self.words[templates])

    def neighbours(self, reach: int) -> tuple[Ints, Ints]:
        """(state,) each: the states `reach` before and after it, as far as its template goes."""
        depth, state = self.chains.depth, np.arange(len(self.spectra))
        left = np.repeat(self.lengths, self.lengths) - 1 - depth
        return state - np.minimum(depth, reach), state + np.minimum(left, reach)

    def laid_along(self, paths: Sequence[Path], count: int) -> Floats:
        """(path, frame, band): what each path says is spoken in each of `count` frames, and zero outside it."""
        speech = np.zeros((len(paths), count, self.spectra.shape[1]), np.float32)
        for row, path in zip(speech, paths, strict=True):
            row[path.start : path.stop] = self.spectra[self.firsts[path.chain] + path.states]
        return speech


def gathered(templates: Sequence[Floats], words: Sequence[int] | Ints) -> Templates:
    return Templates(np.concatenate(templates), np.array([len(template) for template in templates]), np.array(words))


def template_of(spectra: Floats) -> Floats:
    """A take's (frame, band) mel spectra, smoothed, trimmed and at unit level."""
    spectra = smoothed(spectra) + np.float32(TINY)
    power = spectra.sum(axis=1)
    loud = np.flatnonzero(power >= power.max() * 10 ** (-RANGE_DB / 10))
    kept = spectra[loud[0] : loud[-1] + 1]
    return kept / level_of(kept)
