"""Short-time analysis. Frame t starts at t × HOP_S; a frame that would pass the signal's end is left out."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dinword.core.arrays import Floats

FRAME_S = 0.025
HOP_S = 0.010
TINY = 1e-30  # keeps the logarithm of digital silence finite, and is far below any recording's level


def hop_size(rate: int) -> int:
    return round(HOP_S * rate)


def fft_size(rate: int, frame_s: float = FRAME_S) -> int:
    return 1 << (round(frame_s * rate) - 1).bit_length()


def frames(samples: Floats, rate: int, frame_s: float = FRAME_S) -> Floats:
    """(frame, sample) float32, each frame less its mean, so that a DC offset reaches no feature."""
    size = round(frame_s * rate)
    if len(samples) < size:
        return np.zeros((0, size), np.float32)
    windows = sliding_window_view(np.asarray(samples, np.float32), size)[:: hop_size(rate)]
    return windows - windows.mean(axis=1, keepdims=True)


def frame_power(samples: Floats, rate: int) -> Floats:
    """(frame,) mean square."""
    return np.square(frames(samples, rate)).mean(axis=1)


def power_spectra(samples: Floats, rate: int, frame_s: float = FRAME_S) -> Floats:
    """(frame, bin) squared magnitudes under a Hamming window."""
    framed = frames(samples, rate, frame_s)
    spectra = np.fft.rfft(framed * _window(framed.shape[1]), fft_size(rate, frame_s))
    return np.square(spectra.real) + np.square(spectra.imag)


def pre_emphasise(samples: Floats, coefficient: float) -> Floats:
    return samples - np.float32(coefficient) * np.concatenate([samples[:1], samples[:-1]])


def smoothed(values: Floats, reach: int = 1) -> Floats:
    """The mean along axis 0 over `reach` frames each side; the end frames repeat."""
    size, padded = 2 * reach + 1, np.concatenate([values[:1]] * reach + [values] + [values[-1:]] * reach)
    return sum((padded[lag : lag + len(values)] for lag in range(1, size)), padded[: len(values)]) / size


def decibels(power: Floats | float) -> Floats:
    return 10 * np.log10(np.asarray(power) + TINY)


class Framer:
    """Regroups the chunks of a stream, so that their frames are those of the unbroken signal."""

    def __init__(self, rate: int, frame_s: float = FRAME_S) -> None:
        self._size, self._hop = round(frame_s * rate), hop_size(rate)
        self._pending: Floats = np.zeros(0, np.float32)

    def push(self, chunk: Floats) -> Floats:
        """Samples whose frames are exactly those that `chunk` completes."""
        samples = np.concatenate([self._pending, chunk])
        complete = max(0, (len(samples) - self._size) // self._hop + 1)
        self._pending = samples[complete * self._hop :]
        return samples


@cache
def _window(size: int) -> Floats:
    return np.hamming(size).astype(np.float32)


def slopes(values: Floats, reach: int) -> Floats:
    """(..., frame, feature): the change from `reach` frames before each to as many after; the end frames repeat."""
    padded = np.concatenate([values[..., :1, :]] * reach + [values] + [values[..., -1:, :]] * reach, axis=-2)
    return padded[..., 2 * reach :, :] - padded[..., : -2 * reach, :]
