"""How badly a prediction misses what was heard: the careful cost, which is only paid along a few alignments.

Each cell's error is measured against its own variance, so that bands in doubt vote less.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from dinword.adaptive.spectra import blur
from dinword.core.arrays import Floats
from dinword.dsp.cepstra import cosine_basis
from dinword.dsp.frames import slopes
from dinword.store.fitted import read_fitted

STEP = 3  # from one judged frame to the next. Each is a mean of three, so those between add little
BLUR_BANDS = 3
TERMS = 28
BURST_SHARE = 0.85  # of a smooth excess, which is put down to a burst of noise unless the frame is a vowel


class Constants(NamedTuple):
    valley_floor: float  # the valleys between formants and harmonics differ from take to take, so they are filled
    burst_onset: float  # the excess at which a burst begins
    least_variance: float
    speech_variance: float
    loud_variance: float  # of a cell that stands above the noise, whatever was predicted there
    loud_ratio: float
    time_variance: float  # for each squared unit of slope: a small shift in time or frequency makes a large error
    band_variance: float
    lifter_height: float
    lifter_knee: float
    lifter_fall: float
    slope_share: float
    spread: float
    missing_charge: float  # excess energy may be noise, but energy that is missing is evidence against the word
    speech_credit: float  # or a word that hides under the noise would be the safest guess
    stay_charge: float
    skip_charge: float
    end_charge: float  # for each unit of the cost of a template's missed ends
    nats_per_cost: float  # far under 1, since neighbouring frames say much the same


FITTED = Constants(**read_fitted(__file__))  # by local.train.fit_mismatch


class Prediction(NamedTuple):
    """What some candidates say should have been heard."""

    heard: Floats  # (frame, band) log power
    vowel: Floats  # (frame,) from 0 to 1
    speech: Floats  # (candidate, frame, band) power
    noise: Floats  # (candidate, band) power
    noise_variance: Floats  # (band,)
    warps: Floats  # (candidate, 3) stays, skips, and the cost of missed ends
    moves: Floats  # (candidate, 2, band) by how much its fit coloured the speech and moved the noise, in log power
    noise_frames: int  # that were heard alone

    def coarse(self) -> "Prediction":
        """With only the frames that are judged."""
        return self._replace(heard=self.heard[::STEP], vowel=self.vowel[::STEP], speech=self.speech[:, ::STEP])


class Cells(NamedTuple):
    """Each is (candidate, frame, band)."""

    speech: Floats  # power, with its valleys filled
    steady: Floats  # the log power of speech and noise
    share: Floats  # of the speech in those and any burst
    slopes: tuple[Floats, Floats]  # of the prediction, in time and across bands
    error: Floats  # in standard deviations


def scores_of(prediction: Prediction, k: Constants) -> Floats:
    """(candidate,) nats for a coarse prediction, but for a constant. Its constants are fitted on these."""
    warping = prediction.warps @ (k.stay_charge, k.skip_charge, k.end_charge)
    return -k.nats_per_cost * (STEP * mismatch(prediction, k).sum(axis=1) + warping)


def advantage_of(prediction: Prediction, candidate: int, frames: slice, k: Constants) -> float:
    """How much lower its mismatch is in these frames than that of noise alone."""
    heard, vowel, speech, noise, *_ = prediction
    both = speech[candidate, frames] * np.array([1, 0], np.float32)[:, None, None]
    pair = prediction._replace(heard=heard[frames], vowel=vowel[frames], speech=both, noise=noise[[candidate] * 2])
    spoken, silent = mismatch(pair.coarse(), k).sum(axis=1)
    return float(STEP * (silent - spoken))


def mismatch(prediction: Prediction, k: Constants) -> Floats:
    """(candidate, frame) costs."""
    cells = cells_of(prediction, k)
    return distances(cells.error, k) + charges(cells, k)


def cells_of(prediction: Prediction, k: Constants) -> Cells:
    heard, vowel, speech, noise, noise_variance, *_ = prediction
    spread = blur(heard.shape[1], BLUR_BANDS)
    speech = speech + k.valley_floor * (speech @ spread)
    steady = np.log(speech + noise[:, None])
    predicted = steady + BURST_SHARE * (1 - vowel[:, None]) * _softplus((heard - steady) @ spread - k.burst_onset)
    share = speech * np.exp(-predicted)
    loud = 1 / (1 + np.square(k.loud_ratio * noise[:, None] * np.exp(-heard)))
    both = slopes(predicted, 1) / STEP, slopes(predicted.swapaxes(1, 2), 1).swapaxes(1, 2)
    error = (heard - predicted) / np.sqrt(_variance(both, share, loud, noise_variance, k))
    return Cells(speech, steady, share, both, error)


def distances(error: Floats, k: Constants) -> Floats:
    """(candidate, frame): the cost of the errors' shape across bands, and of its change."""
    terms = error @ liftered_basis(error.shape[-1], k)
    return 4 * np.log1p((np.square(terms) + k.slope_share * np.square(slopes(terms, 1))).sum(axis=-1) / k.spread)


def charges(cells: Cells, k: Constants) -> Floats:
    """(candidate, frame): for energy that is missing, less the credit for speech that is heard."""
    return (k.missing_charge * np.square(np.minimum(cells.error, 0)) - k.speech_credit * cells.share).mean(axis=-1)


def _variance(both: tuple[Floats, Floats], share: Floats, loud: Floats, noise_variance: Floats, k: Constants) -> Floats:
    """Of each cell's log power. Speech and noise pass theirs on by their shares, the derivatives of their log sum."""
    in_time, across_bands = both
    return (
        k.least_variance
        + k.speech_variance * np.square(share)
        + noise_variance * np.square(1 - share)
        + k.loud_variance * np.square(loud)
        + k.time_variance * np.square(in_time)
        + k.band_variance * np.square(across_bands)
    )


def _softplus(x: Floats) -> Floats:
    return np.log1p(np.exp(2 * x)) / 2


@cache
def liftered_basis(bands: int, k: Constants) -> Floats:
    term = np.arange(TERMS, dtype=np.float32)
    lifter = (1 + k.lifter_height * term / (term + k.lifter_knee)) / (1 + np.square(term / k.lifter_fall))
    return cosine_basis(bands, TERMS) * lifter * (32 / bands) ** 0.5
