"""The first pass: where words may lie and which they may be, from every template at half the frame rate."""

from typing import NamedTuple

import numpy as np

from dinword.arrays import Floats
from dinword.combination.costs import frame_costs
from dinword.combination.spectra import COARSE
from dinword.combination.templates import Templates
from dinword.matching.search import Chains, Path, search

WORD_COST = 10.0
UNFINISHED_COST = 0.0


class Span(NamedTuple):
    """Frames that may hold a word."""

    start: int
    stop: int
    advantage: float  # how much better a word explains them than noise does


class Candidate(NamedTuple):
    path: Path  # its chain is a template
    gain: float


class FirstPass:
    """The costs of every template at every gain, over one window."""

    def __init__(self, heard: Floats, noise: Floats, templates: Templates, gains: Floats, bias: Floats) -> None:
        """`heard` is (frame, band) and `noise` (class, band). `bias` is the (word,) cost of saying each."""
        self._templates, self._gains, self._count = templates, gains, len(heard)
        coarse, copies = templates.coarse, len(gains)
        speech = np.concatenate([gain * coarse.spectra for gain in gains])
        offsets = len(coarse.spectra) * np.arange(copies)[:, None]
        before, after = ((side + offsets).ravel() for side in coarse.neighbours(1))
        self.costs = frame_costs(heard[::COARSE], speech, noise, (before, after), 1)
        one = coarse.chains
        entry = one.entry + np.repeat(WORD_COST + bias[coarse.words], coarse.lengths).astype(np.float32)
        self._chains = Chains(
            *(np.concatenate([part] * copies) for part in (one.lengths, entry, one.exit)), one.warp_cost
        )

    def spans(self, *, more_to_come: bool) -> list[Span]:
        """The best sequence of words. If there is more to come, the last may be cut short by the window's end."""
        paths = search(self.costs, self._chains, loop=True).best_sequence(UNFINISHED_COST if more_to_come else np.inf)
        return [Span(COARSE * path.start, min(COARSE * path.stop, self._count), -path.cost) for path in paths]

    def shortlist(self, start: int, stop: int, count: int) -> list[Candidate]:
        """The `count` best templates for one word between two frames, best first. Paths count from `start`."""
        trellis = search(self.costs[start // COARSE : -(-stop // COARSE)], self._chains, loop=False)
        costs = trellis.chain_costs().reshape(len(self._gains), -1)  # (gain, template)
        candidates = []
        for template in np.argsort(costs.min(axis=0), kind="stable")[:count].tolist():
            gain = int(costs[:, template].argmin())
            path = trellis.best_path(gain * costs.shape[1] + template)
            states = (COARSE * path.states[:, None] + np.arange(COARSE)).ravel()[: stop - start - COARSE * path.start]
            states = np.minimum(states, self._templates.lengths[template] - 1)
            candidates.append(Candidate(Path(template, COARSE * path.start, states, path.cost), self._gains[gain]))
        return candidates
