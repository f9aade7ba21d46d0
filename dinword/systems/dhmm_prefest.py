"""Masuda-Katsuse and Sugano's second recogniser: `dhmm` unchanged, with the dominant centroid as each frame's code."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dinword.arrays import Floats
from dinword.dsp.trimming import trimmed
from dinword.enrolment.takes import Enrolment
from dinword.prefest import noise
from dinword.prefest.dominance import Candidates, Estimation, dominance, observe
from dinword.prefest.tones import amplitude_envelopes
from dinword.settings import Task
from dinword.speech import Period, Utterance, Word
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

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> DiscreteHmms:
        return train_discrete(enrolment, self.settings.bank)

    def dominance(self, model: DiscreteHmms, utterance: Utterance, period: Period, task: Task) -> Dominance:
        """Its columns are the codes."""
        word = trimmed(utterance.signal, period)
        observation = observe(utterance, word, self.settings.dominance)
        return Dominance(word, dominance(observation, _candidates(model), self.settings.dominance))

    def match(self, model: DiscreteHmms, speaker: str, dominance: Dominance, task: Task) -> Word:
        return word_of_codes(model, speaker, dominance.values.argmax(axis=1), dominance.period, task)


def _candidates(model: DiscreteHmms) -> Candidates:
    """Every centroid in every frame, as a tone model. It belongs to no one word, so expectation is left to the HMMs."""
    count = len(model.codebook)
    return Candidates(
        envelopes=amplitude_envelopes(*centroid_envelopes(model.codebook, model.rate), model.rate),
        smooth=np.zeros(count, bool),
        noises=noise.known([], model.rate, 0),
        rows=np.arange(count)[None],
        expectation=np.ones((1, count), np.float32),
    )


SYSTEM = DhmmPrefest
