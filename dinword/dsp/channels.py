"""What the two channels of a stereo recording hold."""

from typing import Literal

import numpy as np

from dinword.arrays import Floats
from dinword.dsp.frames import decibels, power_spectra

Layout = Literal["air_throat", "throat_air", "mix", "left", "right"]


def classify(stereo: Floats, rate: int) -> Layout:
    """The layout of (sample, 2) audio. "left" and "right" name the only live channel."""
    left, right = stereo.T
    if np.ptp(right) == 0 or np.ptp(left) == 0:
        return "left" if np.ptp(right) == 0 else "right"
    difference = _brightness_db(left, rate) - _brightness_db(right, rate)
    return "mix" if abs(difference) < 6 else "air_throat" if difference > 0 else "throat_air"


def is_dead(throat: Floats, rate: int) -> bool:
    """Whether a throat channel carries no signal."""
    return len(throat) == 0 or bool(np.ptp(throat) == 0)


def _brightness_db(samples: Floats, rate: int) -> float:
    spectrum = power_spectra(samples, rate).sum(axis=0)
    hz = np.linspace(0, rate / 2, len(spectrum))
    return float(decibels(spectrum[hz > 1500].sum()) - decibels(spectrum[hz < 600].sum()))
