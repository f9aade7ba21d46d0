"""Whole-word GMM-HMMs on MFCCs and their deltas: the baseline of the HMM papers, plain or with a classic defence."""

from collections.abc import Sequence
from dataclasses import dataclass

from dinword.core.arrays import Floats
from dinword.core.takes import Enrolment
from dinword.hmm.front_ends import FRONT_ENDS, FrontEndName
from dinword.hmm.training import MixtureSettings
from dinword.store import formats
from dinword.systems.word_hmms import SearchSettings, Stretch, ViterbiSystem, WordHmms, train_words


@dataclass(frozen=True)
class Bank(MixtureSettings):
    front_end: FrontEndName


@dataclass(frozen=True)
class Settings:
    bank: Bank
    decode: SearchSettings


class Gmm(ViterbiSystem[Settings, WordHmms]):
    settings_type = Settings
    model_type = WordHmms
    model_format = formats.WORD_HMMS

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> WordHmms:
        return train_words(enrolment, FRONT_ENDS[self.settings.bank.front_end], self.settings.bank)

    def hear(self, model: WordHmms, stretch: Stretch) -> tuple[WordHmms, Floats]:
        features = FRONT_ENDS[self.settings.bank.front_end](stretch.samples(), model.rate)
        return model, model.emissions_for(stretch.utterance.speaker).log_likelihoods(features)


SYSTEM = Gmm
