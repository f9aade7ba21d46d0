"""Whole-word GMM-HMMs on MFCCs and their deltas: the baseline of the HMM papers, plain or with a classic defence."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from dinword.arrays import Floats
from dinword.dsp import mfcc
from dinword.dsp.suppression import subtract_nonlinearly
from dinword.enrolment.takes import Enrolment
from dinword.hmm.training import MixtureSettings
from dinword.systems.word_hmms import SearchSettings, Stretch, ViterbiSystem, WordHmms, examples_of, train_hmms


@dataclass(frozen=True)
class Bank(MixtureSettings):
    subtract_noise: bool
    subtract_mean: bool


@dataclass(frozen=True)
class Settings:
    bank: Bank
    decode: SearchSettings


class Gmm(ViterbiSystem[Settings, WordHmms]):
    settings_type = Settings
    model_type = WordHmms

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> WordHmms:
        examples = examples_of(enrolment, partial(self.features, rate=enrolment.rate))
        return train_hmms(examples, enrolment.vocabulary, enrolment.rate, self.settings.bank)

    def hear(self, model: WordHmms, stretch: Stretch) -> tuple[WordHmms, Floats]:
        features = self.features(stretch.samples(), model.rate)
        return model, model.emissions_for(stretch.utterance.speaker).log_likelihoods(features)

    def features(self, samples: Floats, rate: int) -> Floats:
        spectra = mfcc.spectra_of(samples, rate)
        if self.settings.bank.subtract_noise:
            spectra = subtract_nonlinearly(spectra)
        statics = mfcc.mfccs(mfcc.levelled(spectra), rate)
        if self.settings.bank.subtract_mean:
            statics[:, 1:] -= statics[:, 1:].mean(axis=0)  # c0 is already relative to the level
        return mfcc.with_deltas(statics, 1)


SYSTEM = Gmm
