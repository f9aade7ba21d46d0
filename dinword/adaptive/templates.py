"""Enrolled words as sequences of power spectra."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dinword.adaptive.spectra import COARSE, level_of
from dinword.adaptive.voicing import template_voicing
from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import TINY, smoothed
from dinword.dsp.trimming import loud_span
from dinword.matching.search import Chains, Path

EDGE_COST = 1.5  # of missing a frame at either end that is as loud as the word
WARP_COST = 0.5
LEAST_BACKGROUND_FRAMES = 10
OVERSUBTRACTION, SUBTRACTION_FLOOR = 1.5, 0.05


@dataclass(frozen=True, eq=False)
class Templates:
    """Templates laid end to end, each at unit level."""

    spectra: Floats  # (state, band) power
    voicing: Floats  # (state,) from 0 to 1
    lengths: Ints  # (template,)
    words: Ints  # (template,) indices into the vocabulary

    @cached_property
    def chains(self) -> Chains:
        """A path may miss a template's ends, as takes differ most there, and pays for each frame by its loudness."""
        return Chains.with_loose_ends(self.lengths, EDGE_COST * self.spectra.sum(axis=1) ** 0.25, WARP_COST)

    @cached_property
    def coarse(self) -> "Templates":
        """The same at the frame rate of the first pass."""
        kept = self.chains.depth % COARSE == 0
        return Templates(self.spectra[kept], self.voicing[kept], -(-self.lengths // COARSE), self.words)

    def chosen(self, templates: Ints) -> "Templates":
        lengths = self.lengths[templates]
        shifts = self.chains.firsts[templates] - (np.cumsum(lengths) - lengths)
        states = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
        return Templates(self.spectra[states], self.voicing[states], lengths, self.words[templates])

    def repeated(self, times: int) -> "Templates":
        if times not in self._repeats:
            self._repeats[times] = self.chosen(np.arange(times * len(self.lengths)) % len(self.lengths))
        return self._repeats[times]

    @cached_property
    def _repeats(self) -> dict[int, "Templates"]:
        return {}

    def neighbours(self, reach: int) -> tuple[Ints, Ints]:
        """(state,) each: the states `reach` before and after it, as far as its template goes."""
        depth, state = self.chains.depth, np.arange(len(self.spectra))
        left = self.lengths[self.chains.chain_of] - 1 - depth
        return state - np.minimum(depth, reach), state + np.minimum(left, reach)

    def laid_along(self, paths: Sequence[Path], frames: int) -> Floats:
        """(path, frame, band): what each path says is spoken in each frame, and zero outside it."""
        speech = np.zeros((len(paths), frames, self.spectra.shape[1]), np.float32)
        for row, path in zip(speech, paths, strict=True):
            row[path.start : path.stop] = self.spectra[self.chains.firsts[path.chain] + path.states]
        return speech


def gathered(templates: Sequence[Floats], words: Sequence[int]) -> Templates:
    voicing = np.concatenate([template_voicing(template) for template in templates])
    return Templates(np.concatenate(templates), voicing, np.array([len(one) for one in templates]), np.array(words))


def template_of(spectra: Floats, background: Floats | None = None) -> Floats:
    """A take's (frame, band) mel spectra, smoothed, less those of the `background`, trimmed and at unit level."""
    spectra = smoothed(spectra) + TINY
    if background is not None and len(background) >= LEAST_BACKGROUND_FRAMES:
        spectra = np.maximum(spectra - OVERSUBTRACTION * background.mean(axis=0), SUBTRACTION_FLOOR * spectra)
    return levelled(spectra)


def levelled(spectra: Floats) -> Floats:
    """Trimmed, and at unit level."""
    kept = spectra[loud_span(spectra.sum(axis=1))]
    return kept / level_of(kept)
