"""What the HMM systems share: their models, the stretches that they hear, and the way from a search to words."""

from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np

from dinword.config.settings import NonNegative, Positive, Task
from dinword.core.arrays import Floats, Ints
from dinword.core.speech import Period, Utterance, Word
from dinword.core.takes import Enrolment
from dinword.dsp.frames import HOP_S
from dinword.hmm import mfcc
from dinword.hmm.graph import Graph
from dinword.hmm.mixtures import Mixtures, with_gaussian
from dinword.hmm.topology import SILENCE, Topology, loop_graph, slowed, word_graph
from dinword.hmm.training import LEAST_VARIANCE, Example, MixtureSettings, speaker_emissions, train_mixtures, word_sizes
from dinword.hmm.trellis import Search, Trial, viterbi
from dinword.systems.base import Explanation, System, best_word

MARGIN_S = 0.5  # heard on each side of a period: the HMMs find a word's ends better than the segmenter does
LONGEST_STRETCH_S = 15.0
PRIOR_WEIGHT = 10.0  # frames overlap and are scored as if they did not, which overstates their evidence
CONFIDENCE_SCALE = 0.5  # in log likelihood per frame
SILENT_S = 0.2  # of digital silence, added to every enrolment
BACKGROUND_WEIGHT = 0.2  # of the broad Gaussian in the silence model

FrontEnd = Callable[[Floats, int], Floats]  # samples and their rate to (frame, feature)


@dataclass(frozen=True)
class SearchSettings:
    beam: Positive
    word_penalty: NonNegative


class Searching(Protocol):
    @property
    def decode(self) -> SearchSettings: ...


S = TypeVar("S", bound=Searching)
M = TypeVar("M")


@dataclass(frozen=True, eq=False)
class WordHmms:
    """Whole-word GMM-HMMs, with everyone's emissions and each enrolled speaker's own."""

    rate: int
    vocabulary: tuple[str, ...]
    topology: Topology
    speakers: tuple[str, ...]
    emissions: tuple[Mixtures, ...]

    def emissions_for(self, speaker: str) -> Mixtures:
        return self.emissions[self.speakers.index(speaker) if speaker in self.speakers else 0]


@dataclass(frozen=True, eq=False)
class Stretch:
    """A piece of an utterance that is decoded by itself."""

    utterance: Utterance
    extent: Period

    def samples(self) -> Floats:
        return self.utterance.signal.read(*self.extent).air

    def period(self, start: int, stop: int, frames: int) -> Period:
        """The times of the frames from `start` up to `stop`, where the stretch was decoded as `frames` frames."""
        start_s, end_s = self.extent
        step_s = min(HOP_S, (end_s - start_s) / frames)
        return Period(round(start_s + start * step_s, 3), round(min(start_s + stop * step_s, end_s), 3))


def silence_example(front_end: FrontEnd, rate: int) -> Example:
    """Digital silence, as tightly cut takes would leave the silence model with nothing to learn from."""
    frames = front_end(np.zeros(round(SILENT_S * rate), np.float32), rate)
    return Example(frames, np.zeros(len(frames), bool), ())


def examples_of(enrolment: Enrolment, front_end: FrontEnd) -> list[Example]:
    index, rate = {word: n for n, word in enumerate(enrolment.vocabulary)}, enrolment.rate
    examples = [silence_example(front_end, rate)]
    for phrase in enrolment.phrases():
        loud = mfcc.loud_frames(mfcc.spectra_of(phrase.samples, rate).sum(axis=1))
        words = tuple(index[word] for word in phrase.words)
        examples.append(Example(front_end(phrase.samples, rate), loud, words, phrase.speaker))
    return examples


def train_hmms(examples: Sequence[Example], sizes: Ints, enrolment: Enrolment, settings: MixtureSettings) -> WordHmms:
    """Silence is given one broad Gaussian afterwards. Trained in quiet, it would leave all noise to the words."""
    model = train_mixtures(examples, sizes, settings)
    speakers, emissions = speaker_emissions(model, examples)
    frames = np.concatenate([example.frames for example in examples])
    mean, variance = frames.mean(axis=0), np.maximum(frames.var(axis=0), LEAST_VARIANCE)
    widened = tuple(with_gaussian(own, SILENCE, BACKGROUND_WEIGHT, mean, variance) for own in emissions)
    return WordHmms(enrolment.rate, enrolment.vocabulary, model.topology, speakers, widened)


def train_words(enrolment: Enrolment, front_end: FrontEnd, settings: MixtureSettings) -> WordHmms:
    examples = examples_of(enrolment, front_end)
    return train_hmms(examples, word_sizes(examples, len(enrolment.vocabulary), settings.states), enrolment, settings)


