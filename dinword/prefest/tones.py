"""Tone models: equations 4, 5 and 8 to 10.

A tone model is an envelope C(x|m) heard through the comb of one F0. An envelope is linear between its points, so
sampling it at the harmonics and spreading these into Gaussians is one matrix for each F0, whatever the envelope. Only
envelopes are stored; the tone models of all their F0s are never written out.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

import numpy as np

from dinword.core.arrays import Bools, Floats
from dinword.dsp.envelopes import interpolation
from dinword.dsp.mel import hz_to_mel, mel_to_hz
from dinword.prefest.observation import axis_hz, axis_mel, distribution

POINTS = 32
TAIL = 1e-4  # of each Gaussian lies evenly over the axis, so that no observed component has probability zero

Unvoiced = Literal["flat", "tone", "smooth"]


@dataclass(frozen=True, eq=False)
class Combs:
    """What turns any envelope into its tone models. A smooth comb, if there is one, comes last and has an F0 of 0."""

    f0_hz: Floats  # (f0,)
    sampling: Floats  # (f0, point, harmonic) δ(h·F) of equation 9; zero for a harmonic beyond the axis
    gaussians: Floats  # (f0, harmonic, bin) G(x|F, h) of equation 5
    kernel: Floats  # (f0 × point, bin) their product
    kernel_transposed: Floats  # a copy, with which a product is a quarter faster than with a view
    totals: Floats  # (f0, point) `sampling` summed over the harmonics


@cache
def envelope_hz(rate: int) -> Floats:
    """(point,) where the envelopes of tone models are known."""
    return mel_to_hz(np.linspace(axis_mel(rate)[0], hz_to_mel(rate / 2), POINTS))


@cache
def bins_to_points(rate: int) -> Floats:
    """(bin, point) linear interpolation."""
    return interpolation(axis_hz(rate), envelope_hz(rate))


@cache
def points_to_bins(rate: int) -> Floats:
    """(point, bin) linear interpolation. Its transpose gathers a distribution over the bins at the points."""
    return interpolation(envelope_hz(rate), axis_hz(rate))


def amplitude_envelopes(log_power: Floats, known_hz: Floats, rate: int) -> Floats:
    """(model, point) C(x|m), the loudest at a peak of 1, from (model, known) log power."""
    log_amplitude = log_power @ interpolation(known_hz, envelope_hz(rate)) / 2
    return np.exp(log_amplitude - log_amplitude.max())


def flattened(envelopes: Floats, voiced: Bools) -> Floats:
    """Equation 10: the harmonics of an unvoiced frame are all equal. Its level stays, and equation 9 ignores that."""
    return np.where(voiced[:, None], envelopes, np.exp(np.log(envelopes).mean(axis=1, keepdims=True)))


def shapes(envelopes: Floats, combs: Combs) -> Floats:
    """Equations 8 and 9: (..., model, point) envelopes to (..., f0, model, harmonic) c0(h|F, m)."""
    return distribution(envelopes[..., None, :, :] @ combs.sampling)


@lru_cache(maxsize=8)
def build_combs(rate: int, f0s_hz: tuple[float, ...], harmonics: int, width_mel: float, smooth: bool) -> Combs:
    teeth_hz = [f0 * np.arange(1, harmonics + 1) for f0 in f0s_hz]
    points_hz = envelope_hz(rate)
    sampling = [interpolation(points_hz, hz) * ((points_hz[0] <= hz) & (hz < rate / 2)) for hz in teeth_hz]
    gaussians = [_gaussians(hz_to_mel(np.minimum(hz, rate / 2)), width_mel, rate) for hz in teeth_hz]
    if smooth:  # teeth so broad that they merge
        teeth_mel, spacing_mel = np.linspace(axis_mel(rate)[0], axis_mel(rate)[-1], harmonics, retstep=True)
        hz = mel_to_hz(teeth_mel)
        sampling.append(interpolation(points_hz, hz) * (700 + hz))  # a mel holds more hertz higher up
        gaussians.append(_gaussians(teeth_mel, max(0.6 * spacing_mel, width_mel), rate))
    deltas, bells = np.array(sampling, np.float32), np.array(gaussians, np.float32)
    kernel = np.concatenate(deltas @ bells)
    f0_hz = np.array([*f0s_hz, 0] if smooth else f0s_hz)
    return Combs(f0_hz, deltas, bells, kernel, kernel.T.copy(), deltas.sum(axis=-1))


def _gaussians(centres_mel: Floats, width_mel: float, rate: int) -> Floats:
    """(centre, bin), each with a sum of 1. They have one width on the mel axis, as in the second paper."""
    axis = axis_mel(rate)
    exponents = np.square((axis - centres_mel[:, None]) / width_mel) / 2
    bells = np.exp(-np.minimum(exponents - exponents.min(axis=1, keepdims=True), 50))
    return (1 - TAIL) * distribution(bells) + TAIL / len(axis)
