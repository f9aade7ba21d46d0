"""Masuda-Katsuse and Sugano's second recogniser: `dhmm` unchanged, with the dominant centroid as each frame's code."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dinword.config.settings import Task
from dinword.core.arrays import Floats
from dinword.core.speech import Period, Utterance, Word
from dinword.core.takes import Enrolment
from dinword.dsp.trimming import trimmed
from dinword.hmm.graph import NO_WORD
from dinword.prefest import noise
from dinword.prefest.dominance import Candidates, Estimation, dominance, observe
from dinword.prefest.tones import amplitude_envelopes
from dinword.store import formats
from dinword.store.dominance import Dominance
from dinword.systems.base import DominanceSystem
from dinword.systems.dhmm import Bank, DiscreteHmms, centroid_envelopes, train_discrete, word_of_codes


@dataclass(frozen=True)
class Settings:
    bank: Bank
    dominance: Estimation


class DhmmPrefest(DominanceSystem[Settings, DiscreteHmms]):
    settings_type = Settings
    model_type = DiscreteHmms
    model_format = formats.DISCRETE_HMMS

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> DiscreteHmms:
        return train_discrete(enrolment, self.settings.bank)

    def dominance(self, model: DiscreteHmms, utterance: Utterance, period: Period, task: Task) -> Dominance:
        """Its columns are the codes."""
        word = trimmed(utterance.signal, period)
        observation = observe(utterance, word, self.settings.dominance)
        candidates = _candidates(model, utterance.speaker, task)
        return Dominance(word, dominance(observation, candidates, self.settings.dominance))

    def match(self, model: DiscreteHmms, speaker: str, dominance: Dominance, task: Task) -> Word:
        return word_of_codes(model, speaker, dominance.values.argmax(axis=1), dominance.period, task)


def _candidates(model: DiscreteHmms, speaker: str, task: Task) -> Candidates:
    """Every centroid in every frame, each expected as far as the speaker's HMMs of the expected words emit it."""
    word_states = model.topology.word_of != NO_WORD
    expected = np.exp(task.log_prior(model.vocabulary))[model.topology.word_of[word_states]]
    emitted = expected @ model.emissions_for(speaker).probabilities[word_states]
    count = len(model.codebook)
    return Candidates(
        envelopes=amplitude_envelopes(*centroid_envelopes(model.codebook, model.rate), model.rate),
        smooth=np.zeros(count, bool),
        noises=noise.known([], model.rate, 0),
        rows=np.arange(count)[None],
        expectation=emitted.astype(np.float32)[None],
    )


SYSTEM = DhmmPrefest
