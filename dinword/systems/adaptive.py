"""The default recogniser: templates combined with the noise found in the recording itself. See docs/adaptive.md."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Annotated

import msgspec
import numpy as np

from dinword.adaptive.averaging import condensed
from dinword.adaptive.decoder import Decoder, Hypothesis, SearchSpace
from dinword.adaptive.features import FeatureExtractor
from dinword.adaptive.online import OnlineDecoder
from dinword.adaptive.spectra import band_count
from dinword.adaptive.templates import Templates, gathered, template_of
from dinword.config.settings import Count, Task
from dinword.core import limits
from dinword.core.arrays import Bools, Floats, Ints
from dinword.core.speech import Period, Sound, Utterance, Word
from dinword.core.takes import Enrolment
from dinword.dsp.frames import FRAME_S, HOP_S
from dinword.dsp.mel import mel_spectra
from dinword.store import formats
from dinword.systems.base import Explanation, System

LIVE_STEP_S = 0.06
RECORDED_STEP_S, RECORDED_LOOK_AHEAD_S = 3.0, 1.0
MARGIN_S = 0.6  # of noise, on each side of a period
ANYONE = -1  # the owner of the templates that are made from all speakers' takes


@dataclass(frozen=True)
class Bank:
    templates_per_word: Count


@dataclass(frozen=True)
class Decode:
    gains_db: Annotated[tuple[Annotated[float, msgspec.Meta(ge=-60, le=20)], ...], msgspec.Meta(min_length=1)]
    noise_classes: Count
    shortlist: Count
    look_ahead_s: Annotated[float, msgspec.Meta(ge=0.05, le=limits.WORD_S)]


@dataclass(frozen=True)
class Settings:
    bank: Bank
    decode: Decode


@dataclass(frozen=True, eq=False)
class Model:
    rate: int
    vocabulary: tuple[str, ...]
    speakers: tuple[str, ...]
    templates: Templates
    owners: Ints  # (template,) indices into `speakers`, or ANYONE

    def templates_for(self, speaker: str) -> tuple[Templates, Bools]:
        """Their own, and everyone's for a word that they did not enrol; and the (word,) mask of such words."""
        words = self.templates.words
        own = self.owners == self.speakers.index(speaker) if speaker in self.speakers else np.zeros(len(words), bool)
        lacking = np.bincount(words[own], minlength=len(self.vocabulary)) == 0
        chosen = np.flatnonzero(own | (self.owners == ANYONE) & lacking[words])
        return self.templates.chosen(chosen), lacking & bool(self.speakers)

    def word(self, hypothesis: Hypothesis, offset_s: float = 0.0) -> Word:
        scores = {self.vocabulary[word]: score for word, score in hypothesis.scores.items()}
        start, end = (round(offset_s + _seconds(frame), 3) for frame in (hypothesis.start, hypothesis.stop))
        return Word(self.vocabulary[hypothesis.word], start, end, hypothesis.confidence, scores)


class AdaptiveStream:
    """A stream. It works in steps of a fixed length, so the size of the chunks makes no difference."""

    def __init__(
        self,
        model: Model,
        space_of: Callable[[Model], Callable[[Task], SearchSpace]],
        step_s: float,
        look_ahead_s: float,
    ) -> None:
        self._space_of, self._step = space_of, round(step_s * model.rate)
        self.use(model)
        self._features, self._decoder = FeatureExtractor(model.rate), OnlineDecoder(round(look_ahead_s / HOP_S))
        self._pending: Sound | None = None

    def push(self, sound: Sound, task: Task) -> list[Word]:
        held = sound if self._pending is None else _joined(self._pending, sound)
        whole = held.length - held.length % self._step
        self._pending = held.samples(whole, held.length)
        steps = (held.samples(start, start + self._step) for start in range(0, whole, self._step))
        return [word for step in steps for word in self._words(step, task, last=False)]

    def finish(self, task: Task) -> list[Word]:
        rest, self._pending = self._pending, None
        return [] if rest is None else self._words(rest, task, last=True)

    def use(self, model: Model) -> None:
        self._model, self._space = model, self._space_of(model)

    def _words(self, sound: Sound, task: Task, *, last: bool) -> list[Word]:
        hypotheses = self._decoder.push(self._features.push(sound), self._space(task), last=last)
        return [self._model.word(hypothesis) for hypothesis in hypotheses]


