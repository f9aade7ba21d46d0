"""From samples to (frame, feature), with each of the classic defences against noise."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from dinword.core.arrays import Floats
from dinword.hmm import mfcc
from dinword.hmm.suppression import subtract_nonlinearly, wiener_filtered

EQUALISER_STEP = 0.009  # per frame of speech: a memory of about a second


def plain(samples: Floats, rate: int) -> Floats:
    """c0 to c12, and their deltas."""
    return mfcc.with_deltas(mfcc.mfccs(mfcc.levelled(mfcc.spectra_of(samples, rate)), rate), 1)


def nlss(samples: Floats, rate: int) -> Floats:
    """The same after non-linear spectral subtraction."""
    spectra = subtract_nonlinearly(mfcc.spectra_of(samples, rate))
    return mfcc.with_deltas(mfcc.mfccs(mfcc.levelled(spectra), rate), 1)


def cmn(samples: Floats, rate: int) -> Floats:
    """The same with cepstral mean normalisation. c0 is already relative to the level."""
    features = plain(samples, rate)
    features[:, 1 : mfcc.CEPSTRA] -= features[:, 1 : mfcc.CEPSTRA].mean(axis=0)
    return features


def filtered(samples: Floats, rate: int) -> Floats:
    """Hirsch and Kremer's 39 features."""
    return filtered_features(mfcc.levelled(wiener_filtered(mfcc.spectra_of(samples, rate))), rate)


def filtered_features(spectra: Floats, rate: int) -> Floats:
    """From (frame, bin) after the adaptive filter: log energy, c1 to c12 equalised, and two orders of deltas."""
    power, statics = spectra.sum(axis=1), mfcc.mfccs(spectra, rate)
    flat = mfcc.mfccs(np.ones_like(spectra[:1]), rate)
    statics[:, 1:] -= channel_bias((statics - flat)[:, 1:], EQUALISER_STEP * np.minimum(power, 1))
    statics[:, 0] = np.log(power + 10 ** (mfcc.FLOOR_DB / 10))
    return mfcc.with_deltas(statics, 2)


def channel_bias(deviations: Floats, steps: Floats) -> Floats:
    """Blind equalisation by least mean squares: the running mean of the (frame, cepstrum) deviations before each."""
    bias = np.zeros_like(deviations)
    for frame, step in enumerate(steps[:-1]):
        bias[frame + 1] = bias[frame] + step * (deviations[frame] - bias[frame])
    return bias


FrontEndName = Literal["plain", "nlss", "cmn", "filtered"]
FRONT_ENDS: dict[FrontEndName, Callable[[Floats, int], Floats]] = {
    "plain": plain,
    "nlss": nlss,
    "cmn": cmn,
    "filtered": filtered,
}