def stretches_of(utterance: Utterance) -> list[Stretch]:
    """The periods with their margins, joined where those meet, so that an utterance of any length fits in memory."""
    groups: list[Period] = []
    for start_s, end_s in utterance.periods:
        if groups and start_s - groups[-1].end_s < 2 * MARGIN_S and end_s - groups[-1].start_s <= LONGEST_STRETCH_S:
            start_s = groups.pop().start_s
        groups.append(Period(start_s, end_s))
    between = [(earlier.end_s + later.start_s) / 2 for earlier, later in pairwise(groups)]
    bounds_s = [0.0, *between, utterance.signal.duration_s]
    return [
        Stretch(utterance, Period(max(start_s - MARGIN_S, bounds_s[n]), min(end_s + MARGIN_S, bounds_s[n + 1])))
        for n, (start_s, end_s) in enumerate(groups)
    ]


def by_stretch(
    utterances: Sequence[Utterance], decode: Callable[[Sequence[Stretch]], Iterable[list[Word]]]
) -> list[list[Word]]:
    """Each utterance's words. `decode` is given the stretches in order of length, which fills its batches best."""
    own = [stretches_of(utterance) for utterance in utterances]
    queue = sorted((s for stretches in own for s in stretches), key=lambda s: s.extent.end_s - s.extent.start_s)
    words_in = dict(zip(queue, decode(queue), strict=True))
    return [[word for stretch in stretches for word in words_in[stretch]] for stretches in own]


def trial_of(graph: Graph, topology: Topology, log_likelihoods: Floats) -> Trial:
    """A trial with enough frames for any word."""
    fewest = topology.fewest_frames([int(topology.sizes.argmax())])
    return Trial(graph, log_likelihoods[slowed(len(log_likelihoods), fewest)])


def words_of(search: Search, hmms: WordHmms, stretch: Stretch, task: Task) -> list[Word]:
    """The words on the best path, each scored against the others that could have ended where it did."""
    path, words = search.path() % len(hmms.topology.stay), []
    for word, start, stop in hmms.topology.spans(path):
        scores = search.word_scores(-1 if task.grammar == "word" else stop - 1, len(hmms.vocabulary))
        per_frame = (scores - scores.max()) / (stop - start)
        best = best_word(hmms.vocabulary, per_frame, stretch.period(start, stop, len(path)), CONFIDENCE_SCALE)
        words.append(replace(best, word=hmms.vocabulary[word]))
    return words


class ViterbiSystem(System[S, M]):
    """A recogniser that searches a grammar's graph. It has only to say how it hears a stretch."""

    @abstractmethod
    def hear(self, model: M, stretch: Stretch) -> tuple[WordHmms, Floats]:
        """The HMMs to decode with, and their (frame, state) log likelihoods."""

    def graph(self, model: M, hmms: WordHmms, task: Task) -> Graph:
        log_prior = PRIOR_WEIGHT * task.log_prior(hmms.vocabulary)
        if task.grammar == "word":
            return word_graph(hmms.topology, log_prior)
        return loop_graph(hmms.topology, log_prior - self.settings.decode.word_penalty)

    def searches(self, model: M, stretches: Iterable[Stretch], task: Task) -> Iterator[tuple[WordHmms, Search]]:
        """Lazily, so that only a batch of the stretches is ever in memory."""
        graph_of = cache(lambda hmms: self.graph(model, hmms, task))
        waiting: deque[WordHmms] = deque()

        def trial_in(stretch: Stretch) -> Trial:
            hmms, log_likelihoods = self.hear(model, stretch)
            waiting.append(hmms)
            return trial_of(graph_of(hmms), hmms.topology, log_likelihoods)

        return ((waiting.popleft(), search) for search in viterbi(map(trial_in, stretches), self.settings.decode.beam))

    def decode(self, model: M, utterances: Sequence[Utterance], task: Task) -> list[list[Word]]:
        def words_in(stretches: Sequence[Stretch]) -> Iterator[list[Word]]:
            for stretch, (hmms, search) in zip(stretches, self.searches(model, stretches, task), strict=True):
                yield words_of(search, hmms, stretch, task)

        return by_stretch(utterances, words_in)

    def explain(self, model: M, utterance: Utterance, period: Period, word: str) -> Explanation:
        [stretch] = stretches_of(replace(utterance, periods=(period,)))
        hmms, log_likelihoods = self.hear(model, stretch)
        trial = trial_of(self.graph(model, hmms, Task("word", 0.0, {word: 1.0})), hmms.topology, log_likelihoods)
        [search] = viterbi([trial])
        states, path = hmms.topology.states_of(hmms.vocabulary.index(word)), search.path() % len(hmms.topology.stay)
        spoken = np.flatnonzero(path != SILENCE)
        steps = np.column_stack([spoken, path[spoken] - states[0]])
        return Explanation("cost", -trial.log_likelihoods[:, states], steps, stretch.extent.start_s)
