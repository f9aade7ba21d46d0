"""Emissions of codes, and the codebook that gives them."""

from dataclasses import dataclass

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import TINY

LLOYD_ITERATIONS = 8
SPLIT_DEVIATIONS = 0.05
UNSEEN_FRAMES = 1.0  # imagined for each state and spread over all codes, so that none is impossible
ADAPTATION_FRAMES = 10.0  # what everyone's model is worth beside a speaker's own frames
NEIGHBOURHOOD = 0.5  # how far a count spreads, in squared distances between neighbouring centroids


@dataclass(frozen=True, eq=False)
class Discrete:
    """Its counts are (state, code)."""

    probabilities: Floats  # (state, code)

    def log_likelihoods(self, frames: Ints, states: Ints | slice = slice(None)) -> Floats:
        """(frame,) codes to (frame, state)."""
        return np.log(self.probabilities[states][:, frames].T)

    def soft_log_likelihoods(self, shares: Floats) -> Floats:
        """(frame, code) shares s to (frame, state) log Σ s(k)·b(k). A frame with no share at all favours no state."""
        return np.log(shares @ self.probabilities.T + TINY)

    def counts(self, frames: Ints, states: Ints, occupancy: Floats) -> Floats:
        """The counts of `states`, given their (frame, state) occupancy."""
        counts = np.zeros((self.probabilities.shape[1], len(states)))
        np.add.at(counts, frames, occupancy)
        return counts.T

    def no_counts(self) -> Floats:
        return np.zeros(self.probabilities.shape)

    def adapted(self, counts: Floats) -> "Discrete":
        """The maximum a posteriori probabilities, with this model as the prior."""
        return _normalised(counts + ADAPTATION_FRAMES * self.probabilities)


def flat(states: int, codes: int) -> Discrete:
    return _normalised(np.ones((states, codes)))


def fit(counts: Floats, sharing: Floats) -> Discrete:
    """The M-step, with each count spread by the (code, code) `sharing`."""
    return _normalised(counts @ sharing + UNSEEN_FRAMES / counts.shape[1])


def neighbourly_sharing(centroids: Floats) -> Floats:
    """(code, code): a few takes show few of the codes that a state can emit, so each vouches for those near it."""
    distances = np.square(centroids[:, None] - centroids).sum(axis=-1)
    spacing = np.median(np.sort(distances, axis=1)[:, :2].max(axis=1)) or 1.0
    sharing = np.exp(-distances / (NEIGHBOURHOOD * spacing))
    return sharing / sharing.sum(axis=1, keepdims=True)


def nearest(frames: Floats, centroids: Floats) -> Ints:
    """(frame,) codes."""
    return np.argmax(frames @ centroids.T - np.square(centroids).sum(axis=1) / 2, axis=1)


def codebook(frames: Floats, size: int) -> Floats:
    """(code, feature): at most `size` centroids, by splitting and Lloyd's iterations. It needs no random start."""
    centroids, members = frames.mean(axis=0, keepdims=True), np.array([len(frames)])
    shift = SPLIT_DEVIATIONS * frames.std(axis=0)
    for _ in range(int(size - 1).bit_length()):
        fullest = np.argsort(-members, kind="stable")[: size - len(centroids)]
        centroids = np.concatenate([centroids, centroids[fullest] + shift])
        for _ in range(LLOYD_ITERATIONS):
            codes = nearest(frames, centroids)
            members = np.bincount(codes)
            sums = np.stack([np.bincount(codes, feature) for feature in frames.T], axis=1)
            sums, members = sums[members > 0], members[members > 0]
            centroids = (sums / members[:, None]).astype(frames.dtype)
    return centroids


def _normalised(counts: Floats) -> Discrete:
    return Discrete((counts / counts.sum(axis=1, keepdims=True)).astype(np.float32))
