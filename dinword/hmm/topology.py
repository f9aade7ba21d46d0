"""Whole-word left-to-right HMMs and one state of silence, and the graphs that are built from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.hmm.graph import JUNCTION, NO_WORD, Graph, union

SILENCE = 0  # its state; the words' states follow in order
SKIP = 0.05  # of the moves inside a word, the share that jump a state, so that it can be said twice as fast


class Span(NamedTuple):
    """The frames from `start` up to `stop` that a path spent in one word."""

    word: int
    start: int
    stop: int


@dataclass(frozen=True, eq=False)
class Topology:
    """Words are known by their indices."""

    sizes: Ints  # (word,) its number of states
    stay: Floats  # (state,) the probability of the self-loop

    @cached_property
    def firsts(self) -> Ints:
        """(word,) its first state."""
        return 1 + np.cumsum(self.sizes) - self.sizes

    @cached_property
    def word_of(self) -> Ints:
        """(state,)"""
        return np.append(NO_WORD, np.repeat(np.arange(len(self.sizes)), self.sizes))

    @cached_property
    def side_by_side(self) -> Graph:
        """Every word between silences of its own, so that each is scored to the end of an utterance."""
        graphs = [transcript_graph(self, [word]) for word in range(len(self.sizes))]
        return replace(union(graphs), words=np.repeat(np.arange(len(self.sizes)), self.sizes + 2))

    def states_of(self, word: int) -> Ints:
        return self.firsts[word] + np.arange(self.sizes[word])

    def fewest_frames(self, words: Sequence[int]) -> int:
        """The length of the shortest path through `words`."""
        return int(np.sum(self.sizes[list(words)] // 2 + 1))

    def spans(self, path: Ints) -> list[Span]:
        """The words along a (frame,) path of states. A word said twice running must have two states or more."""
        words = self.word_of[path]
        starts = np.flatnonzero((np.diff(words, prepend=len(self.sizes)) != 0) | (np.diff(path, prepend=0) < 0))
        runs = map(Span, words[starts].tolist(), starts.tolist(), [*starts[1:].tolist(), len(path)])
        return [span for span in runs if span.word != NO_WORD]


def transcript_graph(topology: Topology, words: Sequence[int]) -> Graph:
    """The words in order, with optional silence around each."""
    states = np.concatenate([[SILENCE], *(np.append(topology.states_of(word), SILENCE) for word in words)])
    stay, silent, nodes = topology.stay[states], states == SILENCE, np.arange(len(states))
    leave = np.log1p(-stay)
    skips = np.flatnonzero(~silent[:-2] & ~silent[1:-1] & ~silent[2:])
    bypasses = np.flatnonzero(silent[1:-1])
    step = leave[:-1] + np.isin(nodes[:-1], skips) * np.log1p(-SKIP)
    return Graph(
        states,
        topology.word_of[states],
        initial=np.where(nodes < 2, 0.0, -np.inf),
        final=np.where(nodes >= len(nodes) - 2, leave, -np.inf),
        sources=np.concatenate([nodes, nodes[:-1], skips, bypasses]),
        targets=np.concatenate([nodes, nodes[1:], skips + 2, bypasses + 2]),
        weights=np.concatenate([np.log(stay), step, leave[skips] + np.log(SKIP), leave[bypasses]]),
    )


def word_graph(topology: Topology, log_prior: Floats) -> Graph:
    """Exactly one word."""
    graph = topology.side_by_side
    return replace(graph, initial=graph.initial + log_prior[graph.words])


def loop_graph(topology: Topology, log_prior: Floats) -> Graph:
    """Any number of words and silences: each begins and ends at one junction. Node n is state n."""
    chain = transcript_graph(topology, range(len(topology.sizes)))
    inside = (chain.words[chain.sources] == chain.words[chain.targets]) & (chain.words[chain.sources] != NO_WORD)
    junction = len(topology.stay)
    firsts, lasts = np.append(SILENCE, topology.firsts), np.append(SILENCE, topology.firsts + topology.sizes - 1)
    initial, final = np.full((2, junction + 1), -np.inf)
    initial[firsts], final[lasts] = np.append(0.0, log_prior), np.log1p(-topology.stay[lasts])
    return Graph(
        np.append(np.arange(junction), JUNCTION),
        np.append(topology.word_of, NO_WORD),
        initial,
        final,
        sources=np.concatenate([chain.states[chain.sources[inside]], [SILENCE], lasts, np.full(len(firsts), junction)]),
        targets=np.concatenate([chain.states[chain.targets[inside]], [SILENCE], np.full(len(lasts), junction), firsts]),
        weights=np.concatenate(
            [chain.weights[inside], [np.log(topology.stay[SILENCE])], final[lasts], initial[firsts]]
        ),
    )


def slowed(frames: int, fewest: int) -> Ints:
    """Indices that repeat some of `frames` frames evenly, where that is needed to make `fewest`."""
    length = max(frames, fewest)
    return np.arange(length) * frames // length
