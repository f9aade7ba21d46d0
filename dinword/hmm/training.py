"""Training from transcripts alone: a flat start, Baum-Welch, and adaptation to each speaker."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import tee
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from dinword.config.settings import Count, Positive
from dinword.core.arrays import Bools, Floats, Ints
from dinword.hmm import mixtures
from dinword.hmm.mixtures import Mixtures, Prior
from dinword.hmm.topology import SILENCE, Topology, slowed, transcript_graph
from dinword.hmm.trellis import Trial, forward_backward

FRAMES_PER_STATE = 2.5  # a word too short to give each state this many has fewer states
STAY_RANGE = (0.3, 0.95)  # a few takes are no proof that a state is never held, or never left
QUIET_BONUS = 5.0  # in log likelihood, for silence in a quiet frame: else words learn the breaths around them
PRIOR_FRAMES = 10.0
PRIOR_VARIANCE = 0.5  # of the variance of all frames
LEAST_VARIANCE = 1e-3  # for a feature that never varies


class Emissions(Protocol):
    """What `Mixtures` and `Discrete` share. Counts are sums, with the state as their first axis."""

    def log_likelihoods(self, frames: Any, states: Ints | slice = ...) -> Floats: ...
    def counts(self, frames: Any, states: Ints, occupancy: Floats) -> Floats: ...
    def no_counts(self) -> Floats: ...
    def adapted(self, counts: Floats) -> Self: ...


E = TypeVar("E", bound=Emissions)


@dataclass(frozen=True)
class MixtureSettings:
    states: Count
    gaussians: Count
    frames_per_gaussian: Count
    variance_floor: Positive
    iterations: Count


@dataclass(frozen=True, eq=False)
class Example:
    """An utterance and its transcript."""

    frames: NDArray[Any]  # (frame, feature), or (frame,) codes
    loud: Bools  # (frame,) a first guess at which are speech
    words: tuple[int, ...]
    speaker: str = ""


@dataclass(frozen=True, eq=False)
class Counts:
    """What an E-step expects of each state."""

    emissions: Floats
    frames: Floats  # (state,)
    stays: Floats  # (state,)
    log_likelihood: float


@dataclass(frozen=True, eq=False)
class Trained(Generic[E]):
    topology: Topology
    emissions: E
    counts: Floats  # those that `emissions` were fitted to


def word_sizes(examples: Sequence[Example], words: int, most_states: int) -> Ints:
    """(word,) numbers of states, from each word's even share of its examples' speech."""
    said = [word for example in examples for word in example.words]
    shares = [example.loud.sum() / len(example.words) for example in examples for _ in example.words]
    frames = np.bincount(said, shares, words) / np.bincount(said, minlength=words)
    return np.clip(frames / FRAMES_PER_STATE, 2, max(most_states, 2)).astype(int)


def flat_start(sizes: Ints, flat: E, examples: Sequence[Example], fit: Callable[[Floats], E]) -> Trained[E]:
    """Deal each example's loud frames evenly to its words' states, and the others to silence."""
    topology = Topology(sizes, np.full(1 + sizes.sum(), 1 - 1 / FRAMES_PER_STATE))
    counts = flat.no_counts()
    for example in examples:
        speech, quiet = np.flatnonzero(example.loud), np.flatnonzero(~example.loud)
        chain = np.concatenate([topology.states_of(word) for word in example.words] or [np.array([SILENCE])])
        speech = speech[slowed(len(speech), len(chain))] if len(speech) else speech
        path = np.append(
            chain[np.arange(len(speech)) * len(chain) // max(len(speech), 1)], np.full(len(quiet), SILENCE)
        )
        states = np.unique(path)
        counts[states] += flat.counts(example.frames[np.append(speech, quiet)], states, 1.0 * (path[:, None] == states))
    return Trained(topology, fit(counts), counts)


def transcript_trials(
    topology: Topology, emissions: Emissions, examples: Iterable[Example]
) -> Iterator[tuple[NDArray[Any], Ints, Trial]]:
    """Each example's frames, slowed if too few; the states that it uses; and a trial over just those."""
    graphs = {}
    for example in examples:
        if example.words not in graphs:
            graph = transcript_graph(topology, example.words)
            states, renumbered = np.unique(graph.states, return_inverse=True)
            graphs[example.words] = states, replace(graph, states=renumbered)
        states, graph = graphs[example.words]
        at = slowed(len(example.frames), topology.fewest_frames(example.words))
        log_likelihoods = emissions.log_likelihoods(example.frames[at], states).astype(np.float64)
        log_likelihoods[~example.loud[at], SILENCE] += QUIET_BONUS
        yield example.frames[at], states, Trial(graph, log_likelihoods)


