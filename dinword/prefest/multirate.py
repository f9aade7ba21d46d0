"""The multirate filter bank, instantaneous frequency and its fixed points: equations 1 and 2 of the dominance paper.

The rate is halved at each octave, and each level analyses the top of its own range. In music, every level has a window
of the same number of samples, which reaches half a second at the bottom. Speech changes too fast for that, so here the
windows lengthen only a little from one level to the next.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import FRAME_S, TINY, fft_size, frames, hop_size

LOWEST_RATE_HZ = 2000
LONGEST_WINDOW_S = 0.040  # at the lowest rate: it resolves the harmonics of a low voice
SHORTENING = 0.9  # of the window, for each octave above
PASSBAND = 0.4  # of a level's rate: what the halving filter leaves untouched
HALVING_TAPS = 47


@dataclass(frozen=True, eq=False)
class Octave:
    """The output of one level, on the frames of `dinword.dsp.frames`."""

    band_hz: tuple[float, float]  # what this level answers for
    centres_hz: Floats  # (filter,) ω
    amplitude: Floats  # (frame, filter) |X(ω, t)|, scaled to the amplitude of a sinusoid
    instantaneous_hz: Floats  # (frame, filter) λ(ω, t)


@dataclass(frozen=True, eq=False)
class Components:
    """Frequency components, of which each frame has its own number. Every field is (component,)."""

    frame: Ints
    hz: Floats
    amplitude: Floats


def filter_bank(samples: Floats, rate: int) -> Iterator[Octave]:
    """The levels from the highest down, for a signal that is at least a frame long."""
    centres = round(FRAME_S * rate) // 2 + hop_size(rate) * np.arange(len(frames(samples, rate)))
    lowest = max(int(np.log2(rate / LOWEST_RATE_HZ)), 0)
    for level in range(lowest + 1):
        level_rate = rate >> level
        top_hz = level_rate * (PASSBAND if level else 0.5)
        band_hz = (PASSBAND * level_rate / 2 if level < lowest else 0.0, top_hz)
        window_s = LONGEST_WINDOW_S * SHORTENING ** (lowest - level)
        yield _analyse(samples, level_rate, centres >> level, window_s, band_hz)
        samples = _halved(samples)


def instantaneous_frequency(omega: Floats, output: Floats, slope: Floats) -> Floats:
    """Equation 1, in radians a second, from X = a + jb and its derivative in time."""
    a, b, da, db = output.real, output.imag, slope.real, slope.imag
    return omega + (a * db - b * da) / (a * a + b * b + TINY)


def fixed_points(octave: Octave) -> Components:
    """Equation 2: where λ - ω passes through zero going down, interpolated between the two filters on each side."""
    excess = octave.instantaneous_hz - octave.centres_hz
    frame, below = np.nonzero((excess[:, :-1] > 0) & (excess[:, 1:] <= 0))
    part = excess[frame, below] / (excess[frame, below] - excess[frame, below + 1])
    hz = (1 - part) * octave.centres_hz[below] + part * octave.centres_hz[below + 1]
    amplitude = (1 - part) * octave.amplitude[frame, below] + part * octave.amplitude[frame, below + 1]
    inside = (octave.band_hz[0] <= hz) & (hz < octave.band_hz[1])
    return Components(frame[inside], hz[inside], amplitude[inside])


def _halved(samples: Floats) -> Floats:
    """Every other sample, after a half-band filter without delay."""
    reach = HALVING_TAPS // 2
    taps = 0.5 * np.sinc(np.arange(-reach, reach + 1) / 2) * np.blackman(HALVING_TAPS)
    return np.convolve(samples, taps.astype(np.float32))[reach:-reach:2]


def _analyse(samples: Floats, rate: int, centres: Ints, window_s: float, band_hz: tuple[float, float]) -> Octave:
    """A short-time Fourier transform under a Hann window h. That under -dh/dt is its derivative in time."""
    reach = round(window_s * rate / 2)
    phase = np.pi * np.arange(-reach, reach + 1) / reach
    windows = np.array([1 + np.cos(phase), np.pi * rate / reach * np.sin(phase)], np.float32) / reach
    pieces = sliding_window_view(np.pad(samples, reach), 2 * reach + 1)[centres]
    size = fft_size(rate, 1.25 * window_s)
    first, stop = max(int(band_hz[0] * size / rate) - 1, 0), int(band_hz[1] * size / rate) + 2
    output, slope = np.fft.rfft(pieces * windows[:, None], size)[..., first:stop]
    centres_hz = np.fft.rfftfreq(size, 1 / rate)[first:stop].astype(np.float32)
    instantaneous = instantaneous_frequency(2 * np.pi * centres_hz, output, slope)
    return Octave(band_hz, centres_hz, np.abs(output), instantaneous / (2 * np.pi))
