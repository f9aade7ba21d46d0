"""An HMM's transitions as sparse arcs. All weights are natural logarithms of probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints

JUNCTION = -1  # the state of a node that emits nothing and takes no time
NO_WORD = -1


class Incoming(NamedTuple):
    """The arcs into some nodes, as (arc, node) tables padded with impossible arcs."""

    sources: Ints
    weights: Floats


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes, each of which emits as one state of a model, and the arcs between them.

    A junction lets every word follow every other with two arcs a word. No arc may join two junctions.
    """

    states: Ints  # (node,)
    words: Ints  # (node,) the word that a path ending here has just said
    initial: Floats  # (node,)
    final: Floats  # (node,)
    sources: Ints  # (arc,)
    targets: Ints  # (arc,)
    weights: Floats  # (arc,)

    @property
    def size(self) -> int:
        return len(self.states)

    @cached_property
    def junctions(self) -> Ints:
        return np.flatnonzero(self.states == JUNCTION)

    @cached_property
    def into_nodes(self) -> Incoming:
        """The arcs that take a frame. A junction has none."""
        timed = self.states[self.targets] != JUNCTION
        return _table(self.sources[timed], self.targets[timed], self.weights[timed], self.size)

    @cached_property
    def into_junctions(self) -> Incoming:
        instant = self.states[self.targets] == JUNCTION
        columns = np.searchsorted(self.junctions, self.targets[instant])
        return _table(self.sources[instant], columns, self.weights[instant], len(self.junctions))

    @cached_property
    def self_loops(self) -> Floats:
        """(node,) the weight of staying."""
        weights = np.full(self.size, -np.inf)
        loops = self.sources == self.targets
        weights[self.sources[loops]] = self.weights[loops]
        return weights

    @cached_property
    def backwards(self) -> "Graph":
        """The graph of the same paths, walked from their ends."""
        return replace(self, initial=self.final, final=self.initial, sources=self.targets, targets=self.sources)


def from_matrix(states: Ints, initial: Floats, transitions: Floats, final: Floats) -> Graph:
    """A small graph from plain probabilities: (node,), (node, node) and (node,)."""
    sources, targets = np.nonzero(transitions)
    with np.errstate(divide="ignore"):
        ends = np.log(initial), np.log(final)
    return Graph(states, np.full(len(states), NO_WORD), *ends, sources, targets, np.log(transitions[sources, targets]))


def union(graphs: Sequence[Graph]) -> Graph:
    """The graphs side by side, their nodes numbered in order."""
    offsets = np.cumsum([0] + [graph.size for graph in graphs[:-1]])
    return Graph(
        np.concatenate([graph.states for graph in graphs]),
        np.concatenate([graph.words for graph in graphs]),
        np.concatenate([graph.initial for graph in graphs]),
        np.concatenate([graph.final for graph in graphs]),
        np.concatenate([graph.sources + offset for graph, offset in zip(graphs, offsets, strict=True)]),
        np.concatenate([graph.targets + offset for graph, offset in zip(graphs, offsets, strict=True)]),
        np.concatenate([graph.weights for graph in graphs]),
    )


def _table(sources: Ints, columns: Ints, weights: Floats, width: int) -> Incoming:
    order = np.argsort(columns, kind="stable")
    columns = columns[order]
    rows = np.arange(len(columns)) - np.searchsorted(columns, columns)
    shape = (rows.max(initial=0) + 1, width)
    table = Incoming(np.zeros(shape, np.intp), np.full(shape, -np.inf))
    table.sources[rows, columns] = sources[order]
    table.weights[rows, columns] = weights[order]
    return table