class Adaptive(System[Settings, Model]):
    settings_type = Settings
    model_type = Model
    model_format = formats.ADAPTIVE

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> Model:
        rate, vocabulary = enrolment.rate, enrolment.vocabulary
        speakers = tuple(sorted({take.speaker for take in enrolment.takes}))
        speakers = speakers if len(speakers) > 1 else ()  # a lone speaker's templates are everyone's
        takes: dict[tuple[int, int], list[Floats]] = defaultdict(list)  # by owner and word
        for take in enrolment.takes:
            template = template_of(mel_spectra(take.speech, rate, band_count(rate)))
            for owner in (ANYONE, speakers.index(take.speaker)) if speakers else (ANYONE,):
                takes[owner, vocabulary.index(take.word)].append(template)
        most = self.settings.bank.templates_per_word
        rows = [(*key, template) for key in sorted(takes) for template in condensed(takes[key], most)]
        owners, words, templates = zip(*rows, strict=True)
        return Model(rate, vocabulary, speakers, gathered(templates, words), np.array(owners))

    def decode(self, model: Model, utterances: Sequence[Utterance], task: Task) -> list[list[Word]]:
        templates_for = cache(model.templates_for)
        find = _one_word if task.grammar == "word" else _all_words
        return [find(model, u, partial(self._space, model, *templates_for(u.speaker)), task) for u in utterances]

    def stream(self, model: Model, speaker: str, has_throat: bool) -> AdaptiveStream:
        return AdaptiveStream(
            model,
            lambda m: partial(self._space, m, *m.templates_for(speaker)),
            LIVE_STEP_S,
            self.settings.decode.look_ahead_s,
        )

    def explain(self, model: Model, utterance: Utterance, period: Period, word: str) -> Explanation:
        templates, borrowed = model.templates_for(utterance.speaker)
        templates = templates.chosen(np.flatnonzero(templates.words == model.vocabulary.index(word)))
        start_s = max(period.start_s - MARGIN_S, 0)
        frames = FeatureExtractor(model.rate).push(utterance.signal.read(start_s, period.end_s + MARGIN_S))
        hypothesis = Decoder(frames, self._space(model, templates, borrowed, Task("word", 0, {}))).only_word()
        rescoring, path = hypothesis.rescoring, hypothesis.rescoring.paths[hypothesis.candidate]
        costs = rescoring.frame_costs[path.start : path.stop, rescoring.templates.chains.chain_of == path.chain]
        cells = np.column_stack([np.arange(len(costs)), path.states])
        return Explanation("cost", costs, cells, start_s + _seconds(hypothesis.start))

    def _space(self, model: Model, templates: Templates, borrowed: Bools, task: Task) -> SearchSpace:
        decode, log_prior = self.settings.decode, task.log_prior(model.vocabulary)
        gains = 10 ** (np.array(decode.gains_db, np.float32) / 10)
        return SearchSpace(templates, borrowed, log_prior, gains, decode.noise_classes, decode.shortlist)


def _all_words(model: Model, utterance: Utterance, space: Callable[[Task], SearchSpace], task: Task) -> list[Word]:
    listener = AdaptiveStream(model, lambda _: space, RECORDED_STEP_S, RECORDED_LOOK_AHEAD_S)
    return [word for block in utterance.signal.blocks() for word in listener.push(block, task)] + listener.finish(task)


def _one_word(model: Model, utterance: Utterance, space: Callable[[Task], SearchSpace], task: Task) -> list[Word]:
    """The whole utterance is searched, since its period is a poor guess in loud noise, unless it is too long."""
    start_s, end_s = 0.0, None
    if utterance.signal.duration_s > limits.WORD_S:
        start_s, end_s = max(utterance.periods[0].start_s - MARGIN_S, 0), utterance.periods[0].end_s + MARGIN_S
    frames = FeatureExtractor(model.rate).push(utterance.signal.read(start_s, end_s))
    return [model.word(Decoder(frames, space(task)).only_word(), start_s)]


def _joined(first: Sound, second: Sound) -> Sound:
    throat = None if first.throat is None or second.throat is None else np.concatenate([first.throat, second.throat])
    return Sound(np.concatenate([first.air, second.air]), first.rate, throat)


def _seconds(frame: int) -> float:
    """A frame stands for the hop around its centre."""
    return frame * HOP_S + (FRAME_S - HOP_S) / 2


SYSTEM = Adaptive
