"""Estimating a steady noise from the utterance itself, and taking it out of the spectra."""

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import TINY, decibels, smoothed

QUIET_SHARE = 0.15
QUIET_REACH_FRAMES = 4  # on each side: long enough that a lull in babble is not taken for its level
OVERSUBTRACTION = {0.0: 2.5, 20.0: 1.0}  # by the bin's SNR in dB, with a straight line between
SUBTRACTION_FLOOR = 0.05  # of the noisy power
WIENER_MEMORY = 0.9
WIENER_FLOOR = 0.03  # of the noisy power


def quiet_frames(frame_power: Floats) -> Ints:
    """The indices of the frames that are taken to hold noise alone."""
    surroundings = smoothed(frame_power, QUIET_REACH_FRAMES)
    return np.argsort(surroundings, kind="stable")[: max(1, round(QUIET_SHARE * len(frame_power)))]


def noise_spectrum(spectra: Floats) -> Floats:
    """(frame, bin) to (bin,) power."""
    return spectra[quiet_frames(spectra.sum(axis=1))].mean(axis=0) + TINY


def subtract_nonlinearly(spectra: Floats) -> Floats:
    """Non-linear spectral subtraction: the lower a bin's SNR, the more times the noise is taken from it."""
    noise = noise_spectrum(spectra)
    times = np.interp(decibels(smoothed(spectra) / noise), list(OVERSUBTRACTION), list(OVERSUBTRACTION.values()))
    return np.maximum(spectra - times * noise, SUBTRACTION_FLOOR * spectra)


def wiener_filtered(spectra: Floats) -> Floats:
    """An adaptive filter whose estimate of each bin's SNR leans on its own output for the frame before."""
    ratios = spectra / noise_spectrum(spectra)
    fresh = (1 - WIENER_MEMORY) * np.maximum(ratios - 1, 0)
    gains, previous = np.empty_like(spectra), np.maximum(ratios[0] - 1, 0)
    for frame, ratio in enumerate(ratios):
        snr = WIENER_MEMORY * previous + fresh[frame]
        gains[frame] = (snr / (1 + snr)) ** 2
        previous = gains[frame] * ratio
    return np.maximum(gains, WIENER_FLOOR) * spectra
