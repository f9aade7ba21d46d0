"""The HMM systems' features. Spectra are relative to their utterance's level, so a gain changes nothing."""

from functools import cache

import numpy as np

from dinword.core.arrays import Bools, Floats
from dinword.dsp.cepstra import cepstra, deltas
from dinword.dsp.frames import FRAME_S, TINY, decibels, fft_size, power_spectra
from dinword.dsp.mel import mel_filters

BANDS = 24
CEPSTRA = 13  # c0 to c12
FLOOR_DB = -45.0  # the white noise that stands for silence, under the utterance's level
ACTIVE_RANGE_DB = 20.0
LOUD_RANGE_DB = (20.0, 35.0)
LOUD_OVER_QUIET_DB = 8.0


def spectra_of(samples: Floats, rate: int) -> Floats:
    """(frame, bin) power, at least one frame of it, scaled so that a frame's sum is its mean square."""
    size = round(FRAME_S * rate)
    whole = np.resize(samples, size) if len(samples) < size else samples
    return power_spectra(whole, rate).astype(np.float64) * (2 / (fft_size(rate) * np.square(np.hamming(size)).sum()))


def signal_power(frame_power: Floats) -> float:
    """The mean power of the frames over a threshold: equation 7 of Betkowska, Shinoda and Furui."""
    return float(frame_power[frame_power >= frame_power.max() * 10 ** (-ACTIVE_RANGE_DB / 10)].mean()) + TINY


def levelled(spectra: Floats) -> Floats:
    """(frame, bin) spectra at a signal power of 1."""
    return spectra / signal_power(spectra.sum(axis=1))


def log_mel(spectra: Floats, rate: int) -> Floats:
    """(frame, bin) at a level of 1 to (frame, band), resting on the silence floor."""
    return np.log(spectra @ mel_filters(rate, BANDS) + silence_floor(rate)).astype(np.float32)


@cache
def silence_floor(rate: int) -> Floats:
    """(band,) power."""
    filters = mel_filters(rate, BANDS)
    return filters.sum(axis=0) / len(filters) * 10 ** (FLOOR_DB / 10)


def mfccs(spectra: Floats, rate: int) -> Floats:
    """(frame, bin) at a level of 1 to (frame, CEPSTRA)."""
    return cepstra(log_mel(spectra, rate), CEPSTRA)


def with_deltas(statics: Floats, orders: int) -> Floats:
    """(frame, feature) followed by its deltas, then theirs, `orders` times."""
    parts = [statics]
    for _ in range(orders):
        parts.append(deltas(parts[-1]))
    return np.concatenate(parts, axis=1)


def loud_frames(frame_power: Floats) -> Bools:
    """A rough guess at the speech in a quiet recording, for a flat start to improve on."""
    under_peak_db = decibels(frame_power.max()) - decibels(frame_power)
    return under_peak_db <= np.clip(np.quantile(under_peak_db, 0.9) - LOUD_OVER_QUIET_DB, *LOUD_RANGE_DB)
