"""The channel and the noise that best explain a recording, given what was said in each frame."""

from functools import cache
from typing import NamedTuple

import numpy as np

from dinword.adaptive.noise import Noise
from dinword.core.arrays import Floats
from dinword.dsp.cepstra import cosine_basis

# The priors, which hold a fit back where little is heard. They are in the units of one cell's weight.
CHANNEL_PRECISIONS = (40.0, 230.0, 500.0, 3000.0)  # of the level, the tilt and two ever finer bends
NOISE_PRECISION, NOISE_PRECISION_PER_FRAME = 3.0, 0.8
LEAST_VARIANCE = 0.1
TAIL = 0.25  # a cell's variance grows with its own squared error, as under Student's t, so outliers pull little


class Fit(NamedTuple):
    channel: Floats  # (candidate, band) gain in power
    noise: Floats  # (candidate, band) power


def fit(heard: Floats, speech: Floats, noise: Noise) -> Fit:
    """One Gauss-Newton step on heard = log(channel × speech + noise), from a flat channel and the noise as measured.

    `heard` is (frame, band) log power, and `speech` (candidate, frame, band) power. The derivative by the log channel
    is the speech's share of each cell, and that by the log noise is the rest.
    """
    predicted = speech + np.exp(noise.mean)
    share, error = speech / predicted, heard - np.log(predicted)
    rest = 1 - share
    weight = 1 / (LEAST_VARIANCE + share * share + rest * rest * noise.variance + TAIL * error * error)
    by_channel, by_noise = weight * share, weight * rest

    basis = _smooth_shapes(heard.shape[1])
    curvature = (basis.T * _summed(by_channel, share)[:, None]) @ basis + np.diag(
        np.array(CHANNEL_PRECISIONS, np.float32)
    )
    channel = np.linalg.solve(curvature, (_summed(by_channel, error) @ basis)[..., None])[..., 0] @ basis.T

    left = _summed(by_noise, error) - _summed(by_noise, share) * channel
    shift = left / (_summed(by_noise, rest) + NOISE_PRECISION + NOISE_PRECISION_PER_FRAME * noise.frames)
    return Fit(np.exp(channel), np.exp(noise.mean + shift))


@cache
def _smooth_shapes(bands: int) -> Floats:
    """(band, term) cosines of unit mean square."""
    return cosine_basis(bands, len(CHANNEL_PRECISIONS)) * bands**0.5


def _summed(a: Floats, b: Floats) -> Floats:
    """(candidate, band): their product, summed over frames."""
    return np.einsum("ctb,ctb->cb", a, b)
