"""Cepstra of log spectra, and their slopes in time."""

from functools import cache

import numpy as np

from dinword.core.arrays import Floats


@cache
def cosine_basis(bands: int, count: int) -> Floats:
    """(band, cepstrum) orthonormal DCT-II from c0 on. Its transpose leads back to a smoothed log spectrum."""
    basis = np.sqrt(2 / bands) * np.cos(np.pi / bands * np.outer(np.arange(bands) + 0.5, np.arange(count)))
    basis[:, 0] /= np.sqrt(2)
    return basis.astype(np.float32)


def cepstra(log_spectra: Floats, count: int) -> Floats:
    """(..., band) to (..., cepstrum), with c0 first."""
    return log_spectra @ cosine_basis(log_spectra.shape[-1], count)


def lifter(count: int, length: float = 22.0) -> Floats:
    """(cepstrum,) sine weights, which even out the ranges of the coefficients."""
    return (1 + length / 2 * np.sin(np.pi * np.arange(count) / length)).astype(np.float32)


def deltas(features: Floats, reach: int = 2) -> Floats:
    """The least-squares slope per frame along axis 0, over `reach` frames each side; the end frames repeat."""
    at, last = np.arange(len(features)), len(features) - 1
    slope = np.zeros_like(features)
    for lag in range(1, reach + 1):
        slope += lag * (features[np.minimum(at + lag, last)] - features[np.maximum(at - lag, 0)])
    return slope / (2 * sum(lag**2 for lag in range(1, reach + 1)))
