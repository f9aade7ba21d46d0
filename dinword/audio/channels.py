"""What the two channels of a stereo recording hold.

Against the air, the throat loses 10 dB or more above the first formant. Two air microphones may differ in gain and
delay, but hardly in the shape of their spectra.
"""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dinword.core.arrays import Floats
from dinword.dsp.frames import TINY, decibels, power_spectra

Layout = Literal["mono", "air_throat", "throat_air", "mix", "left", "right"]

LAYOUTS = {
    "mono": "one channel",
    "air_throat": "air on the left and throat on the right",
    "throat_air": "swapped channels, with throat on the left and air on the right",
    "mix": "ordinary stereo, mixed down",
    "left": "the left channel alone",
    "right": "the right channel alone",
}
# Each layout's air channel, with None for the mean of all, and its throat channel.
CHANNELS_OF = {
    "mono": (0, None),
    "air_throat": (0, 1),
    "throat_air": (1, 0),
    "mix": (None, None),
    "left": (0, None),
    "right": (1, None),
}

BAND_EDGES_HZ = (100, 500, 750, 1000, 1400, 2000, 2800, 3600)
UPPER_BANDS = slice(2, None)
LOUD_QUANTILE = 0.7
THROAT_LOSS_DB = 7.0
FAINT_DB = 30.0  # a channel so much weaker than the other is bright with its own hiss, not with speech
CANCELLED = 0.35  # unrelated channels keep half the power in a mix that channels in step would
STEADY_DB = 5.0
STEADY_FRAMES = 20
LEAST_STEADY_FRAMES = 12  # anything shorter may be one vowel


def classify(stereo: Floats, rate: int) -> Layout:
    """The layout of (sample, 2) audio.

    "left" and "right" name the channel to use alone: the other is dead, or so out of step that a mix would cancel.
    """
    left, right = (_band_powers(channel, rate) for channel in stereo.T)
    if left.any() != right.any():
        return "left" if left.any() else "right"
    if not left.any():
        return "mix"
    if _is_steady(left) != _is_steady(right):
        return "left" if _is_steady(right) else "right"

    loudness = left.sum(axis=1) / left.sum() + right.sum(axis=1) / right.sum()
    loud = loudness >= np.quantile(loudness, LOUD_QUANTILE)
    return layout_of(*(bands[loud].mean(axis=0) for bands in (left, right, _band_powers(stereo.sum(axis=1), rate))))


def layout_of(left: Floats, right: Floats, both: Floats) -> Layout:
    """From the (band,) powers of speech in two live channels, and in their sum."""
    lead_db = decibels(left.sum()) - decibels(right.sum())
    if _loss_db(left, right) > THROAT_LOSS_DB:
        return "air_throat" if lead_db > -FAINT_DB else "right"
    if _loss_db(right, left) > THROAT_LOSS_DB:
        return "throat_air" if lead_db < FAINT_DB else "left"
    if (both < CANCELLED * (np.sqrt(left) + np.sqrt(right)) ** 2).any():
        return "left" if lead_db > -1 else "right"
    return "mix"


def is_dead(throat: Floats, rate: int) -> bool:
    """Whether a channel holds only digital silence, or a steady hiss or hum."""
    bands = _band_powers(throat, rate)
    return not bands.any() or _is_steady(bands)


def is_clipped(block: Floats) -> bool:
    """Whether many samples of a channel sit at its very peak. Coarse steps do that too, but only at a low level."""
    magnitudes = np.abs(block.T, order="C")
    peaks = magnitudes.max(axis=1, keepdims=True)
    at_peak = magnitudes >= peaks * 0.9999
    flattened = (at_peak[:, 1:] & at_peak[:, :-1]).any(axis=1)  # words brought to one peak touch it singly
    return bool(((at_peak.sum(axis=1) >= 8) & flattened & (peaks[:, 0] >= 0.25)).any())


def air_of(block: Floats, channel: int | None) -> Floats:
    """One channel of a (sample, channel) block, or with None the mean of all."""
    return block @ np.full(block.shape[1], 1 / block.shape[1], np.float32) if channel is None else block[:, channel]


def in_bands(spectra: Floats, rate: int) -> Floats:
    """(..., band) from (..., bin) powers, for those bands that the rate carries."""
    edges = [round(hz * 2 * (spectra.shape[-1] - 1) / rate) for hz in BAND_EDGES_HZ if hz <= rate / 2]
    return np.add.reduceat(spectra[..., : edges[-1]], edges[:-1], axis=-1).astype(np.float64)


def _band_powers(samples: Floats, rate: int) -> Floats:
    return in_bands(power_spectra(samples - samples[:1], rate), rate)


def _is_steady(bands: Floats) -> bool:
    if len(bands) < LEAST_STEADY_FRAMES:
        return False
    window = min(STEADY_FRAMES, len(bands) // 4)
    smooth = sliding_window_view(bands, window, axis=0).mean(axis=2) + 1e-6 * bands.mean() + TINY
    return bool((decibels(smooth.max(axis=0) / np.quantile(smooth, 0.1, axis=0)) < STEADY_DB).all())


def _loss_db(air: Floats, throat: Floats) -> float:
    """How far `throat` falls behind `air` above the lowest band: the mean over the three bands where it falls most."""
    difference_db = decibels(air) - decibels(throat)
    return float(np.sort(difference_db[UPPER_BANDS] - difference_db[0])[-3:].mean())
