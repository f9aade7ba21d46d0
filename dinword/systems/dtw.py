"""Cepstral DP, the baseline of the first dominance paper: the same window and steps, on distances between cepstra."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import msgspec
import numpy as np

from dinword.config.settings import NonNegative, Task
from dinword.core.arrays import Floats, Ints
from dinword.core.speech import Period, Utterance, Word
from dinword.core.takes import Enrolment
from dinword.dsp.cepstra import cepstra, deltas, lifter
from dinword.dsp.frames import TINY, pre_emphasise
from dinword.dsp.mel import mel_spectra
from dinword.dsp.trimming import loud_frames, standardised, trimmed
from dinword.matching.warp import Reach, StepPattern, unfolded, warp
from dinword.store import formats
from dinword.systems.base import Explanation, System, best_word
from dinword.systems.templates import Templates, gather

BANDS = 24
PRE_EMPHASIS = 0.97
FLOOR = 3e-4  # of the word's mean band power
CLEAR_LEAD = 2.0  # of mean distance: it gives a confidence of 0.73, and is worth a factor of e in expectation
CELLS_AT_ONCE = 1 << 22  # bounds the memory that many takes need


@dataclass(frozen=True)
class Bank:
    cepstra: Annotated[int, msgspec.Meta(ge=2, le=BANDS)]
    delta_weight: NonNegative


@dataclass(frozen=True)
class Decode:
    reach_frames: Reach
    steps: StepPattern


@dataclass(frozen=True)
class Settings:
    bank: Bank
    decode: Decode


class Dtw(System[Settings, Templates]):
    settings_type = Settings
    model_type = Templates
    model_format = formats.DP_TEMPLATES

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> Templates:
        return gather(enrolment, lambda take: self.features(take.speech, enrolment.rate))

    def decode(self, model: Templates, utterances: Sequence[Utterance], task: Task) -> list[list[Word]]:
        bias = CLEAR_LEAD * task.log_prior(model.vocabulary)
        return [[self._recognise(model, u, period, bias) for period in u.periods] for u in utterances]

    def explain(self, model: Templates, utterance: Utterance, period: Period, word: str) -> Explanation:
        observed = self.features(utterance.signal.read(*period).air, model.rate)
        takes = model.chosen_for(utterance.speaker)
        best = model.best_take(takes, self._scores(model, observed, takes), word)
        costs = self._costs(model, observed, takes[[best]])
        values, path = unfolded(costs[:, 0], warp(-costs, self.settings.decode.steps).path(0))
        return Explanation("cost", values, path, trimmed(utterance.signal, period).start_s)

    def _recognise(self, model: Templates, utterance: Utterance, period: Period, bias: Floats) -> Word:
        observed = self.features(utterance.signal.read(*period).air, model.rate)
        takes = model.chosen_for(utterance.speaker)
        scores = model.word_scores(takes, self._scores(model, observed, takes))
        return best_word(model.vocabulary, scores + bias, period, CLEAR_LEAD)

    def features(self, samples: Floats, rate: int) -> Floats:
        """(frame, feature): liftered MFCCs of the word at unit power, and their slopes."""
        bank = self.settings.bank
        emphasised = pre_emphasise(standardised(samples, rate), PRE_EMPHASIS)
        power = mel_spectra(emphasised, rate, BANDS)[loud_frames(samples, rate)]
        static = cepstra(np.log(power / (power.mean() + TINY) + FLOOR), bank.cepstra) * lifter(bank.cepstra)
        return np.hstack([static, bank.delta_weight * deltas(static)])

    def _scores(self, model: Templates, observed: Floats, takes: Ints) -> Floats:
        """(take,) minus the mean distance along the best path."""
        decode = self.settings.decode
        at_once = max(CELLS_AT_ONCE // (observed.size * (2 * decode.reach_frames + 1)), 1)
        groups = np.split(takes, range(at_once, len(takes), at_once))
        return np.concatenate([warp(-self._costs(model, observed, group), decode.steps).scores for group in groups])

    def _costs(self, model: Templates, observed: Floats, takes: Ints) -> Floats:
        """(frame, take, column) Euclidean distances; infinite beyond a take's ends."""
        rows = model.windows(takes, len(observed), self.settings.decode.reach_frames)
        gaps = model.rows[rows] - observed[:, None, None]
        return np.where(rows >= 0, np.sqrt(np.einsum("tnkd,tnkd->tnk", gaps, gaps)), np.inf)


SYSTEM = Dtw
