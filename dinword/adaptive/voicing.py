"""When the voice is on, from 0 to 1: in a throat signal, and in a template. Only the timing of the two is compared."""

import numpy as np

from dinword.adaptive.spectra import running_max
from dinword.core.arrays import Floats
from dinword.dsp.frames import decibels

LOW_BANDS = 9  # up to about 600 Hz, which is what reaches a throat sensor
OFF_DB, ON_DB = -24.0, -8.0  # against the word's peak
WORD_REACH_FRAMES = 30
VOICING_COST = 1.5


def throat_voicing(throat: Floats) -> Floats:
    """(frame,) from `Frames.throat`. What is far from any voice, such as a knock on the cable, counts as nothing."""
    level_db, voice = throat.T
    peak_db = running_max(np.where(voice > 0, level_db, -np.inf), WORD_REACH_FRAMES)
    return _ramp(level_db - np.where(np.isfinite(peak_db), peak_db, np.inf))


def template_voicing(template: Floats) -> Floats:
    """(frame,) from (frame, band) power."""
    level_db = decibels(template[:, :LOW_BANDS].sum(axis=1))
    return _ramp(level_db - level_db.max())


def voicing_costs(heard: Floats, expected: Floats) -> Floats:
    """(frame, state) costs of their disagreement, less that of the filler, which expects no voice."""
    return VOICING_COST * (np.abs(heard[:, None] - expected) - heard[:, None])


def _ramp(below_peak_db: Floats) -> Floats:
    return np.clip((below_peak_db - OFF_DB) / (ON_DB - OFF_DB), 0, 1).astype(np.float32)
