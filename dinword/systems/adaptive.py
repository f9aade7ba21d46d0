"""The default recogniser: templates combined with the noise found in the recording itself."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dinword import limits
from dinword.arrays import Floats
from dinword.combination.spectra import band_count
from dinword.combination.templates import Templates, gathered, template_of
from dinword.combination.tracker import Tracker
from dinword.combination.window import Match, Window
from dinword.dsp.frames import FRAME_S, HOP_S, Framer
from dinword.dsp.mel import mel_spectra
from dinword.enrolment.takes import Enrolment, takes_for
from dinword.settings import Count, Task
from dinword.speech import Sound, Utterance, Word
from dinword.systems.base import System

LIVE = (0.1, 0.3)
RECORDED = (3.0, 1.0)


@dataclass(frozen=True)
class Decode:
    shortlist: Count


@dataclass(frozen=True)
class Settings:
    decode: Decode


@dataclass(frozen=True, eq=False)
class Model:
    rate: int
    vocabulary: tuple[str, ...]
    templates: Templates
    speakers: tuple[str, ...]

    def templates_for(self, speaker: str, log_prior: Floats) -> Templates:
        mine = takes_for(speaker, self.speakers, [self.vocabulary[word] for word in self.templates.words])
        return self.templates.chosen(mine[np.isfinite(log_prior[self.templates.words[mine]])])

    def word(self, match: Match, offset_s: float = 0.0) -> Word:
        start, end = (round(offset_s + frame * HOP_S + (FRAME_S - HOP_S) / 2, 3) for frame in (match.start, match.stop))
        scores = {self.vocabulary[word]: score for word, score in match.scores.items()}
        return Word(self.vocabulary[match.word], start, end, match.confidence, scores)


class Listener:
    def __init__(self, model: Model, speaker: str, pace: tuple[float, float]) -> None:
        self._model, self._speaker, self._step = model, speaker, round(pace[0] * model.rate)
        self._tracker = Tracker(band_count(model.rate), round(pace[1] / HOP_S))
        self._framer = Framer(model.rate)
        self._pending: Floats = np.zeros(0, np.float32)

    def push(self, sound: Sound, task: Task) -> list[Word]:
        self._pending, words = np.concatenate([self._pending, sound.air]), []
        while len(self._pending) >= self._step:
            words += self._take(task, last=False)
        return words

    def finish(self, task: Task) -> list[Word]:
        return self._take(task, last=True)

    def _take(self, task: Task, *, last: bool) -> list[Word]:
        model, log_prior = self._model, task.log_prior(self._model.vocabulary)
        step, self._pending = self._pending[: self._step], self._pending[self._step :]
        spectra = mel_spectra(self._framer.push(step), model.rate, band_count(model.rate))
        matches = self._tracker.push(spectra, model.templates_for(self._speaker, log_prior), log_prior, last=last)
        return [model.word(match) for match in matches]


class Adaptive(System[Settings, Model]):
    settings_type = Settings
    model_type = Model

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> Model:
        rate, takes, vocabulary = enrolment.rate, enrolment.takes, enrolment.vocabulary
        spectra = [template_of(mel_spectra(take.speech, rate, band_count(rate))) for take in takes]
        templates = gathered(spectra, [vocabulary.index(take.word) for take in takes])
        return Model(rate, vocabulary, templates, tuple(take.speaker for take in takes))

    def decode(self, model: Model, utterances: Sequence[Utterance], task: Task) -> list[list[Word]]:
        find = self._one_word if task.grammar == "word" else self._all_words
        return [find(model, utterance, task) for utterance in utterances]

    def stream(self, model: Model, speaker: str, has_throat: bool) -> Listener:
        return Listener(model, speaker, LIVE)

    def _all_words(self, model: Model, utterance: Utterance, task: Task) -> list[Word]:
        listener = Listener(model, utterance.speaker, RECORDED)
        words = [word for block in utterance.signal.blocks() for word in listener.push(block, task)]
        return words + listener.finish(task)

    def _one_word(self, model: Model, utterance: Utterance, task: Task) -> list[Word]:
        start_s, end_s = 0.0, None
        if utterance.signal.duration_s > limits.WORD_S:
            start_s, end_s = max(utterance.periods[0].start_s - 1, 0), utterance.periods[0].end_s + 1
        spectra = mel_spectra(utterance.signal.read(start_s, end_s).air, model.rate, band_count(model.rate))
        log_prior = task.log_prior(model.vocabulary)
        window = Window(
            spectra, np.zeros(len(spectra), bool), 0, model.templates_for(utterance.speaker, log_prior), log_prior
        )
        return [model.word(window.only_word(), start_s)]


SYSTEM = Adaptive
