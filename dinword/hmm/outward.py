"""Scoring from a voiced centre outward, by Hirsch and Kremer's section 2.4.

A pair of subword HMMs models a whole word: HMM 2p runs backward in time from the centre, and HMM 2p + 1 forward.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.hmm.centres import Contours
from dinword.hmm.graph import Graph
from dinword.hmm.topology import SILENCE, Topology
from dinword.hmm.trellis import Trial, viterbi

DURATION_RATIO = 2.0  # how far the frames heard may be from the mean time taken to reach a final state
CENTRES_PER_WORD = 4  # the most that a word is modelled with, or may span in a fluent string
UNSAID_COST = 10.0  # in log likelihood, for each state left out where no noise could have hidden it
VOICING_DB = 20.0  # what perfect periodicity is worth in choosing a centre, so that a slam does not outbid a vowel


class Reach(NamedTuple):
    """A centre, and the frames from `start` up to `stop` that are decoded from it."""

    start: int
    centre: int
    stop: int
    neighbours: tuple[bool, bool] = (False, False)  # whether another word, not noise, bounds each side

    def sides(self) -> tuple[Ints, Ints]:
        """The frames to the left and to the right, each in order from the centre, which both include."""
        return np.arange(self.centre, self.start - 1, -1), np.arange(self.centre, self.stop)


def word_reach(contours: Contours, centres: Ints, islands: Ints) -> Reach:
    """For a single word: the clearest centre, with the whole of its island. Failing any, the peak of the SNR serves."""

    def on_land(frames: list[int]) -> list[Reach]:
        return [Reach(start, at, stop) for start, stop in islands.tolist() for at in frames if start <= at < stop]

    clearness = contours.energy_db + VOICING_DB * contours.correlation
    reaches = on_land(centres.tolist()) or on_land([int(contours.snr_db.argmax())])
    return max(reaches, key=lambda reach: clearness[reach.centre])


def string_reaches(contours: Contours, centres: Ints, islands: Ints) -> list[Reach]:
    """For fluent words: each run of an island's centres, from valley to valley, decoded from its loudest."""
    energy_db, reaches = contours.energy_db, []
    for start, stop in islands.tolist():
        inside = [at for at in centres.tolist() if start <= at < stop]
        edges = [start, *(a + 1 + int(energy_db[a + 1 : b + 1].argmin()) for a, b in pairwise(inside)), stop]
        for end in range(1, len(inside) + 1):
            for first in range(max(end - CENTRES_PER_WORD, 0), end):
                loudest = max(inside[first:end], key=energy_db.__getitem__)
                reaches.append(Reach(edges[first], loudest, edges[end], (first > 0, end < len(inside))))
    return reaches


def outward_graph(topology: Topology, frames: int, neighbour: bool) -> Graph:
    """Each HMM from its first state to any that it typically reaches in about `frames` frames."""
    graph = topology.side_by_side
    stay_frames = np.append(0, 1 / (1 - topology.stay[1:]))
    elapsed = np.cumsum(stay_frames[graph.states])
    opens = np.diff(graph.words, prepend=-1) > 0  # the silence before each HMM
    left_at = elapsed - elapsed[opens][graph.words]
    entered_at = left_at - stay_frames[graph.states]
    overtaken = (left_at * DURATION_RATIO < frames) & ~np.isfinite(graph.final)
    allowed = (entered_at <= frames * DURATION_RATIO) & ~overtaken & ~opens
    unsaid = np.where(graph.states == SILENCE, 0, (topology.firsts + topology.sizes - 1)[graph.words] - graph.states)
    final = np.where(allowed, -UNSAID_COST * neighbour * unsaid, -np.inf)
    return replace(graph, initial=np.where(np.roll(opens, 1), 0.0, -np.inf), final=final)


def pair_scores(topology: Topology, log_likelihoods: Floats, reaches: Sequence[Reach]) -> Floats:
    """(reach, pair): the left HMM's log likelihood plus the right one's.

    Each is taken against that of silence for the same frames, so that reaches of any length and place compare.
    """
    log_likelihoods = log_likelihoods - log_likelihoods[:, [SILENCE]]
    sides = (side for reach in reaches for side in zip(reach.sides(), reach.neighbours, strict=True))
    searches = viterbi(
        Trial(outward_graph(topology, len(at), neighbour), log_likelihoods[at]) for at, neighbour in sides
    )
    scores = np.array([search.word_scores(-1, len(topology.sizes)) for search in searches])
    return scores[::2, ::2] + scores[1::2, 1::2]


def best_string(reaches: Sequence[Reach], scores: Floats) -> list[int]:
    """The indices of those `reaches`, given in order of their stops, that sum to the most without overlapping."""
    ended_before = np.searchsorted([reach.stop for reach in reaches], [reach.start for reach in reaches], side="right")
    best: list[tuple[float, list[int]]] = [(0.0, [])]  # among the first n reaches
    for index, earlier in enumerate(ended_before):
        total, string = best[earlier]
        best.append(max(best[-1], (total + scores[index], [*string, index])))
    return best[-1][1]
