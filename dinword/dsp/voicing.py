"""Two cheap signs of voicing: evenly spaced harmonics, and crossings of a dead band."""

from functools import cache

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import TINY, fft_size

WINDOW_S = 0.04  # three periods of a low voice
HARMONICS_HZ = (90, 2000)
PITCH_PERIODS_S = np.arange(1 / 450, 1 / 70, 1 / 8000)
WINDOW_DECAY_S = 0.0177  # the window's own autocorrelation is about exp(-(lag / this)²)


def bin_hz(rate: int) -> Floats:
    """(bin,) the frequencies in the spectrum of a WINDOW_S frame."""
    return np.fft.rfftfreq(fft_size(rate, WINDOW_S), 1 / rate)


def periodicity(spectra: Floats, rate: int) -> Floats:
    """(frame,) the peak of the autocorrelation over all pitches: about 0.15 for noise, 0.5 or more for a vowel.

    It is taken from magnitudes, not from the (frame, bin) powers, so that one ringing resonance counts for little.
    """
    bins, cosines = _combs(rate)
    magnitudes = np.sqrt(spectra[:, bins], dtype=np.float64)
    return (magnitudes @ cosines).max(axis=1) / (magnitudes.sum(axis=1) + TINY)


def band_crossings(framed: Floats, half_width: Floats) -> Ints:
    """(frame,) how often each (frame, sample) row passes right through the band of ± `half_width` (frame,).

    A sensor's hiss crosses zero more often than speech does, but it stays inside the band.
    """
    frame, sample = np.nonzero(np.abs(framed) > half_width[:, None])
    above = framed[frame, sample] > 0
    crossed = (above[1:] != above[:-1]) & (frame[1:] == frame[:-1])
    return np.bincount(frame[1:][crossed], minlength=len(framed))


@cache
def _combs(rate: int) -> tuple[slice, Floats]:
    bins = slice(*np.searchsorted(bin_hz(rate), HARMONICS_HZ))
    cosines = np.cos(2 * np.pi * np.outer(bin_hz(rate)[bins], PITCH_PERIODS_S))
    return bins, cosines * np.exp((PITCH_PERIODS_S / WINDOW_DECAY_S) ** 2)
