"""The level, the channel and the noise that best explain a recording, given what was said in each frame."""

from typing import NamedTuple

import numpy as np

from dinword.arrays import Floats
from dinword.combination.noise import Noise
from dinword.dsp.cepstra import cosine_basis

CHANNEL_PRECISIONS = (40.0, 230.0, 500.0, 3000.0)
NOISE_PRECISION = 3.0
NOISE_PRECISION_PER_FRAME = 0.8


class Fit(NamedTuple):
    """One set of conditions for each candidate."""

    shape: Floats  # (candidate, term) of the log channel: level, tilt, and smoother to finer bends
    channel: Floats  # (candidate, band) gain in power
    noise: Floats  # (candidate, band) power


def fit(heard: Floats, speech: Floats, noise: Noise, steps: int) -> Fit:
    """Gauss-Newton steps on heard = log(channel × speech + noise), for (candidate, frame, band) `speech`."""
    count, _, bands = speech.shape
    precisions = np.array(CHANNEL_PRECISIONS, np.float32)
    basis = cosine_basis(bands, len(precisions)) * bands**0.5  # (band, term)
    noise_precision = NOISE_PRECISION + NOISE_PRECISION_PER_FRAME * noise.frames
    shape, shift = np.zeros((count, len(precisions)), np.float32), np.zeros((count, bands), np.float32)
    for _ in range(steps):
        spoken = speech * np.exp(shape @ basis.T)[:, None]
        predicted = spoken + np.exp(noise.mean + shift)[:, None]
        share, residual = spoken / predicted, heard - np.log(predicted)
        rest = 1 - share
        weight = 1 / (share * share + rest * rest * noise.variance + 0.1 + 0.25 * residual * residual)
        by_speech, by_noise = weight * share, weight * rest
        curvature = (basis.T * _over_time(by_speech, share)[:, None]) @ basis + np.diag(precisions)
        gradient = _over_time(by_speech, residual) @ basis - precisions * shape
        step = np.linalg.solve(curvature, gradient[..., None])[..., 0]
        left = _over_time(by_noise, residual) - _over_time(by_noise, share) * (step @ basis.T)
        shape += step
        shift += (left - noise_precision * shift) / (_over_time(by_noise, rest) + noise_precision)
    return Fit(shape, np.exp(shape @ basis.T), np.exp(noise.mean + shift))


def _over_time(a: Floats, b: Floats) -> Floats:
    return np.einsum("ctb,ctb->cb", a, b)
