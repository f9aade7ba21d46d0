"""Hirsch and Kremer's "Recognition of Noisy Speech by Starting the Likelihood Calculation at Voiced Segments"."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dinword.config.settings import NonNegative, Positive, Task
from dinword.core.arrays import Floats, Ints
from dinword.core.speech import Utterance, Word
from dinword.core.takes import Enrolment, Take
from dinword.dsp.frames import hop_size
from dinword.hmm.centres import contours_of, islands_of, voiced_centres
from dinword.hmm.front_ends import filtered
from dinword.hmm.outward import best_string, pair_scores, string_reaches, word_reach
from dinword.hmm.subwords import AnalysedTake, subword_examples, subword_sizes
from dinword.hmm.training import MixtureSettings, prior_of
from dinword.hmm.vowels import VowelModel, train_vowels
from dinword.store import formats
from dinword.systems.base import System, best_word
from dinword.systems.word_hmms import (
    CONFIDENCE_SCALE,
    PRIOR_WEIGHT,
    Stretch,
    WordHmms,
    by_stretch,
    silence_example,
    train_hmms,
)


@dataclass(frozen=True)
class Decode:
    range_db: Positive
    word_penalty: NonNegative


@dataclass(frozen=True)
class Settings:
    bank: MixtureSettings
    decode: Decode


@dataclass(frozen=True, eq=False)
class Model:
    subwords: WordHmms  # its topology holds the pairs of HMMs, in the order of the vocabulary
    first_pairs: Ints  # (word,)
    vowels: VowelModel


def _analysed(take: Take, rate: int) -> AnalysedTake:
    contours = contours_of(take.samples, rate)
    frames, voiced = len(contours.features), take.envelopes.voiced
    at = np.arange(frames) - min(take.start // hop_size(rate), frames - 1)
    in_word = (at >= 0) & (at < len(voiced))
    return AnalysedTake(take.word, take.speaker, contours, in_word, in_word & voiced.take(at, mode="clip"))


class Islands(System[Settings, Model]):
    settings_type = Settings
    model_type = Model
    model_format = formats.ISLANDS

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> Model:
        bank, rate = self.settings.bank, enrolment.rate
        takes = [_analysed(take, rate) for take in enrolment.takes]
        frames = np.concatenate([heard.contours.features for heard in takes])
        voiced = np.concatenate([heard.voiced for heard in takes])
        vowels = train_vowels(frames, voiced, prior_of(frames, bank.variance_floor))
        examples, firsts = [silence_example(filtered, rate)], [0]
        for word in enrolment.vocabulary:
            own = subword_examples([heard for heard in takes if heard.word == word], vowels, firsts[-1])
            examples += own
            firsts.append(1 + max(example.words[0] for example in own))
        subwords = train_hmms(examples, subword_sizes(examples, firsts[-1], bank.states), enrolment, bank)
        return Model(subwords, np.array(firsts[:-1]) // 2, vowels)

    def decode(self, model: Model, utterances: Sequence[Utterance], task: Task) -> list[list[Word]]:
        return by_stretch(utterances, lambda stretches: (self._words(model, stretch, task) for stretch in stretches))

    def _words(self, model: Model, stretch: Stretch, task: Task) -> list[Word]:
        hmms, settings = model.subwords, self.settings.decode
        contours = contours_of(stretch.samples(), hmms.rate)
        centres = voiced_centres(contours, model.vowels.lead(contours.features))
        islands = islands_of(contours.snr_db, settings.range_db)
        single = task.grammar == "word"
        reaches = [word_reach(contours, centres, islands)] if single else string_reaches(contours, centres, islands)
        if not reaches:
            return []
        log_likelihoods = hmms.emissions_for(stretch.utterance.speaker).log_likelihoods(contours.features)
        scores = np.maximum.reduceat(pair_scores(hmms.topology, log_likelihoods, reaches), model.first_pairs, axis=1)
        scores += PRIOR_WEIGHT * task.log_prior(hmms.vocabulary)  # (reach, word)
        chosen = [0] if single else best_string(reaches, scores.max(axis=1) - settings.word_penalty)
        words = []
        for index in chosen:
            start, stop = reaches[index].start, reaches[index].stop
            period = stretch.period(start, stop, len(log_likelihoods))
            words.append(best_word(hmms.vocabulary, scores[index] / (stop - start), period, CONFIDENCE_SCALE))
        return words


SYSTEM = Islands
