"""From a speech period to the dominance of each model in each of its frames."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from msgspec import Meta

from dinword.config.settings import LARGEST, Count, Fraction, Natural, NonNegative
from dinword.core.arrays import Bools, Floats, Ints
from dinword.core.speech import Period, Utterance
from dinword.dsp.frames import HOP_S, TINY, frames
from dinword.dsp.trimming import standardised
from dinword.prefest import em, noise
from dinword.prefest.observation import Spectrum, axis_hz, distribution, emphasis, equaliser, spectra, widths_hz
from dinword.prefest.tones import Combs, build_combs, envelope_hz

WEIGHTS_AT_ONCE = 100_000  # frames are taken in blocks that stay in the processor's cache
SURROUNDING_FRAMES = 50  # on each side of a period, in which noise is heard
HEARD_NOISE_SHARES = (0.05, 0.95)  # the least and most of a frame that the prior gives to noise, going by its level
KNOWN_NOISE_SHARE = 0.5  # a noise that was recorded beforehand has no level to go by
F0_SPREAD_OCTAVES = 0.25  # about an expected F0
UNEXPECTED_F0 = 1e-3  # the weight of an F0 far from it

Pitch = Annotated[float, Meta(ge=40, le=1000)]


@dataclass(frozen=True)
class Estimation:
    """The settings of stage 4."""

    spectrum: Spectrum
    exponent: Annotated[float, Meta(ge=0.25, le=2)]
    pre_emphasis: Fraction
    equalisation: Fraction
    heard_noises: Natural
    f0_range_hz: tuple[Pitch, Pitch]
    f0_candidates: Annotated[int, Meta(ge=1, le=500)]
    expected_f0_hz: NonNegative
    harmonics: Annotated[int, Meta(ge=8, le=200)]
    width_mel: Annotated[float, Meta(ge=1, le=1000)]
    iterations: Count
    beta_weights: NonNegative
    adapt_shapes: bool
    beta_shapes: Annotated[float, Meta(ge=1 / LARGEST, le=LARGEST)]


@dataclass(frozen=True, eq=False)
class Candidates:
    """The models that may explain a period. Each row of `rows` is one frame's window; a single row serves them all."""

    envelopes: Floats  # (row, point) C(x|m)
    smooth: Bools  # (row,) whether it is heard without harmonics
    noises: Floats  # (noise, bin) amplitudes of known noises
    rows: Ints  # (frame, model)
    expectation: Floats  # (frame, model) prior weights; 0 for a model that is absent


@dataclass(frozen=True, eq=False)
class Observation:
    """A period as the EM sees it."""

    rate: int
    frames: Floats  # (frame, bin) ψ
    noises: Floats  # (noise, bin) heard around it


@dataclass(frozen=True, eq=False)
class Block:
    """The EM's input for some consecutive frames."""

    observed: Floats  # (frame, bin)
    envelopes: Floats  # (frame, model, point)
    combs: Combs
    noises: Floats  # (noise, bin)
    prior: em.Weights


def observe(utterance: Utterance, period: Period, settings: Estimation) -> Observation:
    """The spectra of `period` and, if noise is to be heard, of the noise in its surroundings."""
    signal, reach = utterance.signal, SURROUNDING_FRAMES if settings.heard_noises else 0
    before = min(reach, int(period.start_s / HOP_S))
    start_s = period.start_s - before * HOP_S
    samples = standardised(signal.read(start_s, period.end_s + reach * HOP_S).air, signal.rate)
    around = spectra(samples, signal.rate, settings.spectrum, settings.exponent)
    count = max(len(frames(signal.read(*period).air, signal.rate)), 1)
    word = around[min(before, len(around) - 1) :][:count]
    if not settings.heard_noises:
        return Observation(signal.rate, word, word[:0])
    return Observation(
        signal.rate, word, noise.heard(around, start_s, [period, *utterance.periods], settings.heard_noises)
    )


def dominance(observation: Observation, candidates: Candidates, settings: Estimation) -> Floats:
    """(frame, model) s of equation 15. A frame's sum is the share of it that is not noise."""
    return np.concatenate([fit(block, settings).dominance for block in blocks(observation, candidates, settings)])


