"""Missing frames: a frame too weak to trust is replaced by silence, in training as in decoding.

Each threshold has its own set of HMMs, and an utterance is heard by the set that suits its estimated SNR.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import msgspec
import numpy as np

from dinword.config.settings import NonNegative, Number
from dinword.core.arrays import Floats
from dinword.core.takes import Enrolment
from dinword.dsp.frames import TINY, decibels, smoothed
from dinword.dsp.levels import active_power
from dinword.hmm import mfcc
from dinword.hmm.suppression import noise_spectrum
from dinword.hmm.training import MixtureSettings
from dinword.store import formats
from dinword.systems.word_hmms import SearchSettings, Stretch, ViterbiSystem, WordHmms, train_words

LEAST_SPEECH = 0.1  # of the noisy level: where noise seems to be all there is, it was overestimated
ENERGY_REACH_FRAMES = 3  # energies are averaged this far each side, or a flicker of babble is heard as a word


@dataclass(frozen=True)
class ModelSet:
    snr_db: Number
    threshold_db: Number


@dataclass(frozen=True)
class Bank(MixtureSettings):
    sets: Annotated[tuple[ModelSet, ...], msgspec.Meta(min_length=1)]


@dataclass(frozen=True)
class Decode(SearchSettings):
    alpha: NonNegative


@dataclass(frozen=True)
class Settings:
    bank: Bank
    decode: Decode


@dataclass(frozen=True, eq=False)
class Model:
    sets: tuple[WordHmms, ...]  # in the order of the settings' sets


@dataclass(frozen=True, eq=False)
class Measured:
    """An utterance's powers, relative to the active level of its speech by ITU-T P.56."""

    spectra: Floats  # (frame, bin)
    noise: float

    def clean_energy(self, alpha: float) -> Floats:
        """Equation 1: (frame,) E_clean = E_noisy − α E_noise."""
        return self.spectra.sum(axis=1) - alpha * self.noise


def measure(samples: Floats, rate: int) -> Measured:
    spectra, noisy_level = mfcc.spectra_of(samples, rate), active_power(samples, rate)
    noise = float(noise_spectrum(spectra).sum())
    level = max(noisy_level - noise, LEAST_SPEECH * noisy_level) + TINY
    return Measured(spectra / level, noise / level)


def floored_features(spectra: Floats, energy: Floats, threshold_db: float, rate: int) -> Floats:
    """Features in which each frame whose `energy` is under the threshold has the silence floor for its spectrum."""
    reliable = decibels(np.maximum(smoothed(energy, ENERGY_REACH_FRAMES), 0)) >= threshold_db
    return mfcc.with_deltas(mfcc.mfccs(spectra * reliable[:, None], rate), 1)


def _enrolled_features(samples: Floats, rate: int, threshold_db: float) -> Floats:
    measured = measure(samples, rate)
    return floored_features(measured.spectra, measured.clean_energy(alpha=0), threshold_db, rate)


class MissingFrames(ViterbiSystem[Settings, Model]):
    settings_type = Settings
    model_type = Model
    model_format = formats.MISSING_FRAMES

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> Model:
        bank = self.settings.bank
        front_ends = (partial(_enrolled_features, threshold_db=one.threshold_db) for one in bank.sets)
        return Model(tuple(train_words(enrolment, front_end, bank) for front_end in front_ends))

    def hear(self, model: Model, stretch: Stretch) -> tuple[WordHmms, Floats]:
        sets, rate = self.settings.bank.sets, model.sets[0].rate
        measured = measure(stretch.samples(), rate)
        snr_db = -decibels(measured.noise)
        nearest = int(np.argmin([abs(one.snr_db - snr_db) for one in sets]))
        features = floored_features(measured.spectra, self.energy(measured, stretch), sets[nearest].threshold_db, rate)
        hmms = model.sets[nearest]
        return hmms, hmms.emissions_for(stretch.utterance.speaker).log_likelihoods(features)

    def energy(self, measured: Measured, stretch: Stretch) -> Floats:
        """(frame,) what the threshold is applied to. The paper's upper bound puts the true energies here."""
        return measured.clean_energy(self.settings.decode.alpha)


SYSTEM = MissingFrames
