"""The mel axis, and spectra on it."""

from functools import cache

import numpy as np

from dinword.core.arrays import Floats
from dinword.dsp.frames import fft_size, power_spectra

LOWEST_HZ = 60.0


def hz_to_mel(hz: Floats | float) -> Floats:
    return 2595 * np.log10(1 + np.asarray(hz) / 700)


def mel_to_hz(mel: Floats | float) -> Floats:
    return 700 * (10 ** (np.asarray(mel) / 2595) - 1)


def band_edges_hz(rate: int, bands: int) -> Floats:
    """(band + 2,): band b rises from edge b to its centre at edge b + 1, and falls to edge b + 2."""
    return mel_to_hz(np.linspace(hz_to_mel(LOWEST_HZ), hz_to_mel(rate / 2), bands + 2))


@cache
def mel_filters(rate: int, bands: int) -> Floats:
    """(bin, band) triangles of unit height."""
    edges = band_edges_hz(rate, bands)
    hz = np.fft.rfftfreq(fft_size(rate), 1 / rate)[:, None]
    rising = (hz - edges[:-2]) / (edges[1:-1] - edges[:-2])
    falling = (edges[2:] - hz) / (edges[2:] - edges[1:-1])
    return np.maximum(np.minimum(rising, falling), 0).astype(np.float32)


def mel_spectra(samples: Floats, rate: int, bands: int) -> Floats:
    """(frame, band) power."""
    return power_spectra(samples, rate) @ mel_filters(rate, bands)