def fit(block: Block, settings: Estimation) -> em.Weights:
    tones: em.ToneModels = (
        em.AdaptedShapes(block.envelopes, block.combs, settings.beta_shapes)
        if settings.adapt_shapes
        else em.FixedShapes(block.envelopes, block.combs)
    )
    return em.estimate(block.observed, tones, block.noises, block.prior, settings.beta_weights, settings.iterations)


def blocks(observation: Observation, candidates: Candidates, settings: Estimation) -> Iterator[Block]:
    """Frames do not depend on each other, so the size of a block changes only speed and memory."""
    rate, exponent = observation.rate, settings.exponent
    gain = _gain(observation, settings)  # observation and models pass through one filter, so they still match
    observed = distribution(observation.frames * gain)
    envelopes = candidates.envelopes**exponent * np.interp(envelope_hz(rate), axis_hz(rate), gain).astype(np.float32)
    noises = distribution(np.concatenate([observation.noises, candidates.noises**exponent * widths_hz(rate)]) * gain)
    noise_share = _noise_share(observation, gain)
    f0s_hz = tuple(np.geomspace(*settings.f0_range_hz, settings.f0_candidates))
    combs = build_combs(rate, f0s_hz, settings.harmonics, settings.width_mel, bool(candidates.smooth.any()))
    over_f0 = _f0_priors(combs.f0_hz, settings.expected_f0_hz)

    per_frame = len(combs.f0_hz) * candidates.rows.shape[1] * (settings.harmonics if settings.adapt_shapes else 1)
    size = max(WEIGHTS_AT_ONCE // per_frame, 1)
    for first in range(0, len(observed), size):
        now = slice(first, first + size)
        window = now if len(candidates.rows) > 1 else slice(1)
        rows = candidates.rows[window]
        prior = _prior(candidates.expectation[window], candidates.smooth[rows], over_f0, noise_share[now], len(noises))
        yield Block(observed[now], envelopes[rows], combs, noises, prior)


def _gain(observation: Observation, settings: Estimation) -> Floats:
    """(bin,) pre-emphasis and equalisation."""
    rate = observation.rate
    gain = emphasis(axis_hz(rate), rate, settings.pre_emphasis) ** settings.exponent
    return gain * equaliser(observation.frames * gain, rate, settings.equalisation) if settings.equalisation else gain


def _noise_share(observation: Observation, gain: Floats) -> Floats:
    """(frame, 1): how much of each frame is expected to be noise, if there are noise models."""
    if not len(observation.noises):
        return np.full((len(observation.frames), 1), KNOWN_NOISE_SHARE, np.float32)
    noise_level, levels = (observation.noises @ gain).mean(), observation.frames @ gain[:, None]
    return np.clip(noise_level / (np.maximum(levels, noise_level) + TINY), *HEARD_NOISE_SHARES)


def _f0_priors(f0_hz: Floats, expected_hz: float) -> Floats:
    """(f0, 2) distributions over the combs: for a model with harmonics, and for a smooth one."""
    harmonic = f0_hz > 0
    weights = 1.0 * harmonic
    if expected_hz:
        octaves = np.log2(f0_hz[harmonic]) - np.log2(expected_hz)
        weights[harmonic] = np.exp(-np.square(octaves / F0_SPREAD_OCTAVES) / 2) + UNEXPECTED_F0
    return np.column_stack([weights / weights.sum(), ~harmonic]).astype(np.float32)


def _prior(over_models: Floats, smooth: Bools, over_f0: Floats, noise_share: Floats, noises: int) -> em.Weights:
    """w0 of equation 11: the product of what is expected of the (frame, model) models and of their F0s."""
    shares = distribution(over_models) * (1 - noise_share if noises else 1)
    tones = over_f0 @ np.stack([shares * ~smooth, shares * smooth], axis=1)
    return em.Weights(tones, np.repeat(noise_share, noises, axis=1) / max(noises, 1))
