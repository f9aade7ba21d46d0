"""The observed signal as a distribution over the mel axis: equation 3."""

from functools import cache
from typing import Literal

import numpy as np

from dinword.core.arrays import Floats
from dinword.dsp.frames import TINY
from dinword.dsp.mel import hz_to_mel, mel_to_hz
from dinword.prefest.multirate import Octave, filter_bank, fixed_points

BIN_MEL = 14.0
LOWEST_HZ = 200.0  # below it lie hum, and a fundamental that is strong and alike in every word
EQUALISER_WIDTH_MEL = 150.0  # broad, so that it takes out tilt and leaves the formants
EQUALISER_FLOOR = 1e-4  # of the mean level: an empty band is not raised without limit

Spectrum = Literal["fixed_points", "full"]


@cache
def axis_mel(rate: int) -> Floats:
    """(bin,) the axis x, on which observations and tone models meet."""
    return np.arange(float(hz_to_mel(LOWEST_HZ)), float(hz_to_mel(rate / 2)), BIN_MEL)


@cache
def axis_hz(rate: int) -> Floats:
    return mel_to_hz(axis_mel(rate))


@cache
def widths_hz(rate: int) -> Floats:
    return np.diff(_edges_hz(rate)).astype(np.float32)


def spectra(samples: Floats, rate: int, kind: Spectrum, exponent: float) -> Floats:
    """(frame, bin) ψ: the sum of amplitude ** `exponent` over the components in each bin."""
    on_axis = _fixed_points_on_axis if kind == "fixed_points" else _filters_on_axis
    return np.sum([on_axis(octave, rate, exponent) for octave in filter_bank(samples, rate)], axis=0)


def distribution(weights: Floats) -> Floats:
    """Equation 3: each row over its sum. A row of zeros stays one."""
    return weights / (weights.sum(axis=-1, keepdims=True) + TINY)


@cache
def emphasis(rate: int, coefficient: float) -> Floats:
    """(bin,) the gain in amplitude of the usual pre-emphasis filter."""
    return np.abs(1 - coefficient * np.exp(-2j * np.pi * axis_hz(rate) / rate)).astype(np.float32)


def equaliser(observed: Floats, rate: int, strength: float) -> Floats:
    """(bin,) gains that, at a strength of 1, flatten the mean of the (frame, bin) `observed`."""
    mean = distribution(_smoothing(rate) @ observed.mean(axis=0)) * observed.shape[1]
    return ((mean + EQUALISER_FLOOR) ** -strength).astype(np.float32)


@cache
def _smoothing(rate: int) -> Floats:
    axis = axis_mel(rate)
    return distribution(np.exp(-np.square((axis[:, None] - axis) / EQUALISER_WIDTH_MEL) / 2))


def _fixed_points_on_axis(octave: Octave, rate: int, exponent: float) -> Floats:
    points, axis, count = fixed_points(octave), axis_mel(rate), len(octave.amplitude)
    nearest = np.rint((hz_to_mel(points.hz) - axis[0]) / BIN_MEL).astype(int)
    inside = (nearest >= 0) & (nearest < len(axis))
    cells = (points.frame * len(axis) + nearest)[inside]
    sums = np.bincount(cells, points.amplitude[inside] ** exponent, count * len(axis))
    return sums.reshape(count, -1).astype(np.float32)


def _filters_on_axis(octave: Octave, rate: int, exponent: float) -> Floats:
    """Each filter gives to each bin by the hertz that they share."""
    edges_hz = np.clip(_edges_hz(rate), *octave.band_hz)
    centres_hz, half_hz = octave.centres_hz[:, None], (octave.centres_hz[1] - octave.centres_hz[0]) / 2
    shared_hz = np.diff(np.clip(edges_hz, centres_hz - half_hz, centres_hz + half_hz))
    return octave.amplitude**exponent @ shared_hz.astype(np.float32)


def _edges_hz(rate: int) -> Floats:
    axis = axis_mel(rate)
    return mel_to_hz(np.append(axis, axis[-1] + BIN_MEL) - BIN_MEL / 2)
