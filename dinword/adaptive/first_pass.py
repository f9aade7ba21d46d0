"""The first pass: where words may lie and which they may be, from every template at half the frame rate."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from dinword.adaptive.costs import frame_costs
from dinword.adaptive.observation import Observation
from dinword.adaptive.spectra import COARSE
from dinword.adaptive.templates import Templates
from dinword.adaptive.voicing import voicing_costs
from dinword.core.arrays import Bools, Floats
from dinword.matching.search import Path, search

WORD_COST = 6.0  # keeps a word from being split in two, and noise from being filled with faint ones


class Span(NamedTuple):
    """Frames that may hold a word."""

    start: int
    stop: int
    advantage: float  # how much better a word explains them than noise does


class Candidate(NamedTuple):
    path: Path  # its chain is a template
    gain: float
    gap: float  # per frame, the cost by which it falls short of a free path through all states
    ahead: float  # per frame, the cost by which it beats the median template


class FirstPass:
    """The costs of every template at every gain, over one observation."""

    def __init__(self, observation: Observation, templates: Templates, gains: Floats, bias: Floats) -> None:
        """`gains` are relative to the observation's levels, and `bias` is the (word,) cost of saying each."""
        self._observation, self._templates = observation, templates
        self._gains = np.outer(observation.levels, gains).ravel()
        self._copies = templates.coarse.repeated(len(self._gains))
        self._chains = self._copies.chains.charged(WORD_COST + bias[self._copies.words])
        self._all_costs: Floats | None = None

    def spans(self, *, more_to_come: bool) -> list[Span]:
        """The best sequence of words. If there is more to come, the last may be cut short by the observation's end."""
        count = len(self._observation.heard)
        self._all_costs = self._costs(0, count)
        paths = search(self._all_costs, self._chains, loop=True).best_sequence(unfinished=more_to_come)
        return [Span(COARSE * path.start, min(COARSE * path.stop, count), -path.cost) for path in paths]

    def shortlist(
        self, start: int, stop: int, count: int, allowed: Bools, also: Collection[int] = ()
    ) -> list[Candidate]:
        """The best templates for one word between two frames, best first, with paths that count from `start`.

        The list runs on until it holds `count` of the (word,) `allowed`, but takes others only in its first places.
        Each of the words `also` has at least its best template on it.
        """
        by_frame = self._costs(start, stop)
        trellis = search(by_frame, self._chains, loop=False)
        costs = trellis.chain_costs().reshape(len(self._gains), -1)  # (gain, template)
        order = np.argsort(costs.min(axis=0), kind="stable")
        is_allowed = allowed[self._templates.words[order]]
        wanted = (np.arange(len(order)) < count) | (is_allowed & (np.cumsum(is_allowed) <= count))
        wanted[[(self._templates.words[order] == word).argmax() for word in also]] = True
        listed = order[wanted]
        free = np.concatenate([[0], np.cumsum(by_frame.min(axis=1))])  # the costs of the best state in each frame
        middle = float(costs.min(axis=0)[order[len(order) // 2]])
        candidates = []
        for template, gain in zip(listed.tolist(), costs.argmin(axis=0)[listed].tolist(), strict=True):
            path = trellis.best_path(gain * len(order) + template)
            gap, ahead = path.cost - (free[path.stop] - free[path.start]), middle - path.cost
            refined, frames = self._refined(path, stop - start), len(path.states)
            candidates.append(Candidate(refined, self._gains[gain], gap / frames, ahead / frames))
        return candidates

    def _costs(self, start: int, stop: int) -> Floats:
        """(coarse frame, state). Where another method proposes the words, only their frames are ever needed."""
        if self._all_costs is not None:
            return self._all_costs[start // COARSE : -(-stop // COARSE)]
        part, copies = self._observation.part(start - start % COARSE, stop), self._copies
        speech = copies.spectra * np.repeat(self._gains, len(self._templates.coarse.spectra))[:, None] * part.passband
        costs = frame_costs(part.heard[::COARSE], speech, part.noise, copies.neighbours(1), 1, part.vowel[::COARSE])
        return costs if part.voicing is None else costs + voicing_costs(part.voicing[::COARSE], copies.voicing)

    def _refined(self, path: Path, frames: int) -> Path:
        """A coarse path through a copy, as a path through its template at the full frame rate."""
        template, start = path.chain % len(self._templates.lengths), COARSE * path.start
        states = (COARSE * path.states[:, None] + np.arange(COARSE)).ravel()[: frames - start]
        return Path(template, start, np.minimum(states, self._templates.lengths[template] - 1), path.cost)
