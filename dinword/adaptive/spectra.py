"""The mel power spectra that templates and recordings share. Logarithms are natural: 1 is 4.3 dB."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dinword.core.arrays import Floats

COARSE = 2  # the first pass looks at every second frame
LEVEL_FRAMES = 20  # the level of a word is that of its loudest stretch of this length


def band_count(rate: int) -> int:
    return 32 if rate <= 8000 else 40


def stretch_levels(spectra: Floats) -> Floats:
    """The power of each stretch of LEVEL_FRAMES in (frame, band) `spectra`. Bands that are negative do not count."""
    count = min(LEVEL_FRAMES, len(spectra))
    sums = np.cumsum(np.concatenate([spectra[:1] * 0, spectra]), axis=0)
    return np.maximum(sums[count:] - sums[:-count], 0).sum(axis=1) / count


def level_of(spectra: Floats) -> float:
    return float(stretch_levels(spectra).max())


def running_max(values: Floats, reach: int) -> Floats:
    """(frame,) the greatest within `reach` frames of each."""
    padded = values[np.clip(np.arange(-reach, len(values) + reach), 0, len(values) - 1)]
    return sliding_window_view(padded, 2 * reach + 1).max(axis=1)


@cache
def blur(bands: int, width: float) -> Floats:
    """(band, band): multiplying by it averages each band with its neighbours, under a Gaussian of `width` bands."""
    weights = np.exp(-0.5 * np.square(np.subtract.outer(np.arange(bands), np.arange(bands)) / width))
    return (weights / weights.sum(axis=0)).astype(np.float32)
