"""The active speech level of ITU-T Recommendation P.56, method B."""

import numpy as np

from dinword.core.arrays import Floats
from dinword.dsp.frames import decibels

SMOOTHING_S = 0.03
HANGOVER_S = 0.2
MARGIN_DB = 15.9
THRESHOLDS = 16  # each half of the one above


def active_power(samples: Floats, rate: int) -> float:
    """The mean square over the time for which speech is active, without any DC offset. 0 for digital silence.

    The Recommendation hangs its thresholds from a converter's full scale. These hang from the signal's own
    envelope, so that a gain scales the result exactly.
    """
    if len(samples) == 0 or np.ptp(samples) == 0:
        return 0.0
    centred = samples - samples.mean(dtype=np.float64)
    envelope = _held_envelope(centred, rate)
    thresholds = envelope.max() * 2.0 ** np.arange(1 - THRESHOLDS, 1)
    active = np.array([np.count_nonzero(envelope >= threshold) for threshold in thresholds])
    levels_db = decibels(np.square(centred).sum() / active)
    return float(10 ** (_level_at_margin(levels_db, levels_db - decibels(thresholds**2)) / 10))


def _held_envelope(samples: Floats, rate: int) -> Floats:
    """The rectified signal, smoothed twice, and held at its peaks for the hangover time."""
    from scipy.ndimage import maximum_filter1d
    from scipy.signal import lfilter

    decay = np.exp(-1 / (rate * SMOOTHING_S))
    envelope = lfilter([(1 - decay) ** 2], [1, -2 * decay, decay**2], np.abs(samples))
    hangover = round(HANGOVER_S * rate)
    return maximum_filter1d(envelope, hangover + 1, mode="constant", origin=hangover // 2)


def _level_at_margin(levels_db: Floats, margins_db: Floats) -> float:
    """The level where the margin over a rising threshold first falls to MARGIN_DB. A lone click never does."""
    reached = np.flatnonzero(margins_db <= MARGIN_DB)
    if len(reached) == 0:
        return float(levels_db[margins_db.argmin()])
    pair = [reached[0], max(reached[0] - 1, 0)]
    return float(np.interp(MARGIN_DB, margins_db[pair], levels_db[pair]))
