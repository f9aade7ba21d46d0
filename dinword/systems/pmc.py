"""Parallel model combination: clean word HMMs run beside an HMM of silence, a sudden noise, and silence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated

import msgspec
import numpy as np

from dinword.config.settings import Count, Task
from dinword.core import limits
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.core.takes import Enrolment
from dinword.dsp.cepstra import cosine_basis
from dinword.hmm import mfcc
from dinword.hmm.composition import combine, matched_gain, product
from dinword.hmm.graph import Graph, from_matrix
from dinword.hmm.mixtures import Mixtures
from dinword.hmm.topology import SILENCE
from dinword.hmm.training import Example, MixtureSettings, train_mixtures
from dinword.store import formats
from dinword.systems.word_hmms import SearchSettings, Stretch, ViterbiSystem, WordHmms, train_words

EVENT_ONSET = 0.01  # the probability, in each frame of silence, that a noise begins
TRAINING_SNR_DB = 7.0  # of the paper's training set. Ours is brought to it, so recording levels do not matter
NOISE_POWER = 10 ** (-TRAINING_SNR_DB / 10)


@dataclass(frozen=True)
class Bank(MixtureSettings):
    noise_states: Count
    noise_gaussians: Count


@dataclass(frozen=True)
class Decode(SearchSettings):
    snr_db: Annotated[float, msgspec.Meta(ge=-100, le=100)] | None


@dataclass(frozen=True)
class Settings:
    bank: Bank
    decode: Decode


@dataclass(frozen=True, eq=False)
class Model:
    speech: WordHmms
    event: Mixtures  # its states alone: the noise's silence adds nothing to the speech
    event_stay: Floats  # (event state,)


def features(samples: Floats, rate: int, power: float = 1.0) -> Floats:
    """MFCCs and deltas of the signal, brought to `power` by equation 7."""
    return mfcc.with_deltas(mfcc.mfccs(power * mfcc.levelled(mfcc.spectra_of(samples, rate)), rate), 1)


def train_event(noises: Sequence[Floats], rate: int, settings: Bank) -> tuple[Mixtures, Floats]:
    """The emissions and self-loops of the sudden noise, trained as a word between silences."""
    longest = limits.WORD_S * rate
    pieces = [noise[start : start + longest] for noise in noises for start in range(0, len(noise), longest)]
    examples = [
        Example(features(piece, rate, NOISE_POWER), mfcc.loud_frames(mfcc.spectra_of(piece, rate).sum(axis=1)), (0,))
        for piece in pieces
        if np.ptp(piece) > 0
    ]
    if not examples:
        raise DinwordError("pmc needs recordings of sudden noises, and was given none that holds any sound")
    model = train_mixtures(
        examples, np.array([settings.noise_states]), replace(settings, gaussians=settings.noise_gaussians)
    )
    found, event = model.emissions, model.topology.states_of(0)
    return Mixtures(found.weights[event], found.means[event], found.variances[event]), model.topology.stay[event]


def noise_graph(event_stay: Floats, repeats: bool) -> Graph:
    """Silence, the event, silence. A path may end anywhere, as the noise may miss the stretch or outlast it."""
    stay = np.concatenate([[1 - EVENT_ONSET], event_stay, [1 - EVENT_ONSET * repeats]])
    transitions = np.diag(stay) + np.diag(1 - stay[:-1], k=1)
    transitions[-1, 1] = 1 - stay[-1]
    states = np.append(np.arange(1 + len(event_stay)), SILENCE)
    initial = np.concatenate([[1.0], np.full(len(event_stay), EVENT_ONSET), [0.0]])
    return from_matrix(states, initial / initial.sum(), transitions, np.ones(len(states)))


class Pmc(ViterbiSystem[Settings, Model]):
    settings_type = Settings
    model_type = Model
    model_format = formats.PMC

    @property
    def needs_noise(self) -> bool:
        return True

    @property
    def gain(self) -> float:
        snr_db = self.settings.decode.snr_db
        return 1.0 if snr_db is None else matched_gain(snr_db, speech_power=1.0, noise_power=NOISE_POWER)

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> Model:
        event = train_event(noises, enrolment.rate, self.settings.bank)
        return Model(train_words(enrolment, features, self.settings.bank), *event)

    def graph(self, model: Model, hmms: WordHmms, task: Task) -> Graph:
        noise = noise_graph(model.event_stay, repeats=task.grammar == "loop")
        return product(super().graph(model, hmms, task), noise, len(hmms.topology.stay))

    def hear(self, model: Model, stretch: Stretch) -> tuple[WordHmms, Floats]:
        frames = features(stretch.samples(), model.speech.rate)
        clean = model.speech.emissions_for(stretch.utterance.speaker)
        noisy = _combined(clean, model.event, self.gain)
        return model.speech, np.hstack([clean.log_likelihoods(frames), noisy.log_likelihoods(frames)])


@lru_cache(maxsize=16)
def _combined(speech: Mixtures, event: Mixtures, gain: float) -> Mixtures:
    return combine(speech, event, gain, cosine_basis(mfcc.BANDS, mfcc.CEPSTRA))


SYSTEM = Pmc
