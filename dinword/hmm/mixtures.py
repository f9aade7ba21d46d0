"""Emissions by mixtures of diagonal Gaussians."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dinword.core.arrays import Floats, Ints

UNUSED = 1e-30  # the weight of a Gaussian that a state had too few frames to grow
BLOCK_FRAMES = 200  # scored at once: a large vocabulary has too many Gaussians for more
SPLIT_DEVIATIONS = 0.2
ADAPTATION_FRAMES = 3.0  # what everyone's model is worth beside a speaker's own frames


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Its counts are (state, Gaussian, moment): the sums of 1, of the features, and of their squares."""

    weights: Floats  # (state, Gaussian)
    means: Floats  # (state, Gaussian, feature)
    variances: Floats  # (state, Gaussian, feature)

    def log_likelihoods(self, frames: Floats, states: Ints | slice = slice(None)) -> Floats:
        """(frame, feature) to (frame, state)."""
        blocks = np.split(frames, range(BLOCK_FRAMES, len(frames), BLOCK_FRAMES))
        return np.concatenate([_log_sum(self.log_densities(block, states)) for block in blocks])

    def log_densities(self, frames: Floats, states: Ints | slice = slice(None)) -> Floats:
        """(Gaussian, frame, state), each with its weight."""
        return _moments(frames) @ self._coefficients[:, :, states]

    def counts(self, frames: Floats, states: Ints, occupancy: Floats) -> Floats:
        """The counts of `states`, given their (frame, state) occupancy."""
        densities = self.log_densities(frames, states)
        shares = np.exp(densities - densities.max(axis=0))
        shares *= occupancy / shares.sum(axis=0)
        return (shares.transpose(0, 2, 1) @ _moments(frames)).transpose(1, 0, 2)

    def no_counts(self) -> Floats:
        return np.zeros((*self.weights.shape, 1 + 2 * self.means.shape[-1]))

    def adapted(self, counts: Floats) -> "Mixtures":
        """The maximum a posteriori weights and means, with this model as the prior."""
        frames, sums, _ = _parts(counts)
        weights = frames[..., 0] + ADAPTATION_FRAMES * self.weights
        means = (sums + ADAPTATION_FRAMES * self.means) / (frames + ADAPTATION_FRAMES)
        return replace(self, weights=_normalised(weights), means=means.astype(np.float32))

    @cached_property
    def _coefficients(self) -> Floats:
        """(Gaussian, moment, state): a log density is linear in the moments, so one product gives them all."""
        precisions = 1 / self.variances
        spread = np.sum(np.log(2 * np.pi * self.variances) + self.means**2 * precisions, axis=-1)
        constants = np.log(self.weights) - spread / 2
        coefficients = np.concatenate([constants[..., None], self.means * precisions, -precisions / 2], axis=-1)
        return np.ascontiguousarray(coefficients.transpose(1, 2, 0))


@dataclass(frozen=True, eq=False)
class Prior:
    """What keeps a Gaussian of few frames broad: imagined frames of a typical variance, and a floor."""

    frames: float
    variances: Floats  # (feature,)
    floor: Floats  # (feature,)


def flat(states: int, features: int) -> Mixtures:
    """One and the same Gaussian for every state."""
    ones = np.ones((states, 1, features), np.float32)
    return Mixtures(ones[..., 0], 0 * ones, ones)


def fit(counts: Floats, prior: Prior) -> Mixtures:
    """The M-step."""
    frames, sums, squares = _parts(counts)
    frames = frames + UNUSED
    means = sums / frames
    variances = (squares - sums * means + prior.frames * prior.variances) / (frames + prior.frames)
    floored = np.maximum(variances, prior.floor)
    return Mixtures(_normalised(frames[..., 0]), means.astype(np.float32), floored.astype(np.float32))


def grown(mixtures: Mixtures, counts: Floats, gaussians: int, fewest_frames: float) -> Mixtures:
    """Up to `gaussians` a state, by splitting the heaviest of those that have `fewest_frames` for each half."""
    frames = counts[..., 0]
    heaviest = np.argsort(-frames, axis=1, kind="stable")[:, : gaussians - frames.shape[1]]
    at = np.arange(len(frames))[:, None], heaviest
    splits = frames[at] >= 2 * fewest_frames
    if not splits.any():
        return mixtures
    shifts = splits[..., None] * np.float32(SPLIT_DEVIATIONS) * np.sqrt(mixtures.variances[at])
    weights, means = mixtures.weights.copy(), mixtures.means.copy()
    weights[at] /= 1 + splits
    means[at] -= shifts
    return Mixtures(
        _normalised(np.concatenate([weights, weights[at] * splits], axis=1)),
        np.concatenate([means, means[at] + 2 * shifts], axis=1),
        np.concatenate([mixtures.variances, mixtures.variances[at]], axis=1),
    )


def with_gaussian(mixtures: Mixtures, state: int, weight: float, mean: Floats, variance: Floats) -> Mixtures:
    """One more Gaussian in one state."""
    added = weight * (np.arange(len(mixtures.weights)) == state)[:, None]
    everywhere = np.ones_like(mixtures.means[:, :1])
    return Mixtures(
        _normalised(np.concatenate([(1 - added) * mixtures.weights, added], axis=1)),
        np.concatenate([mixtures.means, everywhere * mean], axis=1),
        np.concatenate([mixtures.variances, everywhere * variance], axis=1),
    )


def _log_sum(densities: Floats) -> Floats:
    peak = densities.max(axis=0)
    return peak + np.log(np.exp(densities - peak).sum(axis=0))


def _moments(frames: Floats) -> Floats:
    return np.concatenate([np.ones_like(frames[:, :1]), frames, frames**2], axis=1)


def _parts(counts: Floats) -> list[Floats]:
    return np.split(counts, [1, 1 + counts.shape[-1] // 2], axis=-1)


def _normalised(weights: Floats) -> Floats:
    return np.maximum(weights / weights.sum(axis=1, keepdims=True), UNUSED).astype(np.float32)