def expect(topology: Topology, emissions: Emissions, examples: Sequence[Example]) -> Counts:
    """The E-step."""
    counts, occupied, stays, total = (
        emissions.no_counts(),
        np.zeros_like(topology.stay),
        np.zeros_like(topology.stay),
        0.0,
    )
    trials, again = tee(transcript_trials(topology, emissions, sorted(examples, key=lambda e: len(e.frames))))
    for (frames, states, trial), found in zip(trials, forward_backward(trial for *_, trial in again), strict=True):
        tying = np.eye(len(states))[trial.graph.states]  # (node, state)
        occupancy = found.occupancy @ tying
        occupancy[occupancy < 1e-10] = 0  # subnormal numbers would slow every product that follows
        counts[states] += emissions.counts(frames, states, occupancy)
        occupied[states] += occupancy.sum(axis=0)
        stays[states] += found.stays @ tying
        total += found.log_likelihood
    return Counts(counts, occupied, stays, total)


def baum_welch(
    model: Trained[E], examples: Sequence[Example], fit: Callable[[Floats], E], iterations: int
) -> Trained[E]:
    for _ in range(iterations):
        counts = expect(model.topology, model.emissions, examples)
        stay = np.clip(counts.stays / np.maximum(counts.frames, 1e-10), *STAY_RANGE)
        model = Trained(Topology(model.topology.sizes, stay), fit(counts.emissions), counts.emissions)
    return model


def prior_of(frames: Floats, floor: float) -> Prior:
    """`floor` is a share of the variance of all (frame, feature) `frames`."""
    spread = np.maximum(frames.var(axis=0), LEAST_VARIANCE)
    return Prior(PRIOR_FRAMES, PRIOR_VARIANCE * spread, floor * spread)


def train_mixtures(examples: Sequence[Example], sizes: Ints, settings: MixtureSettings) -> Trained[Mixtures]:
    """From one Gaussian a state, doubled as far as the settings and each state's frames allow."""
    frames = np.concatenate([example.frames for example in examples])
    fit = partial(mixtures.fit, prior=prior_of(frames, settings.variance_floor))
    model = flat_start(sizes, mixtures.flat(1 + sizes.sum(), frames.shape[1]), examples, fit)
    while True:
        model = baum_welch(model, examples, fit, settings.iterations)
        larger = mixtures.grown(model.emissions, model.counts, settings.gaussians, settings.frames_per_gaussian)
        if larger is model.emissions:
            return model
        model = replace(model, emissions=larger)


def speaker_emissions(model: Trained[E], examples: Sequence[Example]) -> tuple[tuple[str, ...], tuple[E, ...]]:
    """The speakers, with emissions adapted to each. Everyone's come first, under the empty name."""
    speakers = sorted({example.speaker for example in examples} - {""})
    if len(speakers) < 2:
        return ("",), (model.emissions,)
    own = ([example for example in examples if example.speaker == speaker] for speaker in speakers)
    adapted = (model.emissions.adapted(expect(model.topology, model.emissions, said).emissions) for said in own)
    return ("", *speakers), (model.emissions, *adapted)
