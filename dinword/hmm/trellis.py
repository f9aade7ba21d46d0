"""Viterbi and forward-backward, as in Rabiner's "A Tutorial on Hidden Markov Models", in the log domain.

Both are one recursion, with a maximum or a sum. Utterances advance through it side by side, so that the loop over
frames is paid once a batch; given in order of length, they waste the least. No result depends on its batch.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.hmm.graph import JUNCTION, Graph, union

BATCH_CELLS = 2_000_000  # frames × nodes


class Trial(NamedTuple):
    """An utterance of at least one frame, and the paths that it may take."""

    graph: Graph
    log_likelihoods: Floats  # (frame, state); the trellis has their precision


@dataclass(frozen=True, eq=False)
class Search:
    """What Viterbi found."""

    graph: Graph
    scores: Floats  # (frame, node) of the best path to each, and -inf where there is none within the beam

    @property
    def best(self) -> float:
        return float(np.max(self.scores[-1] + self.graph.final))

    def active_paths(self) -> int:
        """Summed over the frames."""
        return int(np.isfinite(self.scores).sum())

    def word_scores(self, frame: int, words: int) -> Floats:
        """(word,) of the best path that could stop at `frame` having just said each word."""
        scores = np.full(words + 1, -np.inf)  # the spare place is NO_WORD's
        np.maximum.at(scores, self.graph.words, self.scores[frame] + self.graph.final)
        return scores[:-1]

    def path(self) -> Ints:
        """(frame,) the states of the best path. Redoing its few choices is cheaper than storing everyone's."""
        graph = self.graph
        node = np.argmax(self.scores[-1] + graph.final)
        nodes = [node]
        for scores in self.scores[-2::-1]:
            node = _best_source(scores, *graph.into_nodes, node)
            if graph.states[node] == JUNCTION:
                node = _best_source(scores, *graph.into_junctions, np.searchsorted(graph.junctions, node))
            nodes.append(node)
        return graph.states[nodes[::-1]]


@dataclass(frozen=True, eq=False)
class Posteriors:
    """What forward-backward found."""

    log_likelihood: float
    occupancy: Floats  # (frame, node) probabilities
    stays: Floats  # (node,) the expected number of self-loops


def viterbi(trials: Iterable[Trial], beam: float = np.inf) -> Iterator[Search]:
    """Paths more than `beam` under a frame's best are dropped. If none then reaches an end, the search is redone."""
    for batch in _batches(trials):
        for trial, scores in zip(batch, _sweep(batch, np.maximum, beam), strict=True):
            search = Search(trial.graph, scores)
            yield search if np.isfinite(search.best) else Search(trial.graph, *_sweep([trial], np.maximum))


def forward_backward(trials: Iterable[Trial]) -> Iterator[Posteriors]:
    """Each trial must have a path from start to end."""
    for batch in _batches(trials):
        backwards = [Trial(graph.backwards, log_likelihoods[::-1]) for graph, log_likelihoods in batch]
        for trial, ahead, behind in zip(
            batch, _sweep(batch, np.logaddexp), _sweep(backwards, np.logaddexp), strict=True
        ):
            yield _posteriors(trial, ahead, behind[::-1])


def _posteriors(trial: Trial, forward: Floats, backward: Floats) -> Posteriors:
    """Both (frame, node) scores include their own frame's emission."""
    graph = trial.graph
    total = np.logaddexp.reduce(forward[-1] + graph.final)
    log_occupancy = forward + backward - trial.log_likelihoods[:, graph.states] - total
    log_occupancy[:, graph.junctions] = -np.inf
    stays = np.exp(forward[:-1] + backward[1:] + (graph.self_loops - total)).sum(axis=0)
    return Posteriors(float(total), np.exp(log_occupancy), stays)


def _sweep(batch: Sequence[Trial], combine: np.ufunc, beam: float = np.inf) -> list[Floats]:
    """Each trial's (frame, node) scores, where `combine` merges the paths that meet."""
    graph = union([trial.graph for trial in batch])
    sizes = np.array([trial.graph.size for trial in batch])
    starts = np.cumsum(sizes) - sizes
    precision = batch[0].log_likelihoods.dtype
    scores = np.zeros((max(len(trial.log_likelihoods) for trial in batch), graph.size), precision)
    views = [
        scores[: len(t.log_likelihoods), start : start + t.graph.size] for t, start in zip(batch, starts, strict=True)
    ]
    for trial, view in zip(batch, views, strict=True):
        view[:] = trial.log_likelihoods[:, trial.graph.states]

    sources, weights = graph.into_nodes.sources, graph.into_nodes.weights.astype(precision)
    arriving = graph.initial
    for frame in scores:
        frame += arriving
        if beam < np.inf:
            frame[frame < np.repeat(np.maximum.reduceat(frame, starts) - beam, sizes)] = -np.inf
        if len(graph.junctions):
            frame[graph.junctions] = combine.reduce(frame[graph.into_junctions.sources] + graph.into_junctions.weights)
        arriving = combine.reduce(frame.take(sources) + weights)
    return views


def _best_source(scores: Floats, sources: Ints, weights: Floats, column: np.intp) -> np.intp:
    candidates = sources[:, column]
    return candidates[(scores[candidates] + weights[:, column]).argmax()]


def _batches(trials: Iterable[Trial]) -> Iterator[list[Trial]]:
    batch: list[Trial] = []
    frames = nodes = 0
    for trial in trials:
        frames, nodes = max(frames, len(trial.log_likelihoods)), nodes + trial.graph.size
        if batch and frames * nodes > BATCH_CELLS:
            yield batch
            batch, frames, nodes = [], len(trial.log_likelihoods), trial.graph.size
        batch.append(trial)
    if batch:
        yield batch
